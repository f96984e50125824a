//! Outside lanes, a thread first lists the objects of its block that will act.
//!
//! A step often begins by asking whether its object has anything to do. Asked of the whole block in a pass of its own, the
//! *sieve*, that takes no branch, and tells which objects' memory to fetch.

use super::conflicts::Reach;
use crate::builder::Variable;
use crate::lower::Unit;
use crate::lower::code::Code;
use crate::{FunctionId, Op, Role, Type, Value};
use simc_abi::{BLOCK_ROWS, Element, frame, slot};
use simc_front::tree::effects::Effects;
use simc_front::tree::{self, Expr, Statement, TypeId};

/// A step does nothing unless the condition has this value.
type Sieve<'a> = (&'a Expr, bool);

impl<'a> Unit<'a> {
    fn sieve(&self, iterate: tree::FunctionId) -> Option<Sieve<'a>> {
        let program = self.program;
        let [Statement::If(arms, otherwise), rest @ ..] = &program.functions[iterate].body[..] else { return None };
        let sieve = match (&arms[..], &otherwise[..], rest) {
            ([(condition, body), ..], ..) if matches!(body[..], [Statement::Return(..)]) => (condition, false),
            ([(condition, _)], [], []) => (condition, true),
            _ => return None,
        };
        let effects = Effects::of(|effects| effects.expression(sieve.0));
        let is_light = effects.calls.is_empty() && effects.selections.is_empty() && effects.foreign_uses.is_empty();
        let is_pure = effects.draw.is_none() && effects.births.is_empty() && !self.analysis.may_fault(&effects);
        (is_light && is_pure && self.options.optimise).then_some(sieve)
    }

    /// The function puts the rows in `slot::VALUES`, and gives their number.
    pub(super) fn lister(&mut self, ty: TypeId, iterate: tree::FunctionId, reach: &Reach<'a>) -> FunctionId {
        let (function, sieve) = (&self.program.functions[iterate], self.sieve(iterate));
        let name = format!("list {}", self.program.types[ty].name);
        self.generate(name, function.span, |code| {
            (code.b.function.role, code.b.function.result) = (Role::Kernel, Some(Type::Int));
            let [start, end] = [frame::START, frame::END].map(|word| code.b.input_below(word, BLOCK_ROWS as u64 + 1));
            let (block, iteration) = (code.input(frame::FIRST_ID), code.input(frame::ITERATION));
            let (first, positions) = (code.b.op(Op::Add, [block, start]), code.b.op(Op::Sub, [end, start]));
            code.declare(function.parameters[0], iteration);

            let listed = code.b.declare_zero(Type::Int);
            match sieve {
                Some(sieve) => code.list_sieved(ty, sieve, [first, positions], listed),
                None => {
                    let (counter, position, _) = code.b.begin_count(positions);
                    let row = code.row_in_turn(ty, first, position);
                    let acts = code.acts(ty, row, None);
                    code.list_if(acts, row, listed);
                    code.b.end_count(counter);
                }
            }
            let count = code.b.get(listed);
            if sieve.is_some() {
                code.fetch_for_sieved(ty, reach, count);
            }
            code.b.exit(crate::Exit::Jump(crate::Label::RETURN, [count].into_iter().collect()));
        })
    }
}

impl<'a> Code<'_, 'a> {
    /// Few objects may pass, so it goes by marks (see the library's `marks.siml`), and spends nothing on the others.
    fn list_sieved(&mut self, ty: TypeId, sieve: Sieve<'a>, [first, positions]: [Value; 2], listed: Variable) {
        let rounds = self.library("rounds_of_marks", &[positions]);
        let (round_counter, round, _) = self.b.begin_count(rounds);
        let done = self.b.with(Op::Mul, round, self.unit.society.offsets["MOST_MARKS"] as i64);
        let (start, left) = (self.b.op(Op::Add, [first, done]), self.b.op(Op::Sub, [positions, done]));
        let (marks, count) = (self.b.declare_zero(Type::Int), self.library("markable", &[left]));
        let (counter, at, _) = self.b.begin_count(count);
        let row = self.row_in_turn(ty, start, at);
        let acts = self.acts(ty, row, Some(sieve));
        let mark = self.library("mark", &[acts, at]);
        self.b.update(marks, Op::Or, mark);
        self.b.end_count(counter);

        let (end, remaining) = (self.b.begin_loop(), self.b.get(marks));
        let has_none = self.b.with(Op::Eq, remaining, 0);
        self.b.jump_if(has_none, end);
        let (at, yes) = (self.library("lowest_bit", &[remaining]), self.b.bool(true));
        let (row, below) = (self.row_in_turn(ty, start, at), self.b.with(Op::Sub, remaining, 1));
        self.list_if(yes, row, listed);
        self.b.update(marks, Op::And, below);
        self.b.end();
        self.b.end_count(round_counter);
    }

    fn row_in_turn(&mut self, ty: TypeId, first: Value, at: Value) -> Value {
        let position = self.b.op(Op::Add, [first, at]);
        if self.unit.society.turn(ty).may_scatter { self.on_type("row_in_turn", ty, &[position]) } else { position }
    }

    fn list_if(&mut self, acts: Value, row: Value, listed: Variable) {
        let (list, place) = (self.b.buffer(slot::VALUES, Element::Word), self.b.get(listed));
        self.b.store(Op::Store, list, place, row);
        let step = self.b.as_word(acts);
        self.b.update(listed, Op::Add, step);
    }

    fn acts(&mut self, ty: TypeId, row: Value, sieve: Option<Sieve<'a>>) -> Value {
        let is_living =
            if self.unit.society.mortal.contains(&ty) { self.is_living(ty, row) } else { self.b.bool(true) };
        let Some((condition, wanted)) = sieve else { return is_living };
        (self.owner, self.itself) = (Some(ty), Some(row));
        let holds = self.expression(condition);
        let passes = if wanted { holds } else { self.b.op(Op::Not, [holds]) };
        self.b.op(Op::And, [is_living, passes])
    }

    /// Writes code for each of the rows that a lister has found.
    pub(super) fn for_each_listed(&mut self, count: Value, body: impl FnOnce(&mut Self, Value)) {
        let (counter, position, _) = self.b.begin_count(count);
        let list = self.b.buffer(slot::VALUES, Element::Word);
        let row = self.b.load(Op::Load, list, position, Type::Int);
        body(self, row);
        self.b.end_count(counter);
    }
}
