//! Values as other programs spell them on a command line: R's `1e+05` and `TRUE`, and Python's `100.0` and `True`.

use simc_abi::{Enumeration, ValueType};

/// For what is not spelled as in Siml.
pub fn value(text: &str, ty: ValueType, enums: &[Enumeration]) -> Option<u64> {
    let lower = text.to_lowercase();
    match (ty, lower.as_str()) {
        (ValueType::Bool, "true" | "t" | "yes" | "1") => Some(1),
        (ValueType::Bool, "false" | "f" | "no" | "0") => Some(0),
        (ValueType::Int, _) => i64::try_from(whole(text)?).ok().map(|value| value as u64),
        (ValueType::Float, "inf" | "infinity") => Some(f64::INFINITY.to_bits()),
        (ValueType::Float, "-inf" | "-infinity") => Some(f64::NEG_INFINITY.to_bits()),
        (ValueType::Float, "nan") => Some(f64::NAN.to_bits()),
        (ValueType::Enum(id), _) => {
            let mut alike = (0..).zip(&enums[id as usize].values).filter(|(_, name)| name.to_lowercase() == lower);
            alike.next().filter(|_| alike.next().is_none()).map(|(number, _)| number)
        }
        _ => None,
    }
}

/// The digits and the power of ten of a number, exactly.
pub fn decimal(text: &str) -> Option<(i128, i32)> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{whole}{fraction}").parse().ok().filter(|_| !fraction.starts_with(['+', '-']))?;
    Some((digits, i32::from(exponent.parse::<i16>().ok()?) - fraction.len() as i32))
}

/// A whole number, which may have a point or an exponent.
pub fn whole(text: &str) -> Option<i128> {
    let (digits, exponent) = decimal(text)?;
    let power = 10i128.checked_pow(exponent.unsigned_abs())?;
    if exponent >= 0 { digits.checked_mul(power) } else { (digits % power == 0).then(|| digits / power) }
}

/// A parser for an option that counts from `least`.
pub fn count(least: i64) -> impl Fn(&str) -> Result<u64, String> + Clone {
    move |text| {
        let count = whole(text).and_then(|count| i64::try_from(count).ok()).filter(|&count| count >= least);
        count.map(|count| count as u64).ok_or_else(|| format!("it is not a whole number from {least} to {}", i64::MAX))
    }
}
