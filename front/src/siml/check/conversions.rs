//! The type rules: a mismatch between int and float converts and warns, and any other is an error.

use super::{Checker, all};
use crate::diagnostic::{Class, Diagnostic};
use crate::siml::ast;
use crate::tree::*;

impl Checker<'_> {
    pub(super) fn expect(&mut self, written: &ast::Expr, wanted: Type) -> Option<Expr> {
        let value = self.value(written)?;
        self.convert(value, wanted)
    }

    pub(super) fn convert(&mut self, value: Expr, wanted: Type) -> Option<Expr> {
        let operation = match (value.ty, wanted) {
            (found, _) if found == wanted => return Some(value),
            (NO_OBJECT, Type::Reference(_)) => return Some(typed_none(value, wanted)),
            (Type::Int, Type::Float) => Operation::Floatify,
            (Type::Float, Type::Int) => Operation::Intify,
            _ => return self.fail(self.mismatch(&value, wanted)),
        };
        let span = value.span;
        let (from, to) = (self.program.type_name(value.ty), self.program.type_name(wanted));
        let message = format!("this {from} is converted to {to}");
        let (is_literal, help) = (value.as_literal().is_some(), self.conversion_help(&value));
        let converted = value.then(operation, None, wanted, span);
        let Some(bits) = is_literal.then(|| converted.constant(&self.constants)).flatten() else {
            self.report(Diagnostic::warning(Class::Conversion, span, message).help(help));
            return Some(converted);
        };
        let spelling = match wanted {
            Type::Float => format!("{:.1}", f64::from_bits(bits)),
            _ => (bits as i64).to_string(),
        };
        self.report(Diagnostic::warning(Class::LiteralConversion, span, message).help(format!("write `{spelling}`")));
        Some(Expr::literal(bits, wanted, span))
    }

    fn conversion_help(&self, value: &Expr) -> String {
        let text = self.quote(value.span);
        if value.ty == Type::Float {
            return format!("the fraction is dropped; write `intify({text})` if that is meant");
        }
        // Converting the result would silence the warning and keep the wrong number.
        match whole_number_step(value) {
            Some((_, Step { operation: Operation::Range, .. })) => {
                "a range of ints gives whole numbers only; make its ends floats".into()
            }
            Some((Some(left), Step { operand: Some(right), .. })) => {
                let (left, right) = (self.as_float(left), self.as_float(right));
                format!("dividing ints drops the remainder; write `{left} / {right}` to keep it")
            }
            Some(_) => "dividing ints drops the remainder; to keep it, make the operands of `/` floats".into(),
            None => format!("write `floatify({text})`"),
        }
    }

    fn as_float(&self, value: &Expr) -> String {
        let text = self.quote(value.span);
        match value.as_literal() {
            Some(bits) => format!("{}.0", bits as i64),
            None if text.starts_with('(') && text.find(')') == Some(text.len() - 1) => format!("floatify{text}"),
            None => format!("floatify({text})"),
        }
    }

    fn mismatch(&self, value: &Expr, wanted: Type) -> Diagnostic {
        let (expected, found) = (self.program.type_name(wanted), self.program.type_name(value.ty));
        let error = Diagnostic::error(value.span, format!("expected `{expected}`, found `{found}`"));
        let text = self.quote(value.span);
        match (value.ty, wanted) {
            (Type::Int, Type::Bool) => error.help(format!("compare it: `{text} != 0`")),
            (Type::Bool, Type::Int) => error.help(format!("write `{text} ? 1 : 0`")),
            (Type::Bool, Type::Float) => error.help(format!("write `{text} ? 1.0 : 0.0`")),
            (Type::Reference(_), Type::Bool) => error.help(format!("compare it: `{text} != none`")),
            (Type::Reference(_), Type::Int) => error.help(format!("write `id({text})` for its number")),
            (Type::Int, Type::Reference(_)) => {
                error.help(format!("write `{expected}[{text}]` for the object of that id"))
            }
            (Type::Enum(_), _) | (_, Type::Enum(_)) => error.note("an enum's values belong to no other type"),
            _ => error,
        }
    }

    pub(super) fn number(&mut self, value: Expr) -> Option<Expr> {
        if matches!(value.ty, Type::Int | Type::Float) {
            return Some(value);
        }
        let message = format!("expected a number, found `{}`", self.program.type_name(value.ty));
        let error = Diagnostic::error(value.span, message);
        self.fail(match value.ty {
            Type::Bool => error.help(format!("write `({} ? 1 : 0)`", self.quote(value.span))),
            Type::Reference(_) => error.note("references can only be compared with `==` and `!=`"),
            _ => error.note("enum values can only be compared with `==` and `!=`"),
        })
    }

    /// Gives values one type: the first's, or float if it is an int and another is a float.
    pub(super) fn unify(&mut self, values: Vec<Expr>) -> Option<Vec<Expr>> {
        let first = values.iter().find(|value| value.ty != NO_OBJECT).or(values.first())?.ty;
        let widens = first == Type::Int && values.iter().any(|value| value.ty == Type::Float);
        all(values.into_iter().map(|value| self.convert(value, if widens { Type::Float } else { first })))
    }
}

/// `none`, or a choice among nothing else.
fn typed_none(value: Expr, ty: Type) -> Expr {
    let span = value.span;
    let effects = value.as_literal().is_none().then_some(Statement::Evaluate(value));
    Expr::after(effects.into_iter().collect(), Expr::literal(0, ty, span))
}

/// The first division or range on the way to an int, with its left operand if that is one expression.
fn whole_number_step(value: &Expr) -> Option<(Option<&Expr>, &Step)> {
    match &value.kind {
        _ if value.ty != Type::Int => None,
        ExprKind::Chain(first, steps) if first.ty == Type::Int => whole_number_step(first).or_else(|| {
            steps.iter().enumerate().find_map(|(number, step)| match step.operation {
                Operation::Divide | Operation::Range => Some(((number == 0).then_some(&**first), step)),
                _ => whole_number_step(step.operand.as_ref()?),
            })
        }),
        ExprKind::Conditional(arms, otherwise) => {
            arms.iter().map(|(_, value)| value).chain([&**otherwise]).find_map(whole_number_step)
        }
        ExprKind::Choice(arms) => arms.iter().find_map(|(_, value)| whole_number_step(value)),
        _ => None,
    }
}
