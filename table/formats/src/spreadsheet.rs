//! `.xlsx`, `.xls` and `.ods`. A formula counts as the value that was stored with it.

use crate::lines::{add_float, add_text};
use crate::{damaged, measure, too_large};
use calamine::{Data, Reader, SheetType, Sheets};
use quick_xml::events::{BytesStart, Event};
use simc_table::{MOST_BYTES, Origin, Sheet};
use std::fmt::Write;
use std::io::{BufReader, Cursor, Read};
use zip::ZipArchive;

pub fn read(bytes: &[u8]) -> Result<Vec<Sheet>, String> {
    if bytes.starts_with(b"PK") {
        check_archive(bytes)?;
    }
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(
        |_| "it is a document or an archive, or a spreadsheet that is damaged or has a password; save it as CSV",
    )?;
    let worksheets = book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let (names, mut sheets, mut room): (Vec<_>, _, _) =
        (worksheets.map(|sheet| sheet.name.clone()).collect(), Vec::new(), MOST_BYTES);
    for name in names {
        let mut grid = Grid { room, ..Grid::default() };
        if let Sheets::Xlsx(book) = &mut book {
            // A stray cell far from the others must not have the whole rectangle allocated.
            let mut cells = book.worksheet_cells_reader(&name).map_err(damaged)?;
            while let Some(cell) = cells.next_cell().map_err(damaged)? {
                grid.add(cell.get_position(), &cell.get_value().clone().into())?;
            }
        } else {
            let range = book.worksheet_range(&name).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            range
                .used_cells()
                .try_for_each(|(row, column, value)| grid.add((top + row as u32, left + column as u32), value))?;
        }
        let text = grid.finish();
        room = room.saturating_sub(text.len() as u64);
        sheets.push(Sheet { text: text.into(), origin: Origin::Spreadsheet(name) });
    }
    Ok(sheets)
}

/// The sizes that an archive declares may be lies.
fn check_archive(bytes: &[u8]) -> Result<(), String> {
    let (mut archive, mut room) = (ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?, MOST_BYTES);
    if archive.decompressed_size().is_some_and(|size| size > MOST_BYTES.into()) {
        return Err(too_large());
    }
    for index in 0..archive.len() {
        room -= measure(archive.by_index(index).map_err(damaged)?, room)?;
    }
    archive.by_name("content.xml").map_or(Ok(()), check_repeats)
}

/// An `.ods` file says how often each row and cell is repeated, and every one is then held in memory.
fn check_repeats(content: impl Read) -> Result<(), String> {
    let repeats = |tag: &BytesStart, name: &str| {
        let attribute = tag.try_get_attribute(name).ok().flatten();
        attribute.and_then(|it| it.value.parse::<f64>().ok()).unwrap_or(1.0).max(1.0)
    };
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(BufReader::new(content)), Vec::new());
    let [mut rows, mut columns, mut width, mut row_repeats, mut cell_repeats, mut earlier, mut area, mut text] =
        [0.0f64; 8];
    loop {
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(tag) | Event::Empty(tag) => match tag.name().as_ref() {
                "table:table" => (earlier, area, rows, width) = (earlier + area, 0.0, 0.0, 0.0),
                "table:table-row" => {
                    row_repeats = repeats(&tag, "table:number-rows-repeated");
                    (rows, columns) = (rows + row_repeats, 0.0);
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    cell_repeats = repeats(&tag, "table:number-columns-repeated");
                    columns += cell_repeats;
                    if tag
                        .attributes()
                        .flatten()
                        .any(|it| it.key.as_ref().starts_with("office:") || it.key.as_ref() == "table:formula")
                    {
                        width = width.max(columns);
                        area = rows * width;
                        text += tag.len().saturating_sub(256) as f64 * row_repeats * cell_repeats;
                    }
                }
                _ => {}
            },
            Event::Text(words) => text += words.len() as f64 * row_repeats * cell_repeats,
            Event::Eof => return Ok(()),
            _ => {}
        }
        if (earlier + area) * size_of::<Data>() as f64 + text > MOST_BYTES as f64 {
            return Err(too_large());
        }
        buffer.clear();
    }
}

/// A sheet's cells, in reading order.
#[derive(Default)]
struct Grid {
    /// Each row's text, and its number of separators.
    rows: Vec<(String, u32)>,
    most_separators: u32,
    bytes: u64,
    room: u64,
}

impl Grid {
    fn add(&mut self, (row, column): (u32, u32), value: &Data) -> Result<(), String> {
        if *value == Data::Empty {
            return Ok(());
        }
        self.most_separators = self.most_separators.max(column);
        let rows = self.rows.len().max(row as usize + 1);
        if (rows as u64).saturating_mul(u64::from(self.most_separators) + 32).saturating_add(self.bytes) > self.room {
            return Err(too_large());
        }
        self.rows.resize(rows, Default::default());
        let (line, separators) = &mut self.rows[row as usize];
        if column <= *separators && !line.is_empty() {
            return Err(damaged("its cells are out of order"));
        }
        line.extend((*separators..column).map(|_| ','));
        let start = line.len();
        match value {
            Data::Float(value) => add_float(line, *value),
            Data::DateTime(_) | Data::DateTimeIso(_) | Data::DurationIso(_) => line.push_str("(a date or a time)"),
            Data::String(text) => add_text(line, text),
            _ => _ = write!(line, "{value}"),
        }
        (*separators, self.bytes) = (column, self.bytes + (line.len() - start) as u64);
        Ok(())
    }

    fn finish(self) -> String {
        let mut text = String::new();
        for (line, separators) in self.rows {
            text += &line;
            text.extend((separators..self.most_separators).map(|_| ',').chain(['\n']));
        }
        text
    }
}
