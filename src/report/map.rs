//! The page for objects that watch `x` and `y`: their places, with a slider through the iterations.

use super::chart::PALETTE;
use super::columns::{is_per_object, position};
use super::figures::{shown_of, spread};
use super::html::{document, warnings};
use super::numbers::DecimalMark;
use super::sheet::Sheet;
use super::text::escape;
use crate::error::Error;
use serde_json::{Value, json};
use simc_runtime::warn;
use simc_table::Row;
use std::collections::{BTreeMap, HashMap};

const SCRIPT: &str = include_str!("map.js");
/// These keep the page to some megabytes.
const MOST_NUMBERS: usize = 3_000_000;
const MOST_OBJECTS: usize = 50_000;
const MOST_FRAMES: usize = 200;
const MOST_VARIABLES: usize = 12;

pub fn is_header(row: &[&str]) -> bool {
    is_per_object(row) && ["iteration", "x", "y"].iter().all(|name| position(row, name).is_some())
}

struct Reader<'a> {
    sheet: &'a Sheet<'a>,
    mark: DecimalMark,
    /// The positions of `iteration`, `id`, `x` and `y`.
    fixed: [usize; 4],
    /// The cells before the iteration, in the first row.
    run: Vec<&'a str>,
}

/// A column that the objects can be coloured by.
struct Colouring<'a> {
    position: usize,
    /// Each with its number, if its cells are no numbers.
    names: Option<HashMap<&'a str, usize>>,
}

impl<'a> Reader<'a> {
    fn number(&self, row: &Row, position: usize) -> Result<f64, String> {
        let cell = row.cell(position);
        let number = self.mark.read(cell).and_then(|plain| plain.parse().ok());
        number.ok_or_else(|| format!("`{cell}` is not a number that belongs in `{}`", self.sheet.header.cell(position)))
    }

    /// Goes through the first run's objects that have places, each with its iteration. Tells whether there are other runs.
    fn each_object(&self, mut visit: impl FnMut(u64, &Row<'a>) -> Result<(), String>) -> Result<bool, Error> {
        let ([iteration, _, x, y], mut has_others) = (self.fixed, false);
        self.sheet.each_row(|row| {
            let is_shown = row.cells.starts_with(&self.run);
            has_others |= !is_shown;
            if is_shown && !row.cell(x).is_empty() && !row.cell(y).is_empty() {
                visit(self.number(row, iteration)? as u64, row)?;
            }
            Ok(())
        })?;
        Ok(has_others)
    }
}

/// More digits than a screen can show would only fill the page.
fn rounded(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 1e15 {
        json!(value as i64)
    } else {
        json!(format!("{value:.5e}").parse::<f64>().ok())
    }
}

pub fn render(name: &str, sheet: &Sheet) -> Result<String, Error> {
    let (header, sample) = (&sheet.header.cells, sheet.sample());
    let id = position(header, "type").unwrap_or(0) + 1;
    let watched = |name| id + position(&header[id..], name).unwrap_or(0);
    let fixed @ [iteration, _, x, y] = [position(header, "iteration").unwrap_or(0), id, watched("x"), watched("y")];
    let mark = DecimalMark::settle(sample.iter().flat_map(|row| row.iter().skip(id).copied()), sheet.separator);
    // An index that pandas or R has added has no heading, and is no part of the run.
    let has_index = header[0].is_empty();
    let run = sample.first().filter(|_| !has_index).and_then(|row| row.get(..iteration)).unwrap_or_default().to_vec();
    let reader = Reader { sheet, mark, fixed, run };

    let others = (id + 1..header.len()).filter(|at| !fixed.contains(at)).take(MOST_VARIABLES);
    let mut colourings: Vec<_> =
        [id - 1].into_iter().chain(others).map(|position| Colouring { position, names: None }).collect();
    let mut counts = BTreeMap::<u64, usize>::new();
    let has_other_runs = reader.each_object(|iteration, row| {
        *counts.entry(iteration).or_default() += 1;
        for colouring in colourings.iter_mut().filter(|it| it.names.is_none()) {
            let cell = row.cell(colouring.position);
            colouring.names =
                (cell.starts_with(char::is_alphabetic) && cell.parse::<f64>().is_err()).then(HashMap::new);
        }
        Ok(())
    })?;
    let Some(&most) = counts.values().max() else {
        return Err(Error::usage(format!("`{}` has no rows of objects with an `x` and a `y`", sheet.path.display())));
    };
    let stride = most.div_ceil(MOST_OBJECTS) as u64;
    let room = MOST_NUMBERS / (most.min(MOST_OBJECTS) * (2 + colourings.len()));
    let iterations = spread(counts.keys().copied().collect(), room.clamp(2, MOST_FRAMES));

    let mut frames: BTreeMap<_, _> =
        iterations.iter().map(|&it| (it, vec![Vec::new(); 2 + colourings.len()])).collect();
    reader.each_object(|iteration, row| {
        let Some(columns) = frames.get_mut(&iteration) else { return Ok(()) };
        // Mixed, since a model may well tell its objects apart by `id() % 2`.
        if simc_abi::stream::mix(reader.number(row, id)? as u64).is_multiple_of(stride) {
            let places = [reader.number(row, x)?, reader.number(row, y)?].map(rounded);
            let values = colourings.iter_mut().map(|it| it.value(&reader, row));
            columns.iter_mut().zip(places.into_iter().chain(values)).for_each(|(column, value)| column.push(value));
        }
        Ok(())
    })?;

    let mut notes =
        Vec::from_iter(has_other_runs.then(|| "the file has several runs, and the map shows the first".to_string()));
    notes.iter().for_each(|note| warn(note));
    notes.extend((stride > 1).then(|| format!("about one object in {stride} is shown")));
    let data = json!({
        "palette": PALETTE.map(|it| [it.0, it.1, it.2]),
        "names": Vec::from_iter(colourings.iter().map(Colouring::ordered_names)),
        "frames": Vec::from_iter(frames.into_iter().map(|(iteration, columns)| json!({"iteration": iteration, "count": counts[&iteration], "columns": columns}))),
    });
    let options: String =
        colourings.iter().map(|it| format!("<option>{}</option>", escape(header[it.position]))).collect();
    let main = format!(
        "{}<figure class=\"map\"><div class=\"controls\"><button id=\"play\">Play</button>\
         <input id=\"slider\" type=\"range\" aria-label=\"Iteration\" value=\"0\" max=\"{}\"><output id=\"caption\"></output>\
         <label>Colour by <select id=\"colouring\">{options}</select></label></div>\n\
         <canvas id=\"map\"></canvas><p id=\"extent\"></p><ul id=\"legend\" class=\"legend\"></ul></figure>\n\
         <script id=\"data\" type=\"application/json\">{}</script>\n",
        warnings(&notes),
        iterations.len() - 1,
        data.to_string().replace('<', "\\u003c"),
    );
    Ok(document(
        name,
        &shown_of(iterations.len(), counts.len(), "iterations"),
        &main,
        "Each mark is one object.",
        Some(SCRIPT),
    ))
}

impl<'a> Colouring<'a> {
    fn value(&mut self, reader: &Reader, row: &Row<'a>) -> Value {
        match (row.cell(self.position), &mut self.names) {
            ("", _) => Value::Null,
            (name, Some(names)) => {
                let next = names.len();
                json!(*names.entry(name).or_insert(next))
            }
            (_, None) => reader.number(row, self.position).map_or(Value::Null, rounded),
        }
    }

    fn ordered_names(&self) -> Option<Vec<&str>> {
        let mut names: Vec<_> = self.names.as_ref()?.iter().collect();
        names.sort_by_key(|&(_, number)| number);
        Some(names.into_iter().map(|(&name, _)| name).collect())
    }
}
