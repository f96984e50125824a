//! Numbers and names as a page shows them.

/// Whatever a name holds, it stays text.
pub fn escape(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    entities.into_iter().fold(text.into(), |text: String, (plain, entity)| text.replace(plain, entity))
}

/// Four significant digits, or all those before the point.
pub fn number(value: f64) -> String {
    with_digits(value, 4)
}

/// Enough digits to tell an axis's marks apart, and no trailing zeros.
pub fn tick(value: f64) -> String {
    let text = with_digits(if value.abs() < 1e-14 { 0.0 } else { value }, 11);
    let (digits, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
    let digits = if digits.contains('.') { digits.trim_end_matches('0').trim_end_matches('.') } else { digits };
    format!("{digits}{exponent}")
}

pub fn with_digits(value: f64, digits: usize) -> String {
    let magnitude = value.abs().log10().floor();
    if value == 0.0 || !value.is_finite() {
        return (value + 0.0).to_string();
    } else if !(-5.0..15.0).contains(&magnitude) {
        return format!("{value:.*e}", digits - 1);
    }
    let plain = format!("{:.*}", (digits as f64 - 1.0 - magnitude).max(0.0) as usize, value.abs());
    let (whole, fraction) = plain.split_at(plain.find('.').unwrap_or(plain.len()));
    let groups: Vec<_> = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{}{}{fraction}", if value < 0.0 { "−" } else { "" }, groups.join(","))
}
