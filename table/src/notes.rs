//! Telling a note below a table from a row of it. A row that is taken for a note is lost, so the signs must be clear.

use super::cells::is_among;
use super::header::Header;
use super::rows::Row;

const WORDS: [&str; 12] = [
    "source",
    "sources",
    "note",
    "notes",
    "footnote",
    "footnotes",
    "quelle",
    "fuente",
    "fonte",
    "bron",
    "kilde",
    "källa",
];
const MARKS: [&str; 5] = ["# ", "* ", "† ", "©", "```"];

/// What the table's own rows are like.
#[derive(Clone, Copy)]
pub struct Notes {
    separator: char,
    is_one_column: bool,
    has_spaced_rows: bool,
}

impl Notes {
    pub fn below(header: &Header, first_row: &Row) -> Self {
        let separator = char::from(header.separator);
        let has_spaced_rows = is_spaced(&header.row, separator) || is_spaced(first_row, separator);
        Notes { separator, is_one_column: header.row.width() == 1, has_spaced_rows }
    }

    /// `is_set_apart` says that the table's first blank row is just above.
    pub fn begin_at(self, row: &Row, is_set_apart: bool) -> bool {
        let first = row.cell(0);
        let is_announced = is_among(first.split(':').next().unwrap_or(first), &WORDS);
        let is_marked = is_announced && first.contains(':') || MARKS.iter().any(|mark| first.starts_with(mark));
        if !is_set_apart || self.is_one_column {
            return is_marked && self.is_one_text(row);
        }
        let is_sentence = first.contains(':') || first.starts_with('*') || first.split(' ').count() > 2;
        let is_note = is_marked || is_announced || is_sentence && has_letter(first);
        is_note && self.is_one_text(row) || is_announced && first.ends_with(':')
    }

    pub fn continue_at(self, row: &Row) -> bool {
        let is_text = has_letter(row.written) && (!self.is_one_column || row.cell(0).contains(' '));
        is_text && self.is_one_text(row) || self.begin_at(row, true)
    }

    /// Whether the row has one cell, or is cut only at its punctuation.
    fn is_one_text(self, row: &Row) -> bool {
        !row.has_open_quote && (row.width() == 1 || !self.has_spaced_rows && is_spaced(row, self.separator))
    }
}

fn has_letter(text: &str) -> bool {
    text.contains(char::is_alphabetic)
}

/// Whether a space follows each separator, as in prose.
fn is_spaced(row: &Row, separator: char) -> bool {
    row.width() > 1 && row.written.trim_end_matches(separator).split(separator).skip(1).all(|it| it.starts_with(' '))
}
