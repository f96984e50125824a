//! Which column of a file is which, and what a row says.

use super::numbers::DecimalMark;
use super::results::{Interval, LABEL};
use super::sheet::Sheet;
use std::collections::HashSet;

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
    /// The same for the names after `--by`.
    pub groups: Vec<(String, usize)>,
    /// The least and the greatest, each with its position.
    pub quantiles: Option<[(f64, usize); 2]>,
    fixed: Vec<(&'static str, usize)>,
    guards_labels: bool,
    mark: DecimalMark,
}

pub struct Entry {
    pub swept: Vec<Setting>,
    pub replicate: u64,
    pub iteration: u64,
    pub owner: String,
    pub variable: String,
    /// Empty where the type lacks the name.
    pub group: Vec<String>,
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
    Summary { count: u64, mean: f64, sd: f64, spread: Option<[f64; 2]> },
    Across { replications: u64, mean: Interval, difference: Interval, spread: Option<[f64; 2]> },
}

/// A parameter may be called `Mean`, so the exact name wins.
pub fn position(header: &[&str], name: &str) -> Option<usize> {
    let loosely = || header.iter().rposition(|cell| cell.replace(' ', "_").eq_ignore_ascii_case(name));
    header.iter().position(|&cell| cell == name).or_else(loosely)
}

fn cell<'a>(row: &[&'a str], position: usize) -> &'a str {
    row.get(position).copied().unwrap_or_default()
}

/// An object's row has `id`, beside whatever names the model watches.
pub fn is_per_object(header: &[&str]) -> bool {
    position(header, "type").is_some_and(|at| cell(header, at + 1) == "id")
}

/// Of a column such as `q0.025`.
fn probability(heading: &str) -> Option<f64> {
    heading.strip_prefix('q')?.parse().ok().filter(|p| (0.0..=1.0).contains(p))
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
    pub fn is_header(row: &[&str]) -> bool {
        !is_per_object(row)
            && ["iteration", "variable", "mean"].iter().filter_map(|name| position(row, name)).count() > 1
    }

    /// A problem is the rest of a sentence that begins with the file's name.
    pub fn new(sheet: &Sheet) -> Result<Self, String> {
        let (header, sample) = (&sheet.header.cells[..], &sheet.sample()[..]);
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
        let at = |name| position(header, name).unwrap_or(0);
        let mut quantiles: Vec<_> =
            (at("mean")..header.len()).filter_map(|at| Some((probability(header[at])?, at))).collect();
        quantiles.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut swept = swept_positions(header, sample, &fixed);
        swept.retain(|&at| quantiles.iter().all(|&(_, taken)| taken != at));
        let is_group =
            |column: &usize| fixed.is_sorted_by_key(|&(_, at)| at) && (at("type")..at("variable")).contains(column);
        let (groups, swept): (Vec<_>, Vec<_>) = swept.into_iter().partition(is_group);
        let numeric = fixed.iter().filter(|(name, _)| !KEYS.contains(name)).map(|&(_, at)| at);
        let numeric = numeric.chain(swept.iter().copied().filter(|&at| header[at] != LABEL));
        let mark =
            DecimalMark::settle(numeric.flat_map(|at| sample.iter().map(move |row| cell(row, at))), sheet.separator);
        let named = |positions: Vec<usize>| {
            let named = positions.into_iter().map(|at| Ok((name(header[at])?, at))).collect::<Result<_, String>>();
            named.map_err(|problem| format!("has a bad header: {problem}"))
        };
        let quantiles = if let [least, .., greatest] = quantiles[..] { Some([least, greatest]) } else { None };
        Ok(Columns {
            is_across,
            swept: named(swept)?,
            groups: named(groups)?,
            quantiles,
            fixed,
            guards_labels: sheet.guards_labels(),
            mark,
        })
    }

    pub fn read(&self, row: &[&str]) -> Result<Entry, String> {
        if self.fixed.iter().any(|&(_, at)| at >= row.len()) {
            return Err("this row is cut short or damaged".into());
        }
        let find = |column: &str| self.fixed.iter().find(|(name, _)| *name == column).map(|&(_, at)| cell(row, at));
        let text = |column: &str| find(column).unwrap_or_default();
        let refusal = |cell: &str, column: &str| {
            format!("`{cell}` is not a number that belongs in `{column}`, or could be read in two ways")
        };
        let parse = |cell: &str, column: &str| match cell {
            missing if MISSING.contains(&missing) => Ok(f64::NAN),
            _ => self.mark.read(cell).and_then(|plain| plain.parse().ok()).ok_or_else(|| refusal(cell, column)),
        };
        let number = |column: &str| parse(text(column), column);
        let quantile = |(p, at): (f64, usize)| parse(cell(row, at), &format!("q{p}"));
        let spread = self
            .quantiles
            .map(|[least, greatest]| Ok::<_, String>([quantile(least)?, quantile(greatest)?]))
            .transpose()?;
        let whole = |column: &str| match text(column).parse::<u64>() {
            Ok(whole) => Ok(whole),
            Err(_) => Some(number(column)?)
                .filter(|&it| it as u64 as f64 == it)
                .map(|it| it as u64)
                .ok_or_else(|| refusal(text(column), column)),
        };
        let interval = |value, low, high| {
            Ok::<_, String>(Interval { value: number(value)?, low: number(low)?, high: number(high)? })
        };
        Ok(Entry {
            iteration: whole("iteration")?,
            replicate: if find("replicate").is_some() { whole("replicate")? } else { 1 },
            swept: self
                .swept
                .iter()
                .map(|(name, at)| self.swept_value(name, cell(row, *at)))
                .collect::<Result<_, _>>()?,
            owner: name(text("type"))?,
            variable: name(text("variable"))?,
            group: self.groups.iter().map(|&(_, at)| self.group_value(cell(row, at))).collect::<Result<_, _>>()?,
            figures: if self.is_across {
                Figures::Across {
                    replications: whole("replications")?,
                    mean: interval("mean", "low", "high")?,
                    difference: interval("diff", "diff_low", "diff_high")?,
                    spread,
                }
            } else {
                Figures::Summary { count: whole("count")?, mean: number("mean")?, sd: number("sd")?, spread }
            },
        })
    }

    fn group_value(&self, cell: &str) -> Result<String, String> {
        if cell.is_empty() { Ok(String::new()) } else { self.setting(cell).map(|setting| setting.text) }
    }

    fn swept_value(&self, column: &str, cell: &str) -> Result<Setting, String> {
        if column != LABEL {
            return self.setting(cell);
        }
        let is_guarded = self.guards_labels && cell.trim_start_matches('\'').starts_with(['=', '+', '-', '@']);
        let label = if is_guarded { cell.strip_prefix('\'').unwrap_or(cell) } else { cell };
        Ok(Setting { text: label.replace("\"\"", "\""), is_float: false })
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
fn swept_positions(header: &[&str], sample: &[Vec<&str>], fixed: &[(&str, usize)]) -> Vec<usize> {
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
    suspects.retain(|&at| header[at] != LABEL && (is_index(at) || is_in_order && is_after(at)));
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
