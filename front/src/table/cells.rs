//! One cell to a value of the wanted type.

use super::numbers::{self, DecimalMark};
use crate::syntax::abridge;
use crate::tree::{Enumeration, Type};
use unicode_normalization::UnicodeNormalization;

/// Gives the value's bits, or the cause of failure.
pub fn read(cell: &str, ty: Type, mark: DecimalMark, enums: &[Enumeration]) -> Result<u64, String> {
    if cell.is_empty() {
        return Err("the cell is empty".into());
    }
    let value = match ty {
        Type::Int => numbers::int(cell, mark).map(|value| value as u64),
        Type::Float => numbers::float(cell, mark).map(f64::to_bits),
        Type::Bool => match cell.to_lowercase().as_str() {
            "true" | "1" | "yes" => Ok(1),
            "false" | "0" | "no" => Ok(0),
            _ => Err("is not true, false, yes, no, 1 or 0".into()),
        },
        Type::Enum(id) => enum_value(cell, &enums[id as usize]),
    };
    value.map_err(|cause| format!("`{}` {cause}", abridge(cell)))
}

fn enum_value(cell: &str, Enumeration { name, values }: &Enumeration) -> Result<u64, String> {
    if let Some(exact) = values.iter().position(|value| value == cell) {
        return Ok(exact as u64);
    }
    let lower = cell.nfc().collect::<String>().to_lowercase();
    let mut loose = (0..).zip(values).filter(|(_, value)| value.to_lowercase() == lower);
    match (loose.next(), loose.next()) {
        (Some((number, _)), None) => Ok(number),
        _ => Err(format!("is not a value of `{name}` ({})", abridge(&values.join(", ")))),
    }
}
