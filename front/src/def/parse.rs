//! Tokens to a syntax tree.

use super::ast::*;
use crate::diagnostic::Diagnostics;
use crate::source::FileId;
use crate::syntax::{Cursor, Kind, Lexicon, Parsed};
use crate::tree::Operation::{self, *};
use crate::tree::Type;

const LEXICON: Lexicon = Lexicon {
    keywords: &[
        "def", "var", "if", "else", "while", "break", "continue", "return", "assert", "int", "bool", "true", "false",
    ],
    symbols: &[
        "->", "==", "!=", "<=", ">=", "<<", ">>", "&&", "||", "(", ")", "{", "}", ";", ",", "=", "<", ">", "+", "-",
        "*", "/", "%", "!", "?", ":", "&", "|", "^", "~",
    ],
    line_comments: &["#", "//"],
    block_comment: None,
    quotes: &[],
};
const STARTERS: &[&str] = &["var", "if", "while", "break", "continue", "return", "assert"];
/// As in C, loosest first.
const LEVELS: [&[(&str, Operation)]; 10] = [
    &[("||", Or)],
    &[("&&", And)],
    &[("|", BitOr)],
    &[("^", BitXor)],
    &[("&", BitAnd)],
    &[("==", Equal), ("!=", NotEqual)],
    &[("<", Less), (">", Greater), ("<=", LessOrEqual), (">=", GreaterOrEqual)],
    &[("<<", ShiftLeft), (">>", ShiftRightSigned)],
    &[("+", Add), ("-", Subtract)],
    &[("*", Multiply), ("/", Divide), ("%", Remainder)],
];

pub fn file(file: FileId, text: &str, diagnostics: &mut Diagnostics) -> Vec<Function> {
    let (p, mut functions) = (&mut Cursor::new(&LEXICON, file, text, diagnostics), Vec::new());
    while !p.at_end() {
        functions.extend(p.recovering(&["def"], function));
    }
    functions
}

fn function(p: &mut Cursor) -> Parsed<Function> {
    p.expect("def")?;
    let name = p.name("a name for the function")?;
    p.expect("(")?;
    let parameters = p.list(")", |p| Ok((declared(p)?, p.name("a name for the parameter")?)))?;
    p.expect("->")?;
    Ok(Function { name, parameters, result: declared(p)?, body: block(p)?, end: p.previous })
}

fn declared(p: &mut Cursor) -> Parsed<Declared> {
    let (ty, _) =
        p.eat_from(&[("int", Type::Int), ("bool", Type::Bool)]).ok_or_else(|| p.expected("`int` or `bool`"))?;
    Ok(Declared { ty, is_reference: p.eat("&") })
}

fn block(p: &mut Cursor) -> Parsed<Vec<Statement>> {
    let (open, statements) = (p.span(), p.nested(|p| p.block(STARTERS, statement))?);
    Ok(statements.into_iter().map(|statement| statement.unwrap_or(Statement::Broken(open))).collect())
}

fn body(p: &mut Cursor) -> Parsed<Statement> {
    if p.at("{") { statement(p) } else { p.nested(statement) }
}

fn parenthesised(p: &mut Cursor) -> Parsed<Expr> {
    let (open, inner) = (p.expect("(")?, p.nested(expression)?);
    Ok(Expr { span: open.to(p.expect(")")?), ..inner })
}

fn statement(p: &mut Cursor) -> Parsed<Statement> {
    let start = p.span();
    if p.at("{") {
        return block(p).map(Statement::Block);
    }
    let statement = match STARTERS.iter().find(|keyword| p.eat(keyword)).copied() {
        Some("while") => return Ok(Statement::While(parenthesised(p)?, Box::new(body(p)?))),
        Some("if") => return conditional(p),
        Some("break") => Statement::Break(start),
        Some("continue") => Statement::Continue(start),
        Some("return") => Statement::Return(expression(p)?),
        Some("assert") => Statement::Assert(expression(p)?, start),
        Some(_) => Statement::Variable(
            declared(p)?,
            p.name("a name for the variable")?,
            p.expect("=").and_then(|_| expression(p))?,
        ),
        None if p.at_any(&["int", "bool"]) => {
            return Err(p.fail(p.expectation("a statement").help("a declaration begins with `var`")));
        }
        None => Statement::Evaluate(expression(p)?),
    };
    p.expect_semicolon().map(|()| statement)
}

fn conditional(p: &mut Cursor) -> Parsed<Statement> {
    let (mut arms, mut otherwise) = (vec![(parenthesised(p)?, body(p)?)], None);
    while otherwise.is_none() && p.eat("else") {
        if p.eat("if") { arms.push((parenthesised(p)?, body(p)?)) } else { otherwise = Some(Box::new(body(p)?)) }
    }
    Ok(Statement::If(arms, otherwise))
}

fn expression(p: &mut Cursor) -> Parsed<Expr> {
    let (start, mut arms, mut last) = (p.span(), Vec::new(), binary(p, 0)?);
    while p.eat("?") {
        arms.push((last, p.nested(expression)?));
        last = p.expect(":").and_then(|_| binary(p, 0))?;
    }
    if p.eat("=") {
        let value = p.linked(expression)?;
        last = Expr { span: last.span.to(value.span), kind: ExprKind::Assign(Box::new(last), Box::new(value)) };
    }
    Ok(if arms.is_empty() {
        last
    } else {
        Expr { kind: ExprKind::Conditional(arms, Box::new(last)), span: start.to(p.previous) }
    })
}

fn binary(p: &mut Cursor, level: usize) -> Parsed<Expr> {
    let Some(operators) = LEVELS.get(level) else { return operand(p) };
    let (first, mut links) = (binary(p, level + 1)?, Vec::new());
    while let Some((operation, span)) = p.eat_from(operators) {
        links.push((operation, span, binary(p, level + 1)?));
    }
    Ok(if links.is_empty() {
        first
    } else {
        Expr { span: first.span.to(p.previous), kind: ExprKind::Chain(Box::new(first), links) }
    })
}

fn operand(p: &mut Cursor) -> Parsed<Expr> {
    let (start, prefix) =
        (p.span(), p.eat_from(&[("!", Not), ("-", Negate), ("~", BitXor)]).map(|(operation, _)| operation));
    let kind = match (prefix, p.kind()) {
        (None | Some(Negate), Kind::Int(magnitude)) => {
            let value = p.int_literal(magnitude, prefix.is_some(), i32::BITS).unwrap_or(0);
            p.advance();
            ExprKind::Literal(value as u64, Type::Int)
        }
        (Some(operation), _) => ExprKind::Prefix(operation, Box::new(p.linked(operand)?)),
        (_, Kind::Fixed("(")) => return parenthesised(p),
        (_, Kind::Fixed(word @ ("true" | "false"))) => {
            p.advance();
            ExprKind::Literal((word == "true").into(), Type::Bool)
        }
        (_, Kind::Name) => match (p.name("a name")?, p.eat("(")) {
            (name, true) => ExprKind::Call(name, p.nested(|p| p.list(")", expression))?),
            (name, false) => ExprKind::Name(name),
        },
        _ => return Err(p.expected("an expression")),
    };
    Ok(Expr { kind, span: start.to(p.previous) })
}
