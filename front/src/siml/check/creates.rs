//! `create`, at the top level and in functions.

use super::Checker;
use crate::diagnostic::Diagnostic;
use crate::siml::ast::{self, Objects};
use crate::syntax::Name;
use crate::tree::*;

impl Checker<'_> {
    pub(super) fn create(&mut self, written: &ast::Create) -> Option<Create> {
        let ty = self.resolve_type(&written.ty);
        let span = written.ty.span;
        match &written.objects {
            Objects::Counted(count, arguments) => {
                let count = self.expect(count, Type::Int);
                self.context.in_object = true;
                let arguments = self.constructor_arguments(ty?, &written.ty, arguments)?;
                Some(Create { ty: ty?, span, count: count?, arguments: CreateArguments::Written(arguments) })
            }
            Objects::Table(table) => {
                self.need_outline(ty?)?;
                self.ask_for_population(table, ty?, span)?;
                let arguments = CreateArguments::Table { columns: Vec::new(), ends: Default::default() };
                Some(Create { ty: ty?, span, count: Expr::int(0, table.file.span), arguments })
            }
        }
    }

    pub(super) fn create_in_function(&mut self, count: Option<&ast::Expr>, written: &ast::Birth) -> Option<Statement> {
        let count = count.map_or(Some(Expr::int(1, written.span)), |count| self.expect(count, Type::Int));
        let birth = self.birth(written)?;
        Some(Statement::Act(Box::new(Action::Create(count?, birth)), written.span))
    }

    pub(super) fn birth(&mut self, written: &ast::Birth) -> Option<Birth> {
        let ty = self.meet_type(&written.ty)?;
        let arguments = self.constructor_arguments(ty, &written.ty, &written.arguments)?;
        let ObjectType { initialise, constructor, .. } = self.program.types[ty];
        Some(Birth { ty, arguments, initialise, constructor, span: written.ty.span })
    }

    fn constructor_arguments(&mut self, ty: TypeId, name: &Name, written: &[ast::Expr]) -> Option<Vec<Argument>> {
        self.need_outline(ty)?;
        match self.program.types[ty].constructor {
            Some(constructor) => self.arguments(constructor, written, name.span),
            None if written.is_empty() => Some(Vec::new()),
            None => {
                let error = Diagnostic::argument_count(&name.text, name.span, 0, written.len());
                self.fail(error.help(format!("give the type a constructor: `void {}(...)`", name.text)))
            }
        }
    }
}
