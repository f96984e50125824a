//! A file of results as rows of cells, however a spreadsheet, R or pandas has saved it again.

use crate::error::Error;
use simc_driver::formats::FORMATS;
use simc_runtime::Failure;
use simc_runtime::system::memory;
use simc_table::{Book, MOST_BYTES, Origin, Row, Rows};
use std::fs::File;
use std::io::Read;
use std::path::Path;

const SHARD_MARK: &str = "simc-shard";
const SEPARATORS: [u8; 3] = [b',', b';', b'\t'];
/// How far down a header is looked for.
const TITLE_ROWS: usize = 100;
/// The columns and the decimal mark are judged by so much.
const SAMPLE_BYTES: usize = 1 << 20;

pub struct ResultsFile<'a> {
    path: &'a Path,
    /// Empty if it is no table at all.
    sheets: Vec<simc_table::Sheet>,
}

pub struct Sheet<'a> {
    pub path: &'a Path,
    source: &'a simc_table::Sheet,
    pub separator: u8,
    pub header: Row<'a>,
}

impl<'a> ResultsFile<'a> {
    pub fn read(path: &'a Path) -> Result<Self, Error> {
        let unreadable = |error| Failure::io(format_args!("read `{}`", path.display()), error);
        let (mut file, mut bytes) = (File::open(path).map_err(unreadable)?, Vec::new());
        let length = file.metadata().map_err(unreadable)?.len();
        if length > MOST_BYTES {
            let limit = MOST_BYTES >> 20;
            return Err(Error::usage(format!(
                "`{}` is larger than the limit of {limit} MiB; write less, with `--every` or `--across`",
                path.display()
            )));
        }
        memory::require(3 * u128::from(length), "the report")?;
        // A device may go on for ever, with nothing but zeros.
        file.by_ref().take(SAMPLE_BYTES as u64).read_to_end(&mut bytes).map_err(unreadable)?;
        if bytes.iter().any(|&byte| byte != 0) {
            file.take(MOST_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;
        }
        let is_parquet = bytes.starts_with(b"PAR1");
        match Book::open(bytes, Some(FORMATS.unpack), None) {
            Ok(book) => Ok(ResultsFile { path, sheets: book.tables.into_iter().map(|table| table.sheet).collect() }),
            Err(reason) if is_parquet => Err(Error::system(format!("cannot read `{}`: {reason}", path.display()))),
            Err(_) => Ok(ResultsFile { path, sheets: Vec::new() }),
        }
    }

    fn starts_with(&self, start: &str) -> bool {
        self.sheets.iter().any(|sheet| sheet.text.starts_with(start))
    }

    pub fn find(&self, is_header: fn(&[&str]) -> bool) -> Option<Sheet<'_>> {
        let readings = self.sheets.iter().flat_map(|source| SEPARATORS.map(|separator| (source, separator)));
        readings.filter(|_| !self.starts_with(SHARD_MARK)).find_map(|(source, separator)| {
            let mut rows = Rows::new(&source.text, 0, separator);
            let header = (0..TITLE_ROWS).map_while(|_| rows.next_row().cloned()).find(|row| is_header(&row.cells))?;
            Some(Sheet { path: self.path, source, separator, header })
        })
    }

    pub fn another_kind(&self) -> Error {
        let make = "make one with: simc run MODEL ITERATIONS --summary -o results.csv";
        let (kind, remedy) = if self.starts_with(SHARD_MARK) {
            ("one shard of a study", "join the shards first: simc merge SHARD... -o results.csv".into())
        } else if self.starts_with("Siml/") || self.find(super::columns::is_per_object).is_some() {
            ("every object's values", format!("it charts a summary, and maps objects that watch `x` and `y`; {make}"))
        } else {
            ("not a summary or an `--across` table in CSV or Parquet", make.into())
        };
        Error::usage(format!("`{}` is {kind}, which `simc report` cannot chart; {remedy}", self.path.display()))
    }
}

impl<'a> Sheet<'a> {
    /// Goes through the rows that have data. A problem is with the row.
    pub fn each_row(&self, mut visit: impl FnMut(&Row<'a>) -> Result<(), Refusal>) -> Result<(), Error> {
        let mut rows = self.rows();
        while let Some(row) = rows.next_row() {
            let outcome = match row {
                _ if !self.is_data(row) => Ok(()),
                _ if row.width() > self.header.cells.len() => {
                    Err("this row has more cells than the header".to_string().into())
                }
                _ => visit(row),
            };
            outcome.map_err(|refusal| match refusal {
                Refusal::Row(problem) => {
                    let place = self.source.placed(simc_table::Problem::error(&row.range, problem));
                    Error::system(format!(
                        "{}:{}: {}",
                        self.path.display(),
                        self.source.line_at(row.range.start),
                        place.message
                    ))
                }
                Refusal::Failure(failure) => failure.into(),
            })?;
        }
        Ok(())
    }

    pub fn sample(&self) -> Vec<Vec<&'a str>> {
        let mut rows = self.rows();
        let first = std::iter::from_fn(|| rows.next_row().filter(|row| row.range.start < SAMPLE_BYTES).cloned());
        first.filter(|row| self.is_data(row)).map(|row| row.cells).collect()
    }

    /// Whether an apostrophe may stand before a label, for a spreadsheet's sake.
    pub fn guards_labels(&self) -> bool {
        self.source.origin != Origin::Parquet
    }

    fn rows(&self) -> Rows<'a> {
        Rows::new(&self.source.text, self.header.range.end + 1, self.separator)
    }

    /// Files that were joined have their header again.
    fn is_data(&self, row: &Row) -> bool {
        let is_header =
            row.cells.last() == self.header.cells.last() && row.cells.get(1..) == self.header.cells.get(1..);
        !row.is_blank && !is_header && row.written != "\x1a"
    }
}

pub enum Refusal {
    Row(String),
    Failure(Failure),
}

impl From<String> for Refusal {
    fn from(problem: String) -> Self {
        Refusal::Row(problem)
    }
}
