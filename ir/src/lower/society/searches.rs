//! `argmin`, `argmax` and `pick`.

use crate::builder::Variable;
use crate::lower::code::Code;
use crate::{Label, Op, Type, Value};
use simc_front::limits::QUICK_TRIES;
use simc_front::tree::effects::Query;
use simc_front::tree::{self, Among, Expr, Goal, Operation, Search, Selection};

impl<'a> Code<'_, 'a> {
    pub fn search(&mut self, search: &'a Search) -> Value {
        let (Search { goal, selection, filter }, span) = (search, search.selection.span);
        if let Some(row) = self.recall_pick(selection) {
            return row;
        }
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

    pub(super) fn pick_object(&mut self, selection: &'a Selection, filter: Option<&'a Expr>, may_fault: bool) -> Value {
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
}
