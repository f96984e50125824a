//! What a report shows: estimates, by variable, grid point and iteration.

use std::collections::BTreeMap;

/// The column by which `--points` names its rows.
pub const LABEL: &str = "label";

#[derive(Default)]
pub struct Results {
    pub swept: Vec<String>,
    /// The probabilities of the ends of each spread.
    pub quantiles: Option<[f64; 2]>,
    pub is_across: bool,
    /// Each grid point's values.
    pub points: Vec<Vec<String>>,
    pub variables: Vec<Variable>,
    pub replications: u64,
    /// What is missing from the file, or left out of the report.
    pub warnings: Vec<String>,
}

pub struct Variable {
    pub owner: String,
    pub name: String,
    /// The name and the value of each of those after `--by` that its type has.
    pub group: Vec<(String, String)>,
    /// By grid point, and then by replicate: the last mean.
    pub outcomes: BTreeMap<usize, BTreeMap<u64, f64>>,
    /// By grid point, and then by iteration.
    pub estimates: BTreeMap<usize, BTreeMap<u64, Estimate>>,
}

#[derive(Clone, Copy)]
pub struct Estimate {
    pub mean: Interval,
    /// From the first grid point, on the same replicates.
    pub difference: Option<Interval>,
    /// From the least quantile to the greatest.
    pub spread: Option<[f64; 2]>,
}

/// The ends are NaN where there is nothing to tell the spread from.
#[derive(Clone, Copy)]
pub struct Interval {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

impl Results {
    /// Such as `price = 40.0, rail = true`, leaving out one parameter if asked.
    pub fn describe(&self, point: usize, without: Option<usize>) -> String {
        let pairs =
            self.swept.iter().zip(&self.points[point]).enumerate().filter(|(position, _)| Some(*position) != without);
        describe(pairs.map(|(_, pair)| pair))
    }

    /// Where rows have labels, leaves out the parameters that a label settles.
    pub fn go_by_labels(&mut self) {
        let Some(label) = self.swept.iter().position(|name| name == LABEL) else { return };
        let is_told = |parameter: usize| {
            let mut seen = BTreeMap::new();
            parameter != label
                && self
                    .points
                    .iter()
                    .all(|values| *seen.entry(&values[label]).or_insert(&values[parameter]) == &values[parameter])
        };
        for parameter in Vec::from_iter((0..self.swept.len()).rev().filter(|&parameter| is_told(parameter))) {
            self.swept.remove(parameter);
            self.points.iter_mut().for_each(|values| _ = values.remove(parameter));
        }
    }
}

impl Variable {
    pub fn title(&self) -> String {
        let group = if self.group.is_empty() { String::new() } else { format!(" ({})", self.describe_group(None)) };
        title(&self.owner, &self.name) + &group
    }

    /// Without so many of the first names.
    pub fn describe_group(&self, skipped: Option<usize>) -> String {
        let others = self.group.iter().enumerate().filter(|&(position, _)| Some(position) != skipped);
        describe(others.map(|(_, (name, value))| (name, value)))
    }

    /// Each grid point, with its last iteration and the estimate there.
    pub fn finals(&self) -> impl Iterator<Item = (usize, u64, Estimate)> {
        self.estimates.iter().filter_map(|(&point, course)| {
            course.last_key_value().map(|(&iteration, &estimate)| (point, iteration, estimate))
        })
    }
}

fn describe<'a>(pairs: impl Iterator<Item = (&'a String, &'a String)>) -> String {
    pairs
        .map(|(name, value)| if name == LABEL { value.clone() } else { format!("{name} = {value}") })
        .collect::<Vec<_>>()
        .join(", ")
}

pub fn title(owner: &str, name: &str) -> String {
    if owner == simc_abi::SCENARIO { name.into() } else { format!("{owner}.{name}") }
}
