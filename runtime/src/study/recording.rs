//! Results held back until the runs before them have been written.

use super::{Mean, Results};
use crate::Failure;
use crate::output::Batch;

const MOST_BYTES: usize = 4 << 20;

pub struct Recording {
    wants_rows: bool,
    events: Vec<Event>,
    /// Of the iteration under way.
    rows: Vec<Batch>,
    row_bytes: usize,
    means: Vec<Mean>,
}

enum Event {
    BeginRun(u64, Vec<String>),
    Started,
    /// With its rows, and the length that `means` had reached.
    Iteration(Vec<Batch>, usize),
    EndRun,
}

impl Recording {
    pub fn new(wants_rows: bool) -> Self {
        Recording { wants_rows, events: Vec::new(), rows: Vec::new(), row_bytes: 0, means: Vec::new() }
    }

    pub fn has_overflowed(&self) -> bool {
        self.row_bytes + size_of_val(&self.means[..]) + size_of_val(&self.events[..]) > MOST_BYTES
    }

    /// The failure only stops the run, which is then done again without a recording.
    fn check_room(&self) -> Result<(), Failure> {
        if self.has_overflowed() { Err(Failure::ClosedPipe) } else { Ok(()) }
    }

    /// For a run that will be done again.
    pub fn drop_unfinished_run(&mut self) {
        let last_end = self.events.iter().rposition(|event| matches!(event, Event::EndRun));
        self.events.truncate(last_end.map_or(0, |last| last + 1));
    }

    /// Gives the number of whole runs. A run that faulted is played up to there.
    pub fn play(self, results: &mut dyn Results) -> Result<u64, Failure> {
        let (mut runs, mut means_start) = (0, 0);
        for event in &self.events {
            match *event {
                Event::BeginRun(index, ref swept) => results.begin_run(index, swept)?,
                Event::Started => results.started()?,
                Event::Iteration(ref rows, means_end) => {
                    rows.iter().try_for_each(|batch| results.rows(batch))?;
                    results.end_iteration(&self.means[means_start..means_end])?;
                    means_start = means_end;
                }
                Event::EndRun => {
                    results.end_run()?;
                    runs += 1;
                }
            }
        }
        Ok(runs)
    }

    fn add(&mut self, event: Event) -> Result<(), Failure> {
        self.events.push(event);
        self.check_room()
    }
}

impl Results for Recording {
    fn begin_run(&mut self, index: u64, swept: &[String]) -> Result<(), Failure> {
        self.add(Event::BeginRun(index, swept.to_vec()))
    }

    fn started(&mut self) -> Result<(), Failure> {
        self.add(Event::Started)
    }

    fn wants_rows(&self) -> bool {
        self.wants_rows
    }

    fn rows(&mut self, batch: &Batch) -> Result<(), Failure> {
        self.row_bytes += batch.bytes() + size_of_val(batch) + size_of_val(&batch.columns[..]);
        self.rows.extend((batch.bytes() > 0).then(|| batch.clone()));
        self.check_room()
    }

    fn end_iteration(&mut self, means: &[Mean]) -> Result<(), Failure> {
        self.means.extend_from_slice(means);
        let rows = std::mem::take(&mut self.rows);
        self.add(Event::Iteration(rows, self.means.len()))
    }

    fn end_run(&mut self) -> Result<(), Failure> {
        self.add(Event::EndRun)
    }
}
