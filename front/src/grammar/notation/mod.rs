//! Reads and checks a grammar in one pass. An item ends at its first error.

mod declarations;
mod domains;
mod expressions;
mod model;
mod names;
mod recursion;
mod rules;
mod tokens;

pub use domains::Domain;
pub use expressions::int;
pub use model::*;
pub use tokens::{continues_word, is_letter};

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::{FileId, Span};
use crate::syntax::abridge;
use rustc_hash::FxHashMap;
use tokens::{Kind, Token};

const PARTS: [&str; 7] = ["domain", "forward", "define", "attribute", "rule", "resolution", "end"];

/// An error that is among the diagnostics, or that follows from one that is.
struct Reported;

type Read<T> = Result<T, Reported>;

struct Word<'a> {
    written: &'a str,
    /// In lower case.
    key: String,
    span: Span,
}

struct Reader<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    position: usize,
    diagnostics: &'a mut Diagnostics,
    grammar: Grammar,
    /// Until the part `domain` has ended, a name may be used before its definition.
    awaits_domains: bool,
    domains: FxHashMap<String, Domain>,
    values: FxHashMap<String, (names::Meaning, Span)>,
    /// Nothing for one whose declaration has an error.
    nonterminals: FxHashMap<String, (Option<usize>, Span)>,
    scope: names::Scope,
}

pub fn read(file: FileId, text: &str, diagnostics: &mut Diagnostics) -> Option<Grammar> {
    let grammar = Grammar::new();
    let mut reader = Reader {
        text,
        tokens: tokens::split(file, text),
        position: 0,
        diagnostics,
        awaits_domains: true,
        domains: grammar.domains.built_in(),
        grammar,
        values: FxHashMap::default(),
        nonterminals: FxHashMap::default(),
        scope: names::Scope::default(),
    };
    reader.parts().ok().filter(|()| reader.diagnostics.error_count() == 0).map(|()| reader.grammar)
}

impl<'a> Reader<'a> {
    fn parts(&mut self) -> Read<()> {
        self.optional_part("domain", Self::domain_definition);
        self.settle_domains();
        self.optional_part("forward", Self::forward_declaration);
        self.optional_part("define", Self::definition);
        self.settle_definitions();
        self.expect("attribute")?;
        self.items(Self::attribute_declaration);
        self.expect("rule")?;
        _ = self.start_symbol();
        self.items(Self::rule);
        self.optional_part("resolution", Self::resolution);
        self.expect("end")?;
        if self.kind() == Kind::End { Ok(()) } else { self.expected("the end of the file") }
    }

    fn optional_part(&mut self, heading: &str, item: fn(&mut Self) -> Read<()>) {
        if self.eat(heading) {
            self.items(item);
        }
    }

    fn items(&mut self, item: fn(&mut Self) -> Read<()>) {
        let at_part = |reader: &Self| reader.kind() == Kind::End || PARTS.iter().any(|part| reader.at(part));
        while !at_part(self) {
            self.scope = names::Scope::default();
            if item(self).and_then(|()| self.expect(";")).is_ok() {
                continue;
            }
            // Such a word in an item is more likely meant as a name.
            while !(self.kind() == Kind::End || at_part(self) && self.starts_line() || self.eat(";")) {
                self.advance();
            }
        }
    }

    fn starts_line(&self) -> bool {
        self.text[..self.span().start as usize].trim_end_matches([' ', '\t']).ends_with('\n')
    }

    fn kind(&self) -> Kind {
        self.tokens[self.position].kind
    }

    fn span(&self) -> Span {
        self.tokens[self.position].span
    }

    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.position.saturating_sub(1)].span)
    }

    fn written(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    fn advance(&mut self) -> Span {
        let span = self.span();
        self.position += usize::from(self.kind() != Kind::End);
        span
    }

    fn at(&self, fixed: &str) -> bool {
        matches!(self.kind(), Kind::Fixed(found) if found == fixed)
    }

    fn eat(&mut self, fixed: &str) -> bool {
        self.at(fixed).then(|| self.advance()).is_some()
    }

    fn expect(&mut self, fixed: &str) -> Read<()> {
        if self.eat(fixed) { Ok(()) } else { self.expected(&format!("`{fixed}`")) }
    }

    fn word(&mut self, what: &str) -> Read<Word<'a>> {
        if self.kind() != Kind::Word {
            return self.expected(what);
        }
        let span = self.advance();
        Ok(Word { written: self.written(span), key: self.written(span).to_lowercase(), span })
    }

    /// What stands between the marks, in lower case.
    fn quoted(&mut self) -> Option<(String, Span)> {
        let span = (self.kind() == Kind::Text).then(|| self.advance())?;
        Some((self.written(span).trim_matches('"').to_lowercase(), span))
    }

    /// One or more, with commas between.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            self.check_length(items.len())?;
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn check_length(&mut self, length: usize) -> Read<()> {
        let limit = crate::limits::RIGHT_CHAIN;
        if length < limit {
            Ok(())
        } else {
            self.error(self.span(), format!("this is longer or nested deeper than the limit of {limit}"))
        }
    }

    /// For all that can nest or chain.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        self.check_length(self.scope.nesting)?;
        self.scope.nesting += 1;
        let inner = super::deeper(|| read(self));
        self.scope.nesting -= 1;
        inner
    }

    fn expected<T>(&mut self, what: &str) -> Read<T> {
        let (span, written) = (self.span(), self.written(self.span()));
        let error = Diagnostic::error(span, format!("expected {what}, found `{}`", abridge(written)));
        self.fail(match self.kind() {
            Kind::End => Diagnostic::error(span, format!("expected {what}, but the file ends")),
            Kind::Fixed(word) if word.starts_with(is_letter) => error.note(format!("`{word}` is a reserved word")),
            Kind::Stray if written == "\"" => error.note("this text is not closed on its line"),
            _ => error,
        })
    }

    fn error<T>(&mut self, span: Span, message: String) -> Read<T> {
        self.fail(Diagnostic::error(span, message))
    }

    fn fail<T>(&mut self, error: Diagnostic) -> Read<T> {
        self.diagnostics.push(error);
        Err(Reported)
    }
}
