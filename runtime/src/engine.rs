//! What the runtime asks of whatever runs the program.

use crate::{Console, Failure, Reporter};
use simc_abi::Interface;

pub trait Engine: Sync {
    fn interface(&self) -> &Interface;

    /// What the program needs of each thread's stack.
    fn stack_bytes(&self) -> u64;

    /// Runs a scenario, and reports each iteration that is due once it is whole.
    fn simulate(&self, run: &Run, reporter: &mut Reporter) -> Result<(), Failure>;

    /// Runs a plain program.
    fn execute(&self, settings: &[Option<u64>], console: &mut Console) -> Result<Ending, Failure>;
}

pub struct Run {
    pub seed: u64,
    pub replicate: u64,
    /// For each parameter, the value that replaces its initial one.
    pub settings: Vec<Option<u64>>,
    pub schedule: Schedule,
    pub threads: usize,
}

/// What a plain program leaves behind.
pub struct Ending {
    pub result: u64,
    pub watched_globals: Vec<u64>,
}

/// The iterations that are written: each multiple of `every`, and the last.
#[derive(Clone, Copy)]
pub struct Schedule {
    pub iterations: u64,
    pub every: u64,
}

impl Schedule {
    pub fn is_due(self, iteration: u64) -> bool {
        iteration == self.iterations || iteration.is_multiple_of(self.every)
    }

    /// How many are due up to and including this one.
    pub(crate) fn due_by(self, iteration: u64) -> u64 {
        if iteration == self.iterations { iteration.div_ceil(self.every) } else { iteration / self.every }
    }

    /// The one that is due `number`th, counting from 1, or else the last.
    pub(crate) fn due(self, number: u64) -> u64 {
        number.saturating_mul(self.every).min(self.iterations)
    }
}
