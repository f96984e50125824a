//! The reference engine: the language's rules, applied to the checked tree one object at a time, in order.
//!
//! It is slow on purpose. It shares no lowering with the back ends, so the tests can hold them against it; only the
//! maths library, the order of float sums and the formatting of output are common.

mod changes;
mod expressions;
mod lives;
mod operators;
mod random;
mod run;
mod selections;
mod spaces;
mod state;
mod statements;
mod traces;
mod turns;

pub use traces::{Semantics, Tracer, machine_code};

use simc_abi::Interface;
use simc_front::source::Sources;
use simc_front::tree::Program;
use simc_runtime::{Console, Ending, Engine, Failure, Reporter, Run, Setting};
use state::State;

pub struct Reference<'a> {
    program: &'a Program,
    sources: &'a Sources,
    interface: Interface,
}

impl<'a> Reference<'a> {
    pub fn new(program: &'a Program, sources: &'a Sources) -> Self {
        Reference { program, sources, interface: program.interface(sources) }
    }
}

impl Engine for Reference<'_> {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    /// The interpreter grows its stack as it goes.
    fn stack_bytes(&self) -> u64 {
        0
    }

    fn simulate(&self, run: &Run, reporter: &mut Reporter) -> Result<(), Failure> {
        let mut state = State::new(self.program, self.sources, None);
        state.printer = Some((&run.printer, &self.interface));
        Ok(state.simulate(run, reporter)?)
    }

    fn measure(&self, run: &Run) -> Result<Vec<u64>, Failure> {
        Ok(State::new(self.program, self.sources, None).begin(run)?)
    }

    fn execute(&self, settings: &[Setting], console: &mut Console) -> Result<Ending, Failure> {
        Ok(State::new(self.program, self.sources, Some(console)).execute(settings)?)
    }
}
