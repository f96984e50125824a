//! Expressions. Binary operators have no precedence, and nothing is converted unasked.

use super::{Checker, Kind, Meaning, Value, primitives};
use crate::diagnostic::{Class, Diagnostic};
use crate::source::Span;
use crate::syntax::{self, Cursor, Name, Parsed, abridge};
use crate::tree::Operation::*;
use crate::tree::*;

/// Each with its precedence in C.
const OPERATORS: &[(&str, (Operation, u8))] = &[
    ("||", (BitOr, 0)),
    ("&&", (BitAnd, 1)),
    ("==", (Equal, 2)),
    ("!=", (NotEqual, 2)),
    ("<", (Less, 3)),
    ("<=", (LessOrEqual, 3)),
    (">", (Greater, 3)),
    (">=", (GreaterOrEqual, 3)),
    ("+", (Add, 4)),
    ("-", (Subtract, 4)),
    ("*", (Multiply, 5)),
    ("/", (Divide, 5)),
    ("%", (Remainder, 5)),
];

pub enum Term {
    Value(Value),
    /// Written `name[]`.
    Array(Place, Kind),
    /// The call of a procedure.
    Nothing(Expr),
}

fn refuse<T>(p: &mut Cursor, span: Span, message: impl Into<String>) -> Option<T> {
    p.report(Diagnostic::error(span, message));
    None
}

impl Value {
    /// After arithmetic, a char must still be one.
    pub(super) fn checked(expr: Expr, kind: Kind, span: Span) -> Self {
        Value {
            expr: if kind == Kind::Char {
                expr.then(Within(0, 255, Fault::Character), None, Type::Int, span)
            } else {
                expr
            },
            kind,
        }
    }
}

impl Checker {
    pub(super) fn value(&mut self, p: &mut Cursor) -> Parsed<Option<Value>> {
        self.expression(p).map(|term| self.scalar(p, term))
    }

    pub(super) fn scalar(&self, p: &mut Cursor, term: Option<Term>) -> Option<Value> {
        match term? {
            Term::Value(value) => Some(value),
            Term::Array(place, _) => refuse(p, place.span, "a whole array can only be passed to an array parameter"),
            Term::Nothing(call) => refuse(p, call.span, "a procedure gives no value"),
        }
    }

    pub(super) fn of_kind(&self, p: &mut Cursor, value: Option<Value>, wanted: Kind) -> Option<Expr> {
        let Value { expr, kind } = value?;
        if kind != wanted {
            let error = Diagnostic::error(expr.span, format!("expected `{}`, found `{}`", wanted.name(), kind.name()));
            p.report(if wanted == Kind::Bool {
                error
            } else {
                error.help("convert with `ToInt`, `ToFloat` or `ToChar`")
            });
            return None;
        }
        Some(expr)
    }

    fn expression(&mut self, p: &mut Cursor) -> Parsed<Option<Term>> {
        let (start, mut left, mut loosest) = (p.span(), self.single(p)?, Some(u8::MAX));
        while let (so_far, Some(((operation, precedence), span))) = (start.to(p.previous), p.eat_from(OPERATORS)) {
            let right = self.single(p)?;
            // One warning is enough for an expression.
            if loosest.take_if(|loosest| *loosest < precedence).is_some() {
                let grouped = format!("({}) {}", abridge(p.text(so_far)), abridge(p.text(span.to(p.previous))));
                let warning =
                    Diagnostic::warning(Class::Precedence, span, "KAL's operators group from the left, unlike C's");
                p.report(warning.help(format!("this means `{grouped}`; write the parentheses that you intend")));
            }
            loosest = loosest.map(|loosest| loosest.min(precedence));
            let operands = self.scalar(p, left).zip(self.scalar(p, right));
            left = operands.and_then(|(left, right)| self.binary(p, left, operation, span, right)).map(Term::Value);
        }
        Ok(left)
    }

    fn binary(&mut self, p: &mut Cursor, left: Value, operation: Operation, span: Span, right: Value) -> Option<Value> {
        let kind = if matches!(operation, BitAnd | BitOr) { Kind::Bool } else { left.kind };
        if kind == Kind::Bool && !matches!(operation, BitAnd | BitOr | Equal | NotEqual) {
            return refuse(p, span, format!("`{}` does not work on bools", p.text(span)));
        }
        let (left, mut right) = self.of_kind(p, Some(left), kind).zip(self.of_kind(p, Some(right), kind))?;
        if operation.compares() {
            return Some(Value { expr: left.then(operation, Some(right), Type::Bool, span), kind: Kind::Bool });
        }
        if kind == Kind::Float && matches!(operation, Divide | Remainder) {
            right = self.nonzero(right, span);
        }
        let operation =
            if (kind, operation) == (Kind::Float, Remainder) { Library(self.float_remainder?) } else { operation };
        Some(Value::checked(left.then(operation, Some(right), kind.ty(), span), kind, span))
    }

    /// Dividing a float by zero is a fault here too.
    fn nonzero(&mut self, divisor: Expr, span: Span) -> Expr {
        let whole = divisor.span;
        let (definition, read) = self.program.temporary(divisor);
        let condition = read.clone().then(NotEqual, Some(Expr::float(0.0, span)), Type::Bool, span);
        let check = Statement::Require {
            condition,
            message: Fault::DivisionByZero.message().into(),
            details: Vec::new(),
            span,
        };
        Expr::after(vec![definition, check], read).spanning(whole)
    }

    fn single(&mut self, p: &mut Cursor) -> Parsed<Option<Term>> {
        let start = p.span();
        let value = if let Some(literal) = self.literal(p)? {
            Some(literal)
        } else if let Some((operation, span)) = p.eat_from(&[("!", Not), ("-", Negate)]) {
            let operand = p.linked(|p| self.single(p))?;
            self.scalar(p, operand).and_then(|Value { expr, kind }| match (operation == Not) == (kind == Kind::Bool) {
                true => Some(Value::checked(expr.then(operation, None, kind.ty(), span), kind, span)),
                false => {
                    refuse(p, span, format!("`{}` does not work on a value of type `{}`", p.text(span), kind.name()))
                }
            })
        } else if p.eat("(") {
            let inner = p.nested(|p| self.value(p))?;
            p.expect(")").map(|_| inner)?
        } else if p.kind() == syntax::Kind::Name {
            return self.named(p);
        } else {
            let (error, is_string) = (p.expectation("an expression"), p.kind() == syntax::Kind::Quoted('"'));
            return Err(p.fail(if is_string {
                error.help("a string is declared first: `array char text[] = \"...\";`")
            } else {
                error
            }));
        };
        Ok(value.map(|Value { expr, kind }| Term::Value(Value { expr: expr.spanning(start.to(p.previous)), kind })))
    }

    /// Takes nothing if no literal is here.
    pub(super) fn literal(&mut self, p: &mut Cursor) -> Parsed<Option<Value>> {
        let start = p.span();
        let negated = matches!(p.kind_ahead(1), syntax::Kind::Int(_) | syntax::Kind::Float(_)) && p.eat("-");
        let (bits, kind) = match p.kind() {
            syntax::Kind::Int(magnitude) => {
                (p.int_literal(magnitude, negated, i64::BITS).unwrap_or(0) as u64, Kind::Int)
            }
            syntax::Kind::Float(value) => (if negated { -value } else { value }.to_bits(), Kind::Float),
            syntax::Kind::Fixed(word @ ("true" | "false")) => ((word == "true").into(), Kind::Bool),
            syntax::Kind::Quoted('\'') => match *p.text(start).as_bytes() {
                [_, character, _] => (character.into(), Kind::Char),
                _ => {
                    let error = Diagnostic::error(start, "a char literal holds one ASCII character");
                    return Err(p.fail(error.help("there are no escapes: write `ToChar(10)` for a new line")));
                }
            },
            _ => return Ok(None),
        };
        Ok(Some(Value { expr: Expr::literal(bits, kind.ty(), start.to(p.advance())), kind }))
    }

    /// A variable, an element, an array or a call.
    pub(super) fn named(&mut self, p: &mut Cursor) -> Parsed<Option<Term>> {
        let start = p.span();
        if let Some(primitive) = primitives::find(p.text(start)).filter(|_| p.kind_ahead(1) == syntax::Kind::Fixed("("))
        {
            let (name, arguments) = (p.name("a primitive")?, self.arguments(p)?);
            return Ok(self.primitive(p, primitive, &name, arguments, start.to(p.previous)));
        }
        let (name, meaning) = self.use_name(p)?;
        if p.at("(") {
            let arguments = self.arguments(p)?;
            return Ok(meaning.and_then(|meaning| self.call(p, &name, meaning, arguments, start.to(p.previous))));
        }
        let has_brackets = p.eat("[");
        let index = if has_brackets && !p.at("]") { Some(p.nested(|p| self.value(p))?) } else { None };
        let span = start.to(if has_brackets { p.expect("]")? } else { p.previous });
        Ok(meaning.and_then(|meaning| {
            let Meaning::Variable(id, kind) = meaning else {
                return refuse(p, span, format!("`{}` is a routine, not a variable", name.text));
            };
            let indices = match (self.program.variables[id].is_array(), has_brackets, index) {
                (false, false, _) => Vec::new(),
                (false, true, _) => return refuse(p, span, format!("`{}` is not an array", name.text)),
                (true, false, _) => {
                    return refuse(
                        p,
                        span,
                        format!("`{0}` is an array: write `{0}[i]`, or `{0}[]` to pass it", name.text),
                    );
                }
                (true, true, None) => return Some(Term::Array(Place::whole(id, span), kind)),
                (true, true, Some(index)) => vec![self.of_kind(p, index, Kind::Int)?],
            };
            Some(Term::Value(Value {
                expr: Expr::read(Place { owner: None, variable: id, indices, span }, kind.ty()),
                kind,
            }))
        }))
    }

    fn arguments(&mut self, p: &mut Cursor) -> Parsed<Vec<Option<Term>>> {
        p.expect("(")?;
        p.nested(|p| p.list(")", |p| self.expression(p)))
    }

    fn call(
        &mut self,
        p: &mut Cursor,
        name: &Name,
        meaning: Meaning,
        arguments: Vec<Option<Term>>,
        span: Span,
    ) -> Option<Term> {
        let Meaning::Routine(id) = meaning else {
            return refuse(p, name.span, format!("`{}` is not a routine", name.text));
        };
        let signature = &self.signatures[&id];
        if arguments.len() != signature.parameters.len() {
            let error = Diagnostic::argument_count(&name.text, span, signature.parameters.len(), arguments.len());
            p.report(error.related(self.program.functions[id].span, "declared here"));
            return None;
        }
        let passed =
            arguments.into_iter().zip(&signature.parameters).map(|(argument, &(wanted, is_array))| match argument? {
                Term::Array(place, kind) if is_array && kind == wanted => Some(Argument::Array(place)),
                Term::Array(Place { span, .. }, _) | Term::Value(Value { expr: Expr { span, .. }, .. }) if is_array => {
                    refuse(p, span, format!("expected an array of `{}`, passed as `name[]`", wanted.name()))
                }
                other => self
                    .scalar(p, Some(other))
                    .and_then(|value| self.of_kind(p, Some(value), wanted))
                    .map(Argument::Value),
            });
        let kind = ExprKind::Call(id, crate::all(passed)?);
        Some(Term::of_call(kind, signature.result, span))
    }
}

impl Term {
    pub(super) fn of_call(call: ExprKind, result: Option<Kind>, span: Span) -> Self {
        let expr = Expr { kind: call, ty: result.map_or(Type::Bool, Kind::ty), span };
        match result {
            Some(kind) => Term::Value(Value { expr, kind }),
            None => Term::Nothing(expr),
        }
    }
}
