//! A study is every run that the options ask for; often there is just one. Their results go, in order, to one of:
//! the plain output, the statistics `across` replicates, or a `shard` file, which `merge` later plays back into either.

mod across;
mod claim;
mod lengths;
mod merge;
mod recording;
mod relay;
mod runner;
mod shard;
mod shard_file;

pub use merge::merge;
pub use relay::Relay;
pub(crate) use shard::Shard;

use crate::options::Request;
use crate::output::{self, Batch, Encoder, Layout, Outcome, Output, Schema};
use crate::{Engine, Failure};
use across::Across;
use claim::Claim;
use shard_file::{Description, ShardWriter};
use std::sync::Arc;

/// One row of a summary in one iteration.
#[derive(Clone)]
pub(crate) struct Mean {
    pub iteration: u64,
    pub group: Group,
    pub row: u64,
    pub value: f64,
}

/// Under `--by`, the value of each name, unless the type lacks it.
pub(crate) type Group = Option<Arc<[Option<GroupValue>]>>;

#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct GroupValue {
    pub order: i64,
    pub text: String,
}

pub(crate) trait Results: Send {
    /// `swept` is the values at the run's grid point.
    fn begin_run(&mut self, index: u64, swept: &[String]) -> Result<(), Failure>;
    /// The run has come through iteration 0.
    fn started(&mut self) -> Result<(), Failure>;
    /// If not, only the means need be given.
    fn wants_rows(&self) -> bool;
    fn rows(&mut self, batch: &Batch) -> Result<(), Failure>;
    fn end_iteration(&mut self, means: &[Mean]) -> Result<(), Failure>;
    fn end_run(&mut self) -> Result<(), Failure>;
}

/// The rows as they are, under one header.
struct Plain<'a> {
    output: &'a mut dyn Output,
    header: Vec<u8>,
}

impl Results for Plain<'_> {
    fn begin_run(&mut self, _: u64, _: &[String]) -> Result<(), Failure> {
        Ok(())
    }

    fn started(&mut self) -> Result<(), Failure> {
        self.output.write(&std::mem::take(&mut self.header))?;
        self.output.mark_whole()
    }

    fn wants_rows(&self) -> bool {
        true
    }

    fn rows(&mut self, batch: &Batch) -> Result<(), Failure> {
        self.output.write_rows(batch)
    }

    fn end_iteration(&mut self, _: &[Mean]) -> Result<(), Failure> {
        self.output.mark_whole()
    }

    fn end_run(&mut self) -> Result<(), Failure> {
        Ok(())
    }
}

pub(crate) fn run(engine: &dyn Engine, request: &Request, encoder: Option<&Encoder>) -> Result<(), Failure> {
    let (interface, lengths) = lengths::settle(engine, request)?;
    let layout = Layout::new(&interface, request)?;
    let description = Description::new(&layout, request);
    let claim = Claim::new(request, &description)?;
    let mut output = open_output(request, &layout, &description, encoder)?;
    let run_into = |results: &mut dyn Results| runner::run_all(engine, request, &layout, &lengths, results);
    let result = match request.shard {
        Some(shard) => ShardWriter::new(&mut *output, &description, shard).and_then(|mut writer| {
            run_into(&mut writer)?;
            writer.finish()
        }),
        None if request.across => {
            let mut across = Across::new(&mut *output, &description, request.is_on_terminal);
            run_into(&mut across).map(|()| across.warn_of_spoilt_means())
        }
        None => run_into(&mut Plain { output: &mut *output, header: layout.header() }),
    };
    let closed = match claim {
        Some(claim) if result.is_ok() => claim.close(&mut *output),
        _ => output.close(Outcome::of(&result)),
    };
    Failure::first_of(result, closed)
}

fn open_output(
    request: &Request,
    layout: &Layout,
    description: &Description,
    encoder: Option<&Encoder>,
) -> Result<Box<dyn Output>, Failure> {
    output::open(request.output.as_deref(), output::DATA, Outcome::Partial, |destination| {
        let Some(encode) = encoder.filter(|_| request.format.is_typed()) else {
            return Ok(Box::new(destination));
        };
        let columns = if request.across { across::table(description).columns } else { layout.table.columns.clone() };
        encode(
            destination,
            Schema {
                format: request.format,
                columns,
                model: description.model.clone(),
                seed: request.seed,
                options: description.options.clone(),
            },
        )
    })
}
