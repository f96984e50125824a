//! A whole program.

use crate::schedule::Step;
use crate::{Cell, Function, FunctionId, PlaceId};
use simc_abi::{Entry, Manifest, Place, Slot, ValueType};
use std::collections::BTreeMap;

#[derive(Clone)]
pub struct Module {
    pub functions: BTreeMap<FunctionId, Function>,
    /// What the plan's entries name.
    pub entries: Vec<EntryPoint>,
    pub manifest: Manifest,
    /// For a debugger. Empty unless asked for.
    pub variables: Vec<DebugVariable>,
    /// For each type that has a `create`.
    pub speed: Vec<Speed>,
    /// For each type that has a `create`, until its kernels have been made.
    pub(crate) steps: Vec<Step>,
    /// The slots of the global arrays that hooks assign.
    pub(crate) timed_slots: Vec<Slot>,
    /// The limit on nested calls.
    pub(crate) call_depth: u64,
    /// Whether kernels get a version in lanes.
    pub(crate) has_lanes: bool,
}

#[derive(Clone, Copy)]
pub struct EntryPoint {
    pub scalar: FunctionId,
    /// The same work in vector lanes: for vectors of up to 256 bits, and for those of 512. The two may be one.
    pub wide: Option<[FunctionId; 2]>,
    /// Most runs never call it.
    pub is_fallback: bool,
}

impl EntryPoint {
    pub(crate) fn new(scalar: FunctionId, wide: Option<[FunctionId; 2]>) -> Self {
        EntryPoint { scalar, wide, is_fallback: false }
    }

    /// Each once, the scalar one first.
    pub fn functions(self) -> Vec<FunctionId> {
        let mut functions: Vec<_> = [self.scalar].into_iter().chain(self.wide.into_iter().flatten()).collect();
        functions.dedup();
        functions
    }
}

#[derive(Clone)]
pub struct DebugVariable {
    pub name: String,
    pub ty: ValueType,
    pub place: PlaceId,
    /// Absent for a global.
    pub function: Option<FunctionId>,
    /// Its position among the parameters that are shown, from 1.
    pub parameter: Option<u32>,
    /// Where it lives, unless `Op::Show` reports its values.
    pub cell: Option<Cell>,
}

/// What keeps a type from the fast path.
#[derive(Clone)]
pub struct Speed {
    pub ty: u32,
    /// From threads and so from lanes too, when its objects are made, and when they iterate.
    pub constructs_in_order: Option<Obstacle>,
    pub iterates_in_order: Option<Obstacle>,
    /// From running many iterations at a time.
    pub in_step: Option<Obstacle>,
    pub no_lanes: Option<Obstacle>,
    /// What else the schedule does for it.
    pub choices: Vec<Choice>,
}

#[derive(Clone)]
pub struct Obstacle {
    pub place: PlaceId,
    pub reason: String,
}

#[derive(Clone)]
pub struct Choice {
    pub place: Option<PlaceId>,
    pub text: String,
}

impl Module {
    pub(crate) fn add_function(&mut self, function: Function) -> FunctionId {
        let id = FunctionId::from_u32(self.functions.last_key_value().map_or(0, |(last, _)| last.as_u32() + 1));
        self.functions.insert(id, function);
        id
    }

    pub(crate) fn add_entry(&mut self, entry: EntryPoint) -> Entry {
        self.entries.push(entry);
        self.entries.len() as Entry - 1
    }

    /// For `--explain-speed`.
    pub(crate) fn explain(&mut self, ty: u32, place: Option<PlaceId>, text: String) {
        if let Ok(position) = self.speed.binary_search_by_key(&ty, |speed| speed.ty) {
            self.speed[position].choices.push(Choice { place, text });
        }
    }

    /// The functions that are needed, with all that they call.
    pub(crate) fn roots(&self) -> Vec<FunctionId> {
        let entries = self.entries.iter().flat_map(|entry| entry.functions());
        entries.chain(self.steps.iter().flat_map(Step::functions)).collect()
    }

    pub fn place(&self, place: PlaceId) -> Place {
        self.manifest.plan.places[place.as_u32() as usize]
    }

    pub fn describe(&self, place: PlaceId) -> String {
        self.manifest.plan.describe(place.as_u32())
    }
}
