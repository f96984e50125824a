//! The one IR that every back end reads: typed SSA with structured control flow.
//!
//! `lower` makes a [`Module`] from the checked tree, with every check, draw and fault spelled out. `passes` optimises
//! it and leaves only primitive operations. [`compile`] does both.

pub mod analysis;
mod builder;
mod function;
mod lower;
mod module;
mod op;
mod passes;
mod print;
mod range;
mod verify;

pub use function::*;
pub use module::*;
pub use op::Op;
pub use range::Range;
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
    /// Turn each check into a branch and a return, for a target without exceptions.
    pub explicit_faults: bool,
    /// The most instructions that inlining may gather in a kernel.
    pub inline_budget: usize,
}

impl Options {
    pub const NATIVE: Options =
        Options { optimise: true, debug_info: false, vector_lanes: true, explicit_faults: true, inline_budget: 20_000 };
}

pub fn compile(program: &Program, sources: &Sources, options: Options) -> Result<Module, Bug> {
    let optimise = options.optimise && !options.debug_info;
    let options = Options { optimise, vector_lanes: options.vector_lanes && optimise, ..options };
    let mut module = lower::lower(program, sources, options);
    passes::run(&mut module, options)?;
    Ok(module)
}
