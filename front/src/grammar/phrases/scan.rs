//! A program's tokens.

use crate::diagnostic::Diagnostic;
use crate::grammar::evaluate::Value;
use crate::grammar::notation::{self, END, Grammar, IDENT, NUMBER, Names, continues_word, is_letter};
use crate::source::{FileId, Span};
use rustc_hash::FxHashMap;

pub struct Token {
    pub terminal: usize,
    /// Of a name or a number.
    pub value: Option<Value>,
    pub span: Span,
}

pub struct Scanner<'a> {
    file: FileId,
    text: &'a str,
    rest: &'a str,
    words: FxHashMap<&'a str, usize>,
    /// The longest first.
    signs: Vec<(&'a str, usize)>,
}

impl<'a> Scanner<'a> {
    pub fn new(grammar: &'a Grammar, file: FileId, text: &'a str) -> Self {
        let quoted = grammar.terminals.iter().map(|terminal| terminal.text.as_str()).zip(0..).skip(NUMBER + 1);
        let (words, mut signs): (Vec<_>, Vec<_>) = quoted.partition(|(text, _)| text.starts_with(is_letter));
        signs.sort_by_key(|(text, _)| std::cmp::Reverse(text.len()));
        Scanner { file, text, rest: text, words: words.into_iter().collect(), signs }
    }

    fn span(&self, length: usize) -> Span {
        let start = self.text.len() - self.rest.len();
        Span::new(self.file, start..start + length)
    }

    fn skip_blanks(&mut self) -> Result<(), Diagnostic> {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('{') && !self.signs.iter().any(|(sign, _)| sign.starts_with('{')) {
            let unclosed = || Diagnostic::error(self.span(1), "this comment is never closed").help("end it with `}`");
            self.rest = self.rest.split_once('}').ok_or_else(unclosed)?.1.trim_start();
        }
        Ok(())
    }

    pub fn next(&mut self, names: &mut Names) -> Result<Token, Diagnostic> {
        self.skip_blanks()?;
        let rest = self.rest;
        let run = |wanted: fn(char) -> bool| &rest[..rest.find(|sign| !wanted(sign)).unwrap_or(rest.len())];
        let (terminal, value, written) = match rest.chars().next() {
            None => {
                let end = self.text.trim_end().len();
                return Ok(Token { terminal: END, value: None, span: Span::new(self.file, end..end) });
            }
            Some('0'..='9') => {
                let digits = run(|sign| sign.is_ascii_digit());
                (NUMBER, Some(Value::Int(notation::int(digits, self.span(digits.len()))?)), digits)
            }
            Some(first) if is_letter(first) => {
                let word = run(continues_word);
                let key = word.to_lowercase();
                match self.words.get(key.as_str()) {
                    Some(&terminal) => (terminal, None, word),
                    None => (IDENT, Some(Value::Name(names.number(key))), word),
                }
            }
            Some(first) => {
                let stray = || {
                    Diagnostic::error(
                        self.span(first.len_utf8()),
                        format!("`{}` has no meaning in this language", first.escape_debug()),
                    )
                };
                let &(sign, terminal) = self.signs.iter().find(|(sign, _)| rest.starts_with(sign)).ok_or_else(stray)?;
                (terminal, None, sign)
            }
        };
        let span = self.span(written.len());
        self.rest = &rest[written.len()..];
        Ok(Token { terminal, value, span })
    }
}
