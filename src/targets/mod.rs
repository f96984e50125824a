//! The targets that need more than Rust to build, each behind a cargo feature.

#[cfg(feature = "llvm")]
pub mod auto;
#[cfg(feature = "jvm")]
pub mod jvm;
#[cfg(feature = "llvm")]
pub mod native;

/// Each file's path in a jar, and its bytes.
pub type Files = Vec<(String, Vec<u8>)>;

#[cfg(not(feature = "jvm"))]
pub mod jvm {
    use super::Files;
    use crate::cli::CommonOptions;
    use crate::error::Error;
    use crate::load::Loaded;

    const ABSENT: &str = "this simc was built without the JVM target; install a JDK (on Debian: apt-get install \
        default-jdk-headless) and build it with the feature `jvm`";

    pub fn classes(_: &Loaded, _: &CommonOptions) -> Result<Files, Error> {
        Err(Error::system(ABSENT))
    }

    pub fn jar(_: &Files) -> Result<Vec<u8>, Error> {
        Err(Error::system(ABSENT))
    }
}

#[cfg(not(feature = "llvm"))]
pub mod auto {
    use crate::error::Error;
    use crate::load::Loaded;
    use simc_runtime::native::Compiled;
    use std::sync::Arc;

    pub fn start(_: &Loaded, _: u8, _: bool) -> Result<Arc<Compiled>, Error> {
        Err(super::without_llvm("it lacks this engine"))
    }

    pub fn start_moved(_: &Loaded, _: u8) -> Result<Arc<Compiled>, Error> {
        Err(super::without_llvm("it lacks this engine"))
    }
}

#[cfg(not(feature = "llvm"))]
pub mod native {
    use crate::cli::BuildOptions;
    use crate::error::Error;
    use crate::load::Loaded;

    pub fn build(_: &Loaded, _: &BuildOptions, _: u8) -> Result<Vec<u8>, Error> {
        Err(super::without_llvm("it makes no executables"))
    }
}

#[cfg(not(feature = "llvm"))]
fn without_llvm(consequence: &str) -> crate::error::Error {
    crate::error::Error::system(format!(
        "this simc was built without LLVM, so {consequence}, though `simc run` works; install LLVM 19 (on Debian: \
         apt-get install llvm-19-dev libpolly-19-dev libzstd-dev) and build it with the feature `llvm`"
    ))
}
