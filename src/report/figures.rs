//! Which charts a report has, and what goes into each.

use super::chart::{Chart, Line, PALETTE};
use super::results::{Results, Variable, title};

/// More points than a chart has room for are thinned.
const MOST_POINTS: usize = 800;
const MOST_SHARE_CHARTS: usize = 4;

/// At most `most` items, evenly spread, with the first and the last.
fn spread<T: Clone>(items: Vec<T>, most: usize) -> Vec<T> {
    if items.len() <= most {
        items
    } else {
        (0..most).map(|index| items[index * (items.len() - 1) / (most - 1)].clone()).collect()
    }
}

fn shown_of(shown: usize, all: usize, what: &str) -> String {
    if shown < all { format!("{shown} of {all} {what} are shown") } else { String::new() }
}

/// Each variable's final value against each swept parameter, with a line for each setting of the others.
pub fn outcomes(results: &Results) -> Vec<Chart> {
    let charts = results
        .variables
        .iter()
        .flat_map(|variable| (0..results.swept.len()).map(move |swept| outcome(results, variable, swept)));
    charts.collect()
}

fn outcome(results: &Results, variable: &Variable, swept: usize) -> Chart {
    let mut categories: Vec<String> = Vec::new();
    let is_numeric = results.points.iter().all(|values| values[swept].parse().is_ok_and(f64::is_finite));
    let (mut lines, mut positions) = (Vec::<Line>::new(), std::collections::HashMap::new());
    for (point, _, estimate) in variable.finals() {
        let value = &results.points[point][swept];
        let x = value.parse().ok().filter(|_| is_numeric).unwrap_or_else(|| {
            categories.extend((!categories.contains(value)).then(|| value.clone()));
            categories.iter().position(|known| known == value).unwrap_or(0) as f64
        });
        let position = *positions.entry(results.describe(point, Some(swept))).or_insert_with_key(|label| {
            lines.push(Line { label: label.clone(), points: Vec::new() });
            lines.len() - 1
        });
        lines[position].points.push((x, estimate.mean));
    }
    for line in &mut lines {
        line.points.sort_by(|a, b| a.0.total_cmp(&b.0));
        line.points = spread(std::mem::take(&mut line.points), MOST_POINTS);
    }
    let (all, lines) = (lines.len(), spread(lines, PALETTE.len()));
    let x_label = results.swept[swept].clone();
    let note = shown_of(lines.len(), all, "settings of the other parameters");
    Chart { title: format!("{} by {x_label}", variable.title()), note, x_label, categories, lines }
}

fn course(variable: &Variable, point: usize, label: &str) -> Line {
    let estimates = variable.estimates.get(&point).into_iter().flatten();
    Line {
        label: label.into(),
        points: spread(estimates.map(|(&iteration, it)| (iteration as f64, it.mean)).collect(), MOST_POINTS),
    }
}

/// Each variable over the iterations, with a line for each grid point. An enum's shares go together instead.
pub fn courses(results: &Results) -> Vec<Chart> {
    let chart = |title, note, lines| Chart { title, note, x_label: "iteration".into(), categories: Vec::new(), lines };
    let points = |most| spread((0..results.points.len()).collect(), most);
    let enum_of = |variable: &Variable| variable.name.split_once('=').map(|(name, _)| title(&variable.owner, name));
    let mut charts = Vec::new();
    for group in results.variables.chunk_by(|a, b| enum_of(a).is_some() && enum_of(a) == enum_of(b)) {
        if let Some(name) = enum_of(&group[0]) {
            for point in points(MOST_SHARE_CHARTS) {
                let shares = group
                    .iter()
                    .map(|share| course(share, point, share.name.split_once('=').map_or("", |(_, value)| value)));
                let shown = shown_of(MOST_SHARE_CHARTS, results.points.len(), "grid points");
                let note = results.describe(point, None) + if shown.is_empty() { "" } else { "; " } + &shown;
                charts.push(chart(format!("{name}: share of each value"), note, shares.collect()));
            }
        } else {
            let lines: Vec<_> = points(PALETTE.len())
                .into_iter()
                .map(|point| course(&group[0], point, &results.describe(point, None)))
                .collect();
            charts.push(chart(group[0].title(), shown_of(lines.len(), results.points.len(), "grid points"), lines));
        }
    }
    charts
}
