//! Data tables, read at compile time. A table that could be read in more than one way is an error, never a guess.

mod cells;
mod layout;
mod numbers;

use crate::Workspace;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::Name;
use crate::tree::{CreateArguments, Enumeration, Type, Variable};
use layout::{Layout, Row};
use numbers::DecimalMark;

/// The column that repeats a row of a population.
const COUNT: &str = "count";
/// One wrong column would otherwise give an error for each of a million rows.
const MOST_ERRORS: usize = 10;

struct Wanted<'a> {
    name: &'a str,
    ty: Type,
    required: bool,
}

pub(crate) struct Table {
    /// For each wanted column that the file has.
    columns: Vec<Option<Vec<u64>>>,
    rows: Vec<Span>,
    /// The first blank row that has values both before and after it.
    gap: Option<Span>,
}

impl Table {
    pub fn read_column(
        workspace: &mut Workspace,
        file: &Name,
        name: &str,
        ty: Type,
        enums: &[Enumeration],
    ) -> Option<Vec<u64>> {
        let mut table = Self::load(workspace, file, &[Wanted { name, ty, required: true }], enums, true)?;
        if let Some(gap) = table.gap {
            let error = Diagnostic::error(gap, format!("a blank row lies among the values of column `{name}`"));
            workspace
                .diagnostics
                .push(error.note("skipping it would shift the values after it").help("fill it or delete it"));
            return None;
        }
        table.columns.pop()?
    }

    /// Gives the number of objects, and their constructor's arguments.
    pub fn read_population(
        workspace: &mut Workspace,
        file: &Name,
        parameters: &[&Variable],
        enums: &[Enumeration],
    ) -> Option<(i64, CreateArguments)> {
        let mut wanted: Vec<_> =
            parameters.iter().map(|it| Wanted { name: &it.name, ty: it.ty, required: true }).collect();
        if !parameters.iter().any(|parameter| parameter.name.eq_ignore_ascii_case(COUNT)) {
            wanted.push(Wanted { name: COUNT, ty: Type::Int, required: false });
        }
        let mut table = Self::load(workspace, file, &wanted, enums, false)?;
        let mut ends = table.columns.drain(parameters.len()..).next().flatten();
        let mut total = if ends.is_some() { 0 } else { table.rows.len() as i64 };
        for (end, &row) in ends.iter_mut().flatten().zip(&table.rows) {
            let Some(sum) = total.checked_add(*end as i64).filter(|&sum| sum >= total) else {
                let message =
                    format!("column `{COUNT}` holds {}, which is not a possible number of objects", *end as i64);
                workspace.diagnostics.push(Diagnostic::error(row, message));
                return None;
            };
            (total, *end) = (sum, sum as u64);
        }
        Some((total, CreateArguments::Table { columns: table.columns.into_iter().flatten().collect(), ends }))
    }

    /// With `may_end_early`, a column may be shorter than its neighbours.
    fn load(
        workspace: &mut Workspace,
        file: &Name,
        wanted: &[Wanted],
        enums: &[Enumeration],
        may_end_early: bool,
    ) -> Option<Self> {
        let table = workspace.load_table(&file.text, file.span).map_err(|error| vec![error]).and_then(|id| {
            let layout = Layout::find(id, &workspace.sources[id].text, wanted).map_err(|error| vec![error])?;
            Self::read(&layout, wanted, enums, may_end_early)
        });
        let errors = table.as_ref().err().into_iter().flatten();
        errors
            .for_each(|error| workspace.diagnostics.push(error.clone().related(file.span, "the table is named here")));
        table.ok()
    }

    fn read(
        layout: &Layout,
        wanted: &[Wanted],
        enums: &[Enumeration],
        may_end_early: bool,
    ) -> Result<Self, Vec<Diagnostic>> {
        let mark = DecimalMark::settle(layout);
        let columns = layout.positions.iter().map(|position| position.map(|_| Vec::new())).collect();
        let mut table = Table { columns, rows: Vec::new(), gap: None };
        let (mut errors, mut blank, mut total) = (Vec::new(), None, None);
        let is_empty = |row: &Row| layout.positions.iter().flatten().all(|&position| row.cell(position).is_empty());
        let mut rows = layout.rows();
        while let Some(row) = rows.next().filter(|_| errors.len() < MOST_ERRORS) {
            if row.is_blank() || may_end_early && is_empty(row) && layout.check_shape(row).is_ok() {
                // A blank line under the header shifts nothing, but an empty first cell does.
                blank = blank.or(Some(row.span).filter(|_| !table.rows.is_empty() || !row.is_blank()));
                continue;
            }
            table.gap = table.gap.or(blank).or(row.after_empty_line.filter(|_| !table.rows.is_empty()));
            total = Some(row.span).filter(|_| !table.rows.is_empty() && layout.is_total(row));
            table.rows.push(row.span);
            if let Err(error) = layout.check_shape(row) {
                errors.push(error);
                continue;
            }
            for ((wanted, position), column) in wanted.iter().zip(&layout.positions).zip(&mut table.columns) {
                let (Some(position), Some(column)) = (position, column) else { continue };
                match cells::read(row.cell(*position), wanted.ty, mark, enums) {
                    Ok(value) => column.push(value),
                    Err(cause) => {
                        errors.push(Diagnostic::error(row.span, format!("in column `{}`: {cause}", wanted.name)))
                    }
                }
            }
        }
        errors.extend(total.map(|row| {
            Diagnostic::error(row, "the last row looks like the total of the others")
                .help("delete it, or give it another label if it is data")
        }));
        if errors.is_empty() { Ok(table) } else { Err(errors) }
    }
}
