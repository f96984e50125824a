//! Types that nothing else depends on. Each block runs through a window of iterations while it is in cache, and its
//! statistics are taken from the tiles that the kernel fills.

use super::context::Context;
use super::population::{Mishap, Piece, Population, Roster};
use super::world::{Loan, World};
use crate::statistics::{Moments, Summary};
use crate::store::{Block, Shape, Store, Values, span_blocks};
use crate::system::memory;
use crate::system::workers::{WAITING_TASKS, in_order};
use crate::{Failure, Schedule};
use simc_abi::{BLOCK_ROWS, Pace, TILE_STRIDE, frame};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// All of a block's tiles should fit in the second-level cache.
const TILE_BYTES: usize = 256 << 10;
const FEWEST_TILE_ROWS: usize = 8;
/// Between two looks at the progress bar and at other blocks' faults.
const LONGEST_CALL: u64 = 1 << 16;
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
        let stored_end = schedule.due(schedule.due_by(done) + rows).min(done + LONGEST_CALL);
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

    fn run_type(
        &self,
        world: &World,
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
        let run_span = |context: &mut Loan, (indices, mut stored): (std::ops::Range<usize>, Option<&mut [Block]>)| {
            let mut runner = BlockRunner { window: self, world, roster, shape, context, part: blank(), report };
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
                    || world.borrow_context(),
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

struct BlockRunner<'r, 'a, 'c, F> {
    window: &'r Window<'r>,
    world: &'r World<'a>,
    roster: &'r Roster<'r>,
    shape: &'r Shape,
    context: &'r mut Context<'c>,
    part: Part,
    report: &'r F,
}

impl<F: Fn(u64)> BlockRunner<'_, '_, '_, F> {
    fn stored(&mut self, index: usize, block: &mut Block) {
        self.roster.prepare_keys(self.context, &mut Piece::whole(index, block));
        self.advance(index, block);
    }

    fn streamed(&mut self, index: usize, rows: usize) -> Result<(), Failure> {
        let bytes = self.shape.bytes_for(rows as u64);
        let block =
            memory::has_room(bytes * self.world.run.threads as u128).then(|| self.shape.new_block(rows)).flatten();
        let mut block = block.ok_or_else(|| memory::shortage(&self.shape.describe(rows as u64), bytes))?;
        match self.roster.construct(self.world, self.context, self.shape, Piece::whole(index, &mut block)) {
            Ok(()) => self.advance(index, &mut block),
            Err(mishap) => self.note(mishap),
        }
        Ok(())
    }

    fn note(&mut self, mishap: Mishap) {
        self.window.limit.fetch_min(mishap.iteration, Relaxed);
        mishap.record(&mut self.part.mishap);
    }

    /// Gives the number of rows in a tile, and the word at which each begins.
    fn bind_tiles(&mut self) -> (usize, Vec<usize>) {
        let row_words = |&column: &usize| TILE_STRIDE * self.shape.element(column).bytes() / 8;
        let all_row_words: usize = self.shape.watched.iter().map(row_words).sum();
        let wanted = if self.window.summary.is_some() { self.window.rows_through(self.window.end) } else { 1 };
        let rows = (TILE_BYTES / (8 * all_row_words).max(1)).max(FEWEST_TILE_ROWS).min(wanted + 1);
        if self.context.tiles.len() < rows * all_row_words {
            self.context.tiles = vec![0; rows * all_row_words];
        }
        let starts = self
            .shape
            .watched
            .iter()
            .scan(0, |next, column| Some(std::mem::replace(next, *next + rows * row_words(column))));
        let starts: Vec<_> = starts.collect();
        self.roster
            .plan
            .watched
            .iter()
            .zip(&starts)
            .for_each(|(watched, &start)| self.context.bind_tile(watched.tile_slot, start));
        (rows, starts)
    }

    fn advance(&mut self, index: usize, block: &mut Block) {
        let (window, schedule) = (self.window, self.window.schedule);
        let (tile_rows, tiles) = self.bind_tiles();
        let mut done = window.done;
        while let limit = window.limit.load(Relaxed)
            && done < limit
        {
            let last = schedule.due(schedule.due_by(done) + tile_rows as u64).min(limit).min(done + LONGEST_CALL);
            let whole = self.call(index, block, done, last);
            self.summarise(&tiles, block.rows, window.rows_through(done)..window.rows_through(whole));
            (self.report)(block.rows as u64 * (last - done));
            done = last;
        }
    }

    /// Runs every row through the iterations after `done`, and gives the last that all came through.
    fn call(&mut self, index: usize, block: &mut Block, done: u64, mut last: u64) -> u64 {
        let (schedule, mut rows) = (self.window.schedule, 0..block.rows);
        while let Some(advance) = self.roster.plan.advance.filter(|_| done < last && !rows.is_empty()) {
            (self.context[frame::FIRST_ITERATION], self.context[frame::LAST_ITERATION]) = (done + 1, last);
            self.context[frame::FIRST_DUE] = schedule.due(schedule.due_by(done) + 1).min(last);
            self.context[frame::EVERY] = schedule.every;
            let Err(fault) =
                self.roster.run(self.context, advance, self.shape, Piece { index, block, rows: rows.clone() })
            else {
                break;
            };
            // The rows after the fault still count in the iterations before it, and may have an earlier one.
            let iteration = self.context[frame::ITERATION];
            (last, rows.start) = (iteration - 1, self.context[frame::NEXT_ROW] as usize);
            self.note(self.roster.mishap(self.world, self.context, fault, iteration));
        }
        last
    }

    fn summarise(&mut self, tiles: &[usize], objects: usize, window_rows: std::ops::Range<usize>) {
        let Some(summary) = self.window.summary else { return };
        let width = summary.rows_of(self.roster.ty).len();
        for (variable, (&start, &column)) in tiles.iter().zip(&self.shape.watched).enumerate() {
            let element = self.shape.element(column);
            let tile: &[u8] = bytemuck::cast_slice(&self.context.tiles[start..]);
            for (values, row) in tile.chunks(TILE_STRIDE * element.bytes()).zip(window_rows.clone()) {
                let records = &mut self.part.records[row * width..][..width];
                summary.add_values(self.roster.ty, variable, Values::new(element, values, objects), records);
            }
        }
    }
}
