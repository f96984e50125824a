//! The rows of a summary, and the statistics behind each.

use super::moments::Running;
use super::{Kind, Moments, Records, Split, passes};
use crate::Failure;
use crate::store::{Block, Shape, Store, Values, WatchedValues, span_blocks};
use crate::system::workers::{Grain, in_order};
use simc_abi::{BLOCK_ROWS, Interface, Named, ValueType};
use std::convert::Infallible;
use std::ops::Range;

/// Up to this many values, a pass for each is faster than a histogram.
const FEW_VALUES: usize = 16;
/// A guess at how many values an int after `--by` takes.
const USUAL_INTS: u64 = 200;

pub struct Summary {
    pub(crate) rows: Vec<SummaryRow>,
    pub(crate) by: Vec<Split>,
    /// Of the objects.
    pub(crate) quantiles: Vec<f64>,
    /// For each type, and last for the scenario.
    watchers: Vec<Watcher>,
}

pub(crate) struct SummaryRow {
    pub owner: String,
    pub variable: String,
    pub kind: Kind,
}

#[derive(Default)]
struct Watcher {
    rows: Range<usize>,
    kinds: Vec<Kind>,
    variables: Vec<Variable>,
    /// For each name after `--by`, the variable that has it: its position among the watched, and its type.
    keys: Vec<Option<(usize, ValueType)>>,
    /// A guess.
    groups: u64,
    grain: Grain,
}

/// One that is summarised.
struct Variable {
    position: usize,
    ty: ValueType,
    /// Among its watcher's.
    rows: Range<usize>,
}

fn kind_of(ty: ValueType) -> Kind {
    match ty {
        ValueType::Bool | ValueType::Enum(_) => Kind::Flag,
        ValueType::Float => Kind::Float,
        _ => Kind::Int,
    }
}

fn check_split(split: &Split, interface: &Interface) -> Result<(), Failure> {
    let (Split { name, band }, members) = (split, || interface.types.iter().flat_map(|ty| &ty.watched));
    let mut named = members().filter(|member| member.name == *name).peekable();
    let problem = if named.peek().is_none() {
        let mut fitting: Vec<_> = members().filter(|it| it.ty != ValueType::Float).map(|it| it.name.as_str()).collect();
        fitting.dedup();
        let known = if fitting.is_empty() {
            "the program has none".into()
        } else {
            format!("there are: {}", simc_table::abridge(&fitting.join(", ")))
        };
        format!("`{name}` is no watched bool, enum or int member; {known}")
    } else if named.clone().any(|member| member.ty == ValueType::Float) {
        format!("`{name}` is a float; watch an int such as `intify({name})`, and split by that")
    } else if band.is_some() && named.any(|member| member.ty != ValueType::Int) {
        format!("`{name}` is no int, so it has no bands")
    } else {
        return Ok(());
    };
    Err(Failure::Usage(format!("`--by {split}`: {problem}")))
}

impl Summary {
    /// The interface has a variable for each element of an array.
    pub(crate) fn new(interface: &Interface, by: &[Split], quantiles: &[f64]) -> Result<Self, Failure> {
        by.iter().try_for_each(|split| check_split(split, interface))?;
        let mut summary =
            Summary { rows: Vec::new(), by: by.into(), quantiles: quantiles.into(), watchers: Vec::new() };
        interface.types.iter().for_each(|ty| summary.add_watcher(ty, true, interface));
        summary.add_watcher(&interface.scenario, false, interface);
        Ok(summary)
    }

    fn add_watcher(&mut self, owner: &simc_abi::Watcher, is_type: bool, interface: &Interface) {
        let mut watcher = Watcher { keys: vec![None; self.by.len()], groups: 1, ..Watcher::default() };
        let first = self.rows.len();
        for (position, &Named { ref name, ty, .. }) in owner.watched.iter().enumerate() {
            let values = if let ValueType::Enum(id) = ty { &interface.enums[id as usize].values[..] } else { &[] };
            if let Some(split) = self.by.iter().position(|split| is_type && split.name == *name) {
                watcher.keys[split] = Some((position, ty));
                let ints = USUAL_INTS.div_ceil(self.by[split].band.unwrap_or(1) as u64);
                watcher.groups =
                    watcher.groups.saturating_mul(if ty == ValueType::Int { ints } else { values.len().max(2) as u64 });
                continue;
            }
            let labels =
                values.iter().map(|value| format!("{name}={value}")).chain(values.is_empty().then(|| name.clone()));
            self.rows.extend(labels.map(|variable| SummaryRow {
                owner: owner.name.clone(),
                variable,
                kind: kind_of(ty),
            }));
            watcher.variables.push(Variable { position, ty, rows: watcher.kinds.len()..self.rows.len() - first });
            watcher.kinds.resize(self.rows.len() - first, kind_of(ty));
        }
        self.watchers.push(Watcher { rows: first..self.rows.len(), ..watcher });
    }

    pub(crate) fn rows_of(&self, ty: usize) -> Range<usize> {
        self.watchers[ty].rows.clone()
    }

    /// For each name after `--by`, its type in this type of objects.
    pub(crate) fn key_types(&self, ty: usize) -> impl Iterator<Item = Option<ValueType>> {
        self.watchers[ty].keys.iter().map(|key| key.map(|(_, ty)| ty))
    }

    /// About what a type's records take in one iteration.
    pub(crate) fn bytes(&self, ty: usize, objects: u64) -> u64 {
        let Watcher { kinds, groups, .. } = &self.watchers[ty];
        let sampled = kinds.iter().filter(|&&kind| kind != Kind::Flag && !self.quantiles.is_empty()).count() as u64;
        let moments = (kinds.len() * size_of::<Moments>()) as u64;
        (size_of::<Records>() as u64)
            .saturating_add(moments.saturating_mul(objects.min(*groups)))
            .saturating_add(sampled.saturating_mul(8 * objects))
    }

    pub(crate) fn add_block(&self, ty: usize, shape: &Shape, block: &Block, records: &mut Records) {
        let watcher = &self.watchers[ty];
        if watcher.keys.iter().any(Option::is_some) {
            return self.add_in_groups(watcher, shape, block, records);
        }
        for variable in &watcher.variables {
            self.add_values(watcher, variable, shape.watched_values(variable.position, block).values(), records);
        }
    }

    /// For a type that has one group.
    fn add_values(&self, watcher: &Watcher, variable: &Variable, values: Values, records: &mut Records) {
        records.moments.resize(watcher.kinds.len(), Moments::default());
        let (totals, kind, count) = (&mut records.moments[variable.rows.clone()], kind_of(variable.ty), values.len());
        let first_value = u8::from(variable.ty == ValueType::Bool);
        match values {
            Values::Words(words) if kind != Kind::Flag => {
                totals[0].merge(&Moments::of(words, kind), kind);
                if !self.quantiles.is_empty() {
                    let samples = &mut records.details().samples;
                    samples.resize(watcher.kinds.len(), Vec::new());
                    samples[variable.rows.start].extend(words.iter().map(|&bits| kind.as_float(bits)));
                }
            }
            Values::Bytes(bytes) if totals.len() <= FEW_VALUES => {
                for (total, wanted) in totals.iter_mut().zip(first_value..) {
                    total.merge(&Moments::of_flags(count, passes::count_equal(bytes, wanted)), Kind::Flag);
                }
            }
            _ => {
                let mut histogram = vec![0; totals.len() + 1];
                (0..count).for_each(|row| histogram[values.get(row) as usize] += 1);
                for (total, &ones) in totals.iter_mut().zip(&histogram[first_value.into()..]) {
                    total.merge(&Moments::of_flags(count, ones), Kind::Flag);
                }
            }
        }
    }

    fn add_in_groups(&self, watcher: &Watcher, shape: &Shape, block: &Block, records: &mut Records) {
        let keys = watcher
            .keys
            .iter()
            .zip(&self.by)
            .filter_map(|(key, split)| Some((key.as_ref()?.0, split.band.unwrap_or(1))));
        let keys: Vec<(WatchedValues, _)> =
            keys.map(|(position, band)| (shape.watched_values(position, block), band)).collect();
        let keys: Vec<_> = keys.iter().map(|(values, band)| (values.values(), *band)).collect();
        let (mut groups, details, width) = ([0; BLOCK_ROWS], records.details(), watcher.kinds.len());
        let groups = &mut groups[..block.rows];
        details.groups.sort_rows(&keys, groups);
        let entries = details.groups.keys.len() * width;
        details.running.resize(entries, Running::default());
        for variable in &watcher.variables {
            let (values, first) = (shape.watched_values(variable.position, block), variable.rows.start);
            let (values, running, entry) =
                (values.values(), &mut details.running[..], |group: &u32| *group as usize * width + first);
            match variable.ty {
                ValueType::Bool => values.zip_each(groups, |group, bits| running[entry(group)].add_flags(1, bits)),
                ValueType::Enum(_) => {
                    values.zip_each(groups, |group, bits| running[entry(group) + bits as usize].add_flags(1, 1))
                }
                ValueType::Float => values.zip_each(groups, |group, bits| running[entry(group)].add(bits, Kind::Float)),
                _ => values.zip_each(groups, |group, bits| running[entry(group)].add(bits, Kind::Int)),
            }
            let kind = kind_of(variable.ty);
            if kind != Kind::Flag && !self.quantiles.is_empty() {
                details.samples.resize(entries, Vec::new());
                values.zip_each(groups, |group, bits| details.samples[entry(group)].push(kind.as_float(bits)));
            }
        }
    }

    /// `next` is what `add_block` has made of the objects that come next.
    pub(crate) fn merge(&self, ty: usize, total: &mut Records, mut next: Records) {
        let Watcher { kinds, variables, .. } = &self.watchers[ty];
        // So far, each of an enum's rows has counted only the objects with its own value.
        for group in next.details.iter_mut().flat_map(|details| details.running.chunks_mut(kinds.len().max(1))) {
            for variable in variables.iter().filter(|variable| matches!(variable.ty, ValueType::Enum(_))) {
                let rows = &mut group[variable.rows.clone()];
                let count = |row: &Running| row.moments(Kind::Flag).count;
                let all: u64 = rows.iter().map(count).sum();
                rows.iter_mut().for_each(|row| row.add_flags(all - count(row), 0));
            }
        }
        total.merge(next, kinds);
    }

    /// Of a type's objects as they are now.
    pub fn of_store(&self, ty: usize, store: &Store, threads: usize) -> Records {
        let add = |(): &mut (), index: usize, part: &mut Records| {
            self.add_block(ty, &store.shape, &store.blocks[index], part)
        };
        self.of_blocks(ty, store.objects(), threads, || (), add)
    }

    /// `add` puts one block into its span's records, with a thread's own `state`.
    pub(crate) fn of_blocks<S>(
        &self,
        ty: usize,
        objects: u64,
        threads: usize,
        state: impl Fn() -> S + Sync,
        add: impl Fn(&mut S, usize, &mut Records) + Sync,
    ) -> Records {
        let (mut total, span) = (Records::default(), span_blocks(objects));
        let blocks = if self.rows_of(ty).is_empty() { 0 } else { (objects as usize).div_ceil(BLOCK_ROWS) };
        let add_span = |state: &mut S, first: usize| {
            let mut part = Records::default();
            (first..blocks.min(first + span)).for_each(|index| add(state, index, &mut part));
            part
        };
        let merge = |part| {
            self.merge(ty, &mut total, part);
            Ok::<_, Infallible>(())
        };
        let spans = (0..blocks).step_by(span);
        let Ok(()) =
            self.watchers[ty].grain.run(threads, blocks, |threads| in_order(threads, spans, state, add_span, merge));
        total
    }

    pub(crate) fn of_globals(&self, globals: &[u64]) -> Records {
        let (watcher, mut records) = (&self.watchers[self.watchers.len() - 1], Records::default());
        for (variable, bits) in watcher.variables.iter().zip(globals.chunks(1)) {
            self.add_values(watcher, variable, Values::Words(bits), &mut records);
        }
        records
    }
}
