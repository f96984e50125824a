//! A turn knows which objects come next, so it has the processor fetch what they will read. No result depends on this.

use super::conflicts::Reach;
use super::members::Owner;
use super::storage::RowBuffer;
use crate::lower::Unit;
use crate::lower::code::Code;
use crate::lower::layout::column_length;
use crate::{FunctionId, Op, Type, Value, cost};
use simc_abi::Element;
use simc_front::tree::{Among, Primitive, Selection, TypeId, VariableId};
use std::collections::BTreeSet;

impl<'a> Unit<'a> {
    /// What a function reads through references, it most likely reads of the objects that it selects.
    pub(super) fn survey_selections(&mut self) {
        for effects in self.analysis.functions.values().filter(|_| self.options.schedules) {
            for selection in &effects.selections {
                let read = effects.foreign_uses.iter().map(|&(id, _)| id);
                let members = read.filter(|&id| self.owner_of(id) == Some(selection.over)).collect();
                self.society.read_of_selected.insert(selection.subject, members);
            }
        }
    }

    /// For a shared turn. The function takes a row that will soon act.
    pub(super) fn fetcher(&mut self, ty: TypeId, reach: &Reach<'a>) -> FunctionId {
        let object = &self.program.types[ty];
        self.generate(format!("fetch for {}", object.name), object.span, |code| {
            let (row, turn) = (code.b.param(Type::Int), code.unit.society.turn(ty));
            if turn.may_scatter {
                let next = turn.next_place.into_iter().flatten().map(|it| RowBuffer {
                    slot: it.slot,
                    element: it.element,
                    width: 1,
                });
                let is_scattered = code.on_type("is_scattered", ty, &[]);
                code.b.begin_if(is_scattered, false);
                code.fetch_members(ty, reach, row);
                next.for_each(|buffer| code.fetch_row(buffer, row));
                // Its surroundings are those of the objects before it.
                code.b.end();
            }
            code.fetch_surroundings(ty, row);
        })
    }
}

impl<'a> Code<'_, 'a> {
    /// The members come first, since they tell where the sets and the surroundings are.
    pub(super) fn fetch_for_shuffled(&mut self, ty: TypeId, reach: &Reach<'a>, position: Value, count: Value) {
        let [sooner, later] = [1, 2].map(|stages| {
            let distance = self.b.int(stages * cost::OBJECTS_FETCHED_AHEAD);
            self.library("listed_ahead", &[position, distance, count])
        });
        self.fetch_members(ty, reach, later);
        if reach.moves().is_some() && self.unit.society.indexed.contains(&ty) {
            self.on_type("fetch_links", ty, &[later]);
        }
        if let Some(&pick) = self.unit.society.foreseen.get(&ty) {
            self.fetch_row(pick.picked, later);
            let picked = self.picked_by(pick, sooner);
            self.fetch_for_selected(pick.selection, picked);
        }
        self.fetch_sets("fetch_set", ty, reach, sooner);
        self.fetch_referents(ty, reach, sooner);
        self.fetch_lattice(ty, reach, sooner);
        self.fetch_surroundings(ty, sooner);
    }

    /// Each pass finds its addresses in what the one before has fetched.
    pub(super) fn fetch_for_sieved(&mut self, ty: TypeId, reach: &Reach<'a>, count: Value) {
        if !self.unit.options.schedules {
            return;
        }
        self.for_each_listed(count, |code, row| code.fetch_members(ty, reach, row));
        for stage in ["fetch_record", "fetch_set"] {
            self.for_each_listed(count, |code, row| code.fetch_sets(stage, ty, reach, row));
        }
    }

    pub(super) fn fetch_for_later_row(&mut self, ty: TypeId, row: Value) {
        if self.unit.society.surroundings.get(&ty).is_some_and(|it| !it.neighbours.is_empty()) {
            let distance = self.b.int(cost::OBJECTS_FETCHED_AHEAD);
            let later = self.on_type("row_ahead", ty, &[row, distance]);
            self.fetch_surroundings(ty, later);
        }
    }

    /// The reads that follow would otherwise wait for each other.
    pub(super) fn fetch_for_selected(&mut self, selection: &Selection, row: Value) {
        let members = self.unit.society.read_of_selected.get(&selection.subject).cloned().unwrap_or_default();
        for id in members.into_iter().take(cost::MOST_COLUMNS_FETCHED_FOR_SELECTED) {
            self.fetch_foreign(id, row);
        }
    }

    fn fetch_foreign(&mut self, id: VariableId, row: Value) {
        let member = self.member(id, Owner { row, is_foreign: true });
        let buffer = self.present_buffer(&member.elements);
        self.b.effect(Op::Prefetch, &[buffer, member.offset]);
        if let length @ 2.. = column_length(&self.unit.program.variables[id]) {
            let last = self.b.with(Op::Add, member.offset, length as i64 - 1);
            self.b.effect(Op::Prefetch, &[buffer, last]);
        }
    }

    fn fetch_members(&mut self, ty: TypeId, reach: &Reach<'a>, row: Value) {
        let named: BTreeSet<_> = reach.acting().flat_map(|effects| &effects.uses).map(|&(id, _)| id).collect();
        let members = self.unit.program.types[ty].members.iter().map(|member| member.variable);
        let unused: Vec<_> =
            members.filter(|id| !named.contains(id)).map(|id| self.unit.member_buffer(id).slot).collect();
        let unread = self.unit.keeps_keys(ty).then(|| self.unit.society.part(ty, "IDS"));
        let buffers =
            self.unit.row_buffers(ty).into_iter().filter(|it| Some(it.slot) != unread && !unused.contains(&it.slot));
        let alive = RowBuffer { slot: self.unit.society.part(ty, "ALIVE"), element: Element::Byte, width: 1 };
        let alive = self.unit.society.mortal.contains(&ty).then_some(alive);
        for buffer in alive.into_iter().chain(buffers).take(cost::MOST_COLUMNS_FETCHED_AHEAD) {
            self.fetch_row(buffer, row);
        }
    }

    /// Its two ends, unless they must be in one line of the cache.
    fn fetch_row(&mut self, buffer: RowBuffer, row: Value) {
        let is_in_one_line = 64u64.is_multiple_of(buffer.width.saturating_mul(buffer.element.bytes() as u64));
        for place in [0].into_iter().chain((!is_in_one_line).then(|| buffer.width - 1)) {
            let operands = [self.slot(buffer.slot), self.index_in(buffer, row, place)];
            self.primitive(Primitive::Prefetch(buffer.element), &operands);
        }
    }

    /// Calls a function of the library for each set that the step selects from, if it is the object's own or belongs to
    /// one that a member refers to.
    fn fetch_sets(&mut self, name: &str, ty: TypeId, reach: &Reach<'a>, row: Value) {
        let mut sets = BTreeSet::new();
        for selection in
            reach.of_actor().flat_map(|effects| &effects.selections).filter(|it| !self.unit.is_foreseen(it))
        {
            let Among::Set(set) = &selection.among else { continue };
            match set.owner.as_ref().map(|owner| self.unit.own_scalar(ty, owner)) {
                None if self.unit.owner_of(set.variable) == Some(ty) => sets.insert((set.variable, None)),
                Some(via @ Some(_)) => sets.insert((set.variable, via)),
                _ => continue,
            };
        }
        for (set, via) in sets.into_iter().take(cost::MOST_SELECTIONS_FETCHED_AHEAD) {
            let owner = via.map_or(row, |via| self.referent(via, row));
            self.on_set(name, set, &[owner]);
        }
    }

    /// The members that the step names through its object's own references, as in `partner.age`.
    fn fetch_referents(&mut self, ty: TypeId, reach: &Reach<'a>, row: Value) {
        let places = reach.of_actor().flat_map(|effects| &effects.computed_places);
        let named = places.filter(|place| !self.unit.society.set_slots.contains_key(&place.variable));
        let named = named.filter_map(|place| Some((self.unit.own_scalar(ty, place.owner.as_ref()?)?, place.variable)));
        for (via, id) in BTreeSet::from_iter(named).into_iter().take(cost::MOST_REFERENTS_FETCHED_AHEAD) {
            let referent = self.referent(via, row);
            self.fetch_foreign(id, referent);
        }
    }

    fn referent(&mut self, via: VariableId, row: Value) -> Value {
        let member = self.member(via, Owner { row, is_foreign: false });
        self.read_element(&member.elements, member.offset, Type::Int)
    }
}
