//! Loops, aggregates and searches over a selection.

use super::company::Round;
use crate::builder::Variable;
use crate::lower::calls::Mode;
use crate::lower::code::{Code, Local};
use crate::lower::ir_type;
use crate::{Label, Op, Range, Type, Value};
use simc_abi::{Reduction, slot};
use simc_front::limits::QUICK_TRIES;
use simc_front::source::Span;
use simc_front::tree::effects::{Effects, Query};
use simc_front::tree::{
    self, Action, Aggregate, Among, Each, Expr, Fault, Goal, Near, Operation, Search, Selection, TypeId, VariableId,
};

/// A selection's objects, from `from` up to `to`.
#[derive(Clone, Copy)]
struct Listing<'a> {
    source: Source,
    from: Value,
    to: Value,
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
struct Walk<'a> {
    position: Variable,
    row: Value,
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
    fn set_to_read(&mut self, set: &'a tree::Place, over: TypeId) -> [Value; 4] {
        let ([sets, owner], society) = (self.set(set), &self.unit.society);
        let ty = if society.mortal.contains(&over) { society.part(over, "HEAD").0 } else { 0 };
        [sets, owner, self.b.int(ty.into()), self.top]
    }

    /// For a walk that comes next, and changes no set. What outlasts it must be declared before this.
    fn select(&mut self, selection: &'a Selection, is_in_order: bool) -> Listing<'a> {
        match &selection.among {
            Among::Set(set) => self.entries(set),
            Among::Near(near) if self.keeps_company(near) => {
                let (round, to) = self.begin_round(selection, near, is_in_order);
                Listing { round: Some(round), ..self.top_list(to) }
            }
            _ => self.list(selection, is_in_order),
        }
    }

    fn list(&mut self, selection: &'a Selection, is_in_order: bool) -> Listing<'a> {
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
        let [pool, from, to] = ["pool_of", "first_entry", "past_entries"].map(|it| self.library(it, &[sets, record]));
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
        let (position, end) = (self.b.declare(listing.from), self.b.begin_loop());
        let at = self.b.get(position);
        let is_within = self.b.op(Op::Lt, [at, listing.to]);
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

    fn end_walk(&mut self, walk: Walk) {
        self.top = walk.outer_top;
        self.b.end();
        self.b.end_count(walk.position);
        walk.round.into_iter().for_each(|round| self.end_round(round));
    }

    /// Goes through the objects that meet the filter.
    fn begin_query(&mut self, selection: &'a Selection, listing: Listing<'a>, filter: Option<&'a Expr>) -> Walk<'a> {
        let walk = self.begin_walk(selection.over, listing, false);
        self.turn_to(selection.subject, walk.row);
        if let Some(filter) = filter {
            let holds = self.expression(filter);
            self.b.jump_unless(holds, walk.next);
        }
        walk
    }

    /// Which fault comes first depends on the order.
    fn may_fault(&self, query: Query<'a>) -> bool {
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

    /// An aggregate that the runtime has no part in.
    pub fn aggregate_here(&mut self, aggregate: &'a Aggregate, probability: Option<Value>, span: Span) -> Value {
        let Aggregate { reduction, ref selection, ref filter, ref value, .. } = *aggregate;
        if let (Reduction::Sd | Reduction::Quantile, Some(value)) = (reduction, value) {
            return self.of_sample(aggregate, value, probability);
        }
        match (&selection.among, filter.as_ref().or(value.as_ref())) {
            (Among::All, None) => return self.on_type("living", selection.over, &[]),
            (Among::Set(set), None) => {
                let args = self.set_to_read(set, selection.over);
                return self.library("set_size", &args);
            }
            (Among::Near(near), _) if matches!(self.mode, Mode::Acting { .. }) => {
                if let Some(table) = self.headcount_table(selection) {
                    return self.headcount(Query::of_aggregate(aggregate), near, table);
                }
            }
            _ => {}
        }
        let ty = value.as_ref().map_or(Type::Int, |value| ir_type(value.ty));
        let is_sum = matches!(reduction, Reduction::Sum | Reduction::Mean);
        let neutral = self.b.function.constant(ty, reduction.neutral(ty == Type::Float));
        let (total, [count, wraps]) = (self.b.declare(neutral), [(); 2].map(|()| self.b.declare_zero(Type::Int)));

        let listing =
            self.select(selection, is_sum && ty == Type::Float || self.may_fault(Query::of_aggregate(aggregate)));
        let (walk, one) = (self.begin_query(selection, listing, filter.as_ref()), self.b.int(1));
        self.b.update(count, Op::Add, one);
        if let Some(value) = value {
            let value = self.expression(value);
            self.accumulate(reduction, [total, wraps], value, span);
        }
        self.end_walk(walk);

        let [total, count, wraps] = [total, count, wraps].map(|variable| self.b.get(variable));
        match (reduction, ty) {
            (Reduction::Count, _) => return count,
            (Reduction::Mean, _) => {
                let sum = if ty == Type::Float { total } else { self.library("exact_sum", &[wraps, total]) };
                let count = self.b.op(Op::IntToFloat, [count]);
                return self.b.op(Op::FDiv, [sum, count]);
            }
            (Reduction::Sum, _) => {
                let fits = self.b.with(Op::Eq, wraps, 0);
                self.check(fits, Fault::Overflow, &[], span);
            }
            _ => {
                let is_any = self.b.not(Op::Lt, [count, one]);
                self.check(is_any, Fault::NoObjects, &[], span);
            }
        }
        total
    }

    /// A quantile if there is a probability, and otherwise the standard deviation.
    fn of_sample(&mut self, aggregate: &'a Aggregate, value: &'a Expr, probability: Option<Value>) -> Value {
        let is_in_order = probability.is_none() || self.may_fault(Query::of_aggregate(aggregate));
        let (base, listing) = (self.library("sample_size", &[]), self.select(&aggregate.selection, is_in_order));
        let walk = self.begin_query(&aggregate.selection, listing, aggregate.filter.as_ref());
        let found = self.expression(value);
        let word = self.b.as_word(found);
        self.library("add_to_sample", &[word]);
        self.end_walk(walk);
        let of_floats = self.b.bool(value.ty == tree::Type::Float);
        match probability {
            Some(p) => self.library("apart_sample_quantile", &[base, of_floats, p]),
            None => self.library("apart_sample_sd", &[base, of_floats]),
        }
    }

    fn accumulate(&mut self, reduction: Reduction, [total, wraps]: [Variable; 2], value: Value, span: Span) {
        let old = self.b.get(total);
        let new = match (reduction, total.ty) {
            (Reduction::Min, Type::Float) => self.library("float_min", &[old, value]),
            (Reduction::Max, Type::Float) => self.library("float_max", &[old, value]),
            (Reduction::Min, _) => self.binary(Operation::Min, old, value, span),
            (Reduction::Max, _) => self.binary(Operation::Max, old, value, span),
            (_, Type::Float) => self.b.op(Op::FAdd, [old, value]),
            _ => {
                let earlier = self.b.get(wraps);
                let now = self.library("wraps_after", &[earlier, old, value]);
                self.b.set(wraps, now);
                self.b.op(Op::Add, [old, value])
            }
        };
        self.b.set(total, new);
    }

    pub fn search(&mut self, search: &'a Search) -> Value {
        let (Search { goal, selection, filter }, span) = (search, search.selection.span);
        let may_fault = self.may_fault(Query::of_search(search));
        let Some(measure) = search.measure() else { return self.pick_object(selection, filter.as_ref(), may_fault) };
        // Beyond every rank, or else beyond every row.
        let beyond = self.b.int(i64::MAX);
        let (best, chosen) = (self.b.declare(beyond), self.b.declare(beyond));

        let listing = self.select(selection, may_fault);
        let walk = self.begin_query(selection, listing, filter.as_ref());
        let (value, so_far, earlier) = (self.expression(measure), self.b.get(best), self.b.get(chosen));
        let mut rank = if measure.ty == tree::Type::Float { self.library("rank_of_float", &[value]) } else { value };
        if !matches!(goal, Goal::Least(_)) {
            rank = self.b.with(Op::Xor, rank, -1);
        }
        let is_number = self.binary(Operation::Equal, value, value, span);
        let wins = self.library("outranks", &[rank, walk.row, so_far, earlier]);
        let wins = self.b.op(Op::And, [wins, is_number]);
        for (variable, new, old) in [(best, rank, so_far), (chosen, walk.row, earlier)] {
            let kept = self.b.op(Op::Select, [wins, new, old]);
            self.b.set(variable, kept);
        }
        self.end_walk(walk);
        let (row, none) = (self.b.get(chosen), self.b.int(0));
        let has_none = self.b.op(Op::Eq, [row, beyond]);
        self.b.op(Op::Select, [has_none, none, row])
    }

    fn pick_object(&mut self, selection: &'a Selection, filter: Option<&'a Expr>, may_fault: bool) -> Value {
        let (chosen, done) = (self.b.declare_zero(Type::Int), self.b.begin_block());
        let row = match (&selection.among, filter) {
            (Among::Set(set), None) => {
                let args = self.set_to_read(set, selection.over);
                self.library("set_pick", &args)
            }
            (Among::All, None) if !self.unit.society.mortal.contains(&selection.over) => {
                self.on_type("pick_immortal", selection.over, &[])
            }
            (Among::All, _) => {
                self.try_quickly(selection, filter, chosen, done);
                let to = self.on_type("apart_list_living", selection.over, &[self.top]);
                let to = self.keep_matches(selection, filter, to);
                self.library("pick_listed", &[self.top, to])
            }
            (among, _) => {
                let to = self.list(selection, may_fault).to;
                let to = self.keep_matches(selection, filter, to);
                if matches!(among, Among::Near(_)) && !may_fault {
                    self.sort(selection.over, to);
                }
                self.library("pick_listed", &[self.top, to])
            }
        };
        self.b.set(chosen, row);
        self.b.end();
        self.b.get(chosen)
    }

    fn try_quickly(&mut self, selection: &'a Selection, filter: Option<&'a Expr>, chosen: Variable, done: Label) {
        let (over, has_candidates) = (selection.over, self.on_type("has_candidates", selection.over, &[]));
        self.b.begin_when(has_candidates);
        let (tries, is_mortal) = (self.b.int(QUICK_TRIES.into()), self.is_mortal(over));
        let (counter, ..) = self.b.begin_count(tries);
        let row = self.on_type("draw_candidate", over, &[is_mortal]);
        self.fetch_for_selected(selection, row);
        let is_living = self.is_living(over, row);
        let failed = self.b.begin_when(is_living);
        self.turn_to(selection.subject, row);
        if let Some(filter) = filter {
            let holds = self.expression(filter);
            self.b.jump_unless(holds, failed);
        }
        self.b.set(chosen, row);
        self.b.jump(done);
        self.b.end();
        self.b.end_count(counter);
        self.b.end();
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
