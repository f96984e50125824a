//! Where things lie in memory while compiled code runs.

use borsh::{BorshDeserialize, BorshSerialize};

/// Objects are stored and run in blocks of this many, one column a member. Float sums take their shape from it.
pub const BLOCK_ROWS: usize = 512;
/// A type has fewer objects than this, even where they need no memory.
pub const MOST_OBJECTS: u64 = 1 << 40;
/// Columns are padded to a multiple of this, so that a vector never crosses their end.
pub const MAX_LANES: usize = 16;
/// A tile holds one block's values of one variable, a row an iteration. The padding spreads rows over cache sets.
pub const TILE_STRIDE: usize = BLOCK_ROWS + 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, BorshSerialize, BorshDeserialize)]
pub enum Element {
    Byte,
    Word,
}

impl Element {
    pub fn bytes(self) -> usize {
        match self {
            Element::Byte => 1,
            Element::Word => 8,
        }
    }
}

/// The fixed places in a thread's table of buffers. The plan hands out the rest.
pub mod slot {
    /// The runtime's `fn(table, service, argument)`.
    pub const SERVE: u32 = 0;
    /// What that function needs to know; opaque to compiled code.
    pub const HOST: u32 = 1;
    pub const FRAME: u32 = 2;
    /// The global scalars, shared by all threads.
    pub const GLOBALS: u32 = 3;
    /// The random keys of the block's objects.
    pub const KEYS: u32 = 4;
    /// An aggregate's value for each of the block's objects.
    pub const VALUES: u32 = 5;
    /// Whether each of the block's objects counts towards an aggregate.
    pub const SELECTED: u32 = 6;
    pub const FIXED: u32 = 7;
}

/// The fixed words of a thread's frame. The plan hands out the rest.
pub mod frame {
    /// Zero, or the fault's site: the index of its place in the high half, and its message's plus one in the low.
    pub const FAULT: u32 = 0;
    /// Two words that fill the message's gaps.
    pub const FAULT_DETAILS: u32 = 1;
    /// The faulting object is in row `ROW + FAULT_LANE`.
    pub const FAULT_LANE: u32 = 3;
    pub const ROW: u32 = 4;
    /// The first row that a kernel had not begun when it faulted.
    pub const NEXT_ROW: u32 = 5;
    pub const ITERATION: u32 = 6;
    /// A kernel runs rows `START..END` of the block.
    pub const START: u32 = 7;
    pub const END: u32 = 8;
    /// The id of row 0.
    pub const FIRST_ID: u32 = 9;
    /// The id of the first object of the `create` statement being run.
    pub const GROUP_ID: u32 = 10;
    /// That statement's `Group::data_row`.
    pub const DATA_ROW: u32 = 11;
    pub const FIRST_ITERATION: u32 = 12;
    pub const LAST_ITERATION: u32 = 13;
    /// Tiles get a row at this iteration, after each `EVERY` more, and at the last.
    pub const FIRST_DUE: u32 = 14;
    pub const EVERY: u32 = 15;
    /// What the owner's next draw will mix.
    pub const STREAM: u32 = 16;
    pub const RESULT: u32 = 17;
    /// How many objects an aggregate ranged over.
    pub const RESULT_COUNT: u32 = 18;
    /// Whether the last service went wrong: an int sum overflowed, or input was unreadable.
    pub const RESULT_FAILED: u32 = 19;
    pub const FIXED: u32 = 20;
}

/// What compiled code may ask of the runtime. Each takes one word, and leaves any result or fault in the frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
}

impl Service {
    pub fn from_code(code: u64) -> Option<Self> {
        use Service::*;
        [Aggregate, WriteInt, WriteFloat, WriteChar, WriteBool, ReadInt, ReadFloat, ReadChar, ReadBool]
            .into_iter()
            .find(|service| *service as u64 == code)
    }
}
