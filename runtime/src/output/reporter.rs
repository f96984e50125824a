//! Where an engine hands in one run's results.

use super::objects::Rows;
use super::{Cell, Layout};
use crate::statistics::{Moments, Summary};
use crate::store::{Store, Stretch, Values, pieces};
use crate::study::{Mean, Results};
use crate::system::progress::Progress;
use crate::system::workers::in_order;
use crate::{Failure, Run};
use simc_abi::BLOCK_ROWS;

/// A thread formats so many blocks at a time.
const TASK_BLOCKS: u64 = 8;

pub struct Reporter<'a> {
    layout: &'a Layout<'a>,
    results: &'a mut dyn Results,
    progress: &'a Progress,
    /// The swept values and the replicate, in a study.
    label: Vec<Cell<'a>>,
    threads: usize,
    iterations: u64,
    pub(crate) objects: u64,
    text: Vec<u8>,
    means: Vec<Mean>,
}

impl<'a> Reporter<'a> {
    pub(crate) fn new(
        layout: &'a Layout,
        results: &'a mut dyn Results,
        progress: &'a Progress,
        label: Vec<Cell<'a>>,
        run: &Run,
    ) -> Self {
        let (threads, iterations) = (run.threads, run.schedule.iterations);
        Reporter {
            layout,
            results,
            progress,
            label,
            threads,
            iterations,
            objects: 0,
            text: Vec::new(),
            means: Vec::new(),
        }
    }

    /// Present if statistics are wanted, in place of every object's values.
    pub fn summary(&self) -> Option<&'a Summary> {
        self.layout.summary.as_ref()
    }

    /// To be called once every `create` has been counted. Gives a function that is told of each object's iterations
    /// as they are done. The scenario counts as one more object.
    pub fn counted(&mut self, objects: u64) -> impl Fn(u64) + Sync + use<'a> {
        self.objects = objects;
        let (progress, share) = (self.progress, 1.0 / ((objects + 1) as f64 * self.iterations as f64));
        move |steps| progress.add(steps as f64 * share)
    }

    /// To be called when iteration 0 has ended without a fault.
    pub fn started(&mut self) -> Result<(), Failure> {
        self.results.started()
    }

    /// `records` has one for each of the summary's rows, with the objects added.
    pub fn write_summary(&mut self, iteration: u64, records: &mut [Moments], globals: &[u64]) -> Result<(), Failure> {
        let Some(summary) = self.summary() else { return Ok(()) };
        summary.add_globals(globals, records);
        self.text.clear();
        self.means.clear();
        for ((number, row), record) in (0..).zip(&summary.rows).zip(&*records).filter(|(_, record)| record.count > 0) {
            let mean = record.mean(row.kind);
            self.means.push(Mean { iteration, row: number, value: mean });
            if self.results.wants_rows() {
                let [low, high] = record.bounds(row.kind).map(Cell::from);
                let names = [iteration.into(), Cell::Name(&row.owner), Cell::Name(&row.variable), record.count.into()];
                let figures = [
                    record.sum(row.kind).into(),
                    Cell::Float(mean),
                    Cell::Float(record.standard_deviation(row.kind)),
                    low,
                    high,
                ];
                self.layout.table.row(self.label.iter().copied().chain(names).chain(figures), &mut self.text);
            }
        }
        self.results.rows(&self.text)?;
        self.results.end_iteration(&self.means)
    }

    /// `order` lists the objects as they were created, and `store` gives each type's.
    pub fn write_objects<'s>(
        &mut self,
        iteration: u64,
        order: &[Stretch],
        store: impl Fn(usize) -> &'s Store + Sync,
        globals: &[u64],
    ) -> Result<(), Failure> {
        const TASK_ROWS: u64 = TASK_BLOCKS * BLOCK_ROWS as u64;
        let (layout, label) = (self.layout, &self.label);
        let tasks = order.iter().filter(|stretch| !store(stretch.ty).shape.watched.is_empty()).flat_map(
            |Stretch { ty, ids }| {
                ids.clone().step_by(TASK_ROWS as usize).map(move |start| (*ty, start..ids.end.min(start + TASK_ROWS)))
            },
        );
        let format = |last_length: &mut usize, (ty, ids)| {
            let (Store { shape, blocks }, mut out) = (store(ty), Vec::with_capacity(*last_length + *last_length / 8));
            for (block, rows) in pieces(ids) {
                let values = shape.watched.iter().map(|&column| shape.values(column, &blocks[block])).collect();
                let ids = shape.has_ids.then(|| shape.values(0, &blocks[block]));
                layout.write_objects(
                    label,
                    iteration,
                    &Rows { ty, first_id: (block * BLOCK_ROWS) as u64, ids, rows, values },
                    &mut out,
                );
            }
            *last_length = out.len();
            out
        };
        let objects: u64 = order.iter().map(|stretch| stretch.ids.end - stretch.ids.start).sum();
        let threads = if objects > TASK_ROWS { self.threads } else { 1 };
        in_order(threads, tasks, || 0, format, |text| self.results.rows(&text))?;
        if !globals.is_empty() {
            let values = globals.chunks(1).map(Values::Words).collect();
            self.text.clear();
            layout.write_objects(
                label,
                iteration,
                &Rows { ty: layout.interface.types.len(), first_id: 0, ids: None, rows: 0..1, values },
                &mut self.text,
            );
            self.results.rows(&self.text)?;
        }
        self.results.end_iteration(&[])
    }
}
