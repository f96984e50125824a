//! Typed cells as CSV that can be read in one way only.

use std::fmt::Write;

/// Whole floats up to this are written as ints, which they may be read as.
const EXACT_INTS: f64 = 9e15;

pub fn add_text(line: &mut String, text: &str) {
    let text = text.replace(['\n', '\r', '\0'], " ");
    if text.contains([',', '"']) { _ = write!(line, "\"{}\"", text.replace('"', "\"\"")) } else { line.push_str(&text) }
}

pub fn add_float(line: &mut String, value: impl ryu::Float + Into<f64>) {
    match value.into() {
        whole if whole.fract() == 0.0 && whole != 0.0 && whole.abs() < EXACT_INTS => {
            _ = write!(line, "{}", whole as i64)
        }
        _ => add_number(line, ryu::Buffer::new().format(value)),
    }
}

/// `1.125` could be taken for thousands, but not with an exponent.
pub fn add_number(line: &mut String, digits: &str) {
    line.push_str(digits);
    if digits
        .split_once('.')
        .is_some_and(|(whole, fraction)| whole != "0" && fraction.len() == 3 && !fraction.contains('e'))
    {
        line.push_str("e0");
    }
}
