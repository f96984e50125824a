//! The rows of a summary, and the statistics behind each.

use super::{Kind, Moments, passes};
use crate::store::{Block, Shape, Store, Values, span_blocks};
use crate::system::workers::{Grain, in_order};
use simc_abi::{BLOCK_ROWS, Interface, ValueType};
use std::convert::Infallible;
use std::ops::Range;

/// Up to this many values, a pass for each is faster than a histogram.
const FEW_VALUES: usize = 16;

pub struct Summary {
    pub(crate) rows: Vec<SummaryRow>,
    /// For each type, and last for the scenario.
    watchers: Vec<Watcher>,
}

pub(crate) struct SummaryRow {
    pub owner: String,
    pub variable: String,
    pub kind: Kind,
}

struct Watcher {
    rows: Range<usize>,
    /// Each watched variable's type, and its rows among the watcher's.
    variables: Vec<(ValueType, Range<usize>)>,
    grain: Grain,
}

impl Summary {
    pub(crate) fn new(interface: &Interface) -> Self {
        let mut rows = Vec::new();
        let watchers = interface.types.iter().chain([&interface.scenario]).map(|watcher| {
            let first = rows.len();
            let variables = watcher.watched.iter().map(|variable| {
                let start = rows.len() - first;
                let mut add =
                    |variable: String, kind| rows.push(SummaryRow { owner: watcher.name.clone(), variable, kind });
                match variable.ty {
                    ValueType::Bool => add(variable.name.clone(), Kind::Flag),
                    ValueType::Int | ValueType::Reference(_) | ValueType::Set(_) => {
                        add(variable.name.clone(), Kind::Int)
                    }
                    ValueType::Float => add(variable.name.clone(), Kind::Float),
                    ValueType::Enum(id) => {
                        interface.enums[id as usize]
                            .values
                            .iter()
                            .for_each(|value| add(format!("{}={value}", variable.name), Kind::Flag));
                    }
                }
                (variable.ty, start..rows.len() - first)
            });
            Watcher { variables: variables.collect(), rows: first..rows.len(), grain: Grain::default() }
        });
        Summary { watchers: watchers.collect(), rows }
    }

    /// One record for each row, all empty.
    pub fn blank(&self) -> Vec<Moments> {
        vec![Moments::default(); self.rows.len()]
    }

    pub(crate) fn rows_of(&self, ty: usize) -> Range<usize> {
        self.watchers[ty].rows.clone()
    }

    /// Merges a block's values of one watched variable into its type's records.
    fn add_values(&self, ty: usize, variable: usize, values: Values, totals: &mut [Moments]) {
        let (value_type, rows) = self.watchers[ty].variables[variable].clone();
        let totals = &mut totals[rows];
        let count = match (value_type, values) {
            (ValueType::Int, Values::Words(words)) => {
                return totals[0].merge(&Moments::of(words, Kind::Int), Kind::Int);
            }
            (ValueType::Float, Values::Words(words)) => {
                return totals[0].merge(&Moments::of(words, Kind::Float), Kind::Float);
            }
            (_, Values::Bytes(bytes)) if totals.len() <= FEW_VALUES => {
                for (total, wanted) in totals.iter_mut().zip(u8::from(value_type == ValueType::Bool)..) {
                    total.merge(&Moments::of_flags(bytes.len(), passes::count_equal(bytes, wanted)), Kind::Flag);
                }
                return;
            }
            (_, Values::Bytes(bytes)) => bytes.len(),
            (_, Values::Words(words)) => words.len(),
        };
        let mut histogram = vec![0; totals.len() + 1];
        (0..count).for_each(|row| histogram[values.get(row) as usize] += 1);
        for (total, &ones) in totals.iter_mut().zip(&histogram[usize::from(value_type == ValueType::Bool)..]) {
            total.merge(&Moments::of_flags(count, ones), Kind::Flag);
        }
    }

    pub(crate) fn add_block(&self, ty: usize, shape: &Shape, block: &Block, totals: &mut [Moments]) {
        for (variable, &column) in shape.watched.iter().enumerate() {
            self.add_values(ty, variable, shape.values(column, block), totals);
        }
    }

    /// Both hold the type's records, for one iteration or for several in a row.
    pub(crate) fn merge(&self, ty: usize, totals: &mut [Moments], next: &[Moments]) {
        let kinds = self.rows[self.rows_of(ty)].iter().map(|row| row.kind).cycle();
        totals.iter_mut().zip(next).zip(kinds).for_each(|((total, next), kind)| total.merge(next, kind));
    }

    /// Adds a type's objects as they are now. `all` has a record for every row.
    pub fn add_store(&self, ty: usize, store: &Store, threads: usize, all: &mut [Moments]) {
        let add = |(): &mut (), index: usize, part: &mut [Moments]| {
            self.add_block(ty, &store.shape, &store.blocks[index], part)
        };
        self.add_blocks(ty, store.objects(), threads, || (), add, all);
    }

    /// `add` puts one block into its span's records, with a thread's own `state`.
    pub(crate) fn add_blocks<S>(
        &self,
        ty: usize,
        objects: u64,
        threads: usize,
        state: impl Fn() -> S + Sync,
        add: impl Fn(&mut S, usize, &mut [Moments]) + Sync,
        all: &mut [Moments],
    ) {
        let totals = &mut all[self.rows_of(ty)];
        let (width, span) = (totals.len(), span_blocks(objects));
        let blocks = if width == 0 { 0 } else { (objects as usize).div_ceil(BLOCK_ROWS) };
        let add_span = |state: &mut S, first: usize| {
            let mut part = vec![Moments::default(); width];
            (first..blocks.min(first + span)).for_each(|index| add(state, index, &mut part));
            part
        };
        let merge = |part: Vec<_>| {
            self.merge(ty, totals, &part);
            Ok::<_, Infallible>(())
        };
        let spans = (0..blocks).step_by(span);
        let Ok(()) =
            self.watchers[ty].grain.run(threads, blocks, |threads| in_order(threads, spans, state, add_span, merge));
    }

    pub(crate) fn add_globals(&self, globals: &[u64], all: &mut [Moments]) {
        let scenario = self.watchers.len() - 1;
        for (variable, bits) in globals.iter().enumerate() {
            self.add_values(
                scenario,
                variable,
                Values::Words(std::slice::from_ref(bits)),
                &mut all[self.rows_of(scenario)],
            );
        }
    }
}
