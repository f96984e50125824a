//! Types that nothing else depends on. Each block runs through a window of iterations while it is in cache, and
//! gives its statistics as it goes.

use super::population::{Mishap, Piece, Population, Roster};
use super::tile::Tile;
use super::world::{Loan, Worker, World};
use crate::statistics::{Moments, Summary};
use crate::store::{Block, Shape, Store, span_blocks};
use crate::system::memory;
use crate::system::workers::{WAITING_TASKS, in_order};
use crate::{Failure, Schedule};
use simc_abi::{BLOCK_ROWS, Pace};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// In iterations: between two reports of progress, and the most in a window of a stored population.
const LONGEST_RUN: u64 = 1 << 16;
/// The statistics of one window of a stored population.
const WINDOW_BYTES: u64 = 1 << 20;
/// A population smaller than this is stored, so that its results come out as the run goes.
const SMALL_POPULATION_BYTES: u128 = 256 << 10;

fn is_detached(population: &Population) -> bool {
    population.roster.plan.pace == Pace::Detached && population.roster.objects() > 0
}

fn bytes_an_iteration(summary: &Summary, populations: &[Population]) -> u64 {
    let rows: usize =
        populations.iter().filter(|it| is_detached(it)).map(|it| summary.rows_of(it.roster.ty).len()).sum();
    (rows * size_of::<Moments>()) as u64
}

/// Streaming keeps every iteration's statistics in place of the objects. Whichever is smaller wins.
pub fn choose_streamed(world: &World, summary: &Summary, populations: &mut [Population]) {
    let can_stream = |population: &Population| is_detached(population) && population.roster.plan.constructs_freely;
    let objects: u128 =
        populations.iter().filter(|it| can_stream(it)).map(|it| it.store.shape.bytes_for(it.roster.objects())).sum();
    let (schedule, copies) = (world.run.schedule, 1 + world.run.threads * (1 + WAITING_TASKS));
    let statistics = u128::from(schedule.due_by(schedule.iterations))
        * u128::from(bytes_an_iteration(summary, populations))
        * copies as u128;
    if objects > statistics.max(SMALL_POPULATION_BYTES) {
        populations.iter_mut().for_each(|population| population.is_streamed = can_stream(population));
    }
}

/// The iterations after `done`, up to and including `end`.
pub struct Window<'a> {
    schedule: Schedule,
    summary: Option<&'a Summary>,
    pub done: u64,
    pub end: u64,
    /// The iteration of the earliest fault so far. No block need go past it.
    limit: AtomicU64,
}

/// What some blocks gave in a window.
#[derive(Default)]
struct Part {
    /// A type's records for each iteration that is due.
    records: Vec<Moments>,
    mishap: Option<Mishap>,
}

impl<'a> Window<'a> {
    pub fn after(done: u64, schedule: Schedule, summary: Option<&'a Summary>, populations: &[Population]) -> Self {
        let rows = summary.map_or(1, |summary| (WINDOW_BYTES / bytes_an_iteration(summary, populations).max(1)).max(1));
        let stored_end = schedule.due(schedule.due_by(done) + rows).min(done + LONGEST_RUN);
        let end =
            if populations.iter().any(|population| population.is_streamed) { schedule.iterations } else { stored_end };
        Window { schedule, summary, done, end, limit: AtomicU64::new(end) }
    }

    /// The number of the due iterations in the window that come no later than this one.
    pub fn rows_through(&self, iteration: u64) -> usize {
        (self.schedule.due_by(iteration) - self.schedule.due_by(self.done)) as usize
    }

    /// Gives each type's records, which are whole for the iterations before any mishap.
    pub fn run(
        &self,
        world: &World,
        populations: &mut [Population],
        mishap: &mut Option<Mishap>,
        report: &(impl Fn(u64) + Sync),
    ) -> Result<Vec<Vec<Moments>>, Failure> {
        mishap.iter().for_each(|mishap| self.limit.store(mishap.iteration, Relaxed));
        let records = populations.iter_mut().map(|population| {
            let part =
                if is_detached(population) { self.run_type(world, population, report)? } else { Part::default() };
            part.mishap.into_iter().for_each(|own| own.record(mishap));
            Ok(part.records)
        });
        records.collect()
    }

    fn run_type<'w>(
        &self,
        world: &World<'w>,
        population: &mut Population,
        report: &(impl Fn(u64) + Sync),
    ) -> Result<Part, Failure> {
        let (roster, Store { shape, blocks }) = (&population.roster, &mut population.store);
        let (objects, shape) = (roster.objects() as usize, &*shape);
        let (block_count, span) = (objects.div_ceil(BLOCK_ROWS), span_blocks(objects as u64));
        let width = self.summary.map_or(0, |summary| summary.rows_of(roster.ty).len());
        let blank = || Part { records: vec![Moments::default(); width * self.rows_through(self.end)], mishap: None };
        let mut stored = blocks.chunks_mut(span);
        let spans = (0..block_count).step_by(span).map(|first| (first..block_count.min(first + span), stored.next()));
        let run_span = |worker: &mut Loan<'_, 'w>,
                        (indices, mut stored): (std::ops::Range<usize>, Option<&mut [Block]>)| {
            let mut runner = BlockRunner { window: self, world, roster, shape, worker, part: blank(), report };
            for (position, index) in indices.enumerate() {
                match &mut stored {
                    Some(blocks) => runner.stored(index, &mut blocks[position]),
                    None => runner.streamed(index, (objects - index * BLOCK_ROWS).min(BLOCK_ROWS))?,
                }
            }
            Ok::<_, Failure>(runner.part)
        };
        let mut total = blank();
        roster
            .grain
            .run(world.run.threads, block_count, |threads| {
                in_order(
                    threads,
                    spans,
                    || world.borrow_worker(),
                    run_span,
                    |part| {
                        let part = part.map_err(Some)?;
                        self.summary
                            .into_iter()
                            .for_each(|summary| summary.merge(roster.ty, &mut total.records, &part.records));
                        part.mishap.into_iter().for_each(|mishap| mishap.record(&mut total.mishap));
                        // Nothing after a fault in the first possible iteration can come before it.
                        let earliest = if population.is_streamed { 0 } else { self.done + 1 };
                        if total.mishap.as_ref().is_some_and(|mishap| mishap.iteration == earliest) {
                            Err(None)
                        } else {
                            Ok(())
                        }
                    },
                )
            })
            .or_else(|stop: Option<Failure>| stop.map_or(Ok(()), Err))?;
        Ok(total)
    }
}

struct BlockRunner<'r, 'a, F> {
    window: &'r Window<'r>,
    world: &'r World<'a>,
    roster: &'r Roster<'r>,
    shape: &'r Shape,
    worker: &'r mut Worker<'a>,
    part: Part,
    report: &'r F,
}

impl<F: Fn(u64)> BlockRunner<'_, '_, F> {
    fn stored(&mut self, index: usize, block: &mut Block) {
        self.roster.prepare_keys(self.worker, &mut Piece::whole(index, block));
        self.advance(index, block);
    }

    fn streamed(&mut self, index: usize, rows: usize) -> Result<(), Failure> {
        let bytes = self.shape.bytes_for(rows as u64);
        let block =
            memory::has_room(bytes * self.world.run.threads as u128).then(|| self.shape.new_block(rows)).flatten();
        let mut block = block.ok_or_else(|| memory::shortage(&self.shape.describe(rows as u64), bytes))?;
        match self.roster.construct(self.world, self.worker, self.shape, Piece::whole(index, &mut block)) {
            Ok(()) => self.advance(index, &mut block),
            Err(mishap) => self.note(mishap),
        }
        Ok(())
    }

    fn note(&mut self, mishap: Mishap) {
        self.window.limit.fetch_min(mishap.iteration, Relaxed);
        mishap.record(&mut self.part.mishap);
    }

    fn advance(&mut self, index: usize, block: &mut Block) {
        let (window, schedule, objects) = (self.window, self.window.schedule, block.rows as u64);
        let width = window.summary.map_or(0, |summary| summary.rows_of(self.roster.ty).len());
        let mut tile = Tile::new(self.world, self.roster, self.shape, self.worker, Piece::whole(index, block));
        let (mut done, mut reported) = (window.done, window.done);
        let mut written = schedule.due_by(done);
        while done < window.limit.load(Relaxed) {
            done += 1;
            if let Err(mishap) = tile.step(done) {
                return self.note(mishap);
            }
            if let Some(summary) = window.summary
                && done == schedule.due(written + 1)
            {
                let records = &mut self.part.records[(window.rows_through(done) - 1) * width..][..width];
                summary.add_block(self.roster.ty, self.shape, tile.watched(), records);
                written += 1;
            }
            if done - reported >= LONGEST_RUN {
                (self.report)(objects * (done - std::mem::replace(&mut reported, done)));
            }
        }
        tile.finish();
        (self.report)(objects * (done - reported));
    }
}
