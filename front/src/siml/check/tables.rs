//! Arrays and populations that come from tables.
//!
//! Each gets its length where it is defined, and its values at the end, when all the columns that are read are known.

use super::Checker;
use super::variables::wrong_length;
use crate::diagnostic::{Class, Diagnostic};
use crate::source::{FileId, Span};
use crate::syntax::Name;
use crate::table::{Column, Problem, Request, Table, Values};
use crate::tree::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::PathBuf;

pub struct OpenTable {
    path: PathBuf,
    file: FileId,
    table: Table,
    /// One for each request.
    users: Vec<User>,
}

struct User {
    named_at: Span,
    /// Of the array or the `create`, which is not yet in the program when it asks.
    span: Span,
    /// Of an array.
    length: Option<u64>,
}

impl Checker<'_> {
    /// Settles the array's length, if that was left open.
    pub(super) fn ask_for_column(&mut self, file: &Name, variable: &mut Variable) -> Option<()> {
        let column = column(variable);
        let ([dimension], Storage::Global) = (&mut variable.dimensions[..], variable.storage) else {
            let error = Diagnostic::error(variable.span, "only a global array of one dimension can come from a table");
            return self.fail(error.help(format!("write `const float {}[] from \"{}\";`", variable.name, file.text)));
        };
        if let Type::Reference(_) = column.ty {
            return self.fail(Diagnostic::error(file.span, "a table's cell cannot refer to an object"));
        }
        let user = User { named_at: file.span, span: variable.span, length: dimension.length };
        let rows = self.ask(file, Request::Array { column, index: dimension.index_type }, user)?;
        dimension.length.get_or_insert(rows as u64);
        Some(())
    }

    pub(super) fn ask_for_population(&mut self, file: &Name, ty: TypeId, span: Span) -> Option<()> {
        let ObjectType { constructor, members, .. } = &self.program.types[ty];
        if constructor.is_some_and(|id| self.broken_functions.contains(&id)) {
            return None;
        }
        let variables = &self.program.variables;
        let parameters = constructor.iter().flat_map(|&id| &self.program.functions[id].parameters);
        let parameters: Vec<_> = parameters.map(|&id| &variables[id]).collect();
        if let Some(array) = parameters.iter().find(|parameter| parameter.is_array()) {
            let error = Diagnostic::error(file.span, "a table's cell cannot fill an array parameter");
            return self.fail(error.related(array.span, "this parameter is an array"));
        }
        if let Some(reference) = parameters.iter().find(|parameter| matches!(parameter.ty, Type::Reference(_))) {
            let error = Diagnostic::error(file.span, "a table's cell cannot refer to an object");
            let help =
                format!("take an `int`, and find the object with `{}[number]`", self.program.type_name(reference.ty));
            return self.fail(error.related(reference.span, "this parameter is a reference").help(help));
        }
        let unset = members.iter().filter(|member| !self.constructor_uses.assigns(member.variable));
        let request = Request::Population {
            parameters: parameters.into_iter().map(column).collect(),
            unset: unset.map(|member| variables[member.variable].name.clone()).collect(),
        };
        self.ask(file, request, User { named_at: file.span, span, length: None }).map(|_| ())
    }

    fn ask(&mut self, name: &Name, request: Request, user: User) -> Option<usize> {
        let asked = self.open_table(name).and_then(|open| {
            let rows = open.table.ask(request).map_err(|problem| diagnostic(problem, open.file, name.span))?;
            open.users.push(user);
            Ok(rows)
        });
        asked.map_err(|error| self.report(error)).ok()
    }

    fn open_table(&mut self, name: &Name) -> Result<&mut OpenTable, Diagnostic> {
        let path = self.workspace.loader.find(&name.text, name.span, &self.workspace.sources)?;
        let number = self.tables.iter().position(|open| open.path == path).unwrap_or(self.tables.len());
        if number == self.tables.len() {
            let file = self.workspace.load_table(&name.text, name.span)?;
            let table = Table::new(self.workspace.sources[file].text.clone());
            self.tables.push(OpenTable { path, file, table, users: Vec::new() });
        } else {
            self.workspace.sources.read_again(self.tables[number].file);
        }
        Ok(&mut self.tables[number])
    }

    pub(super) fn forget_table_requests(&mut self) {
        for open in &mut self.tables {
            open.table = Table::new(self.workspace.sources[open.file].text.clone());
            open.users.clear();
        }
    }

    pub(super) fn read_tables(&mut self) {
        let mut filled = FxHashMap::default();
        for OpenTable { file, table, users, .. } in std::mem::take(&mut self.tables) {
            let mut said = FxHashSet::default();
            for (user, answer) in users.into_iter().zip(table.read(&self.program.enums)) {
                for problem in answer.problems.into_iter().filter(|problem| said.insert(problem.clone())) {
                    self.report(diagnostic(problem, file, user.named_at));
                }
                let Some(values) = answer.values else { continue };
                match user.length.filter(|&length| length != values.count) {
                    Some(length) => self.report(wrong_length(user.named_at, length, values.count)),
                    None => _ = filled.insert(user.span, values),
                }
            }
        }
        for global in &mut self.program.globals {
            if let Some(Values { columns, .. }) = filled.remove(&self.program.variables[global.variable].span) {
                global.initialiser = Initialiser::Data(columns.into_iter().next().unwrap_or_default());
            }
        }
        for create in &mut self.program.creates {
            if let Some(Values { columns, ends, count }) = filled.remove(&create.span) {
                create.count = Expr::int(count as i64, create.count.span);
                create.arguments = CreateArguments::Table { columns, ends };
            }
        }
    }
}

fn column(variable: &Variable) -> Column {
    Column { name: variable.name.clone(), ty: variable.ty }
}

fn diagnostic(problem: Problem, file: FileId, named_at: Span) -> Diagnostic {
    let span = Span::new(file, problem.range);
    let mut diagnostic = if problem.is_error {
        Diagnostic::error(span, problem.message)
    } else {
        Diagnostic::warning(Class::Table, span, problem.message)
    };
    diagnostic.advice.notes.extend(problem.note);
    diagnostic.advice.help.extend(problem.help);
    diagnostic.related(named_at, "the table is named here")
}
