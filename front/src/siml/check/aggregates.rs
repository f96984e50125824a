//! `count`, `sum`, `mean` and the like over objects, and the searches. `reachability` says where they may stand.

use super::Checker;
use super::names::Binding;
use crate::diagnostic::Diagnostic;
use crate::siml::ast;
use crate::source::Span;
use crate::tree::*;

pub fn outside_the_hooks(span: Span, text: &str) -> Diagnostic {
    Diagnostic::error(
        span,
        "an aggregate over a whole type belongs in the hooks, in `setup`, or in a function that only they reach",
    )
    .help(format!(
        "pass the value through a global: `void before_iteration(int t) {{ total = {text}; }}`, then read `total` here"
    ))
    .note("one over a set (`in`) or a neighbourhood (`within`) may stand anywhere")
}

impl Checker<'_> {
    fn refuse_census(&mut self, call: &ast::Call) -> Option<()> {
        if call.among.is_none() && (self.context.in_object || self.context.function.is_none()) {
            return self.fail(outside_the_hooks(call.span, &self.quote(call.span)));
        }
        self.program.interacts |= call.among.is_some();
        Some(())
    }

    /// For `count(friends)` and `length(friends)`.
    pub(super) fn refuse_set(&mut self, written: &ast::Expr) -> Option<()> {
        let Some(Binding::Variable(id)) = written.as_name().and_then(|name| self.find_variable(name)) else {
            return Some(());
        };
        let Variable { ty: Type::Set(ty), ref name, .. } = self.program.variables[id] else { return Some(()) };
        let help = format!("its size is `count({} in {name})`", self.program.types[TypeId::from_u32(ty)].name);
        self.fail(Diagnostic::error(written.span, format!("`{name}` is a set")).help(help))
    }

    fn numeric(&mut self, written: &ast::Expr) -> Option<Expr> {
        self.value(written).and_then(|value| self.number(value))
    }

    pub(super) fn aggregate(
        &mut self,
        reduction: Reduction,
        argument: &ast::Expr,
        probability: Option<Expr>,
        call: &ast::Call,
    ) -> Option<Expr> {
        self.refuse_set(argument)?;
        self.refuse_census(call)?;
        let counted =
            argument.as_name().filter(|name| reduction == Reduction::Count && self.types.contains_key(&name.text));
        let (selection, subject, filter) = self.query(call, |checker| match (counted, reduction) {
            (Some(name), _) => checker.subject(name).map(|_| None),
            (None, Reduction::Count) => checker.expect(argument, Type::Bool).map(Some),
            (None, _) => checker.numeric(argument).map(Some),
        })?;
        let (filter, value) = match (reduction, filter, subject) {
            (Reduction::Count, Some(filter), Some(subject)) => {
                (Some(filter.then(Operation::And, Some(subject), Type::Bool, call.span)), None)
            }
            (Reduction::Count, filter, subject) => (filter.or(subject), None),
            (_, filter, subject) => (filter, subject),
        };
        let ty = if matches!(reduction, Reduction::Mean | Reduction::Sd | Reduction::Quantile) {
            Type::Float
        } else {
            value.as_ref().map_or(Type::Int, |value| value.ty)
        };
        let aggregate = Aggregate { reduction, selection, filter, value, probability };
        Some(Expr { kind: ExprKind::Aggregate(Box::new(aggregate)), ty, span: call.span })
    }

    /// `argmin` or `argmax`.
    pub(super) fn extreme(&mut self, goal: fn(Expr) -> Goal, argument: &ast::Expr, call: &ast::Call) -> Option<Expr> {
        self.refuse_census(call)?;
        self.search(call, |checker| checker.numeric(argument).map(goal))
    }

    pub(super) fn pick(&mut self, argument: &ast::Expr, call: &ast::Call) -> Option<Expr> {
        let Some(name) = argument.as_name().filter(|name| self.types.contains_key(&name.text)) else {
            let error = Diagnostic::error(argument.span, "`pick` takes the name of a type");
            return self.fail(error.help("write for example `pick(Person in friends where Person.age > 17)`"));
        };
        self.search(call, |checker| checker.subject(name).map(|_| Goal::Any))
    }

    fn search(&mut self, call: &ast::Call, goal: impl FnOnce(&mut Self) -> Option<Goal>) -> Option<Expr> {
        self.program.interacts = true;
        let (selection, goal, filter) = self.query(call, goal)?;
        let ty = selection.over.reference();
        Some(Expr { kind: ExprKind::Search(Box::new(Search { goal, selection, filter })), ty, span: call.span })
    }
}
