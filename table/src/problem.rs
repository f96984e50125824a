//! What is wrong or doubtful in a table.

use crate::Row;
use std::ops::Range;

/// One wrong column would otherwise give an error for each of a million rows.
pub const MOST_ERRORS: usize = 10;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Problem {
    /// In the table's text.
    pub range: Range<usize>,
    /// The position of the cell at fault, if it is one.
    pub(crate) column: Option<usize>,
    pub is_error: bool,
    pub message: String,
    pub note: Option<String>,
    pub help: Option<String>,
}

impl Problem {
    pub fn error(range: &Range<usize>, message: impl Into<String>) -> Self {
        Problem { range: range.clone(), column: None, is_error: true, message: message.into(), note: None, help: None }
    }

    pub fn warning(range: &Range<usize>, message: impl Into<String>) -> Self {
        Problem { is_error: false, ..Self::error(range, message) }
    }

    pub fn in_cell(row: &Row, position: usize, header: &str, cause: &str) -> Self {
        Problem { column: Some(position), ..Self::error(&row.range, format!("in column `{header}`: {cause}")) }
    }

    pub fn note(self, text: impl Into<String>) -> Self {
        Problem { note: Some(text.into()), ..self }
    }

    pub fn help(self, text: impl Into<String>) -> Self {
        Problem { help: Some(text.into()), ..self }
    }
}
