//! Finding a table's separator and header, and the columns that it names.

use super::rows::{NO_SEPARATOR, Row, Rows};
use super::{COUNT, Problem, Request};
use crate::diagnostic::closest;
use crate::syntax::abridge;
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

impl<'a> Header<'a> {
    /// The header is the first row that names a needed column, under the separator that makes it name the most.
    pub fn find(text: &'a str, request: &Request) -> Result<Self, Problem> {
        let mut wanted: Vec<_> = request.columns().iter().map(|column| column.name.as_str()).collect();
        let needed = wanted.len().max(1);
        wanted.extend(request.takes_count().then_some(COUNT));
        let named = |row: &Row, names: &[&str]| {
            names.iter().filter(|name| row.cells.iter().any(|cell| is_name(cell, name))).count()
        };
        let first = |fits: &dyn Fn(&Row) -> bool| {
            let mut readers = SEPARATORS.map(|separator| (separator, Rows::new(text, 0, separator)));
            for _ in 0..TITLE_ROWS.min(text.len()) {
                let rows = readers.iter_mut().filter_map(|(separator, rows)| Some((*separator, rows.next()?)));
                let best = rows
                    .filter(|&(separator, row)| fits(row) && (separator != b' ' || is_quoted_and_spaced(row)))
                    .max_by_key(|(_, row)| (Reverse(row.range.start), named(row, &wanted), row.cells.len()));
                if let Some((separator, row)) = best {
                    return Some(Header { text, separator, row: row.clone() });
                }
            }
            None
        };
        let mut header = first(&|row| named(row, &wanted[..needed]) > 0)
            .or_else(|| first(&|row| row.width() > 1))
            .or_else(|| first(&|row| !row.is_blank))
            .ok_or_else(|| Problem::error(&(0..0), "this table is empty: it has no header"))?;
        header.separator = header.separator_after_row_name().unwrap_or(header.separator);
        Ok(header)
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

    /// A cell that has the name exactly wins over those that differ in letter case, or have a space for a `_`.
    pub fn position(&self, name: &str) -> Result<Option<usize>, Problem> {
        let cells = &self.row.cells;
        let mut found: Vec<_> = (0..cells.len()).filter(|&position| is_name(cells[position], name)).collect();
        if found.len() > 1 {
            found.retain(|&position| cells[position].nfc().eq(name.chars()));
            if found.len() != 1 {
                return Err(Problem::error(&self.row.range, format!("the table has more than one column `{name}`")));
            }
        }
        Ok(found.pop())
    }

    pub fn require(&self, name: &str) -> Result<usize, Problem> {
        self.position(name)?.ok_or_else(|| {
            let error = Problem::error(&self.row.range, format!("the table has no column `{name}`"))
                .note(format!("its columns are: {}", abridge(&self.row.cells.join(", "))));
            let mut rows = self.rows_below();
            let begins_a_row = (0..TITLE_ROWS).map_while(|_| Some(rows.next()?.cell(0))).any(|it| is_name(it, name));
            match closest(name, self.row.cells.iter().copied()) {
                _ if begins_a_row => error.help(SIDEWAYS_HELP),
                Some(near) => error.help(format!("did you mean `{near}`?")),
                None => error,
            }
        })
    }
}

/// In any letter case, and with a space for a `_`.
pub fn is_name(cell: &str, name: &str) -> bool {
    if cell.is_ascii() {
        let same = |(a, b): (u8, u8)| a.eq_ignore_ascii_case(&b) || a == b' ' && b == b'_';
        return cell.len() == name.len() && cell.bytes().zip(name.bytes()).all(same);
    }
    cell.nfc().collect::<String>().to_lowercase().replace(' ', "_") == name.to_lowercase()
}

/// Spaces separate only as R writes them, with every name in quotes.
fn is_quoted_and_spaced(row: &Row) -> bool {
    row.starts_quoted() && row.written == format!("\"{}\"", row.cells.join("\" \""))
}
