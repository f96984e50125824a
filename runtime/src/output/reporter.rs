//! Where an engine hands in one run's results.

use super::objects::Rows;
use super::{Batch, Cell, Layout};
use crate::statistics::{Records, Summary};
use crate::store::{Store, Stretch, Values, pieces};
use crate::study::{Group, GroupValue, Mean, Results};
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
    /// Of the watched globals, as the layout has them.
    lengths: &'a [u64],
    batch: Batch,
    means: Vec<Mean>,
}

impl<'a> Reporter<'a> {
    pub(crate) fn new(
        layout: &'a Layout,
        results: &'a mut dyn Results,
        progress: &'a Progress,
        label: Vec<Cell<'a>>,
        lengths: &'a [u64],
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
            lengths,
            batch: layout.table.batch(),
            means: Vec::new(),
        }
    }

    /// Present if statistics are wanted, in place of every object's values.
    pub fn summary(&self) -> Option<&'a Summary> {
        self.layout.summary.as_ref()
    }

    /// To be called once the globals are initialised, with what `Engine::measure` gives.
    pub fn measured(&self, lengths: &[u64]) -> Result<(), Failure> {
        if lengths == self.lengths { Ok(()) } else { Err(Failure::changing_length(self.lengths, lengths)) }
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

    /// `records` has each type's.
    pub fn write_summary(&mut self, iteration: u64, records: Vec<Records>, globals: &[u64]) -> Result<(), Failure> {
        let Some(summary) = self.summary() else { return Ok(()) };
        self.batch.clear();
        self.means.clear();
        for (ty, mut records) in records.into_iter().chain([summary.of_globals(globals)]).enumerate() {
            for group in records.groups().into_iter().filter(|_| !summary.rows_of(ty).is_empty()) {
                self.write_group(iteration, summary, ty, &mut records, group);
            }
        }
        self.results.rows(&self.batch)?;
        self.results.end_iteration(&self.means)
    }

    fn write_group(&mut self, iteration: u64, summary: &'a Summary, ty: usize, records: &mut Records, number: usize) {
        let (mut key, enums) = (records.key(number).iter(), &self.layout.interface.enums);
        let values = summary.key_types(ty).zip(&summary.by).map(|(ty, split)| {
            let (ty, order) = (ty?, *key.next()?);
            Some((order, Cell::of(order.saturating_mul(split.band.unwrap_or(1)) as u64, ty, enums)))
        });
        let values: Vec<_> = values.collect();
        let written =
            |value: &Option<(i64, Cell)>| value.map(|(order, cell)| GroupValue { order, text: cell.to_text() });
        let group: Group = (!values.is_empty()).then(|| values.iter().map(written).collect());
        let rows = summary.rows_of(ty);
        for (entry, row_number) in (number * rows.len()..).zip(rows) {
            let (row, record) = (&summary.rows[row_number], records.moments(entry));
            let mean = record.mean(row.kind);
            self.means.push(Mean { iteration, group: group.clone(), row: row_number as u64, value: mean });
            if !self.results.wants_rows() {
                continue;
            }
            let [low, high] = record.bounds(row.kind).map(Cell::from);
            let keys = values.iter().map(|value| value.map_or(Cell::Empty, |(_, cell)| cell));
            let (sum, spread) = (record.sum(row.kind).into(), Cell::Float(record.standard_deviation(row.kind)));
            let figures = [Cell::Name(&row.variable), record.count.into(), sum, Cell::Float(mean), spread, low, high];
            let quantiles = summary.quantiles.iter().map(|&p| Cell::Float(records.quantile(entry, row.kind, p)));
            let leading = self.label.iter().copied().chain([iteration.into(), Cell::Name(&row.owner)]);
            self.layout.table.row(leading.chain(keys).chain(figures).chain(quantiles), &mut self.batch);
        }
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
            let (Store { shape, blocks }, mut out) = (store(ty), layout.table.batch());
            out.text.reserve(*last_length + *last_length / 8);
            for (block, rows) in pieces(ids) {
                let watched: Vec<_> =
                    (0..shape.watched.len()).map(|position| shape.watched_values(position, &blocks[block])).collect();
                let values = watched.iter().map(|watched| watched.values()).collect();
                let ids = shape.has_ids.then(|| shape.values(0, &blocks[block]));
                layout.write_objects(
                    label,
                    iteration,
                    &Rows { ty, first_id: (block * BLOCK_ROWS) as u64, ids, rows, values },
                    &mut out,
                );
            }
            *last_length = out.text.len();
            out
        };
        let objects: u64 = order.iter().map(|stretch| stretch.ids.end - stretch.ids.start).sum();
        let threads = if objects > TASK_ROWS { self.threads } else { 1 };
        in_order(threads, tasks, || 0, format, |batch| self.results.rows(&batch))?;
        if !globals.is_empty() {
            let values = globals.chunks(1).map(Values::Words).collect();
            self.batch.clear();
            layout.write_objects(
                label,
                iteration,
                &Rows { ty: layout.interface.types.len(), first_id: 0, ids: None, rows: 0..1, values },
                &mut self.batch,
            );
            self.results.rows(&self.batch)?;
        }
        self.results.end_iteration(&[])
    }
}
