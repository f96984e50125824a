//! Statements and expressions as text again, with only the parentheses that they need.

use super::output::Written;
use simc_front::tree::Operation::{self, *};
use simc_front::tree::{Expr, ExprKind, Program, Statement, Type};

const ATOM: u8 = 6;

fn spelling(operation: Operation) -> (&'static str, u8) {
    match operation {
        BitOr => ("∨", 0),
        BitAnd => ("∧", 1),
        Equal => ("=", 2),
        NotEqual => ("≠", 2),
        Less => ("<", 2),
        LessOrEqual => ("≤", 2),
        Greater => (">", 2),
        GreaterOrEqual => ("≥", 2),
        Add => ("+", 3),
        Subtract => ("-", 3),
        Multiply => ("*", 4),
        _ => ("¬", 5),
    }
}

fn at_least(wanted: u8, (text, precedence): (String, u8)) -> String {
    if precedence < wanted { format!("({text})") } else { text }
}

/// With the precedence of its last operator.
fn with_precedence(program: &Program, expression: &Expr) -> (String, u8) {
    match &expression.kind {
        ExprKind::Read(place) => (program.variables[place.variable].name.clone(), ATOM),
        ExprKind::Chain(first, steps) => steps.iter().fold(with_precedence(program, first), |left, step| {
            let (symbol, precedence) = spelling(step.operation);
            let text = match &step.operand {
                Some(right) => {
                    at_least(precedence, left)
                        + &format!(" {symbol} {}", at_least(precedence + 1, with_precedence(program, right)))
                }
                None => format!("{symbol}{}", at_least(precedence, left)),
            };
            (text, precedence)
        }),
        _ => {
            let bits = expression.as_literal().unwrap_or(0);
            (if expression.ty == Type::Bool { (bits == 1).to_string() } else { (bits as i64).to_string() }, ATOM)
        }
    }
}

pub fn expression(program: &Program, expression: &Expr) -> String {
    with_precedence(program, expression).0
}

pub fn sequence(program: &Program, statements: &[Statement]) -> String {
    statements.iter().map(|each| statement(program, each)).collect::<Vec<_>>().join("; ")
}

fn grouped(program: &Program, statements: &[Statement]) -> String {
    at_least(1, (sequence(program, statements), (statements.len() == 1).into()))
}

pub fn conditional(program: &Program, arms: &[(Expr, Vec<Statement>)], otherwise: &[Statement]) -> String {
    let arms = arms.iter().map(|(condition, body)| {
        format!("if {} then {} else ", expression(program, condition), grouped(program, body))
    });
    arms.collect::<String>() + &if otherwise.is_empty() { "skip".into() } else { grouped(program, otherwise) }
}

pub fn statement(program: &Program, statement: &Statement) -> String {
    match statement {
        Statement::Assign(place, Expr { kind: ExprKind::Console(..), .. }) => {
            format!("read({})", program.variables[place.variable].name)
        }
        Statement::Evaluate(output) => match Written::by(output) {
            Written::Value(value) => format!("write({})", expression(program, value)),
            Written::Text(text) if text == "\n" => "writeln".into(),
            Written::Text(text) => format!("write('{}')", text.replace('\'', "''")),
        },
        Statement::Assign(place, value) => {
            format!("{} := {}", program.variables[place.variable].name, expression(program, value))
        }
        Statement::If(arms, otherwise) => conditional(program, arms, otherwise),
        Statement::Loop { condition, body, .. } => {
            format!("while {} do {}", expression(program, condition), grouped(program, body))
        }
        _ => unreachable!("a program of this form has no other statement"),
    }
}
