//! Number literals, and the near misses that get their right spelling.

use super::lexer::{Kind, Lexer, continues_name};
use crate::diagnostic::Diagnostic;

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

impl Lexer<'_> {
    pub(super) fn at_number(&self) -> bool {
        let rest = self.rest();
        starts_with_digit(rest.strip_prefix('.').unwrap_or(rest))
    }

    pub(super) fn number(&mut self) -> Kind {
        let start = self.position;
        self.digits();
        if self.rest().starts_with('.') && !self.rest().starts_with("..") {
            self.position += 1;
            self.digits();
        }
        if let Some(exponent) = self.rest().strip_prefix(['e', 'E']) {
            let unsigned = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            if starts_with_digit(unsigned) {
                self.position = self.text.len() - unsigned.len();
                self.digits();
            }
        }
        let written = &self.text[start..self.position];
        let suffix = self.take_while(continues_name);
        let span = self.span_from(start);
        if !suffix.is_empty() {
            let error = Diagnostic::error(span, format!("`{}` is not a number", &self.text[span.range()]));
            self.diagnostics
                .push(error.note("numbers are decimal, with `_` only between digits: `1_000`, `1.5`, `1e-3`"));
            return Kind::Invalid;
        }
        let plain = written.replace('_', "");
        if !plain.contains(['.', 'e', 'E']) {
            return Kind::Int(plain.parse().unwrap_or(u64::MAX));
        }
        if let Some((whole, fraction)) = written.split_once('.')
            && (whole.is_empty() || !starts_with_digit(fraction))
        {
            let whole = if whole.is_empty() { "0" } else { whole };
            let zero = if starts_with_digit(fraction) { "" } else { "0" };
            let error = Diagnostic::error(span, "a float needs a digit on each side of its point");
            self.diagnostics.push(error.help(format!("write `{whole}.{zero}{fraction}`")));
        }
        let value = plain.parse().unwrap_or(f64::INFINITY);
        if value.is_infinite() {
            self.diagnostics
                .push(Diagnostic::error(span, "this float is too large").note("the largest is about 1.8e308"));
        }
        Kind::Float(value)
    }

    fn digits(&mut self) {
        while !self.take_while(|c| c.is_ascii_digit()).is_empty()
            && self.rest().strip_prefix('_').is_some_and(starts_with_digit)
        {
            self.position += 1;
        }
    }
}
