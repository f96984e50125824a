//! The parts that every page is made of.

use super::chart::{Chart, PALETTE};
use super::text::escape;
use crate::error::Error;

const STYLE: &str = include_str!("page.css");
const MOST_CHARTS: usize = 200;

/// All but the name are HTML. Without a script, the page forbids any.
pub fn document(name: &str, scope: &str, main: &str, method: &str, script: Option<&str>) -> String {
    let (name, allowed) = (escape(name), if script.is_some() { "; script-src 'unsafe-inline'" } else { "" });
    let script = script.map_or(String::new(), |script| format!("<script>\n{script}</script>\n"));
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:{allowed}\">\n\
         <link rel=\"icon\" href=\"data:,\">\n<title>{name}</title>\n<style>\n{STYLE}</style>\n\
         <header><p>Simulation report</p><h1>{name}</h1><p>{scope}</p></header>\n<main>\n{main}</main>\n\
         <footer>{method} Made by simc {}.</footer>\n{script}</html>\n",
        env!("CARGO_PKG_VERSION"),
    )
}

pub fn warnings(warnings: &[String]) -> String {
    warnings.iter().map(|warning| format!("<p class=\"warning\">Warning: {}.</p>\n", escape(warning))).collect()
}

pub fn left_out(shown: usize, all: usize, what: &str) -> String {
    if all > shown { format!("<p>The first {shown} of {all} {what} are shown.</p>\n") } else { String::new() }
}

/// Nothing, if there are no charts.
pub fn section(heading: &str, charts: &[Chart]) -> Result<String, Error> {
    Ok(if charts.is_empty() { String::new() } else { format!("<h2>{heading}</h2>\n{}", figures(charts)?) })
}

pub fn figures(charts: &[Chart]) -> Result<String, Error> {
    let mut html = format!("{}<div class=\"charts\">\n", left_out(MOST_CHARTS, charts.len(), "charts"));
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
