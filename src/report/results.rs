//! What a report shows: estimates, by variable, grid point and iteration.

use std::collections::BTreeMap;

#[derive(Default)]
pub struct Results {
    pub swept: Vec<String>,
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
    /// By grid point, and then by iteration.
    pub estimates: BTreeMap<usize, BTreeMap<u64, Estimate>>,
}

#[derive(Clone, Copy)]
pub struct Estimate {
    pub mean: Interval,
    /// From the first grid point, on the same replicates.
    pub difference: Option<Interval>,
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
        pairs.map(|(_, (name, value))| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
    }
}

impl Variable {
    pub fn title(&self) -> String {
        title(&self.owner, &self.name)
    }

    /// Each grid point, with its last iteration and the estimate there.
    pub fn finals(&self) -> impl Iterator<Item = (usize, u64, Estimate)> {
        self.estimates.iter().filter_map(|(&point, course)| {
            course.last_key_value().map(|(&iteration, &estimate)| (point, iteration, estimate))
        })
    }
}

pub fn title(owner: &str, name: &str) -> String {
    if owner == simc_abi::SCENARIO { name.into() } else { format!("{owner}.{name}") }
}
