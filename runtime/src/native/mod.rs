//! The engine for code that LLVM or Cranelift has compiled: it follows the plan, and calls the entry points.

mod aggregates;
mod compiled;
mod construction;
mod context;
mod detached;
mod forecast;
mod growing;
mod population;
mod queue;
mod sheet;
mod simulation;
mod society;
mod standalone;
mod stop;
mod tallies;
mod tile;
mod traffic;
mod window;
mod world;

pub use compiled::{Compiled, EntryFunction};

use crate::{Console, Ending, Engine, Failure, Printer, Reporter, Run, Schedule, Setting};
use simc_abi::{Interface, frame};
use world::World;

impl Engine for Compiled {
    fn interface(&self) -> &Interface {
        &self.manifest.interface
    }

    fn stack_bytes(&self) -> u64 {
        self.manifest.plan.stack_bytes
    }

    fn simulate(&self, run: &Run, reporter: &mut Reporter) -> Result<(), Failure> {
        simulation::simulate(self, run, reporter)
    }

    fn measure(&self, run: &Run) -> Result<Vec<u64>, Failure> {
        Ok(World::set_up(self, run, tallies::Caution::NONE)?.0.watched_lengths())
    }

    fn execute(&self, settings: &[Setting], console: &mut Console) -> Result<Ending, Failure> {
        let run = Run {
            seed: 0,
            replicate: 0,
            settings: settings.to_vec(),
            schedule: Schedule { iterations: 0, every: 1, initial: false },
            threads: 1,
            printer: Printer::default(),
        };
        let (world, mut context) = World::set_up(self, &run, tallies::Caution::NONE)?;
        let mut failure = None;
        let outcome = self.manifest.plan.main.map_or(Ok(()), |main| {
            context.call_serving(main, &mut |service, argument, mut caller| {
                let read = console.serve(service, argument).map_err(|error| failure = Some(error));
                caller.answer(frame::ANSWER, read.ok().flatten().unwrap_or(0));
                caller.answer(frame::ANSWER_FAILED, matches!(read, Ok(None)).into());
                // There is no use in going on when nothing can be written.
                caller.answer(frame::ANSWER_FAULT, read.is_err().into());
            })
        });
        failure.map_or_else(|| outcome.map_err(|fault| world.describe(fault).into()), Err)?;
        Ok(Ending { result: context[frame::RESULT], watched_globals: world.watched_globals() })
    }
}
