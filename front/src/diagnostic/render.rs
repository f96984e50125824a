//! The three forms of a diagnostic: for people, one line, and JSON.

use super::{Diagnostic, Severity};
use crate::source::{Sources, Span};
use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use serde_json::json;

/// How much of a very long line is shown on each side of the place, in bytes.
const CONTEXT: usize = 120;

pub fn human(diagnostic: &Diagnostic, sources: &Sources, colour: bool) -> String {
    let advice = &diagnostic.advice;
    let level = if diagnostic.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
    let title = Group::with_title(level.primary_title(title(diagnostic)));
    let mut groups = vec![excerpt(title, sources, diagnostic.span, AnnotationKind::Primary, advice.label.as_deref())];
    for (span, text) in &advice.related {
        let title = Group::with_title(Level::NOTE.secondary_title(text));
        groups.push(excerpt(title, sources, *span, AnnotationKind::Context, None));
    }
    let notes = advice.notes.iter().map(|text| Level::NOTE.message(text));
    let help = advice.help.iter().map(|text| Level::HELP.message(text));
    let last = groups.pop().map(|group| group.elements(notes.chain(help)));
    groups.extend(last);
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    renderer.term_width(4 * CONTEXT).render(&groups) + "\n"
}

pub fn short(diagnostic: &Diagnostic, sources: &Sources) -> String {
    format!("{}: {}: {}", sources.describe(diagnostic.span), severity(diagnostic), title(diagnostic))
}

pub fn json(diagnostic: &Diagnostic, sources: &Sources) -> serde_json::Value {
    let located = |span: Span, message: &str| {
        let file = &sources[span.file];
        let ((line, column), (end_line, end_column)) =
            (file.line_and_column(span.start), file.line_and_column(span.end));
        json!({
            "file": file.name, "line": line, "column": column, "end_line": end_line, "end_column": end_column,
            "message": message,
        })
    };
    let advice = &diagnostic.advice;
    let mut object = located(diagnostic.span, &diagnostic.message);
    object["severity"] = json!(severity(diagnostic));
    object["class"] = json!(diagnostic.class.map(|class| class.name()));
    object["label"] = json!(advice.label);
    object["notes"] = json!(advice.notes);
    object["help"] = json!(advice.help);
    object["related"] = advice.related.iter().map(|(span, text)| located(*span, text)).collect();
    object
}

fn severity(diagnostic: &Diagnostic) -> &'static str {
    if diagnostic.severity == Severity::Error { "error" } else { "warning" }
}

fn title(diagnostic: &Diagnostic) -> String {
    let message = diagnostic.message.replace(char::is_control, "\u{fffd}");
    match diagnostic.class {
        Some(class) => format!("{message} [{}]", class.name()),
        None => message,
    }
}

/// Shows the span's first line. Cutting it out here keeps the cost of a message apart from the size of the file.
fn excerpt<'a>(
    group: Group<'a>,
    sources: &'a Sources,
    span: Span,
    kind: AnnotationKind,
    label: Option<&'a str>,
) -> Group<'a> {
    let file = &sources[span.file];
    let (line, column) = file.line_and_column(span.start);
    let (whole, start) = (file.line_range(line), span.start as usize);
    let from = file.text.floor_char_boundary(whole.start.max(start.saturating_sub(CONTEXT)));
    let to = file.text.floor_char_boundary(whole.end.min(start + 2 * CONTEXT));
    let marked = start - from..(span.end as usize).min(to) - from;
    let snippet: Snippet<Annotation> =
        Snippet::source(&file.text[from..to]).line_start(line as usize).annotation(kind.span(marked).label(label));
    if from == whole.start {
        group.element(snippet.path(&file.name))
    } else {
        group.element(Origin::path(&file.name).line(line as usize).char_column(column as usize)).element(snippet)
    }
}
