//! What is known of each type from outside: its members and its functions' headers.
//!
//! Neither depends on another type's, so one check of the program finds them all, whatever errors it meets for lack of
//! them. A second check then defines each anew, under the id that it had.

use super::Checker;
use super::names::Binding;
use crate::diagnostic::Diagnostics;
use crate::source::Span;
use crate::tree::*;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct Outlines {
    /// What each type's own scopes hold.
    pub members: FxHashMap<(TypeId, String), Binding>,
    pub functions: FxHashMap<(TypeId, String), FunctionId>,
    /// The types whose definitions have been read to the end.
    pub known: FxHashSet<TypeId>,
    pub were_missed: bool,
    /// By the place of the definition.
    variable_ids: FxHashMap<Span, VariableId>,
    function_ids: FxHashMap<Span, FunctionId>,
    enum_ids: FxHashMap<Span, u32>,
}

/// The state before the program's first item.
pub struct Bookmark {
    diagnostics: Diagnostics,
    mentions: usize,
    globals: usize,
    functions: usize,
}

impl Checker<'_> {
    /// Gives nothing, and no error, if this check will not be the last.
    pub(super) fn need_outline(&mut self, ty: TypeId) -> Option<()> {
        let is_known = self.outlines.known.contains(&ty);
        self.outlines.were_missed |= !is_known;
        is_known.then_some(())
    }

    pub(super) fn add_member(&mut self, member: Variable) -> VariableId {
        let variables = &mut self.program.variables;
        let id = *self.outlines.variable_ids.entry(member.span).or_insert_with(|| variables.push(member.clone()));
        variables[id] = member;
        id
    }

    pub(super) fn add_function(&mut self, function: Function) -> FunctionId {
        let Some(&id) = self.outlines.function_ids.get(&function.span) else {
            self.outlines.function_ids.insert(function.span, self.program.functions.next_key());
            return self.program.functions.push(function);
        };
        self.program.functions[id] = function;
        id
    }

    pub(super) fn add_enum(&mut self, enumeration: Enumeration, span: Span) -> u32 {
        let enums = &mut self.program.enums;
        *self.outlines.enum_ids.entry(span).or_insert_with(|| {
            enums.push(enumeration);
            enums.len() as u32 - 1
        })
    }

    pub(super) fn bookmark(&self) -> Bookmark {
        Bookmark {
            diagnostics: self.workspace.diagnostics.clone(),
            mentions: self.workspace.mentions.as_ref().map_or(0, Vec::len),
            globals: self.program.globals.len(),
            functions: self.program.functions.len(),
        }
    }

    pub(super) fn go_back_to(&mut self, start: Bookmark) {
        self.workspace.diagnostics = start.diagnostics;
        if let Some(mentions) = &mut self.workspace.mentions {
            mentions.truncate(start.mentions);
        }
        self.program.globals.truncate(start.globals);
        for function in self.program.functions.values_mut().skip(start.functions) {
            function.body.clear();
        }
        self.program.creates.clear();
        self.program.setups.clear();
        self.program.watched.clear();
        self.program.prints.clear();
        self.program.stop = None;
        (self.variables, self.enums, self.functions) = Default::default();
        (self.extern_variables, self.extern_functions) = Default::default();
        self.unknown.clear();
        self.constructor_uses = Default::default();
        self.forget_table_requests();
    }
}
