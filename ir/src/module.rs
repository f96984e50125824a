//! A whole program.

use crate::{Cell, Function, FunctionId, PlaceId};
use simc_abi::{Manifest, Place, ValueType};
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
}

#[derive(Clone, Copy)]
pub struct EntryPoint {
    pub scalar: FunctionId,
    /// The same work in vector lanes.
    pub wide: Option<FunctionId>,
}

#[derive(Clone)]
pub struct DebugVariable {
    pub name: String,
    pub ty: ValueType,
    pub place: PlaceId,
    /// Absent for a global.
    pub function: Option<FunctionId>,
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
}

#[derive(Clone)]
pub struct Obstacle {
    pub place: PlaceId,
    pub reason: String,
}

impl Module {
    pub fn place(&self, place: PlaceId) -> Place {
        self.manifest.plan.places[place.as_u32() as usize]
    }

    pub fn describe(&self, place: PlaceId) -> String {
        self.manifest.plan.describe(place.as_u32())
    }
}
