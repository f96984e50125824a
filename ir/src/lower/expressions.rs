//! Expressions, left to right.

use super::code::Code;
use super::ir_type;
use crate::*;
use simc_abi::{Service, frame};
use simc_front::tree::{Expr, ExprKind, Fault, Operation, Step, TypeId};

impl<'a> Code<'_, 'a> {
    pub fn expression(&mut self, expression: &'a Expr) -> Value {
        let (ty, span) = (ir_type(expression.ty), expression.span);
        match &expression.kind {
            ExprKind::Literal(bits) => self.b.function.constant(ty, *bits),
            ExprKind::Read(place) => {
                let target = self.target(place);
                self.read(&target)
            }
            ExprKind::Chain(first, steps) => {
                let first = self.expression(first);
                self.steps(first, steps)
            }
            ExprKind::Conditional(arms, otherwise) => {
                let values = arms.iter().map(|(_, value)| value).chain([&**otherwise]);
                self.pick(ty, values, |code, arm| arms.get(arm).map(|(condition, _)| code.expression(condition)))
            }
            ExprKind::Choice(arms) => self.choice(arms, ty, span),
            ExprKind::Categorical(weights) => self.categorical(weights, span),
            ExprKind::Call(function, arguments) => {
                let args = self.arguments(arguments);
                self.call_with(*function, None, args, span).unwrap_or_else(|| self.b.zero(ty))
            }
            ExprKind::Length(place) => self.array(place).lengths[0],
            ExprKind::Id if self.unit.program.interacts => self.own_id(),
            ExprKind::Id => self.b.get(rows::ID),
            ExprKind::Draw => self.unit_draw(),
            ExprKind::Aggregate(aggregate) => self.aggregate(aggregate, ty, span),
            ExprKind::InStream(stream, value) => self.in_stream(Some(*stream), |code| code.expression(value)),
            ExprKind::Console(service, Some(value)) => {
                if *service == Service::PrintLine {
                    self.print_actor();
                }
                let value = self.expression(value);
                let word = self.b.as_word(value);
                self.b.effect(Op::Serve(*service), &[word]);
                self.b.zero(ty)
            }
            ExprKind::Console(service, None) => {
                let result = self.serve(*service, 0, ty);
                self.check_served(Fault::Input, span);
                result
            }
            ExprKind::After(statements, value) => {
                self.statements(statements);
                self.expression(value)
            }
            ExprKind::Itself => self.own_row(),
            ExprKind::Subject(variable) => self.read_scalar(*variable),
            ExprKind::Numbered(ty, id) => self.numbered(*ty, id),
            ExprKind::IdOf(object) => self.id_of(object),
            ExprKind::Message(receiver, function, arguments) => {
                let (row, args) = (self.follow(receiver), self.arguments(arguments));
                self.call_with(*function, Some(row), args, span).unwrap_or_else(|| self.b.zero(ty))
            }
            ExprKind::Search(search) => self.search(search),
            ExprKind::Contains(set, object) => self.contains(set, object),
            ExprKind::Birth(birth) => {
                let arguments = self.arguments(&birth.arguments);
                self.give_birth(birth, arguments, None)
            }
            ExprKind::Primitive(primitive, operands) => {
                let operands: Vec<_> = operands.iter().map(|operand| self.expression(operand)).collect();
                self.primitive(*primitive, &operands)
            }
        }
    }

    pub fn serve(&mut self, service: Service, argument: u32, ty: Type) -> Value {
        let argument = self.b.int(argument.into());
        self.b.effect(Op::Serve(service), &[argument]);
        self.b.load_frame(frame::ANSWER, ty)
    }

    pub fn check_served(&mut self, fault: Fault, span: simc_front::source::Span) {
        let failed = self.b.load_frame(frame::ANSWER_FAILED, Type::Bool);
        let succeeded = self.b.op(Op::Not, [failed]);
        self.check(succeeded, fault, &[], span);
    }

    /// Evaluates only the first value whose guard holds. The last has none.
    pub fn pick(
        &mut self,
        ty: Type,
        values: impl Iterator<Item = &'a Expr>,
        mut guard: impl FnMut(&mut Self, usize) -> Option<Value>,
    ) -> Value {
        let result = self.b.declare_zero(ty);
        let end = self.b.begin_block();
        for (arm, value) in values.enumerate() {
            let condition = guard(self, arm).unwrap_or_else(|| self.b.bool(true));
            self.b.begin_if(condition, false);
            let value = self.expression(value);
            self.b.set(result, value);
            self.b.jump(end);
            self.b.end();
        }
        self.b.end();
        self.b.get(result)
    }

    pub fn steps(&mut self, first: Value, steps: &'a [Step]) -> Value {
        steps.iter().fold(first, |left, step| match (step.operation, &step.operand) {
            (_, None) => self.unary(step.operation, left, step.span),
            (Operation::And | Operation::Or, Some(right)) => {
                let result = self.b.declare(left);
                let end = self.b.begin_block();
                let settled = if step.operation == Operation::Or { left } else { self.b.op(Op::Not, [left]) };
                self.b.jump_if(settled, end);
                let right = self.expression(right);
                self.b.set(result, right);
                self.b.end();
                self.b.get(result)
            }
            (_, Some(right)) if let Some(ty) = TypeId::held_by(right.ty) => {
                let rows = [left, self.expression(right)];
                let [left, right] = rows.map(|row| self.or_none(ty, row));
                self.binary(step.operation, left, right, step.span)
            }
            (_, Some(right)) => {
                let right = self.expression(right);
                self.binary(step.operation, left, right, step.span)
            }
        })
    }
}
