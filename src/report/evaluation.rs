//! `--cost` and `--effect`: the section that compares the grid points as health economists do.

use super::chart::{Chart, Line, PALETTE, Point, Style};
use super::economics::{Decision, Outcome, Standing, decide, rank};
use super::figures::{MOST_POINTS, shown_of, spread};
use super::html::{figures, left_out};
use super::results::{Results, Variable, title};
use super::text::{escape, tick, with_digits};
use crate::error::Error;

/// Along the axis of willingness to pay, and in its table.
const CURVE_STEPS: usize = 200;
const TABLE_STEPS: usize = 10;
const MOST_ROWS: usize = 1_000;
const DIGITS: usize = 5;
const WILLINGNESS: &str = "willingness to pay for a unit of effect";

struct Evaluation {
    names: Vec<String>,
    /// For each grid point, its outcome in each replicate that all have.
    samples: Vec<Vec<Outcome>>,
    means: Vec<Outcome>,
    ranking: Vec<(usize, Standing)>,
    cost: String,
    effect: String,
}

fn find<'a>(results: &'a Results, option: &str, name: &str) -> Result<&'a Variable, Error> {
    let is_named = |it: &&Variable| it.name == name || format!("{}.{}", it.owner, it.name) == name;
    let titles = |all: &mut dyn Iterator<Item = &Variable>| {
        simc_table::abridge(&Vec::from_iter(all.map(|it| format!("{}.{}", it.owner, it.name))).join(", "))
    };
    let named: Vec<_> = results.variables.iter().filter(is_named).collect();
    let problem = match named[..] {
        [] => format!("the results have no such variable; they have: {}", titles(&mut results.variables.iter())),
        _ if named.iter().any(|it| !it.group.is_empty()) => {
            "it is split into groups; run the study without `--by`".into()
        }
        [only] => return Ok(only),
        _ => format!("several types have it; name one of: {}", titles(&mut named.iter().copied())),
    };
    Err(Error::usage(format!("`{option} {name}`: {problem}")))
}

pub fn section(results: &mut Results, cost: &str, effect: &str) -> Result<String, Error> {
    let evaluation = Evaluation::new(results, find(results, "--cost", cost)?, find(results, "--effect", effect)?)?;
    let (mut html, mut charts) =
        (format!("<h2>Cost-effectiveness</h2>\n{}", evaluation.table()), vec![evaluation.plane()]);
    if evaluation.samples[0].len() < 2 {
        let warning = "acceptability and the value of information need each replicate's summary: run with `--summary` and `--replications`, without `--across`";
        results.warnings.push(warning.into());
        return Ok(html + &figures(&charts)?);
    }
    let most = evaluation.most_willingness();
    let at = |step: usize| most * step as f64 / CURVE_STEPS as f64;
    let decisions: Vec<_> = (0..=CURVE_STEPS).map(|step| (at(step), decide(&evaluation.samples, at(step)))).collect();
    let shown = evaluation.most_acceptable(&decisions);
    charts.extend(evaluation.curves(&decisions, &shown));
    html += &figures(&charts)?;
    Ok(html + &evaluation.thresholds(&decisions, &shown))
}

impl Evaluation {
    fn new(results: &Results, cost: &Variable, effect: &Variable) -> Result<Self, Error> {
        let points = 0..results.points.len();
        if points.len() < 2 {
            return Err(Error::usage(
                "`--cost` and `--effect` compare a study's grid points, and these results have one; run with `--points` or `--sweep`",
            ));
        }
        let outcome = |point, replicate| {
            let [cost, effect] =
                [cost, effect].map(|it| it.outcomes.get(&point)?.get(&replicate).copied().filter(|it| it.is_finite()));
            Some(Outcome { cost: cost?, effect: effect? })
        };
        let mut replicates: Vec<_> =
            cost.outcomes.values().next().into_iter().flat_map(|it| it.keys().copied()).collect();
        replicates.retain(|&replicate| points.clone().all(|point| outcome(point, replicate).is_some()));
        if replicates.is_empty() {
            return Err(Error::usage("no replicate has a finite cost and effect at every grid point"));
        }
        let samples: Vec<Vec<_>> =
            points.clone().map(|point| replicates.iter().filter_map(|&it| outcome(point, it)).collect()).collect();
        let means: Vec<_> = samples.iter().map(|sample| Outcome::mean(sample)).collect();
        let [cost, effect] = [cost, effect].map(|it| title(&it.owner, &it.name));
        Ok(Evaluation {
            names: points.map(|point| results.describe(point, None)).collect(),
            ranking: rank(&means),
            samples,
            means,
            cost,
            effect,
        })
    }

    fn frontier(&self) -> impl Iterator<Item = (usize, Option<usize>)> {
        self.ranking.iter().filter_map(|&(point, standing)| {
            if let Standing::Efficient(before) = standing { Some((point, before)) } else { None }
        })
    }

    fn table(&self) -> String {
        let (cost, effect) = (escape(&self.cost), escape(&self.effect));
        let mut html = format!(
            "<table id=\"ratios\">\n<thead><tr><th>Strategy</th><th>{cost}</th><th>{effect}</th><th>Incremental cost</th>\
             <th>Incremental effect</th><th>ICER</th><th>Standing</th></tr></thead>\n"
        );
        for &(point, standing) in self.ranking.iter().take(MOST_ROWS) {
            let (own, name) = (self.means[point], |other: usize| escape(&self.names[other]));
            let (increments, words) = match standing {
                Standing::Efficient(Some(before)) => {
                    let more = own.less(self.means[before]);
                    (
                        [more.cost, more.effect, own.ratio_to(self.means[before])].map(|it| with_digits(it, DIGITS)),
                        "on the frontier".into(),
                    )
                }
                Standing::Efficient(None) => (Default::default(), "cheapest".into()),
                Standing::Dominated(other) => (Default::default(), format!("dominated by {}", name(other))),
                Standing::ExtendedlyDominated => (Default::default(), "extendedly dominated".into()),
                Standing::SameAs(other) => (Default::default(), format!("the same as {}", name(other))),
            };
            let cells =
                [own.cost, own.effect].map(|it| with_digits(it, DIGITS)).into_iter().chain(increments).chain([words]);
            let class = if matches!(standing, Standing::Efficient(_)) { "" } else { " class=\"again\"" };
            html += &format!(
                "<tr{class}><th>{}</th>{}</tr>\n",
                name(point),
                String::from_iter(cells.map(|cell| format!("<td>{cell}</td>")))
            );
        }
        format!(
            "<p>Means of the final values. Each incremental cost-effectiveness ratio (ICER) is against the strategy before it on the \
             frontier.</p>\n{}<div class=\"scroll\">{html}</table></div>\n",
            left_out(MOST_ROWS, self.ranking.len(), "strategies")
        )
    }

    fn plane(&self) -> Chart {
        let place = |more: Outcome| Point::exact(more.effect, more.cost);
        let cloud = |point: usize| {
            let points = self.samples[point].iter().zip(&self.samples[0]).map(|(own, &first)| place(own.less(first)));
            let points = spread(points.collect(), if point == 0 { 2 } else { MOST_POINTS });
            Line {
                label: self.names[point].clone(),
                style: if self.samples[0].len() > 1 { Style::Cloud } else { Style::Apart },
                points,
            }
        };
        let mut lines: Vec<_> =
            spread((0..self.names.len()).collect(), PALETTE.len() - 1).into_iter().map(cloud).collect();
        let shown = shown_of(lines.len(), self.names.len(), "strategies");
        // The frontier has the last colour, which is grey.
        lines.resize(PALETTE.len() - 1, Line::default());
        let points = self.frontier().map(|(point, _)| place(self.means[point].less(self.means[0]))).collect();
        lines.push(Line { label: "frontier of the means".into(), points, style: Style::Joined });
        Chart {
            title: "Cost-effectiveness plane".into(),
            note: format!("Each dot is one replicate's difference from {}. {shown}", self.names[0]),
            x_label: format!("incremental {}", self.effect),
            y_label: format!("incremental {}", self.cost),
            lines,
            ..Chart::default()
        }
    }

    /// A round number well beyond every ratio on the frontier, or else beyond the usual size of a ratio.
    fn most_willingness(&self) -> f64 {
        let ratios =
            self.frontier().filter_map(|(point, before)| Some(self.means[point].ratio_to(self.means[before?])));
        let range = |part: fn(&Outcome) -> f64| {
            let values = || self.samples.iter().flatten().map(part);
            values().fold(f64::NEG_INFINITY, f64::max) - values().fold(f64::INFINITY, f64::min)
        };
        let ratio = ratios.reduce(f64::max).unwrap_or_else(|| range(|it| it.cost) / range(|it| it.effect));
        let wanted = Some(1.5 * ratio).filter(|it| it.is_normal()).unwrap_or(1.0);
        let unit = 10f64.powf(wanted.log10().floor());
        [2.0, 5.0].into_iter().map(|step| step * unit).find(|&round| round >= wanted).unwrap_or(10.0 * unit)
    }

    /// As many strategies as there are colours, in the grid's order.
    fn most_acceptable(&self, decisions: &[(f64, Decision)]) -> Vec<usize> {
        let peaks: Vec<_> = (0..self.names.len())
            .map(|point| decisions.iter().map(|(_, it)| it.acceptability[point]).fold(0.0, f64::max))
            .collect();
        let mut points: Vec<_> = (0..peaks.len()).collect();
        points.sort_by(|&a, &b| peaks[b].total_cmp(&peaks[a]));
        points.truncate(PALETTE.len());
        points.sort();
        points
    }

    fn curves(&self, decisions: &[(f64, Decision)], shown: &[usize]) -> [Chart; 2] {
        let line = |label: &str, value: &dyn Fn(&Decision) -> f64| Line {
            label: label.into(),
            points: decisions
                .iter()
                .map(|(willingness, decision)| Point::exact(*willingness, value(decision)))
                .collect(),
            style: Style::Joined,
        };
        let chart = |title: &str, note, lines| Chart {
            title: title.into(),
            note,
            x_label: WILLINGNESS.into(),
            lines,
            ..Chart::default()
        };
        let curves = shown.iter().map(|&point| line(&self.names[point], &|it| it.acceptability[point])).collect();
        let note = format!(
            "The share of replicates in which each has the greatest net benefit. {}",
            shown_of(shown.len(), self.names.len(), "strategies")
        );
        let value = format!("In units of {}: the mean gain from choosing anew in each replicate.", self.cost);
        [
            chart("Acceptability curves", note, curves),
            chart("Expected value of perfect information", value, vec![line("", &|it| it.information)]),
        ]
    }

    fn thresholds(&self, decisions: &[(f64, Decision)], shown: &[usize]) -> String {
        let names: String = shown.iter().map(|&point| format!("<th>P({})</th>", escape(&self.names[point]))).collect();
        let mut html = format!(
            "<table id=\"thresholds\">\n<thead><tr><th>Willingness to pay</th><th>Best on average</th>{names}<th>EVPI</th></tr></thead>\n"
        );
        for (willingness, Decision { acceptability, best, information }) in
            decisions.iter().step_by(CURVE_STEPS / TABLE_STEPS)
        {
            let shares: String = shown.iter().map(|&point| format!("<td>{:.3}</td>", acceptability[point])).collect();
            let (best, information) = (escape(&self.names[*best]), with_digits(*information, 4));
            html += &format!("<tr><th>{}</th><td>{best}</td>{shares}<td>{information}</td></tr>\n", tick(*willingness));
        }
        format!("<div class=\"scroll\">{html}</table></div>\n")
    }
}
