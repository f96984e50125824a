//! How to run a compiled program: which entry points to call, in what order, on what memory.

use crate::{Element, Load, Schedules, Slot, Society, Stepping, frame, slot};
use borsh::{BorshDeserialize, BorshSerialize};
use std::sync::Arc;

/// An index into the program's table of entry points.
pub type Entry = u32;

#[derive(Clone, Debug, Default, BorshSerialize, BorshDeserialize)]
pub struct Plan {
    pub slots: u32,
    pub frame_words: u32,
    pub global_words: u32,
    /// Enough for the deepest calls that the depth limit allows.
    pub stack_bytes: u64,
    /// Fault messages. `{int}` and `{float}` stand for the details, in order.
    pub messages: Vec<String>,
    pub files: Vec<String>,
    pub places: Vec<Place>,
    /// Read-only buffers.
    pub constants: Vec<Constant>,
    /// Initialises the globals.
    pub setup: Vec<Setup>,
    /// In the order of the interface's.
    pub watched_globals: Vec<WatchedGlobal>,
    pub streams: Vec<NamedStream>,
    /// The global word that `stop()` sets.
    pub stop: Option<u32>,
    /// Whether objects print, so that even a simultaneous turn must keep to one thread.
    pub objects_print: bool,
    /// In the order of the interface's types.
    pub types: Vec<TypePlan>,
    pub groups: Vec<Group>,
    pub aggregates: Vec<Aggregate>,
    pub before_iteration: Option<Entry>,
    pub after_iteration: Option<Entry>,
    /// All that a plain program does.
    pub main: Option<Entry>,
    /// If objects interact. It takes the place of the groups and the hooks.
    pub society: Option<Society>,

    /// These come last, since jars do not read them.
    pub schedules: Schedules,
    /// Empty unless the code can take other tables than those that it was built with.
    pub loads: Vec<Load>,
}

impl Plan {
    /// One that no `create` names, so far.
    pub fn add_type(&mut self, columns: Vec<Column>) {
        self.types.push(TypePlan {
            columns,
            watched: Vec::new(),
            constructs_freely: true,
            pace: Pace::InStep,
            draws_when_iterating: false,
            advance: None,
            preparation: None,
        });
        self.schedules.steppings.push(Stepping::default());
    }

    /// Those that no table takes the place of.
    pub fn sure_constants(&self) -> impl Iterator<Item = &Constant> {
        self.constants.iter().filter(|constant| !self.loads.iter().any(|load| load.replaces(constant.slot)))
    }

    /// `file:line:column`
    pub fn describe(&self, place: u32) -> String {
        let Place { file, line, column } = self.places[place as usize];
        format!("{}:{line}:{column}", self.files[file as usize])
    }
}

#[derive(Clone, Copy, Debug, BorshSerialize, BorshDeserialize)]
pub struct Place {
    pub file: u32,
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub struct Constant {
    pub slot: Slot,
    pub words: Arc<Vec<u64>>,
}

#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub enum WatchedGlobal {
    Word(u32),
    /// One that is allocated.
    Array(Slot),
}

/// A stream that `stream` names.
#[derive(Clone, Copy, Debug, BorshSerialize, BorshDeserialize)]
pub struct NamedStream {
    /// It stands in for `frame::STREAM`.
    pub word: frame::Output,
    /// The name, folded.
    pub name: u64,
}

#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub enum Setup {
    Call(Entry),
    Set {
        word: u32,
        value: u64,
    },
    /// Applies `--set` to this parameter of the interface, if it was given.
    Override {
        word: u32,
        parameter: u32,
    },
    /// Makes a global array, whose lengths are in the given global words.
    Allocate {
        name: String,
        slot: Slot,
        element: Element,
        lengths: Vec<u32>,
    },
    /// Fills the array made last.
    Fill(Vec<u64>),
    /// Applies `--set` to elements of the array made last, which is this parameter.
    OverrideElements(u32),
}

#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub struct TypePlan {
    pub columns: Vec<Column>,
    /// The column of each of the interface's watched variables, and of each element of an array among them.
    pub watched: Vec<WatchedColumn>,
    /// Whether objects may be made in any order, once every count is known.
    pub constructs_freely: bool,
    pub pace: Pace,
    pub draws_when_iterating: bool,
    /// Runs one `iterate` on some rows. Absent if no `create` names the type, or a society runs it in order.
    pub advance: Option<Entry>,
    pub preparation: Option<Preparation>,
}

#[derive(Clone, Copy, Debug, BorshSerialize, BorshDeserialize)]
pub struct WatchedColumn {
    pub column: u32,
    /// Among those that an object has in the column.
    pub element: u32,
}

impl WatchedColumn {
    /// For each element of each column, given their lengths.
    pub fn all(columns: impl Iterator<Item = (u32, u64)>) -> impl Iterator<Item = Self> {
        columns.flat_map(|(column, length)| (0..length as u32).map(move |element| WatchedColumn { column, element }))
    }
}

/// For a detached type: what `advance` would otherwise work out anew in every iteration.
#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub struct Preparation {
    /// Fills the columns. It marks each object that may fail one of the checks that `advance` has left out.
    pub entry: Entry,
    /// Of columns of words.
    pub slots: Vec<Slot>,
    /// Takes the place of `advance` for a block with a marked object. It needs none of the columns.
    pub unprepared: Option<Entry>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub enum Pace {
    /// Nothing else can tell when these objects iterate: each block runs through many iterations while it is in cache.
    Detached,
    /// In any order within an iteration.
    InStep,
    /// In creation order.
    InOrder,
}

#[derive(Clone, Copy, Debug, BorshSerialize, BorshDeserialize)]
pub struct Column {
    pub slot: Slot,
    pub element: Element,
    /// Elements an object: more than one for a member array.
    pub length: u64,
}

/// One `create` statement.
#[derive(Clone, Copy, Debug, BorshSerialize, BorshDeserialize)]
pub struct Group {
    pub ty: u32,
    pub count: Count,
    pub construct: Entry,
    /// Where `construct` finds this statement's arguments, if many statements share it.
    pub data_row: u32,
}

#[derive(Clone, Copy, Debug, BorshSerialize, BorshDeserialize)]
pub enum Count {
    Fixed(u64),
    /// Leaves the count in `frame::RESULT`.
    Computed(Entry),
}

#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub struct Aggregate {
    pub ty: u32,
    pub reduction: Reduction,
    pub of_floats: bool,
    /// Fills `slot::SELECTED`, if `filtered`, and `slot::VALUES`. Absent for a plain count of objects.
    pub kernel: Option<Entry>,
    pub filtered: bool,
    /// The frame words that carry the call depth and the locals that the kernel reads.
    pub words: Vec<WordHandover>,
    /// The slots that carry local arrays.
    pub slots: Vec<SlotHandover>,
}

/// The code that asks for an aggregate writes `request`, and the runtime copies it to `input` for the kernel. A kernel
/// may ask for an aggregate in turn, even for its own, so the two are never the same place.
#[derive(Clone, Copy, Debug, BorshSerialize, BorshDeserialize)]
pub struct Handover<Request, Input> {
    pub request: Request,
    pub input: Input,
}

pub type WordHandover = Handover<frame::Output, frame::Input>;
pub type SlotHandover = Handover<slot::Request, Slot>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub enum Reduction {
    Count,
    Sum,
    Mean,
    Min,
    Max,
    Sd,
    /// Its probability is the second of the words.
    Quantile,
}

impl Reduction {
    /// The value that stands in for an object which `where` leaves out.
    pub fn neutral(self, of_floats: bool) -> u64 {
        match (self, of_floats) {
            (Reduction::Min, true) => f64::INFINITY.to_bits(),
            (Reduction::Max, true) => f64::NEG_INFINITY.to_bits(),
            (Reduction::Min, false) => i64::MAX as u64,
            (Reduction::Max, false) => i64::MIN as u64,
            _ => 0,
        }
    }
}
