//! Source text to a checked [`tree::Program`], with diagnostics.
//!
//! Each source language is one module that gives a `check` function. They share the lexer and parser base
//! (`syntax`), the sources, the diagnostics, the limits, the maths library and the tree.

mod def;
pub mod diagnostic;
mod grammar;
mod kal;
mod kil;
mod language;
mod library;
pub mod limits;
mod scopes;
mod siml;
pub mod source;
mod syntax;
pub mod tree;
mod while_language;

pub use kil::emit as emit_kil;
pub use language::Language;
pub use siml::check_without_library;

use diagnostic::{Diagnostic, Diagnostics};
use source::{FileId, Loader, Sources, Span};
use std::path::Path;

/// Everything that checking a program gathers, whether or not the program is right.
#[derive(Default)]
pub struct Workspace {
    pub loader: Loader,
    pub sources: Sources,
    pub diagnostics: Diagnostics,
    /// Set to an empty list to have every name recorded, for an editor.
    pub mentions: Option<Vec<Mention>>,
    /// The names of the program's tables, as `--table` has them.
    pub table_names: Vec<String>,
    /// Whether a file that `--table` gave has an error.
    pub has_bad_replacement: bool,
    /// The semantic grammar that defines the program's language, once `load_grammar` has read it.
    grammar: Option<FileId>,
    /// What that makes of the program, for `Purpose::Meaning`.
    pub meaning: String,
}

/// A name in the source, with what it stands for.
pub struct Mention {
    pub span: Span,
    pub definition: Option<Span>,
    pub description: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// A library file may stand alone.
    Check,
    Run,
    /// Of a program that has a semantic grammar.
    Meaning,
}

impl Workspace {
    pub fn load_grammar(&mut self, path: &Path) -> Result<(), source::LoadError> {
        self.loader.load(path, None, &mut self.sources).map(|file| self.grammar = Some(file))
    }

    /// Gives the program if it has no errors. Only a failure to read `path` itself is not a diagnostic.
    ///
    /// Needs a stack of [`limits::COMPILER_STACK_BYTES`].
    pub fn check(
        &mut self,
        path: &Path,
        language: Language,
        purpose: Purpose,
    ) -> Result<Option<tree::Program>, source::LoadError> {
        let root = self.loader.load(path, None, &mut self.sources)?;
        let program = match self.grammar {
            Some(grammar) => {
                // So that the grammar's diagnostics come first.
                self.sources.place_after(root, grammar);
                grammar::translate(self, grammar, root, purpose)
            }
            None => language.check(self, root, purpose),
        };
        self.diagnostics.sort(&self.sources);
        Ok((self.diagnostics.error_count() == 0).then_some(program))
    }

    /// Says that the program lacks its starting point, unless a syntax error may have swallowed that.
    fn nothing_to_run(&mut self, root: FileId, missing: &str, help: String) {
        if self.diagnostics.error_count() == 0 {
            let end = self.sources[root].text.trim_end().len();
            let error =
                Diagnostic::error(Span::new(root, end..end), format!("nothing to run: the program has no {missing}"));
            self.diagnostics.push(error.help(help));
        }
    }

    fn mention(&mut self, span: Span, definition: Option<Span>, describe: impl FnOnce() -> String) {
        if let Some(mentions) = &mut self.mentions {
            mentions.push(Mention { span, definition, description: describe() });
        }
    }
}

/// Unlike `collect`, visits every item even after one has failed, so that all their errors are found.
fn all<T>(items: impl IntoIterator<Item = Option<T>>) -> Option<Vec<T>> {
    items.into_iter().collect::<Vec<_>>().into_iter().collect()
}
