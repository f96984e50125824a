//! Arrays and populations that come from tables: from their clauses to a request for the reader.

use super::names::Binding;
use super::{Checker, all};
use crate::diagnostic::Diagnostic;
use crate::siml::ast;
use crate::source::Span;
use crate::tree::*;
use simc_abi::{ArrayRequest, Filter, Literal, TableColumn, TableGoal, TableRequest};

/// The column that repeats a row of a population.
const COUNT: &str = "count";

fn renamed<'t>(table: &'t ast::Table, name: &str) -> Option<&'t str> {
    table.headers.iter().find(|(named, _)| named.text == name).map(|(_, header)| header.text.trim())
}

fn header(table: &ast::Table, name: &str) -> String {
    renamed(table, name).unwrap_or(name).into()
}

fn column(table: &ast::Table, variable: &Variable) -> TableColumn {
    TableColumn { header: header(table, &variable.name), ty: variable.ty }
}

impl Checker<'_> {
    /// Settles the lengths that were left open.
    pub(super) fn ask_for_array(&mut self, table: &ast::Table, variable: &mut Variable) -> Option<()> {
        let (file, dimensions) = (&table.file, variable.dimensions.len());
        if dimensions == 0 || variable.storage != Storage::Global {
            let error = Diagnostic::error(variable.span, "only a global array can come from a table");
            return self.fail(error.help(format!("write `const float {}[] from \"{}\";`", variable.name, file.text)));
        } else if let Type::Reference(_) = variable.ty {
            return self.fail(Diagnostic::error(file.span, "a table's cell cannot refer to an object"));
        } else if !(dimensions - 1..=dimensions).contains(&table.keys.len()) && (dimensions, table.keys.len()) != (2, 0)
        {
            let message = format!(
                "`by` names {} of the columns of labels, but `{}` has {dimensions}",
                table.keys.len(),
                variable.name
            );
            let error = Diagnostic::error(
                table.keys.last().unwrap_or(file).span,
                message + if dimensions == 1 { " dimension" } else { " dimensions" },
            );
            return self
                .fail(error.help("name one for each dimension, or one fewer if the last runs across the header"));
        }
        let otherwise = match &table.otherwise {
            Some(written) => Some(self.expect(written, variable.ty).and_then(|value| self.literal(&value))?),
            None => None,
        };
        let array = ArrayRequest {
            name: variable.name.clone(),
            values: column(table, variable),
            axes: variable.dimensions.clone(),
            keys: table.keys.iter().map(|key| header(table, &key.text)).collect(),
            otherwise,
        };
        let has_own_column = table.keys.len() == dimensions || dimensions == 1;
        let needed = table.keys.iter().map(|key| key.text.clone()).chain(has_own_column.then(|| variable.name.clone()));
        let request = self.request(table, TableGoal::Array(array), needed.collect())?;
        let lengths = self.ask(file, request, variable.span)?;
        variable.dimensions.iter_mut().zip(lengths).for_each(|(dimension, length)| dimension.length = Some(length));
        Some(())
    }

    pub(super) fn ask_for_population(&mut self, table: &ast::Table, ty: TypeId, span: Span) -> Option<()> {
        let file = &table.file;
        if let Some(span) = table.keys.first().map(|key| key.span).or(table.otherwise.as_ref().map(|value| value.span))
        {
            let error = Diagnostic::error(span, "`by` and `else` are for arrays");
            return self.fail(error.note("a `create` makes an object of each row, and takes `where` and `with`"));
        }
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
        let takes_count = !parameters.iter().any(|parameter| parameter.name.eq_ignore_ascii_case(COUNT));
        let is_taken = parameters
            .iter()
            .any(|parameter| header(table, &parameter.name).eq_ignore_ascii_case(&header(table, COUNT)));
        let needed = parameters
            .iter()
            .map(|parameter| parameter.name.clone())
            .chain(takes_count.then(|| COUNT.into()))
            .collect();
        let is_named = renamed(table, COUNT).is_some();
        let goal = TableGoal::Population {
            parameters: parameters.into_iter().map(|parameter| column(table, parameter)).collect(),
            count: (takes_count && (is_named || !is_taken)).then(|| (header(table, COUNT), is_named)),
            unset: unset.map(|member| variables[member.variable].name.clone()).collect(),
        };
        let request = self.request(table, goal, needed)?;
        self.ask(file, request, span).map(|_| ())
    }

    /// `needed` has the names that `with` may give headers for, besides those of `where`.
    fn request(&mut self, table: &ast::Table, goal: TableGoal, mut needed: Vec<String>) -> Option<TableRequest> {
        needed.extend(table.filters.iter().map(|(name, _)| name.text.clone()));
        for (position, (name, _)) in table.headers.iter().enumerate() {
            if let Some((earlier, _)) = table.headers[..position].iter().find(|(earlier, _)| earlier.text == name.text)
            {
                let error = Diagnostic::error(name.span, format!("`{}` is given a header twice", name.text));
                return self.fail(error.related(earlier.span, "first here"));
            } else if !needed.contains(&name.text) {
                let error = Diagnostic::error(name.span, format!("no column `{}` is needed here", name.text))
                    .note(format!("`with` gives headers for these names: {}", needed.join(", ")));
                return self.fail(error.suggest(&name.text, needed.iter().map(String::as_str)));
            }
        }
        let filters = table
            .filters
            .iter()
            .map(|(name, value)| Some(Filter { header: header(table, &name.text), value: self.compared(value)? }));
        Some(TableRequest { filters: all(filters)?, goal })
    }

    fn compared(&mut self, written: &ast::Expr) -> Option<Literal> {
        if let ast::ExprKind::Text(text) = &written.kind {
            return Some(Literal::Text(text.clone()));
        } else if let Some(name) = written
            .as_name()
            .filter(|name| !matches!(self.find_variable(name), Some(Binding::Variable(_) | Binding::EnumValue { .. })))
        {
            let error = Diagnostic::error(name.span, format!("expected a literal, found `{}`", name.text));
            return self.fail(error.help(format!("text stands between `\"` marks: `\"{}\"`", name.text)));
        }
        let value = self.value(written)?;
        let bits = self.literal(&value)?;
        Some(match value.ty {
            Type::Bool => Literal::Bool(bits != 0),
            Type::Float => Literal::Float(f64::from_bits(bits)),
            Type::Enum(id) => Literal::Text(self.program.enums[id as usize].values[bits as usize].clone()),
            _ => Literal::Int(bits as i64),
        })
    }

    fn literal(&mut self, value: &Expr) -> Option<u64> {
        self.pin_lengths_in(value);
        value.constant(&self.constants).or_else(|| {
            let error = Diagnostic::error(value.span, "this must be made of literals and consts");
            self.fail(
                error
                    .note("a table is read before the program runs")
                    .help("to choose by a parameter, make that column a dimension, with `by`"),
            )
        })
    }
}
