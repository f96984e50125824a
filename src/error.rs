//! Whose mistake it was, and the exit status that says so.

use simc_runtime::Failure;
use simc_runtime::system::progress::make_way;
use std::cell::Cell;
use std::io::{self, Write};

/// `EX_SOFTWARE` in `sysexits.h`.
const BUG_STATUS: u8 = 70;

thread_local! {
    /// Whether this thread only makes a run faster, so that the run can outlive its panic.
    pub static IS_DISPENSABLE: Cell<bool> = const { Cell::new(false) };
    static IS_CONTAINED: Cell<bool> = const { Cell::new(false) };
}

pub enum Error {
    /// The program has errors, which have been shown.
    Program,
    /// So has a file that `--table` gave.
    Replacement,
    /// The command line, the run or the system.
    Failure(Failure),
    Bug(String),
}

impl Error {
    pub fn usage(message: impl Into<String>) -> Self {
        Failure::Usage(message.into()).into()
    }

    pub fn system(message: impl Into<String>) -> Self {
        Failure::System(message.into()).into()
    }

    pub fn report(self) -> u8 {
        match self {
            Error::Program => 1,
            Error::Replacement => 2,
            Error::Failure(failure) => failure.report(),
            Error::Bug(details) => {
                say_bug("error: simc has met a bug of its own; your program is not at fault", &details);
                BUG_STATUS
            }
        }
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        Error::Failure(failure)
    }
}

impl From<simc_ir::Bug> for Error {
    fn from(bug: simc_ir::Bug) -> Self {
        Error::Bug(bug.0)
    }
}

/// Writes to standard error, which may be closed or full.
pub fn say(text: &str) {
    _ = io::stderr().write_all(text.as_bytes());
}

fn say_bug(heading: &str, details: &str) {
    let version = env!("CARGO_PKG_VERSION");
    say(&format!(
        "{heading}\n  {details}\n\
         Please report it with this message, the version ({version}), the command and the source files.\n"
    ));
}

/// For a bug on a dispensable thread.
pub fn warn_of_bug(details: &str) {
    make_way(|| say_bug("warning: simc has met a bug of its own; the run is slower, but its results stand", details));
}

/// Ends the process without C++'s static destructors, which would pull LLVM from under a thread that is compiling.
pub fn end(status: u8) -> ! {
    signal_hook::low_level::exit(status.into())
}

/// Ends the process at once, since other threads may be waiting for the one that panicked. None waits for a
/// dispensable one, which just stops.
pub fn own_up_to_panics() {
    std::panic::set_hook(Box::new(|panic| {
        if IS_CONTAINED.get() {
            return;
        }
        let details = panic.to_string().replace('\n', " ");
        if !IS_DISPENSABLE.get() {
            end(Error::Bug(details).report());
        }
        warn_of_bug(&details);
        // To unwind through LLVM's frames would abort the process.
        loop {
            std::thread::park();
        }
    }));
}

/// For a library that may panic on a user's file. Gives nothing if it does.
pub fn contain_panic<T>(work: impl FnOnce() -> T) -> Option<T> {
    IS_CONTAINED.set(true);
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
    IS_CONTAINED.set(false);
    outcome.ok()
}
