//! The targets that need more than Rust to build, each behind a cargo feature.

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
pub mod native {
    use crate::cli::BuildOptions;
    use crate::error::Error;
    use crate::load::Loaded;

    pub fn build(_: &Loaded, _: &BuildOptions, _: u8) -> Result<Vec<u8>, Error> {
        Err(Error::without_llvm("it makes no executables"))
    }
}
