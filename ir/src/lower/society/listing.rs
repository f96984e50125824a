//! Outside lanes, a thread first lists the objects of its block that will act.
//!
//! A step often begins by asking whether its object has anything to do. Asked of the whole block in a pass of its own, the
//! *sieve*, that takes no branch, and tells which objects' memory to fetch.

use super::conflicts::Reach;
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
            let (counter, position, _) = code.b.begin_count(positions);
            let mut row = code.b.op(Op::Add, [first, position]);
            if code.unit.society.turn(ty).may_scatter {
                row = code.on_type("row_in_turn", ty, &[row]);
            }
            let acts = code.acts(ty, row, sieve);
            let (list, place, step) =
                (code.b.buffer(slot::VALUES, Element::Word), code.b.get(listed), code.b.as_word(acts));
            code.b.store(Op::Store, list, place, row);
            code.b.update(listed, Op::Add, step);
            code.b.end_count(counter);

            let count = code.b.get(listed);
            if sieve.is_some() {
                code.fetch_for_sieved(ty, reach, count);
            }
            code.b.exit(crate::Exit::Jump(crate::Label::RETURN, [count].into_iter().collect()));
        })
    }
}

impl<'a> Code<'_, 'a> {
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
