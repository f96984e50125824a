//! Structural operational semantics: the derivation sequence, one configuration a line.

use super::notation;
use super::output::Written;
use crate::state::{Outcome, State};
use simc_front::tree::{Expr, Program, Statement, Type};

/// One of the statements in the sequence that remains.
#[derive(Clone, Copy)]
enum Item<'a> {
    Statement(&'a Statement),
    /// With no arms it is `skip`.
    If(&'a [(Expr, Vec<Statement>)], &'a [Statement]),
    /// `if b then (S; while b do S) else skip`, with the condition, the body and the loop.
    Unrolled(&'a Expr, &'a [Statement], &'a Statement),
}

fn items(statements: &[Statement]) -> impl Iterator<Item = Item<'_>> {
    statements.iter().rev().map(|statement| match statement {
        Statement::If(arms, otherwise) => Item::If(arms, otherwise),
        _ => Item::Statement(statement),
    })
}

fn text(program: &Program, item: Item) -> String {
    match item {
        Item::Statement(statement) => notation::statement(program, statement),
        Item::If(arms, otherwise) => notation::conditional(program, arms, otherwise),
        Item::Unrolled(condition, body, whole) => {
            let (condition, body) = (notation::expression(program, condition), notation::sequence(program, body));
            format!("if {condition} then ({body}; {}) else skip", notation::statement(program, whole))
        }
    }
}

pub fn derive<'a>(state: &mut State<'a>, program: &'a [Statement]) -> Outcome<()> {
    // The next is last.
    let (mut rest, mut arrow) = (Vec::from_iter(items(program)), "  ");
    while let Some(&next) = rest.last() {
        let statements: Vec<_> = rest.iter().rev().map(|&item| text(state.program, item)).collect();
        state.print_line(format!("{arrow}⟨{}, {}⟩", statements.join("; "), state.in_notation()))?;
        arrow = "⇒ ";
        rest.pop();
        match next {
            Item::Statement(whole @ Statement::Loop { condition, body, .. }) => {
                rest.push(Item::Unrolled(condition, body, whole))
            }
            Item::Statement(Statement::Evaluate(output)) => {
                let text = match Written::by(output) {
                    Written::Value(value) if value.ty == Type::Bool => state.holds(value)?.to_string(),
                    Written::Value(value) => (state.evaluate(value)? as i64).to_string(),
                    Written::Text(text) => text,
                };
                state.show_output(&text)?;
            }
            Item::Statement(assignment) => _ = state.block(std::slice::from_ref(assignment))?,
            Item::If([], _) => {}
            Item::If([(condition, body), ..], _) if state.holds(condition)? => rest.extend(items(body)),
            Item::If([_], otherwise) => rest.extend(items(otherwise)),
            Item::If([_, later @ ..], otherwise) => rest.push(Item::If(later, otherwise)),
            Item::Unrolled(condition, body, whole) if state.holds(condition)? => {
                rest.extend([Item::Statement(whole)].into_iter().chain(items(body)))
            }
            Item::Unrolled(..) => rest.push(Item::If(&[], &[])),
        }
    }
    state.print_line(format!("{arrow}{}", state.in_notation()))
}
