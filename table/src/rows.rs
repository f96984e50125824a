//! Text to rows of cells, by RFC 4180. Unlike most readers it tells of a quote that is not closed, which would swallow rows.

use std::ops::Range;

/// Stands for the separator in a file of one column, which may have commas in its numbers.
pub const NO_SEPARATOR: u8 = b'\n';
/// These stand for any run of spaces, and for one of two or more, in columns that are aligned.
pub const SPACES: u8 = 1;
pub const WIDE_SPACES: u8 = 2;

#[derive(Clone, Default)]
pub struct Row<'a> {
    /// Without their quotes and the spaces around them. A doubled quote stays doubled.
    pub cells: Vec<&'a str>,
    /// The first cell, if it has been dropped for want of a heading.
    pub name: &'a str,
    pub written: &'a str,
    pub range: Range<usize>,
    pub has_open_quote: bool,
    /// A dropped first cell counts, so that every walk finds the same rows.
    pub is_blank: bool,
}

impl<'a> Row<'a> {
    pub fn cell(&self, position: usize) -> &'a str {
        self.cells.get(position).copied().unwrap_or_default()
    }

    /// Without the empty cells at its end.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    pub fn starts_quoted(&self) -> bool {
        self.written.starts_with('"')
    }
}

pub struct Rows<'a> {
    text: &'a str,
    position: usize,
    separator: u8,
    drops_first_cell: bool,
    row: Row<'a>,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, start: usize, separator: u8) -> Self {
        Rows { text, position: start, separator, drops_first_cell: false, row: Row::default() }
    }

    pub fn dropping_first_cell(self, drops_first_cell: bool) -> Self {
        Rows { drops_first_cell, ..self }
    }

    /// An empty line is a row too.
    pub fn next_row(&mut self) -> Option<&Row<'a>> {
        let start = self.position;
        if start >= self.text.len() {
            return None;
        }
        self.row.cells.clear();
        self.row.has_open_quote = false;
        if matches!(self.separator, SPACES | WIDE_SPACES) {
            self.aligned_cells()
        } else {
            self.separated_cells()
        }
        self.row.is_blank = self.row.width() == 0;
        if self.drops_first_cell {
            self.row.name = self.row.cells.remove(0);
        }
        self.row.range = start..self.position - 1;
        self.row.written = &self.text[self.row.range.clone()];
        Some(&self.row)
    }

    fn separated_cells(&mut self) {
        loop {
            let cell = self.cell();
            self.row.cells.push(cell.trim());
            self.position += 1;
            if self.text.as_bytes().get(self.position - 1).is_none_or(|&byte| byte == b'\n') {
                break;
            }
        }
    }

    fn aligned_cells(&mut self) {
        let rest = &self.text[self.position..];
        let line = rest.split('\n').next().unwrap_or(rest);
        let gap = if self.separator == SPACES { " " } else { "  " };
        let cells = line.split('\t').flat_map(|part| part.split(gap)).map(str::trim).filter(|cell| !cell.is_empty());
        self.row.cells.extend(cells.map(|cell| cell.trim_matches('"')));
        if self.row.cells.is_empty() {
            self.row.cells.push("");
        }
        self.position += line.len() + 1;
    }

    /// Stops at the separator or the line's end.
    fn cell(&mut self) -> &'a str {
        let start = self.position;
        self.position = self.end_of_cell(start);
        let plain = &self.text[start..self.position];
        let spaces = plain.bytes().take_while(|&byte| byte == b' ').count();
        if plain.as_bytes().get(spaces) != Some(&b'"') {
            return plain;
        }
        let inside = start + spaces + 1;
        let close = self.closing_quote(inside);
        let end = close.map_or(self.text.len(), |close| self.end_of_cell(close));
        let is_closed = close.is_some_and(|close| self.text[close + 1..end].bytes().all(|byte| byte == b' '));
        let quoted = &self.text[inside..close.unwrap_or(end)];
        // After a space, a quote may as well be a ditto mark.
        if spaces > 0 && (!is_closed || quoted.contains('\n')) {
            return plain;
        }
        self.position = end;
        self.row.has_open_quote |= !is_closed;
        if is_closed { quoted } else { &self.text[start..end] }
    }

    fn end_of_cell(&self, mut at: usize) -> usize {
        let bytes = self.text.as_bytes();
        while at < bytes.len() && bytes[at] != self.separator && bytes[at] != b'\n' {
            at += 1;
        }
        at
    }

    fn closing_quote(&self, mut from: usize) -> Option<usize> {
        loop {
            let quote = from + self.text[from..].find('"')?;
            if !self.text[quote + 1..].starts_with('"') {
                return Some(quote);
            }
            from = quote + 2;
        }
    }
}
