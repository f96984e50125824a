//! The globals as detached types must see them in each iteration of a window, worked out before the hooks get there.

use super::context::Context;
use super::world::World;
use simc_abi::{Forecast, Slot, slot};
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

#[derive(Default)]
pub struct Outlook {
    /// Each buffer that changes, with its place in a snapshot.
    buffers: Vec<(Slot, Range<usize>)>,
    /// One after the other.
    snapshots: Vec<u64>,
    /// The iteration before the first snapshot's.
    done: u64,
    /// The last iteration that the objects reach, if a hook is going to fault.
    pub last: Option<u64>,
}

fn slots(forecast: &Forecast) -> impl Iterator<Item = Slot> {
    [slot::GLOBALS].into_iter().chain(forecast.slots.iter().copied())
}

impl Outlook {
    pub fn bytes_an_iteration(world: &World) -> u64 {
        world.plan.schedules.forecast.iter().flat_map(slots).map(|slot| 8 * world.buffer(slot).len() as u64).sum()
    }

    /// The hooks must have come through `done`.
    pub fn new(world: &World, done: u64, end: u64) -> Self {
        let mut outlook = Outlook { done, ..Outlook::default() };
        let Some(forecast) = &world.plan.schedules.forecast else { return outlook };
        let mut state = Vec::new();
        for slot in slots(forecast) {
            let start = state.len();
            state.extend(world.buffer(slot).iter().map(|word| word.load(Relaxed)));
            outlook.buffers.push((slot, start..state.len()));
        }
        let mut context = world.new_context();
        context.printer = None;
        let mut call = |entry, iteration, state: &mut [u64], is_first| {
            for (slot, words) in &outlook.buffers {
                context.lend_mut(*slot, &mut state[words.clone()]);
            }
            if is_first {
                world.begin_iteration(&mut context, iteration);
            }
            context.call(entry).is_ok()
        };
        for iteration in done + 1..=end {
            if !call(forecast.before, iteration, &mut state, true) {
                outlook.last = Some(iteration - 1);
                break;
            }
            outlook.snapshots.extend(&state);
            if !call(forecast.after, iteration, &mut state, false) {
                outlook.last = Some(iteration);
                break;
            }
        }
        outlook
    }

    /// Has kernels see this iteration's globals.
    pub fn show(&self, iteration: u64, context: &mut Context) {
        let Some((_, last)) = self.buffers.last() else { return };
        let snapshot = &self.snapshots[(iteration - self.done - 1) as usize * last.end..];
        for (slot, words) in &self.buffers {
            context.lend(*slot, &snapshot[words.clone()]);
        }
    }

    /// Has them see the real ones again.
    pub fn hide(&self, world: &World, context: &mut Context) {
        for &(slot, _) in &self.buffers {
            context.share(slot, world.buffer(slot));
        }
    }
}
