//! Statements.

use super::expressions::{call, expression, place};
use super::items::{at_definition, head, variables};
use crate::diagnostic::Diagnostic;
use crate::siml::ast::*;
use crate::syntax::{Cursor, Kind, Parsed};
use crate::tree::Operation;

const STARTERS: &[&str] = &["if", "while", "for", "return", "break", "continue", "const", "int", "float", "bool"];
const INCREMENTS: &[(&str, Operation)] = &[("++", Operation::Add), ("--", Operation::Subtract)];
const UPDATES: &[(&str, Operation)] = &[
    ("+=", Operation::Add),
    ("-=", Operation::Subtract),
    ("*=", Operation::Multiply),
    ("/=", Operation::Divide),
    ("%=", Operation::Remainder),
];

pub fn block(p: &mut Cursor) -> Parsed<Vec<Statement>> {
    let open = p.span();
    let statements = p.nested(|p| p.block(STARTERS, statement))?;
    Ok(statements.into_iter().map(|statement| statement.unwrap_or(Statement::Broken(open))).collect())
}

fn statement(p: &mut Cursor) -> Parsed<Statement> {
    let start = p.span();
    if p.at("{") {
        return block(p).map(Statement::Block);
    } else if p.eat("if") {
        return conditional(p);
    } else if p.eat("while") {
        let condition = condition(p)?;
        return Ok(Statement::Loop { start: Vec::new(), condition, step: Vec::new(), body: Box::new(body(p)?) });
    } else if p.eat("for") {
        return for_loop(p);
    } else if at_definition(p) {
        return local(p);
    }
    let statement = if p.eat("return") {
        Statement::Return(if p.at_any(&[";", "}"]) { None } else { Some(expression(p)?) }, start)
    } else if p.eat("break") {
        Statement::Break(start)
    } else if p.eat("continue") {
        Statement::Continue(start)
    } else {
        simple(p)?
    };
    p.expect_semicolon()?;
    Ok(statement)
}

/// A body in braces is one level of nesting, not two.
fn body(p: &mut Cursor) -> Parsed<Statement> {
    if p.at("{") { statement(p) } else { p.nested(statement) }
}

fn local(p: &mut Cursor) -> Parsed<Statement> {
    let head = head(p, false)?;
    if p.kind_ahead(1) == Kind::Fixed("(") {
        let error = Diagnostic::error(p.span(), "a function cannot be defined inside another");
        return Err(p.fail(error.help("move it out, or add the `}` that ends the function before it")));
    }
    variables(p, head).map(Statement::Variables)
}

fn condition(p: &mut Cursor) -> Parsed<Expr> {
    p.expect("(")?;
    let condition = expression(p)?;
    if p.at("=") {
        return Err(p.fail(p.expectation("`)`").help("write `==` to compare")));
    }
    p.expect(")")?;
    Ok(condition)
}

fn conditional(p: &mut Cursor) -> Parsed<Statement> {
    let mut arms = Vec::new();
    loop {
        arms.push((condition(p)?, body(p)?));
        if !p.eat("else") {
            return Ok(Statement::If(arms, None));
        } else if !p.eat("if") {
            return Ok(Statement::If(arms, Some(Box::new(body(p)?))));
        }
    }
}

fn for_loop(p: &mut Cursor) -> Parsed<Statement> {
    p.expect("(")?;
    let start = if at_definition(p) { vec![local(p)?] } else { p.list(";", simple)? };
    let condition = if p.at(";") { Expr { kind: ExprKind::Bool(true), span: p.span() } } else { expression(p)? };
    p.expect(";")?;
    let step = p.list(")", simple)?;
    let body = if p.eat(";") { Statement::Block(Vec::new()) } else { body(p)? };
    Ok(Statement::Loop { start, condition, step, body: Box::new(body) })
}

/// An assignment, an increment or a call.
fn simple(p: &mut Cursor) -> Parsed<Statement> {
    if let Some((operation, span)) = p.eat_from(INCREMENTS) {
        return Ok(Statement::Increment(place(p)?, operation, span));
    } else if p.kind() != Kind::Name {
        let error = p.expectation("a statement");
        return Err(p.fail(match p.kind() {
            Kind::Fixed(";") => error.help("remove this `;`; an empty body is written `{}`"),
            Kind::Fixed("else") => error.note("an `if` with more than one statement needs `{` and `}`"),
            Kind::Fixed("enum" | "type" | "create" | "import" | "extern") => error.note("it belongs outside functions"),
            _ => error,
        }));
    } else if p.kind_ahead(1) == Kind::Fixed("(") {
        return call(p).map(Statement::Call);
    }
    let target = place(p)?;
    if let Some((operation, span)) = p.eat_from(INCREMENTS) {
        Ok(Statement::Increment(target, operation, span))
    } else if let Some((operation, span)) = p.eat_from(UPDATES) {
        Ok(Statement::Update(target, Link { operation, span, operand: expression(p)? }))
    } else if p.eat("=") {
        Ok(Statement::Assign(target, expression(p)?))
    } else {
        let error = p.expectation("`=`");
        Err(p.fail(if p.at("==") { error.help("write `=` to assign") } else { error }))
    }
}
