//! From each type's step to the kernels that the runtime calls.
//!
//! A step is a function that takes one object through one iteration: it gets the object's cells, and sets those that
//! change. Once it has been inlined and simplified, the passes here derive other such functions from it, and `kernels`
//! wraps each in the loop over the objects. The runtime (`native/tile.rs`) supplies the loop over time.

mod detours;
mod kernels;
mod prepare;
mod rest;

pub(crate) use detours::mark_detours;
pub(crate) use kernels::make_kernels;
pub(crate) use prepare::prepare;
pub(crate) use rest::find_rest;

use crate::rows::{Column, Housing};
use crate::{FunctionId, Module, cost};
use simc_abi::Slot;

#[derive(Clone)]
pub(crate) struct Step {
    ty: u32,
    pub body: FunctionId,
    /// For a type with tallies: the step that adds to them at once.
    in_order: Option<FunctionId>,
    /// The scalar members, each with its position among all.
    members: Vec<(u32, Column)>,
    /// Present if its objects are a society's.
    pub rows: Option<SocietyRows>,
    preparation: Option<Preparation>,
    /// The first that can find any object is used.
    rests: Vec<Rest>,
    detours: Vec<cost::Detour>,
}

#[derive(Clone, Copy)]
pub(crate) struct SocietyRows {
    pub housing: Housing,
    pub alive: Slot,
    pub keys: Slot,
    pub next_place: Option<[Column; 2]>,
    /// The column at `alive`, if the step changes it.
    pub life: Option<Column>,
    /// For scalar or scattered kernels: one lists the rows that will act, and the other is told of each a little before.
    pub lister: FunctionId,
    pub fetcher: FunctionId,
    /// Whether the lister may give rows from anywhere.
    pub may_scatter: bool,
    /// Whether the step leaves out, in lanes, what `frame::SUITS_LANES` says it will not need.
    pub lanes_make_assumptions: bool,
}

/// As `simc_abi::Rest`.
#[derive(Clone, Copy)]
struct Rest {
    test: FunctionId,
    provisos: Option<FunctionId>,
}

/// As `simc_abi::Preparation`.
#[derive(Clone)]
struct Preparation {
    body: FunctionId,
    columns: Vec<Column>,
    unprepared: Option<FunctionId>,
}

impl Step {
    pub fn new(ty: u32, body: FunctionId, in_order: Option<FunctionId>, members: Vec<(u32, Column)>) -> Self {
        Step { ty, body, in_order, members, rows: None, preparation: None, rests: Vec::new(), detours: Vec::new() }
    }

    pub fn functions(&self) -> Vec<FunctionId> {
        let mut functions = vec![self.body];
        functions.extend(self.in_order);
        functions.extend(self.rows.iter().flat_map(|rows| [rows.lister, rows.fetcher]));
        if let Some(preparation) = &self.preparation {
            functions.push(preparation.body);
            functions.extend(preparation.unprepared);
        }
        for rest in &self.rests {
            functions.push(rest.test);
            functions.extend(rest.provisos);
        }
        functions
    }

    fn type_name<'a>(&self, module: &'a Module) -> &'a str {
        &module.manifest.interface.types[self.ty as usize].name
    }
}

fn each_step(module: &mut Module, mut visit: impl FnMut(&mut Module, &mut Step)) {
    let mut steps = std::mem::take(&mut module.steps);
    for step in &mut steps {
        visit(module, step);
    }
    module.steps = steps;
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
