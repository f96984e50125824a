//! What a request is given.

use crate::Problem;
use simc_abi::{Element, Enumeration, ValueType};

pub struct Answer {
    /// Absent if one of the problems is an error.
    pub values: Option<Values>,
    pub problems: Vec<Problem>,
}

#[derive(Default)]
pub struct Values {
    /// The bits of each value, for each column that was asked for. A population's bytes are packed, eight to a word.
    pub columns: Vec<Vec<u64>>,
    /// The running total of a `count` column. Empty if there is none.
    pub ends: Vec<u64>,
    /// Of a population.
    pub objects: u64,
}

pub(crate) fn is_packed(ty: ValueType, enums: &[Enumeration]) -> bool {
    ty.element(enums) == Element::Byte
}

/// Adds values to a packed column that has so many.
pub(crate) fn pack(column: &mut Vec<u64>, length: usize, values: &[u64]) {
    column.resize((length + values.len()).div_ceil(8), 0);
    for (row, value) in (length..).zip(values) {
        column[row / 8] |= value << (8 * (row % 8));
    }
}

/// One value of a population's column.
pub fn unpacked(column: &[u64], element: Element, row: usize) -> u64 {
    if element == Element::Byte { column[row / 8] >> (8 * (row % 8)) & 0xff } else { column[row] }
}
