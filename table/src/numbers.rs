//! Numbers as spreadsheets write them, under a given decimal mark.

use std::fmt;

/// These may group thousands.
const GROUPERS: [char; 8] = [',', '.', ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

const CURRENCIES: [char; 14] = ['€', '$', '£', '¥', '₹', '₽', '₩', '₪', '₺', '₴', '₦', '₫', '₱', '฿'];

#[derive(Clone, Copy)]
pub struct Number<'a> {
    sign: &'static str,
    /// With the marks between its thousands.
    whole: &'a str,
    fraction: &'a str,
    exponent: i32,
}

/// Gives `-` or nothing, and the rest.
pub fn split_sign(cell: &str) -> (&'static str, &str) {
    match cell.strip_prefix(['-', '−']) {
        Some(rest) => ("-", rest),
        None => ("", cell.strip_prefix('+').unwrap_or(cell)),
    }
}

/// Gives the sign, the bare number, and the power of ten that a `%` stands for.
fn split_units(cell: &str) -> (&'static str, &str, i32) {
    let (sign, rest) = split_sign(cell);
    if let Some(number) = rest.strip_suffix('%') {
        return (sign, number.trim_end(), -2);
    }
    match (rest.strip_prefix(CURRENCIES), rest.strip_suffix(CURRENCIES)) {
        (Some(number), _) if rest.len() == cell.len() => {
            let (sign, number) = split_sign(number.trim_start());
            (sign, number, 0)
        }
        (Some(number), _) | (_, Some(number)) => (sign, number.trim(), 0),
        (None, None) => (sign, rest, 0),
    }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_grouped(whole: &str) -> bool {
    let Some(grouper) = whole.chars().find(|c| GROUPERS.contains(c)) else { return false };
    let mut groups = whole.split(grouper);
    let leads = |first: &str| (1..=3).contains(&first.len()) && is_digits(first) && !first.starts_with('0');
    groups.next().is_some_and(leads) && groups.all(|group| group.len() == 3 && is_digits(group))
}

impl<'a> Number<'a> {
    pub fn parse(cell: &'a str, decimal: char) -> Option<Self> {
        let (sign, unsigned, scale) = split_units(cell);
        let (mantissa, exponent) = match unsigned.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, Some(exponent.parse().ok()?)),
            None => (unsigned, None),
        };
        let (whole, fraction) = mantissa.split_once(decimal).unwrap_or((mantissa, ""));
        let is_sound = is_digits(fraction) && (is_digits(whole) || exponent.is_none() && is_grouped(whole));
        let number = Number { sign, whole, fraction, exponent: exponent.unwrap_or(0i32).saturating_add(scale) };
        (is_sound && whole.len() + fraction.len() > 0).then_some(number)
    }

    /// Under either mark.
    pub fn fits(cell: &str) -> bool {
        Number::parse(cell, '.').or_else(|| Number::parse(cell, ',')).is_some()
    }

    pub fn float(self) -> Result<f64, String> {
        let value = self.to_string().parse().ok().filter(|value: &f64| value.is_finite());
        value.ok_or_else(|| "is too large for a float".into())
    }

    /// Takes `12.0` and `1.2e3` too, exactly.
    pub fn int(self) -> Result<i64, String> {
        let digits: String = self.whole.chars().filter(char::is_ascii_digit).chain(self.fraction.chars()).collect();
        let significant = digits.trim_end_matches('0');
        if significant.is_empty() {
            return Ok(0);
        }
        let shift = i64::from(self.exponent) + (digits.len() - significant.len()) as i64 - self.fraction.len() as i64;
        let shift = u32::try_from(shift).map_err(|_| "is not a whole number")?;
        let value = format!("{}{significant}", self.sign).parse::<i64>().ok();
        let value = value.zip(10i64.checked_pow(shift)).and_then(|(value, scale)| value.checked_mul(scale));
        value.ok_or_else(|| "is too large for an int".into())
    }
}

/// In the spelling that Rust reads.
impl fmt::Display for Number<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.sign)?;
        self.whole.split(GROUPERS).try_for_each(|group| f.write_str(group))?;
        if !self.fraction.is_empty() {
            write!(f, ".{}", self.fraction)?;
        }
        if self.exponent != 0 {
            write!(f, "e{}", self.exponent)?;
        }
        Ok(())
    }
}
