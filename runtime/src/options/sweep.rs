//! `--sweep`: the values of one parameter, worked out when they are asked for.

use super::settings::{self, Target};
use super::spellings;
use crate::Failure;
use simc_abi::{Interface, ValueType};
use std::sync::Arc;

pub struct Sweep {
    pub target: Arc<Target>,
    pub points: u64,
    values: Values,
}

enum Values {
    Listed(Vec<u64>),
    /// In units of a power of ten, so that 0.2 + 4 * 0.025 is exactly what `0.3` means.
    Stepped {
        low: i128,
        step: i128,
        exponent: i32,
        is_float: bool,
    },
}

impl Sweep {
    pub fn parse(text: &str, interface: &Interface) -> Result<Self, Failure> {
        let (target, rest) = settings::split("--sweep", text, interface)?;
        let ty = target.ty(interface);
        let refuse = |reason: &str| Failure::Usage(format!("`--sweep {text}`: {reason}"));
        let parts: Vec<_> = rest.split(if rest.contains(':') { ':' } else { ',' }).collect();
        let listed = parts.iter().map(|part| target.value(part, interface)).collect::<Result<Vec<_>, _>>()?;
        if ty == ValueType::Float && listed.iter().any(|&bits| !f64::from_bits(bits).is_finite()) {
            return Err(refuse("the values must be finite"));
        }
        if !rest.contains(':') {
            return Ok(Sweep { target, points: listed.len() as u64, values: Values::Listed(listed) });
        }
        let (&[low, high, step], ValueType::Int | ValueType::Float) = (&parts[..], ty) else {
            return Err(refuse("write NAME=A,B,C, or for a number NAME=LOW:HIGH:STEP"));
        };
        let ([low, high, step], exponent) = if ty == ValueType::Int {
            ([0, 1, 2].map(|part| i128::from(listed[part] as i64)), 0)
        } else {
            in_common_units([low, high, step]).ok_or_else(|| refuse("it has too many digits"))?
        };
        if step <= 0 {
            return Err(refuse("the step must be above zero"));
        } else if high < low {
            return Err(refuse("it runs backwards: HIGH is below LOW"));
        }
        let points = high.checked_sub(low).and_then(|width| u64::try_from(width / step).ok()?.checked_add(1));
        let values = Values::Stepped { low, step, exponent, is_float: ty == ValueType::Float };
        Ok(Sweep { target, points: points.ok_or_else(|| refuse("it has too many points"))?, values })
    }

    pub fn value(&self, point: u64) -> u64 {
        match self.values {
            Values::Listed(ref values) => values[point as usize],
            Values::Stepped { low, step, exponent, is_float } => {
                let units = low + step * i128::from(point);
                if is_float { format!("{units}e{exponent}").parse().map_or(0, f64::to_bits) } else { units as u64 }
            }
        }
    }

    /// The same for two spellings of the same sweep.
    pub fn canonical(&self, spell: impl Fn(u64) -> String) -> String {
        match &self.values {
            Values::Listed(values) => values.iter().map(|&bits| spell(bits)).collect::<Vec<_>>().join(","),
            &Values::Stepped { step, exponent, is_float, .. } => {
                let step = Values::Stepped { low: step, step, exponent, is_float };
                let step = Sweep { target: self.target.clone(), points: 1, values: step }.value(0);
                [self.value(0), self.value(self.points - 1), step].map(spell).join(":")
            }
        }
    }
}

/// Each number as a whole multiple of one power of ten.
fn in_common_units(numbers: [&str; 3]) -> Option<([i128; 3], i32)> {
    let decimal = |text: &str| spellings::decimal(&text.trim().replace('_', ""));
    let decimals = [decimal(numbers[0])?, decimal(numbers[1])?, decimal(numbers[2])?];
    let least = decimals.iter().filter(|(digits, _)| *digits != 0).map(|&(_, exponent)| exponent).min().unwrap_or(0);
    let [low, high, step] = decimals.map(|(digits, exponent)| match digits {
        0 => Some(0),
        _ => digits.checked_mul(10i128.checked_pow((exponent - least) as u32)?),
    });
    Some(([low?, high?, step?], least))
}
