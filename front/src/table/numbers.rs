//! Numbers as spreadsheets write them, under a decimal mark that is settled once for the file.

use super::layout::Layout;

/// These group thousands, and are never a decimal mark.
const GROUPERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// What the file's cells show about its decimal mark.
#[derive(Clone, Copy, Default)]
pub struct DecimalMark {
    point: bool,
    comma: bool,
}

impl DecimalMark {
    pub fn settle(layout: &Layout) -> Self {
        let (mut wanted, mut all) = (Self::default(), Self::default());
        let mut rows = layout.rows();
        while let Some(row) = rows.next() {
            for (position, cell) in row.cells().enumerate().filter(|(_, cell)| cell.contains([',', '.'])) {
                let (point, comma) = (plain(cell, '.').is_some(), plain(cell, ',').is_some());
                let is_wanted = layout.positions.contains(&Some(position));
                for shown in [Some(&mut all), is_wanted.then_some(&mut wanted)].into_iter().flatten() {
                    shown.point |= point && !comma;
                    shown.comma |= comma && !point;
                }
            }
        }
        // An ignored column may hold versions or lists, so it speaks only when the wanted ones are silent.
        if wanted.point || wanted.comma { wanted } else { all }
    }

    /// The number in the spelling that Rust reads.
    fn read(self, cell: &str) -> Result<String, String> {
        match (plain(cell, '.'), plain(cell, ','), self.point, self.comma) {
            (None, None, ..) => Err("is not a number".into()),
            (Some(a), Some(b), ..) if a == b => Ok(a),
            (.., true, true) => {
                Err("could be read in two ways: the file has both decimal points and decimal commas".into())
            }
            (Some(number), _, true, false) | (None, Some(number), false, true) => Ok(number),
            (Some(_), Some(number), false, true) if cell.contains(',') => Ok(number),
            (Some(number), _, false, false) if !cell.contains(',') => Ok(number),
            (a, b, ..) => Err(format!(
                "could be read in two ways, as {} or {}; write it without a thousands separator, and with other than three decimals",
                a.unwrap_or_default(),
                b.unwrap_or_default()
            )),
        }
    }
}

/// Reads a cell on the assumption that `decimal` is the mark, and that the other one groups thousands.
fn plain(cell: &str, decimal: char) -> Option<String> {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let (sign, unsigned) = match cell.strip_prefix(['-', '−']) {
        Some(rest) => ("-", rest),
        None => ("", cell.strip_prefix('+').unwrap_or(cell)),
    };
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let exponent: i32 = exponent.parse().ok()?;
    let (whole, fraction) = mantissa.split_once(decimal).unwrap_or((mantissa, ""));
    let grouper = whole.chars().find(|c| !c.is_ascii_digit());
    let mut digits = whole.to_string();
    if let Some(grouper) = grouper {
        let (first, rest) = whole.split_once(grouper)?;
        let leads = (1..=3).contains(&first.len()) && !first.starts_with('0') && !unsigned.contains(['e', 'E']);
        let is_grouper = GROUPERS.contains(&grouper) || matches!(grouper, ',' | '.');
        if !(leads && is_grouper && rest.split(grouper).all(|group| group.len() == 3)) {
            return None;
        }
        digits.retain(|c| c != grouper);
    }
    if !is_digits(&digits) || !is_digits(fraction) || digits.is_empty() && fraction.is_empty() {
        return None;
    }
    let point = if fraction.is_empty() { "" } else { "." };
    let exponent = if exponent == 0 { String::new() } else { format!("e{exponent}") };
    Some(format!("{sign}{digits}{point}{fraction}{exponent}"))
}

pub fn float(cell: &str, mark: DecimalMark) -> Result<f64, String> {
    mark.read(cell)?
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
        .ok_or_else(|| "is too large for a float".into())
}

/// Takes `12.0` and `1.2e3` too, exactly.
pub fn int(cell: &str, mark: DecimalMark) -> Result<i64, String> {
    if let Ok(value) = cell.parse() {
        return Ok(value);
    }
    let number = mark.read(cell)?;
    let (mantissa, exponent) = number.split_once('e').unwrap_or((&number, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    // `1.000` is as likely to be a thousand as a one, where nothing else shows the mark.
    if !mark.point && !mark.comma && plain(cell, ',').is_some_and(|other| other != number) {
        return Err("could be read in two ways; write it without a thousands separator or decimals".into());
    }
    let digits = format!("{whole}{fraction}");
    let significant = digits.trim_end_matches('0');
    if significant.trim_start_matches('-').is_empty() {
        return Ok(0);
    }
    let shift =
        exponent.parse::<i64>().unwrap_or(0) + (digits.len() - significant.len()) as i64 - fraction.len() as i64;
    let shift = u32::try_from(shift).map_err(|_| "is not a whole number")?;
    let value = significant.parse::<i64>().ok().zip(10i64.checked_pow(shift)).and_then(|(a, b)| a.checked_mul(b));
    value.ok_or_else(|| "is too large for an int".into())
}
