//! Whose mistake it was.

use simc_front::source::LoadError;
use simc_runtime::Failure;
use std::path::Path;

pub enum Error {
    /// The program has errors, which are among its diagnostics.
    Program,
    /// So has a file that `--table` gave.
    Replacement,
    /// The program's file is no text, so no diagnostic can point into it.
    Unreadable(String),
    /// The options, the run or the system.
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

    #[cfg(not(feature = "llvm"))]
    pub fn without_llvm(consequence: &str) -> Self {
        Error::system(format!(
            "this simc was built without LLVM, so {consequence}, though `simc run` works; install LLVM 19 (on Debian: \
             apt-get install llvm-19-dev libpolly-19-dev libzstd-dev) and build it with the feature `llvm`"
        ))
    }

    pub fn of_loading(file: &Path, error: LoadError) -> Self {
        let file = file.display();
        match error {
            LoadError::Io(error) => Failure::io(format_args!("read `{file}`"), error).into(),
            reason => Error::Unreadable(format!("cannot read `{file}`: {reason}")),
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
