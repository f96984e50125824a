//! Matching rows to the values of the enum that indexes an array.

use super::Problem;
use super::filter::Sieve;
use super::numbers::Number;
use super::rows::Row;
use super::survey::Body;
use crate::abridge;
use rustc_hash::FxHashMap;
use simc_abi::Enumeration;
use unicode_normalization::UnicodeNormalization;

/// `Very sick`, `very_sick` and `VerySick` are one label.
fn fold(label: &str) -> String {
    label.nfc().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Reorders the column at `own`, which has a value for each of the enum's, if another column labels its rows.
///
/// The labels are in the column that has the enum's name, or else in the first column of text, unless that is read as
/// data. Any other column of the enum's values may be a next state, so it gets no more than a warning.
pub fn arrange(values: &mut [u64], own: usize, index: &Enumeration, body: &Body, sieve: &Sieve) -> Option<Problem> {
    let mut rows: Vec<Row> = Vec::new();
    body.each_kept(sieve, |row| rows.extend((rows.len() < values.len()).then(|| row.clone())));
    let exact: FxHashMap<_, _> = index.values.iter().map(String::as_str).zip(0usize..).collect();
    let loose: FxHashMap<_, _> = index.values.iter().map(|value| fold(value)).zip(0usize..).collect();
    let numbers = |position: usize| -> Vec<Option<usize>> {
        let number = |cell: &str| exact.get(cell).or_else(|| loose.get(&fold(cell))).copied();
        rows.iter().map(|row| number(row.cell(position))).collect()
    };
    let header = &body.header.row;
    let is_text = |cell: &str| !cell.is_empty() && !Number::fits(cell);
    let texts: Vec<_> = (0..header.cells.len())
        .filter(|&at| at != own && !sieve.tests(at) && rows.iter().any(|row| is_text(row.cell(at))))
        .collect();
    let named = texts.iter().copied().find(|&position| fold(header.cell(position)) == fold(&index.name));
    let key = named.or(texts.first().copied().filter(|&position| !body.is_read[position]));

    if let Some(key) = key {
        let numbers = numbers(key);
        let Some(stray) = first_stray(&numbers) else {
            for (number, value) in numbers.into_iter().flatten().zip(values.to_vec()) {
                values[number] = value;
            }
            return None;
        };
        if is_out_of_order(&numbers) {
            let fault = if numbers[stray].is_some() { "labels two rows" } else { "is not one of its values" };
            let label = abridge(rows[stray].cell(key));
            let message = format!("the rows are not in the order of `{}`, and `{label}` {fault}", index.name);
            let help = format!("label one row with each of: {}", abridge(&index.values.join(", ")));
            return Some(Problem {
                is_error: named.is_some(),
                ..Problem::error(&rows[stray].range, message).help(help)
            });
        }
    }
    let other = texts.into_iter().find(|&position| first_stray(&numbers(position)).is_none())?;
    is_out_of_order(&numbers(other)).then(|| {
        let name = abridge(header.cell(other));
        let message = format!("the rows are taken in the order of `{}`, but column `{name}` has another", index.name);
        Problem::warning(&header.range, message).help(format!("if it labels the rows, name it `{}`", index.name))
    })
}

/// The first row that names no value, or one that is already taken.
fn first_stray(numbers: &[Option<usize>]) -> Option<usize> {
    let mut is_taken = vec![false; numbers.len()];
    numbers.iter().position(|number| {
        number.and_then(|number| is_taken.get_mut(number)).is_none_or(|taken| std::mem::replace(taken, true))
    })
}

fn is_out_of_order(numbers: &[Option<usize>]) -> bool {
    numbers.iter().enumerate().any(|(row, number)| number.is_some_and(|number| number != row))
}
