//! Data tables. A table that could be read in more than one way is an error, never a guess.
//!
//! The reader takes text and gives values and [`Problem`]s: it knows no file, no syntax and no checker. A program first
//! [asks](Table::ask) for all that it wants and then [reads](Table::read), because the decimal mark depends on every
//! column that is read. So the rows are walked twice, however many arrays they fill, and no cell is kept.

mod cells;
mod header;
mod labels;
mod marks;
mod notes;
mod numbers;
mod problem;
mod reading;
mod rows;
mod survey;
mod totals;

pub use problem::Problem;

use header::Header;
use reading::Reading;
use simc_abi::{Enumeration, ValueType};
use std::sync::Arc;
use survey::Survey;

/// The column that repeats a row of a population.
const COUNT: &str = "count";

pub struct Column {
    pub name: String,
    pub ty: ValueType,
}

pub enum Request {
    /// `index` is the type of the array's indices.
    Array { column: Column, index: ValueType },
    /// `unset` names the members that the constructor gives no value, which a column may have been meant to fill.
    Population { parameters: Vec<Column>, unset: Vec<String> },
}

pub struct Answer {
    /// Absent if one of the problems is an error.
    pub values: Option<Values>,
    pub problems: Vec<Problem>,
}

pub struct Values {
    /// The bits of each value, for each column that was asked for.
    pub columns: Vec<Vec<u64>>,
    /// The running total of a `count` column.
    pub ends: Option<Vec<u64>>,
    /// Of elements or objects.
    pub count: u64,
}

pub struct Table {
    text: Arc<str>,
    /// One for each row that serves as a header; nearly always there is one.
    surveys: Vec<Survey>,
    asked: Vec<Asked>,
}

/// A request, with the places of its columns.
struct Asked {
    request: Request,
    survey: usize,
    positions: Vec<usize>,
    count_position: Option<usize>,
    /// How many rows it takes.
    length: usize,
}

impl Request {
    fn columns(&self) -> &[Column] {
        match self {
            Request::Array { column, .. } => std::slice::from_ref(column),
            Request::Population { parameters, .. } => parameters,
        }
    }

    fn takes_count(&self) -> bool {
        matches!(self, Request::Population { parameters, .. }
            if !parameters.iter().any(|parameter| parameter.name.eq_ignore_ascii_case(COUNT)))
    }
}

impl Asked {
    fn all_positions(&self) -> impl Iterator<Item = usize> {
        self.positions.iter().copied().chain(self.count_position)
    }
}

impl Table {
    /// The text's lines end in `\n`.
    pub fn new(text: Arc<str>) -> Self {
        Table { text, surveys: Vec::new(), asked: Vec::new() }
    }

    /// Finds the request's columns, and gives the number of rows that it takes.
    pub fn ask(&mut self, request: Request) -> Result<usize, Problem> {
        let header = Header::find(&self.text, &request)?;
        let positions: Vec<_> =
            request.columns().iter().map(|column| header.require(&column.name)).collect::<Result<_, _>>()?;
        let count_position = if request.takes_count() { header.position(COUNT)? } else { None };
        let survey = self.surveys.iter().position(|survey| survey.is_under(&header)).unwrap_or_else(|| {
            self.surveys.push(Survey::new(&header));
            self.surveys.len() - 1
        });
        let length = match request {
            Request::Array { .. } => self.surveys[survey].columns[positions[0]].length,
            Request::Population { .. } => self.surveys[survey].rows,
        };
        self.asked.push(Asked { request, survey, positions, count_position, length });
        Ok(length)
    }

    /// Answers each request that `ask` accepted, in their order.
    pub fn read(&self, enums: &[Enumeration]) -> Vec<Answer> {
        let mut answers = Vec::new();
        for (number, survey) in self.surveys.iter().enumerate() {
            let asked = || self.asked.iter().enumerate().filter(|(_, asked)| asked.survey == number);
            let mut is_read = vec![false; survey.columns.len()];
            for position in asked().flat_map(|(_, asked)| asked.all_positions()) {
                is_read[position] = true;
            }
            let body = survey.body(&self.text, is_read);
            let readings = asked().map(|(_, asked)| Reading::new(asked, &body, enums)).collect();
            answers.extend(asked().map(|(order, _)| order).zip(reading::read_all(&body, readings)));
        }
        answers.sort_by_key(|&(order, _)| order);
        answers.into_iter().map(|(_, answer)| answer).collect()
    }
}
