//! Finding a table's separator and header, and the columns that it names.

use crate::keyed::Label;
use crate::rows::{NO_SEPARATOR, Row, Rows, SPACES, WIDE_SPACES};
use crate::{Origin, Problem, Sheet, abridge, closest, labelled, named_columns};
use simc_abi::{Axis, Enumeration, TableGoal, TableRequest};
use std::cmp::Reverse;
use unicode_normalization::UnicodeNormalization;

/// Of two that do equally well, the later is taken.
const SEPARATORS: [u8; 5] = [b' ', b',', b';', b'\t', NO_SEPARATOR];
/// How far down a header is looked for.
const TITLE_ROWS: usize = 2_000;

pub const SIDEWAYS_HELP: &str = "a column's values go below its name; if they run across, transpose the table";

pub struct Header<'a> {
    pub text: &'a str,
    pub separator: u8,
    pub row: Row<'a>,
}

/// The dimension whose labels are headers, if there is one.
fn axis_across(request: &TableRequest) -> Option<Axis> {
    labelled(request).filter(|array| array.keys.len() < array.axes.len()).and_then(|array| array.axes.last().copied())
}

fn count_names(row: &Row, names: &[&str]) -> usize {
    names.iter().filter(|name| row.cells.iter().any(|cell| is_name(cell, name))).count()
}

fn count_labels(row: &Row, axis: Option<Axis>, enums: &[Enumeration]) -> usize {
    axis.map_or(0, |axis| row.cells.iter().filter(|cell| Label::read(cell, axis, enums).is_ok()).count())
}

impl<'a> Header<'a> {
    /// The headers that a request looks for, and how many of them, from the first, it cannot do without.
    pub fn names(request: &TableRequest) -> (Vec<&str>, usize) {
        let mut names: Vec<_> = named_columns(request).iter().map(|column| column.header.as_str()).collect();
        names.extend(labelled(request).iter().flat_map(|array| &array.keys).map(String::as_str));
        names.extend(request.filters.iter().map(|filter| filter.header.as_str()));
        let mut needed = names.len();
        if let TableGoal::Population { count: Some((header, is_needed)), .. } = &request.goal {
            names.push(header);
            needed += usize::from(*is_needed);
        }
        (names, needed)
    }

    /// The header is the first row that names all the needed columns, or else the first that names any.
    pub fn of_request(sheet: &'a Sheet, request: &TableRequest, enums: &[Enumeration]) -> Result<Self, Problem> {
        let ((names, needed), axis) = (Self::names(request), axis_across(request));
        let needed = &names[..needed.max(1).min(names.len())];
        let has_labels = |row: &Row| axis.is_none() || row.width() > 1 && count_labels(row, axis, enums) > 0;
        let has_all = |row: &Row| !row.is_blank && count_names(row, needed) == needed.len() && has_labels(row);
        let has_any = |row: &Row| count_names(row, needed) > 0;
        Self::find(sheet, &[&has_all, &has_any], &|row| count_names(row, &names) + count_labels(row, axis, enums))
    }

    /// The first row that passes the first test that any row does, under the separator that gives it the best score.
    pub fn find(
        sheet: &'a Sheet,
        tests: &[&dyn Fn(&Row) -> bool],
        score: &dyn Fn(&Row) -> usize,
    ) -> Result<Self, Problem> {
        let (text, is_text) = (&*sheet.text, sheet.origin == Origin::Text);
        let first = |separators: &[u8], fits: &dyn Fn(&Row) -> bool| {
            let mut readers: Vec<_> =
                separators.iter().map(|&separator| (separator, Rows::new(text, 0, separator))).collect();
            for _ in 0..TITLE_ROWS.min(text.len()) {
                let rows = readers.iter_mut().filter_map(|(separator, rows)| Some((*separator, rows.next_row()?)));
                let best = rows
                    .filter(|&(separator, row)| fits(row) && (separator != b' ' || is_quoted_and_spaced(row)))
                    .max_by_key(|(_, row)| (Reverse(row.range.start), score(row), row.cells.len()));
                if let Some((separator, row)) = best {
                    return Some(Header { text, separator, row: row.clone() });
                }
            }
            None
        };
        let usual = if is_text { &SEPARATORS[..] } else { b"," };
        let aligned = |fits: &dyn Fn(&Row) -> bool| {
            let headers = [SPACES, WIDE_SPACES].into_iter().filter(|_| is_text).filter_map(|it| first(&[it], fits));
            headers.min_by_key(|header| !header.fits_next_row())
        };
        let mut header = (tests.iter())
            .find_map(|fits| {
                first(usual, fits).or_else(|| aligned(fits).filter(|it| it.row.width() > 1 && it.looks_aligned()))
            })
            .or_else(|| first(usual, &|row| row.width() > 1))
            .or_else(|| first(usual, &|row| !row.is_blank))
            .ok_or_else(|| Problem::error(&(0..0), "this table is empty: it has no header"))?;
        header.separator = header.separator_after_row_name().unwrap_or(header.separator);
        Ok(header)
    }

    fn next_filled_row(&self) -> Option<Row<'a>> {
        let mut rows = self.rows_below();
        std::iter::from_fn(|| rows.next_row().cloned()).find(|row| !row.is_blank)
    }

    fn fits_next_row(&self) -> bool {
        self.next_filled_row().is_some_and(|row| row.cells.len() == self.row.cells.len())
    }

    /// A title has words between spaces too, but no row of as many below it. R's header is one cell short.
    fn looks_aligned(&self) -> bool {
        let has_separator = self.row.written.contains([',', ';']);
        let is_as_wide = |row: Row| (0..=1).any(|more| row.cells.len() == self.row.cells.len() + more);
        !has_separator && self.next_filled_row().is_some_and(is_as_wide)
    }

    pub fn has_all(&self, request: &TableRequest, enums: &[Enumeration]) -> bool {
        let ((names, needed), axis) = (Self::names(request), axis_across(request));
        count_names(&self.row, &names[..needed]) == needed
            && (axis.is_none() || count_labels(&self.row, axis, enums) > 0)
    }

    /// Of the columns of values that have names, and of the one that repeats a row.
    pub fn positions(&self, request: &TableRequest) -> Result<(Vec<usize>, Option<usize>), Problem> {
        let positions =
            named_columns(request).iter().map(|column| self.require(&column.header)).collect::<Result<_, _>>()?;
        let count = match &request.goal {
            TableGoal::Population { count: Some((header, true)), .. } => Some(self.require(header)?),
            TableGoal::Population { count: Some((header, false)), .. } => self.position(header)?,
            _ => None,
        };
        Ok((positions, count))
    }

    pub fn rows_below(&self) -> Rows<'a> {
        Rows::new(self.text, self.row.range.end + 1, self.separator)
    }

    /// R's header for one column shows no separator, but its first row does.
    fn separator_after_row_name(&self) -> Option<u8> {
        let after = self.text[self.row.range.end..].strip_prefix("\n\"1\"")?.as_bytes();
        let has_value = after.get(1).is_some_and(|byte| !byte.is_ascii_whitespace());
        after.first().copied().filter(|byte| self.row.cells.len() == 1 && has_value && SEPARATORS.contains(byte))
    }

    /// Of several cells that have the name, the one that has it exactly wins, and then one with no `.` or `-` for a `_`.
    pub fn position(&self, name: &str) -> Result<Option<usize>, Problem> {
        let cells = &self.row.cells;
        let mut found: Vec<_> = (0..cells.len()).filter(|&position| is_name(cells[position], name)).collect();
        let preferences: [&dyn Fn(&str) -> bool; 2] =
            [&|cell| cell.nfc().eq(name.nfc()), &|cell| !cell.contains(['.', '-'])];
        for prefers in preferences {
            if found.iter().any(|&position| prefers(cells[position])) {
                found.retain(|&position| prefers(cells[position]));
            }
        }
        if found.len() > 1 {
            return Err(Problem::error(&self.row.range, format!("the table has more than one column `{name}`")));
        }
        Ok(found.pop())
    }

    pub fn require(&self, name: &str) -> Result<usize, Problem> {
        self.position(name)?.ok_or_else(|| {
            let error = Problem::error(&self.row.range, format!("the table has no column `{name}`"))
                .note(format!("its columns are: {}", abridge(&self.row.cells.join(", "))));
            let mut rows = self.rows_below();
            let begins_a_row =
                (0..TITLE_ROWS).map_while(|_| Some(rows.next_row()?.cell(0))).any(|it| is_name(it, name));
            match closest(name, self.row.cells.iter().copied()) {
                _ if begins_a_row => error.help(SIDEWAYS_HELP),
                Some(near) => error.help(format!("did you mean `{near}`?")),
                None => error,
            }
        })
    }
}

/// In any letter case, and with a space, `.` or `-` for a `_`.
pub fn is_name(cell: &str, name: &str) -> bool {
    if cell.is_ascii() && name.is_ascii() {
        let plain = |byte: u8| if matches!(byte, b' ' | b'.' | b'-') { b'_' } else { byte.to_ascii_lowercase() };
        return cell.len() == name.len() && cell.bytes().map(plain).eq(name.bytes().map(plain));
    }
    let plain = |text: &str| text.nfc().collect::<String>().to_lowercase().replace([' ', '\u{a0}', '.', '-', '–'], "_");
    plain(cell) == plain(name)
}

/// A single space separates as R writes it, with every name in quotes.
fn is_quoted_and_spaced(row: &Row) -> bool {
    row.starts_quoted() && row.written == format!("\"{}\"", row.cells.join("\" \""))
}
