//! `--parameters` and `--points`: values for parameters, from tables.

use super::settings::{Setting, Target};
use crate::{Failure, tables, warn};
use simc_abi::Interface;
use simc_table::{Listing, Problem, Row, Sheet, Unpack, is_name, split_sheet};
use std::collections::HashMap;
use std::sync::Arc;

const LABEL: &str = "label";

/// A grid point for each row.
pub struct Points {
    /// For each column of the output. The label's has none.
    pub targets: Vec<Option<Arc<Target>>>,
    pub rows: Vec<Point>,
}

pub struct Point {
    /// One for each column.
    pub values: Vec<u64>,
    pub label: String,
}

/// Reads the sheet that is named, or else the only one whose header has `enough` cells that are wanted.
fn read<T>(
    name: &str,
    unpack: Option<Unpack>,
    (enough, is_wanted): (usize, &dyn Fn(&str) -> bool),
    gather: impl FnOnce(&mut Listing, &Sheet, &mut Vec<Problem>) -> Result<T, Problem>,
) -> Result<T, Failure> {
    let (file, sheet) = split_sheet(name);
    let book = tables::open(file, unpack)?;
    let fits = |sheet: &Sheet| {
        Listing::new(sheet, enough, is_wanted)
            .is_ok_and(|it| it.header().cells.iter().filter(|cell| is_wanted(cell)).count() >= enough)
    };
    let sheet = &book.tables[book.choose(sheet, fits).map_err(|reason| tables::unreadable(file, reason))?].sheet;
    let (describe, mut doubts) = (|problem| tables::describe(&sheet.placed(problem), file, sheet), Vec::new());
    let gathered =
        Listing::new(sheet, enough, is_wanted).and_then(|mut listing| gather(&mut listing, sheet, &mut doubts));
    doubts.into_iter().for_each(|doubt| warn(&describe(doubt)));
    gathered.map_err(|problem| Failure::Usage(describe(problem)))
}

/// A name may be spelled as headers are, unless that leaves a doubt.
fn target(cell: &str, interface: &Interface) -> Result<Arc<Target>, String> {
    Target::parse(cell, interface).or_else(|reason| {
        let (name, indices) = cell.split_at(cell.find('[').unwrap_or(cell.len()));
        let mut alike =
            interface.parameters.iter().map(|it| &it.variable.name).filter(|known| is_name(name.trim(), known));
        match (alike.next(), alike.next()) {
            (Some(known), None) => Target::parse(&format!("{known}{indices}"), interface),
            _ => Err(reason),
        }
    })
}

fn value(
    listing: &mut Listing,
    row: &Row,
    at: usize,
    target: &Target,
    interface: &Interface,
) -> Result<(u64, Option<Problem>), Problem> {
    listing.value(row, at, target.ty(interface), &interface.enums).map_err(|error| {
        error.note(format!("`{}` takes {}", target.name, super::settings::wanted(target.ty(interface), interface)))
    })
}

pub fn parameters(file: &str, interface: &Interface, unpack: Option<Unpack>) -> Result<Vec<Setting>, Failure> {
    read(file, unpack, (2, &|cell| is_name(cell, "name") || is_name(cell, "value")), |listing, sheet, doubts| {
        let (names, values) = (listing.require("name")?, listing.require("value")?);
        let (mut settings, mut seen) = (Vec::new(), HashMap::new());
        for row in listing.rows(&[values])? {
            // Such a row holds only a remark.
            if row.cell(names).is_empty() && row.cell(values).is_empty() {
                continue;
            }
            let target =
                target(row.cell(names), interface).map_err(|reason| Problem::in_cell(&row, names, "name", &reason))?;
            if let Some(earlier) = seen.insert(target.clone(), row.range.start) {
                let [first, second] = [earlier, row.range.start].map(|offset| sheet.row_at(offset));
                let message = format!("`{}` is given twice, in {first} and in {second}", target.name);
                return Err(Problem::error(&row.range, message).help("delete one of them"));
            }
            let (bits, doubt) = value(listing, &row, values, &target, interface)?;
            doubts.extend(doubt);
            settings.push(Setting { target, bits });
        }
        Ok(settings)
    })
}

pub fn points(file: &str, interface: &Interface, unpack: Option<Unpack>) -> Result<Points, Failure> {
    let is_wanted = |cell: &str| {
        is_name(cell, LABEL)
            || interface
                .parameters
                .iter()
                .any(|it| is_name(cell.split('[').next().unwrap_or(cell).trim(), &it.variable.name))
    };
    read(file, unpack, (1, &is_wanted), |listing, _, doubts| {
        let header = listing.header().clone();
        let (mut targets, mut positions, mut unnamed) = (Vec::new(), Vec::new(), Vec::new());
        for (at, &cell) in header.cells.iter().enumerate() {
            let target = match target(cell, interface) {
                _ if cell.is_empty() => {
                    unnamed.push(at);
                    continue;
                }
                Ok(target) => Some(target),
                Err(_) if is_name(cell, LABEL) => None,
                Err(reason) => {
                    return Err(
                        Problem::in_cell(&header, at, cell, &reason).help("delete the column, or call it `label`")
                    );
                }
            };
            if targets.contains(&target) {
                return Err(Problem::error(&header.range, format!("the table has more than one column `{cell}`")));
            }
            targets.push(target);
            positions.push(at);
        }
        let numeric: Vec<_> =
            positions.iter().zip(&targets).filter(|(_, target)| target.is_some()).map(|(&at, _)| at).collect();
        let mut rows = Vec::new();
        for row in listing.rows(&numeric)? {
            if let Some(at) = unnamed.iter().find(|&&at| !row.cell(at).is_empty()) {
                let error = Problem::error(&header.range, format!("column {} has values, but no header", at + 1));
                return Err(
                    error.help("call it `label`, or leave it out: `index=False` in pandas, `row.names = FALSE` in R")
                );
            }
            let mut point = Point { values: Vec::new(), label: String::new() };
            for (&at, target) in positions.iter().zip(&targets) {
                let (bits, doubt) =
                    target.as_ref().map_or(Ok((0, None)), |target| value(listing, &row, at, target, interface))?;
                doubts.extend(doubt);
                point.values.push(bits);
                if target.is_none() {
                    point.label = row.cell(at).replace("\"\"", "\"");
                }
            }
            rows.push(point);
        }
        if rows.is_empty() {
            return Err(Problem::error(&header.range, "the table has no rows below its header")
                .help("give a row for each grid point"));
        }
        Ok(Points { targets, rows })
    })
}
