//! A parser's view of the tokens: look-ahead, expectations, the nesting limit and recovery.

use super::lexer::{Kind, Lexer, Lexicon, Token};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::limits;
use crate::source::{FileId, Span};
use unicode_normalization::UnicodeNormalization;

/// A syntax error that is already among the diagnostics.
#[derive(Debug)]
pub(crate) struct Reported;

pub(crate) type Parsed<T> = Result<T, Reported>;

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

/// The current token, and those that a parser can see after it.
const AHEAD: usize = 5;

pub(crate) struct Cursor<'a> {
    lexer: Lexer<'a>,
    ahead: [Token; AHEAD],
    /// The last token taken.
    pub previous: Span,
    nesting: usize,
    links: usize,
    /// Where the last syntax error lies; a second one there would only repeat it.
    last_error: Option<u32>,
    /// A limit was passed, and the rest of the file is not read.
    pub abandoned: bool,
}

impl<'a> Cursor<'a> {
    pub fn new(lexicon: &'static Lexicon, file: FileId, text: &'a str, diagnostics: &'a mut Diagnostics) -> Self {
        let mut lexer = Lexer { lexicon, file, text, position: 0, diagnostics };
        let ahead = std::array::from_fn(|_| lexer.next());
        let previous = Span::new(file, 0..0);
        Cursor { lexer, ahead, previous, nesting: 0, links: 0, last_error: None, abandoned: false }
    }

    pub fn kind(&self) -> Kind {
        self.ahead[0].kind
    }

    /// Up to four tokens past the current one.
    pub fn kind_ahead(&self, distance: usize) -> Kind {
        self.ahead[distance].kind
    }

    pub fn span(&self) -> Span {
        self.ahead[0].span
    }

    pub fn text(&self, span: Span) -> &'a str {
        &self.lexer.text[span.range()]
    }

    pub fn at(&self, fixed: &str) -> bool {
        matches!(self.kind(), Kind::Fixed(found) if found == fixed)
    }

    pub fn at_any(&self, choices: &[&str]) -> bool {
        choices.iter().any(|fixed| self.at(fixed))
    }

    pub fn at_end(&self) -> bool {
        self.kind() == Kind::End
    }

    pub fn advance(&mut self) -> Span {
        self.previous = self.span();
        self.ahead.rotate_left(1);
        self.ahead[AHEAD - 1] = self.lexer.next();
        self.previous
    }

    pub fn eat(&mut self, fixed: &str) -> bool {
        self.at(fixed).then(|| self.advance()).is_some()
    }

    /// At a word that is special only in this place.
    pub fn at_word(&self, word: &str) -> bool {
        self.kind() == Kind::Name && self.text(self.span()) == word
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.at_word(word).then(|| self.advance()).is_some()
    }

    /// Takes the current token if the table has it, and gives its meaning there.
    pub fn eat_from<T: Copy>(&mut self, table: &[(&str, T)]) -> Option<(T, Span)> {
        let &(_, meaning) = table.iter().find(|(fixed, _)| self.at(fixed))?;
        Some((meaning, self.advance()))
    }

    pub fn expect(&mut self, fixed: &str) -> Parsed<Span> {
        if self.at(fixed) { Ok(self.advance()) } else { Err(self.expected(&format!("`{fixed}`"))) }
    }

    /// A `;` forgotten at the end of a line or block is reported, and parsing goes on as if it were there.
    pub fn expect_semicolon(&mut self) -> Parsed<()> {
        if self.eat(";") {
            return Ok(());
        }
        if !(self.starts_line() || self.at("}") || self.at_end()) {
            return Err(self.expected("`;`"));
        }
        self.fail(Diagnostic::error(self.previous.after(), "expected `;`").help("add `;` here"));
        Ok(())
    }

    pub fn name(&mut self, what: &str) -> Parsed<Name> {
        match self.kind() {
            Kind::Name => {
                let span = self.advance();
                // `å` is one character from most keyboards and two from some.
                let text = self.text(span);
                Ok(Name { text: if text.is_ascii() { text.into() } else { text.nfc().collect() }, span })
            }
            Kind::Fixed(word) if self.lexer.lexicon.keywords.contains(&word) => {
                Err(self.fail(self.expectation(what).note(format!("`{word}` is a reserved word"))))
            }
            _ => Err(self.expected(what)),
        }
    }

    /// The value of the current token, an int literal, if it fits in so many bits.
    pub fn int_literal(&mut self, magnitude: u64, negated: bool, bits: u32) -> Option<i64> {
        let largest = i64::MAX >> (i64::BITS - bits);
        if magnitude > largest as u64 + u64::from(negated) {
            let error = Diagnostic::error(self.span(), "this integer is too large");
            self.report(error.note(format!("an int is from {} to {largest}", -largest - 1)));
            return None;
        }
        Some(if negated { magnitude.wrapping_neg() } else { magnitude } as i64)
    }

    /// Items separated by commas, then `close`.
    pub fn list<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        if self.eat(close) {
            return Ok(items);
        }
        loop {
            items.push(item(self)?);
            if self.eat(close) {
                return Ok(items);
            } else if !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            } else if close == "}" && self.eat(close) {
                return Ok(items);
            }
        }
    }

    /// The items between `{` and `}`, with `None` for each that had to be skipped.
    pub fn block<T>(
        &mut self,
        starters: &[&str],
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<Option<T>>> {
        let open = self.expect("{")?;
        let mut items = Vec::new();
        while !self.eat("}") {
            if self.at_end() {
                self.fail(Diagnostic::error(open, "this `{` is never closed").help("add the `}` that matches it"));
                items.push(None);
                break;
            }
            items.push(self.recovering(starters, &mut item));
        }
        Ok(items)
    }

    /// Parses one item. After an error it skips to where the next may begin, and never stays in one place.
    pub fn recovering<T>(&mut self, starters: &[&str], item: impl FnOnce(&mut Self) -> Parsed<T>) -> Option<T> {
        let start = self.span();
        let parsed = item(self).ok();
        if parsed.is_none() {
            self.skip_item(starters, start);
        }
        parsed
    }

    pub fn skip_item(&mut self, starters: &[&str], start: Span) {
        let mut depth = 0;
        while !self.at_end() {
            let moved = self.span() != start;
            if depth == 0 && moved && (self.at("}") || self.at_any(starters) && self.starts_line()) {
                return;
            }
            let ends = self.at(";") && depth == 0 || self.at("}") && depth <= 1;
            depth += i64::from(self.at("{")) - i64::from(self.at("}"));
            self.advance();
            if ends && !self.at("else") {
                return;
            }
        }
    }

    fn starts_line(&self) -> bool {
        let gap = self.lexer.text.get(self.previous.end as usize..self.span().start as usize);
        gap.is_some_and(|gap| gap.contains('\n'))
    }

    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting >= limits::NESTING {
            return Err(self.abandon(format!("this is nested deeper than the limit of {} levels", limits::NESTING)));
        }
        self.nesting += 1;
        let parsed = parse(self);
        self.nesting -= 1;
        parsed
    }

    /// For the operand of a prefix operator, or of one that groups to the right.
    pub fn linked<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.links >= limits::RIGHT_CHAIN {
            let limit = limits::RIGHT_CHAIN;
            return Err(self.abandon(format!("these operators are nested deeper than the limit of {limit} levels")));
        }
        self.links += 1;
        let parsed = parse(self);
        self.links -= 1;
        parsed
    }

    fn abandon(&mut self, message: String) -> Reported {
        self.report(Diagnostic::error(self.span(), message).help("move the inner parts to variables or functions"));
        self.abandoned = true;
        self.lexer.position = self.lexer.text.len();
        self.ahead = [self.lexer.next(); AHEAD];
        Reported
    }

    pub fn expectation(&self, what: &str) -> Diagnostic {
        match self.kind() {
            Kind::End => Diagnostic::error(self.previous.after(), format!("expected {what}, but the file ends")),
            Kind::Quoted(_) => Diagnostic::error(self.span(), format!("expected {what}, found quoted text")),
            _ => Diagnostic::error(self.span(), format!("expected {what}, found `{}`", self.text(self.span()))),
        }
    }

    pub fn expected(&mut self, what: &str) -> Reported {
        self.fail(self.expectation(what))
    }

    /// Reports a syntax error, unless it follows from one already reported.
    pub fn fail(&mut self, error: Diagnostic) -> Reported {
        let here = Some(self.span().start);
        if self.kind() != Kind::Invalid && std::mem::replace(&mut self.last_error, here) != here {
            self.report(error);
        }
        Reported
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        if !self.abandoned {
            self.lexer.diagnostics.push(diagnostic);
        }
    }
}
