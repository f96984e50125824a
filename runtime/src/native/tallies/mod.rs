//! Tallies: additions to globals that objects make out of order, and that take effect in order.
//!
//! A kernel appends to its thread's [`Logs`]. After each step of a tile these are entered on a [`Page`], which holds one
//! iteration's additions in little space. Pages are joined in the blocks' order, and applied between the hooks.
//!
//! That settles all but a few rare cases, such as an int that may overflow on the way, where the place of the fault
//! matters. Those are a [`Setback`]: the run starts again with more [`Caution`], and at worst runs in creation order.

mod floats;
mod list;
mod logs;
mod page;
mod sort;

pub use logs::Logs;
pub use page::Page;

/// With fewer objects, the logs cost more than lanes save.
pub const WORTH_LOGGING: u64 = 64;
/// In entries, for each tally: what a tile may add in one step.
const FIRST_LOG_ROOM: usize = 1 << 14;
/// For all of a thread's logs.
const MOST_LOG_ROOM: usize = 1 << 22;

#[derive(Clone, Copy)]
pub enum Setback {
    FullLog,
    /// The pages of a window need too much memory.
    FullPages {
        was_streaming: bool,
    },
    /// Only running in order can tell what happens.
    Doubt,
}

#[derive(Clone, Copy)]
pub struct Caution {
    pub log_room: usize,
    pub may_stream: bool,
    pub is_in_order: bool,
}

impl Caution {
    pub const NONE: Caution = Caution { log_room: FIRST_LOG_ROOM, may_stream: true, is_in_order: false };

    pub fn after(self, setback: Setback, tallies: usize) -> Caution {
        match setback {
            Setback::FullLog if 16 * self.log_room * tallies <= MOST_LOG_ROOM => {
                Caution { log_room: 16 * self.log_room, ..self }
            }
            Setback::FullPages { was_streaming: true } => Caution { may_stream: false, ..self },
            _ => Caution { is_in_order: true, ..Caution::NONE },
        }
    }
}
