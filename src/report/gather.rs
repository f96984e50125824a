//! From a file's rows, in any order, to estimates. One run that falls short of the last iteration was cut
//! off, and is left out. Several were stopped, and their last values stand.

use super::columns::{Columns, Entry, Figures};
use super::results::{Estimate, Interval, Results, Variable, title};
use super::sheet::{Refusal, Sheet};
use crate::error::Error;
use simc_runtime::statistics::interval::{Reaches, Sample};
use simc_runtime::system::memory;
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// Memory is asked for once in so many rows.
const ROWS_AT_A_TIME: usize = 100_000;

/// One variable at one grid point, by iteration and replicate. An `--across` file has the one replicate.
type Series = BTreeMap<(u64, u64), Figures>;
/// By grid point and variable.
type Runs = BTreeMap<usize, BTreeMap<usize, Series>>;

#[derive(Default)]
struct Gathered {
    points: Vec<Vec<String>>,
    /// The parameters that have a value written as a float.
    floats: BTreeSet<usize>,
    /// Each with its type and its group.
    variables: Vec<(String, String, Vec<String>)>,
    runs: Runs,
    iterations: BTreeSet<u64>,
}

pub fn read(sheet: Sheet) -> Result<Results, Error> {
    let path = sheet.path;
    let columns = Columns::new(&sheet).map_err(|problem| Error::usage(format!("`{}` {problem}", path.display())))?;
    let gathered = gather(&sheet, &columns)?;
    if gathered.runs.is_empty() {
        let advice = "run at least one iteration, with a `watched` variable";
        return Err(Error::usage(format!("`{}` has no rows: {advice}", path.display())));
    }
    let mut results = gathered.estimate(columns);
    if path.extension().is_some_and(|ending| ending == "partial") {
        results.warnings.insert(0, "these results were cut short, so later iterations or settings are missing".into());
    }
    Ok(results)
}

fn gather(sheet: &Sheet, columns: &Columns) -> Result<Gathered, Error> {
    let mut gathered = Gathered::default();
    let (mut points, mut variables, mut count) = (HashMap::new(), HashMap::new(), 0);
    sheet.each_row(|row| {
        let Entry { swept, replicate, iteration, owner, variable, group, figures } = columns.read(&row.cells)?;
        gathered.floats.extend((0..swept.len()).filter(|&parameter| swept[parameter].is_float));
        let point = number(swept.into_iter().map(|setting| setting.text).collect(), &mut points, &mut gathered.points);
        let variable = number((owner, variable, group), &mut variables, &mut gathered.variables);
        let series = gathered.runs.entry(point).or_default().entry(variable).or_default();
        // A value that is swept twice gives the same rows twice.
        if series
            .insert((iteration, replicate), figures)
            .is_some_and(|earlier| mean(earlier).to_bits() != mean(figures).to_bits())
        {
            return Err(Refusal::Row(
                "an earlier row has another mean for the same run, iteration and variable".into(),
            ));
        }
        gathered.iterations.insert(iteration);
        count += 1;
        if count % ROWS_AT_A_TIME == 0 {
            memory::require(
                (2 * ROWS_AT_A_TIME * size_of::<((u64, u64), Figures)>()) as u128,
                "the rest of the report",
            )
            .map_err(Refusal::Failure)?;
        }
        Ok(())
    })?;
    Ok(gathered)
}

/// Things are numbered as they first appear.
fn number<T: Clone + Eq + std::hash::Hash>(thing: T, numbers: &mut HashMap<T, usize>, list: &mut Vec<T>) -> usize {
    *numbers.entry(thing).or_insert_with_key(|thing| {
        list.push(thing.clone());
        list.len() - 1
    })
}

fn mean(figures: Figures) -> f64 {
    match figures {
        Figures::Summary { mean, .. } => mean,
        Figures::Across { mean, .. } => mean.value,
    }
}

/// Counts the rows of the last iteration.
fn replications(series: &Series) -> u64 {
    match series.last_key_value() {
        Some((_, &Figures::Across { replications, .. })) => replications,
        Some((&(last, _), _)) => series.range((last, 0)..).count() as u64,
        None => 0,
    }
}

/// Whether an `--across` file's differences are from this point.
fn is_baseline(variables: &BTreeMap<usize, Series>) -> bool {
    let mut all = variables.values().flat_map(Series::values);
    all.all(|figures| !matches!(figures, Figures::Across { difference, .. } if difference.value.abs() > 0.0))
}

impl Gathered {
    fn estimate(mut self, columns: Columns) -> Results {
        let Columns { swept, groups, quantiles, is_across, .. } = columns;
        for values in &mut self.points {
            for &parameter in &self.floats {
                if values[parameter].parse::<i64>().is_ok() {
                    values[parameter] += ".0";
                }
            }
        }
        let (swept, quantiles) =
            (swept.into_iter().map(|(name, _)| name).collect(), quantiles.map(|ends| ends.map(|(p, _)| p)));
        let mut results =
            Results { swept, quantiles, is_across, points: std::mem::take(&mut self.points), ..Results::default() };
        results.go_by_labels();
        self.carry_on_stopped(&mut results);
        self.leave_out_unfinished(&mut results);
        results.replications = self.runs.values().flat_map(BTreeMap::values).map(replications).max().unwrap_or(0);
        self.warn_of_gaps(&mut results);

        let mut order: Vec<_> = self.runs.keys().copied().collect();
        let baseline = order.iter().position(|point| is_baseline(&self.runs[point]));
        match baseline {
            Some(position) => order[..=position].rotate_right(1),
            None => {
                results.warnings.push("the setting that the differences are from is missing, so none is shown".into())
            }
        }
        results.points = order.iter().map(|&point| std::mem::take(&mut results.points[point])).collect();
        let mut reaches = Reaches::default();
        for (variable, (owner, name, group)) in self.variables.into_iter().enumerate() {
            let first = self.runs[&order[0]].get(&variable);
            let (mut estimates, mut outcomes) = (BTreeMap::new(), BTreeMap::new());
            for (position, point) in order.iter().enumerate() {
                let Some(series) = self.runs[point].get(&variable) else { continue };
                let has_replicates = !is_across && results.replications > 1;
                let mut course = course(series, first, has_replicates, &mut reaches);
                if baseline.is_none() {
                    course.values_mut().for_each(|estimate| estimate.difference = None);
                }
                estimates.insert(position, course);
                outcomes.insert(
                    position,
                    series.iter().map(|(&(_, replicate), &figures)| (replicate, mean(figures))).collect(),
                );
            }
            if !estimates.is_empty() {
                let group = groups
                    .iter()
                    .map(|(name, _)| name.clone())
                    .zip(group)
                    .filter(|(_, value)| !value.is_empty())
                    .collect();
                results.variables.push(Variable { owner, name, group, outcomes, estimates });
            }
        }
        results
    }

    fn is_grouped(&self, variable: usize) -> bool {
        self.variables[variable].2.iter().any(|value| !value.is_empty())
    }

    /// By grid point and replicate.
    fn last_iterations(&self) -> BTreeMap<(usize, u64), u64> {
        let mut lasts = BTreeMap::new();
        for (&point, variables) in &self.runs {
            for &(iteration, replicate) in variables.values().flat_map(Series::keys) {
                let last = lasts.entry((point, replicate)).or_insert(iteration);
                *last = iteration.max(*last);
            }
        }
        lasts
    }

    fn carry_on_stopped(&mut self, results: &mut Results) {
        let (lasts, end) = (self.last_iterations(), self.iterations.last().copied().unwrap_or(0));
        let has_no_course = self.runs.iter().all(|(&point, variables)| {
            variables
                .values()
                .flat_map(Series::keys)
                .all(|&(iteration, replicate)| iteration == 0 || iteration == lasts[&(point, replicate)])
        });
        let stopped = lasts.values().filter(|&&last| last < end).count();
        if stopped < if has_no_course { 1 } else { 2 } {
            return;
        }
        results.warnings.push(format!(
            "{stopped} of the {} runs end before iteration {end}, and count with their last values from then on",
            lasts.len()
        ));
        self.iterations.retain(|&iteration| !has_no_course || iteration == 0 || iteration == end);
        for (&point, variables) in &mut self.runs {
            for series in variables.values_mut() {
                let finals: Vec<_> = series
                    .iter()
                    .filter(|&(&(iteration, replicate), _)| iteration == lasts[&(point, replicate)])
                    .map(|(&key, &figures)| (key, figures))
                    .collect();
                for ((last, replicate), figures) in finals {
                    series.extend(self.iterations.range(last..).map(|&iteration| ((iteration, replicate), figures)));
                }
                series.retain(|(iteration, _), _| self.iterations.contains(iteration));
            }
        }
    }

    fn leave_out_unfinished(&mut self, results: &mut Results) {
        let Some(&last) = self.iterations.last() else { return };
        let (lasts, are_grouped) =
            (self.last_iterations(), Vec::from_iter((0..self.variables.len()).map(|it| self.is_grouped(it))));
        for (&point, variables) in &mut self.runs {
            let mut unfinished = BTreeSet::new();
            for (&variable, series) in variables.iter_mut() {
                // A group may empty while its run goes on.
                let finished: BTreeSet<_> = match are_grouped[variable] {
                    true => lasts
                        .range((point, 0)..(point + 1, 0))
                        .filter(|(_, end)| **end == last)
                        .map(|(&(_, replicate), _)| replicate)
                        .collect(),
                    false => series.range((last, 0)..).map(|(&(_, replicate), _)| replicate).collect(),
                };
                let dropped = series.extract_if(.., |(_, replicate), _| !finished.contains(replicate));
                unfinished.extend(dropped.map(|((_, replicate), _)| replicate));
            }
            variables.retain(|_, series| !series.is_empty());
            if !unfinished.is_empty() {
                let (runs, place) = (unfinished.len(), place(results, point));
                results.warnings.push(if variables.is_empty() {
                    format!("nothing{place} reaches iteration {last}, so that setting is left out")
                } else {
                    format!("in {runs} of the runs{place}, values stop before iteration {last}, and are left out")
                });
            }
        }
        self.runs.retain(|_, variables| !variables.is_empty());
    }

    fn warn_of_gaps(&self, results: &mut Results) {
        for (&point, variables) in &self.runs {
            for (&variable, series) in variables {
                let ((owner, name, _), is_whole) = (&self.variables[variable], !self.is_grouped(variable));
                let subject = format!("`{}`{}", title(owner, name), place(results, point));
                let (count, all) = (replications(series), results.replications);
                if is_whole && count < all {
                    results.warnings.push(format!("{subject} has only {count} of the {all} replicates"));
                }
                let runs = series.keys().map(|(_, replicate)| replicate).collect::<BTreeSet<_>>().len();
                if is_whole && series.len() < runs * self.iterations.len() {
                    results.warnings.push(format!("{subject} lacks the rows of some iterations"));
                }
                let spoilt = series.iter().filter(|&(_, &figures)| !mean(figures).is_finite());
                let spoilt = spoilt.map(|((_, replicate), _)| replicate).collect::<BTreeSet<_>>().len();
                if spoilt > 0 {
                    let share = if runs > 1 { format!(" in {spoilt} of {runs} replicates") } else { String::new() };
                    results.warnings.push(format!("{subject} has a mean that is NaN, infinite or missing{share}"));
                }
            }
        }
    }
}

fn place(results: &Results, point: usize) -> String {
    if results.swept.is_empty() { String::new() } else { format!(" at {}", results.describe(point, None)) }
}

/// `first` is the same variable at the first grid point.
fn course(
    series: &Series,
    first: Option<&Series>,
    has_replicates: bool,
    reaches: &mut Reaches,
) -> BTreeMap<u64, Estimate> {
    let mut samples = BTreeMap::new();
    for (key @ &(iteration, _), &figures) in series {
        let (_, [means, differences, ends @ ..]) =
            samples.entry(iteration).or_insert((figures, [Sample::default(); 4]));
        means.add(mean(figures));
        let (Figures::Summary { spread, .. } | Figures::Across { spread, .. }) = figures;
        ends.iter_mut().zip(spread.into_iter().flatten()).for_each(|(sample, end)| sample.add(end));
        if let Some(&paired) = first.and_then(|first| first.get(key)) {
            differences.add(mean(figures) - mean(paired));
        }
    }
    let estimates = samples.into_iter().map(|(iteration, (figures, [means, differences, least, greatest]))| {
        let [over_replicates, paired] = [means, differences]
            .map(|sample| reaches.interval(&sample))
            .map(|[value, low, high]| Interval { value, low, high });
        let (mean, difference) = match figures {
            Figures::Across { mean, difference, .. } => (mean, difference),
            Figures::Summary { .. } if has_replicates => (over_replicates, paired),
            Figures::Summary { count, mean, sd, .. } => {
                // One run has only the spread among its objects to go by.
                let half = reaches.of(count) * sd / (count as f64).sqrt();
                (Interval { value: mean, low: mean - half, high: mean + half }, paired)
            }
        };
        (
            iteration,
            Estimate {
                mean,
                difference: Some(difference),
                spread: (least.count > 0).then(|| [least.mean(), greatest.mean()]),
            },
        )
    });
    estimates.collect()
}
