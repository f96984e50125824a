//! Where things lie in memory while compiled code runs.

use borsh::{BorshDeserialize, BorshSerialize};

/// Objects are stored and run in blocks of this many, one column a member. Float sums take their shape from it.
pub const BLOCK_ROWS: usize = 1 << ROW_BITS;
pub const ROW_BITS: u32 = 9;
/// A type has fewer objects than this, even where they need no memory.
pub const MOST_OBJECTS: u64 = 1 << 40;
/// In one array. Each is a variable of the output.
pub const MOST_WATCHED_ELEMENTS: u64 = 1 << 20;
/// A kernel in lanes runs a multiple of this many objects at once. Its marks fill a byte.
pub const LANE_GROUP: usize = 8;
/// The most that it runs. Buffers are padded by this, so that a vector never crosses their end.
pub const MOST_LANES: usize = 2 * LANE_GROUP;
/// In one step.
pub const MOST_DETOURS: usize = 30;
/// A table of up to this many entries is read in whole vectors, and looked up by moving their lanes.
pub const PERMUTED_ENTRIES: usize = 2 * LANE_GROUP;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, BorshSerialize, BorshDeserialize)]
pub enum Element {
    Byte,
    Word,
    /// 32 bits, unsigned. Only buffers that grow have these.
    Half,
}

impl Element {
    pub fn bytes(self) -> usize {
        match self {
            Element::Byte => 1,
            Element::Half => 4,
            Element::Word => 8,
        }
    }
}

/// What compiled code may ask of the runtime. Each takes one word, and leaves any result or fault in the frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::FromRepr)]
#[repr(u64)]
pub enum Service {
    /// Evaluates the plan's aggregate of the given index.
    Aggregate,
    WriteInt,
    WriteFloat,
    WriteChar,
    WriteBool,
    ReadInt,
    ReadFloat,
    ReadChar,
    ReadBool,
    /// Gives a buffer that grows a new length. The word is its slot, plus the length times `1 << RESIZED_SLOT_BITS`.
    Resize,
    /// Has the objects of this type at the rows `FROM..TO` act on threads, and gathers what they hold in `slot::HELD`.
    /// If one faults, it answers that it failed, with the row, and only what was held before the fault is there.
    Share,
    /// Raises that fault.
    Raise,
    /// Adds a value to the line that `print` is making. The last two are the actor's type plus one, or 0, and its id.
    PrintValue,
    /// Writes that line, by the interface's pattern of this index.
    PrintLine,
    /// Skips blanks, and tells whether the input has ended. A terminal is first told how to end it.
    IsInputOver,
    /// Calls this entry on threads, once for each task below `TO`, which it finds in `START`. Jars never ask for it.
    Chore,
}

pub const RESIZED_SLOT_BITS: u32 = 20;
