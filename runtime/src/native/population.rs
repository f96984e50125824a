//! One type's objects: who they are, and running a kernel on some of them.

use super::context::RawFault;
use super::sheet::Field;
use super::world::{Loan, Worker, World};
use crate::Fault;
use crate::store::{Block, Shape, Store, capacity, span_blocks};
use crate::system::aligned::Words;
use crate::system::workers::{Grain, in_order};
use multiversion::multiversion;
use simc_abi::{BLOCK_ROWS, Entry, Group, Pace, Stepping, TypePlan, frame, slot, stream};
use std::ops::Range;

pub struct Population<'a> {
    pub roster: Roster<'a>,
    pub store: Store,
    /// Its objects are made, run and dropped a block at a time, and never stored.
    pub is_streamed: bool,
}

pub struct Roster<'a> {
    pub ty: usize,
    name: &'a str,
    pub plan: &'a TypePlan,
    pub stepping: &'a Stepping,
    /// The plan's, unless the type has tallies and runs in order all the same.
    pub pace: Pace,
    pub advance: Option<Entry>,
    /// What moves with an object that leaves its block.
    pub fields: Vec<Field>,
    cohorts: Vec<Cohort>,
    pub grain: Grain,
    pub keeps_keys: bool,
}

/// The objects of one `create` statement.
struct Cohort {
    ids: Range<u64>,
    key: u64,
    /// Of the statement among all the program's.
    position: usize,
    /// Of its stretch in creation order.
    rank: usize,
    group: Group,
}

/// A fault, with its rank in the order that the language defines.
#[derive(Clone)]
pub struct Mishap {
    pub iteration: u64,
    /// The `create` statement, then 0 for its count or the object's id plus one.
    pub rank: (usize, u64),
    pub fault: Box<Fault>,
}

impl Mishap {
    /// Keeps the earlier of two.
    pub fn record(self, first: &mut Option<Mishap>) {
        if first.as_ref().is_none_or(|first| (self.iteration, self.rank) < (first.iteration, first.rank)) {
            *first = Some(self);
        }
    }
}

impl<'a> Population<'a> {
    pub fn new(world: &World<'a>, ty: usize) -> Self {
        let (name, plan) = (&world.program.manifest.interface.types[ty].name, &world.plan.types[ty]);
        let stepping = &world.plan.schedules.steppings[ty];
        let fields = Field::all(plan, stepping);
        Population {
            roster: Roster {
                ty,
                name,
                plan,
                stepping,
                pace: plan.pace,
                advance: plan.advance,
                fields,
                cohorts: Vec::new(),
                grain: Grain::default(),
                keeps_keys: false,
            },
            store: world.new_store(ty),
            is_streamed: false,
        }
    }

    pub fn is_detached(&self) -> bool {
        self.roster.pace == Pace::Detached && self.roster.objects() > 0
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn fill_keys(keys: &mut [u64], group_key: u64, first_index: u64) {
    // `stream::fold` of each index, by stepping in place of multiplying.
    let mut next = group_key.wrapping_add(first_index.wrapping_mul(stream::DRAW_STEP));
    for key in keys {
        next = next.wrapping_add(stream::DRAW_STEP);
        *key = stream::mix(next);
    }
}

impl Roster<'_> {
    pub fn objects(&self) -> u64 {
        self.cohorts.last().map_or(0, |cohort| cohort.ids.end)
    }

    pub fn keeps_logs(&self) -> bool {
        self.stepping.in_order.is_some() && self.pace != Pace::InOrder
    }

    /// For each run of a block's rows that follow each other in creation order: its rank, and the row that ends it.
    pub fn ranks_in(&self, block: usize, rows: Range<usize>) -> Vec<(usize, usize)> {
        let mut ranks: Vec<(usize, usize)> = Vec::new();
        for (cohort, rows) in self.cohorts_in(block, rows) {
            ranks.pop_if(|(rank, _)| *rank == cohort.rank);
            ranks.push((cohort.rank, rows.end));
        }
        ranks
    }

    /// Gives the new objects' ids.
    pub fn enrol(&mut self, world: &World, position: usize, rank: usize, count: u64) -> Range<u64> {
        let key = stream::group_key(world.run.seed, world.run.replicate, self.name, self.cohorts.len() as u64);
        let ids = self.objects()..self.objects() + count;
        self.cohorts.push(Cohort { ids: ids.clone(), key, position, rank, group: world.plan.groups[position] });
        ids
    }

    /// The cohorts that have some of a block's rows, each with those rows.
    fn cohorts_in(&self, block: usize, rows: Range<usize>) -> impl Iterator<Item = (&Cohort, Range<usize>)> {
        let base = (block * BLOCK_ROWS) as u64;
        let (start, end) = (base + rows.start as u64, base + rows.end as u64);
        let from_first = &self.cohorts[self.cohorts.partition_point(|cohort| cohort.ids.end <= start)..];
        let shares =
            from_first.iter().take_while(move |cohort| cohort.ids.start < end).filter(|cohort| !cohort.ids.is_empty());
        shares.map(move |cohort| {
            (cohort, (cohort.ids.start.max(start) - base) as usize..(cohort.ids.end.min(end) - base) as usize)
        })
    }

    fn work_out_keys(&self, keys: &mut [u64], block: usize, rows: Range<usize>) {
        for (cohort, rows) in self.cohorts_in(block, rows) {
            let first_index = (block * BLOCK_ROWS + rows.start) as u64 - cohort.ids.start;
            fill_keys(&mut keys[rows], cohort.key, first_index);
        }
    }

    /// Puts the keys in the block or with the worker. A large population works its keys out afresh each time, which spares
    /// eight bytes an object.
    pub fn prepare_keys(&self, worker: &mut Worker, piece: &mut Piece) {
        if !self.plan.draws_when_iterating || !piece.block.keys.is_empty() {
            return;
        } else if !self.keeps_keys {
            return self.work_out_keys(&mut worker.keys, piece.index, piece.rows.clone());
        }
        piece.block.keys = Words::zeroed(capacity(piece.block.rows));
        self.work_out_keys(&mut piece.block.keys, piece.index, 0..piece.block.rows);
    }

    /// Leaves the rows' keys with the worker.
    pub fn construct(&self, world: &World, worker: &mut Worker, shape: &Shape, piece: Piece) -> Result<(), Mishap> {
        let (Piece { index, block, rows }, context) = (piece, &mut worker.context);
        self.work_out_keys(&mut worker.keys, index, rows.clone());
        context.lend(slot::KEYS, &worker.keys);
        context.lend_block_mut(self.plan, shape, block);
        for (cohort, rows) in self.cohorts_in(index, rows) {
            (context[frame::GROUP_ID], context[frame::DATA_ROW]) = (cohort.ids.start, cohort.group.data_row.into());
            context.select(index, rows);
            let made = context.call(cohort.group.construct);
            made.map_err(|fault| self.mishap(world, fault, index, context.fault_position(), 0))?;
        }
        Ok(())
    }

    #[cold]
    pub fn mishap(&self, world: &World, fault: RawFault, block: usize, row: usize, iteration: u64) -> Mishap {
        let id = (block * BLOCK_ROWS + row) as u64;
        let cohort = &self.cohorts[self.cohorts.partition_point(|cohort| cohort.ids.end <= id)];
        Mishap {
            iteration,
            rank: (cohort.position, id + 1),
            fault: world.describe(fault).in_object(self.name, id, iteration).into(),
        }
    }
}

/// Some rows of the block of the given index.
pub struct Piece<'b> {
    pub index: usize,
    pub block: &'b mut Block,
    pub rows: Range<usize>,
}

impl<'b> Piece<'b> {
    pub fn whole(index: usize, block: &'b mut Block) -> Self {
        Piece { index, rows: 0..block.rows, block }
    }
}

impl<'a> Population<'a> {
    /// Runs `work` on every block, on any threads. Each span of blocks gathers a result, which goes to `consume` in the
    /// blocks' order, up to the first failure.
    pub fn each_block<R: Default + Send, E: Send>(
        &mut self,
        world: &World<'a>,
        work: impl Fn(&Roster, &mut Worker<'a>, &Shape, Piece, &mut R) -> Result<(), E> + Sync,
        mut consume: impl FnMut(R) + Send,
    ) -> Result<(), E> {
        let (roster, Store { shape, blocks }) = (&self.roster, &mut self.store);
        let span = span_blocks(roster.objects());
        let run_span = |worker: &mut Loan<'_, 'a>, (number, blocks): (usize, &mut [Block])| {
            let mut result = R::default();
            for (index, block) in (number * span..).zip(blocks) {
                work(roster, worker, shape, Piece::whole(index, block), &mut result)?;
            }
            Ok(result)
        };
        roster.grain.run(world.run.threads, blocks.len(), |threads| {
            let spans = blocks.chunks_mut(span).enumerate();
            in_order(threads, spans, || world.borrow_worker(), run_span, |result| result.map(&mut consume))
        })
    }
}
