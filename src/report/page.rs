//! The page: what was run, the charts, and the table of final values.

use super::figures;
use super::html::{document, left_out, section, warnings};
use super::results::{Interval, Results, Variable};
use super::text::{Precision, escape, with_digits};
use crate::error::Error;

const MOST_CARDS: usize = 8;
const MOST_TABLE_ROWS: usize = 5_000;

/// `evaluation` is the section on cost-effectiveness, or nothing.
pub fn render(name: &str, results: &Results, evaluation: &str) -> Result<String, Error> {
    let is_swept = results.points.len() > 1;
    let outcomes =
        if is_swept { section("Outcome against each parameter", &figures::outcomes(results))? } else { String::new() };
    let has_course = results.variables.iter().flat_map(|it| it.estimates.values()).any(|course| course.len() > 1);
    let groups = section("Final values by group", &figures::by_group(results))?;
    let courses = if has_course || !is_swept && groups.is_empty() {
        section("Over the iterations", &figures::courses(results))?
    } else {
        String::new()
    };
    let main =
        [&warnings(&results.warnings), evaluation, &highlights(results), &outcomes, &groups, &courses, &table(results)]
            .concat();
    Ok(document(name, &scope(results), &main, &(method(results).to_string() + &spreads(results)), None))
}

fn scope(results: &Results) -> String {
    let count = |count: u64, noun: &str| {
        format!("{} {noun}{}", with_digits(count as f64, 1), if count == 1 { "" } else { "s" })
    };
    let iterations =
        results.variables.iter().flat_map(Variable::finals).map(|(_, iteration, _)| iteration).max().unwrap_or(0);
    let mut parts = vec![count(iterations, "iteration"), count(results.replications, "replicate")];
    if !results.swept.is_empty() {
        parts.push(format!(
            "{} of {}",
            count(results.points.len() as u64, "setting"),
            escape(&results.swept.join(" and "))
        ));
    }
    parts.join(" · ")
}

fn precision(variable: &Variable) -> Precision {
    Precision::among(variable.finals().map(|(.., estimate)| estimate.mean.value))
}

fn method(results: &Results) -> &'static str {
    match results.replications {
        1 => {
            "Bands are 95% intervals for a mean over the objects of one run, and hold only if the objects do not affect \
              each other. Run with --replications for intervals that always hold."
        }
        _ => {
            "Bands and ranges are 95% intervals for the mean over the replicates. Every setting ran on the same streams \
              of random numbers, so a paired difference is usually known more closely than either of its two values."
        }
    }
}

fn spreads(results: &Results) -> String {
    let Some([least, greatest]) = results.quantiles else {
        return if results.is_across {
            " They are the file's <code>low</code> and <code>high</code>, which bound the mean, where quantiles would bound the replicates.".into()
        } else {
            String::new()
        };
    };
    let whose = match (results.is_across, results.replications) {
        (true, _) => {
            "of the replicates' means: <code>low</code> and <code>high</code> bound the mean, where quantiles bound the replicates"
        }
        (false, 1) => "of the objects: the darker bands bound the mean, where quantiles bound the objects",
        (false, _) => {
            "of the objects, averaged over the replicates: the darker bands bound the mean, where quantiles bound the objects"
        }
    };
    format!(" The paler bands run from the {least} to the {greatest} quantile {whose}.")
}

/// Each variable's final value, at the grid point where it is highest.
fn highlights(results: &Results) -> String {
    let cards = results.variables.iter().take(MOST_CARDS).filter_map(|variable| {
        let finals = variable.finals().filter(|(.., estimate)| !estimate.mean.value.is_nan());
        let (point, _, best) =
            finals.reduce(|best, next| if next.2.mean.value > best.2.mean.value { next } else { best })?;
        let place = if results.points.len() > 1 {
            format!("highest at {}", escape(&results.describe(point, None)))
        } else {
            "at the end".into()
        };
        let (title, precision) = (escape(&variable.title()), precision(variable));
        let (value, range) = (precision.value(best.mean), precision.range(best.mean));
        Some(format!("<li><h3>{title}</h3><strong>{value}</strong><p>{place}</p><p>{range}</p></li>\n"))
    });
    format!(
        "<ul class=\"cards\">\n{}</ul>\n{}",
        cards.collect::<String>(),
        left_out(MOST_CARDS, results.variables.len(), "variables")
    )
}

fn table(results: &Results) -> String {
    let is_swept = results.points.len() > 1;
    let mut html: String = results.swept.iter().map(|name| format!("<th>{}</th>", escape(name))).collect();
    html = format!("<table>\n<thead><tr><th>Variable</th>{html}<th>Final value</th><th>95% interval</th>");
    html.extend(results.quantiles.map(|[least, greatest]| format!("<th>Quantiles {least} to {greatest}</th>")));
    html += if is_swept { "<th>Paired difference</th><th>95% interval</th></tr></thead>\n" } else { "</tr></thead>\n" };
    let rows: Vec<_> = results
        .variables
        .iter()
        .flat_map(|variable| {
            let precision = precision(variable);
            variable.finals().map(move |row| (variable, precision, row))
        })
        .collect();
    for &(variable, precision, (point, _, estimate)) in rows.iter().take(MOST_TABLE_ROWS) {
        let values: String = results.points[point].iter().map(|value| format!("<td>{}</td>", escape(value))).collect();
        let (class, name) = if point == 0 { (" class=\"first\"", "") } else { ("", " class=\"again\"") };
        let mean = estimate.mean;
        html += &format!(
            "<tr{class}><th{name}>{}</th>{values}<td>{}</td><td>{}</td>",
            escape(&variable.title()),
            precision.value(mean),
            precision.range(mean)
        );
        html.extend(
            estimate.spread.map(|[low, high]| format!("<td>{}</td>", precision.range(Interval { low, high, ..mean }))),
        );
        html += &match estimate.difference {
            _ if !is_swept => String::new(),
            Some(difference) if point > 0 => {
                let difference = precision.without_noise(difference);
                let class = if difference.low > 0.0 || difference.high < 0.0 { " class=\"clear\"" } else { "" };
                let sign = if difference.value > 0.0 { "+" } else { "" };
                format!("<td{class}>{sign}{}</td><td>{}</td>", precision.value(difference), precision.range(difference))
            }
            _ => format!(
                "<td class=\"again\">{}</td><td></td>",
                if point == 0 && estimate.difference.is_some() { "baseline" } else { "" }
            ),
        };
        html += "</tr>\n";
    }
    let key = if is_swept {
        "<p>Differences are from the first setting. One in bold has an interval that excludes zero.</p>\n"
    } else {
        ""
    };
    format!(
        "<h2>Final values</h2>\n{key}{}<div class=\"scroll\">{html}</table></div>\n",
        left_out(MOST_TABLE_ROWS, rows.len(), "rows")
    )
}
