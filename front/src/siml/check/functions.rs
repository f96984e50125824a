//! Definitions and declarations of functions.

use super::names::{Binding, Declared, disagrees};
use super::variables::same_type;
use super::{Checker, Context, all};
use crate::diagnostic::Diagnostic;
use crate::siml::ast;
use crate::source::Span;
use crate::syntax::Name;
use crate::tree::*;

impl Checker<'_> {
    pub(super) fn global_function(&mut self, written: &ast::Function) {
        let name = &written.name;
        let mut id = self.header(written);
        if written.body.is_none() {
            return self.declare_function(name, id);
        }
        if let Some(declared) = self.extern_functions.remove(&name.text)
            && self.functions_agree(name, id, declared.id)
        {
            let defined = &self.program.functions[id];
            self.program.functions[declared.id] =
                Function::new(&name.text, name.span, defined.parameters.clone(), defined.result);
            self.redirect_mentions(declared.first, name.span);
            id = declared.id;
        }
        self.define_function(name, id);
        if self.in_library {
            self.program.functions[id].built_in = true;
            self.program.library.functions.insert(name.text.clone(), id);
        }
        match name.text.as_str() {
            "before_iteration" => self.program.before_iteration = self.iteration_handler(id),
            "after_iteration" => self.program.after_iteration = self.iteration_handler(id),
            _ => {}
        }
        self.body(written, id);
    }

    pub(super) fn setup(&mut self, span: Span, statements: &[ast::Statement]) {
        let function = self.add_function(Function::new("setup", span, Vec::new(), None));
        self.context.function = Some(function);
        self.program.functions[function].body = self.scoped(statements);
        self.program.setups.push(Setup { function, position: self.program.creates.len() });
        self.saw_create = true;
    }

    /// Checks that a function which the run calls at each iteration is `void name(int)`.
    pub(super) fn iteration_handler(&mut self, id: FunctionId) -> Option<FunctionId> {
        let function = &self.program.functions[id];
        let is_int =
            |id: VariableId| self.program.variables[id].ty == Type::Int && !self.program.variables[id].is_array();
        let fits = function.result.is_none() && matches!(function.parameters[..], [only] if is_int(only));
        if !fits && !self.broken_functions.contains(&id) {
            let error =
                Diagnostic::error(function.span, format!("`{}` must take one int and give nothing", function.name));
            let help = format!("write `void {}(int iteration)`", function.name);
            return self.fail(error.help(help));
        }
        Some(id)
    }

    pub(super) fn define_function(&mut self, name: &Name, id: FunctionId) {
        if let Err(first) = self.functions.define(&name.text, id) {
            self.report(Diagnostic::defined_twice(&name.text, name.span, self.program.functions[first].span));
        }
        self.mention_function(name, id);
    }

    fn declare_function(&mut self, name: &Name, id: FunctionId) {
        let earlier = self.functions.get(&name.text).unwrap_or_else(|| {
            let fresh = Declared { id, first: name.span, files: Vec::new() };
            let declared = self.extern_functions.entry(name.text.clone()).or_insert(fresh);
            declared.files.push(name.span.file);
            declared.id
        });
        self.functions_agree(name, id, earlier);
        self.mention_function(name, earlier);
    }

    fn functions_agree(&mut self, name: &Name, here: FunctionId, earlier: FunctionId) -> bool {
        if self.broken_functions.contains(&here) || self.broken_functions.contains(&earlier) {
            return false;
        }
        let (a, b) = (&self.program.functions[here], &self.program.functions[earlier]);
        let matches = |(&a, &b): (&VariableId, &VariableId)| {
            let (a, b) = (&self.program.variables[a], &self.program.variables[b]);
            same_type(a, b) && (a.constant == b.constant || !a.is_array())
        };
        let agree = a.result == b.result
            && a.parameters.len() == b.parameters.len()
            && a.parameters.iter().zip(&b.parameters).all(matches);
        if !agree {
            let (here, there) = (self.program.describe_function(here), self.program.describe_function(earlier));
            self.report(disagrees(name, &here, b.span, &there));
        }
        agree
    }

    pub(super) fn header(&mut self, written: &ast::Function) -> FunctionId {
        let name = &written.name;
        if matches!(name.text.as_str(), "intify" | "floatify") {
            self.report(Diagnostic::error(name.span, format!("`{}` is built in, and cannot be redefined", name.text)));
        }
        let result = match &written.result {
            ast::TypeName::Void(_) => Some(None),
            other => self.value_type(other).map(Some),
        };
        let parameters = written.parameters.as_ref().and_then(|list| all(list.iter().map(|each| self.parameter(each))));
        let is_broken = result.is_none() || parameters.is_none();
        let function = Function::new(&name.text, name.span, parameters.unwrap_or_default(), result.flatten());
        let id = self.add_function(function);
        if is_broken && !self.workspace.diagnostics.is_full() {
            self.broken_functions.push(id);
        }
        id
    }

    fn parameter(&mut self, written: &ast::Parameter) -> Option<VariableId> {
        let ty = self.value_type(&written.ty)?;
        let dimensions = &written.declarator.dimensions;
        let storage = if dimensions.is_empty() { Storage::Local } else { Storage::Parameter };
        let id = self.open_variable(&written.declarator, ty, written.constant, storage)?;
        match (&dimensions[..], &self.program.variables[id].dimensions[..]) {
            ([_, second, ..], _) => {
                let error = Diagnostic::error(second.span, "an array parameter has one dimension");
                self.fail(error.help("pass one row at a time, as in `f(table[row])`"))
            }
            ([only], [Dimension { index_type: Type::Int, .. }]) if only.length.is_some() => {
                let error = Diagnostic::error(only.span, "an array parameter takes its length from its argument");
                self.fail(error.help("write `[]`"))
            }
            _ => Some(id),
        }
    }

    pub(super) fn body(&mut self, written: &ast::Function, id: FunctionId) {
        let (Some(statements), false) = (&written.body, self.broken_functions.contains(&id)) else { return };
        let Context { in_object, owner, .. } = self.context;
        let inner = Context { function: Some(id), in_object, owner, ..Context::default() };
        let outer = std::mem::replace(&mut self.context, inner);
        self.variables.enter();
        for (parameter, variable) in
            written.parameters.iter().flatten().zip(self.program.functions[id].parameters.clone())
        {
            self.bind(&parameter.declarator.name, Binding::Variable(variable));
        }
        let body = self.statements(statements);
        self.variables.leave();
        self.context = outer;
        if let Some(ty) = self.program.functions[id].result.filter(|_| can_finish(&body)) {
            let message = format!("`{}` can reach its end without a `return`", written.name.text);
            let help = format!("end every path with `return` and a value of type `{}`", self.program.type_name(ty));
            self.report(Diagnostic::error(written.name.span, message).help(help));
        }
        self.program.functions[id].body = body;
    }
}
