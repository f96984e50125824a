//! Semantic grammars: a file that gives a language's syntax and meaning makes simc a compiler for it.
//!
//! `notation` reads the grammar. `phrases` parses a program by it, and works out its attributes. `evaluate` simplifies
//! the meaning to a `residual` program, which `print` shows and `lower` turns into the checked tree.

mod evaluate;
mod lower;
mod notation;
mod phrases;
mod print;
mod residual;

use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};
use crate::tree::{Form, Program};
use crate::{Purpose, Workspace};
use evaluate::Evaluator;
use notation::Grammar;
use phrases::Actions;

/// Lists may be of any length, so recursion over them needs a stack that grows.
fn deeper<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, work)
}

fn analyse(workspace: &mut Workspace, file: FileId) -> Option<(Grammar, Actions)> {
    let grammar = notation::read(file, &workspace.sources[file].text, &mut workspace.diagnostics)?;
    let actions = Actions::of(&grammar, &mut workspace.diagnostics)?;
    Some((grammar, actions))
}

/// The grammar alone.
pub(crate) fn check(workspace: &mut Workspace, file: FileId) -> Program {
    analyse(workspace, file);
    Program::new(Form::Console)
}

pub(crate) fn translate(workspace: &mut Workspace, grammar: FileId, source: FileId, purpose: Purpose) -> Program {
    let translated = analyse(workspace, grammar).and_then(|(grammar, actions)| {
        program(workspace, &grammar, &actions, source, purpose)
            .map_err(|error| workspace.diagnostics.push(error))
            .ok()?
    });
    translated.unwrap_or_else(|| Program::new(Form::Console))
}

/// Nothing if it has semantic errors, which have been reported, or if it is only to be checked.
fn program(
    workspace: &mut Workspace,
    grammar: &Grammar,
    actions: &Actions,
    source: FileId,
    purpose: Purpose,
) -> Result<Option<Program>, Diagnostic> {
    if let Some(span) = grammar.first_unspecified {
        let error = Diagnostic::error(span, "a grammar that has an `unspec` cannot translate a program");
        return Err(error.help("give this its definition"));
    }
    let (mut evaluator, text) = (Evaluator::new(grammar), workspace.sources[source].text.clone());
    let tree = phrases::parse(grammar, actions, source, &text, &mut evaluator.names)?;
    let meaning = phrases::decorate(&tree, &mut evaluator, &mut workspace.diagnostics)?;
    if workspace.diagnostics.error_count() > 0 {
        return Ok(None);
    }
    let (start, whole) = (&grammar.nonterminals[grammar.start], tree.root());
    let (domain, span) = (start.synthesized[0], Span { end: tree[whole].span.start, ..tree[whole].span });
    let is_on_files = grammar.output_elements(domain).is_some();
    let text = if grammar.has_equality(domain) {
        print::value(&evaluator, meaning, span)?
    } else {
        let residual = evaluator.simplify(meaning, whole, is_on_files)?;
        match purpose {
            Purpose::Check => return Ok(None),
            Purpose::Meaning => print::residual(&residual, &evaluator, is_on_files),
            Purpose::Run if is_on_files => return Ok(Some(lower::program(workspace, residual, evaluator, span))),
            Purpose::Run => {
                let message = format!("a meaning of the domain {} cannot be run", grammar.domains.spell(domain));
                let note = "only `FILE -> FILE`, where FILE is `(INT -> INT) X INT`, and domains with equality can";
                return Err(Diagnostic::error(start.span, message).note(note).help("`--emit semantics` shows it"));
            }
        }
    };
    let program = (purpose == Purpose::Run).then(|| lower::writer(workspace, &text, span));
    workspace.meaning = text;
    Ok(program)
}
