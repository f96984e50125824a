//! Some objects of one block while they take their steps.
//!
//! A tile of a detached type runs through many iterations. Its objects' fields are copied to the worker's sheet, beside
//! what its `Preparation` works out for each, and those that come to rest go back to the block. The others then close
//! ranks, so that their positions are no longer their rows.

use super::context::{Context, OWN_ROWS};
use super::population::{Mishap, Piece, Roster};
use super::queue::Queue;
use super::sheet::{Field, Sheet, Source, copy_elements};
use super::tallies::{Logs, Page, Setback};
use super::traffic::Traffic;
use super::world::{Worker, World};
use crate::store::{Block, Shape};
use simc_abi::{Entry, frame, slot};
use std::ops::Range;

/// In iterations, between two tests for rest.
const FIRST_INTERVAL: u64 = 4;
const LONGEST_INTERVAL: u64 = 256;

pub struct Tile<'t, 'a> {
    world: &'t World<'a>,
    roster: &'t Roster<'t>,
    pub context: &'t mut Context<'a>,
    queue: &'t mut Queue,
    traffic: &'t mut Traffic,
    logs: &'t mut Logs,
    /// As `Logs::enter` needs them. Empty unless the type keeps logs.
    ranks: Vec<(usize, usize)>,
    columns: Columns<'t>,
    /// Of the block.
    index: usize,
    /// Of the objects that still take steps.
    positions: Range<usize>,
    advance: Option<Entry>,
    /// Between the last test for rest and the next, and how much of that is left.
    interval: u64,
    steps_until_test: u64,
}

/// Where a tile's fields are.
pub struct Columns<'t> {
    fields: &'t [Field],
    plan: &'t simc_abi::TypePlan,
    shape: &'t Shape,
    block: &'t mut Block,
    /// Unless the block keeps its own.
    keys: &'t [u64],
    sheet: &'t mut Sheet,
    is_on_sheet: bool,
}

impl Columns<'_> {
    pub fn rows(&self) -> &[u64] {
        if self.is_on_sheet { self.sheet.rows() } else { &OWN_ROWS }
    }

    /// Empty for a prepared field that is not there.
    pub fn get(&self, field: usize) -> &[u8] {
        if self.is_on_sheet {
            self.sheet.column(field)
        } else {
            in_block(self.fields[field], self.shape, self.block, self.keys)
        }
    }

    /// Absent unless steps change the field.
    pub fn changing(&mut self, field: usize) -> Option<&mut [u8]> {
        let Source::Member { column, changes: true } = self.fields[field].source else { return None };
        Some(if self.is_on_sheet { self.sheet.column_mut(field) } else { self.shape.column_mut(column, self.block) })
    }

    /// Has kernels use these.
    pub fn lend(&mut self, context: &mut Context) {
        context.lend(slot::KEYS, keys(self.block, self.keys));
        context.lend_block_mut(self.plan, self.shape, self.block);
        if self.is_on_sheet {
            self.sheet.lend(self.fields, context);
        }
    }

    fn copy_to_sheet(&mut self) {
        self.sheet.make_room(self.fields);
        for (index, &field) in self.fields.iter().enumerate() {
            let values = in_block(field, self.shape, self.block, self.keys);
            self.sheet.column_mut(index)[..values.len()].copy_from_slice(values);
        }
        self.is_on_sheet = true;
    }

    /// Brings some of the block's columns up to date. `positions` is absent if each object is still at its row.
    fn write_back(
        &mut self,
        positions: Option<impl Iterator<Item = usize> + Clone>,
        is_wanted: impl Fn(usize) -> bool,
    ) {
        for (index, field) in self.fields.iter().enumerate().filter(|_| self.is_on_sheet) {
            let Source::Member { column, changes: true } = field.source else { continue };
            let (from, to, rows) =
                (self.sheet.column(index), self.shape.column_mut(column, self.block), self.sheet.rows());
            match positions.clone() {
                _ if !is_wanted(column) => {}
                None => to.copy_from_slice(&from[..to.len()]),
                Some(positions) => copy_elements(field.element, from, to, positions.map(|at| (at, rows[at] as usize))),
            }
        }
    }
}

fn keys<'k>(block: &'k Block, workers_keys: &'k [u64]) -> &'k [u64] {
    if block.keys.is_empty() { workers_keys } else { &block.keys }
}

fn in_block<'b>(field: Field, shape: &Shape, block: &'b Block, workers_keys: &'b [u64]) -> &'b [u8] {
    match field.source {
        Source::Row => bytemuck::cast_slice(&OWN_ROWS),
        Source::Key => bytemuck::cast_slice(keys(block, workers_keys)),
        Source::Member { column, .. } => shape.column(column, block),
        Source::Prepared => &[],
    }
}

impl<'t, 'a> Tile<'t, 'a> {
    /// The objects stay in their block. Their keys must have been prepared.
    pub fn in_block(
        world: &'t World<'a>,
        roster: &'t Roster,
        shape: &'t Shape,
        worker: &'t mut Worker<'a>,
        piece: Piece<'t>,
    ) -> Self {
        let (Worker { context, keys, sheet, queue, logs, traffic }, Piece { index, block, rows }) = (worker, piece);
        let mut columns =
            Columns { fields: &roster.fields, plan: roster.plan, shape, block, keys, sheet, is_on_sheet: false };
        columns.lend(context);
        let mut ranks = Vec::new();
        if roster.keeps_logs() {
            logs.lend(world, context);
            ranks = roster.ranks_in(index, rows.clone());
        }
        Tile {
            world,
            roster,
            context,
            queue,
            logs,
            ranks,
            traffic: &mut traffic[roster.ty],
            columns,
            index,
            positions: rows,
            advance: roster.advance,
            interval: FIRST_INTERVAL,
            steps_until_test: FIRST_INTERVAL,
        }
    }

    /// For a whole block of a detached type. If a check that is made ahead fails, the objects stay where they are.
    pub fn take_out(&mut self, is_first_window: bool) {
        self.columns.copy_to_sheet();
        self.columns.lend(self.context);
        if !is_first_window {
            self.steps_until_test = 0;
        }
        let Some(preparation) = &self.roster.plan.preparation else { return };
        self.context.select(self.index, self.positions.clone());
        self.context.call_faultless(preparation.entry);
        if preparation.unprepared.is_some() && !self.queue.take_marked(self.context).is_empty() {
            (self.advance, self.columns.is_on_sheet) = (preparation.unprepared, false);
            self.columns.lend(self.context);
        }
    }

    pub fn is_at_rest(&self) -> bool {
        self.positions.is_empty()
    }

    pub fn step(&mut self, iteration: u64) -> Result<(), Mishap> {
        let Some(advance) = self.advance.filter(|_| !self.is_at_rest()) else { return Ok(()) };
        self.context[frame::ITERATION] = iteration;
        self.context.select(self.index, self.positions.clone());
        self.traffic.before_step(&self.roster.stepping.detours, self.context);
        let stepped = self.queue.run(advance, self.context, &self.roster.fields, &mut self.columns);
        self.traffic.after_step(&self.roster.stepping.detours, self.context);
        stepped.map_err(|(row, fault)| self.roster.mishap(self.world, fault, self.index, row, iteration))
    }

    /// To be called after each step. Gives the bytes that the page has grown by.
    pub fn enter_logs(&mut self, page: &mut Page) -> Result<usize, Setback> {
        if self.ranks.is_empty() { Ok(0) } else { self.logs.enter(self.world, &self.ranks, page) }
    }

    /// To be called before each step. Now and then it sends the objects that are at rest back to their block.
    pub fn drop_resting(&mut self, iteration: u64, steps_left: u64) {
        let Some(rest) = self.roster.stepping.rest.filter(|_| self.columns.is_on_sheet && !self.is_at_rest()) else {
            return;
        };
        if self.steps_until_test > 0 || steps_left < FIRST_INTERVAL {
            self.steps_until_test = self.steps_until_test.saturating_sub(1);
            return;
        }
        self.context[frame::ITERATION] = iteration;
        self.context.select(self.index, self.positions.clone());
        self.context.call_faultless(rest.test);
        let resting = self.queue.take_marked(self.context);
        self.columns.write_back(Some(resting.iter().map(|&position| usize::from(position))), |_| true);
        self.columns.sheet.remove(&self.roster.fields, resting, self.positions.end);

        // A test costs about half a step, and between two tests those that come to rest idle for half the interval.
        let steps_until_one_rests = self.interval * self.positions.end as u64 / (resting.len() as u64 + 1);
        self.interval = steps_until_one_rests.isqrt().clamp(2, LONGEST_INTERVAL.min(2 * self.interval));
        self.steps_until_test = self.interval - 1;
        self.positions.end -= resting.len();
    }

    /// Brings the block's watched members up to date, and gives it.
    pub fn watched(&mut self) -> &Block {
        let shape = self.columns.shape;
        self.write_back(|column| shape.watched.iter().any(|watched| watched.column as usize == column));
        self.columns.block
    }

    pub fn finish(mut self) {
        self.write_back(|_| true);
    }

    fn write_back(&mut self, is_wanted: impl Fn(usize) -> bool) {
        let has_moved = self.positions.end < self.columns.block.rows;
        self.columns.write_back(has_moved.then(|| self.positions.clone()), is_wanted);
    }
}
