//! The IR to LLVM, and from there to an object file whose `main` starts the runtime, or which `jit` loads.
//!
//! Kernels in lanes come fully optimised from our own passes, and LLVM's would only undo the form of their masks, so
//! they and their scalar twins go into modules of their own, which get little more than code generation. An
//! executable's modules are compiled side by side.

mod aliasing;
mod choices;
mod debug;
mod fatal;
mod function;
pub mod jit;
mod loader;
mod moves;
mod processors;
mod program;
mod scalar;
mod target;
mod vector;

pub use target::Target;

use inkwell::context::Context;
use inkwell::passes::PassBuilderOptions;
use inkwell::targets::{FileType, TargetMachine};
use program::{Part, Partition, Start};
use simc_ir::{Bug, COMPILER_STACK_BYTES, Module, Probe};
use std::thread;

const LIGHT_PASSES: &str = "function(early-cse,simplifycfg<no-speculate-blocks>,loop-mssa(licm))";

#[derive(Clone, Copy)]
pub enum Emit {
    LlvmIr,
    Assembly,
    Object,
}

/// Gives one file. `level` is from 0 to 3.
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

/// Gives object files to be linked together, sooner than `compile` would give one.
pub fn compile_apart(
    module: &Module,
    target: &Target,
    level: u8,
    debug_info: bool,
    probe: &Probe,
) -> Result<Vec<Vec<u8>>, Bug> {
    let level = if debug_info { 0 } else { level };
    let job = Job { target, level, debug_info, start: Start::Main, emit: Emit::Object };
    let partition = &Partition::new(module, target, level);
    thread::scope(|scope| {
        let start = |part| {
            let work = move || job.run_on(partition, &[part], probe);
            (work, thread::Builder::new().stack_size(COMPILER_STACK_BYTES).spawn_scoped(scope, work))
        };
        let started: Vec<_> = partition.parts().into_iter().map(start).collect();
        let results = started.into_iter().map(|(work, thread)| match thread {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => work(),
        });
        results.collect()
    })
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
        let partition = Partition::new(module, self.target, self.level);
        self.run_on(&partition, &partition.parts(), probe)
    }

    /// Gives one file for all these parts.
    fn run_on(self, partition: &Partition, parts: &[Part], probe: &Probe) -> Result<Vec<u8>, Bug> {
        let Job { target, level, debug_info, start, emit } = self;
        fatal::own_up_to_errors();
        let (context, machine) = (Context::create(), target.machine(level)?);
        let optimised = |&part: &Part| {
            let module = context.create_module("program");
            module.set_triple(&machine.get_triple());
            module.set_data_layout(&machine.get_target_data().get_data_layout());
            probe.time("llvm-translate", || partition.translate(part, &module, debug_info, start)).map_err(bug)?;
            let is_light = !(partition.is_polished(part) || level == 0 && part == Part::General);
            let pipeline = if is_light { LIGHT_PASSES.into() } else { format!("default<O{level}>") };
            probe.time("llvm-optimise", || run_passes(&module, &pipeline, &machine)).map(|()| module)
        };
        let whole = optimised(&parts[0])?;
        for part in &parts[1..] {
            whole.link_in_module(optimised(part)?).map_err(bug)?;
        }
        let file_type = match emit {
            Emit::LlvmIr => return Ok(whole.print_to_string().to_bytes().into()),
            Emit::Assembly => FileType::Assembly,
            Emit::Object => FileType::Object,
        };
        let bytes = probe.time("llvm-generate", || machine.write_to_memory_buffer(&whole, file_type)).map_err(bug)?;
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
