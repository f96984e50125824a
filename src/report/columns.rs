//! Which column of a file is which, and what a row says.

use super::numbers::DecimalMark;
use super::results::Interval;
use std::collections::{HashMap, HashSet};

/// In the order in which simc writes them.
const SUMMARY: &[&str] = &["replicate", "iteration", "type", "variable", "count", "sum", "mean", "sd", "min", "max"];
const ACROSS: &[&str] =
    &["iteration", "type", "variable", "replications", "mean", "se", "low", "high", "diff", "diff_low", "diff_high"];
/// A file may lack these.
const SPARE: [&str; 5] = ["replicate", "sum", "min", "max", "se"];
/// Within a grid point, these tell the rows apart.
const KEYS: [&str; 4] = ["replicate", "iteration", "type", "variable"];
/// What pandas, R and others write for NaN.
const MISSING: [&str; 5] = ["", "NA", "N/A", "#N/A", "null"];

pub struct Columns {
    pub is_across: bool,
    /// Each parameter's name and position.
    pub swept: Vec<(String, usize)>,
    fixed: HashMap<&'static str, usize>,
    mark: DecimalMark,
}

pub struct Entry {
    pub swept: Vec<Setting>,
    pub replicate: u64,
    pub iteration: u64,
    pub owner: String,
    pub variable: String,
    pub figures: Figures,
}

/// A swept value.
pub struct Setting {
    /// The same for `60`, `60.0` and `6e1`, and for `true` and `TRUE`.
    pub text: String,
    pub is_float: bool,
}

#[derive(Clone, Copy)]
pub enum Figures {
    Summary { count: u64, mean: f64, sd: f64 },
    Across { replications: u64, mean: Interval, difference: Interval },
}

/// A parameter may be called `Mean`, so the exact name wins.
fn position(header: &[String], name: &str) -> Option<usize> {
    let loosely = || header.iter().rposition(|cell| cell.replace(' ', "_").eq_ignore_ascii_case(name));
    header.iter().position(|cell| cell == name).or_else(loosely)
}

fn cell(row: &[String], position: usize) -> &str {
    row.get(position).map_or("", String::as_str)
}

fn name(cell: &str) -> Result<String, String> {
    match cell {
        "" => Err("a name or a swept value is missing".into()),
        _ if cell.contains(char::REPLACEMENT_CHARACTER) => {
            Err(format!("`{cell}` is not in UTF-8; save the file as CSV in UTF-8"))
        }
        _ => Ok(cell.into()),
    }
}

impl Columns {
    pub fn is_header(row: &[String]) -> bool {
        // An object's row has `id`, beside whatever names the model watches.
        let is_per_object = position(row, "type").is_some_and(|at| cell(row, at + 1) == "id");
        !is_per_object && ["iteration", "variable", "mean"].iter().filter_map(|name| position(row, name)).count() > 1
    }

    /// `sample` is the first rows. A problem is the rest of a sentence that begins with the file's name.
    pub fn new(header: &[String], sample: &[Vec<String>], separator: u8) -> Result<Self, String> {
        let share = |names: &[&str]| names.iter().filter(|name| position(header, name).is_some()).count();
        let is_across = share(ACROSS) > share(SUMMARY);
        let mut fixed = Vec::new();
        for &name in if is_across { ACROSS } else { SUMMARY } {
            match position(header, name) {
                Some(at) if header.iter().filter(|other| **other == header[at]).count() > 1 => {
                    return Err(format!("has two columns named `{name}`"));
                }
                Some(at) => fixed.push((name, at)),
                None if SPARE.contains(&name) => {}
                None => return Err(format!("has no column `{name}`, which `simc report` needs")),
            }
        }
        let swept = swept_positions(header, sample, &fixed);
        let numeric = fixed.iter().filter(|(name, _)| !KEYS.contains(name)).map(|&(_, at)| at).chain(swept.clone());
        let mark = DecimalMark::settle(numeric.flat_map(|at| sample.iter().map(move |row| cell(row, at))), separator);
        let swept = swept.into_iter().map(|at| Ok((name(&header[at])?, at))).collect::<Result<_, String>>();
        let swept = swept.map_err(|problem| format!("has a bad header: {problem}"))?;
        Ok(Columns { is_across, swept, fixed: fixed.into_iter().collect(), mark })
    }

    pub fn read(&self, row: &[String]) -> Result<Entry, String> {
        if self.fixed.values().any(|&at| at >= row.len()) {
            return Err("this row is cut short or damaged".into());
        }
        let text = |column: &str| self.fixed.get(column).map_or("", |&at| cell(row, at));
        let refusal = |column: &str| {
            format!("`{}` is not a number that belongs in `{column}`, or could be read in two ways", text(column))
        };
        let number = |column: &str| match text(column) {
            missing if MISSING.contains(&missing) => Ok(f64::NAN),
            cell => self.mark.read(cell).and_then(|plain| plain.parse().ok()).ok_or_else(|| refusal(column)),
        };
        let whole = |column: &str| match text(column).parse::<u64>() {
            Ok(whole) => Ok(whole),
            Err(_) => Some(number(column)?)
                .filter(|&it| it as u64 as f64 == it)
                .map(|it| it as u64)
                .ok_or_else(|| refusal(column)),
        };
        let interval = |value, low, high| {
            Ok::<_, String>(Interval { value: number(value)?, low: number(low)?, high: number(high)? })
        };
        Ok(Entry {
            iteration: whole("iteration")?,
            replicate: if self.fixed.contains_key("replicate") { whole("replicate")? } else { 1 },
            swept: self.swept.iter().map(|&(_, at)| self.setting(cell(row, at))).collect::<Result<_, _>>()?,
            owner: name(text("type"))?,
            variable: name(text("variable"))?,
            figures: if self.is_across {
                Figures::Across {
                    replications: whole("replications")?,
                    mean: interval("mean", "low", "high")?,
                    difference: interval("diff", "diff_low", "diff_high")?,
                }
            } else {
                Figures::Summary { count: whole("count")?, mean: number("mean")?, sd: number("sd")? }
            },
        })
    }

    fn setting(&self, cell: &str) -> Result<Setting, String> {
        let plain = self.mark.read(cell).unwrap_or_default();
        let (text, is_float) = match (plain.parse::<i64>(), plain.parse::<f64>()) {
            (Ok(int), _) => (int.to_string(), false),
            (_, Ok(float)) if float.fract() == 0.0 && float.abs() < 1e16 => (float.to_string(), true),
            (_, Ok(float)) if float.is_finite() => (format!("{float:?}"), true),
            _ if cell.starts_with(char::is_numeric) => {
                return Err(format!("the swept value `{cell}` is not a number, or could be read in two ways"));
            }
            _ if ["true", "false"].iter().any(|word| cell.eq_ignore_ascii_case(word)) => (cell.to_lowercase(), false),
            _ => (name(cell)?, false),
        };
        Ok(Setting { text, is_float })
    }
}

/// simc writes the parameters first. What a user has added, such as an index or notes, is told from them by its place,
/// and by not being needed to tell the rows apart.
fn swept_positions(header: &[String], sample: &[Vec<String>], fixed: &[(&str, usize)]) -> Vec<usize> {
    let keys: Vec<_> = fixed.iter().filter(|(name, _)| KEYS.contains(name)).map(|&(_, at)| at).collect();
    let distinct = |positions: &[usize]| {
        let rows = sample.iter().map(|row| positions.iter().map(|&at| cell(row, at)).collect::<Vec<_>>());
        rows.collect::<HashSet<_>>().len()
    };
    let is_needed = |at: usize, among: &[usize]| {
        let others: Vec<_> = among.iter().chain(&keys).copied().filter(|&other| other != at).collect();
        distinct(&others) < distinct(&[&others[..], &[at]].concat())
    };
    let is_unnamed =
        |at: usize| header[at].is_empty() || header[at].starts_with("Unnamed: ") || header[at].starts_with("...");
    let mut swept: Vec<_> =
        (0..header.len()).filter(|&at| !is_unnamed(at) && fixed.iter().all(|&(_, taken)| taken != at)).collect();
    let is_in_order = fixed.is_sorted_by_key(|&(_, at)| at);
    let is_after = |at: usize| at > fixed[0].1;
    let is_index = |at: usize| sample.len() > 1 && distinct(&[at]) == sample.len();
    let mut suspects = swept.clone();
    suspects.retain(|&at| is_index(at) || is_in_order && is_after(at));
    // Of two columns that each tell the rows apart, the one that is looked at last stays.
    suspects.sort_by_key(|&at| (!is_index(at), !is_after(at)));
    for at in suspects {
        if !is_needed(at, &swept) {
            swept.retain(|&other| other != at);
        }
    }
    if !is_in_order {
        // The first parameter changes the most slowly.
        swept.sort_by_cached_key(|&at| {
            sample.windows(2).filter(|pair| cell(&pair[0], at) != cell(&pair[1], at)).count()
        });
    }
    swept
}
