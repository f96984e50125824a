//! A file of results as rows of cells, however a spreadsheet, R or pandas has saved it again.

use super::columns::Columns;
use crate::error::Error;
use csv::{ByteRecord, ReaderBuilder};
use simc_runtime::Failure;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

/// The header and the decimal mark are looked for in this much, so that an endless line cannot fill the memory.
const SAMPLE_BYTES: u64 = 1 << 20;
const SHARD_MARK: &[u8] = b"simc-shard";
const SEPARATORS: [u8; 3] = [b',', b';', b'\t'];
/// How far down a header is looked for.
const TITLE_ROWS: usize = 100;

pub struct Sheet<'a> {
    path: &'a Path,
    pub columns: Columns,
    header: Vec<String>,
    reader: csv::Reader<Box<dyn Read>>,
}

pub struct Row {
    pub line: u64,
    pub cells: Vec<String>,
}

impl<'a> Sheet<'a> {
    pub fn open(path: &'a Path) -> Result<Self, Error> {
        let (start, rest) = read_start(path).map_err(|error| unreadable(path, error))?;
        if start.starts_with(SHARD_MARK) {
            return Err(another_kind(path, &start));
        }
        let found = SEPARATORS.into_iter().find_map(|separator| {
            let mut rows = reader(&start[..], separator).into_byte_records().flatten().map(|record| cells(&record));
            let (position, header) =
                rows.by_ref().take(TITLE_ROWS).enumerate().find(|(_, row)| Columns::is_header(row))?;
            let sample: Vec<_> = rows.filter(|row| is_data(row, &header)).collect();
            Some((separator, position, header, sample))
        });
        let (separator, position, header, mut sample) = found.ok_or_else(|| another_kind(path, &start))?;
        if start.len() as u64 >= SAMPLE_BYTES {
            // It may be cut short.
            sample.pop();
        }
        let columns = Columns::new(&header, &sample, separator)
            .map_err(|problem| Error::usage(format!("`{}` {problem}", path.display())))?;
        let mut reader = reader(Box::new(Cursor::new(start).chain(rest)) as Box<dyn Read>, separator);
        reader.byte_records().nth(position);
        Ok(Sheet { path, columns, header, reader })
    }

    pub fn next_row(&mut self) -> Result<Option<Row>, Error> {
        let mut record = ByteRecord::new();
        while self.reader.read_byte_record(&mut record).map_err(|error| unreadable(self.path, error.into()))? {
            let row = Row { line: record.position().map_or(1, csv::Position::line), cells: cells(&record) };
            if row.cells.iter().skip(self.header.len()).any(|cell| !cell.is_empty()) {
                return Err(self.damaged(&row, "this row has more cells than the header"));
            } else if is_data(&row.cells, &self.header) {
                return Ok(Some(row));
            }
        }
        Ok(None)
    }

    pub fn damaged(&self, row: &Row, problem: &str) -> Error {
        Error::system(format!("{}:{}: {problem}", self.path.display(), row.line))
    }
}

/// Files that were joined have their header again.
fn is_data(row: &[String], header: &[String]) -> bool {
    row != header && row.iter().any(|cell| !cell.is_empty())
}

fn reader<R: Read>(text: R, separator: u8) -> csv::Reader<R> {
    ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(text)
}

fn cells(record: &ByteRecord) -> Vec<String> {
    let is_padding = |letter: char| letter.is_whitespace() || matches!(letter, '"' | '\u{feff}' | '\x1a');
    record.iter().map(|cell| String::from_utf8_lossy(cell).trim_matches(is_padding).into()).collect()
}

/// Gives the start of the text in UTF-8, and the rest.
fn read_start(path: &Path) -> io::Result<(Vec<u8>, Box<dyn Read>)> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    file.by_ref().take(SAMPLE_BYTES).read_to_end(&mut bytes)?;
    let unit: fn([u8; 2]) -> u16 = match bytes[..] {
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127, ..] => u16::from_be_bytes,
        _ => return Ok((bytes, Box::new(file))),
    };
    // Spreadsheets write UTF-16, and their files are small enough to decode at once.
    file.read_to_end(&mut bytes)?;
    let units: Vec<_> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    let mut start = String::from_utf16_lossy(&units).into_bytes();
    let rest = start.split_off(start.len().min(SAMPLE_BYTES as usize));
    Ok((start, Box::new(Cursor::new(rest))))
}

fn unreadable(path: &Path, error: io::Error) -> Error {
    Failure::io(format_args!("read `{}`", path.display()), error).into()
}

fn another_kind(path: &Path, start: &[u8]) -> Error {
    let (kind, remedy) = if start.starts_with(SHARD_MARK) {
        ("one shard of a study", "join the shards first: simc merge SHARD... -o results.csv")
    } else {
        let is_per_object = start.starts_with(b"Siml/") || String::from_utf8_lossy(start).contains("iteration,type,id");
        let kind = if is_per_object { "every object's values" } else { "not a summary or an `--across` table in CSV" };
        (kind, "make one with: simc run MODEL ITERATIONS --summary -o results.csv")
    };
    Error::usage(format!("`{}` is {kind}, which `simc report` cannot chart; {remedy}", path.display()))
}
