//! The decimal mark: what cells show of it, which of them have a say, and the reading that follows.

use super::numbers::Number;
use std::ops::BitOr;

/// What has been seen in numbers that can be read in one way only.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Shown {
    point: bool,
    comma: bool,
    /// As in `1.234,5`.
    points_group: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Mark {
    shown: Shown,
    /// It rests on columns that nothing reads, and the separator does not bear it out.
    pub is_doubtful: bool,
}

impl Shown {
    pub fn by(cell: &str) -> Self {
        if !has_mark(cell) {
            return Self::default();
        }
        let is_unit = |word: &str| word.len() <= 3 && word.chars().all(char::is_alphabetic);
        let number = cell.rsplit_once(' ').filter(|(_, word)| is_unit(word)).map_or(cell, |(number, _)| number);
        let point = Number::parse(number, '.').is_some();
        let comma = Number::parse(number, ',').is_some();
        Shown { point: point && !comma, comma: comma && !point, points_group: comma && !point && number.contains('.') }
    }
}

impl BitOr for Shown {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Shown {
            point: self.point || other.point,
            comma: self.comma || other.comma,
            points_group: self.points_group || other.points_group,
        }
    }
}

impl Mark {
    /// Columns that nothing reads may hold codes and lists, so they count only if they fit the separator's habit.
    pub fn of_file(read: Shown, unread: Shown, separator: u8) -> Self {
        let shown = match separator {
            b',' => Shown { point: unread.point, ..Shown::default() },
            b';' if !unread.comma => Shown::default(),
            _ => unread,
        };
        Mark { shown, is_doubtful: !matches!(separator, b',' | b';') }.unless_shown(read)
    }

    pub fn unless_shown(self, shown: Shown) -> Self {
        if shown == Shown::default() { self } else { Mark { shown, is_doubtful: false } }
    }

    pub fn is_plain_point(self) -> bool {
        self.shown.point && !self.shown.comma
    }

    /// Whether a cell leaves this mark as it is, and would be read so whatever other columns showed.
    pub fn allows(self, cell: &str) -> bool {
        self.shown | Shown::by(cell) == self.shown && (self.shown != Shown::default() || !has_mark(cell))
    }

    pub fn read(self, cell: &str, is_int: bool) -> Result<Number<'_>, String> {
        let Shown { point, comma, points_group } = self.shown;
        let has_comma = cell.contains(',');
        match (Number::parse(cell, '.'), Number::parse(cell, ',')) {
            (None, None) => Err("is not a number".into()),
            (Some(number), _) if !has_mark(cell) => Ok(number),
            _ if point && comma => {
                Err("could be read in two ways: the file has both decimal points and decimal commas".into())
            }
            (Some(number), None) | (None, Some(number)) => Ok(number),
            (Some(number), _) if point => Ok(number),
            // `1.125` among decimal commas may have been pasted from elsewhere.
            (_, Some(number)) if comma && (has_comma || is_int || points_group) => Ok(number),
            (Some(number), _) if !comma && !has_comma && !is_int => Ok(number),
            (Some(a), Some(b)) => Err(format!(
                "could be read in two ways, as {a} or {b}; write it without a thousands separator, and with other than three decimals"
            )),
        }
    }
}

fn has_mark(cell: &str) -> bool {
    cell.bytes().any(|byte| byte == b'.' || byte == b',')
}
