//! Every object's watched values, formatted a block at a time.

use super::{Batch, Cell, Layout, Typed};
use crate::store::Values;
use simc_abi::{ValueType, Watcher};
use std::ops::Range;

/// Some rows of one block.
pub struct Rows<'a> {
    /// The type, or one past the last for the scenario.
    pub ty: usize,
    pub first_id: u64,
    /// If they do not count up from the first.
    pub ids: Option<Values<'a>>,
    pub rows: Range<usize>,
    /// For each watched variable.
    pub values: Vec<Values<'a>>,
}

impl Layout<'_> {
    /// `label` is the cells that name the run.
    pub(super) fn write_objects(&self, label: &[Cell], iteration: u64, rows: &Rows, out: &mut Batch) {
        let watcher = self.interface.types.get(rows.ty).unwrap_or(&self.interface.scenario);
        if self.is_plain_text() {
            return self.write_lines(watcher, iteration, rows, &mut out.text);
        }
        let leading = label.iter().copied().chain([iteration.into(), Cell::Name(&watcher.name)]);
        if self.table.format.is_typed() {
            return self.write_columns(leading, watcher, rows, &mut out.columns);
        }
        let (id_column, fillers) = (label.len() + 2, &self.fillers[rows.ty]);
        let id = |row| Cell::from(rows.ids.map_or(rows.first_id + row as u64, |ids| ids.get(row)));
        let value = |filler: Option<usize>, row| {
            filler.map_or(Cell::Empty, |index| {
                Cell::of(rows.values[index].get(row), watcher.watched[index].ty, &self.interface.enums)
            })
        };
        let mut start = Batch::default();
        leading.enumerate().for_each(|(column, cell)| self.table.cell(column, cell, &mut start));
        for row in rows.rows.clone() {
            out.text.extend_from_slice(&start.text);
            self.table.cell(id_column, id(row), out);
            for (column, &filler) in (id_column + 1..).zip(fillers) {
                self.table.cell(column, value(filler, row), out);
            }
            self.table.end_row(out);
        }
    }

    fn write_columns<'c>(
        &self,
        leading: impl Iterator<Item = Cell<'c>>,
        watcher: &Watcher,
        rows: &Rows,
        out: &mut [Typed],
    ) {
        let (range, enums, mut columns) = (rows.rows.clone(), &self.interface.enums, out.iter_mut());
        let add = |column: &mut Typed, values: Values, ty| match values {
            Values::Bytes(bytes) => column.extend(bytes[range.clone()].iter().map(|&byte| byte.into()), ty, enums),
            Values::Words(words) => column.extend(words[range.clone()].iter().copied(), ty, enums),
        };
        leading.zip(&mut columns).for_each(|(cell, column)| column.repeat(cell, range.len()));
        let Some(id_column) = columns.next() else { return };
        match rows.ids {
            Some(ids) => add(id_column, ids, ValueType::Int),
            None => id_column.extend(range.clone().map(|row| rows.first_id + row as u64), ValueType::Int, enums),
        }
        for (column, &filler) in columns.zip(&self.fillers[rows.ty]) {
            match filler {
                Some(index) => add(column, rows.values[index], watcher.watched[index].ty),
                None => column.repeat(Cell::Empty, range.len()),
            }
        }
    }

    fn write_lines(&self, watcher: &Watcher, iteration: u64, rows: &Rows, out: &mut Vec<u8>) {
        let start = |name: &str| format!("Siml/{}/{name} ({iteration}): ", watcher.name);
        if let ([variable], [Values::Bytes(bytes)]) = (&watcher.watched[..], &rows.values[..]) {
            // A bool or an enum has few lines, and copying one whole needs no branch on the value.
            let bytes = &bytes[rows.rows.clone()];
            let lines = (0..=bytes.iter().copied().max().unwrap_or(0)).map(|value| {
                let mut line = start(&variable.name).into_bytes();
                Cell::of(value.into(), variable.ty, &self.interface.enums).write(&mut line);
                line.push(b'\n');
                line
            });
            let lines: Vec<_> = lines.collect();
            return bytes.iter().for_each(|&value| out.extend_from_slice(&lines[usize::from(value)]));
        }
        let starts: Vec<_> = watcher.watched.iter().map(|variable| start(&variable.name)).collect();
        for row in rows.rows.clone() {
            for ((start, variable), values) in starts.iter().zip(&watcher.watched).zip(&rows.values) {
                out.extend_from_slice(start.as_bytes());
                Cell::of(values.get(row), variable.ty, &self.interface.enums).write(out);
                out.push(b'\n');
            }
        }
    }
}
