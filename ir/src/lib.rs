//! The one IR that every back end reads: typed SSA with structured control flow.
//!
//! `lower` makes a [`Module`] from the checked tree, with every check, draw and fault spelled out. `passes` optimises
//! it, has `schedule` make each type's kernels, and leaves only primitive operations. `cost` makes every choice on the way.
//! [`compile`] does both, and [`compile_scalars`] does so in two
//! steps for a run that starts before its vector code is ready. `text` prints a module and reads it back.

pub mod analysis;
mod builder;
pub mod cost;
mod deferred;
mod function;
mod lower;
mod module;
mod op;
mod passes;
mod probe;
mod range;
mod rows;
mod schedule;
mod split;
pub mod text;
mod verify;

pub use deferred::{Deferred, compile_scalars};
pub use function::*;
pub use module::*;
pub use op::Op;
pub use passes::{PassSet, pass_names, run_pass};
pub use probe::{Probe, Timing};
pub use range::Range;
pub use simc_front::limits::COMPILER_STACK_BYTES;
pub use split::split;
pub use verify::Bug;

use simc_front::source::Sources;
use simc_front::tree::Program;

/// What a back end wants of the IR.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub optimise: bool,
    /// Keep the source's functions, lines and variables.
    pub debug_info: bool,
    /// Also make versions of the kernels that run many objects at once.
    pub vector_lanes: bool,
    /// Plan for what only the native runtime can do: all that `simc_abi::Schedules` describes.
    pub schedules: bool,
    /// Turn each check into a branch and a return, for a target without exceptions.
    pub explicit_faults: bool,
    /// The most instructions that inlining may gather in a kernel.
    pub inline_budget: usize,
    /// The optional passes to leave out.
    pub disabled: PassSet,
}

impl Options {
    pub const NATIVE: Options = Options {
        optimise: true,
        debug_info: false,
        vector_lanes: true,
        schedules: true,
        explicit_faults: true,
        inline_budget: cost::NATIVE_INLINING,
        disabled: PassSet::EMPTY,
    };

    /// Turns off whatever rests on something that is off.
    fn consistent(self) -> Options {
        let optimise = self.optimise && !self.debug_info;
        let is_whole = optimise && !self.disabled.is_needed_for_lanes();
        Options { optimise, vector_lanes: self.vector_lanes && is_whole, schedules: self.schedules && is_whole, ..self }
    }
}

pub fn compile(program: &Program, sources: &Sources, options: Options, probe: &Probe) -> Result<Module, Bug> {
    let options = options.consistent();
    let mut module = lower_probed(program, sources, options, probe);
    passes::run(&mut module, options, probe)?;
    Ok(module)
}

fn lower_probed(program: &Program, sources: &Sources, options: Options, probe: &Probe) -> Module {
    let module = probe.time(passes::LOWER, || lower::lower(program, sources, options));
    probe.dump(passes::LOWER, &module);
    module
}
