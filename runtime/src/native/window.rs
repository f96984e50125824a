//! How far detached types run ahead, and whether their objects are stored at all.
//!
//! A window's results wait in memory until the hooks and the other types have come through it, so its length is what
//! keeps memory flat. A streamed population has one window, the whole run, and keeps those results in place of objects.

use super::forecast::Outlook;
use super::population::Population;
use super::world::World;
use crate::Schedule;
use crate::statistics::{Moments, Summary};
use crate::system::workers::WAITING_TASKS;

/// In iterations: between two reports of progress, and the most in a window of a stored population.
pub const LONGEST_RUN: u64 = 1 << 16;
/// The statistics of one window of a stored population.
const STATISTICS_BYTES: u64 = 1 << 20;
/// Its outlook.
const OUTLOOK_BYTES: u64 = 4 << 20;
/// A population smaller than this is stored, so that its results come out as the run goes.
const SMALL_POPULATION_BYTES: u128 = 256 << 10;

/// The iterations after `done`, up to and including `end`.
pub struct Window<'a> {
    pub schedule: Schedule,
    pub summary: Option<&'a Summary>,
    pub done: u64,
    pub end: u64,
    pub outlook: Outlook,
}

fn statistics_bytes(summary: &Summary, populations: &[Population]) -> u64 {
    let rows: usize =
        populations.iter().filter(|it| it.is_detached()).map(|it| summary.rows_of(it.roster.ty).len()).sum();
    (rows * size_of::<Moments>()) as u64
}

/// Whichever needs less memory wins.
pub fn choose_streamed(world: &World, summary: &Summary, populations: &mut [Population]) {
    let can_stream = |population: &Population| population.is_detached() && population.roster.plan.constructs_freely;
    let objects: u128 =
        populations.iter().filter(|it| can_stream(it)).map(|it| it.store.shape.bytes_for(it.roster.objects())).sum();
    let (schedule, copies) = (world.run.schedule, 1 + world.run.threads * (1 + WAITING_TASKS));
    let statistics =
        u128::from(schedule.due_by(schedule.iterations)) * u128::from(statistics_bytes(summary, populations));
    let outlook = u128::from(schedule.iterations) * u128::from(Outlook::bytes_an_iteration(world));
    if objects > (statistics * copies as u128 + outlook).max(SMALL_POPULATION_BYTES) {
        populations.iter_mut().for_each(|population| population.is_streamed = can_stream(population));
    }
}

impl<'a> Window<'a> {
    pub fn after(done: u64, world: &World, summary: Option<&'a Summary>, populations: &[Population]) -> Self {
        let (schedule, fitting) = (world.run.schedule, |room: u64, bytes: u64| (room / bytes.max(1)).max(1));
        let end = if populations.iter().any(|population| population.is_streamed) {
            schedule.iterations
        } else {
            let rows = summary.map_or(1, |summary| fitting(STATISTICS_BYTES, statistics_bytes(summary, populations)));
            let length = fitting(OUTLOOK_BYTES, Outlook::bytes_an_iteration(world)).min(LONGEST_RUN);
            schedule.due(schedule.due_by(done) + rows).min(done + length)
        };
        let is_needed = populations.iter().any(Population::is_detached);
        let outlook = if is_needed { Outlook::new(world, done, end) } else { Outlook::default() };
        Window { schedule, summary, done, end, outlook }
    }

    /// The number of the due iterations in the window that come no later than this one.
    pub fn rows_through(&self, iteration: u64) -> usize {
        (self.schedule.due_by(iteration) - self.schedule.due_by(self.done)) as usize
    }
}
