//! Expressions, for their values. Ints are worked out in 64 bits, and must then fit in 32.

use super::ast::{self, ExprKind as Written};
use super::{Checker, ENTRY, Meaning};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::Name;
use crate::tree::Operation::*;
use crate::tree::*;

fn narrowed(value: Expr, span: Span) -> Expr {
    value.then(Within(i32::MIN, i32::MAX, Fault::Overflow), None, Type::Int, span)
}

impl Checker {
    pub(super) fn expect(&mut self, written: &ast::Expr, wanted: Type) -> Option<Expr> {
        self.value(written).and_then(|value| self.of_type(value.ty, wanted, value.span).map(|()| value))
    }

    pub(super) fn of_type(&mut self, found: Type, wanted: Type, span: Span) -> Option<()> {
        let message =
            format!("expected `{}`, found `{}`", self.program.type_name(wanted), self.program.type_name(found));
        if found == wanted { Some(()) } else { self.fail(Diagnostic::error(span, message)) }
    }

    pub(super) fn value(&mut self, written: &ast::Expr) -> Option<Expr> {
        let span = written.span;
        let value = match &written.kind {
            &Written::Literal(bits, ty) => Expr::literal(bits, ty, span),
            Written::Name(_) | Written::Assign(..) => self.reference(written).map(|reference| self.read(reference))?,
            Written::Call(name, arguments) => match self.call(name, arguments, span)? {
                (call, declared, _) if !declared.is_reference => call,
                (address, declared, _) => self.read_cell(address, declared.ty),
            },
            Written::Prefix(Not, operand) => self.expect(operand, Type::Bool)?.then(Not, None, Type::Bool, span),
            Written::Prefix(Negate, operand) => {
                narrowed(self.expect(operand, Type::Int)?.then(Negate, None, Type::Int, span), span)
            }
            Written::Prefix(_, operand) => {
                self.expect(operand, Type::Int)?.then(BitXor, Some(Expr::int(-1, span)), Type::Int, span)
            }
            Written::Chain(first, links) => {
                let first = self.value(first);
                links.iter().fold(first, |left, (operation, span, right)| {
                    let (left, right) = left.zip(self.value(right))?;
                    self.binary(left, *operation, *span, right)
                })?
            }
            Written::Conditional(arms, last) => {
                self.conditional(arms, last, |it, arm| it.value(arm).map(|value| (value.ty, value)))?.1
            }
        };
        Some(value.spanning(span))
    }

    /// `arm` gives an arm's type in the source, and its value or address.
    pub(super) fn conditional(
        &mut self,
        arms: &[(ast::Expr, ast::Expr)],
        last: &ast::Expr,
        mut arm: impl FnMut(&mut Self, &ast::Expr) -> Option<(Type, Expr)>,
    ) -> Option<(Type, Expr)> {
        let checked =
            crate::all(arms.iter().map(|(condition, value)| self.expect(condition, Type::Bool).zip(arm(self, value))));
        let (checked, (ty, otherwise)) = checked.zip(arm(self, last))?;
        let arms = crate::all(
            checked
                .into_iter()
                .map(|(condition, (own, value))| self.of_type(own, ty, value.span).map(|()| (condition, value))),
        )?;
        Some((ty, Expr { ty: otherwise.ty, span: last.span, kind: ExprKind::Conditional(arms, Box::new(otherwise)) }))
    }

    fn binary(&mut self, left: Expr, operation: Operation, span: Span, right: Expr) -> Option<Expr> {
        let ty = match operation {
            And | Or => Type::Bool,
            Equal | NotEqual | BitAnd | BitOr | BitXor => left.ty,
            _ => Type::Int,
        };
        self.of_type(left.ty, ty, left.span).zip(self.of_type(right.ty, ty, right.span))?;
        let apply = |left: Expr, operation, right| {
            left.then(operation, Some(right), if operation.compares() { Type::Bool } else { ty }, span)
        };
        let count = |right: Expr| right.then(Within(0, 31, Fault::ShiftCount), None, Type::Int, span);
        Some(match operation {
            Add => narrowed(apply(left, WrappingAdd, right), span),
            Subtract => narrowed(apply(left, WrappingSubtract, right), span),
            Multiply => narrowed(apply(left, WrappingMultiply, right), span),
            Divide => narrowed(apply(left, Divide, right), span),
            ShiftRightSigned => apply(left, operation, count(right)),
            // Bits shifted past the 32nd are lost.
            ShiftLeft => {
                let at_top = apply(apply(left, operation, count(right)), ShiftLeft, Expr::int(32, span));
                apply(at_top, ShiftRightSigned, Expr::int(32, span))
            }
            _ => apply(left, operation, right),
        })
    }

    /// Gives the call, its declared result, and whether a reference that it returns may name a local of ours.
    pub(super) fn call(
        &mut self,
        name: &Name,
        written: &[ast::Expr],
        span: Span,
    ) -> Option<(Expr, ast::Declared, bool)> {
        let (Meaning::Function(id), declaration) = self.look_up(name)? else {
            return self.fail(Diagnostic::error(name.span, format!("`{}` is not a function", name.text)));
        };
        let signature = &self.signatures[&id];
        let (parameters, result, cells) = (signature.parameters.clone(), signature.result, signature.stack_cells);
        if name.text == ENTRY && id != self.current.id {
            return self.fail(Diagnostic::error(name.span, format!("`{ENTRY}` may not be called by another function")));
        } else if written.len() != parameters.len() {
            return self.fail(
                Diagnostic::argument_count(&name.text, span, parameters.len(), written.len())
                    .related(declaration, "defined here"),
            );
        }
        let passed = crate::all(
            written.iter().zip(&parameters).map(|(argument, declared)| self.initial_value(argument, *declared)),
        )?;
        let may_be_local =
            passed.iter().zip(parameters).any(|((_, may_be_local), declared)| *may_be_local && declared == result);
        let mut arguments: Vec<_> = passed.into_iter().map(|(value, _)| Argument::Value(value)).collect();
        arguments.extend((cells > 0).then(|| Argument::Value(self.own_cell(self.current.cells.len() as i64, span))));
        if id == self.current.id {
            self.current.is_recursive = true;
        } else {
            self.current.callee_cells = self.current.callee_cells.max(cells);
        }
        let ty = if result.is_reference { Type::Int } else { result.ty };
        Some((Expr { kind: ExprKind::Call(id, arguments), ty, span }, result, may_be_local))
    }
}
