//! Parquet from a program that runs in another process, and writes CSV.

use super::open_output;
use super::shard_file::Description;
use crate::options::Request;
use crate::output::{Encoder, Layout, Outcome, Output};
use crate::{Failure, Format, RunOptions};
use simc_abi::Interface;
use std::io::{BufRead, BufReader, Read};

const FAULT_STATUS: u8 = 3;

pub struct Relay {
    /// For the other process.
    pub options: RunOptions,
    output: Box<dyn Output>,
    /// The cells that say which run and iteration a row belongs to.
    leading_cells: usize,
}

impl Relay {
    /// Gives nothing if the options ask for another format.
    pub fn for_parquet(
        interface: &Interface,
        options: &RunOptions,
        parquet: &Encoder,
    ) -> Result<Option<Self>, Failure> {
        if options.format.or_else(|| Format::of_file(options.output.as_deref()?)) != Some(Format::Parquet) {
            return Ok(None);
        }
        let request = Request::new(options, interface, true)?;
        let layout = Layout::new(interface, &request);
        Ok(Some(Relay {
            options: RunOptions {
                format: Some(Format::Csv),
                output: None,
                seed: Some(request.seed.to_string()),
                ..options.clone()
            },
            output: open_output(&request, &layout, &Description::new(&layout, &request), Some(parquet))?,
            leading_cells: request.sweeps.len() + usize::from(request.is_study && !request.across) + 1,
        }))
    }

    /// An iteration is whole when the next begins.
    pub fn pass(&mut self, csv: impl Read) -> Result<(), Failure> {
        let mut current = Vec::new();
        for row in BufReader::new(csv).split(b'\n').skip(1) {
            let mut row = row.map_err(|error| Failure::io("read the program's output", error))?;
            let length = row.split_inclusive(|&byte| byte == b',').take(self.leading_cells).map(<[u8]>::len).sum();
            if row[..length] != current {
                current = row[..length].to_vec();
                self.output.mark_whole()?;
            }
            row.push(b'\n');
            self.output.write(&row)?;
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
