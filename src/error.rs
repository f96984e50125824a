//! Exit statuses, and the end of the process.

pub use simc_driver::Error;
use simc_driver::panics::{STAKE, Stake, describe_bug, warn_of_bug};
use std::io::{self, Write};

/// `EX_SOFTWARE` in `sysexits.h`.
const BUG_STATUS: u8 = 70;

/// Shows what diagnostics have not, and gives the exit status.
pub fn report(error: Error) -> u8 {
    let (status, text) = match error {
        Error::Program => return 1,
        Error::Replacement => return 2,
        Error::Failure(failure) => return failure.report(),
        Error::Unreadable(text) => (1, text),
        Error::Bug(details) => (BUG_STATUS, describe_bug("your program is not at fault", &details)),
    };
    say(&format!("error: {text}\n"));
    status
}

/// Writes to standard error, which may be closed or full.
pub fn say(text: &str) {
    _ = io::stderr().write_all(text.as_bytes());
}

/// Ends the process without C++'s static destructors, which would pull LLVM from under a thread that is compiling.
pub fn end(status: u8) -> ! {
    signal_hook::low_level::exit(status.into())
}

pub fn own_up_to_panics() {
    std::panic::set_hook(Box::new(|panic| {
        let details = || panic.to_string().replace('\n', " ");
        match STAKE.get() {
            Stake::Nothing => return,
            Stake::Run => end(report(Error::Bug(details()))),
            Stake::Speed => warn_of_bug(&details()),
        }
        // To unwind through LLVM's frames would abort the process.
        loop {
            std::thread::park();
        }
    }));
}
