//! Arrays whose elements are found by labels, in columns or in the header.

use crate::filter::Sieve;
use crate::marks::Mark;
use crate::problem::MOST_ERRORS;
use crate::survey::Body;
use crate::{Answer, Asked, MOST_BYTES, Problem, Row, Values, abridge, cells, element_name, labelled};
use simc_abi::{ArrayRequest, Axis, Enumeration, ValueType};
use std::ops::RangeInclusive;

const MOST_ELEMENTS: u64 = MOST_BYTES / 8;
const NOT_GIVEN: u32 = u32::MAX;

/// The indices that a cell stands for.
#[derive(Clone)]
pub struct Label(RangeInclusive<u64>);

impl Label {
    /// Gives the cause of failure otherwise.
    pub fn read(cell: &str, axis: Axis, enums: &[Enumeration]) -> Result<Self, String> {
        if let ValueType::Enum(_) = axis.index_type {
            return cells::read(cell, axis.index_type, Mark::default(), enums).map(|index| Label(index..=index));
        } else if cell.is_empty() {
            return Err("the cell is empty".into());
        }
        let index = |text: &str| {
            let digits = text.trim().trim_end_matches(".0");
            digits.parse::<u64>().ok().filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit()))
        };
        let band = match cell.split_once(['-', '–']) {
            Some((first, last)) => index(first).zip(index(last)).filter(|(first, last)| first <= last),
            None => index(cell.strip_suffix('+').unwrap_or(cell)).map(|index| (index, index)),
        };
        let cell = abridge(cell);
        match (band, axis.length) {
            (None, _) => Err(format!("`{cell}` is not an index such as `7`, or a band such as `15-19` or `110+`")),
            (Some((_, last)), Some(length)) if last >= length => {
                Err(format!("`{cell}` is beyond the end of a dimension of length {length}"))
            }
            (Some((first, last)), _) => Ok(Label(first..=last)),
        }
    }
}

pub struct Keyed {
    /// The column of each dimension whose labels run down. Absent for the rows' names, which have no heading.
    down: Vec<Option<usize>>,
    /// The columns whose headers are labels of the last dimension.
    across: Vec<(usize, Label)>,
    pub lengths: Vec<u64>,
}

fn key_cell<'a>(row: &Row<'a>, position: Option<usize>) -> &'a str {
    position.map_or(row.name, |position| row.cell(position))
}

impl Keyed {
    pub fn new(array: &ArrayRequest, body: &Body, sieve: &Sieve, enums: &[Enumeration]) -> Result<Self, Problem> {
        let header = &body.header;
        let mut down = array.keys.iter().map(|key| header.require(key).map(Some)).collect::<Result<Vec<_>, _>>()?;
        if down.is_empty() {
            down.push((!body.has_row_names()).then_some(0));
        }
        let (mut across, mut lengths) = (Vec::new(), vec![0; array.axes.len()]);
        let mut reach = |axis: usize, label: &Label| lengths[axis] = label.0.end().saturating_add(1).max(lengths[axis]);
        if let Some(&axis) = array.axes.get(down.len()) {
            let free = (0..header.row.cells.len()).filter(|&at| !down.contains(&Some(at)) && !sieve.tests(at));
            across.extend(free.filter_map(|at| Some((at, Label::read(header.row.cell(at), axis, enums).ok()?))));
            across.iter().for_each(|(_, label)| reach(down.len(), label));
            if across.is_empty() {
                return Err(no_labels(array, axis, body, enums));
            }
        }
        body.each_kept(sieve, |row| {
            for (number, (&position, &axis)) in
                down.iter().zip(&array.axes).enumerate().filter(|(_, (_, axis))| axis.length.is_none())
            {
                Label::read(key_cell(row, position), axis, enums).iter().for_each(|label| reach(number, label));
            }
        });
        let lengths: Vec<_> =
            array.axes.iter().zip(lengths).map(|(axis, reached)| axis.length.unwrap_or(reached)).collect();
        if lengths.iter().fold(1u64, |count, &length| count.saturating_mul(length.max(1))) > MOST_ELEMENTS {
            let message =
                format!("`{}` would have more elements than the limit of {MOST_ELEMENTS} for a table", array.name);
            return Err(
                Problem::error(&header.row.range, message).note("a dimension `[]` runs from 0 to its highest label")
            );
        }
        Ok(Keyed { down, across, lengths })
    }

    pub fn across(&self) -> impl Iterator<Item = usize> {
        self.across.iter().map(|&(position, _)| position)
    }
}

fn no_labels(array: &ArrayRequest, axis: Axis, body: &Body, enums: &[Enumeration]) -> Problem {
    let wanted = match axis.index_type {
        ValueType::Enum(id) => {
            format!("a value of `{}` ({})", enums[id as usize].name, abridge(&enums[id as usize].values.join(", ")))
        }
        _ => "an index or a band".into(),
    };
    Problem::error(
        &body.header.row.range,
        format!("the last dimension of `{}` runs across, but no header is {wanted}", array.name),
    )
    .note(format!("its columns are: {}", abridge(&body.header.row.cells.join(", "))))
    .help("if each row has one value, name a column of labels for each dimension after `by`")
}

/// One array on its way through the rows.
struct Filling<'a> {
    array: &'a ArrayRequest,
    asked: &'a Asked,
    keyed: &'a Keyed,
    body: &'a Body<'a>,
    enums: &'a [Enumeration],
    mark: Mark,
    values: Vec<u64>,
    /// For each element, where the row that gave it begins.
    givers: Vec<u32>,
    problems: Vec<Problem>,
}

/// Absent unless the request is for such an array.
pub fn read(asked: &Asked, body: &Body, enums: &[Enumeration]) -> Option<Answer> {
    let (array, keyed) = labelled(&asked.request).zip(asked.keyed.as_ref())?;
    let count = keyed.lengths.iter().product::<u64>() as usize;
    let (values, givers) = (vec![array.otherwise.unwrap_or(0); count], vec![NOT_GIVEN; count]);
    let mark = body.mark_of(asked.value_positions());
    let mut filling = Filling { array, asked, keyed, body, enums, mark, values, givers, problems: Vec::new() };
    let mut rows = body.rows();
    while filling.problems.len() < MOST_ERRORS
        && let Some(row) = rows.next_row()
    {
        if !row.is_blank
            && let Err(error) = filling.row(row)
        {
            filling.problems.push(error);
        }
    }
    Some(filling.finish())
}

impl Filling<'_> {
    fn row(&mut self, row: &Row) -> Result<(), Problem> {
        self.body.check_shape(row)?;
        if !self.asked.sieve.keeps(row)? {
            return Ok(());
        }
        let mut labels = Vec::new();
        for (&position, &axis) in self.keyed.down.iter().zip(&self.array.axes) {
            labels.push(Label::read(key_cell(row, position), axis, self.enums).map_err(|cause| {
                let error = match position.filter(|&position| !self.body.header.row.cell(position).is_empty()) {
                    Some(position) => Problem::in_cell(row, position, self.body.header.row.cell(position), &cause),
                    None => Problem {
                        column: position,
                        ..Problem::error(&row.range, format!("in the first column: {cause}"))
                    },
                };
                error.help("mend the label, or leave the row out with `where`")
            })?);
        }
        if let Some(&position) = self.asked.positions.first() {
            return self.cell(row, position, &labels);
        }
        for (position, label) in &self.keyed.across {
            labels.push(label.clone());
            self.cell(row, *position, &labels)?;
            labels.pop();
        }
        Ok(())
    }

    fn cell(&mut self, row: &Row, position: usize, labels: &[Label]) -> Result<(), Problem> {
        let (ty, header) = (self.array.values.ty, self.body.header.row.cell(position));
        let (bits, doubt) = cells::value(row, position, header, (ty, self.array.otherwise), &mut self.mark, self.enums)
            .map_err(
                |error| if cells::is_missing(row.cell(position)) { error.help(self.else_help()) } else { error },
            )?;
        self.problems.extend(doubt);
        let mut elements = vec![0];
        for (Label(indices), &length) in labels.iter().zip(&self.keyed.lengths) {
            elements =
                elements.iter().flat_map(|outer| indices.clone().map(move |index| outer * length + index)).collect();
        }
        for element in elements {
            let earlier = std::mem::replace(&mut self.givers[element as usize], row.range.start as u32);
            if earlier != NOT_GIVEN {
                return Err(self.given_twice(element, earlier as usize, row));
            }
            self.values[element as usize] = bits;
        }
        Ok(())
    }

    fn name(&self, element: u64) -> String {
        let axes = self
            .array
            .axes
            .iter()
            .zip(&self.keyed.lengths)
            .map(|(&axis, &length)| Axis { length: Some(length), ..axis });
        element_name(&self.array.name, &axes.collect::<Vec<_>>(), element, self.enums)
    }

    fn else_help(&self) -> String {
        let example = match self.array.values.ty {
            ValueType::Bool => "false",
            ValueType::Enum(id) => &self.enums[id as usize].values[0],
            ValueType::Float => "0.0",
            _ => "0",
        };
        format!(
            "give it in the table, or end the declaration with a value for what is missing, such as `else {example}`"
        )
    }

    fn given_twice(&self, element: u64, earlier: usize, row: &Row) -> Problem {
        let (name, sheet) = (self.name(element), self.body.sheet);
        if earlier == row.range.start {
            let error = Problem::error(&row.range, format!("`{name}` is given twice in this row"));
            return error.help("two headers are labels of the same index: rename or delete one");
        }
        let [first, second] = [earlier, row.range.start].map(|offset| sheet.row_at(offset));
        let error = Problem::error(&row.range, format!("`{name}` is given twice, in {first} and in {second}"));
        let mut rows = self.body.rows();
        let other = std::iter::from_fn(|| rows.next_row().cloned())
            .find(|other| other.range.start == earlier)
            .unwrap_or_default();
        let is_taken =
            |at| self.keyed.down.contains(&Some(at)) || self.asked.value_positions().any(|taken| taken == at);
        let header = &self.body.header.row;
        // A column of measurements differs too, but picks out nothing.
        let telling = (0..header.width())
            .filter(|&at| !is_taken(at) && !header.cell(at).is_empty() && other.cell(at) != row.cell(at));
        let Some(at) = telling.min_by_key(|&at| row.cell(at).contains(['.', ','])) else {
            return error.help("delete one of them");
        };
        let (cell, name) =
            (abridge(other.cell(at)), header.cell(at).to_lowercase().replace(|c: char| !c.is_alphanumeric(), "_"));
        let literal = if cell.parse::<f64>().is_ok() { cell } else { format!("\"{cell}\"") };
        error.help(format!(
            "column `{}` tells them apart: keep one kind, as with `where {name} == {literal}`",
            header.cell(at)
        ))
    }

    fn finish(mut self) -> Answer {
        let header = &self.body.header.row.range;
        let mut missing = (0..).zip(&self.givers).filter(|&(_, &giver)| giver == NOT_GIVEN);
        let is_sound = |problems: &[Problem]| problems.iter().all(|problem| !problem.is_error);
        if is_sound(&self.problems)
            && self.array.otherwise.is_none()
            && let Some((element, _)) = missing.next()
        {
            let others = match missing.count() {
                0 => String::new(),
                1 => ", nor for one more element".into(),
                more => format!(", nor for {more} more elements"),
            };
            let message = format!("the table has no value for `{}`{others}", self.name(element));
            self.problems.push(Problem::error(header, message).help(self.else_help()));
        } else if self.problems.is_empty() && self.givers.iter().all(|&giver| giver == NOT_GIVEN) {
            self.problems.push(Problem::warning(header, "the table has no rows below its header"));
        }
        let values = is_sound(&self.problems).then(|| Values { columns: vec![self.values], ..Values::default() });
        Answer { values, problems: self.problems }
    }
}
