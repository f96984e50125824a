//! The `auto` engine: a run starts on Cranelift's code, and moves to LLVM's if it lasts.
//!
//! Both come from one lowering and obey one plan, so no state moves: another thread compiles, and then swaps the
//! addresses of the entries. Nothing ever waits for that thread, so the process must end without destructors.

use crate::panics::{STAKE, Stake, warn_of_bug};
use crate::{Error, Loaded};
use simc_front::limits::COMPILER_STACK_BYTES;
use simc_ir::{Bug, Deferred, Options, Probe};
use simc_llvm::jit::Code;
use simc_runtime::native::Compiled;
use simc_runtime::notices::note;
use std::sync::{Arc, Weak};
use std::thread;
use std::time::Duration;

/// A shorter run leaves LLVM alone, which would take a core from it and still be too late.
const PATIENCE: Duration = Duration::from_millis(100);

/// Gives Cranelift's code. LLVM's takes its place if the result is kept for long enough.
pub fn start(loaded: &Loaded, level: u8, explains: bool) -> Result<Arc<Compiled>, Error> {
    let (program, upgrade) = first_step(loaded, level)?;
    // If the system has no thread to spare, the run is only slower.
    _ = thread::Builder::new().stack_size(COMPILER_STACK_BYTES).spawn(move || {
        STAKE.set(Stake::Speed);
        thread::sleep(PATIENCE);
        let lanes = match upgrade.perform() {
            Ok(Moved::ToLanes) => "with",
            Ok(Moved::ToScalars) => "without",
            Ok(Moved::TooLate) => return,
            Err(Bug(details)) => return warn_of_bug(&details),
        };
        if explains {
            note(&format!("note: the run has moved to LLVM's code, {lanes} vector lanes"));
        }
    });
    Ok(program)
}

/// Gives the program as it would be after the move.
pub fn llvm_jit(loaded: &Loaded, level: u8) -> Result<Arc<Compiled>, Error> {
    let (program, upgrade) = first_step(loaded, level)?;
    upgrade.perform()?;
    Ok(program)
}

fn first_step(loaded: &Loaded, level: u8) -> Result<(Arc<Compiled>, Upgrade), Error> {
    let options = Options { optimise: level > 0, disabled: loaded.disabled, ..Options::NATIVE };
    let (scalars, deferred) = simc_ir::compile_scalars(&loaded.program, &loaded.sources, options, &loaded.probe)?;
    let program = Arc::new(loaded.probe.time("cranelift", || simc_cranelift::compile(scalars))?);
    let upgrade = Upgrade { program: Arc::downgrade(&program), deferred, level, probe: loaded.probe.clone() };
    Ok((program, upgrade))
}

struct Upgrade {
    /// Weak, so that the code is freed when the run ends.
    program: Weak<Compiled>,
    deferred: Deferred,
    level: u8,
    probe: Arc<Probe>,
}

impl Upgrade {
    fn perform(self) -> Result<Moved, Bug> {
        let module = self.deferred.finish(&self.probe)?;
        let code = Code::compile(module, self.level, &self.probe)?;
        let Some(program) = self.program.upgrade() else { return Ok(Moved::TooLate) };
        let moved = if code.has_lanes { Moved::ToLanes } else { Moved::ToScalars };
        code.swap_into(&program)?;
        Ok(moved)
    }
}

enum Moved {
    ToLanes,
    ToScalars,
    TooLate,
}
