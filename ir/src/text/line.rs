//! Reads the small parts of one line. Each method skips the spaces before what it reads.

use crate::{Range, Type};
use simc_abi::Element;
use std::str::FromStr;

/// The error says what is wrong, and the parser adds where.
pub(super) type Read<T> = Result<T, String>;

/// What is left of a line.
#[derive(Clone, Copy)]
pub(super) struct Line<'a>(pub &'a str);

impl<'a> Line<'a> {
    pub fn is_empty(self) -> bool {
        self.0.trim().is_empty()
    }

    pub fn sees(self, symbol: &str) -> bool {
        self.0.trim_start().starts_with(symbol)
    }

    pub fn eat(&mut self, symbol: &str) -> bool {
        let Some(rest) = self.0.trim_start().strip_prefix(symbol) else { return false };
        self.0 = rest;
        true
    }

    /// As `eat`, for a whole word.
    pub fn eat_word(&mut self, word: &str) -> bool {
        let mut ahead = *self;
        let is_there = ahead.word() == word;
        if is_there {
            *self = ahead;
        }
        is_there
    }

    pub fn expect(&mut self, symbol: &str) -> Read<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    pub fn expected(self, what: &str) -> String {
        if self.is_empty() { format!("expected {what}") } else { format!("expected {what} at `{}`", self.0.trim()) }
    }

    pub fn end(self) -> Read<()> {
        if self.is_empty() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    pub fn take(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let text = self.0.trim_start();
        let (taken, rest) = text.split_at(text.find(|c| !belongs(c)).unwrap_or(text.len()));
        self.0 = rest;
        taken
    }

    /// A name or a literal, or nothing.
    pub fn word(&mut self) -> &'a str {
        self.take(|c| c.is_alphanumeric() || matches!(c, '_' | '-' | '.'))
    }

    pub fn number<T: FromStr>(&mut self) -> Read<T> {
        let start = *self;
        self.take(|c| c.is_ascii_digit() || c == '-').parse().map_err(|_| start.expected("a number that fits"))
    }

    /// The number of an id, which keeps the greatest for itself.
    pub fn id(&mut self, prefix: &str) -> Read<u32> {
        self.expect(prefix)?;
        Some(self.number()?).filter(|&number| number < u32::MAX).ok_or_else(|| "the number is too large".into())
    }

    /// Items with commas between them, perhaps none, up to a symbol or the end of the line.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        let mut items = Vec::new();
        if self.is_empty() || [")", "=", "@"].iter().any(|symbol| self.sees(symbol)) {
            return Ok(items);
        }
        loop {
            items.push(item(self)?);
            if !self.eat(",") {
                return Ok(items);
            }
        }
    }

    pub fn ty(&mut self) -> Read<Type> {
        let start = *self;
        let word = self.word();
        let [bytes, halves, words] = [Element::Byte, Element::Half, Element::Word].map(Type::Buffer);
        let types = [Type::Bool, Type::Int, Type::Float, bytes, halves, words];
        types.into_iter().find(|ty| ty.to_string() == word).ok_or_else(|| start.expected("a type"))
    }

    /// `1..=6`, `0..` or `..=9`
    pub fn range(&mut self) -> Read<Range> {
        let low = if self.sees("..") { i64::MIN } else { self.number()? };
        self.expect("..")?;
        let high = if self.0.starts_with('=') && self.eat("=") { self.number()? } else { i64::MAX };
        if low <= high { Ok(Range::new(low, high)) } else { Err("the range is empty".into()) }
    }

    /// Reads nothing if there is no constant here.
    pub fn constant(&mut self) -> Option<(Type, u64)> {
        let mut ahead = *self;
        let constant = if let Ok(ty) = ahead.ty() {
            ahead.expect("(0x").ok()?;
            let bits = u64::from_str_radix(ahead.word(), 16).ok()?;
            ahead.expect(")").ok()?;
            (ty, bits)
        } else {
            ahead = *self;
            match ahead.word() {
                "true" => (Type::Bool, 1),
                "false" => (Type::Bool, 0),
                word if word.contains(['.', 'e']) || word.ends_with("inf") => {
                    (Type::Float, word.parse::<f64>().ok()?.to_bits())
                }
                word => (Type::Int, word.parse::<i64>().ok()? as u64),
            }
        };
        *self = ahead;
        Some(constant)
    }
}
