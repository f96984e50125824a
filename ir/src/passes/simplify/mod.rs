//! One round of optimisation, in three steps.
//!
//! `rebuild` copies the function into a [`Graph`], in which pure operations float free of the control flow. Equal ones
//! become one (`graph`), identities and constants fold (`rules`), ranges settle checks and branches (`facts`), and
//! cheap branches become `selects`. `prune` drops what nothing needs. `schedule` puts each pure operation back as late
//! as its uses allow, but outside every loop that does not change it. That gives value numbering across exclusive
//! branches, so that they share a draw's hash, and lifts what is the same for all objects out of the loop over them.

mod cells;
mod facts;
mod graph;
mod induction;
mod loads;
mod lookups;
mod prune;
mod rebuild;
mod rules;
mod schedule;
mod selects;

use super::constants;
use crate::{Function, Module, Options};
use graph::Graph;
use lookups::GlobalArray;
use rustc_hash::FxHashMap;
use simc_abi::Slot;

/// What holds throughout the program.
pub(super) struct Known<'a> {
    /// The read-only buffers, by slot.
    tables: FxHashMap<Slot, &'a [u64]>,
    /// Those that may be looked up, by slot.
    arrays: FxHashMap<Slot, GlobalArray<'a>>,
    /// By word.
    pub globals: FxHashMap<u32, u64>,
    /// Whether the steps of types that run in any order are bound for lanes.
    makes_lanes: bool,
}

impl<'a> Known<'a> {
    pub fn new(module: &'a Module, options: Options) -> Self {
        let plan = &module.manifest.plan;
        Known {
            tables: plan.sure_constants().map(|table| (table.slot, &table.words[..])).collect(),
            arrays: if options.schedules { GlobalArray::all(module) } else { FxHashMap::default() },
            globals: constants::fixed_globals(plan),
            makes_lanes: options.vector_lanes,
        }
    }
}

pub(super) fn simplify(function: &Function, known: &Known) -> Function {
    let mut graph: Graph = rebuild::rebuild(function, known);
    cells::drop_put_backs(&mut graph.function);
    prune::prune(&mut graph);
    schedule::schedule(graph)
}
