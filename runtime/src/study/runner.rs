//! Does a study's runs: a large one on all the threads, and small ones side by side.

use super::recording::Recording;
use super::{Results, Shard};
use crate::options::Request;
use crate::output::{Cell, Layout};
use crate::system::progress::Progress;
use crate::system::workers::in_order;
use crate::{Engine, Failure, Printer, Reporter};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// A run with more objects gets the threads, and the memory, to itself.
const LARGE_POPULATION: u64 = 500_000;
/// Short runs are handed out in batches that take about this long.
const BATCH_TIME: Duration = Duration::from_micros(500);

struct Runner<'a> {
    engine: &'a dyn Engine,
    request: &'a Request,
    layout: &'a Layout<'a>,
    lengths: &'a [u64],
    progress: &'a Progress,
    shard: Shard,
}

/// Why runs stopped going side by side.
enum Pause {
    Large,
    Failed(Failure),
}

pub fn run_all(
    engine: &dyn Engine,
    request: &Request,
    layout: &Layout,
    lengths: &[u64],
    results: &mut dyn Results,
) -> Result<(), Failure> {
    let shard = request.shard.unwrap_or(Shard::WHOLE);
    let count = shard.share_of(request.runs);
    Progress::during(count, request.quiet, |progress| {
        let runner = Runner { engine, request, layout, lengths, progress, shard };
        let (mut next, mut fits_in_memory) = (0, true);
        let may_share = request.threads > 1 && layout.interface.prints.is_empty();
        while next < count {
            let objects = runner.run(next, request.threads, results)?;
            next += 1;
            if may_share && count - next > 1 && objects <= LARGE_POPULATION && fits_in_memory {
                let first = next;
                runner.side_by_side(&mut next, count, results)?;
                fits_in_memory = next > first;
            }
        }
        Ok(())
    })
}

impl Runner<'_> {
    /// Does this shard's run of the given number, and gives its population.
    fn run(&self, number: u64, threads: usize, results: &mut dyn Results) -> Result<u64, Failure> {
        let (request, interface, index) = (self.request, self.layout.interface, self.shard.run(number));
        let (mut run, swept) = request.run(index, threads, interface);
        let (replicate, columns) = (run.replicate, &self.layout.table.columns);
        let whereabouts = || {
            let names = request.grid.targets().map(|target| target.map_or("label", |target| &target.name));
            let values: String = names.zip(&swept).map(|(name, text)| format!(", {name}={text}")).collect();
            if request.is_study { format!(", replicate {replicate}{values}") } else { String::new() }
        };
        if !interface.prints.is_empty() {
            run.printer = Printer::new(whereabouts());
        }
        let cells = swept.iter().zip(columns).map(|(text, column)| Cell::read(text, column.ty));
        let label = cells.chain(request.is_study.then(|| replicate.into())).collect();
        results.begin_run(index, &swept)?;
        let mut reporter = Reporter::new(self.layout, results, self.progress, label, self.lengths, &run);
        let mut outcome = self.engine.simulate(&run, &mut reporter);
        if let Err(Failure::Fault(fault)) = &mut outcome {
            fault.run = whereabouts();
        }
        let objects = reporter.objects;
        outcome.and_then(|()| results.end_run()).map(|()| objects)
    }

    /// Goes on from `next` until a run turns out to be large, or to write more than is worth holding back.
    fn side_by_side(&self, next: &mut u64, count: u64, results: &mut dyn Results) -> Result<(), Failure> {
        let (batch_size, mut start, wants_rows) = (AtomicU64::new(1), *next, results.wants_rows());
        let batches = std::iter::from_fn(|| {
            let batch = start..count.min(start.saturating_add(batch_size.load(Relaxed)));
            start = batch.end;
            (!batch.is_empty()).then_some(batch)
        });
        let record = |(): &mut (), batch: std::ops::Range<u64>| {
            let (mut recording, began, size) = (Recording::new(wants_rows), Instant::now(), batch.end - batch.start);
            let outcome = batch.into_iter().try_for_each(|number| match self.run(number, 1, &mut recording) {
                // A run that lacks memory beside the others may fit alone.
                outcome if recording.has_overflowed() || matches!(outcome, Err(Failure::System(_))) => {
                    recording.drop_unfinished_run();
                    Err(Pause::Large)
                }
                Ok(objects) => (objects <= LARGE_POPULATION).then_some(()).ok_or(Pause::Large),
                Err(failure) => Err(Pause::Failed(failure)),
            });
            batch_size.store(if began.elapsed() < BATCH_TIME { size * 2 } else { size.div_ceil(2) }, Relaxed);
            (recording, outcome)
        };
        let paused = in_order(
            self.request.threads,
            batches,
            || (),
            record,
            |(recording, outcome)| {
                *next += recording.play(results).map_err(Pause::Failed)?;
                outcome
            },
        );
        if let Err(Pause::Failed(failure)) = paused { Err(failure) } else { Ok(()) }
    }
}
