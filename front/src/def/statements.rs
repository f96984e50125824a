//! Statements.

use super::ast::{self, Declared};
use super::{Checker, Meaning};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::Name;
use crate::tree::*;

impl Checker {
    pub(super) fn block(&mut self, written: &[ast::Statement], out: &mut Vec<Statement>) {
        self.names.enter();
        for statement in written {
            let checked = self.statement(statement, out);
            out.extend(checked);
        }
        self.names.leave();
    }

    fn body(&mut self, written: &ast::Statement) -> Vec<Statement> {
        let mut statements = Vec::new();
        self.block(std::slice::from_ref(written), &mut statements);
        statements
    }

    fn condition(&mut self, written: &ast::Expr) -> Expr {
        self.expect(written, Type::Bool).unwrap_or(Expr::bool(true, written.span))
    }

    /// Any statements but the last go straight to `out`.
    fn statement(&mut self, written: &ast::Statement, out: &mut Vec<Statement>) -> Option<Statement> {
        Some(match written {
            ast::Statement::Block(statements) => {
                self.block(statements, out);
                return None;
            }
            ast::Statement::Variable(declared, name, value) => {
                self.variable(*declared, name, value, out);
                return None;
            }
            ast::Statement::If(arms, otherwise) => Statement::If(
                arms.iter().map(|(condition, body)| (self.condition(condition), self.body(body))).collect(),
                otherwise.as_ref().map_or(Vec::new(), |body| self.body(body)),
            ),
            ast::Statement::While(condition, body) => {
                let condition = self.condition(condition);
                self.current.loops += 1;
                let body = self.body(body);
                self.current.loops -= 1;
                Statement::Loop { condition, body, step: Vec::new() }
            }
            ast::Statement::Break(span) => self.in_loop(Statement::Break(*span), "break", *span)?,
            ast::Statement::Continue(span) => self.in_loop(Statement::Continue(*span), "continue", *span)?,
            ast::Statement::Return(value) => Statement::Return(self.result(value), value.span),
            &ast::Statement::Assert(ref condition, span) => Statement::Require {
                condition: self.condition(condition),
                message: "assertion failed".into(),
                details: Vec::new(),
                span,
            },
            ast::Statement::Evaluate(value) => Statement::Evaluate(self.value(value)?),
            ast::Statement::Broken(span) => Statement::Return(None, *span),
        })
    }

    fn in_loop(&mut self, jump: Statement, word: &str, span: Span) -> Option<Statement> {
        if self.current.loops > 0 {
            Some(jump)
        } else {
            self.fail(Diagnostic::error(span, format!("`{word}` is outside any loop")))
        }
    }

    fn result(&mut self, written: &ast::Expr) -> Option<Expr> {
        let declared = self.signatures[&self.current.id].result;
        let (value, may_be_local) = self.initial_value(written, declared)?;
        if declared.is_reference && may_be_local {
            let error = Diagnostic::error(
                written.span,
                "this reference may name a local variable, which ends when the function returns",
            );
            return self.fail(error.help("return a value, or a reference that came from a reference parameter"));
        }
        Some(value)
    }

    fn variable(&mut self, declared: Declared, name: &Name, written: &ast::Expr, out: &mut Vec<Statement>) {
        self.names.enter();
        self.declare(name, Meaning::Unready);
        let initial = self.initial_value(written, declared);
        self.names.leave();
        let ty = if declared.is_reference { Type::Int } else { declared.ty };
        let id = self.program.variables.push(Variable::scalar(&name.text, name.span, ty, Storage::Local));
        let may_be_local = !declared.is_reference || initial.as_ref().is_some_and(|(_, may_be_local)| *may_be_local);
        out.extend(initial.map(|(value, _)| Statement::define(id, value)));
        let meaning = self.settle_variable(id, declared, may_be_local, out);
        self.declare(name, meaning);
    }
}
