//! Expressions.

use super::names::{Binding, NameSpace};
use super::{Checker, all};
use crate::diagnostic::Diagnostic;
use crate::siml::ast;
use crate::source::Span;
use crate::tree::Operation::*;
use crate::tree::*;

impl Checker<'_> {
    pub(super) fn value(&mut self, written: &ast::Expr) -> Option<Expr> {
        let span = written.span;
        let value = match &written.kind {
            ast::ExprKind::Int(value) => Expr::int(*value, span),
            ast::ExprKind::Float(value) => Expr::float(*value, span),
            ast::ExprKind::Bool(value) => Expr::bool(*value, span),
            ast::ExprKind::Text(_) => {
                let error = Diagnostic::error(span, "Siml has no text values");
                return self.fail(error.help("use an enum for a set of names"));
            }
            ast::ExprKind::Place(place) => self.read(place)?,
            ast::ExprKind::Call(call) => self.call_value(call)?,
            ast::ExprKind::Parenthesised(inner) => self.value(inner)?,
            ast::ExprKind::Prefix(operation, operand) => {
                let operand = self.value(operand)?;
                let operand = if *operation == Not { self.convert(operand, Type::Bool) } else { self.number(operand) }?;
                let ty = operand.ty;
                operand.then(*operation, None, ty, span)
            }
            ast::ExprKind::Chain(first, links) => {
                let mut value = self.value(first);
                for link in links {
                    let operands = value.zip(self.value(&link.operand));
                    value = operands.and_then(|(left, right)| self.binary(left, link.operation, link.span, right));
                }
                value?
            }
            ast::ExprKind::Conditional(arms, otherwise) => {
                let (conditions, mut values) = self.arms(arms, Type::Bool, Some(otherwise))?;
                let otherwise = values.pop()?;
                let ty = otherwise.ty;
                Expr {
                    kind: ExprKind::Conditional(conditions.into_iter().zip(values).collect(), Box::new(otherwise)),
                    ty,
                    span,
                }
            }
            ast::ExprKind::Choice(arms) => {
                let (weights, values) = self.arms(arms, Type::Float, None)?;
                let ty = values.first()?.ty;
                Expr { kind: ExprKind::Choice(weights.into_iter().zip(values).collect()), ty, span }
            }
            ast::ExprKind::Broken => return None,
        };
        Some(value.spanning(span))
    }

    /// Gives the guards, and the values in one type.
    fn arms(
        &mut self,
        arms: &[(ast::Expr, ast::Expr)],
        guard_type: Type,
        last: Option<&ast::Expr>,
    ) -> Option<(Vec<Expr>, Vec<Expr>)> {
        let guards = all(arms.iter().map(|(guard, _)| self.expect(guard, guard_type)));
        let values = all(arms.iter().map(|(_, value)| value).chain(last).map(|value| self.value(value)))?;
        guards.zip(self.unify(values))
    }

    pub(super) fn binary(&mut self, left: Expr, operation: Operation, span: Span, right: Expr) -> Option<Expr> {
        let (left, right) = match operation {
            And | Or => self.convert(left, Type::Bool).zip(self.convert(right, Type::Bool))?,
            Equal | NotEqual => (left, right),
            _ => self.number(left).zip(self.number(right))?,
        };
        let [left, right] = self.unify(vec![left, right])?.try_into().ok()?;
        let result = if operation.compares() { Type::Bool } else { left.ty };
        let operation = match (operation, left.ty) {
            (Add, Type::Int) if self.in_library => WrappingAdd,
            (Subtract, Type::Int) if self.in_library => WrappingSubtract,
            (Multiply, Type::Int) if self.in_library => WrappingMultiply,
            (_, Type::Float) => self.float_operation(operation).map_or(operation, Library),
            _ => operation,
        };
        Some(left.then(operation, Some(right), result, span))
    }

    /// A scalar, an element or an enum value.
    pub(super) fn read(&mut self, written: &ast::Place) -> Option<Expr> {
        let variable = match self.binding(written)? {
            Binding::EnumValue { id, number, .. } if written.indices.is_empty() => {
                return Some(Expr::literal(number, Type::Enum(id), written.span));
            }
            binding => self.indexable(binding, written)?,
        };
        let place = self.place(variable, written)?;
        let Variable { name, ty, dimensions, .. } = &self.program.variables[variable];
        if place.indices.len() < dimensions.len() {
            let error = Diagnostic::error(written.span, "an array cannot be assigned, compared or returned whole");
            return self.fail(error.help(format!("pick an element: `{name}{}`", "[i]".repeat(dimensions.len()))));
        }
        match self.constants.get(&variable) {
            Some(&bits) if self.in_library => Some(Expr::literal(bits, *ty, written.span)),
            _ => Some(Expr::read(place, *ty)),
        }
    }

    /// An array, or a part of one, with the dimensions that it leaves open.
    pub(super) fn array(&mut self, written: &ast::Expr) -> Option<(Place, Vec<Dimension>)> {
        match &written.kind {
            ast::ExprKind::Parenthesised(inner) => return self.array(inner),
            ast::ExprKind::Place(place) => {
                let binding = self.binding(place)?;
                let variable = self.indexable(binding, place)?;
                let place = self.place(variable, place)?;
                let open = self.program.variables[variable].dimensions[place.indices.len()..].to_vec();
                if !open.is_empty() {
                    return Some((place, open));
                }
            }
            _ => _ = self.value(written)?,
        }
        self.fail(Diagnostic::error(written.span, "expected an array, found a single value"))
    }

    fn binding(&mut self, written: &ast::Place) -> Option<Binding> {
        let binding = match &written.owner {
            Some(owner) => self.aggregated_member(owner, &written.name)?,
            None => self.find_variable(&written.name).or_else(|| self.unknown(NameSpace::Variable, &written.name))?,
        };
        self.mention_binding(&written.name, binding);
        Some(binding)
    }

    fn indexable(&mut self, binding: Binding, written: &ast::Place) -> Option<VariableId> {
        match binding {
            Binding::Variable(id) => Some(id),
            Binding::Broken(_) => None,
            Binding::EnumValue { .. } => self.fail(not_an_array(written)),
        }
    }

    fn place(&mut self, variable: VariableId, written: &ast::Place) -> Option<Place> {
        self.note_use(variable);
        let dimensions = self.program.variables[variable].dimensions.clone();
        if written.indices.len() > dimensions.len() {
            let error = match dimensions.len() {
                0 => not_an_array(written),
                _ => Diagnostic::error(written.span, format!("too many indices for `{}`", written.name.text)),
            };
            return self.fail(error.related(self.program.variables[variable].span, "defined here"));
        }
        let indices = written.indices.iter().zip(dimensions);
        let indices = all(indices.map(|(index, dimension)| self.expect(index, dimension.index_type)))?;
        Some(Place { variable, indices, span: written.span })
    }
}

fn not_an_array(written: &ast::Place) -> Diagnostic {
    Diagnostic::error(written.name.span, format!("`{}` is not an array", written.name.text))
}
