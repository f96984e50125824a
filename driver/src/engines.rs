//! The engines that compile a program in this process.

#[cfg(feature = "llvm")]
pub use crate::auto::llvm_jit;
use crate::{Error, Loaded};
use simc_front::tree::Form;
use simc_ir::Options;
use simc_runtime::native::Compiled;
use simc_runtime::notices::note;
use std::sync::Arc;

pub fn jit(loaded: &Loaded, level: u8) -> Result<Arc<Compiled>, Error> {
    let module = loaded.lower(Options { optimise: level > 0, ..simc_cranelift::OPTIONS })?;
    Ok(Arc::new(loaded.probe.time("cranelift", || simc_cranelift::compile(module))?))
}

/// It is `jit` where it cannot have LLVM, or would gain nothing by it.
pub fn auto(loaded: &Loaded, level: u8, explains: bool) -> Result<Arc<Compiled>, Error> {
    let reason = match loaded.program.form {
        _ if level == 0 => "`-O0` was given",
        #[cfg(feature = "llvm")]
        Form::Scenario => return crate::auto::start(loaded, level, explains),
        #[cfg(not(feature = "llvm"))]
        Form::Scenario => "this simc was built without LLVM",
        _ => "the program is one call, which cannot be moved once it has begun; try `--engine llvm-jit`",
    };
    if explains {
        note(&format!("note: the run stays with Cranelift, since {reason}"));
    }
    jit(loaded, level)
}

#[cfg(not(feature = "llvm"))]
pub fn llvm_jit(_: &Loaded, _: u8) -> Result<Arc<Compiled>, Error> {
    Err(Error::without_llvm("it lacks this engine"))
}
