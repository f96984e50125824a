//! The page: what was run, the charts, and the table of final values.

use super::chart::{Chart, PALETTE};
use super::figures;
use super::results::{Results, Variable};
use super::text::{Precision, escape, with_digits};
use crate::error::Error;

const STYLE: &str = include_str!("page.css");
const MOST_CARDS: usize = 8;
const MOST_CHARTS: usize = 200;
const MOST_TABLE_ROWS: usize = 5_000;

pub fn render(name: &str, results: &Results) -> Result<String, Error> {
    let name = escape(name);
    let is_swept = results.points.len() > 1;
    let outcomes =
        if is_swept { section("Outcome against each parameter", &figures::outcomes(results))? } else { String::new() };
    let has_course = results.variables.iter().flat_map(|it| it.estimates.values()).any(|course| course.len() > 1);
    let courses = if has_course || !is_swept {
        section("Over the iterations", &figures::courses(results))?
    } else {
        String::new()
    };
    Ok(format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">\n\
         <link rel=\"icon\" href=\"data:,\">\n<title>{name}</title>\n<style>\n{STYLE}</style>\n\
         <header><p>Simulation report</p><h1>{name}</h1><p>{}</p></header>\n<main>\n{}{}{outcomes}{courses}{}</main>\n\
         <footer>{} Made by simc {}.</footer>\n</html>\n",
        scope(results),
        warnings(results),
        highlights(results),
        table(results),
        method(results),
        env!("CARGO_PKG_VERSION"),
    ))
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

fn warnings(results: &Results) -> String {
    results.warnings.iter().map(|warning| format!("<p class=\"warning\">Warning: {}.</p>\n", escape(warning))).collect()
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

fn left_out(shown: usize, all: usize, what: &str) -> String {
    if all > shown { format!("<p>The first {shown} of {all} {what} are shown.</p>\n") } else { String::new() }
}

fn section(heading: &str, charts: &[Chart]) -> Result<String, Error> {
    let mut html =
        format!("<h2>{heading}</h2>\n{}<div class=\"charts\">\n", left_out(MOST_CHARTS, charts.len(), "charts"));
    for chart in charts.iter().take(MOST_CHARTS) {
        let svg = chart.svg().map_err(|error| Error::Bug(format!("in a chart: {error}")))?;
        let keys = chart.lines.iter().zip(PALETTE.into_iter().cycle()).filter(|(line, _)| !line.label.is_empty());
        let legend: String = keys
            .map(|(line, it)| {
                format!("<li><i style=\"background:rgb({},{},{})\"></i>{}</li>", it.0, it.1, it.2, escape(&line.label))
            })
            .collect();
        let (title, note) = (escape(&chart.title), escape(&chart.note));
        html += &format!(
            "<figure><figcaption><h3>{title}</h3><p>{note}</p></figcaption>\n{svg}<ul class=\"legend\">{legend}</ul></figure>\n"
        );
    }
    Ok(html + "</div>\n")
}

fn table(results: &Results) -> String {
    let is_swept = results.points.len() > 1;
    let mut html: String = results.swept.iter().map(|name| format!("<th>{}</th>", escape(name))).collect();
    html = format!("<table>\n<thead><tr><th>Variable</th>{html}<th>Final value</th><th>95% interval</th>");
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
