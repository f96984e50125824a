//! The second walk over the rows, which gathers the values of every request at once.

use super::header::{SIDEWAYS_HELP, is_name};
use super::marks::Mark;
use super::numbers::Number;
use super::problem::MOST_ERRORS;
use super::rows::Row;
use super::survey::Body;
use super::totals::{Label, Labels, Place, Sums};
use super::{Answer, Asked, MOST_BYTES, Problem, Values, cells, labels, named_columns, values};
use simc_abi::{ArrayRequest, Enumeration, TableGoal, ValueType};

/// One request on its way through the rows.
pub struct Reading<'a> {
    asked: &'a Asked,
    body: &'a Body<'a>,
    enums: &'a [Enumeration],
    mark: Mark,
    /// The `count` column is last.
    columns: Vec<Gathered<'a>>,
    labels: Labels,
    rows: usize,
    /// The sum of the `count` column so far.
    objects: i64,
    /// Only the first of its kind is worth reporting.
    has_told_of_gap: bool,
    has_told_of_end: bool,
    errors: Vec<Problem>,
    warnings: Vec<Problem>,
}

struct Gathered<'a> {
    name: &'a str,
    ty: ValueType,
    position: usize,
    values: Vec<u64>,
    sums: Sums,
}

pub fn read_all(body: &Body, mut readings: Vec<Reading>) -> Vec<Answer> {
    let mut rows = body.rows();
    while let Some(row) = rows.next_row() {
        if row.is_blank {
            readings.iter_mut().for_each(|reading| reading.blank_row(row));
            continue;
        }
        let shape = body.check_shape(row);
        for reading in readings.iter_mut().filter(|reading| reading.errors.len() < MOST_ERRORS) {
            match shape.clone().and_then(|()| reading.asked.sieve.keeps(row)) {
                Ok(false) => continue,
                Ok(true) => reading.row(row),
                Err(error) => reading.errors.push(error),
            }
            reading.rows += 1;
        }
    }
    readings.into_iter().map(Reading::finish).collect()
}

impl<'a> Reading<'a> {
    pub(super) fn new(asked: &'a Asked, body: &'a Body<'a>, enums: &'a [Enumeration]) -> Self {
        let wanted = named_columns(&asked.request).iter().map(|column| (column.header.as_str(), column.ty));
        let count = match &asked.request.goal {
            TableGoal::Population { count: Some((header, _)), .. } => Some((header.as_str(), ValueType::Int)),
            _ => None,
        };
        let columns = wanted.chain(count).zip(asked.value_positions());
        let gathered =
            |((name, ty), position)| Gathered { name, ty, position, values: Vec::new(), sums: Sums::default() };
        Reading {
            asked,
            body,
            enums,
            mark: body.mark_of(asked.value_positions()),
            columns: columns.map(gathered).collect(),
            labels: Labels::default(),
            rows: 0,
            objects: 0,
            has_told_of_gap: false,
            has_told_of_end: false,
            errors: Vec::new(),
            warnings: Vec::from_iter(body.doubt()),
        }
    }

    fn array(&self) -> Option<&'a ArrayRequest> {
        if let TableGoal::Array(array) = &self.asked.request.goal { Some(array) } else { None }
    }

    fn blank_row(&mut self, row: &Row) {
        if !self.asked.sieve.is_open() {
            return;
        }
        let is_one_column = self.body.header.row.cells.len() == 1;
        // This is how pandas and Python's `csv` write a missing value that has no neighbours.
        let is_missing_value = is_one_column && row.starts_quoted();
        if self.array().is_none() || self.rows >= self.asked.length {
            if is_missing_value {
                self.left_out(row);
            }
        } else if self.rows > 0 || is_missing_value {
            self.gap(row, "a blank row");
        } else if (is_one_column || row.cells.len() > 1) && self.warnings.is_empty() {
            let message = "this blank row is passed over, so the next has index 0";
            self.warnings.push(Problem::warning(&row.range, message).help("fill it or delete it"));
        }
    }

    fn gap(&mut self, row: &Row, what: &str) {
        if !std::mem::replace(&mut self.has_told_of_gap, true) {
            let place = if self.rows == 0 { "before" } else { "among" };
            let message = format!("{what} lies {place} the values of column `{}`", self.columns[0].name);
            let error = Problem::error(&row.range, message).note("skipping it would shift the values after it");
            self.errors.push(error.help("fill it or delete it"));
        }
    }

    fn left_out(&mut self, row: &Row) {
        if !std::mem::replace(&mut self.has_told_of_end, true) {
            let message = match self.array() {
                Some(array) => format!(
                    "column `{}` is empty from here on, so its length is {}",
                    array.values.header, self.asked.length
                ),
                None => "this row's one cell is empty, so it makes no object".into(),
            };
            self.warnings.push(Problem::warning(&row.range, message).help("fill the cell, if a value is missing"));
        }
    }

    fn row(&mut self, row: &Row) {
        if self.rows >= self.asked.length {
            return self.left_out(row);
        }
        if self.array().is_some_and(|array| array.otherwise.is_none()) && row.cell(self.columns[0].position).is_empty()
        {
            return self.gap(row, "an empty cell");
        }
        let is_at_an_end = self.rows == 0 || self.rows + 1 == self.asked.length;
        let is_unread = |position: &usize| !self.body.is_read[*position] && !self.asked.sieve.tests(*position);
        let label = Label::of(row, (0..self.body.header.row.width()).filter(is_unread));
        let place = Place { range: row.range.clone(), label, is_at_an_end };
        self.labels.add(&place);
        for number in 0..self.columns.len() {
            if let Err(error) = self.cell(row, number, &place) {
                self.errors.push(error);
            }
        }
    }

    fn cell(&mut self, row: &Row, number: usize, place: &Place) -> Result<(), Problem> {
        let Gathered { name, ty, position, .. } = self.columns[number];
        let wanted = (ty, self.array().and_then(|array| array.otherwise));
        let (mut bits, doubt) =
            cells::value(row, position, name, wanted, &mut self.mark, self.enums).map_err(|error| {
                let is_name = self.rows == 0 && row.cell(position).starts_with(char::is_alphabetic);
                if is_name && self.runs_across(&self.columns[number]) { error.help(SIDEWAYS_HELP) } else { error }
            })?;
        self.warnings.extend(doubt);
        let is_count = number == self.asked.positions.len();
        let column = &mut self.columns[number];
        match ty {
            ValueType::Int => column.sums.add(bits as i64 as f64, place, is_count),
            ValueType::Float => column.sums.add(f64::from_bits(bits), place, is_count),
            _ => {}
        }
        if is_count {
            let count = bits as i64;
            self.objects = self.objects.checked_add(count).filter(|_| count >= 0).ok_or_else(|| {
                let message = format!("column `{name}` holds {count}, which is not a possible number of objects");
                Problem { column: Some(position), ..Problem::error(&row.range, message) }
            })?;
            bits = self.objects as u64;
        }
        column.values.push(bits);
        Ok(())
    }

    /// Whether values of the column's type stand to the right of its name.
    fn runs_across(&self, column: &Gathered) -> bool {
        let mut beside = self.body.header.row.cells.iter().skip(column.position + 1);
        beside.any(|cell| match column.ty {
            ValueType::Int | ValueType::Float => Number::fits(cell),
            ty => cells::read(cell, ty, self.mark, self.enums).is_ok(),
        })
    }

    fn of_no_values(&self) -> Option<Problem> {
        let header = &self.body.header.row.range;
        match self.columns.iter().find(|column| self.runs_across(column)) {
            Some(column) => {
                Some(Problem::error(header, format!("no values stand below `{}`", column.name)).help(SIDEWAYS_HELP))
            }
            None => (self.rows == 0).then(|| Problem::warning(header, "the table has no rows below its header")),
        }
    }

    fn of_unread_columns(&self, unset: &[String]) -> Option<Problem> {
        let header = &self.body.header.row;
        let is_unread = |position: &usize| self.columns.iter().all(|column| column.position != *position);
        let unread: Vec<_> = (0..header.cells.len()).filter(is_unread).map(|position| header.cell(position)).collect();
        let message = match unset.iter().find(|member| unread.iter().any(|cell| is_name(cell, member))) {
            Some(member) => format!("column `{member}` is not read, so it does not fill the member of that name"),
            None if self.columns.is_empty() && self.asked.sieve.is_open() => {
                "no column of this table is read; its rows are only counted".into()
            }
            None => return None,
        };
        let help = "columns go to the constructor's parameters of the same names, and it sets the members from them";
        Some(Problem::warning(&header.range, message).help(help))
    }

    fn finish(mut self) -> Answer {
        let mut problems = std::mem::take(&mut self.errors);
        let length = self.asked.length;
        let enums = self.enums;
        let index = match self.array().map(|array| array.axes[0].index_type) {
            Some(ValueType::Enum(id)) => Some(&enums[id as usize]),
            _ => None,
        };
        match index.filter(|index| index.values.len() == length) {
            // Each row is one of the enum's values, even if that is `Total`.
            Some(index) if problems.is_empty() => {
                let column = &mut self.columns[0];
                problems.extend(labels::arrange(
                    &mut column.values,
                    column.position,
                    index,
                    self.body,
                    &self.asked.sieve,
                ));
            }
            _ if length == 0 => problems.extend(self.of_no_values()),
            _ => {
                // It goes first, since it is the cause of any empty cells in its row.
                let total = self.labels.judge(self.columns.iter().map(|column| (column.name, &column.sums)));
                problems.splice(..0, total);
            }
        }
        let is_sound = |problems: &[Problem]| problems.iter().all(|problem| !problem.is_error);
        if is_sound(&problems) {
            problems.extend(self.fit_length());
        }
        if !is_sound(&problems) {
            return Answer { values: None, problems };
        }
        if let TableGoal::Population { unset, .. } = &self.asked.request.goal {
            problems.extend(self.of_unread_columns(unset));
        }
        problems.append(&mut self.warnings);
        Answer { values: Some(self.values()), problems }
    }

    /// For an array whose length is declared. Only rows in an order that is known may be fewer.
    fn fit_length(&mut self) -> Option<Problem> {
        let (array, found) = (self.array()?, self.asked.length);
        let length = array.axes[0].length.filter(|&length| length != found as u64)?;
        match array
            .otherwise
            .filter(|_| array.axes[0].index_type == ValueType::Int && (found as u64..=MOST_BYTES / 8).contains(&length))
        {
            Some(bits) => {
                self.columns[0].values.resize(length as usize, bits);
                None
            }
            None => Some(
                Problem::error(&self.body.header.row.range, format!("expected {length} elements, found {found}"))
                    .help("if a column labels the rows, name it after `by`"),
            ),
        }
    }

    fn values(mut self) -> Values {
        let is_population = self.array().is_none();
        let ends = self.asked.count_position.and_then(|_| self.columns.pop()).map(|column| column.values);
        let objects = if ends.is_some() { self.objects as u64 } else { self.asked.length as u64 };
        let stored = |column: Gathered| {
            if !is_population || !values::is_packed(column.ty, self.enums) {
                return column.values;
            }
            let mut packed = Vec::new();
            values::pack(&mut packed, 0, &column.values);
            packed
        };
        Values { columns: self.columns.into_iter().map(stored).collect(), ends: ends.unwrap_or_default(), objects }
    }
}
