//! Where things lie in memory while compiled code runs.

use borsh::{BorshDeserialize, BorshSerialize};

/// Objects are stored and run in blocks of this many, one column a member. Float sums take their shape from it.
pub const BLOCK_ROWS: usize = 1 << ROW_BITS;
pub const ROW_BITS: u32 = 9;
/// A type has fewer objects than this, even where they need no memory.
pub const MOST_OBJECTS: u64 = 1 << 40;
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
    /// The row in its block of the object at each position.
    pub const ROWS: u32 = 7;
    /// A bit for each position, which the runtime clears and a kernel sets.
    pub const MARKS: u32 = 8;
    /// Two words for each tally: the index at which its log ends, and the most that this can be.
    pub const LOG_ENDS: u32 = 9;
    pub const LOG_ADDENDS: u32 = 10;
    /// For an array, the element's index times `BLOCK_ROWS`; plus, for floats, the object's row.
    pub const LOG_KEYS: u32 = 11;
    pub const FIXED: u32 = 12;
}

/// The fixed words of a thread's frame. The plan hands out the rest.
pub mod frame {
    // Compiled code writes these, and the runtime reads them.
    /// Zero, or the fault's site: the index of its place in the high half, and its message's plus one in the low.
    pub const FAULT: u32 = 0;
    /// Two words that fill the message's gaps.
    pub const FAULT_DETAILS: u32 = 1;
    /// The faulting object is at `POSITION + FAULT_LANE`.
    pub const FAULT_LANE: u32 = 3;
    /// If a kernel in lanes stops early: how many objects after the one at `POSITION` were under way with it.
    pub const COMPANIONS: u32 = 4;
    pub const POSITION: u32 = 5;
    /// A `create` statement's count, or a plain program's result.
    pub const RESULT: u32 = 6;

    // The runtime writes these before a call.
    pub const ITERATION: u32 = 7;
    /// A kernel runs the objects at positions `START..END` of its columns.
    pub const START: u32 = 8;
    pub const END: u32 = 9;
    /// The id of the block's row 0.
    pub const FIRST_ID: u32 = 10;
    /// The id of the first object of the `create` statement being run.
    pub const GROUP_ID: u32 = 11;
    /// That statement's `Group::data_row`.
    pub const DATA_ROW: u32 = 12;

    // The runtime writes these during a service.
    pub const ANSWER: u32 = 13;
    /// How many objects an aggregate ranged over.
    pub const ANSWER_COUNT: u32 = 14;
    /// Whether the service went wrong: an int sum overflowed, or input was unreadable.
    pub const ANSWER_FAILED: u32 = 15;

    /// What the owner's next draw will mix. The runtime starts the scenario's off at each iteration.
    pub const STREAM: u32 = 16;

    // The native runtime writes these before a call.
    /// For `Rest::test`: whether `Rest::provisos` gave true for every iteration of the window.
    pub const PROVISOS_HOLD: u32 = 17;
    /// A bit for each detour at which a kernel in lanes must put objects off, and mark them.
    pub const CLOSED_DETOURS: u32 = 18;
    /// Whether it must count the traffic.
    pub const IS_SURVEYING: u32 = 19;
    /// In bytes, from the block to the next, which a kernel may fetch into the cache meanwhile. Any value is safe.
    pub const NEXT_BLOCK: u32 = 20;

    /// For each detour, the vectors that took it in the high half, and their objects in the low. The runtime clears these.
    pub const DETOUR_TRAFFIC: u32 = 21;
    pub const FIXED: u32 = DETOUR_TRAFFIC + super::MOST_DETOURS as u32;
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
