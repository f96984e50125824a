//! One cell to a value of the wanted type.

use super::marks::Mark;
use super::numbers::split_sign;
use crate::{Problem, Row, abridge, is_name};
use simc_abi::{Enumeration, ValueType};

const TRUE: [&str; 6] = ["true", "1", "yes", "t", "y", "1.0"];
const FALSE: [&str; 6] = ["false", "0", "no", "f", "n", "0.0"];

pub fn is_missing(cell: &str) -> bool {
    ["", "NA", "N/A", "#N/A", "."].contains(&cell)
}

/// `wanted` is the type, and any value for a missing cell. The first doubtful reading comes with a warning.
pub fn value(
    row: &Row,
    position: usize,
    header: &str,
    (ty, otherwise): (ValueType, Option<u64>),
    mark: &mut Mark,
    enums: &[Enumeration],
) -> Result<(u64, Option<Problem>), Problem> {
    let cell = row.cell(position);
    let bits = match (read(cell, ty, *mark, enums), otherwise) {
        (Ok(bits), _) => bits,
        (Err(_), Some(bits)) if is_missing(cell) => return Ok((bits, None)),
        (Err(cause), _) => return Err(Problem::in_cell(row, position, header, &cause)),
    };
    if !mark.is_doubtful || read(cell, ty, Mark::default(), enums).is_ok() {
        return Ok((bits, None));
    }
    mark.is_doubtful = false;
    let doubt = Problem::in_cell(row, position, header, &format!("`{}` could be read in two ways", abridge(cell)))
        .note("its decimal mark is taken from columns that the program does not read")
        .help("write it without a thousands separator, and with other than three decimals");
    Ok((bits, Some(Problem { is_error: false, ..doubt })))
}

/// Gives the value's bits, or the cause of failure.
pub fn read(cell: &str, ty: ValueType, mark: Mark, enums: &[Enumeration]) -> Result<u64, String> {
    if cell.is_empty() {
        return Err("the cell is empty".into());
    }
    let value = match ty {
        ValueType::Int => cell.parse().or_else(|_| mark.read(cell, true)?.int()).map(|value: i64| value as u64),
        ValueType::Float => float(cell, mark).map(f64::to_bits),
        ValueType::Bool if is_among(cell, &TRUE) => Ok(1),
        ValueType::Bool if is_among(cell, &FALSE) => Ok(0),
        ValueType::Bool => Err("is not true, false, yes, no, 1 or 0".into()),
        ValueType::Enum(id) => enum_value(cell, &enums[id as usize]),
        ValueType::Reference(_) | ValueType::Set(_) => Err("cannot name an object".into()),
    };
    value.map_err(|cause| format!("`{}` {cause}", abridge(cell)))
}

/// In any letter case.
pub fn is_among(cell: &str, words: &[&str]) -> bool {
    words.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

fn float(cell: &str, mark: Mark) -> Result<f64, String> {
    let (sign, word) = split_sign(cell);
    if is_among(word, &["inf", "infinity", "∞"]) {
        Ok(if sign.is_empty() { f64::INFINITY } else { f64::NEG_INFINITY })
    } else if is_among(word, &["nan"]) {
        Ok(f64::NAN)
    } else {
        mark.read(cell, false)?.float()
    }
}

fn enum_value(cell: &str, Enumeration { name, values }: &Enumeration) -> Result<u64, String> {
    if let Some(exact) = values.iter().position(|value| value == cell) {
        return Ok(exact as u64);
    }
    let mut loose = (0..).zip(values).filter(|(_, value)| is_name(cell, value));
    match (loose.next(), loose.next()) {
        (Some((number, _)), None) => Ok(number),
        _ => Err(format!("is not a value of `{name}` ({})", abridge(&values.join(", ")))),
    }
}
