//! What a panic on this thread means, for the hook that the host installs.

use simc_runtime::notices::warn;
use std::cell::Cell;

#[derive(Clone, Copy)]
pub enum Stake {
    /// Other threads may be waiting for this one.
    Run,
    /// It only makes a run faster.
    Speed,
    /// The panic will be caught.
    Nothing,
}

thread_local! {
    pub static STAKE: Cell<Stake> = const { Cell::new(Stake::Run) };
}

pub fn describe_bug(consequence: &str, details: &str) -> String {
    let version = env!("CARGO_PKG_VERSION");
    format!(
        "simc has met a bug of its own; {consequence}\n  {details}\n\
         Please report it with this message, the version ({version}), the command and the source files."
    )
}

pub fn warn_of_bug(details: &str) {
    warn(&describe_bug("the run is slower, but its results stand", details));
}

/// For a library that may panic on a user's file. Gives nothing if it does.
pub(crate) fn contain<T>(work: impl FnOnce() -> T) -> Option<T> {
    let usual = STAKE.replace(Stake::Nothing);
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
    STAKE.set(usual);
    outcome.ok()
}
