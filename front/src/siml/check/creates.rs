//! `create` statements.

use super::Checker;
use crate::diagnostic::Diagnostic;
use crate::siml::ast::{self, Objects};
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
                self.ask_for_population(file, ty?, span)?;
                let arguments = CreateArguments::Table { columns: Vec::new(), ends: None };
                Some(Create { ty: ty?, span, count: Expr::int(0, file.span), arguments })
            }
        }
    }
}
