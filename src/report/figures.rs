//! Which charts a report has, and what goes into each.

use super::chart::{Chart, Line, PALETTE, Point, Style};
use super::results::{Estimate, LABEL, Results, Variable, title};
use std::collections::HashMap;

/// More points than a chart has room for are thinned.
pub const MOST_POINTS: usize = 800;
/// Where each grid point needs a chart of its own.
const MOST_POINT_CHARTS: usize = 4;

/// At most `most` items, evenly spread, with the first and the last.
pub fn spread<T: Clone>(items: Vec<T>, most: usize) -> Vec<T> {
    if items.len() <= most {
        items
    } else {
        (0..most).map(|index| items[index * (items.len() - 1) / (most - 1)].clone()).collect()
    }
}

pub fn shown_of(shown: usize, all: usize, what: &str) -> String {
    if shown < all { format!("{shown} of {all} {what} are shown") } else { String::new() }
}

fn joined(parts: &[&str], between: &str) -> String {
    parts.iter().copied().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(between)
}

/// Each variable with all its groups, in the order of the file.
fn families(results: &Results) -> Vec<Vec<&Variable>> {
    let (mut families, mut positions) = (Vec::<Vec<_>>::new(), HashMap::new());
    for variable in &results.variables {
        let position = *positions.entry((&variable.owner, &variable.name)).or_insert(families.len());
        families.resize(families.len().max(position + 1), Vec::new());
        families[position].push(variable);
    }
    for family in &mut families {
        // A group that was empty at first has turned up late.
        family.sort_by_cached_key(|variable| {
            Vec::from_iter(variable.group.iter().map(|(_, value)| value.parse::<i64>().ok()))
        });
    }
    families
}

/// Each final value against each swept parameter, with a line for each setting of the others and each group.
pub fn outcomes(results: &Results) -> Vec<Chart> {
    let outcome = |family: &[&Variable], swept: usize| {
        let finals = family.iter().flat_map(|variable| {
            variable.finals().map(|(point, _, estimate)| {
                let line = joined(&[&results.describe(point, Some(swept)), &variable.describe_group(None)], ", ");
                (results.points[point][swept].as_str(), line, estimate)
            })
        });
        against(family[0], &results.swept[swept], finals.collect(), "settings of the other parameters")
    };
    families(results)
        .iter()
        .flat_map(|family| (0..results.swept.len()).map(move |swept| outcome(family, swept)))
        .collect()
}

/// Each final value against the first name after `--by`, with a line for the rest of the group and each grid point.
pub fn by_group(results: &Results) -> Vec<Chart> {
    let chart = |family: Vec<&Variable>| {
        // A number such as age makes a better axis than a category does.
        let axis = family[0].group.iter().position(|(_, value)| value.parse::<i64>().is_ok()).unwrap_or(0);
        let (name, _) = family[0].group.get(axis)?;
        let end = family.iter().flat_map(|variable| variable.finals()).map(|(_, iteration, _)| iteration).max()?;
        let finals = family.iter().filter(|variable| axis < variable.group.len()).flat_map(|variable| {
            variable.finals().filter(|&(_, iteration, _)| iteration == end).map(|(point, _, estimate)| {
                (
                    variable.group[axis].1.as_str(),
                    joined(&[&variable.describe_group(Some(axis)), &results.describe(point, None)], ", "),
                    estimate,
                )
            })
        });
        Some(against(family[0], name, finals.collect(), "lines"))
    };
    families(results).into_iter().filter_map(chart).collect()
}

/// Each entry is a value along the axis, the label of its line, and an estimate.
fn against(variable: &Variable, axis: &str, entries: Vec<(&str, String, Estimate)>, what: &str) -> Chart {
    let is_numeric = axis != LABEL && entries.iter().all(|(value, ..)| value.parse().is_ok_and(f64::is_finite));
    let (mut categories, mut numbers) = (Vec::new(), HashMap::new());
    let (mut lines, mut positions) = (Vec::<Line>::new(), HashMap::new());
    for (value, label, estimate) in entries {
        let x = value.parse().ok().filter(|_| is_numeric).unwrap_or_else(|| {
            *numbers.entry(value).or_insert_with(|| {
                categories.push(value.to_string());
                (categories.len() - 1) as f64
            })
        });
        let position = *positions.entry(label).or_insert_with_key(|label| {
            lines.push(Line {
                label: label.clone(),
                style: if axis == LABEL { Style::Apart } else { Style::Joined },
                points: Vec::new(),
            });
            lines.len() - 1
        });
        lines[position].points.push(Point::of(x, estimate));
    }
    // A sample of points, unlike a grid, has no two that differ in one parameter alone.
    if lines.len() > PALETTE.len() && lines.iter().all(|line| line.points.len() == 1) {
        lines = vec![Line {
            points: lines.iter().map(|line| line.points[0]).collect(),
            style: Style::Apart,
            label: String::new(),
        }];
    }
    for line in &mut lines {
        line.points.sort_by(|a, b| a.x.total_cmp(&b.x));
        line.points = spread(std::mem::take(&mut line.points), MOST_POINTS);
    }
    let (all, lines) = (lines.len(), spread(lines, PALETTE.len()));
    let (title, note) =
        (format!("{} by {axis}", title(&variable.owner, &variable.name)), shown_of(lines.len(), all, what));
    Chart { title, note, x_label: axis.into(), categories, lines, ..Chart::default() }
}

fn course(variable: &Variable, point: usize, label: &str) -> Line {
    let estimates = variable.estimates.get(&point).into_iter().flatten();
    let points = spread(estimates.map(|(&iteration, &it)| Point::of(iteration as f64, it)).collect(), MOST_POINTS);
    Line { label: label.into(), points, style: Style::Joined }
}

/// Each variable over the iterations, with a line for each grid point. Its groups, or an enum's shares, go together instead.
pub fn courses(results: &Results) -> Vec<Chart> {
    let chart = |title, note, lines| Chart { title, note, x_label: "iteration".into(), lines, ..Chart::default() };
    let points = |most| spread((0..results.points.len()).collect(), most);
    let note = |point, more: &str| {
        joined(
            &[&results.describe(point, None), &shown_of(MOST_POINT_CHARTS, results.points.len(), "grid points"), more],
            "; ",
        )
    };
    let enum_of = |family: &[&Variable]| {
        family[0]
            .name
            .split_once('=')
            .filter(|_| family[0].group.is_empty())
            .map(|(name, _)| title(&family[0].owner, name))
    };
    let mut charts = Vec::new();
    for kin in families(results).chunk_by(|a, b| enum_of(a).is_some() && enum_of(a) == enum_of(b)) {
        let (family, first) = (&kin[0], kin[0][0]);
        if let Some(name) = enum_of(family) {
            for point in points(MOST_POINT_CHARTS) {
                let shares = kin
                    .iter()
                    .map(|share| course(share[0], point, share[0].name.split_once('=').map_or("", |(_, value)| value)));
                charts.push(chart(format!("{name}: share of each value"), note(point, ""), shares.collect()));
            }
        } else if !first.group.is_empty() {
            for point in points(MOST_POINT_CHARTS) {
                let lines = spread(family.clone(), PALETTE.len())
                    .into_iter()
                    .map(|group| course(group, point, &group.describe_group(None)));
                let note = note(point, &shown_of(PALETTE.len(), family.len(), "groups"));
                charts.push(chart(title(&first.owner, &first.name), note, lines.collect()));
            }
        } else {
            let lines: Vec<_> = points(PALETTE.len())
                .into_iter()
                .map(|point| course(first, point, &results.describe(point, None)))
                .collect();
            charts.push(chart(first.title(), shown_of(lines.len(), results.points.len(), "grid points"), lines));
        }
    }
    charts
}
