//! Statements.

use super::Checker;
use super::names::Binding;
use crate::diagnostic::Diagnostic;
use crate::siml::ast;
use crate::source::Span;
use crate::syntax::Name;
use crate::tree::*;

impl Checker<'_> {
    pub(super) fn statements(&mut self, written: &[ast::Statement]) -> Vec<Statement> {
        let mut checked = Vec::new();
        written.iter().for_each(|statement| self.statement(statement, &mut checked));
        checked
    }

    pub(super) fn scoped(&mut self, written: &[ast::Statement]) -> Vec<Statement> {
        self.variables.enter();
        let checked = self.statements(written);
        self.variables.leave();
        checked
    }

    fn nested(&mut self, written: &ast::Statement) -> Vec<Statement> {
        self.scoped(std::slice::from_ref(written))
    }

    pub(super) fn loop_body(&mut self, written: &ast::Statement) -> Vec<Statement> {
        self.context.loops += 1;
        let body = self.nested(written);
        self.context.loops -= 1;
        body
    }

    fn statement(&mut self, written: &ast::Statement, out: &mut Vec<Statement>) {
        let statement = match written {
            ast::Statement::Block(statements) => return out.extend(self.scoped(statements)),
            ast::Statement::Variables(variables) => {
                return out.extend(self.define_variables(variables, Storage::Local).into_iter().map(Statement::Define));
            }
            ast::Statement::If(arms, otherwise) => {
                let arms =
                    arms.iter().map(|(condition, body)| (self.condition(condition), self.nested(body))).collect();
                Some(Statement::If(arms, otherwise.as_ref().map(|body| self.nested(body)).unwrap_or_default()))
            }
            ast::Statement::Loop { start, condition, step, body } => {
                self.variables.enter();
                out.extend(self.statements(start));
                let (condition, step) = (self.condition(condition), self.statements(step));
                let body = self.loop_body(body);
                self.variables.leave();
                Some(Statement::Loop { condition, body, step })
            }
            ast::Statement::Each { ty, name, among: None, body } if let Some(id) = self.find_enum(ty) => {
                return out.extend(self.each_value(id, name, body));
            }
            ast::Statement::Each { ty, name, among, body } => self.each(ty, name, among.as_deref(), body),
            ast::Statement::Create(count, birth) => self.create_in_function(count.as_ref(), birth),
            ast::Statement::Assign(target, value) => self.assign(target, value),
            ast::Statement::Update(target, link) => {
                let operand = self.value(&link.operand);
                self.update(target, link.operation, link.span, |_| operand)
            }
            &ast::Statement::Increment(ref target, operation, span) => self.update(target, operation, span, |ty| {
                Some(if ty == Type::Float { Expr::float(1.0, span) } else { Expr::int(1, span) })
            }),
            ast::Statement::Call(call) => self.call_statement(call),
            ast::Statement::Return(value, span) => Some(Statement::Return(self.result(value.as_ref(), *span), *span)),
            ast::Statement::Break(span) => self.in_loop(Statement::Break(*span), *span),
            ast::Statement::Continue(span) => self.in_loop(Statement::Continue(*span), *span),
            // It may have been a `return`, so the function is not said to lack one.
            ast::Statement::Broken(span) => Some(Statement::Return(None, *span)),
        };
        out.extend(statement);
    }

    /// A loop over an enum's values.
    fn each_value(&mut self, id: u32, name: &Name, body: &ast::Statement) -> [Statement; 2] {
        let (span, count) = (name.span, self.program.enums[id as usize].values.len() as i64);
        let counter = self.program.variables.push(Variable::scalar("position", span, Type::Int, Storage::Local));
        let value = self.program.variables.push(Variable::scalar(&name.text, span, Type::Enum(id), Storage::Local));
        let position = || Expr::read(Place::whole(counter, span), Type::Int);
        self.variables.enter();
        self.bind(name, Binding::Variable(value));
        let mut body = self.loop_body(body);
        self.variables.leave();
        body.insert(0, Statement::define(value, position().retyped(Type::Enum(id))));
        let condition = position().then(Operation::Less, Some(Expr::int(count, span)), Type::Bool, span);
        let next = position().then(Operation::WrappingAdd, Some(Expr::int(1, span)), Type::Int, span);
        let step = vec![Statement::Assign(Place::whole(counter, span), next)];
        [Statement::Define(Definition::new(counter, Initialiser::Zero)), Statement::Loop { condition, body, step }]
    }

    /// A wrong condition counts as `true`, so that the loop it guards is not said to end.
    fn condition(&mut self, written: &ast::Expr) -> Expr {
        self.expect(written, Type::Bool).unwrap_or(Expr::bool(true, written.span))
    }

    fn in_loop(&mut self, jump: Statement, span: Span) -> Option<Statement> {
        if self.context.loops == 0 {
            return self.fail(Diagnostic::error(span, format!("`{}` is outside any loop", self.quote(span))));
        }
        Some(jump)
    }

    fn result(&mut self, value: Option<&ast::Expr>, span: Span) -> Option<Expr> {
        let function = &self.program.functions[self.context.function?];
        let message = match (value, function.result) {
            (None, None) => return None,
            (Some(value), Some(ty)) => return self.expect(value, ty),
            (Some(_), None) => format!("`{}` is `void`, so it cannot return a value", function.name),
            (None, Some(ty)) => {
                format!("`{}` must return a value of type `{}`", function.name, self.program.type_name(ty))
            }
        };
        self.fail(Diagnostic::error(span, message))
    }

    fn assign(&mut self, target: &ast::Place, value: &ast::Expr) -> Option<Statement> {
        let (place, value) = (self.target(target), self.value(value));
        let place = place?;
        self.note_assignment(&place, value.as_ref());
        let ty = self.program.variables[place.variable].ty;
        Some(Statement::Assign(place, self.convert(value?, ty)?))
    }

    fn update(
        &mut self,
        target: &ast::Place,
        operation: Operation,
        span: Span,
        operand: impl FnOnce(Type) -> Option<Expr>,
    ) -> Option<Statement> {
        let place = self.target(target)?;
        self.note_assignment(&place, None);
        let ty = self.program.variables[place.variable].ty;
        let updated = self.binary(Expr::read(place.clone(), ty), operation, span, operand(ty)?)?;
        let ExprKind::Chain(_, steps) = self.convert(updated, ty)?.kind else { return None };
        Some(Statement::Update(place, steps))
    }

    fn target(&mut self, written: &ast::Place) -> Option<Place> {
        let read = self.read(written)?;
        let ExprKind::Read(place) = read.kind else {
            let what = if let Type::Enum(_) = read.ty { "an enum value" } else { "no variable" };
            let message = format!("`{}` is {what}, and cannot be assigned", self.quote(written.span));
            return self.fail(Diagnostic::error(written.span, message));
        };
        if self.is_coordinate(place.variable) {
            let error = Diagnostic::error(written.span, format!("only a move changes `{}`", written.name.text));
            return self.fail(error.help("write `move(new_x, new_y);` in the object's own code"));
        }
        let variable = &self.program.variables[place.variable];
        if variable.constant {
            let error =
                Diagnostic::error(written.span, format!("`{}` is `const`, and cannot be changed", variable.name));
            return self.fail(error.related(variable.span, "defined here"));
        }
        Some(place)
    }
}
