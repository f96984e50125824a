//! A block of a detached type while it runs through many iterations: time outside, objects inside.
//!
//! Its objects' fields are copied to the worker's sheet, beside what its `Preparation` works out for each.

use super::context::{Context, OWN_ROWS};
use super::population::{Mishap, Piece, Roster};
use super::sheet::Source;
use super::world::{Worker, World};
use crate::store::{Block, Shape};
use simc_abi::{Entry, frame};

pub struct Tile<'t, 'a> {
    world: &'t World<'a>,
    roster: &'t Roster<'t>,
    shape: &'t Shape,
    worker: &'t mut Worker<'a>,
    piece: Piece<'t>,
    /// If a check that was made ahead has failed, the objects stay in their block and advance by this.
    unprepared: Option<Entry>,
}

impl<'t, 'a> Tile<'t, 'a> {
    /// The piece is a whole block, whose keys have been prepared.
    pub fn new(
        world: &'t World<'a>,
        roster: &'t Roster,
        shape: &'t Shape,
        worker: &'t mut Worker<'a>,
        piece: Piece<'t>,
    ) -> Self {
        let Worker { context, keys, tile: sheet, .. } = worker;
        sheet.make_room(&roster.fields);
        for (index, field) in roster.fields.iter().enumerate() {
            let values: &[u8] = match field.source {
                Source::Row => bytemuck::cast_slice(&OWN_ROWS),
                Source::Key => bytemuck::cast_slice(piece.keys(keys)),
                Source::Member { column, .. } => shape.column(column, piece.block),
                Source::Prepared => continue,
            };
            sheet.column_mut(index)[..values.len()].copy_from_slice(values);
        }
        context.lend_block_mut(roster.plan, shape, piece.block);
        sheet.lend(&roster.fields, context);
        context.select(piece.index, piece.rows.clone());
        let mut unprepared = None;
        if let Some(preparation) = &roster.plan.preparation {
            context.call_faultless(preparation.entry);
            unprepared = preparation.unprepared.filter(|_| context.marked().next().is_some());
        }
        if unprepared.is_some() {
            context.lend_block_mut(roster.plan, shape, piece.block);
        }
        Tile { world, roster, shape, worker, piece, unprepared }
    }

    pub fn context(&mut self) -> &mut Context<'a> {
        &mut self.worker.context
    }

    pub fn step(&mut self, iteration: u64) -> Result<(), Mishap> {
        let (Some(advance), context) = (self.unprepared.or(self.roster.plan.advance), &mut self.worker.context) else {
            return Ok(());
        };
        context[frame::ITERATION] = iteration;
        let stepped = context.call(advance);
        stepped.map_err(|fault| {
            self.roster.mishap(self.world, fault, self.piece.index, context.fault_position(), iteration)
        })
    }

    /// Brings the block's watched members up to date, and gives it.
    pub fn watched(&mut self) -> &Block {
        let shape = self.shape;
        self.write_back(|column| shape.watched.contains(&column));
        self.piece.block
    }

    pub fn finish(mut self) {
        self.write_back(|_| true);
    }

    fn write_back(&mut self, is_wanted: impl Fn(usize) -> bool) {
        for (index, field) in self.roster.fields.iter().enumerate() {
            if let Source::Member { column, changes: true } = field.source
                && is_wanted(column)
                && self.unprepared.is_none()
            {
                let values = self.shape.column_mut(column, self.piece.block);
                values.copy_from_slice(&self.worker.tile.column(index)[..values.len()]);
            }
        }
    }
}
