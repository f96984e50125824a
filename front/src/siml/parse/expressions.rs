//! Expressions, loosest level first.

use super::surprises;
use crate::diagnostic::Diagnostic;
use crate::siml::ast::*;
use crate::syntax::{Cursor, Kind, Parsed};
use crate::tree::Operation::{self, *};

enum Level {
    Left(&'static [(&'static str, Operation)]),
    Right(&'static str, Operation),
    Choice,
}

const LEVELS: [Level; 9] = [
    Level::Left(&[("||", Or)]),
    Level::Left(&[("&&", And)]),
    Level::Left(&[("==", Equal), ("!=", NotEqual)]),
    Level::Left(&[("<", Less), (">", Greater), ("<=", LessOrEqual), (">=", GreaterOrEqual)]),
    Level::Choice,
    Level::Left(&[("+", Add), ("-", Subtract)]),
    Level::Left(&[("*", Multiply), ("/", Divide), ("%", Remainder)]),
    Level::Right("^", Power),
    Level::Right("...", Range),
];

/// What a `:` means where it is met.
#[derive(Clone, Copy, PartialEq)]
enum Colon {
    Weighs,
    /// Between `?` and its `:`.
    Ends,
}

pub fn expression(p: &mut Cursor) -> Parsed<Expr> {
    conditional(p, Colon::Weighs)
}

fn conditional(p: &mut Cursor, colon: Colon) -> Parsed<Expr> {
    let start = p.span();
    let mut arms = Vec::new();
    let mut last = binary(p, 0, colon)?;
    while p.eat("?") {
        arms.push((last, p.nested(|p| conditional(p, Colon::Ends))?));
        p.expect(":")?;
        last = binary(p, 0, colon)?;
    }
    if p.at("|") {
        let note = "`|` only parts the arms of a weighted choice, which needs parentheses between `?` and `:`";
        return Err(p.fail(Diagnostic::error(p.span(), "unexpected `|`").note(note).help("write `||` for \"or\"")));
    }
    if arms.is_empty() {
        return Ok(last);
    }
    Ok(Expr { kind: ExprKind::Conditional(arms, Box::new(last)), span: start.to(p.previous) })
}

fn binary(p: &mut Cursor, level: usize, colon: Colon) -> Parsed<Expr> {
    let Some(operators) = LEVELS.get(level) else { return prefixed(p) };
    let first = binary(p, level + 1, colon)?;
    let mut links = Vec::new();
    match operators {
        Level::Left(table) => {
            while let Some((operation, span)) = p.eat_from(table) {
                links.push(Link { operation, span, operand: binary(p, level + 1, colon)? });
            }
        }
        &Level::Right(symbol, operation) if p.eat(symbol) => {
            links.push(Link { operation, span: p.previous, operand: p.linked(|p| binary(p, level, colon))? });
        }
        Level::Choice if colon == Colon::Weighs && p.at(":") => return choice(p, first, level + 1),
        _ => {}
    }
    if links.is_empty() {
        return Ok(first);
    }
    surprises::warn(p, &first, &links);
    Ok(Expr { span: first.span.to(p.previous), kind: ExprKind::Chain(Box::new(first), links) })
}

fn choice(p: &mut Cursor, mut weight: Expr, operand_level: usize) -> Parsed<Expr> {
    let start = weight.span;
    let mut arms = Vec::new();
    loop {
        p.expect(":")?;
        arms.push((weight, binary(p, operand_level, Colon::Ends)?));
        if !p.eat("|") {
            return Ok(Expr { kind: ExprKind::Choice(arms), span: start.to(p.previous) });
        }
        weight = binary(p, operand_level, Colon::Ends)?;
    }
}

fn prefixed(p: &mut Cursor) -> Parsed<Expr> {
    let start = p.span();
    let kind = match p.eat_from(&[("!", Not), ("-", Negate)]) {
        None => primary(p, false)?,
        Some((Negate, _)) if matches!(p.kind(), Kind::Int(_) | Kind::Float(_)) => primary(p, true)?,
        Some((operation, _)) => ExprKind::Prefix(operation, Box::new(p.linked(prefixed)?)),
    };
    let span = start.to(p.previous);
    let help = match p.kind() {
        Kind::Fixed("..") => "write `...` for a range",
        Kind::Fixed("**") => "write `^` for a power",
        Kind::Fixed("&") => "write `&&` for \"and\"",
        _ => return Ok(Expr { kind, span }),
    };
    Err(p.fail(Diagnostic::error(p.span(), format!("`{}` is not an operator", p.text(p.span()))).help(help)))
}

fn primary(p: &mut Cursor, negated: bool) -> Parsed<ExprKind> {
    let literal = match p.kind() {
        Kind::Name if p.kind_ahead(1) == Kind::Fixed("(") => return call(p).map(ExprKind::Call),
        Kind::Name => return place(p).map(ExprKind::Place),
        Kind::Fixed("(") => {
            p.advance();
            let inner = p.nested(expression)?;
            p.expect(")")?;
            return Ok(ExprKind::Parenthesised(Box::new(inner)));
        }
        Kind::Int(magnitude) => p.int_literal(magnitude, negated, i64::BITS).map_or(ExprKind::Broken, ExprKind::Int),
        Kind::Float(value) => ExprKind::Float(if negated { -value } else { value }),
        Kind::Fixed(word @ ("true" | "false")) => ExprKind::Bool(word == "true"),
        Kind::Quoted(quote) => ExprKind::Text(p.text(p.span()).trim_matches(quote).into()),
        Kind::Fixed("++" | "--") => {
            return Err(p.fail(p.expectation("an expression").note("`++` and `--` are statements, and have no value")));
        }
        Kind::Fixed("int" | "float") => {
            return Err(p.fail(p.expectation("an expression").help("convert with `intify(x)` or `floatify(x)`")));
        }
        _ => return Err(p.expected("an expression")),
    };
    p.advance();
    Ok(literal)
}

pub fn place(p: &mut Cursor) -> Parsed<Place> {
    let start = p.span();
    let mut name = p.name("a variable")?;
    let owner = if p.eat(".") { Some(std::mem::replace(&mut name, p.name("a member")?)) } else { None };
    let mut indices = Vec::new();
    while p.eat("[") {
        indices.push(p.nested(expression)?);
        p.expect("]")?;
    }
    Ok(Place { owner, name, indices, span: start.to(p.previous) })
}

pub fn call(p: &mut Cursor) -> Parsed<Call> {
    let name = p.name("a function")?;
    p.expect("(")?;
    let mut filter = None;
    let arguments = p.nested(|p| {
        p.list(")", |p| {
            let argument = expression(p)?;
            if filter.is_none() && p.eat_word("where") {
                filter = Some(Box::new(expression(p)?));
            }
            Ok(argument)
        })
    })?;
    Ok(Call { span: name.span.to(p.previous), name, arguments, filter })
}
