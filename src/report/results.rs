//! Reads either kind of file into estimates, by variable, grid point and iteration.

use crate::error::Error;
use simc_runtime::Failure;
use simc_runtime::statistics::interval::{Reaches, Sample};
use std::collections::{BTreeMap, HashMap};
use std::io::Read;
use std::path::Path;

const SUMMARY: [&str; 9] = ["iteration", "type", "variable", "count", "sum", "mean", "sd", "min", "max"];
const ACROSS: [&str; 11] =
    ["iteration", "type", "variable", "replications", "mean", "se", "low", "high", "diff", "diff_low", "diff_high"];
/// An endless line must not fill the memory.
const LONGEST_HEADER: u64 = 1 << 20;

#[derive(Default)]
pub struct Results {
    pub swept: Vec<String>,
    /// Each grid point's values.
    pub points: Vec<Vec<String>>,
    pub variables: Vec<Variable>,
    pub replications: u64,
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

#[derive(Default)]
struct Reader {
    results: Results,
    points: HashMap<Vec<String>, usize>,
    variables: HashMap<(String, String), usize>,
    /// Of a summary with replicates, by variable, point and iteration: the means, and their paired differences.
    samples: BTreeMap<(usize, usize, u64), [Sample; 2]>,
    /// The first point's means, by variable, iteration and replicate.
    baseline: HashMap<(usize, u64, u64), f64>,
    reaches: Reaches,
}

pub fn read(path: &Path) -> Result<Results, Error> {
    let unreadable = |error| Failure::io(format_args!("read `{}`", path.display()), error);
    let mut file = std::fs::File::open(path).map_err(unreadable)?;
    let mut start = Vec::new();
    file.by_ref().take(LONGEST_HEADER).read_to_end(&mut start).map_err(unreadable)?;
    let header = csv::Reader::from_reader(&start[..]).headers().cloned().unwrap_or_default();
    let header: Vec<_> = header.iter().map(str::trim).collect();
    let is_across = header.ends_with(&ACROSS);
    let Some(leading) = header.strip_suffix(if is_across { &ACROSS[..] } else { &SUMMARY }) else {
        return Err(another_kind(path, &start));
    };
    let swept = leading.strip_suffix(&["replicate"]).filter(|_| !is_across).unwrap_or(leading);

    let mut reader = Reader::default();
    reader.results.swept = swept.iter().map(|name| name.to_string()).collect();
    for record in csv::Reader::from_reader(start.chain(file)).records() {
        let damaged = |line: Option<u64>, problem: String| {
            Error::system(format!("{}:{}: {problem}", path.display(), line.unwrap_or(1)))
        };
        let record = record.map_err(|error| {
            damaged(error.position().map(csv::Position::line), "this row is cut short or damaged".into())
        })?;
        let cells: Vec<_> = record.iter().map(str::trim).collect();
        let (label, rest) = cells.split_at(leading.len());
        let added = reader.add(&label[..swept.len()], label.get(swept.len()).copied(), rest, is_across);
        added.map_err(|cell| {
            damaged(record.position().map(csv::Position::line), format!("`{cell}` is not a number that belongs here"))
        })?;
    }
    if reader.results.variables.is_empty() {
        return Err(Error::usage(format!(
            "`{}` has no rows: run at least one iteration, with a `watched` variable",
            path.display()
        )));
    }
    Ok(reader.finish())
}

fn another_kind(path: &Path, start: &[u8]) -> Error {
    let (kind, remedy) = if start.starts_with(b"simc-shard") {
        ("one shard of a study", "join the shards first: simc merge SHARD... -o results.csv")
    } else {
        let is_per_object = start.starts_with(b"Siml/") || String::from_utf8_lossy(start).contains("iteration,type,id");
        let kind = if is_per_object { "every object's values" } else { "not a summary or an `--across` table in CSV" };
        (kind, "make one with: simc run MODEL ITERATIONS --summary -o results.csv")
    };
    Error::usage(format!("`{}` is {kind}, which `simc report` cannot chart; {remedy}", path.display()))
}

impl Reader {
    /// Gives the cell that is not a number, if there is one.
    fn add<'a>(
        &mut self,
        swept: &[&str],
        replicate: Option<&'a str>,
        cells: &[&'a str],
        is_across: bool,
    ) -> Result<(), &'a str> {
        let whole = |cell: &'a str| cell.parse::<u64>().or(Err(cell));
        let number = |column: usize| cells[column].parse::<f64>().or(Err(cells[column]));
        let (iteration, count) = (whole(cells[0])?, whole(cells[3])?);
        let point =
            *self.points.entry(swept.iter().map(|cell| cell.to_string()).collect()).or_insert_with_key(|values| {
                self.results.points.push(values.clone());
                self.results.points.len() - 1
            });
        let variable = *self.variables.entry((cells[1].into(), cells[2].into())).or_insert_with_key(|(owner, name)| {
            self.results.variables.push(Variable {
                owner: owner.clone(),
                name: name.clone(),
                estimates: BTreeMap::new(),
            });
            self.results.variables.len() - 1
        });
        let estimate = if is_across {
            self.results.replications = self.results.replications.max(count);
            let interval =
                |value, low, high| Ok(Interval { value: number(value)?, low: number(low)?, high: number(high)? });
            Estimate { mean: interval(4, 6, 7)?, difference: Some(interval(8, 9, 10)?) }
        } else {
            let (value, replicate) = (number(5)?, replicate.map_or(Ok(1), whole)?);
            if point == 0 {
                self.baseline.insert((variable, iteration, replicate), value);
            }
            let [means, differences] = self.samples.entry((variable, point, iteration)).or_default();
            means.add(value);
            self.baseline
                .get(&(variable, iteration, replicate))
                .into_iter()
                .for_each(|first| differences.add(value - first));
            // One run has only the spread among its objects to go by.
            let half = self.reaches.of(count) * number(6)? / (count as f64).sqrt();
            Estimate { mean: Interval { value, low: value - half, high: value + half }, difference: None }
        };
        self.results.variables[variable].estimates.entry(point).or_default().insert(iteration, estimate);
        Ok(())
    }

    fn finish(mut self) -> Results {
        let replications =
            self.samples.values().map(|[means, _]| means.count).fold(self.results.replications, u64::max);
        for ((variable, point, iteration), samples) in self.samples {
            let [mean, difference] = samples
                .map(|sample| self.reaches.interval(&sample))
                .map(|[value, low, high]| Interval { value, low, high });
            self.results.variables[variable].estimates.entry(point).or_default().entry(iteration).and_modify(
                |estimate| {
                    *estimate = Estimate {
                        mean: if replications > 1 { mean } else { estimate.mean },
                        difference: Some(difference),
                    };
                },
            );
        }
        Results { replications, ..self.results }
    }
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
