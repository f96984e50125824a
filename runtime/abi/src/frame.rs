//! A thread's frame: the words through which compiled code and the runtime talk. The plan hands out those after `FIXED`.
//!
//! Each word has one writer, which its type names. Neither side has a way to write the other's, so nothing that code
//! does can change its own inputs, even when an aggregate's kernel asks for an aggregate in turn.

use crate::MOST_DETOURS;
use crate::numbers::{place_type, places};

place_type! {
    /// The runtime writes it, before a call or during a service.
    Input
}

place_type! {
    /// Compiled code writes it. The runtime may give it its first value, between calls.
    Output
}

/// Either side may read any.
pub trait Word: Into<u32> {}
impl Word for Input {}
impl Word for Output {}

places! {
    /// Zero, or the fault's site: the index of its place in the high half, and its message's plus one in the low.
    FAULT: Output;
    /// These two fill the message's gaps.
    FIRST_DETAIL: Output;
    SECOND_DETAIL: Output;
    /// The faulting object is at `POSITION + FAULT_LANE`.
    FAULT_LANE: Output;
    /// If a kernel in lanes stops early: how many objects after the one at `POSITION` were under way with it.
    COMPANIONS: Output;
    POSITION: Output;
    /// A `create` statement's count, or a plain program's result.
    RESULT: Output;

    ITERATION: Input;
    /// A kernel runs the objects at positions `START..END` of its columns.
    START: Input;
    END: Input;
    /// The id of the block's row 0.
    FIRST_ID: Input;
    /// The id of the first object of the `create` statement being run.
    GROUP_ID: Input;
    /// That statement's `Group::data_row`.
    DATA_ROW: Input;

    ANSWER: Input;
    /// How many objects an aggregate ranged over.
    ANSWER_COUNT: Input;
    /// Whether the service went wrong: an int sum overflowed, or input was unreadable.
    ANSWER_FAILED: Input;

    /// What the owner's next draw will mix. The scenario's starts afresh in each iteration.
    STREAM: Output;

    /// For `Rest::test`: whether `Rest::provisos` gave true for every iteration of the window.
    PROVISOS_HOLD: Input;
    /// A bit for each detour at which a kernel in lanes must put objects off, and mark them.
    CLOSED_DETOURS: Input;
    /// Whether it must count the traffic.
    IS_SURVEYING: Input;
    /// In bytes, from the block to the next, which a kernel may fetch into the cache meanwhile. Any value is safe.
    NEXT_BLOCK: Input;

    /// Zero, or a fault that the service met, which its caller must make its own. Jars throw it instead.
    ANSWER_FAULT: Input;
    ANSWER_FIRST_DETAIL: Input;
    ANSWER_SECOND_DETAIL: Input;

    /// The rest are for a `Society`. This is the seed and the replicate, folded.
    RUN_KEY: Input;
    /// The actor's type plus one, or 0 for the scenario.
    ACTOR_TYPE: Output;
    ACTOR_ROW: Output;
    /// The rows of a shared turn, the positions of an aggregate, or the tasks of a chore.
    FROM: Output;
    TO: Output;
    /// Whether a shared turn may take its objects out of the order of their rows, and whether it does.
    MAY_SCATTER: Input;
    IS_SCATTERED: Output;
    /// Whether all is as its kernel in lanes assumes.
    SUITS_LANES: Output;
    /// Whether a view must fill in the ids.
    WANTS_IDS: Input;
}

pub const REPORT: [Output; 3] = [FAULT, FIRST_DETAIL, SECOND_DETAIL];
pub const ANSWERED_REPORT: [Input; 3] = [ANSWER_FAULT, ANSWER_FIRST_DETAIL, ANSWER_SECOND_DETAIL];

/// The groups of lanes that took this detour, in the high half, and their objects, in the low.
pub const fn traffic(detour: u32) -> Output {
    Output(NAMES.len() as u32 + detour)
}

pub const FIXED: u32 = traffic(MOST_DETOURS as u32).0;
