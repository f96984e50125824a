//! Values as text. Names come from the source's identifiers, so none needs quoting or escaping.

use crate::statistics::Number;
use simc_abi::{Enumeration, ValueType};

#[derive(Clone, Copy)]
pub enum Cell<'a> {
    Empty,
    Bool(bool),
    Int(i128),
    Float(f64),
    Name(&'a str),
    /// A bool or a number that has been written out already.
    Written(&'a str),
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

    /// A swept value, from its text. Such a value is finite, so only a name begins with a letter.
    pub fn swept(text: &'a str) -> Self {
        let is_name = !text.starts_with(|c: char| c.is_ascii_digit() || c == '-') && !matches!(text, "true" | "false");
        if is_name { Cell::Name(text) } else { Cell::Written(text) }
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
            Cell::Name(text) | Cell::Written(text) => out.extend_from_slice(text.as_bytes()),
        }
    }

    #[inline]
    pub fn write_json(self, out: &mut Vec<u8>) {
        match self {
            Cell::Float(value) if !value.is_finite() => out.extend_from_slice(b"null"),
            Cell::Name(name) => {
                [b"\"", name.as_bytes(), b"\""].into_iter().for_each(|part| out.extend_from_slice(part))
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
    let mut text = Vec::new();
    Cell::of(bits, ty, enums).write(&mut text);
    String::from_utf8_lossy(&text).into_owned()
}
