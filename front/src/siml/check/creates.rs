//! `create` statements.

use super::Checker;
use crate::diagnostic::Diagnostic;
use crate::siml::ast::{self, Objects};
use crate::syntax::Name;
use crate::table::Table;
use crate::tree::*;

impl Checker<'_> {
    pub(super) fn create(&mut self, written: &ast::Create) -> Option<Create> {
        let ty = self.resolve_type(&written.ty);
        let span = written.ty.span;
        match &written.objects {
            Objects::Counted(count, arguments) => {
                let count = self.expect(count, Type::Int);
                self.context.in_object = true;
                let arguments = match self.program.types[ty?].constructor {
                    Some(constructor) => self.arguments(constructor, arguments, span)?,
                    None if arguments.is_empty() => Vec::new(),
                    None => {
                        let error = Diagnostic::argument_count(&written.ty.text, span, 0, arguments.len());
                        return self
                            .fail(error.help(format!("give the type a constructor: `void {}(...)`", written.ty.text)));
                    }
                };
                Some(Create { ty: ty?, span, count: count?, arguments: CreateArguments::Written(arguments) })
            }
            Objects::Table(file) => {
                let (count, arguments) = self.population(ty?, file)?;
                Some(Create { ty: ty?, span, count: Expr::int(count, file.span), arguments })
            }
        }
    }

    fn population(&mut self, ty: TypeId, file: &Name) -> Option<(i64, CreateArguments)> {
        let constructor = self.program.types[ty].constructor;
        if constructor.is_some_and(|id| self.broken_functions.contains(&id)) {
            return None;
        }
        let parameters = constructor.iter().flat_map(|&id| &self.program.functions[id].parameters);
        let parameters: Vec<_> = parameters.map(|&id| &self.program.variables[id]).collect();
        if let Some(array) = parameters.iter().find(|parameter| parameter.is_array()) {
            let error = Diagnostic::error(file.span, "a table's cell cannot fill an array parameter");
            return self.fail(error.related(array.span, "this parameter is an array"));
        }
        Table::read_population(self.workspace, file, &parameters, &self.program.enums)
    }
}
