//! Runs the types that nothing else depends on through a window of iterations.
//!
//! A thread takes a span of blocks. It takes each block through the whole window while that is in cache, and adds the
//! block's statistics and tallies for each iteration to the span's [`Part`]. The parts are merged in the spans' order.
//!
//! Blocks thus meet their faults out of order. Each fault lowers a limit on the iterations that any block runs, and the
//! earliest in the language's order is kept.

use super::population::{Mishap, Piece, Population, Roster};
use super::stop::Stop;
use super::tallies::Page;
use super::tile::Tile;
use super::window::{LONGEST_RUN, Window};
use super::world::{Loan, Worker, World};
use crate::Failure;
use crate::statistics::Records;
use crate::store::{Block, Shape, Store, span_blocks};
use crate::system::memory;
use crate::system::workers::in_order;
use simc_abi::{BLOCK_ROWS, frame};
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// In bytes. Threads would wait for each other if they counted less at a time.
const SMALL_CHANGE: usize = 64 << 10;

/// Is told how many steps have been taken since it was last called.
pub type Progress<'a> = &'a (dyn Fn(u64) + Sync);

/// What some blocks of a type gave in a window. It is whole for the iterations before any mishap.
#[derive(Default)]
pub struct Part {
    /// For each iteration that is written, in a summary.
    pub records: VecDeque<Records>,
    /// For each iteration, if the type keeps logs.
    pub pages: Vec<Page>,
    mishap: Option<Mishap>,
}

/// Gives each type's part.
pub fn run(
    world: &World,
    window: &Window,
    populations: &mut [Population],
    mishap: &mut Option<Mishap>,
    progress: Progress,
) -> Result<Vec<Part>, Stop> {
    let earliest_fault = mishap.iter().map(|mishap| mishap.iteration).chain(window.outlook.last);
    let limit = AtomicU64::new(earliest_fault.fold(window.end, u64::min));
    let mut parts = Vec::new();
    for population in populations {
        let (is_detached, is_streamed) = (population.is_detached(), population.is_streamed);
        let (roster, Store { shape, blocks }) = (&population.roster, &mut population.store);
        let provisos_hold = is_detached && provisos_hold(world, window, roster, limit.load(Relaxed));
        let runner = Runner { world, window, roster, shape, limit: &limit, provisos_hold, progress };
        let mut part = if is_detached { runner.run(blocks, is_streamed)? } else { Part::default() };
        if let Some(own) = part.mishap.take() {
            own.record(mishap);
        }
        parts.push(part);
    }
    Ok(parts)
}

/// Whether all that the test for rest assumes is so in every iteration of the window.
fn provisos_hold(world: &World, window: &Window, roster: &Roster, last: u64) -> bool {
    let Some(provisos) = roster.stepping.rest.and_then(|rest| rest.provisos) else { return true };
    let context = &mut world.borrow_worker().context;
    let all_hold = (window.done + 1..=last).all(|iteration| {
        window.outlook.show(iteration, context);
        context[frame::ITERATION] = iteration;
        context.call_faultless(provisos);
        context[frame::RESULT] != 0
    });
    window.outlook.hide(world, context);
    all_hold
}

/// What the threads share while they run one type.
struct Runner<'r, 'a> {
    world: &'r World<'a>,
    window: &'r Window<'r>,
    roster: &'r Roster<'r>,
    shape: &'r Shape,
    /// No block need go past this iteration.
    limit: &'r AtomicU64,
    provisos_hold: bool,
    progress: Progress<'r>,
}

/// The blocks' indices, and the blocks unless they are streamed.
type Span<'b> = (Range<usize>, Option<&'b mut [Block]>);

/// Why later spans are not needed.
enum Halt {
    Stop(Stop),
    /// Nothing can come before a fault in the first possible iteration.
    EarliestFault,
}

impl<'a> Runner<'_, 'a> {
    fn run(&self, blocks: &mut [Block], is_streamed: bool) -> Result<Part, Stop> {
        let objects = self.roster.objects();
        let (block_count, span) = ((objects as usize).div_ceil(BLOCK_ROWS), span_blocks(objects));
        let mut stored = blocks.chunks_mut(span);
        let spans = (0..block_count).step_by(span).map(|first| (first..block_count.min(first + span), stored.next()));
        let first_iteration = if is_streamed { 0 } else { self.window.done + 1 };
        let mut total = self.blank_part();
        let merge = |part: Result<Part, Stop>| {
            self.merge(&mut total, part.map_err(Halt::Stop)?);
            let is_earliest = total.mishap.as_ref().is_some_and(|mishap| mishap.iteration == first_iteration);
            if is_earliest { Err(Halt::EarliestFault) } else { Ok(()) }
        };
        let outcome = self.roster.grain.run(self.world.run.threads, block_count, |threads| {
            let work = |worker: &mut Loan<'_, 'a>, span| self.run_span(worker, span);
            in_order(threads, spans, || self.world.borrow_worker(), work, merge)
        });
        match outcome {
            Err(Halt::Stop(stop)) => Err(stop),
            Ok(()) | Err(Halt::EarliestFault) => Ok(total),
        }
    }

    fn blank_part(&self) -> Part {
        let records = vec![Records::default(); self.window.summaries()].into();
        let pages = if self.roster.keeps_logs() { self.window.end - self.window.done } else { 0 };
        Part { records, pages: vec![Page::default(); pages as usize], mishap: None }
    }

    fn merge(&self, total: &mut Part, next: Part) {
        if let Some(summary) = self.window.summary {
            total
                .records
                .iter_mut()
                .zip(next.records)
                .for_each(|(total, next)| summary.merge(self.roster.ty, total, next));
        }
        for (page, next) in total.pages.iter_mut().zip(next.pages) {
            page.join(next);
        }
        if let Some(mishap) = next.mishap {
            mishap.record(&mut total.mishap);
        }
    }

    fn run_span(&self, worker: &mut Worker<'a>, (indices, mut stored): Span) -> Result<Part, Stop> {
        let mut part = self.blank_part();
        for (position, index) in indices.enumerate() {
            let outcome = if let Some(blocks) = &mut stored {
                let mut piece = Piece::whole(index, &mut blocks[position]);
                self.roster.prepare_keys(worker, &mut piece);
                self.advance(worker, piece, &mut part)
            } else {
                let mut block = self.new_block(index)?;
                let made = self.roster.construct(self.world, worker, self.shape, Piece::whole(index, &mut block));
                made.map_err(Stop::from).and_then(|()| self.advance(worker, Piece::whole(index, &mut block), &mut part))
            };
            self.window.outlook.hide(self.world, &mut worker.context);
            if let Err(stop) = outcome {
                self.limit.fetch_min(if let Stop::Mishap(mishap) = &stop { mishap.iteration } else { 0 }, Relaxed);
                stop.record(&mut part.mishap)?;
            }
        }
        Ok(part)
    }

    fn new_block(&self, index: usize) -> Result<Block, Failure> {
        let rows = (self.roster.objects() as usize - index * BLOCK_ROWS).min(BLOCK_ROWS);
        let bytes = self.shape.bytes_for(rows as u64);
        let has_room = memory::has_room(bytes * self.world.run.threads as u128);
        let block = has_room.then(|| self.shape.new_block(rows)).flatten();
        block.ok_or_else(|| memory::shortage(&self.shape.describe(rows as u64), bytes))
    }

    fn advance(&self, worker: &mut Worker<'a>, piece: Piece, part: &mut Part) -> Result<(), Stop> {
        let (window, objects) = (self.window, piece.block.rows as u64);
        let mut records = part.records.iter_mut();
        if let Some((summary, records)) =
            window.summary.filter(|_| window.has_initial()).and_then(|summary| Some((summary, records.next()?)))
        {
            summary.add_block(self.roster.ty, self.shape, piece.block, records);
        }
        let mut tile = Tile::in_block(self.world, self.roster, self.shape, worker, piece);
        tile.take_out(window.done == 0);
        tile.context[frame::PROVISOS_HOLD] = self.provisos_hold.into();
        let (mut done, mut reported) = (window.done, window.done);
        let rows_before = window.schedule.due_by(done);
        let (mut row, mut unpaid_bytes) = (0, 0);
        while done < self.limit.load(Relaxed) {
            let next_due = window.schedule.due(rows_before + row as u64 + 1);
            if tile.is_at_rest() {
                done = next_due.min(window.end);
            } else {
                done += 1;
                window.outlook.show(done, tile.context);
                tile.drop_resting(done, window.end - done);
                let stepped = tile.step(done);
                if let Some(page) = part.pages.get_mut((done - window.done - 1) as usize) {
                    unpaid_bytes += tile.enter_logs(page)?;
                }
                stepped?;
            }
            if let Some(summary) = window.summary
                && done == next_due
                && let Some(records) = records.next()
            {
                summary.add_block(self.roster.ty, self.shape, tile.watched(), records);
                row += 1;
            }
            if unpaid_bytes >= SMALL_CHANGE {
                window.allowance.spend(std::mem::take(&mut unpaid_bytes))?;
            }
            if done - reported >= LONGEST_RUN {
                (self.progress)(objects * (done - reported));
                reported = done;
            }
        }
        tile.finish();
        (self.progress)(objects * (done - reported));
        Ok(window.allowance.spend(unpaid_bytes)?)
    }
}
