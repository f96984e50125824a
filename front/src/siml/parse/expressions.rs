//! Expressions, loosest level first.

use super::surprises;
use crate::diagnostic::Diagnostic;
use crate::siml::ast::*;
use crate::source::Span;
use crate::syntax::{Cursor, Kind, Name, Parsed};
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

pub fn prefixed(p: &mut Cursor) -> Parsed<Expr> {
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
        Kind::Name | Kind::Fixed("(" | "create") => return path(p).map(|path| path.kind),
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

/// A name, a call, a new object or a parenthesis, with any members and functions that are reached through it.
pub fn path(p: &mut Cursor) -> Parsed<Expr> {
    let start = p.span();
    let kind = if p.eat("(") {
        let inner = p.nested(expression)?;
        p.expect(")")?;
        ExprKind::Parenthesised(Box::new(inner))
    } else if p.eat("create") {
        ExprKind::Birth(birth(p, start)?)
    } else {
        named(p, None, start)?
    };
    members(p, Expr { kind, span: start.to(p.previous) })
}

fn members(p: &mut Cursor, owner: Expr) -> Parsed<Expr> {
    if !p.eat(".") {
        return Ok(owner);
    }
    let start = owner.span;
    let member = Expr { kind: named(p, Some(Box::new(owner)), start)?, span: start.to(p.previous) };
    p.linked(|p| members(p, member))
}

fn named(p: &mut Cursor, owner: Option<Box<Expr>>, start: Span) -> Parsed<ExprKind> {
    let name = p.name(if owner.is_some() { "a member" } else { "a variable" })?;
    if p.eat("(") {
        return call(p, owner, name, start).map(ExprKind::Call);
    }
    let mut indices = Vec::new();
    while p.eat("[") {
        indices.push(p.nested(expression)?);
        p.expect("]")?;
    }
    Ok(ExprKind::Place(Place { owner, name, indices, span: start.to(p.previous) }))
}

fn call(p: &mut Cursor, receiver: Option<Box<Expr>>, name: Name, start: Span) -> Parsed<Call> {
    let (mut selected, mut filter) = (None, None);
    let arguments = p.nested(|p| {
        p.list(")", |p| {
            let argument = expression(p)?;
            if selected.is_none() && filter.is_none() {
                selected = among(p)?.map(Box::new);
            }
            if filter.is_none() && p.eat_word("where") {
                filter = Some(Box::new(expression(p)?));
                if p.at_word("in") || p.at_word("within") {
                    return Err(p.fail(p.expectation("`)`").help("write `in` or `within` before `where`")));
                }
            }
            Ok(argument)
        })
    })?;
    Ok(Call { span: start.to(p.previous), receiver, name, arguments, among: selected, filter })
}

/// What follows `create`, or its `of`.
pub fn birth(p: &mut Cursor, start: Span) -> Parsed<Birth> {
    let ty = p.name("a type")?;
    let arguments = if p.eat("(") { p.nested(|p| p.list(")", expression))? } else { Vec::new() };
    Ok(Birth { ty, arguments, span: start.to(p.previous) })
}

pub fn among(p: &mut Cursor) -> Parsed<Option<Among>> {
    if p.eat_word("in") {
        return Ok(Some(Among::In(expression(p)?)));
    } else if !p.eat_word("within") {
        return Ok(None);
    }
    let radius = expression(p)?;
    let centre = if p.eat("of") { Some(pair(p)?) } else { None };
    Ok(Some(Among::Within(radius, centre.map(Box::new))))
}

/// `(x, y)`
pub fn pair(p: &mut Cursor) -> Parsed<[Expr; 2]> {
    p.expect("(")?;
    let first = p.nested(expression)?;
    if !p.eat(",") {
        return Err(p.fail(p.expectation("`,`").note("a space has two dimensions")));
    }
    let second = p.nested(expression)?;
    p.expect(")")?;
    Ok([first, second])
}
