//! Warnings for assignments that do nothing, and for members that a constructor only seems to set.
//!
//! A table dictates a parameter's name, so it often hides the member that it is meant for.

use super::Checker;
use crate::diagnostic::{Class, Diagnostic};
use crate::source::Span;
use crate::tree::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// What the constructors' own bodies do with each variable.
#[derive(Default)]
pub struct ConstructorUses {
    named: FxHashSet<VariableId>,
    first_assigned: FxHashMap<VariableId, Span>,
}

impl ConstructorUses {
    pub fn assigns(&self, variable: VariableId) -> bool {
        self.first_assigned.contains_key(&variable)
    }
}

impl Checker<'_> {
    fn owner(&self) -> Option<&ObjectType> {
        Some(&self.program.types[self.program.functions[self.context.function?].owner?])
    }

    fn in_constructor(&self) -> bool {
        self.owner().is_some_and(|ty| ty.constructor == self.context.function)
    }

    fn member_hidden_by(&self, id: VariableId, ty: &ObjectType) -> Option<&Variable> {
        let others = ty.members.iter().filter(|member| member.variable != id);
        let name = &self.program.variables[id].name;
        others.map(|member| &self.program.variables[member.variable]).find(|member| member.name == *name)
    }

    pub(super) fn note_use(&mut self, variable: VariableId) {
        if self.in_constructor() {
            self.constructor_uses.named.insert(variable);
        }
    }

    /// `value` is absent for an update such as `+=`.
    pub(super) fn note_assignment(&mut self, place: &Place, value: Option<&Expr>) {
        if let Some(value) = value.filter(|value| reads(value, place)) {
            let message = format!("`{}` is assigned to itself, which does nothing", self.quote(place.span));
            let warning = Diagnostic::warning(Class::SelfAssignment, place.span.to(value.span), message);
            self.report(match self.owner().and_then(|ty| self.member_hidden_by(place.variable, ty)) {
                Some(member) => with_mend(warning, member),
                None => warning.help("if two variables are meant, rename one of them"),
            });
        } else if self.in_constructor() {
            self.constructor_uses.first_assigned.entry(place.variable).or_insert(place.span);
        }
    }

    pub(super) fn warn_of_hidden_members(&mut self, ty: TypeId) {
        let Some(constructor) = self.program.types[ty].constructor else { return };
        if self.broken_functions.contains(&constructor) {
            return;
        }
        for id in self.program.functions[constructor].parameters.clone() {
            let Some(member) = self.member_hidden_by(id, &self.program.types[ty]) else { continue };
            let name = &member.name;
            let (span, message) = match self.constructor_uses.first_assigned.get(&id) {
                Some(&span) => (span, format!("this sets the parameter `{name}`, not the member")),
                None if self.constructor_uses.named.contains(&id) => continue,
                None => {
                    (self.program.variables[id].span, format!("`{name}` is never used, and does not set the member"))
                }
            };
            self.report(with_mend(Diagnostic::warning(Class::SelfAssignment, span, message), member));
        }
    }
}

fn with_mend(warning: Diagnostic, member: &Variable) -> Diagnostic {
    let name = &member.name;
    warning
        .related(member.span, "this member is hidden there")
        .help(format!("rename the member, and write for example `own_{name} = {name};`"))
}

/// Whether the value is what the place already holds.
fn reads(value: &Expr, place: &Place) -> bool {
    let same_index = |(a, b): (&Expr, &Expr)| match &b.kind {
        ExprKind::Read(inner) => reads(a, inner),
        _ => a.as_literal().is_some() && a.as_literal() == b.as_literal(),
    };
    matches!(&value.kind, ExprKind::Read(read)
        if read.variable == place.variable && read.owner.is_none() && place.owner.is_none() && read.indices.iter().zip(&place.indices).all(same_index))
}
