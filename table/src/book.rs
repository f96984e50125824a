//! A file's sheets, of which most files have one, and choosing among them.

use crate::header::Header;
use crate::{Problem, Table, abridge, decode, is_name};
use simc_abi::{Enumeration, TableGoal, TableRequest};
use std::sync::Arc;

/// A table as text, whose lines end in `\n`.
#[derive(Clone)]
pub struct Sheet {
    pub text: Arc<str>,
    pub origin: Origin,
}

/// Any but the first is CSV with a line for each row.
#[derive(Clone, PartialEq)]
pub enum Origin {
    Text,
    /// With its name. Its first cell is A1.
    Spreadsheet(String),
    /// Its first line is the header.
    Parquet,
}

/// Turns a file that is not plain text into sheets. It may leave the cells empty under a header that is not wanted.
pub type Unpack = fn(bytes: Vec<u8>, is_wanted: &dyn Fn(&str) -> bool) -> Result<Vec<Sheet>, String>;

pub struct Book {
    pub tables: Vec<Table>,
}

const PACKED_STARTS: [&[u8]; 4] = [b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1\x15", b"\x1f\x8b"];

/// `inputs.xlsx#Costs` to the file and the sheet.
pub fn split_sheet(name: &str) -> (&str, Option<&str>) {
    let is_spreadsheet =
        |file: &str| [".xlsx", ".xlsm", ".xls", ".ods"].iter().any(|it| file.to_lowercase().ends_with(it));
    let mark = name.match_indices('#').map(|(at, _)| at).find(|&at| is_spreadsheet(&name[..at]));
    mark.map_or((name, None), |at| (&name[..at], Some(&name[at + 1..])))
}

impl Book {
    /// The failure is the reason why the file cannot be read. With `only_for`, it may serve no other request.
    pub fn open(bytes: Vec<u8>, unpack: Option<Unpack>, only_for: Option<&TableRequest>) -> Result<Self, String> {
        let is_wanted = |header: &str| match only_for.filter(|it| matches!(it.goal, TableGoal::Population { .. })) {
            Some(request) => Header::names(request).0.iter().any(|name| is_name(header, name)),
            None => true,
        };
        let sheets = if PACKED_STARTS.iter().any(|start| bytes.starts_with(start)) {
            let refusal = "it is a spreadsheet, Parquet or compressed, and an executable reads only text; save it as CSV, \
                           or use `simc run`";
            unpack.ok_or(refusal)?(bytes, &is_wanted)?
        } else {
            let text = decode(&bytes)?;
            drop(bytes);
            vec![Sheet { text: text.into(), origin: Origin::Text }]
        };
        Ok(Book { tables: sheets.into_iter().map(Table::new).collect() })
    }

    /// The sheet of this name, or else the only one that `fits`.
    pub fn choose(&self, name: Option<&str>, fits: impl Fn(&Sheet) -> bool) -> Result<usize, String> {
        let names: Vec<_> = self.tables.iter().filter_map(|table| table.sheet.name()).collect();
        let listed = |numbers: &[usize]| abridge(&numbers.iter().map(|&it| names[it]).collect::<Vec<_>>().join(", "));
        let all: Vec<_> = (0..names.len()).collect();
        if self.tables.len() == 1 && (names.is_empty() || name.is_none()) {
            return Ok(0);
        } else if let Some(name) = name {
            let found = names
                .iter()
                .position(|&it| it == name)
                .or_else(|| names.iter().position(|it| is_name(it.trim(), name)));
            return found.ok_or_else(|| format!("it has no sheet `{name}`; its sheets are: {}", listed(&all)));
        }
        let fitting: Vec<_> = all.iter().copied().filter(|&number| fits(&self.tables[number].sheet)).collect();
        match fitting[..] {
            [only] => Ok(only),
            [] => Err(format!(
                "none of its sheets ({}) has all the columns that are needed; name one after `#`, to be told more",
                listed(&all)
            )),
            [first, ..] => Err(format!(
                "several of its sheets have the columns that are needed ({}); name one, as in `#{}`",
                listed(&fitting),
                names[first]
            )),
        }
    }
}

impl Sheet {
    pub fn name(&self) -> Option<&str> {
        if let Origin::Spreadsheet(name) = &self.origin { Some(name) } else { None }
    }

    pub fn has_columns_for(&self, request: &TableRequest, enums: &[Enumeration]) -> bool {
        Header::of_request(self, request, enums).is_ok_and(|header| header.has_all(request, enums))
    }

    /// From 1.
    pub fn line_at(&self, offset: usize) -> usize {
        1 + memchr::memchr_iter(b'\n', &self.text.as_bytes()[..offset]).count()
    }

    /// Such as `line 7`.
    pub fn row_at(&self, offset: usize) -> String {
        match (&self.origin, self.line_at(offset)) {
            (Origin::Text, line) => format!("line {line}"),
            (Origin::Spreadsheet(_), line) => format!("row {line}"),
            (Origin::Parquet, line) => format!("row {}", line - 1),
        }
    }

    /// Has the message say where the problem is, in a file whose lines the user cannot see.
    pub fn placed(&self, mut problem: Problem) -> Problem {
        let line = self.line_at(problem.range.start);
        let place = match (&self.origin, problem.column) {
            (Origin::Spreadsheet(name), Some(column)) => {
                format!("sheet `{name}`, cell {}{line}", column_letters(column))
            }
            (Origin::Spreadsheet(name), None) => format!("sheet `{name}`, row {line}"),
            (Origin::Parquet, _) if line > 1 => format!("row {}", line - 1),
            _ => return problem,
        };
        problem.message = format!("{place}: {}", problem.message);
        problem
    }
}

fn column_letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.into() } else { format!("{}{last}", column_letters(column / 26 - 1)) }
}
