//! Numbers as other programs write them, under a decimal mark that is settled once for the file.

/// These group thousands, and are never a decimal mark.
const GROUPERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

#[derive(Clone, Copy)]
pub enum DecimalMark {
    Shown(char),
    /// No cell shows it. With commas between the cells, a point is one all the same, as simc writes it.
    Unknown {
        is_comma_separated: bool,
    },
}

impl DecimalMark {
    pub fn settle<'a>(cells: impl Iterator<Item = &'a str>, separator: u8) -> Self {
        let (mut points, mut commas) = (0, 0);
        for cell in cells {
            match (plain(cell, '.'), plain(cell, ',')) {
                (Some(_), None) => points += 1,
                (None, Some(_)) => commas += 1,
                _ => {}
            }
        }
        match (points, commas) {
            (0, 0) => DecimalMark::Unknown { is_comma_separated: separator == b',' },
            _ => DecimalMark::Shown(if points >= commas { '.' } else { ',' }),
        }
    }

    /// The number in the spelling that Rust reads, unless it is none or could be read in two ways.
    pub fn read(self, cell: &str) -> Option<String> {
        match self {
            DecimalMark::Shown(mark) => plain(cell, mark),
            DecimalMark::Unknown { is_comma_separated: true } if !cell.contains(',') => plain(cell, '.'),
            DecimalMark::Unknown { .. } => plain(cell, '.').filter(|_| !cell.contains(['.', ','])),
        }
    }
}

/// Reads a cell on the assumption that `mark` is the decimal one, and that the other groups thousands.
fn plain(cell: &str, mark: char) -> Option<String> {
    // Nearly every cell is as simc wrote it.
    if mark == '.' && cell.parse::<f64>().is_ok() {
        return Some(cell.into());
    }
    let (sign, unsigned) = cell.strip_prefix(['-', '−']).map_or(("", cell), |rest| ("-", rest));
    let (whole, fraction) = unsigned.split_at(unsigned.find(mark).unwrap_or(unsigned.len()));
    let groups: Vec<_> = whole.split(|it| GROUPERS.contains(&it) || matches!(it, '.' | ',')).collect();
    let leads = (1..=3).contains(&groups[0].len()) && !groups[0].starts_with('0');
    let is_group = |group: &&str| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit());
    if groups.len() > 1 && !(leads && groups[1..].iter().all(is_group)) {
        return None;
    }
    let number = format!("{sign}{}{}", groups.concat(), fraction.replacen(mark, ".", 1));
    number.parse::<f64>().is_ok().then_some(number)
}
