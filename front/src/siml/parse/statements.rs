//! Statements.

use super::expressions::{among, birth, expression, path};
use super::items::{at_definition, head, variables};
use crate::diagnostic::Diagnostic;
use crate::siml::ast::*;
use crate::source::Span;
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
    } else if p.eat("create") {
        create(p, start)?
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
    if (p.kind(), p.kind_ahead(1)) == (Kind::Name, Kind::Name)
        && matches!(p.kind_ahead(2), Kind::Name | Kind::Fixed(")" | ":"))
    {
        return each(p);
    } else if p.kind() == Kind::Name && p.kind_ahead(1) == Kind::Fixed(")") {
        return Err(p.fail(p.expectation("a type and a name").help("write for example `for (Person p)`")));
    }
    let start = if at_definition(p) { vec![local(p)?] } else { p.list(";", simple)? };
    let condition = if p.at(";") { Expr { kind: ExprKind::Bool(true), span: p.span() } } else { expression(p)? };
    p.expect(";")?;
    let step = p.list(")", simple)?;
    let body = if p.eat(";") { Statement::Block(Vec::new()) } else { body(p)? };
    Ok(Statement::Loop { start, condition, step, body: Box::new(body) })
}

fn each(p: &mut Cursor) -> Parsed<Statement> {
    let (ty, name) = (p.name("a type")?, p.name("a name for the object")?);
    let among = among(p)?;
    if !p.eat(")") {
        let (ty, name) = (&ty.text, &name.text);
        let help = match p.at_word("where") {
            true => "test the condition with an `if` in the loop".into(),
            false if name == "in" => format!("name the objects' type first, as in `for (Person {ty} in ...)`"),
            false => format!("write `for ({ty} {name})`, `for ({ty} {name} in set)` or `for ({ty} {name} within r)`"),
        };
        return Err(p.fail(p.expectation("`)`").help(help)));
    }
    Ok(Statement::Each { ty, name, among: among.map(Box::new), body: Box::new(body(p)?) })
}

/// Until its `of`, a count reads like the `T(arguments)` of a single object.
fn create(p: &mut Cursor, start: Span) -> Parsed<Statement> {
    let first = expression(p)?;
    if p.eat("of") {
        return Ok(Statement::Create(Some(first), birth(p, start)?));
    } else if p.at_word("from") {
        let error = Diagnostic::error(p.span(), "objects come from a table only at the top level");
        return Err(p.fail(error.help("move this `create` out of the function")));
    }
    let (ty, arguments) = match first.kind {
        ExprKind::Call(Call { receiver: None, name, arguments, among: None, filter: None, .. }) => (name, arguments),
        ExprKind::Place(Place { owner: None, name, indices, .. }) if indices.is_empty() => (name, Vec::new()),
        _ => return Err(p.fail(p.expectation("`of`").help("write `create COUNT of Type();` or `create Type();`"))),
    };
    Ok(Statement::Create(None, Birth { ty, arguments, span: start.to(p.previous) }))
}

fn place(p: &mut Cursor) -> Parsed<Place> {
    let Expr { kind, span } = path(p)?;
    let ExprKind::Place(place) = kind else { return Err(p.fail(Diagnostic::error(span, "expected a variable"))) };
    Ok(place)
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
            Kind::Fixed("enum" | "type" | "import" | "extern") => error.note("it belongs outside functions"),
            _ => error,
        }));
    }
    let target = match path(p)?.kind {
        ExprKind::Place(target) => target,
        ExprKind::Call(call) => return Ok(Statement::Call(call)),
        _ => unreachable!("a path that begins with a name ends in a place or a call"),
    };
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
