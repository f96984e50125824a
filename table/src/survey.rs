//! The first walk over the rows: where they end, how long each column is, and what it shows of the decimal mark.

use super::filter::Sieve;
use super::header::Header;
use super::marks::{Mark, Shown};
use super::notes::Notes;
use super::rows::{Row, Rows};
use super::{Problem, Sheet};
use std::ops::Range;

#[derive(Clone)]
pub struct Survey {
    header: Range<usize>,
    separator: u8,
    /// Whether the first column is known to label the rows.
    has_row_labels: bool,
    /// Where the notes below the table begin, or else the end of the text.
    end: usize,
    row_names: Option<RowNames>,
    /// Those that are not blank.
    rows: usize,
    pub columns: Vec<Facts>,
}

#[derive(Clone, Copy, Default)]
pub struct Facts {
    /// The number of rows down to the column's last value.
    length: usize,
    shown: Shown,
}

/// R's `write.table` begins each row with a name, and gives that column no heading.
#[derive(Clone, Copy, PartialEq)]
enum RowNames {
    Named,
    /// 1, 2, 3 and so on. The header might instead lack its last name.
    Counted,
}

/// The rows under one header, once it is known which columns the program reads.
pub struct Body<'a> {
    survey: Survey,
    pub sheet: &'a Sheet,
    pub header: Header<'a>,
    pub is_read: Vec<bool>,
    /// For the columns whose own cells do not show it.
    mark: Mark,
}

impl Survey {
    pub fn new(header: &Header, has_row_labels: bool) -> Self {
        let headings = header.row.cells.len();
        let mut columns = vec![Facts::default(); headings + 1];
        let mut count = 0;
        // Where it starts, and its number of rows, which prove to be data if data follows.
        let mut note: Option<(usize, usize)> = None;
        let mut notes = None;
        let mut first_blank_after = None;
        let mut are_named = header.row.starts_quoted() || has_row_labels;
        // Among commas, one cell too many is more likely half of a number.
        let mut are_counted = header.separator != b',';
        let mut rows = header.rows_below();
        while let Some(row) = rows.next_row() {
            if row.is_blank {
                first_blank_after = first_blank_after.or((count > 0).then_some(count));
                continue;
            }
            let notes = *notes.get_or_insert_with(|| Notes::below(header, row));
            match &mut note {
                Some((_, length)) if notes.continue_at(row) => *length += 1,
                None if count > 0 && notes.begin_at(row, first_blank_after == Some(count)) => {
                    note = Some((row.range.start, 1));
                }
                _ => {
                    count += 1 + note.take().map_or(0, |(_, length)| length);
                    let number = row.cell(0).parse::<usize>().ok();
                    let is_one_longer = row.cells.len() == headings + 1;
                    let is_quoted = row.starts_quoted() && (header.separator != b',' || number.is_some());
                    are_named &= is_one_longer && (is_quoted || has_row_labels);
                    are_counted &= is_one_longer && number == Some(count);
                    for (facts, cell) in columns.iter_mut().zip(&row.cells).filter(|(_, cell)| !cell.is_empty()) {
                        facts.length = count;
                        facts.shown = facts.shown | Shown::by(cell);
                    }
                }
            }
        }
        let row_names = are_named.then_some(RowNames::Named).or(are_counted.then_some(RowNames::Counted));
        // A separator at the end of each row also makes it one cell longer.
        let row_names = row_names.filter(|_| columns[headings].length > 0);
        columns.remove(if row_names.is_some() { 0 } else { headings });
        let end = note.map_or(header.text.len(), |(start, _)| start);
        Survey {
            header: header.row.range.clone(),
            separator: header.separator,
            has_row_labels,
            end,
            row_names,
            rows: count,
            columns,
        }
    }

    pub fn is_under(&self, header: &Header, has_row_labels: bool) -> bool {
        self.header == header.row.range && self.separator == header.separator && self.has_row_labels == has_row_labels
    }

    pub fn body<'a>(&self, sheet: &'a Sheet, is_read: Vec<bool>) -> Body<'a> {
        let text = &*sheet.text;
        let row = Rows::new(text, self.header.start, self.separator).next_row().cloned().unwrap_or_default();
        let shown = |read: bool| self.shown((0..is_read.len()).filter(|&position| is_read[position] == read));
        let mark = Mark::of_file(shown(true), shown(false), self.separator);
        Body {
            survey: self.clone(),
            sheet,
            header: Header { text: &text[..self.end], separator: self.separator, row },
            is_read,
            mark,
        }
    }

    fn shown(&self, positions: impl Iterator<Item = usize>) -> Shown {
        positions.fold(Shown::default(), |shown, position| shown | self.columns[position].shown)
    }
}

impl<'a> Body<'a> {
    pub fn rows(&self) -> Rows<'a> {
        self.header.rows_below().dropping_first_cell(self.survey.row_names.is_some())
    }

    pub fn has_row_names(&self) -> bool {
        self.survey.row_names.is_some()
    }

    /// Those that are not blank, and pass the sieve.
    pub fn each_kept(&self, sieve: &Sieve, mut visit: impl FnMut(&Row<'a>)) {
        let mut rows = self.rows();
        while let Some(row) = rows.next_row() {
            if !row.is_blank && !matches!(sieve.keeps(row), Ok(false)) {
                visit(row);
            }
        }
    }

    pub fn count_rows(&self, sieve: &Sieve) -> usize {
        if sieve.is_open() {
            return self.survey.rows;
        }
        let mut count = 0;
        self.each_kept(sieve, |_| count += 1);
        count
    }

    /// The number of rows down to a column's last value.
    pub fn length_of(&self, position: usize, sieve: &Sieve) -> usize {
        if sieve.is_open() {
            return self.survey.columns[position].length;
        }
        let (mut count, mut length) = (0, 0);
        self.each_kept(sieve, |row| {
            count += 1;
            length = if row.cell(position).is_empty() { length } else { count };
        });
        length
    }

    pub fn mark_of(&self, positions: impl Iterator<Item = usize>) -> Mark {
        self.mark.unless_shown(self.survey.shown(positions))
    }

    /// As `mark_of`, but with no say for the columns that are not read.
    pub fn own_mark(&self, positions: impl Iterator<Item = usize>) -> Mark {
        Mark::default().unless_shown(self.survey.shown(positions))
    }

    pub fn doubt(&self) -> Option<Problem> {
        (self.survey.row_names == Some(RowNames::Counted)).then(|| {
            Problem::warning(&self.header.row.range, "the header is one cell short, so the first column is passed over")
                .help("give each column a name")
        })
    }

    /// Refuses a row whose cells may have slipped under other headings.
    pub fn check_shape(&self, row: &Row) -> Result<(), Problem> {
        let header = &self.header.row;
        let cells = row.cells.len();
        if row.has_open_quote {
            Err(Problem::error(&row.range, "a quote in this row is not closed at the end of its cell")
                .help("close it, and double any `\"` inside it"))
        } else if cells > header.cells.len() && row.width() > header.width() || cells < header.width() {
            let plural = if cells == 1 { "" } else { "s" };
            let message = format!("this row has {cells} cell{plural}, but the header has {}", header.width());
            Err(Problem::error(&row.range, message).help(if cells == 1 {
                "give each row every cell; a note below the table begins with `Note:`"
            } else {
                "give each row every cell, and put `\"` marks around one that holds the separator"
            }))
        } else {
            Ok(())
        }
    }
}
