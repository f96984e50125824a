//! Values as text. Names come from the source's identifiers, so none needs quoting or escaping, as a label may.

use super::ColumnType;
use crate::statistics::Number;
use simc_abi::{Enumeration, ValueType};

#[derive(Clone, Copy)]
pub enum Cell<'a> {
    Empty,
    Bool(bool),
    Int(i128),
    Float(f64),
    Name(&'a str),
    Label(&'a str),
}

impl<'a> Cell<'a> {
    pub fn of(bits: u64, ty: ValueType, enums: &'a [Enumeration]) -> Self {
        match ty {
            ValueType::Bool => Cell::Bool(bits != 0),
            ValueType::Int | ValueType::Reference(_) | ValueType::Set(_) => Cell::Int((bits as i64).into()),
            ValueType::Float => Cell::Float(f64::from_bits(bits)),
            ValueType::Enum(id) => Cell::Name(&enums[id as usize].values[bits as usize]),
        }
    }

    /// From the text that `write` gives.
    pub fn read(text: &'a str, ty: ColumnType) -> Self {
        match ty {
            ColumnType::Text => Some(Cell::Label(text)),
            ColumnType::Bool => text.parse().ok().map(Cell::Bool),
            _ => text.parse().ok().map(Cell::Int).or_else(|| text.parse().ok().map(Cell::Float)),
        }
        .unwrap_or(Cell::Empty)
    }

    pub fn to_text(self) -> String {
        let mut text = Vec::new();
        self.write(&mut text);
        String::from_utf8_lossy(&text).into_owned()
    }

    #[inline]
    pub fn write(self, out: &mut Vec<u8>) {
        match self {
            Cell::Empty => {}
            Cell::Bool(true) => out.extend_from_slice(b"true"),
            Cell::Bool(false) => out.extend_from_slice(b"false"),
            Cell::Int(value) => match i64::try_from(value) {
                Ok(value) => out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes()),
                Err(_) => out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes()),
            },
            Cell::Float(value) => out.extend_from_slice(ryu::Buffer::new().format(value).as_bytes()),
            Cell::Name(text) | Cell::Label(text) => out.extend_from_slice(text.as_bytes()),
        }
    }

    /// A spreadsheet would take some labels for formulas, unless an apostrophe came first.
    #[inline]
    pub fn write_csv(self, out: &mut Vec<u8>) {
        let Cell::Label(label) = self else { return self.write(out) };
        let guard = if label.trim_start_matches('\'').starts_with(['=', '+', '-', '@']) { "'" } else { "" };
        let quote = if label.contains([',', ';', '"', '\n', '\t']) { "\"" } else { "" };
        out.extend_from_slice(format!("{quote}{guard}{}{quote}", label.replace('"', "\"\"")).as_bytes());
    }

    #[inline]
    pub fn write_json(self, out: &mut Vec<u8>) {
        match self {
            Cell::Float(value) if !value.is_finite() => out.extend_from_slice(b"null"),
            Cell::Name(name) => {
                [b"\"", name.as_bytes(), b"\""].into_iter().for_each(|part| out.extend_from_slice(part))
            }
            Cell::Label(label) => {
                let escape = |c: char| {
                    if c < ' ' || c == '"' || c == '\\' { format!("\\u{:04x}", u32::from(c)) } else { c.into() }
                };
                out.extend_from_slice(format!("\"{}\"", label.chars().map(escape).collect::<String>()).as_bytes());
            }
            _ => self.write(out),
        }
    }
}

impl From<Number> for Cell<'_> {
    fn from(number: Number) -> Self {
        match number {
            Number::Int(value) => Cell::Int(value),
            Number::Float(value) => Cell::Float(value),
        }
    }
}

impl From<u64> for Cell<'_> {
    fn from(count: u64) -> Self {
        Cell::Int(count.into())
    }
}

pub fn text_of(bits: u64, ty: ValueType, enums: &[Enumeration]) -> String {
    Cell::of(bits, ty, enums).to_text()
}
