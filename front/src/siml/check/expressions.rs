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
            ast::ExprKind::Birth(birth) => {
                let birth = self.birth(birth)?;
                Expr { ty: birth.ty.reference(), kind: ExprKind::Birth(Box::new(birth)), span }
            }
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
        if written.owner.is_none() && self.find_variable(&written.name).is_none() {
            return self.built_in_value(written);
        }
        let place = match self.binding(written)? {
            (_, Binding::EnumValue { id, number, .. }) if written.indices.is_empty() => {
                return Some(Expr::literal(number, Type::Enum(id), written.span));
            }
            (owner, binding) => self.place(owner, binding, written)?,
        };
        let variable = place.variable;
        let Variable { name, ty, dimensions, .. } = &self.program.variables[variable];
        if let Type::Set(_) = ty {
            let error = Diagnostic::error(written.span, "a set cannot be assigned, compared or passed");
            let (set, held) = (self.quote(written.span), self.program.type_name(*ty));
            return self
                .fail(error.help(format!("use `add`, `remove`, `contains`, `clear` or `count({held} in {set})`")));
        }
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
        self.refuse_set(written)?;
        match &written.kind {
            ast::ExprKind::Parenthesised(inner) => return self.array(inner),
            ast::ExprKind::Place(place) => {
                let place = self.variable_place(place)?;
                let open = self.program.variables[place.variable].dimensions[place.indices.len()..].to_vec();
                if !open.is_empty() {
                    return Some((place, open));
                }
            }
            _ => _ = self.value(written)?,
        }
        self.fail(Diagnostic::error(written.span, "expected an array, found a single value"))
    }

    pub(super) fn variable_place(&mut self, written: &ast::Place) -> Option<Place> {
        let (owner, binding) = self.binding(written)?;
        self.place(owner, binding, written)
    }

    /// With the reference that it is reached through.
    fn binding(&mut self, written: &ast::Place) -> Option<(Option<Expr>, Binding)> {
        let name = &written.name;
        let (owner, binding) = match &written.owner {
            Some(owner) => self.member(owner, name).map(|(owner, binding)| (Some(owner), binding))?,
            None => (None, self.find_variable(name).or_else(|| self.unknown(NameSpace::Variable, name))?),
        };
        self.mention_binding(name, binding);
        Some((owner, binding))
    }

    fn place(&mut self, owner: Option<Expr>, binding: Binding, written: &ast::Place) -> Option<Place> {
        let variable = match binding {
            Binding::Variable(id) => id,
            Binding::Broken(_) => return None,
            Binding::EnumValue { .. } => return self.fail(not_an_array(written)),
        };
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
        Some(Place { owner: owner.map(Box::new), variable, indices, span: written.span })
    }
}

fn not_an_array(written: &ast::Place) -> Diagnostic {
    Diagnostic::error(written.name.span, format!("`{}` is not an array", written.name.text))
}
