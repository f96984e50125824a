//! Rows that hold the total of other rows, and would count everything twice.
//!
//! A label alone may be a name, and a sum alone may be chance: one of them gives a warning, and both an error.

use super::Problem;
use super::cells::is_among;
use super::numbers::Number;
use super::rows::Row;
use std::ops::Range;

const PLAIN_WORDS: [&str; 4] = ["total", "totals", "grand total", "sum"];
const OTHER_WORDS: [&str; 12] = [
    "subtotal",
    "sub-total",
    "overall",
    "gesamt",
    "insgesamt",
    "summe",
    "totaal",
    "totale",
    "totalt",
    "i alt",
    "合计",
    "合計",
];
/// Words that are as often the label of an ordinary row, or a part of one.
const HINTS: [&str; 5] = ["total", "subtotal", "all", "both", "ensemble"];
/// Published figures are rounded one by one.
const ROUNDING: f64 = 0.005;
/// One number is too often the sum of two others.
const SEVERAL: usize = 3;

/// What a row's unread cells say of it, weakest first.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub enum Label {
    #[default]
    None,
    Other,
    Hint,
    Total,
    /// In the last row, this needs no sum to bear it out.
    PlainTotal,
}

impl Label {
    pub fn of(row: &Row, unread: impl Iterator<Item = usize>) -> Self {
        let mut strongest = Label::None;
        for position in unread {
            let cell = row.cell(position).trim_end_matches(':');
            let label = if cell.starts_with(|c: char| c.is_ascii_digit()) && strongest > Label::None {
                continue;
            } else if position == 0 && is_among(cell, &PLAIN_WORDS) {
                Label::PlainTotal
            } else if is_among(cell, &PLAIN_WORDS) || is_among(cell, &OTHER_WORDS) {
                Label::Total
            } else if cell.bytes().all(|byte| byte.is_ascii_digit()) && !cell.is_empty() || Number::fits(cell) {
                continue;
            } else if cell.split(' ').any(|word| is_among(word, &HINTS)) {
                Label::Hint
            } else {
                Label::Other
            };
            if label > strongest {
                strongest = label;
            }
        }
        strongest
    }

    /// A quick test that most cells fail.
    pub fn may_be_in(cell: &str) -> bool {
        let is_short = |word: &str| (3..=11).contains(&word.len()) && !word.starts_with(|c: char| c.is_ascii_digit());
        let first_letters = |word: &&str| word.as_bytes()[0] | 0x20 == cell.as_bytes()[0] | 0x20;
        cell.contains(' ') || is_short(cell) && PLAIN_WORDS.iter().chain(&OTHER_WORDS).chain(&HINTS).any(first_letters)
    }

    fn fewest_parts(self) -> usize {
        if self >= Label::Hint { 2 } else { SEVERAL }
    }
}

#[derive(Clone, Default)]
pub struct Place {
    pub range: Range<usize>,
    pub label: Label,
    /// Outside a `count` column, only the first and the last row are suspected without a hint.
    pub is_at_an_end: bool,
}

#[derive(Clone, Copy, Default)]
struct Sum {
    value: f64,
    /// Those that are not zero.
    parts: usize,
}

impl Sum {
    fn add(&mut self, value: f64) {
        self.value += value;
        self.parts += usize::from(value != 0.0);
    }

    fn is(self, value: f64, fewest_parts: usize, tolerance: f64) -> bool {
        self.parts >= fewest_parts && value.is_finite() && (self.value - value).abs() < tolerance * value.abs()
    }
}

/// The sums of one column of numbers.
#[derive(Clone, Default)]
pub struct Sums {
    of_totals: f64,
    of_others: Sum,
    largest: Option<(f64, Place)>,
    /// The first row that holds the sum of those above it.
    subtotal: Option<Place>,
}

impl Sums {
    pub fn add(&mut self, value: f64, place: &Place, is_count: bool) {
        if place.label >= Label::Total {
            self.of_totals += value;
            return;
        }
        let may_be_subtotal = place.label == Label::Hint || is_count && place.label == Label::Other;
        if may_be_subtotal && self.of_others.is(value, place.label.fewest_parts(), 1e-12) {
            self.subtotal.get_or_insert_with(|| place.clone());
        }
        self.of_others.add(value);
        if self.largest.as_ref().is_none_or(|(largest, _)| value > *largest) {
            self.largest = Some((value, Place { is_at_an_end: place.is_at_an_end || is_count, ..place.clone() }));
        }
    }

    /// A labelled row whose number is the sum of the others, or of those above it.
    fn unnamed_total(&self) -> Option<&Place> {
        let of_all = self.largest.as_ref().filter(|(value, place)| {
            let rest = Sum { value: self.of_others.value - value, parts: self.of_others.parts.saturating_sub(1) };
            // Among probabilities that add up to 1, a half is no total.
            let is_candidate = place.label > Label::None && place.is_at_an_end && *value != 0.5;
            is_candidate && rest.is(*value, place.label.fewest_parts(), 1e-12)
        });
        self.subtotal.as_ref().or(of_all.map(|(_, place)| place))
    }
}

/// The labels of the rows that one request takes.
#[derive(Default)]
pub struct Labels {
    first_total: Option<Range<usize>>,
    has_others: bool,
    last: Place,
}

impl Labels {
    pub fn add(&mut self, place: &Place) {
        if place.label >= Label::Total {
            self.first_total.get_or_insert_with(|| place.range.clone());
        } else {
            self.has_others = true;
        }
        self.last = place.clone();
    }

    pub fn judge<'a>(&self, mut columns: impl Iterator<Item = (&'a str, &'a Sums)>) -> Option<Problem> {
        const MESSAGE: &str = "this row looks like the total of others";
        const HELP: &str = "delete it, or give it another label if it is data";
        let Some(total) = self.first_total.as_ref().filter(|_| self.has_others) else {
            let (name, place) = columns.find_map(|(name, sums)| Some((name, sums.unnamed_total()?)))?;
            let warning = Problem::warning(&place.range, MESSAGE).note(format!("its `{name}` is the sum of theirs"));
            return Some(warning.help("delete it, unless it is data"));
        };
        let problem = if self.last.label == Label::PlainTotal {
            Problem::error(&self.last.range, MESSAGE)
        } else if columns.any(|(_, sums)| sums.of_others.is(sums.of_totals, 2, ROUNDING)) {
            Problem::error(total, MESSAGE)
        } else {
            Problem::warning(total, MESSAGE)
        };
        Some(problem.help(HELP))
    }
}
