//! Calls and their arguments.

use super::names::NameSpace;
use super::{Checker, all, built_ins};
use crate::diagnostic::Diagnostic;
use crate::library;
use crate::siml::ast;
use crate::source::Span;
use crate::tree::*;

pub enum Called {
    Value(Expr),
    Void(Statement),
}

impl Checker<'_> {
    pub(super) fn call_statement(&mut self, call: &ast::Call) -> Option<Statement> {
        Some(match self.call(call)? {
            Called::Value(value) => Statement::Evaluate(value),
            Called::Void(statement) => statement,
        })
    }

    pub(super) fn call_value(&mut self, call: &ast::Call) -> Option<Expr> {
        if let Called::Value(value) = self.call(call)? {
            return Some(value);
        }
        let error = Diagnostic::error(call.span, format!("`{}` is `void`, so it gives no value", call.name.text));
        self.fail(match self.find_function(&call.name) {
            Some(id) => error.related(self.program.functions[id].span, "defined here"),
            None => error,
        })
    }

    pub(super) fn call(&mut self, call: &ast::Call) -> Option<Called> {
        if let Some(receiver) = &call.receiver {
            return self.message(receiver, call);
        }
        let name = call.name.text.as_str();
        let from_library = || self.library_function(name).filter(|_| library::PUBLIC.contains(&name));
        let Some(id) = self.find_function(&call.name).or_else(from_library) else {
            return match built_ins::find(name, self.in_library) {
                Some(built_in) => self.built_in(built_in, call),
                None => self.unknown(NameSpace::Function, &call.name),
            };
        };
        self.mention_function(&call.name, id);
        self.refuse_selection(call)?;
        let kind = ExprKind::Call(id, self.arguments(id, &call.arguments, call.span)?);
        Some(self.called(id, kind, call.span))
    }

    pub(super) fn called(&self, id: FunctionId, kind: ExprKind, span: Span) -> Called {
        match self.program.functions[id].result {
            Some(ty) => Called::Value(Expr { kind, ty, span }),
            None => Called::Void(Statement::Evaluate(Expr { kind, ty: Type::Bool, span })),
        }
    }

    pub(super) fn refuse_selection(&mut self, call: &ast::Call) -> Option<()> {
        let (span, words) = match (&call.among, &call.filter) {
            (Some(among), _) => (among.span(), "`in` and `within` belong"),
            (None, Some(filter)) => (filter.span, "`where` belongs"),
            (None, None) => return Some(()),
        };
        let places = "`count`, `sum`, `mean`, `min`, `max`, `sd`, `quantile`, `argmin`, `argmax` or `pick` over a type";
        self.fail(Diagnostic::error(span, format!("{words} in {places}")))
    }

    pub(super) fn arguments(&mut self, id: FunctionId, written: &[ast::Expr], span: Span) -> Option<Vec<Argument>> {
        if self.broken_functions.contains(&id) {
            return None;
        }
        let function = &self.program.functions[id];
        if written.len() != function.parameters.len() {
            let error = Diagnostic::argument_count(&function.name, span, function.parameters.len(), written.len());
            let header = format!("it is `{}`", self.program.describe_function(id));
            return self.fail(if function.built_in {
                error.note(header)
            } else {
                error.related(function.span, header)
            });
        }
        let parameters = function.parameters.clone();
        all(written.iter().zip(parameters).map(|(argument, parameter)| self.argument(argument, parameter)))
    }

    pub(super) fn argument(&mut self, written: &ast::Expr, id: VariableId) -> Option<Argument> {
        let Variable { ty, constant, span, ref dimensions, .. } = self.program.variables[id];
        let Some(&wanted) = dimensions.first() else { return self.expect(written, ty).map(Argument::Value) };
        let (place, given) = self.row(written, ty)?;
        let error = if wanted.index_type != Type::Int && wanted.index_type != given.index_type {
            let message = format!("expected an array indexed by `{}`", self.program.type_name(wanted.index_type));
            Diagnostic::error(written.span, message)
        } else if self.program.variables[place.variable].constant && !constant {
            Diagnostic::error(written.span, "a `const` array cannot be passed where it might be changed")
                .help("make the parameter `const`")
        } else {
            return Some(Argument::Array(place));
        };
        self.fail(error.related(span, "the parameter is here"))
    }

    /// A one-dimensional array or row with elements of the given type.
    pub(super) fn row(&mut self, written: &ast::Expr, element: Type) -> Option<(Place, Dimension)> {
        let (place, open) = self.array(written)?;
        let found = self.program.variables[place.variable].ty;
        let [dimension] = open[..] else {
            let error =
                Diagnostic::error(written.span, format!("expected an array of one dimension, found {}", open.len()));
            return self.fail(error.help(format!("pass one row: `{}[i]`", self.quote(written.span))));
        };
        if found != element {
            let (wanted, found) = (self.program.type_name(element), self.program.type_name(found));
            return self.fail(Diagnostic::error(
                written.span,
                format!("expected an array of `{wanted}`, found one of `{found}`"),
            ));
        }
        Some((place, dimension))
    }
}
