//! How far detached types run ahead, and whether their objects are stored at all.
//!
//! A window's results wait in memory until the hooks and the other types have come through it, so its length is what
//! keeps memory flat. A streamed population has one window, the whole run, and keeps those results in place of objects.

use super::forecast::Outlook;
use super::population::Population;
use super::tallies::{Page, Setback};
use super::world::World;
use crate::Schedule;
use crate::statistics::Summary;
use crate::system::workers::WAITING_TASKS;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// In iterations: between two reports of progress, and the most in a window of a stored population.
pub const LONGEST_RUN: u64 = 1 << 16;
/// The statistics of one window of a stored population.
const STATISTICS_BYTES: u64 = 1 << 20;
/// Its outlook, and its blank pages.
const TIMED_BYTES: u64 = 4 << 20;
/// The additions on its pages should take about this, or so much for each object if that is more.
const ADDITIONS_BYTES: u64 = 8 << 20;
const ADDITIONS_BYTES_AN_OBJECT: u64 = 32;
/// By how much a sudden rush of additions may exceed that.
const RUSH: u64 = 32;
/// A population smaller than this is stored, so that its results come out as the run goes.
const SMALL_POPULATION_BYTES: u128 = 256 << 10;

/// The iterations after `done`, up to and including `end`.
pub struct Window<'a> {
    pub schedule: Schedule,
    pub summary: Option<&'a Summary>,
    pub done: u64,
    pub end: u64,
    pub outlook: Outlook,
    pub allowance: Allowance,
}

/// The memory for the additions on some pages.
pub struct Allowance {
    used: AtomicU64,
    /// What windows are planned to use.
    usual: u64,
    is_streaming: bool,
}

impl Allowance {
    pub fn new(populations: &[Population], is_streaming: bool) -> Self {
        let objects: u64 = populations.iter().filter(|it| it.roster.keeps_logs()).map(|it| it.roster.objects()).sum();
        Allowance {
            used: AtomicU64::new(0),
            usual: ADDITIONS_BYTES.max(objects * ADDITIONS_BYTES_AN_OBJECT),
            is_streaming,
        }
    }

    pub fn spend(&self, bytes: usize) -> Result<(), Setback> {
        let most = if self.is_streaming { self.usual } else { self.usual.saturating_mul(RUSH) };
        let has_room = bytes == 0 || self.used.fetch_add(bytes as u64, Relaxed) + bytes as u64 <= most;
        if has_room { Ok(()) } else { Err(Setback::FullPages { was_streaming: self.is_streaming }) }
    }
}

fn statistics_bytes(summary: &Summary, populations: &[Population]) -> u64 {
    let rosters = populations.iter().filter(|it| it.is_detached()).map(|it| &it.roster);
    rosters.map(|roster| summary.bytes(roster.ty, roster.objects())).fold(0, u64::saturating_add)
}

fn keeps_pages(populations: &[Population]) -> bool {
    populations.iter().any(|population| population.is_detached() && population.roster.keeps_logs())
}

/// Every thread has some parts of the results under way.
fn copies(world: &World) -> u64 {
    (1 + world.run.threads * (1 + WAITING_TASKS)) as u64
}

/// For each iteration, due or not.
fn timed_bytes(world: &World, populations: &[Population], stretches: usize) -> u64 {
    let page = if keeps_pages(populations) { Page::fixed_bytes(world) as u64 } else { 0 };
    Outlook::bytes_an_iteration(world) + page * (copies(world) + stretches as u64)
}

/// Whichever needs less memory wins.
pub fn choose_streamed(world: &World, summary: &Summary, populations: &mut [Population], stretches: usize) {
    let can_stream = |population: &Population| population.is_detached() && population.roster.plan.constructs_freely;
    let objects: u128 =
        populations.iter().filter(|it| can_stream(it)).map(|it| it.store.shape.bytes_for(it.roster.objects())).sum();
    let schedule = world.run.schedule;
    let statistics = u128::from(schedule.due_by(schedule.iterations))
        * u128::from(statistics_bytes(summary, populations).saturating_mul(copies(world)));
    let timed = u128::from(schedule.iterations) * u128::from(timed_bytes(world, populations, stretches));
    if world.caution.may_stream && objects > (statistics + timed).max(SMALL_POPULATION_BYTES) {
        populations.iter_mut().for_each(|population| population.is_streamed = can_stream(population));
    }
}

impl<'a> Window<'a> {
    /// The one after `last`, or else the first.
    pub fn after(
        last: Option<Window>,
        world: &World,
        summary: Option<&'a Summary>,
        populations: &[Population],
        stretches: usize,
    ) -> Self {
        let (schedule, done) = (world.run.schedule, last.as_ref().map_or(0, |last| last.end));
        let is_streaming = populations.iter().any(|population| population.is_streamed);
        let fitting = |room: u64, bytes: u64| (room / bytes.max(1)).max(1);
        let rows = summary.map_or(1, |summary| fitting(STATISTICS_BYTES, statistics_bytes(summary, populations)));
        let mut length = fitting(TIMED_BYTES, timed_bytes(world, populations, stretches)).min(LONGEST_RUN);
        if keeps_pages(populations) {
            length = length.min(last.map_or(4, |last| last.next_length()));
        }
        let stored_end = schedule.due(schedule.due_by(done) + rows).min(done + length);
        let end = if is_streaming { schedule.iterations } else { stored_end };
        let is_needed = populations.iter().any(Population::is_detached);
        let outlook = if is_needed { Outlook::new(world, done, end) } else { Outlook::default() };
        Window { schedule, summary, done, end, outlook, allowance: Allowance::new(populations, is_streaming) }
    }

    /// Whether most of the objects' steps left an addend on a page.
    pub fn is_dense(&self, objects: u64) -> bool {
        self.allowance.used.load(Relaxed) / (self.end - self.done) >= objects * size_of::<f64>() as u64 / 2
    }

    /// What would use the allowance, going by this window's additions.
    fn next_length(self) -> u64 {
        let (length, Allowance { used, usual, .. }) = (self.end - self.done, self.allowance);
        (usual / (used.into_inner() / length).max(1)).clamp(1, 4 * length)
    }

    pub fn has_initial(&self) -> bool {
        self.schedule.initial && self.done == 0
    }

    /// How many of its iterations are summarised.
    pub fn summaries(&self) -> usize {
        let due = (self.schedule.due_by(self.end) - self.schedule.due_by(self.done)) as usize;
        self.summary.map_or(0, |_| due + usize::from(self.has_initial()))
    }
}
