//! Programs whose objects interact.
//!
//! Such a program keeps its objects itself, and takes its own turns: the runtime calls one entry an iteration. The
//! structures are in the library (`front/src/library/interaction`). Here is the code that calls it for this program's
//! types, and that needs their members.
//!
//! A turn runs in order, with each change made at once, unless `conflicts` finds that it may be *shared* among threads.
//! Then its code is lowered in `Mode::Acting`, where `changes` logs all but an object's changes to itself, and makes
//! them afterwards.

mod bundles;
mod changes;
mod chores;
mod company;
mod conflicts;
mod fetching;
mod foresight;
mod headcounts;
mod listing;
mod lives;
mod members;
mod moves;
mod packing;
mod searches;
mod selections;
mod sharing;
mod statistics;
mod storage;
mod surroundings;
mod turns;
mod views;

use super::Unit;
use super::code::Code;
use crate::builder::Variable;
use crate::{FunctionId, Op, Type, Value};
use conflicts::SharedTurn;
use rustc_hash::{FxHashMap, FxHashSet};
use simc_abi::{self as abi, RESIZED_SLOT_BITS, Service, Slot};
use simc_front::source::Span;
use simc_front::tree::effects::Effects;
use simc_front::tree::{self, Action, Primitive, Storage, TypeId, VariableId};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub(super) struct Society<'a> {
    buffers: Vec<abi::GrowingBuffer>,
    /// The library's constants, which say where each part of a type or a set is.
    offsets: FxHashMap<String, u64>,
    /// The first slot of each type and each set.
    type_slots: Vec<Slot>,
    set_slots: BTreeMap<VariableId, Slot>,
    columns: FxHashMap<VariableId, Slot>,
    bundles: BTreeMap<TypeId, bundles::Bundle>,
    resizers: FxHashMap<TypeId, FunctionId>,
    mortal: BTreeSet<TypeId>,
    /// The types whose turns cannot be shared, each with where and why.
    conflicts: BTreeMap<TypeId, (Span, String)>,
    /// The types whose objects are found by their places.
    indexed: BTreeSet<TypeId>,
    /// The types that functions make, each with the cell that counts how many the actor has made.
    births: BTreeMap<TypeId, Variable>,
    /// The actor's key, folded with the iteration that it draws in.
    lineage: Option<Variable>,
    /// The functions that can reach `die()`, and the cell that says it has been called.
    may_die: FxHashSet<tree::FunctionId>,
    is_dying: Option<Variable>,
    /// Whether a member array can be passed while its column grows.
    pub has_moving_arrays: bool,
    surroundings: BTreeMap<TypeId, surroundings::Surroundings<'a>>,
    /// These two go by the subject of the selection. Here are the members that may be read of an object that is selected.
    read_of_selected: FxHashMap<VariableId, BTreeSet<VariableId>>,
    headcount_tables: FxHashMap<VariableId, Slot>,
    foreseen: BTreeMap<TypeId, foresight::ForeseenPick<'a>>,
    shared: BTreeMap<TypeId, SharedTurn<'a>>,
}

impl<'a> Society<'a> {
    pub fn turn(&self, ty: TypeId) -> &SharedTurn<'a> {
        &self.shared[&ty]
    }

    pub fn column(&self, member: VariableId) -> Option<Slot> {
        self.columns.get(&member).copied()
    }

    /// One of a type's buffers, by the library's name for it.
    pub fn part(&self, ty: TypeId, name: &str) -> Slot {
        Slot(self.type_slots[ty.as_u32() as usize].0 + self.offsets[name] as u32)
    }
}

impl<'a> Unit<'a> {
    pub(super) fn society(&mut self) {
        self.survey_lives();
        self.society.conflicts =
            self.program.types.keys().filter_map(|ty| Some((ty, self.conflict_of_type(ty)?))).collect();
        self.layout.place_members(self.program, &self.spread);
        self.plan_storage();
        self.survey_selections();
        self.globals();
        self.society.foreseen =
            self.program.types.keys().filter_map(|ty| Some((ty, self.plan_foresight(ty)?))).collect();
        let views = self.views();
        let turns = self.plan_turns();
        let (begin, census) = (self.begin(&turns), self.census(&turns));
        let (step, identify) = (self.iteration(&turns), self.identify());
        let turns = turns.iter().map(|turn| abi::Turn { ty: turn.ty.as_u32(), count: turn.count }).collect();
        self.lower_callees();
        let buffers = std::mem::take(&mut self.society.buffers);
        self.plan().society = Some(abi::Society { buffers, begin, step, identify, census, turns, views });
    }

    fn survey_lives(&mut self) {
        let (program, analysis) = (self.program, self.analysis);
        let outside = Effects::outside_functions(program);
        let dying = analysis.greatest(|effects| effects.death().map(|_| ((), ())));
        self.society.may_die = program.functions.keys().filter(|&id| dying[id].is_some()).collect();
        let dies = |ty: &tree::ObjectType| ty.iterate.is_some_and(|iterate| dying[iterate].is_some());
        self.society.mortal = program.types.iter().filter(|(_, ty)| dies(ty)).map(|(id, _)| id).collect();
        for effects in analysis.functions.values().chain([&outside]) {
            self.society.indexed.extend(self.looked_for(effects));
            for (action, _) in &effects.actions {
                self.society.mortal.extend(if let Action::Kill(it) = action { TypeId::held_by(it.ty) } else { None });
            }
            for birth in &effects.births {
                let count = || Variable { cell: self.layout.new_cell(), ty: Type::Int };
                self.society.births.entry(birth.ty).or_insert_with(count);
            }
        }
        let (has_births, has_deaths) = (!self.society.births.is_empty(), !self.society.may_die.is_empty());
        self.society.lineage = has_births.then(|| Variable { cell: self.layout.new_cell(), ty: Type::Int });
        self.society.is_dying = has_deaths.then(|| Variable { cell: self.layout.new_cell(), ty: Type::Bool });
        let mut lent = analysis.functions.values().chain([&outside]).flat_map(|effects| &effects.lends);
        let is_member = |id: VariableId| matches!(program.variables[id].storage, Storage::Member(_));
        let has_constructor = |create: &tree::Create| program.types[create.ty].constructor.is_some();
        // A top-level `create` can move a column too, between its arguments and its constructor.
        let can_grow = has_births || program.creates.iter().any(has_constructor) && !outside.lends.is_empty();
        self.society.has_moving_arrays = can_grow && lent.any(|(place, ..)| is_member(place.variable));
    }
}

impl Code<'_, '_> {
    /// Calls a function of the library. One that gives nothing gives 0.
    pub fn library(&mut self, name: &str, args: &[Value]) -> Value {
        let (id, place) = (self.unit.program.library.functions[name], self.b.place);
        let span = self.unit.spans[place.as_u32() as usize];
        self.call(id, args.to_vec(), span).unwrap_or_else(|| self.b.int(0))
    }

    /// Calls one whose first parameter is a type.
    fn on_type(&mut self, name: &str, ty: TypeId, args: &[Value]) -> Value {
        let first = self.slot(self.unit.society.part(ty, "HEAD"));
        self.library(name, &[&[first], args].concat())
    }

    fn slot(&mut self, slot: Slot) -> Value {
        self.b.int(slot.0.into())
    }

    pub fn primitive(&mut self, primitive: Primitive, operands: &[Value]) -> Value {
        match (primitive, operands) {
            (Primitive::Load(element), &[slot, index]) => {
                let buffer = self.b.growing(slot, element);
                return self.b.load(Op::Load, buffer, index, Type::Int);
            }
            (Primitive::Store(element), &[slot, index, value]) => {
                let buffer = self.b.growing(slot, element);
                self.b.store(Op::Store, buffer, index, value);
            }
            (Primitive::Prefetch(element), &[slot, index]) => {
                let buffer = self.b.growing(slot, element);
                self.b.effect(Op::Prefetch, &[buffer, index]);
            }
            (Primitive::Resize, &[slot, length]) => {
                let length = self.b.with(Op::Shl, length, RESIZED_SLOT_BITS.into());
                let word = self.b.op(Op::Or, [length, slot]);
                self.b.effect(Op::Serve(Service::Resize), &[word]);
            }
            _ => unreachable!("the library gives {primitive:?} {} operands", operands.len()),
        }
        self.b.int(0)
    }
}
