//! Commands.

use super::declarations::at_variable;
use super::expressions::Term;
use super::{Checker, Kind, Value};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::{self, Cursor, Parsed};
use crate::tree::*;

const STARTERS: &[&str] = &["if", "while", "return", "array", "int", "float", "char", "bool"];

impl Checker {
    pub(super) fn block(&mut self, p: &mut Cursor) -> Parsed<Vec<Statement>> {
        let open = p.span();
        self.names.enter();
        let commands = p.nested(|p| p.block(STARTERS, |p| self.command(p)));
        self.names.leave();
        // A command that was skipped may have been a `return`.
        Ok(commands?.into_iter().filter_map(|command| command.unwrap_or(Some(Statement::Return(None, open)))).collect())
    }

    fn command(&mut self, p: &mut Cursor) -> Parsed<Option<Statement>> {
        let start = p.span();
        if at_variable(p) {
            return self.variable(p, Storage::Local).map(|definition| Some(Statement::Define(definition)));
        } else if p.eat("while") {
            return Ok(Some(Statement::Loop { condition: self.condition(p)?, body: self.block(p)?, step: Vec::new() }));
        } else if p.eat("if") {
            return self.conditional(p).map(Some);
        }
        let statement = match p.kind() {
            syntax::Kind::Fixed("return") => Some(Statement::Return(self.result(p, start)?, start)),
            syntax::Kind::Name => self.assignment_or_call(p)?,
            syntax::Kind::Fixed("function" | "procedure") => {
                return Err(p.fail(p.expectation("a command").note("routines are declared outside each other")));
            }
            _ => return Err(p.expected("a command")),
        };
        p.expect_semicolon().map(|()| statement)
    }

    fn condition(&mut self, p: &mut Cursor) -> Parsed<Expr> {
        let (open, value) = (p.expect("(")?, self.value(p)?);
        p.expect(")")?;
        Ok(self.of_kind(p, value, Kind::Bool).unwrap_or(Expr::bool(true, open)))
    }

    fn conditional(&mut self, p: &mut Cursor) -> Parsed<Statement> {
        let mut arms = Vec::new();
        loop {
            arms.push((self.condition(p)?, self.block(p)?));
            if !p.eat("else") {
                return Ok(Statement::If(arms, Vec::new()));
            } else if !p.eat("if") {
                return Ok(Statement::If(arms, self.block(p)?));
            }
        }
    }

    fn result(&mut self, p: &mut Cursor, span: Span) -> Parsed<Option<Expr>> {
        p.advance();
        let value = if p.at(";") { None } else { Some(self.value(p)?) };
        let message = match (value, self.routine.and_then(|id| self.signatures[&id].result)) {
            (None, None) => return Ok(None),
            (Some(value), Some(kind)) => return Ok(self.of_kind(p, value, kind)),
            (Some(_), None) => "a procedure cannot return a value".into(),
            (None, Some(kind)) => format!("this function must return a value of type `{}`", kind.name()),
        };
        p.report(Diagnostic::error(span, message));
        Ok(None)
    }

    fn assignment_or_call(&mut self, p: &mut Cursor) -> Parsed<Option<Statement>> {
        let (start, target) = (p.span(), self.named(p)?);
        let span = start.to(p.previous);
        if p.text(p.previous) == ")" {
            return Ok(match target {
                Some(Term::Value(Value { expr, .. }) | Term::Nothing(expr)) => Some(Statement::Evaluate(expr)),
                _ => None,
            });
        }
        p.expect("=")?;
        let value = self.value(p)?;
        let Some(Value { expr: Expr { kind: ExprKind::Read(place), .. }, kind }) = self.scalar(p, target) else {
            return Ok(None);
        };
        let variable = &self.program.variables[place.variable];
        if variable.constant {
            let error = Diagnostic::error(span, format!("`{}` is a constant, and cannot be assigned", variable.name));
            p.report(error.related(variable.span, "declared here"));
        }
        Ok(self.of_kind(p, value, kind).map(|value| Statement::Assign(place, value)))
    }
}
