//! Finding a selection's objects, and going through them.

use super::company::Round;
use crate::builder::Variable;
use crate::lower::calls::Mode;
use crate::lower::code::{Code, Local};
use crate::{Label, Op, Range, Type, Value};
use simc_abi::slot;
use simc_front::tree::effects::{Effects, Query};
use simc_front::tree::{self, Action, Among, Each, Expr, Fault, Near, Operation, Selection, TypeId, VariableId};

/// A selection's objects, from `from` up to `to`.
#[derive(Clone, Copy)]
pub(super) struct Listing<'a> {
    source: Source,
    from: Value,
    pub to: Value,
    /// Of the stack of lists, while they are gone through.
    top: Value,
    round: Option<Round<'a>>,
}

#[derive(Clone, Copy)]
enum Source {
    /// The rows themselves, some of which may be dead.
    Rows,
    /// Living rows, in `LISTS`.
    List,
    /// A set's entries, in the buffer at this slot. Some may be dead.
    Entries(Value),
}

/// A loop over a listing.
pub(super) struct Walk<'a> {
    position: Variable,
    pub row: Value,
    end: Label,
    next: Label,
    outer_top: Value,
    round: Option<Round<'a>>,
}

impl<'a> Code<'_, 'a> {
    pub fn turn_to(&mut self, subject: VariableId, row: Value) {
        let variable = self.b.declare(row);
        self.locals.insert(subject, Local::Scalar(variable, None));
    }

    /// The arguments of the library's functions that read a whole set.
    pub(super) fn set_to_read(&mut self, set: &'a tree::Place, over: TypeId) -> [Value; 4] {
        let ([sets, owner], society) = (self.set(set), &self.unit.society);
        let ty = if society.mortal.contains(&over) { society.part(over, "HEAD").0 } else { 0 };
        [sets, owner, self.b.int(ty.into()), self.top]
    }

    /// For a walk that comes next, and changes no set. What outlasts it must be declared before this.
    pub(super) fn select(&mut self, selection: &'a Selection, is_in_order: bool) -> Listing<'a> {
        match &selection.among {
            Among::Set(set) => self.entries(set),
            Among::Near(near) if self.keeps_company(near) => {
                let (round, to) = self.begin_round(selection, near, is_in_order);
                Listing { round: Some(round), ..self.top_list(to) }
            }
            _ => self.list(selection, is_in_order),
        }
    }

    pub(super) fn list(&mut self, selection: &'a Selection, is_in_order: bool) -> Listing<'a> {
        let over = selection.over;
        let to = match &selection.among {
            Among::All => {
                let last = self.on_type("last_row", over, &[]);
                let (from, to) = (self.b.int(1), self.b.with(Op::Add, last, 1));
                return Listing { source: Source::Rows, from, to, top: self.top, round: None };
            }
            Among::Set(set) => {
                let args = self.set_to_read(set, over);
                self.library("set_list", &args)
            }
            Among::Near(near) => {
                let circle = self.circle(near);
                self.list_in_circle(over, near, circle, is_in_order)
            }
        };
        self.top_list(to)
    }

    fn top_list(&self, to: Value) -> Listing<'a> {
        Listing { source: Source::List, from: self.top, to, top: to, round: None }
    }

    /// Where they lie in the pool, unless the record is untidy.
    fn entries(&mut self, set: &'a tree::Place) -> Listing<'a> {
        let [sets, owner] = self.set(set);
        let record =
            self.library(if self.mode == Mode::Direct { "record_of" } else { "settled_record" }, &[sets, owner]);
        let (pool, from) = (self.library("pool_of", &[sets]), self.library("first_entry", &[record]));
        let to = self.library("past_entries", &[sets, record]);
        let parts = [pool, from, to, self.top].map(|part| self.b.declare(part));
        let (is_untidy, done) = (self.library("is_untidy", &[sets, record]), self.b.begin_block());
        self.b.begin_if(is_untidy, true);
        let end = self.library("apart_list_entries", &[sets, record, self.top]);
        for (part, value) in parts.into_iter().zip([self.slot(slot::LISTS), self.top, end, end]) {
            self.b.set(part, value);
        }
        self.b.jump(done);
        self.b.end();
        self.b.end();
        let [buffer, from, to, top] = parts.map(|part| self.b.get(part));
        Listing { source: Source::Entries(buffer), from, to, top, round: None }
    }

    pub(super) fn sort(&mut self, ty: TypeId, to: Value) {
        let last = self.on_type("last_row", ty, &[]);
        self.library("sort", &[self.top, to, last]);
    }

    /// The radius and the centre, checked.
    pub(super) fn circle(&mut self, near: &'a Near) -> [Value; 3] {
        let (space, [written_x, written_y]) = (near.site.space, &near.centre);
        let [radius, x, y] = [&near.radius, written_x, written_y].map(|written| self.expression(written));
        let zero = self.b.zero(self.b.function.ty(radius));
        let is_valid = self.binary(Operation::LessOrEqual, zero, radius, near.radius.span);
        self.check(
            is_valid,
            if space.is_grid { Fault::Radius } else { Fault::FloatRadius },
            &[radius],
            near.radius.span,
        );
        if !space.is_grid {
            let are_finite = [x, y].map(|coordinate| self.is_finite(coordinate));
            let is_finite = self.b.op(Op::And, are_finite);
            self.check(is_finite, Fault::Centre, &[x, y], written_x.span);
        }
        [radius, x, y]
    }

    pub(super) fn list_in_circle(
        &mut self,
        over: TypeId,
        near: &Near,
        [radius, x, y]: [Value; 3],
        is_in_order: bool,
    ) -> Value {
        let (space, is_in_order) = (near.site.space, self.b.bool(is_in_order));
        let (wraps, spared) = (self.b.bool(space.wraps), self.spared(near));
        let name = if space.is_grid { "near_on_grid" } else { "near_on_plane" };
        self.on_type(name, over, &[wraps, radius, x, y, spared, is_in_order, self.top])
    }

    /// The row that is left out, or 0.
    pub(super) fn spared(&mut self, near: &Near) -> Value {
        if near.spares_self { self.own_row() } else { self.b.int(0) }
    }

    /// `may_kill` says whether an object that was listed can die before its turn.
    fn begin_walk(&mut self, ty: TypeId, listing: Listing<'a>, may_kill: bool) -> Walk<'a> {
        // No buffer is so long, and so a count of the objects needs no check.
        let [from, to] = [listing.from, listing.to].map(|place| self.b.bounded(place, Range::new(0, 1 << 48)));
        let (position, end) = (self.b.declare(from), self.b.begin_loop());
        let at = self.b.get(position);
        let is_within = self.b.op(Op::Lt, [at, to]);
        self.b.jump_unless(is_within, end);
        let row = match listing.source {
            Source::Rows => at,
            Source::List => self.library("listed", &[at]),
            Source::Entries(buffer) => self.library("row_of_entry", &[buffer, at]),
        };
        let row = self.b.bounded(row, Range::new(1, u32::MAX.into()));
        let row = if listing.round.is_some() { self.b.typed(Op::Companion, &[row], Type::Int) } else { row };
        let next = self.b.begin_block();
        if may_kill || !matches!(listing.source, Source::List) {
            let is_living = self.is_living(ty, row);
            self.b.jump_unless(is_living, next);
        }
        if let Some(round) = listing.round {
            self.pass_over_far(round, ty, row, next);
        }
        let outer_top = std::mem::replace(&mut self.top, listing.top);
        Walk { position, row, end, next, outer_top, round: listing.round }
    }

    pub(super) fn end_walk(&mut self, walk: Walk) {
        self.top = walk.outer_top;
        self.b.end();
        self.b.end_count(walk.position);
        walk.round.into_iter().for_each(|round| self.end_round(round));
    }

    /// Goes through the objects that meet the filter.
    pub(super) fn begin_query(
        &mut self,
        selection: &'a Selection,
        listing: Listing<'a>,
        filter: Option<&'a Expr>,
    ) -> Walk<'a> {
        let walk = self.begin_walk(selection.over, listing, false);
        self.turn_to(selection.subject, walk.row);
        if let Some(filter) = filter {
            let holds = self.expression(filter);
            self.b.jump_unless(holds, walk.next);
        }
        walk
    }

    /// Which fault comes first depends on the order.
    pub(super) fn may_fault(&self, query: Query<'a>) -> bool {
        self.unit.analysis.may_fault(&query.effects())
    }

    fn may_change_sets(&self, body: &'a [tree::Statement]) -> bool {
        let effects = Effects::of(|effects| effects.statements(body));
        let mut actions = self.unit.analysis.reach(&effects).into_iter().flat_map(|effects| &effects.actions);
        self.mode == Mode::Direct
            && actions.any(|(action, _)| matches!(action, Action::Add(..) | Action::Remove(..) | Action::Clear(_)))
    }

    pub fn each(&mut self, Each { selection, body }: &'a Each) {
        self.at(selection.span);
        let listing =
            if self.may_change_sets(body) { self.list(selection, true) } else { self.select(selection, true) };
        let walk = self.begin_walk(selection.over, listing, self.mode == Mode::Direct);
        self.declare(selection.subject, walk.row);
        self.loops.push((walk.end, walk.next));
        self.statements(body);
        self.loops.pop();
        self.end_walk(walk);
    }

    /// Shortens the list at the top, and gives its new end.
    pub(super) fn keep_matches(&mut self, selection: &'a Selection, filter: Option<&'a Expr>, to: Value) -> Value {
        let Some(filter) = filter else { return to };
        let kept = self.b.declare(self.top);
        let walk = self.begin_query(selection, self.top_list(to), None);
        let (holds, end) = (self.expression(filter), self.b.get(kept));
        let end = self.library("list_if", &[holds, walk.row, end]);
        self.b.set(kept, end);
        self.end_walk(walk);
        self.b.get(kept)
    }
}
