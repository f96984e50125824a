//! `count(Person.is_ill within 1)` on a grid, where the condition is the same whoever asks.
//!
//! Nothing that such a condition reads can change during a shared turn. So it is tested once for each object, before the
//! turn, and the counts come from a table of the cells. The library decides whether the grid is full enough for that.

use super::conflicts::Reach;
use crate::lower::Unit;
use crate::lower::calls::Mode;
use crate::lower::code::Code;
use crate::{Op, Type, Value, cost, rows};
use simc_abi::{Element, Slot};
use simc_front::tree::effects::Query;
use simc_front::tree::{Among, Expr, Near, Selection, Storage, TypeId};

#[derive(Clone, Copy)]
pub(super) struct Headcount<'a> {
    query: Query<'a>,
    table: Slot,
}

impl<'a> Unit<'a> {
    pub(super) fn plan_headcounts(&mut self, ty: TypeId, reach: &Reach<'a>) -> Vec<Headcount<'a>> {
        let mut queries: Vec<_> = reach.acting().flat_map(|effects| &effects.queries).copied().collect();
        queries.retain(|&query| self.is_headcount(query));
        queries.sort_by_key(|query| query.selection.subject);
        queries.dedup_by_key(|query| query.selection.subject);
        queries.truncate(cost::MOST_HEADCOUNTS);
        let plan = |query: Query<'a>| {
            let known = self.society.headcount_tables.get(&query.selection.subject).copied();
            let table = known.unwrap_or_else(|| self.new_growing(Element::Half, "a count for each cell"));
            self.society.headcount_tables.insert(query.selection.subject, table);
            let place = self.place(query.selection.span);
            self.module.explain(ty.as_u32(), Some(place), "a count is read from a table of the cells".into());
            Headcount { query, table }
        };
        queries.into_iter().map(plan).collect()
    }

    fn is_headcount(&self, query: Query<'a>) -> bool {
        let is_on_grid = matches!(&query.selection.among, Among::Near(near) if near.site.space.is_grid);
        if !is_on_grid || query.is_pick || query.parts[1].is_some() {
            return false;
        }
        let effects = query.effects();
        let is_general = |id| id == query.selection.subject || self.program.variables[id].storage == Storage::Global;
        let personal_uses = effects.uses.iter().filter(|&&(id, _)| !is_general(id)).count();
        let is_the_same_for_all = personal_uses == effects.foreign_uses.len() && !effects.names_self;
        is_the_same_for_all && effects.selections.is_empty() && !self.analysis.may_fault(&effects)
    }
}

impl<'a> Code<'_, 'a> {
    pub(super) fn headcount_table(&mut self, selection: &Selection) -> Option<Value> {
        let table = *self.unit.society.headcount_tables.get(&selection.subject)?;
        Some(self.slot(table))
    }

    pub(super) fn begin_headcounts(&mut self, ty: TypeId, seekers: Value) {
        for Headcount { query, table } in self.unit.society.turn(ty).headcounts.clone() {
            let table = self.slot(table);
            self.on_type("apart_begin_headcounts", query.selection.over, &[table, seekers]);
        }
    }

    pub(super) fn fill_headcounts(&mut self, ty: TypeId) {
        for Headcount { query: Query { selection, parts, .. }, table } in self.unit.society.turn(ty).headcounts.clone()
        {
            let table = self.slot(table);
            let is_in_use = self.library("has_headcounts", &[table]);
            self.b.begin_when(is_in_use);
            let rows = self.on_type("last_row", selection.over, &[]);
            let (counter, index, _) = self.b.begin_count(rows);
            let row = self.b.with(Op::Add, index, 1);
            let is_counted = self.meets(selection, parts[0], row);
            let [x, y] = self.place_at(selection.over, row);
            self.on_type("count_head", selection.over, &[table, row, x, y, is_counted]);
            self.b.end_count(counter);
            self.on_type("apart_end_headcounts", selection.over, &[table]);
            self.b.end();
        }
    }

    pub(super) fn drop_headcounts(&mut self, ty: TypeId) {
        for Headcount { table, .. } in self.unit.society.turn(ty).headcounts.clone() {
            let table = self.slot(table);
            self.library("drop_headcounts", &[table]);
        }
    }

    pub(super) fn are_all_counted(&mut self, ty: TypeId) -> Value {
        let mut all = self.b.bool(true);
        for Headcount { table, .. } in self.unit.society.turn(ty).headcounts.clone() {
            let table = self.slot(table);
            let is_in_use = self.library("has_headcounts", &[table]);
            all = self.b.op(Op::And, [all, is_in_use]);
        }
        all
    }

    /// A turn runs in lanes only if `are_all_counted`.
    fn is_table_assumed(&mut self, selection: &Selection) -> Value {
        let is_own = |it: &Headcount| it.query.selection.subject == selection.subject;
        match self.mode {
            Mode::Acting { turn, .. } if self.unit.society.turn(turn).headcounts.iter().any(is_own) => {
                self.b.get(rows::IN_LANES)
            }
            _ => self.b.bool(false),
        }
    }

    /// Writes code that prepares an index, which a selection with a table does not need.
    pub(super) fn unless_counted(&mut self, selection: &Selection, prepare: impl FnOnce(&mut Self)) {
        let end = self.b.begin_block();
        if let Some(table) = self.headcount_table(selection) {
            let is_in_use = self.library("has_headcounts", &[table]);
            self.b.jump_if(is_in_use, end);
        }
        prepare(self);
        self.b.end();
    }

    fn meets(&mut self, selection: &Selection, filter: Option<&'a Expr>, row: Value) -> Value {
        self.turn_to(selection.subject, row);
        filter.map(|filter| self.expression(filter)).unwrap_or_else(|| self.b.bool(true))
    }

    pub(super) fn headcount(&mut self, query: Query<'a>, near: &'a Near, table: Value) -> Value {
        let (Query { selection, parts: [filter, _], .. }, [radius, x, y]) = (query, self.circle(near));
        let (count, done) = (self.b.declare_zero(Type::Int), self.b.begin_block());
        let (is_in_use, wraps) = (self.library("has_headcounts", &[table]), self.b.bool(near.site.space.wraps));
        let is_assumed = self.is_table_assumed(selection);
        let is_in_use = self.b.op(Op::Or, [is_assumed, is_in_use]);
        self.b.begin_if(is_in_use, false);
        let all = self.on_type("headcount", selection.over, &[table, wraps, radius, x, y]);
        self.b.set(count, all);
        if near.spares_self {
            let row = self.own_row();
            let is_counted = self.meets(selection, filter, row);
            let own = self.b.as_word(is_counted);
            self.b.update(count, Op::Sub, own);
        }
        self.b.jump(done);
        self.b.end();

        let listed = self.list_in_circle(selection.over, near, [radius, x, y], false);
        let kept = self.keep_matches(selection, filter, listed);
        let found = self.b.op(Op::Sub, [kept, self.top]);
        self.b.set(count, found);
        self.b.end();
        self.b.get(count)
    }
}
