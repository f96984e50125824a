//! What the runtime asks of whatever runs the program.

use crate::{Console, Failure, Printer, Reporter, Setting};
use simc_abi::Interface;

pub trait Engine: Sync {
    fn interface(&self) -> &Interface;

    /// What the program needs of each thread's stack.
    fn stack_bytes(&self) -> u64;

    /// Runs a scenario, and reports each iteration that is due once it is whole.
    fn simulate(&self, run: &Run, reporter: &mut Reporter) -> Result<(), Failure>;

    /// Initialises the globals, to find the lengths of each dimension of each that is watched.
    fn measure(&self, run: &Run) -> Result<Vec<u64>, Failure>;

    /// Runs a plain program.
    fn execute(&self, settings: &[Setting], console: &mut Console) -> Result<Ending, Failure>;
}

pub struct Run {
    pub seed: u64,
    pub replicate: u64,
    /// Of two for one target, the later holds.
    pub settings: Vec<Setting>,
    pub schedule: Schedule,
    pub threads: usize,
    pub printer: Printer,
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
    /// Whether iteration 0 is written too. It is not counted among those that are due.
    pub initial: bool,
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
