//! What is wrong or doubtful in a table.

use std::ops::Range;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Problem {
    /// In the table's text.
    pub range: Range<usize>,
    pub is_error: bool,
    pub message: String,
    pub note: Option<String>,
    pub help: Option<String>,
}

impl Problem {
    pub(super) fn error(range: &Range<usize>, message: impl Into<String>) -> Self {
        Problem { range: range.clone(), is_error: true, message: message.into(), note: None, help: None }
    }

    pub(super) fn warning(range: &Range<usize>, message: impl Into<String>) -> Self {
        Problem { is_error: false, ..Self::error(range, message) }
    }

    pub(super) fn note(self, text: impl Into<String>) -> Self {
        Problem { note: Some(text.into()), ..self }
    }

    pub(super) fn help(self, text: impl Into<String>) -> Self {
        Problem { help: Some(text.into()), ..self }
    }
}
