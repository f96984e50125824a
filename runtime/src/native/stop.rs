//! Why some work did not get to its end.

use super::population::Mishap;
use super::tallies::Setback;
use crate::Failure;

pub enum Stop {
    /// A fault in an object, which ends the run unless an earlier one turns up.
    Mishap(Mishap),
    Setback(Setback),
    Failure(Failure),
}

impl Stop {
    /// Keeps a mishap if it is the earliest so far, and passes anything else on.
    pub fn record(self, first: &mut Option<Mishap>) -> Result<(), Stop> {
        let Stop::Mishap(mishap) = self else { return Err(self) };
        mishap.record(first);
        Ok(())
    }
}

impl From<Mishap> for Stop {
    fn from(mishap: Mishap) -> Self {
        Stop::Mishap(mishap)
    }
}

impl From<Setback> for Stop {
    fn from(setback: Setback) -> Self {
        Stop::Setback(setback)
    }
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        Stop::Failure(failure)
    }
}
