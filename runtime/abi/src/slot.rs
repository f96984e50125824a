//! A thread's table of buffers. The plan hands out the places after `FIXED`. As in the frame, each has one writer.

use crate::numbers::{place_type, places};

place_type! {
    /// The runtime puts a buffer here. Unless it is one that grows, it stays the same during a call.
    Slot
}

place_type! {
    /// Compiled code puts a buffer here, for the runtime to hand to an aggregate's kernel.
    Request
}

places! {
    /// The runtime's `fn(table, service, argument)`.
    SERVE: Slot;
    /// What that function needs to know; opaque to compiled code.
    HOST: Slot;
    FRAME: Slot;
    /// The global scalars, shared by all threads.
    GLOBALS: Slot;
    /// The random keys of the block's objects.
    KEYS: Slot;
    /// An aggregate's value for each of the block's objects.
    VALUES: Slot;
    /// Whether each of the block's objects counts towards an aggregate.
    SELECTED: Slot;
    /// The row in its block of the object at each position.
    ROWS: Slot;
    /// A bit for each position, which the runtime clears and a kernel sets.
    MARKS: Slot;
    /// For each tally, the words in `log`.
    LOG_HEADS: Slot;
    LOG_ADDENDS: Slot;
    /// For an array, the element's index times `BLOCK_ROWS`; plus, for floats, the object's row.
    LOG_KEYS: Slot;

    /// These are each thread's own buffers that grow. The library's `interaction` folder tells of them.
    OWN: Slot;
    LISTS: Slot;
    SPARE: Slot;
    RANKS: Slot;
    BITS: Slot;
    SAMPLE: Slot;
    HELD: Slot;
    HELD_BYTES: Slot;
    /// The first of those that threads share, for `marks.siml`.
    MARK_PLACES: Slot;
}

pub const FIXED: u32 = NAMES.len() as u32;
