//! Text to tokens, one at a time. It always advances, and reports what it cannot read.

use super::look_alikes;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::{FileId, Span};

/// The words and marks of one language.
pub(crate) struct Lexicon {
    pub keywords: &'static [&'static str],
    /// Longer ones before their prefixes.
    pub symbols: &'static [&'static str],
    pub line_comments: &'static [&'static str],
    /// The marks that open and close one.
    pub block_comment: Option<(&'static str, &'static str)>,
    /// The marks that open and close quoted text.
    pub quotes: &'static [char],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Name,
    /// A keyword or a symbol.
    Fixed(&'static str),
    /// Saturates, so that the parser can say how large a literal may be.
    Int(u64),
    Float(f64),
    Quoted(char),
    /// Already reported.
    Invalid,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    pub span: Span,
}

pub(super) struct Lexer<'a> {
    pub lexicon: &'static Lexicon,
    pub file: FileId,
    pub text: &'a str,
    pub position: usize,
    pub diagnostics: &'a mut Diagnostics,
}

pub(super) fn continues_name(c: char) -> bool {
    unicode_ident::is_xid_continue(c) && !matches!(c, '\u{200c}' | '\u{200d}' | '·')
}

impl<'a> Lexer<'a> {
    pub fn next(&mut self) -> Token {
        if self.diagnostics.is_full() {
            self.position = self.text.len();
        }
        self.skip_blanks();
        let start = self.position;
        let kind = match self.rest().chars().next() {
            None => Kind::End,
            Some(first) => self.token(first),
        };
        Token { kind, span: self.span_from(start) }
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    pub fn span_from(&self, start: usize) -> Span {
        Span::new(self.file, start..self.position)
    }

    pub fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !wanted(c)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    fn skip_blanks(&mut self) {
        loop {
            self.take_while(char::is_whitespace);
            let (start, rest) = (self.position, self.rest());
            if self.lexicon.line_comments.iter().any(|mark| rest.starts_with(mark)) {
                self.take_while(|c| c != '\n');
            } else if let Some((open, close)) = self.lexicon.block_comment.filter(|(open, _)| rest.starts_with(open)) {
                let length = rest[open.len()..].find(close).map(|inside| open.len() + inside + close.len());
                if length.is_none() {
                    let error = Diagnostic::error(
                        Span::new(self.file, start..start + open.len()),
                        "this comment is never closed",
                    );
                    self.diagnostics.push(error.help(format!("end it with `{close}`")));
                }
                self.position += length.unwrap_or(rest.len());
            } else {
                return;
            }
        }
    }

    fn token(&mut self, first: char) -> Kind {
        if self.at_number() {
            self.number()
        } else if first == '_' || unicode_ident::is_xid_start(first) {
            let word = self.take_while(continues_name);
            self.lexicon.keywords.iter().find(|keyword| **keyword == word).map_or(Kind::Name, |word| Kind::Fixed(word))
        } else if self.lexicon.quotes.contains(&first) {
            self.quoted(first)
        } else if let Some(symbol) = self.lexicon.symbols.iter().find(|symbol| self.rest().starts_with(**symbol)) {
            self.position += symbol.len();
            Kind::Fixed(symbol)
        } else {
            self.stray(first)
        }
    }

    fn quoted(&mut self, quote: char) -> Kind {
        let start = self.position;
        self.position += 1;
        // There are no escapes, so `'''` is how the mark itself is quoted.
        self.position += usize::from(quote == '\'' && self.rest().starts_with("''"));
        self.take_while(|c| c != '\n' && c != quote);
        if self.rest().starts_with(quote) {
            self.position += 1;
            return Kind::Quoted(quote);
        }
        let span = self.span_from(start);
        let mut error = Diagnostic::error(span, "this text is never closed").help(format!("end it with `{quote}`"));
        if let Some(curly) = self.text[span.range()].chars().find(|&c| look_alikes::is_curly_quote(c)) {
            error = error.note(format!("{} does not close it", look_alikes::describe(curly)));
        }
        self.diagnostics.push(error);
        Kind::Invalid
    }

    /// Reads a look-alike as what it resembles, so that one wrong character gives one error.
    fn stray(&mut self, c: char) -> Kind {
        let start = self.position;
        self.position += c.len_utf8();
        let mut error = Diagnostic::error(self.span_from(start), format!("unexpected {}", look_alikes::describe(c)));
        let mut kind = Kind::Invalid;
        match look_alikes::plain_spelling(c) {
            Some(plain) if plain.is_empty() => error = error.help("it is invisible; delete it"),
            Some(plain) => {
                kind =
                    self.lexicon.symbols.iter().find(|symbol| **symbol == plain).map_or(kind, |own| Kind::Fixed(own));
                error = error.help(format!("write `{plain}`"));
            }
            None if c == '#' || c == '\'' => {
                let comment = self.lexicon.line_comments[0];
                error = error.note(format!("comments begin with `{comment}`, and text stands between `\"` marks"));
            }
            None => {}
        }
        if look_alikes::is_curly_quote(c) {
            let is_quote = |c| look_alikes::is_curly_quote(c) || c == '"';
            self.take_while(|c| c != '\n' && c != ';' && !is_quote(c));
            self.position += self.rest().chars().next().filter(|&c| is_quote(c)).map_or(0, char::len_utf8);
        }
        self.diagnostics.push(error);
        kind
    }
}
