//! The IR to LLVM, and from there to an object file whose `main` starts the runtime, or which `jit` loads.
//!
//! Kernels in lanes come fully optimised from our own passes, and LLVM's would only undo the form of their masks, so
//! they and their scalar twins go into a second module that gets little more than code generation.

mod debug;
mod fatal;
mod function;
pub mod jit;
mod loader;
mod moves;
mod program;
mod scalar;
mod target;
mod vector;

pub use target::Target;

use inkwell::context::Context;
use inkwell::passes::PassBuilderOptions;
use inkwell::targets::{FileType, TargetMachine};
use program::Start;
use simc_ir::{Bug, Module, Probe};

const LIGHT_PASSES: &str = "function(early-cse,simplifycfg<no-speculate-blocks>,loop-mssa(licm))";

#[derive(Clone, Copy)]
pub enum Emit {
    LlvmIr,
    Assembly,
    Object,
}

/// `level` is from 0 to 3.
pub fn compile(
    module: &Module,
    target: &Target,
    level: u8,
    debug_info: bool,
    emit: Emit,
    probe: &Probe,
) -> Result<Vec<u8>, Bug> {
    let level = if debug_info { 0 } else { level };
    Job { target, level, debug_info, start: Start::Main, emit }.run(module, probe)
}

#[derive(Clone, Copy)]
struct Job<'a> {
    target: &'a Target,
    level: u8,
    debug_info: bool,
    start: Start,
    emit: Emit,
}

impl Job<'_> {
    fn run(self, module: &Module, probe: &Probe) -> Result<Vec<u8>, Bug> {
        let Job { target, level, debug_info, start, emit } = self;
        fatal::own_up_to_errors();
        let (context, machine) = (Context::create(), target.machine(level)?);
        let [general, tuned] = probe
            .time("llvm-translate", || program::translate(&context, module, target, &machine, debug_info, start))
            .map_err(bug)?;
        let pipeline =
            if level > 0 && program::is_large(module) { LIGHT_PASSES.into() } else { format!("default<O{level}>") };
        probe.time("llvm-optimise", || {
            run_passes(&general, &pipeline, &machine)?;
            run_passes(&tuned, LIGHT_PASSES, &machine)
        })?;
        general.link_in_module(tuned).map_err(bug)?;
        let file_type = match emit {
            Emit::LlvmIr => return Ok(general.print_to_string().to_bytes().into()),
            Emit::Assembly => FileType::Assembly,
            Emit::Object => FileType::Object,
        };
        let bytes = probe.time("llvm-generate", || machine.write_to_memory_buffer(&general, file_type)).map_err(bug)?;
        Ok(bytes.as_slice().into())
    }
}

fn run_passes(module: &inkwell::module::Module, passes: &str, machine: &TargetMachine) -> Result<(), Bug> {
    module.verify().map_err(bug)?;
    module.run_passes(passes, machine, PassBuilderOptions::create()).map_err(bug)
}

fn bug(error: impl ToString) -> Bug {
    Bug(format!("in LLVM: {}", error.to_string()))
}
