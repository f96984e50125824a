//! `type` definitions.

use super::Checker;
use super::names::hides_global;
use crate::diagnostic::Diagnostic;
use crate::siml::ast::{self, Item};
use crate::tree::*;

impl Checker<'_> {
    /// Ahead of every item, since a type may be named anywhere.
    pub(super) fn declare_types(&mut self, items: &[Item]) {
        for item in items {
            let Item::Type(ast::ObjectType { name, turns, space, .. }) = item else { continue };
            let ty = self.program.types.next_key();
            let initialise = Function { owner: Some(ty), ..Function::new("initialisers", name.span, Vec::new(), None) };
            let empty = ObjectType {
                name: name.text.clone(),
                span: name.span,
                members: Vec::new(),
                constructor: None,
                iterate: None,
                initialise: self.program.functions.push(initialise),
                turns: *turns,
                site: space.as_ref().and_then(|space| self.site(space, ty)),
            };
            self.program.types.push(empty);
            self.program.interacts |= *turns != Turns::ById;
            let first = *self.types.entry(name.text.clone()).or_insert(ty);
            if first != ty {
                self.report(Diagnostic::defined_twice(&name.text, name.span, self.program.types[first].span));
            }
        }
    }

    pub(super) fn object_type(&mut self, written: &ast::ObjectType, ty: TypeId) {
        self.resolve_type(&written.name);
        (self.context.in_object, self.context.owner) = (true, Some(ty));
        self.program.types[ty].members.clear();
        self.variables.enter();
        self.enums.enter();
        self.functions.enter();
        self.bind_coordinates(written, ty);

        // Functions are visible throughout the type, and their headers may name its enums.
        let (mut enums, mut functions) = (Vec::new(), Vec::new());
        for item in &written.items {
            match item {
                Item::Enum(definition) => enums.push(self.define_enum(definition)),
                Item::Function(function) => functions.push(self.method_header(function, ty)),
                _ => {}
            }
        }
        self.find_special_methods(ty, &functions, written);

        let (mut enums, mut functions) = (enums.into_iter(), functions.into_iter());
        for item in &written.items {
            match item {
                Item::Enum(definition) => enums.next().map_or((), |id| self.define_enum_values(definition, id)),
                Item::Function(function) => functions.next().map_or((), |id| self.body(function, id)),
                Item::Variables(variables) => {
                    let members = self.define_variables(variables, Storage::Member(ty));
                    self.program.types[ty].members.extend(members);
                }
                _ => self.incomplete = true,
            }
        }

        self.warn_of_hidden_members(ty);
        self.outlines.members.extend(self.variables.leave().into_iter().map(|(name, binding)| ((ty, name), binding)));
        self.outlines.functions.extend(self.functions.leave().into_iter().map(|(name, id)| ((ty, name), id)));
        self.outlines.known.insert(ty);
        self.enums.leave();
    }

    fn method_header(&mut self, written: &ast::Function, ty: TypeId) -> FunctionId {
        let id = self.header(written);
        self.program.functions[id].owner = Some(ty);
        if let Some(global) = self.find_function(&written.name).map(|other| &self.program.functions[other])
            && global.owner.is_none()
        {
            self.report(hides_global("function", &written.name, global.span));
        }
        self.define_function(&written.name, id);
        id
    }

    fn find_special_methods(&mut self, ty: TypeId, functions: &[FunctionId], written: &ast::ObjectType) {
        let named = |name: &str| functions.iter().copied().find(|&id| self.program.functions[id].name == name);
        let (constructor, iterate) = (named(&written.name.text), named("iterate"));
        self.program.types[ty].constructor = constructor;
        if let Some(function) = constructor.map(|id| &self.program.functions[id]).filter(|it| it.result.is_some()) {
            let error = Diagnostic::error(function.span, "a constructor cannot give a result");
            self.report(error.help(format!("write `void {}(...)`", written.name.text)));
        }
        if let Some(iterate) = iterate {
            self.program.types[ty].iterate = self.iteration_handler(iterate);
        } else if !written.items.iter().any(|item| matches!(item, Item::Broken)) {
            let error =
                Diagnostic::error(written.name.span, format!("`{}` has no `iterate` function", written.name.text));
            self.report(
                error.help("add `void iterate(int iteration) { ... }`, which says what one object does each step"),
            );
        }
    }
}
