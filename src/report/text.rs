//! Numbers and names as a page shows them.

use super::results::Interval;

/// Less than this share of a variable's size comes from rounding.
const NOISE: f64 = 1e-12;

/// How closely one variable's figures are shown, so that they read well together.
#[derive(Clone, Copy)]
pub struct Precision {
    /// Of its largest value.
    size: f64,
}

impl Precision {
    pub fn among(values: impl Iterator<Item = f64>) -> Self {
        Precision { size: values.filter(|value| value.is_finite()).fold(0.0, |size, value| value.abs().max(size)) }
    }

    pub fn without_noise(self, Interval { value, low, high }: Interval) -> Interval {
        let [value, low, high] = [value, low, high].map(|it| if it.abs() <= self.size * NOISE { 0.0 } else { it });
        Interval { value, low, high }
    }

    pub fn value(self, interval: Interval) -> String {
        self.shown(interval, interval.value)
    }

    pub fn range(self, interval: Interval) -> String {
        if interval.low.is_finite() && interval.high.is_finite() {
            format!("{} to {}", self.shown(interval, interval.low), self.shown(interval, interval.high))
        } else {
            String::new()
        }
    }

    /// Four digits, but fewer to spare decimals among whole numbers, and more if the interval's ends need them.
    fn shown(self, interval: Interval, value: f64) -> String {
        let magnitude = |value: f64| value.abs().log10().floor();
        let least =
            if self.size < 1000.0 { 4.0 } else { (4.0 + magnitude(value) - magnitude(self.size)).clamp(2.0, 4.0) };
        let width = interval.high - interval.low;
        let needed = if width > self.size * NOISE { (value.abs() / width).log10() + 2.0 } else { 0.0 };
        with_digits(value, least.max(needed).clamp(2.0, 15.0) as usize)
    }
}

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
    // Rounding may carry into the next power of ten.
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    let magnitude = rounded.abs().log10().floor();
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
