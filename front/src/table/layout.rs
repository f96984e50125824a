//! Finding a table's separator and header, and walking its rows.

use super::Wanted;
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};
use crate::syntax::abridge;
use csv::{ReaderBuilder, StringRecord};
use unicode_normalization::UnicodeNormalization;

/// The last is no separator: a file of one column may have commas in its numbers.
const SEPARATORS: [u8; 4] = [b',', b';', b'\t', 0];
/// How far down a header is looked for.
const TITLE_ROWS: usize = 1_000;
const TOTAL_LABELS: [&str; 4] = ["total", "totals", "grand total", "sum"];

pub struct Layout<'a> {
    file: FileId,
    text: &'a str,
    pub separator: u8,
    header: Row,
    /// Of each wanted column.
    pub positions: Vec<Option<usize>>,
}

#[derive(Clone, Default)]
pub struct Row {
    record: StringRecord,
    pub span: Span,
    /// An empty line just above, which the CSV reader passes over.
    pub after_empty_line: Option<Span>,
}

pub struct Rows<'a> {
    reader: csv::Reader<&'a [u8]>,
    text: &'a str,
    start: usize,
    row: Row,
}

impl Row {
    pub fn cell(&self, position: usize) -> &str {
        let cell = self.record.get(position).unwrap_or_default().trim();
        // The reader keeps the quotes of a cell that has a space before them.
        cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(cell, str::trim)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.record.len()).map(|position| self.cell(position))
    }

    pub fn is_blank(&self) -> bool {
        self.cells().all(str::is_empty)
    }

    /// Without the empty cells at its end.
    fn width(&self) -> usize {
        (0..self.record.len()).rfind(|&position| !self.cell(position).is_empty()).map_or(0, |last| last + 1)
    }

    /// A cell that has the name exactly wins over those that differ in letter case, or have a space for a `_`.
    fn positions_of(&self, name: &str) -> Vec<usize> {
        let matching = |same: &dyn Fn(String) -> bool| -> Vec<usize> {
            self.cells()
                .enumerate()
                .filter(|(_, cell)| same(cell.nfc().collect()))
                .map(|(position, _)| position)
                .collect()
        };
        let loose = matching(&|cell| cell.to_lowercase().replace(' ', "_") == name.to_lowercase());
        let exact = if loose.len() > 1 { matching(&|cell| cell == name) } else { Vec::new() };
        if exact.len() == 1 { exact } else { loose }
    }
}

impl<'a> Rows<'a> {
    fn new(file: FileId, text: &'a str, start: usize, separator: u8) -> Self {
        let mut builder = ReaderBuilder::new();
        let reader =
            builder.has_headers(false).flexible(true).delimiter(separator).from_reader(&text.as_bytes()[start..]);
        Rows { reader, text, start, row: Row { span: Span::new(file, 0..0), ..Row::default() } }
    }

    pub fn next(&mut self) -> Option<&Row> {
        let from = self.start + self.reader.position().byte() as usize;
        if !self.reader.read_record(&mut self.row.record).ok()? {
            return None;
        }
        let written = self.text.get(from..self.start + self.reader.position().byte() as usize)?;
        let start = from + written.len() - written.trim_start_matches('\n').len();
        self.row.span = Span::new(self.row.span.file, start..start + written.trim_matches('\n').len());
        self.row.after_empty_line = (start > from).then(|| Span::new(self.row.span.file, from..from));
        Some(&self.row)
    }
}

impl<'a> Layout<'a> {
    /// The header is the first row that names a needed column, under the separator that makes it name the most.
    pub fn find(file: FileId, text: &'a str, wanted: &[Wanted]) -> Result<Self, Diagnostic> {
        let needs_none = wanted.iter().all(|column| !column.required);
        let names = |row: &Row, all: bool| {
            wanted.iter().filter(|column| (all || column.required) && !row.positions_of(column.name).is_empty()).count()
        };
        let first_row = |separator: u8, fits: &dyn Fn(&Row) -> bool| {
            let mut rows = Rows::new(file, text, 0, separator);
            let mut candidates = (0..TITLE_ROWS).map_while(|_| rows.next().map(|row| fits(row).then(|| row.clone())));
            Some((separator, candidates.find_map(|row| row)?))
        };
        let best = |fits: &dyn Fn(&Row) -> bool| {
            let headers = SEPARATORS.into_iter().filter_map(|separator| first_row(separator, fits));
            headers.max_by_key(|(_, row)| (std::cmp::Reverse(row.span.start), names(row, true), row.record.len()))
        };
        let named = best(&|row| names(row, needs_none) > 0);
        let unnamed = || best(&|row| row.width() > 1).or_else(|| best(&|row| !row.is_blank()));
        let Some((separator, header)) = named.or_else(unnamed) else {
            return Err(Diagnostic::error(Span::new(file, 0..0), "this table is empty: it has no header"));
        };
        let positions = wanted.iter().map(|column| position(&header, column)).collect::<Result<_, _>>()?;
        Ok(Layout { file, text, separator, header, positions })
    }

    pub fn rows(&self) -> Rows<'a> {
        Rows::new(self.file, self.text, self.header.span.end as usize, self.separator)
    }

    /// Whether a row is labelled, in a column that nothing reads, as a spreadsheet's row of totals is.
    pub fn is_total(&self, row: &Row) -> bool {
        let label = row.cell(0).trim_end_matches(':');
        !self.positions.contains(&Some(0)) && TOTAL_LABELS.iter().any(|total| label.eq_ignore_ascii_case(total))
    }

    /// Refuses a row whose cells may have slipped under other headings.
    pub fn check_shape(&self, row: &Row) -> Result<(), Diagnostic> {
        let written = &self.text[row.span.range()];
        let (cells, headings) = (row.record.len(), self.header.record.len());
        let (problem, help) = if has_open_quote(written, self.separator) {
            (
                "a quote in this row is not closed at the end of its cell".into(),
                "close it, and double any `\"` inside it",
            )
        } else if cells > headings && row.width() > self.header.width() || cells < self.header.width() {
            let problem = format!("this row has {cells} cells, but the header has {}", self.header.width());
            (problem, "give each row every cell, and put `\"` marks around one that holds the separator")
        } else {
            return Ok(());
        };
        Err(Diagnostic::error(row.span, problem).help(help))
    }
}

fn position(header: &Row, column: &Wanted) -> Result<Option<usize>, Diagnostic> {
    match header.positions_of(column.name)[..] {
        [only] => Ok(Some(only)),
        [] if !column.required => Ok(None),
        [] => Err(Diagnostic::error(header.span, format!("the table has no column `{}`", column.name))
            .note(format!("its columns are: {}", abridge(&header.cells().collect::<Vec<_>>().join(", "))))
            .suggest(column.name, header.cells())),
        _ => Err(Diagnostic::error(header.span, format!("the table has more than one column `{}`", column.name))),
    }
}

/// The CSV reader forgives a quote that never closes, or closes in mid-cell, and silently swallows rows.
fn has_open_quote(row: &str, separator: u8) -> bool {
    let separator = char::from(separator);
    let mut rest = row;
    while rest.contains('"') {
        if let Some(mut inside) = rest.strip_prefix('"') {
            loop {
                let Some((_, after)) = inside.split_once('"') else { return true };
                match after.strip_prefix('"') {
                    Some(more) => inside = more,
                    None => break rest = after.trim_start_matches(' '),
                }
            }
            if !rest.is_empty() && !rest.starts_with(separator) {
                return true;
            }
        }
        rest = rest.split_once(separator).map_or("", |(_, after)| after);
    }
    false
}
