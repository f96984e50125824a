//! Rows of cells, as CSV, JSON Lines, aligned text or typed columns.

use super::{Batch, Cell};
use crate::Format;
use simc_abi::ValueType;
use std::collections::HashSet;
use std::io::IsTerminal;
use std::path::Path;

/// The longest that a float can be.
const NUMBER_WIDTH: usize = 24;
/// In a brief table: a float's significant digits, and the room for a number.
const BRIEF_DIGITS: usize = 6;
const BRIEF_WIDTH: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnType {
    Bool,
    Int,
    /// An int that may need more than 64 bits.
    WideInt,
    Float,
    Text,
}

#[derive(Clone)]
pub struct Column {
    pub name: String,
    pub ty: ColumnType,
    /// In aligned text. Rows are written as they come, so it allows for the longest value that may come.
    pub(crate) width: usize,
    /// Whether its name is from the program.
    is_users: bool,
}

pub struct Table {
    pub format: Format,
    pub columns: Vec<Column>,
    is_brief: bool,
}

/// Whether output with this `-o` is read by a person, and by no program.
pub fn goes_to_terminal(path: Option<&Path>) -> bool {
    path.is_none() && std::io::stdout().is_terminal()
}

impl ColumnType {
    pub(crate) fn of(ty: ValueType) -> Self {
        match ty {
            ValueType::Bool => ColumnType::Bool,
            ValueType::Int | ValueType::Reference(_) | ValueType::Set(_) => ColumnType::Int,
            ValueType::Float => ColumnType::Float,
            ValueType::Enum(_) => ColumnType::Text,
        }
    }

    /// For a column that holds both.
    pub(crate) fn mixed_with(self, other: Self) -> Self {
        match (self, other) {
            _ if self == other => self,
            (ColumnType::Int, ColumnType::Float) | (ColumnType::Float, ColumnType::Int) => ColumnType::Float,
            _ => ColumnType::Text,
        }
    }
}

impl Column {
    pub(crate) fn new(name: &str, ty: ColumnType, width: usize) -> Self {
        Column { name: name.into(), ty, width, is_users: false }
    }

    pub(crate) fn of_user(self) -> Self {
        Column { is_users: true, ..self }
    }

    pub(crate) fn of_quantiles(quantiles: &[f64]) -> impl Iterator<Item = Self> {
        quantiles.iter().map(|p| Self::number(&format!("q{p}"), ColumnType::Float))
    }

    pub(crate) fn number(name: &str, ty: ColumnType) -> Self {
        Self::new(name, ty, NUMBER_WIDTH)
    }

    pub(crate) fn of_names<'a>(name: &str, names: impl Iterator<Item = &'a str>) -> Self {
        Self::new(name, ColumnType::Text, names.map(|name| name.chars().count()).max().unwrap_or(0))
    }
}

impl Table {
    /// A user's name that is taken gets `_` appended.
    pub fn new(format: Format, mut columns: Vec<Column>) -> Self {
        let mut taken: HashSet<_> =
            columns.iter().filter(|column| !column.is_users).map(|column| column.name.clone()).collect();
        for run in columns.chunk_by_mut(|a, b| a.is_users == b.is_users).filter(|run| run[0].is_users) {
            let clashes: Vec<_> = run.iter().map(|column| !taken.insert(column.name.clone())).collect();
            for (column, _) in run.iter_mut().zip(clashes).filter(|(_, clashes)| *clashes) {
                while !taken.insert(column.name.clone()) {
                    column.name.push('_');
                }
            }
        }
        Table { format, columns, is_brief: false }
    }

    pub fn batch(&self) -> Batch {
        if self.format.is_typed() { Batch::typed(&self.columns) } else { Batch::default() }
    }

    /// Brief aligned text fits a screen, by rounding its floats. Other formats stay as they are.
    pub fn brief_if(self, is_brief: bool) -> Self {
        Table { is_brief, ..self }
    }

    pub fn header(&self) -> Vec<u8> {
        let mut out = Batch::default();
        if matches!(self.format, Format::Csv | Format::Text) {
            self.row(self.columns.iter().map(|column| Cell::Name(&column.name)), &mut out);
        }
        out.text
    }

    pub fn row<'a>(&self, cells: impl IntoIterator<Item = Cell<'a>>, out: &mut Batch) {
        cells.into_iter().enumerate().for_each(|(column, cell)| self.cell(column, cell, out));
        self.end_row(out);
    }

    /// The first cell of a row is never empty.
    #[inline]
    pub fn cell(&self, column: usize, cell: Cell, Batch { text: out, columns }: &mut Batch) {
        match self.format {
            Format::Parquet | Format::Arrow => columns[column].push(cell),
            Format::Jsonl if matches!(cell, Cell::Empty) => {}
            Format::Jsonl => {
                out.extend_from_slice(if column == 0 { b"{\"" } else { b",\"" });
                out.extend_from_slice(self.columns[column].name.as_bytes());
                out.extend_from_slice(b"\":");
                cell.write_json(out);
            }
            Format::Text => self.aligned(column, cell, out),
            Format::Csv => {
                if column > 0 {
                    out.push(b',');
                }
                cell.write_csv(out);
            }
        }
    }

    #[inline]
    pub fn end_row(&self, out: &mut Batch) {
        match self.format {
            Format::Jsonl => out.text.extend_from_slice(b"}\n"),
            Format::Csv | Format::Text => out.text.push(b'\n'),
            Format::Parquet | Format::Arrow => {}
        }
    }

    fn aligned(&self, position: usize, cell: Cell, out: &mut Vec<u8>) {
        let column = &self.columns[position];
        out.extend_from_slice(if position == 0 { b"" } else { b"  " });
        let cell = match cell {
            Cell::Float(value) if self.is_brief => {
                Cell::Float(format!("{value:.*e}", BRIEF_DIGITS - 1).parse().unwrap_or(value))
            }
            _ => cell,
        };
        let is_narrowed = self.is_brief && column.ty != ColumnType::Text;
        let width = if is_narrowed { column.width.min(BRIEF_WIDTH) } else { column.width };
        let start = out.len();
        cell.write(out);
        let written = String::from_utf8_lossy(&out[start..]).chars().count();
        let padding = width.max(column.name.chars().count()).saturating_sub(written);
        let at = if column.ty == ColumnType::Text { out.len() } else { start };
        out.splice(at..at, std::iter::repeat_n(b' ', padding));
    }
}
