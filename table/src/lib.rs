//! Data tables. A table that could be read in more than one way is an error, never a guess.
//!
//! The reader takes text and gives values and [`Problem`]s: it knows no syntax and no checker. A program first
//! [asks](Table::ask) for all that it wants and then [reads](Table::read), because the decimal mark depends on every
//! column that is read. No cell is kept in between.
//!
//! Every executable carries this crate. Spreadsheets, Parquet and gzip become text in `formats`, which they do not.

mod book;
mod bulk;
mod cells;
mod decode;
mod filter;
mod header;
mod keyed;
mod labels;
mod listing;
mod marks;
mod notes;
mod numbers;
mod problem;
mod reading;
mod rows;
mod survey;
mod totals;
mod values;
mod wording;

pub use book::{Book, Origin, Sheet, Unpack, split_sheet};
pub use bulk::read_large_file;
pub use decode::{TextStyle, decode};
pub use header::is_name;
pub use listing::Listing;
pub use problem::Problem;
pub use rows::{Row, Rows};
pub use values::{Answer, Values, unpacked};
pub use wording::{abridge, closest, element_name};

use filter::Sieve;
use header::Header;
use keyed::Keyed;
use reading::Reading;
use sha2::{Digest, Sha256};
use simc_abi::{ArrayRequest, Enumeration, TableColumn, TableGoal, TableRequest};
use survey::Survey;

/// Of a file, and of what it unpacks to.
pub const MOST_BYTES: u64 = 1 << 30;

pub struct Table {
    pub sheet: Sheet,
    /// One for each row that serves as a header; nearly always there is one.
    surveys: Vec<Survey>,
    asked: Vec<Pending>,
}

enum Pending {
    Asked(Box<Asked>),
    Read(Values),
}

/// A request, with the places of its columns.
struct Asked {
    request: TableRequest,
    survey: usize,
    /// Of the columns of values.
    positions: Vec<usize>,
    count_position: Option<usize>,
    sieve: Sieve,
    /// Present unless the rows are taken in their order.
    keyed: Option<Keyed>,
    /// How many rows it takes, if they are.
    length: usize,
}

/// The array, if its elements are found by their labels.
fn labelled(request: &TableRequest) -> Option<&ArrayRequest> {
    match &request.goal {
        TableGoal::Array(array) if array.axes.len() > 1 || !array.keys.is_empty() => Some(array),
        _ => None,
    }
}

/// The columns of values that are found by their names.
fn named_columns(request: &TableRequest) -> &[TableColumn] {
    match &request.goal {
        TableGoal::Array(array) if labelled(request).is_some() && array.keys.len() < array.axes.len() => &[],
        TableGoal::Array(array) => std::slice::from_ref(&array.values),
        TableGoal::Population { parameters, .. } => parameters,
    }
}

/// SHA-256, in hexadecimal.
pub fn digest<'a>(texts: impl IntoIterator<Item = &'a str>) -> String {
    let mut hash = Sha256::new();
    for text in texts {
        hash.update((text.len() as u64).to_le_bytes());
        hash.update(text.as_bytes());
    }
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

impl Asked {
    /// Those whose cells are values.
    fn value_positions(&self) -> impl Iterator<Item = usize> {
        self.positions.iter().copied().chain(self.count_position).chain(self.keyed.iter().flat_map(Keyed::across))
    }
}

impl Table {
    pub fn new(sheet: Sheet) -> Self {
        Table { sheet, surveys: Vec::new(), asked: Vec::new() }
    }

    /// Finds the request's columns. Gives an array's lengths.
    pub fn ask(&mut self, request: TableRequest, enums: &[Enumeration], threads: usize) -> Result<Vec<u64>, Problem> {
        if let Some(values) = bulk::read_large_sheet(&self.sheet, &request, enums, threads) {
            self.asked.push(Pending::Read(values));
            return Ok(Vec::new());
        }
        let asked = self.find(request, enums).map_err(|problem| self.sheet.placed(problem))?;
        let lengths = match (&asked.keyed, &asked.request.goal) {
            (Some(keyed), _) => keyed.lengths.clone(),
            (_, TableGoal::Array(array)) => vec![array.axes[0].length.unwrap_or(asked.length as u64)],
            _ => Vec::new(),
        };
        self.asked.push(Pending::Asked(Box::new(asked)));
        Ok(lengths)
    }

    fn find(&mut self, request: TableRequest, enums: &[Enumeration]) -> Result<Asked, Problem> {
        let header = Header::of_request(&self.sheet, &request, enums)?;
        let (positions, count_position) = header.positions(&request)?;
        let has_row_labels = labelled(&request).is_some_and(|array| array.keys.is_empty());
        let known = self.surveys.iter().position(|survey| survey.is_under(&header, has_row_labels));
        let survey = known.unwrap_or_else(|| {
            self.surveys.push(Survey::new(&header, has_row_labels));
            self.surveys.len() - 1
        });
        let mut is_read = vec![false; self.surveys[survey].columns.len()];
        positions.iter().for_each(|&position| is_read[position] = true);
        let body = self.surveys[survey].body(&self.sheet, is_read);
        let sieve = Sieve::new(&request.filters, &header, |position| body.mark_of([position].into_iter()))?;
        sieve.require_rows(&body)?;
        let keyed = labelled(&request).map(|array| Keyed::new(array, &body, &sieve, enums)).transpose()?;
        let length = match &request.goal {
            TableGoal::Array(array) if keyed.is_none() && array.otherwise.is_none() => {
                body.length_of(positions[0], &sieve)
            }
            _ => body.count_rows(&sieve),
        };
        Ok(Asked { request, survey, positions, count_position, sieve, keyed, length })
    }

    /// Answers each request that `ask` accepted, in their order, and forgets them.
    pub fn read(&mut self, enums: &[Enumeration]) -> Vec<Answer> {
        let (mut answers, mut waiting) = (Vec::new(), Vec::new());
        for (order, pending) in std::mem::take(&mut self.asked).into_iter().enumerate() {
            match pending {
                Pending::Asked(asked) => waiting.push((order, asked)),
                Pending::Read(values) => answers.push((order, Answer { values: Some(values), problems: Vec::new() })),
            }
        }
        for (number, survey) in self.surveys.iter().enumerate() {
            let asked = || waiting.iter().filter(|(_, asked)| asked.survey == number);
            let mut is_read = vec![false; survey.columns.len()];
            for position in asked().flat_map(|(_, asked)| asked.value_positions()) {
                is_read[position] = true;
            }
            let body = survey.body(&self.sheet, is_read);
            let in_order = || asked().filter(|(_, asked)| asked.keyed.is_none());
            let readings = in_order().map(|(_, asked)| Reading::new(asked, &body, enums)).collect();
            answers.extend(in_order().map(|(order, _)| *order).zip(reading::read_all(&body, readings)));
            answers.extend(asked().filter_map(|(order, asked)| Some((*order, keyed::read(asked, &body, enums)?))));
        }
        answers.sort_by_key(|&(order, _)| order);
        let placed = |(_, answer): (usize, Answer)| Answer {
            problems: answer.problems.into_iter().map(|problem| self.sheet.placed(problem)).collect(),
            ..answer
        };
        answers.into_iter().map(placed).collect()
    }

    pub fn forget_requests(&mut self) {
        self.asked.clear();
    }
}
