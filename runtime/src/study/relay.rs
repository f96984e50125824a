//! Typed columns from a jar, which writes CSV. It runs no study, so no cell is quoted.

use super::shard_file::Description;
use super::{lengths, open_output};
use crate::options::Request;
use crate::output::{Cell, Layout, Outcome, Output, Table};
use crate::{Engine, Failure, Format, Formats, RunOptions};
use std::io::{BufRead, BufReader, Read};

const FAULT_STATUS: u8 = 3;

pub struct Relay {
    /// For the other process.
    pub options: RunOptions,
    output: Box<dyn Output>,
    table: Table,
}

impl Relay {
    /// Gives nothing if the options ask for text. The engine only measures.
    pub fn new(engine: &dyn Engine, options: &RunOptions, formats: Formats) -> Result<Option<Self>, Failure> {
        if !options.chosen_format().is_some_and(Format::is_typed) {
            return Ok(None);
        }
        // The jar will warn of a setting itself.
        let mut quiet = engine.interface().clone();
        quiet.parameters.iter_mut().for_each(|parameter| parameter.futility.clear());
        let request = Request::new(options, &quiet, Some(formats))?;
        let (interface, _) = lengths::settle(engine, &request)?;
        let layout = Layout::new(&interface, &request)?;
        Ok(Some(Relay {
            options: RunOptions {
                format: Some(Format::Csv),
                output: None,
                seed: Some(request.seed.to_string()),
                ..options.clone()
            },
            output: open_output(&request, &layout, &Description::new(&layout, &request), Some(formats.encode))?,
            table: layout.table,
        }))
    }

    /// An iteration is whole when the next begins.
    pub fn pass(&mut self, csv: impl Read) -> Result<(), Failure> {
        let (mut current, mut batch) = (String::new(), self.table.batch());
        for row in BufReader::new(csv).lines().skip(1) {
            let row = row.map_err(|error| Failure::io("read the program's output", error))?;
            let texts: Vec<_> = row.split(',').collect();
            if texts.len() != self.table.columns.len() {
                // It was killed in the middle of this row.
                break;
            } else if texts[0] != current {
                current = texts[0].into();
                self.output.mark_whole()?;
            }
            let cells = texts
                .iter()
                .zip(&self.table.columns)
                .map(|(text, column)| if text.is_empty() { Cell::Empty } else { Cell::read(text, column.ty) });
            batch.clear();
            self.table.row(cells, &mut batch);
            self.output.write_rows(&batch)?;
        }
        Ok(())
    }

    /// `status` is the other process's. Unless it was killed, it wrote whole iterations only.
    pub fn close(mut self, status: Result<u8, Failure>) -> Result<u8, Failure> {
        let outcome = match status {
            Ok(0) => self.output.mark_whole().map(|()| Outcome::Whole)?,
            Ok(FAULT_STATUS) => self.output.mark_whole().map(|()| Outcome::Partial)?,
            Ok(128..) => Outcome::Partial,
            _ => Outcome::Failed,
        };
        let closed = self.output.close(outcome);
        Failure::first_of(status, closed)
    }
}
