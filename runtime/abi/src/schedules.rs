//! The part of a plan that only the native runtime follows. None of it can be told from plain steps.

use crate::{Entry, Slot};
use borsh::{BorshDeserialize, BorshSerialize};

#[derive(Clone, Debug, Default, BorshSerialize, BorshDeserialize)]
pub struct Schedules {
    /// In the order of the types.
    pub steppings: Vec<Stepping>,
    /// Fills the tables of thresholds, before the first iteration. It cannot fault.
    pub tabulate: Option<Entry>,
    pub forecast: Option<Forecast>,
    pub tallies: Vec<Tally>,
}

/// A global of ints or floats to which objects add through logs.
#[derive(Clone, Copy, Debug, BorshSerialize, BorshDeserialize)]
pub struct Tally {
    pub home: TallyHome,
    pub of_floats: bool,
}

/// The head of a tally's log. A type's step either lists its addends or counts them.
pub mod log {
    /// The index at which the list ends, and the most that this can be.
    pub const END: usize = 0;
    pub const LIMIT: usize = 1;
    pub const COUNT: usize = 2;
    /// What is added so many times.
    pub const ADDEND: usize = 3;
    pub const HEAD_WORDS: usize = 4;
}

#[derive(Clone, Copy, Debug, BorshSerialize, BorshDeserialize)]
pub enum TallyHome {
    Word(u32),
    /// With its index.
    Element(Slot, u64),
    Array(Slot),
    /// No global, but the words of the changes that a society's objects hold.
    Held,
}

/// The parts of the hooks that give what detached types read. They run ahead, on a copy of the globals.
#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub struct Forecast {
    pub before: Entry,
    pub after: Entry,
    /// Of the arrays that they assign.
    pub slots: Vec<Slot>,
}

/// How a type's objects take their steps.
#[derive(Clone, Debug, Default, BorshSerialize, BorshDeserialize)]
pub struct Stepping {
    /// The scalar members that a step uses. They move with their object, while member arrays stay in their block.
    pub carried: Vec<Carried>,
    pub rest: Option<Rest>,
    /// For each costly path: the objects to a vector, among the vectors that take it, below which it should be closed.
    pub detours: Vec<f32>,
    /// For a type with tallies: takes the place of `advance` when all such types run in creation order, without logs.
    pub in_order: Option<Entry>,
    /// For a society's turn: takes the place of `advance` unless `frame::SUITS_LANES` is set.
    pub without_lanes: Option<Entry>,
}

/// For a detached type whose objects can come to rest, after which no step changes them or does anything else.
#[derive(Clone, Copy, Debug, BorshSerialize, BorshDeserialize)]
pub struct Rest {
    /// Marks the objects that are at rest. It needs an iteration of the window, and cannot fault.
    pub test: Entry,
    /// Leaves in `frame::RESULT` whether what the test assumes of an iteration is so.
    pub provisos: Option<Entry>,
}

#[derive(Clone, Copy, Debug, BorshSerialize, BorshDeserialize)]
pub struct Carried {
    pub column: u32,
    pub changes: bool,
}
