//! Errors and warnings as data. [`render`] alone turns them into text.

pub mod render;

use crate::limits;
use crate::source::{Sources, Span};
pub(crate) use simc_table::closest;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

/// A kind of warning, which `-Wno-NAME` turns off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Conversion,
    LiteralConversion,
    Precedence,
    MissingReturn,
    Table,
    SelfAssignment,
    Braces,
}

impl Class {
    pub const ALL: [Class; 7] = [
        Class::Conversion,
        Class::LiteralConversion,
        Class::Precedence,
        Class::MissingReturn,
        Class::Table,
        Class::SelfAssignment,
        Class::Braces,
    ];
    /// What plain `-Werror` covers. It never grows, so that a program that passed it goes on passing.
    pub const UNDER_WERROR: [Class; 4] =
        [Class::Conversion, Class::LiteralConversion, Class::Precedence, Class::MissingReturn];

    pub fn name(self) -> &'static str {
        match self {
            Class::Conversion => "conversion",
            Class::LiteralConversion => "literal-conversion",
            Class::Precedence => "precedence",
            Class::MissingReturn => "missing-return",
            Class::Table => "table",
            Class::SelfAssignment => "self-assignment",
            Class::Braces => "braces",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub class: Option<Class>,
    pub message: String,
    pub span: Span,
    pub advice: Box<Advice>,
}

#[derive(Clone, Debug, Default)]
pub struct Advice {
    /// Shown under the marked span.
    pub label: Option<String>,
    /// Other places that matter, such as an earlier definition.
    pub related: Vec<(Span, String)>,
    pub notes: Vec<String>,
    /// The mend.
    pub help: Vec<String>,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Error, class: None, message: message.into(), span, advice: Box::default() }
    }

    pub(crate) fn warning(class: Class, span: Span, message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Warning, class: Some(class), ..Self::error(span, message) }
    }

    pub(crate) fn defined_twice(name: &str, again: Span, first: Span) -> Self {
        Self::error(again, format!("`{name}` is defined twice")).related(first, "first defined here")
    }

    pub(crate) fn argument_count(name: &str, span: Span, wanted: usize, given: usize) -> Self {
        let (plural, verb) = (if wanted == 1 { "" } else { "s" }, if given == 1 { "is" } else { "are" });
        Self::error(span, format!("`{name}` takes {wanted} argument{plural}, but {given} {verb} given"))
    }

    pub(crate) fn label(mut self, text: impl Into<String>) -> Self {
        self.advice.label = Some(text.into());
        self
    }

    pub(crate) fn related(mut self, span: Span, text: impl Into<String>) -> Self {
        self.advice.related.push((span, text.into()));
        self
    }

    pub(crate) fn note(mut self, text: impl Into<String>) -> Self {
        self.advice.notes.push(text.into());
        self
    }

    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.advice.help.push(text.into());
        self
    }

    /// Adds "did you mean" if one of the candidates is close to what was written.
    pub(crate) fn suggest<'a>(self, written: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match closest(written, candidates) {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self,
        }
    }
}

#[derive(Clone, Default)]
pub struct Diagnostics {
    pub silenced: Vec<Class>,
    pub made_errors: Vec<Class>,
    list: Vec<Diagnostic>,
    errors: usize,
}

impl Diagnostics {
    pub(crate) fn push(&mut self, mut diagnostic: Diagnostic) {
        if self.is_full() || diagnostic.class.is_some_and(|class| self.silenced.contains(&class)) {
            return;
        }
        if diagnostic.class.is_some_and(|class| self.made_errors.contains(&class)) {
            diagnostic.severity = Severity::Error;
        }
        self.errors += usize::from(diagnostic.severity == Severity::Error);
        if self.is_full() {
            diagnostic = diagnostic.note(format!("simc stops after {} errors", limits::ERRORS));
        }
        self.list.push(diagnostic);
    }

    pub(crate) fn is_full(&self) -> bool {
        self.errors >= limits::ERRORS
    }

    pub(crate) fn sort(&mut self, sources: &Sources) {
        self.list.sort_by_cached_key(|diagnostic| sources.reading_order(diagnostic.span));
    }

    pub fn error_count(&self) -> usize {
        self.errors
    }

    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.list.iter()
    }
}
