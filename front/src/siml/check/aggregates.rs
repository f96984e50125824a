//! `count`, `sum`, `mean`, `min` and `max` over the objects of a type. `whole_program` says where they may stand.

use super::Checker;
use super::names::Binding;
use crate::diagnostic::Diagnostic;
use crate::siml::ast;
use crate::source::Span;
use crate::syntax::Name;
use crate::tree::*;

pub fn outside_the_hooks(span: Span, text: &str) -> Diagnostic {
    Diagnostic::error(span, "an aggregate belongs in the hooks, or in a function that only they reach").help(format!(
        "pass the value through a global: `void before_iteration(int t) {{ total = {text}; }}`, then read `total` here"
    ))
}

impl Checker<'_> {
    pub(super) fn aggregate(&mut self, reduction: Reduction, argument: &ast::Expr, call: &ast::Call) -> Option<Expr> {
        if self.context.in_object || self.context.function.is_none() {
            return self.fail(outside_the_hooks(call.span, &self.quote(call.span)));
        }
        let outer = self.context.aggregate.replace(None);
        let counted =
            argument.as_name().filter(|name| reduction == Reduction::Count && self.types.contains_key(&name.text));
        let subject = match (counted, reduction) {
            (Some(name), _) => self.range_over(name).map(|_| None),
            (None, Reduction::Count) => self.expect(argument, Type::Bool).map(Some),
            (None, _) => self.value(argument).and_then(|value| self.number(value)).map(Some),
        };
        let filter = call.filter.as_ref().map_or(Some(None), |filter| self.expect(filter, Type::Bool).map(Some));
        let over = std::mem::replace(&mut self.context.aggregate, outer).flatten();
        let (subject, filter) = (subject?, filter?);
        let Some(over) = over else {
            let name = &call.name.text;
            let error = Diagnostic::error(call.span, format!("this `{name}` names no type to range over"));
            let of_two =
                if matches!(reduction, Reduction::Min | Reduction::Max) { ", or give it two numbers" } else { "" };
            return self.fail(error.help(format!("read a member in it, as in `{name}(Type.member)`{of_two}")));
        };
        let (filter, value) = match (reduction, filter, subject) {
            (Reduction::Count, Some(filter), Some(subject)) => {
                (Some(filter.then(Operation::And, Some(subject), Type::Bool, call.span)), None)
            }
            (Reduction::Count, filter, subject) => (filter.or(subject), None),
            (_, filter, subject) => (filter, subject),
        };
        let ty =
            if reduction == Reduction::Mean { Type::Float } else { value.as_ref().map_or(Type::Int, |value| value.ty) };
        let aggregate = Aggregate { reduction, over, filter, value };
        Some(Expr { kind: ExprKind::Aggregate(Box::new(aggregate)), ty, span: call.span })
    }

    fn range_over(&mut self, name: &Name) -> Option<TypeId> {
        let ty = self.resolve_type(name)?;
        let error = match self.context.aggregate.as_mut().map(|over| *over.get_or_insert(ty)) {
            Some(over) if over == ty => return Some(ty),
            Some(over) => Diagnostic::error(name.span, "an aggregate ranges over one type")
                .note(format!("this one already ranges over `{}`", self.program.types[over].name)),
            None => {
                Diagnostic::error(name.span, format!("`{}.` belongs inside an aggregate", name.text)).help(format!(
                    "write `sum({0}.member)` or `mean({0}.member)`; an object names its own members plainly",
                    name.text
                ))
            }
        };
        self.fail(error)
    }

    /// The `Person.age` of an aggregate.
    pub(super) fn aggregated_member(&mut self, owner: &Name, name: &Name) -> Option<Binding> {
        if !self.types.contains_key(&owner.text) && self.enums.get(&owner.text).is_some() {
            let error = Diagnostic::error(owner.span, "an enum's values are named without their enum");
            return self.fail(error.help(format!("write `{}`", name.text)));
        }
        if !self.types.contains_key(&owner.text) && matches!(owner.text.as_str(), "this" | "self") {
            let error = Diagnostic::error(owner.span, format!("Siml has no `{}`", owner.text));
            let help = format!("write `{}`; if a parameter has that name too, rename the member", name.text);
            return self.fail(error.help(help));
        }
        let ty = self.range_over(owner)?;
        self.members.get(&(ty, name.text.clone())).copied().or_else(|| {
            let members = self.program.types[ty].members.iter().map(|member| &self.program.variables[member.variable]);
            let error = Diagnostic::error(name.span, format!("`{}` has no member `{}`", owner.text, name.text));
            self.fail(error.suggest(&name.text, members.map(|member| member.name.as_str())))
        })
    }

    /// Lets `count(Person.state == Sick)` name a value of an enum that is defined inside `Person`.
    pub(super) fn enum_value_of_aggregated_type(&self, name: &Name) -> Option<Binding> {
        let binding = *self.members.get(&(self.context.aggregate??, name.text.clone()))?;
        matches!(binding, Binding::EnumValue { .. }).then_some(binding)
    }
}
