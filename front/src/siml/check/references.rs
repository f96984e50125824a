//! References to objects, and the members and functions that are reached through them.

use super::Checker;
use super::calls::Called;
use super::names::{Binding, NameSpace};
use crate::diagnostic::Diagnostic;
use crate::siml::ast;
use crate::syntax::Name;
use crate::tree::*;

impl Checker<'_> {
    /// A reference, with the type that it refers to.
    pub(super) fn object(&mut self, written: &ast::Expr) -> Option<(Expr, TypeId)> {
        let value = self.value(written)?;
        let Some(ty) = TypeId::held_by(value.ty) else {
            let message = format!("expected an object, found `{}`", self.program.type_name(value.ty));
            return self.fail(Diagnostic::error(written.span, message));
        };
        Some((value, ty))
    }

    /// For a name that no variable has: `self`, `none`, `Person[i]`, or the bare `Person` of an aggregate.
    pub(super) fn built_in_value(&mut self, written: &ast::Place) -> Option<Expr> {
        let (name, span) = (&written.name, written.span);
        let (kind, ty) = match (name.text.as_str(), &written.indices[..]) {
            (text, []) if self.types.contains_key(text) => {
                self.program.interacts = true;
                return self.subject(name);
            }
            (text, [id]) if self.types.contains_key(text) => {
                let ty = self.meet_type(name)?;
                (ExprKind::Numbered(ty, Box::new(self.expect(id, Type::Int)?)), ty.reference())
            }
            ("none", []) => (ExprKind::Literal(0), NO_OBJECT),
            ("self", []) => {
                let error = Diagnostic::error(span, "`self` belongs in a type's own code")
                    .help("give this function a parameter for the object, and pass it `self`");
                (ExprKind::Itself, self.context.owner.or_else(|| self.fail(error))?.reference())
            }
            _ => return self.unknown(NameSpace::Variable, name),
        };
        self.program.interacts = true;
        Some(Expr { kind, ty, span })
    }

    /// What stands before a dot. There a type's name wins over a variable that refers to no object.
    fn owner_of(&mut self, written: &ast::Expr, member: &Name) -> Option<(Expr, TypeId)> {
        if let Some(name) = written.as_name() {
            let is_reference = |id: VariableId| matches!(self.program.variables[id].ty, Type::Reference(_));
            let variable = self.find_variable(name);
            if let Some(&ty) = self.types.get(&name.text)
                && !matches!(variable, Some(Binding::Variable(id)) if is_reference(id))
            {
                return Some((self.subject(name)?, ty));
            } else if variable.is_none() && self.enums.get(&name.text).is_some() {
                let error = Diagnostic::error(name.span, "an enum's values are named without their enum");
                return self.fail(error.help(format!("write `{}`", member.text)));
            } else if variable.is_none() && name.text.starts_with(char::is_uppercase) {
                return self.unknown(NameSpace::Type, name);
            }
        }
        self.object(written)
    }

    /// The `p.age` of a place.
    pub(super) fn member(&mut self, owner: &ast::Expr, name: &Name) -> Option<(Expr, Binding)> {
        let (owner, ty) = self.owner_of(owner, name)?;
        self.need_outline(ty)?;
        if !matches!(owner.kind, ExprKind::Subject(_)) && !self.context.reached_types.contains(&ty) {
            self.context.reached_types.push(ty);
        }
        let Some(&binding) = self.outlines.members.get(&(ty, name.text.clone())) else {
            let type_name = &self.program.types[ty].name;
            let error = Diagnostic::error(name.span, format!("`{type_name}` has no member `{}`", name.text));
            let members = self.outlines.members.keys().filter(|(own, _)| *own == ty).map(|(_, name)| name.as_str());
            return self.fail(match name.text.as_str() {
                "id" | "unique_id" | "who" => error.help(format!("write `id({})`", self.quote(owner.span))),
                "pos" if self.program.types[ty].site.is_some() => error.help("its place is its members `x` and `y`"),
                _ => error.suggest(&name.text, members),
            });
        };
        Some((owner, binding))
    }

    /// Lets `count(Person.state == Sick)` and `p.state == Sick` name a value of an enum that is defined inside `Person`.
    pub(super) fn enum_value_of_reached_type(&self, name: &Name) -> Option<Binding> {
        let queried = self.context.queries.iter().rev().flatten().map(|&(ty, _)| ty);
        let mut types = queried.chain(self.context.reached_types.iter().rev().copied());
        let is_value = |binding: &Binding| matches!(binding, Binding::EnumValue { .. });
        types.find_map(|ty| self.outlines.members.get(&(ty, name.text.clone())).copied().filter(is_value))
    }

    /// `p.greet(self)`
    pub(super) fn message(&mut self, receiver: &ast::Expr, call: &ast::Call) -> Option<Called> {
        let name = &call.name;
        let (receiver, ty) = self.owner_of(receiver, name)?;
        self.program.interacts = true;
        self.need_outline(ty)?;
        let ObjectType { name: type_name, constructor, iterate, .. } = &self.program.types[ty];
        let Some(&id) = self.outlines.functions.get(&(ty, name.text.clone())) else {
            let error = Diagnostic::error(name.span, format!("`{type_name}` has no function `{}`", name.text));
            let functions = self.outlines.functions.keys().filter(|(own, _)| *own == ty).map(|(_, name)| name.as_str());
            return self.fail(match name.text.as_str() {
                "die" | "kill" | "remove" => error.help(format!("write `kill({})`", self.quote(receiver.span))),
                "id" => error.help(format!("write `id({})`", self.quote(receiver.span))),
                "move" | "random_walk" | "move_to_empty" => error.help(format!(
                    "an object moves only itself: give `{type_name}` a function that does, and call that"
                )),
                _ => error.suggest(&name.text, functions),
            });
        };
        if [*constructor, *iterate].contains(&Some(id)) {
            let error = Diagnostic::error(name.span, format!("`{}` cannot be called through a reference", name.text));
            return self.fail(error.help("move the work to another function of the type, and call that"));
        }
        self.mention_function(name, id);
        self.refuse_selection(call)?;
        let arguments = self.arguments(id, &call.arguments, call.span)?;
        Some(self.called(id, ExprKind::Message(Box::new(receiver), id, arguments), call.span))
    }
}
