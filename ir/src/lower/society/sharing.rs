//! A turn that threads share: what is made ready before it, and what is settled after.

use super::conflicts::{Reach, SharedTurn};
use super::storage::RowBuffer;
use crate::lower::code::Code;
use crate::lower::{Unit, ir_type};
use crate::rows::Housing;
use crate::schedule::SocietyRows;
use crate::{FunctionId, Op, Type, Value};
use simc_abi::{Pace, Service, Slot, frame};
use simc_front::tree::effects::Effects;
use simc_front::tree::{self, Among, Turns, TypeId};
use std::collections::{BTreeMap, BTreeSet};

impl<'a> Unit<'a> {
    /// Makes the step that threads run. Gives the function that makes its held changes, if it has any.
    pub(super) fn share(
        &mut self,
        ty: TypeId,
        iterate: tree::FunctionId,
        reach: &Reach<'a>,
        housing: Housing,
    ) -> Option<FunctionId> {
        let turn = self.society.turn(ty);
        let SharedTurn { may_scatter, next_place, life, .. } = *turn;
        let lanes_make_assumptions = may_scatter || !turn.headcounts.is_empty();
        self.step(ty, iterate, Pace::InStep, turn.log.is_some() || !turn.tallied_places.is_empty());
        let [alive, keys] = ["ALIVE", "KEYS"].map(|name| self.society.part(ty, name));
        let (lister, fetcher) = (self.lister(ty, iterate, reach), self.fetcher(ty, reach));
        self.module.steps.last_mut()?.rows = Some(SocietyRows {
            housing,
            alive,
            keys,
            next_place,
            life,
            lister,
            fetcher,
            may_scatter,
            lanes_make_assumptions,
        });
        self.lower_callees();
        self.maker_of_changes(ty)
    }
}

impl<'a> Code<'_, 'a> {
    pub(super) fn take_shared_turn(
        &mut self,
        ty: TypeId,
        rows: [Value; 2],
        maker: Option<FunctionId>,
        reach: &Reach<'a>,
    ) {
        self.prepare_for_threads(reach.acting());
        self.fill_headcounts(ty);
        let turn = self.unit.society.turn(ty);
        let coordinates = self.unit.program.types[ty].site.into_iter().flat_map(|site| site.coordinates);
        let places: Vec<_> = coordinates.zip(turn.next_place.into_iter().flatten().map(|next| next.slot)).collect();
        let copies = turn.copies.clone().into_iter().chain(places.iter().copied());
        let copies: Vec<_> = copies.map(|(id, copy)| (self.unit.member_buffer(id), copy)).collect();
        for &(RowBuffer { width, .. }, copy) in &copies {
            let column = [self.slot(copy), self.b.int(width as i64)];
            self.on_type("apart_fit_column", ty, &column);
        }
        self.copy_columns("copy", ty, &copies);

        self.name_rows(ty, rows);
        let faulty_row = self.serve(Service::Share, ty.as_u32(), Type::Int);
        let has_faulted = self.b.load_frame(frame::ANSWER_FAILED, Type::Bool);
        if self.unit.society.turn(ty).life.is_some() {
            self.on_type("apart_count_dead", ty, &rows);
        }
        let arrivals = places.into_iter().map(|(id, next)| {
            let present = self.unit.member_buffer(id);
            (RowBuffer { slot: next, ..present }, present.slot)
        });
        self.copy_columns("move", ty, &Vec::from_iter(arrivals));
        self.let_index_lapse_for_moves(ty, reach);
        self.drop_headcounts(ty);
        // In a plain type, what earlier objects held would have happened first.
        let is_plain = self.unit.program.types[ty].turns != Turns::Simultaneous;
        let make_changes = |code: &mut Self| maker.into_iter().for_each(|maker| code.b.effect(Op::Call(maker), &[]));
        if is_plain {
            make_changes(self);
        }
        self.b.begin_when(has_faulted);
        self.name_actor(ty, faulty_row);
        self.serve(Service::Raise, 0, Type::Int);
        self.b.end();
        if !is_plain {
            make_changes(self);
        }
    }

    pub(super) fn let_index_lapse_for_moves(&mut self, ty: TypeId, reach: &Reach<'a>) {
        if reach.moves().is_some() && self.unit.society.indexed.contains(&ty) {
            self.on_type("let_index_lapse", ty, &[]);
        }
    }

    /// Each with the slot that it goes to.
    fn copy_columns(&mut self, verb: &str, ty: TypeId, columns: &[(RowBuffer, Slot)]) {
        if columns.is_empty() {
            return;
        }
        self.chore_by_pieces(verb, ty, |code, piece| {
            for &(from, to) in columns {
                let ([from, size, width], to) = (code.column_shape(from), code.slot(to));
                code.on_type("apart_copy_piece", ty, &[from, size, width, to, piece]);
            }
        });
    }

    /// Tells the runtime what to share: the rows, or else positions in the order of the bins.
    fn name_rows(&mut self, ty: TypeId, [mut from, mut to]: [Value; 2]) {
        let mut is_scattered = self.b.bool(false);
        if self.unit.society.turn(ty).may_scatter {
            let is_allowed = self.b.load_frame(frame::MAY_SCATTER, Type::Bool);
            is_scattered = self.on_type("scatter", ty, &[is_allowed]);
            let (zero, living) = (self.b.int(0), self.on_type("living", ty, &[]));
            (from, to) =
                (self.b.op(Op::Select, [is_scattered, zero, from]), self.b.op(Op::Select, [is_scattered, living, to]));
        }
        let flags = [(frame::IS_SCATTERED, is_scattered), (frame::SUITS_LANES, self.suits_lanes(ty, is_scattered))];
        for (word, value) in [(frame::FROM, from), (frame::TO, to)].into_iter().chain(flags) {
            let value = self.b.as_word(value);
            self.b.store_frame(word, value);
        }
    }

    /// Lanes cannot make a list each. So they need the objects to be scattered, and the counts to be in tables.
    fn suits_lanes(&mut self, ty: TypeId, is_scattered: Value) -> Value {
        let have_tables = self.are_all_counted(ty);
        if self.unit.society.turn(ty).may_scatter {
            self.b.op(Op::And, [have_tables, is_scattered])
        } else {
            have_tables
        }
    }

    /// Freezes the index of each type that the turn looks for, and leaves where it is while its objects act.
    pub(super) fn freeze_indexes(&mut self, reach: &Reach<'a>, is_shared: bool, seekers: Value) {
        let mut selections: Vec<_> = reach.acting().flat_map(|effects| &effects.selections).collect();
        selections.sort_by_key(|selection| self.unit.society.headcount_tables.contains_key(&selection.subject));
        let mut sought = BTreeMap::new();
        for selection in selections {
            if let Among::Near(near) = &selection.among {
                sought.entry(selection.over).or_insert((selection, &**near));
            }
        }
        for (ty, (selection, near)) in sought.into_iter().filter(|&(ty, _)| is_shared || !reach.disturbs(ty)) {
            let Some(radius) = self.known_radius(near) else { continue };
            self.unless_counted(selection, |code| code.freeze(ty, radius, seekers));
        }
    }

    fn freeze(&mut self, ty: TypeId, radius: Value, seekers: Value) {
        let is_on_grid = self.site(ty).space.is_grid;
        let is_grid = self.b.bool(is_on_grid);
        let has_begun = self.on_type("apart_begin_freezing", ty, &[is_grid, radius, seekers]);
        self.b.begin_when(has_begun);
        self.chore_by_pieces("find the cells of", ty, |code, piece| {
            let is_grid = code.b.bool(is_on_grid);
            code.on_type("find_cells", ty, &[is_grid, piece]);
        });
        self.on_type("apart_order_by_cells", ty, &[]);
        if is_on_grid {
            self.on_type("apart_look_for_lattice", ty, &[]);
        } else {
            self.chore_by_pieces("sort the places of", ty, |code, piece| _ = code.on_type("sort_places", ty, &[piece]));
        }
        self.b.end();
    }

    /// Builds all that this code would otherwise build when it needed it, which threads may not.
    pub(super) fn prepare_for_threads<'e>(&mut self, reached: impl Iterator<Item = &'e Effects<'a>>)
    where
        'a: 'e,
    {
        let mut sets = BTreeSet::new();
        for effects in reached {
            sets.extend(
                effects.uses.iter().map(|&(id, _)| id).filter(|id| self.unit.society.set_slots.contains_key(id)),
            );
            for selection in &effects.selections {
                match &selection.among {
                    Among::Near(near) => {
                        self.unless_counted(selection, |code| code.expect_radius(selection.over, near))
                    }
                    Among::All => _ = self.on_type("apart_take_census", selection.over, &[]),
                    Among::Set(_) => {}
                }
            }
        }
        sets.into_iter().for_each(|id| self.settle_sets(id));
    }

    fn expect_radius(&mut self, ty: TypeId, near: &'a tree::Near) {
        let is_grid = self.b.bool(near.site.space.is_grid);
        match self.known_radius(near) {
            Some(radius) => self.on_type("expect_radius", ty, &[is_grid, radius]),
            None => self.on_type("apart_expect_any_radius", ty, &[is_grid]),
        };
    }

    /// As a float, if it is a constant or a global.
    pub(super) fn known_radius(&mut self, near: &'a tree::Near) -> Option<Value> {
        let radius = match near.radius.constant(&self.unit.constants) {
            Some(bits) => self.b.function.constant(ir_type(near.radius.ty), bits),
            None => self.read_scalar(self.unit.global_scalar(&near.radius)?),
        };
        Some(if near.site.space.is_grid { self.b.op(Op::IntToFloat, [radius]) } else { radius })
    }
}
