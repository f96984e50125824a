//! Arithmetic and conditions share one grammar, since a `(` does not say which it opens. Types then tell them apart.

use super::Parser;
use crate::diagnostic::Diagnostic;
use crate::syntax::{Cursor, Kind, Parsed};
use crate::tree::Operation::{self, *};
use crate::tree::{Expr, Type};

/// Loosest first, each with the type of its operands. Both sides of a conjunction are evaluated, as the semantics say.
const LEVELS: [(Type, &[(&str, Operation)]); 5] = [
    (Type::Bool, &[("||", BitOr), ("∨", BitOr), ("or", BitOr)]),
    (Type::Bool, &[("&&", BitAnd), ("&", BitAnd), ("∧", BitAnd), ("and", BitAnd)]),
    (
        Type::Int,
        &[
            ("=", Equal),
            ("==", Equal),
            ("!=", NotEqual),
            ("≠", NotEqual),
            ("<", Less),
            ("<=", LessOrEqual),
            ("≤", LessOrEqual),
            (">", Greater),
            (">=", GreaterOrEqual),
            ("≥", GreaterOrEqual),
        ],
    ),
    (Type::Int, &[("+", Add), ("-", Subtract)]),
    (Type::Int, &[("*", Multiply)]),
];
/// A negation takes in a whole comparison.
const COMPARISONS: usize = 2;

fn require(p: &mut Cursor, value: Expr, wanted: Type) -> Expr {
    if value.ty != wanted {
        let message = if wanted == Type::Bool {
            "expected a condition, found a number"
        } else {
            "expected a number, found a condition"
        };
        p.report(Diagnostic::error(value.span, message));
    }
    Expr { ty: wanted, ..value }
}

impl Parser {
    pub(super) fn typed(&mut self, p: &mut Cursor, wanted: Type) -> Parsed<Expr> {
        self.expression(p).map(|value| require(p, value, wanted))
    }

    pub(super) fn expression(&mut self, p: &mut Cursor) -> Parsed<Expr> {
        self.binary(p, 0)
    }

    fn binary(&mut self, p: &mut Cursor, level: usize) -> Parsed<Expr> {
        let Some(&(operands, operators)) = LEVELS.get(level) else { return self.operand(p) };
        let start = p.span();
        if level == COMPARISONS && (p.eat("!") || p.eat("¬") || p.eat("not")) {
            let negated = p.linked(|p| self.binary(p, level))?;
            return Ok(require(p, negated, Type::Bool)
                .then(Not, None, Type::Bool, start)
                .spanning(start.to(p.previous)));
        }
        let mut value = self.binary(p, level + 1)?;
        while let Some((operation, span)) = p.eat_from(operators) {
            let (right, result) =
                (self.binary(p, level + 1)?, if operation.compares() { Type::Bool } else { operands });
            value = require(p, value, operands).then(operation, Some(require(p, right, operands)), result, span);
        }
        Ok(value)
    }

    fn operand(&mut self, p: &mut Cursor) -> Parsed<Expr> {
        let (start, negated) = (p.span(), p.eat("-"));
        let value = match p.kind() {
            Kind::Int(magnitude) => Expr::int(p.int_literal(magnitude, negated, i64::BITS).unwrap_or(0), p.advance()),
            _ if negated => {
                let operand = p.linked(|p| self.operand(p))?;
                Expr::int(0, start).then(Subtract, Some(require(p, operand, Type::Int)), Type::Int, start)
            }
            Kind::Name => Expr::read(self.variable(p.name("a variable")?), Type::Int),
            Kind::Fixed(word @ ("true" | "false")) => Expr::bool(word == "true", p.advance()),
            Kind::Fixed("(") => {
                p.advance();
                let inner = p.nested(|p| self.expression(p))?;
                p.expect(")").map(|_| inner)?
            }
            _ => return Err(p.expected("an integer, a variable or `(`")),
        };
        Ok(value.spanning(start.to(p.previous)))
    }
}
