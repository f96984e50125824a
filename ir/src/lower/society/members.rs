//! References, and the members that are reached through them.

use crate::lower::Unit;
use crate::lower::calls::Mode;
use crate::lower::code::Code;
use crate::lower::places::{ArrayRef, Elements};
use crate::{Op, Value, rows};
use simc_front::tree::effects::Effects;
use simc_front::tree::{self, Expr, ExprKind, Fault, Place, Step, Storage, TypeId, VariableId};

/// The object whose member is meant.
#[derive(Clone, Copy)]
pub(in crate::lower) struct Owner {
    pub row: Value,
    /// Whether it counts as reached through a reference.
    pub is_foreign: bool,
}

impl Unit<'_> {
    /// The member of the type that an expression just names.
    pub(super) fn own_scalar(&self, ty: TypeId, expression: &Expr) -> Option<VariableId> {
        just_named(expression).filter(|&id| self.owner_of(id) == Some(ty))
    }

    /// Whether these are the coordinates of the type's own object, as `x` and `y`.
    pub(super) fn is_own_place(&self, ty: TypeId, place: &[Expr]) -> bool {
        let named = place.iter().map(|coordinate| self.own_scalar(ty, coordinate));
        self.program.types[ty].site.is_some_and(|site| named.eq(site.coordinates.map(Some)))
    }

    pub(super) fn global_scalar(&self, expression: &Expr) -> Option<VariableId> {
        just_named(expression).filter(|&id| self.program.variables[id].storage == Storage::Global)
    }
}

fn just_named(expression: &Expr) -> Option<VariableId> {
    let ExprKind::Read(place @ Place { owner: None, .. }) = &expression.kind else { return None };
    place.indices.is_empty().then_some(place.variable)
}

impl<'a> Code<'_, 'a> {
    pub fn own_row(&mut self) -> Value {
        self.itself.unwrap_or_else(|| self.b.get(rows::ID))
    }

    pub(super) fn is_mortal(&mut self, ty: TypeId) -> Value {
        self.b.bool(self.unit.society.mortal.contains(&ty))
    }

    pub(super) fn is_living(&mut self, ty: TypeId, row: Value) -> Value {
        if self.unit.society.mortal.contains(&ty) {
            return self.on_type("is_living", ty, &[row]);
        }
        let none = self.b.int(0);
        self.b.not(Op::Eq, [row, none])
    }

    /// The row, or 0 if its object has died.
    pub fn or_none(&mut self, ty: TypeId, row: Value) -> Value {
        if !self.unit.society.mortal.contains(&ty) || self.b.function.constant_of(row).is_some() {
            return row;
        }
        let (is_living, none) = (self.is_living(ty, row), self.b.int(0));
        self.b.op(Op::Select, [is_living, row, none])
    }

    /// The row of a living object, or else a fault.
    pub fn follow(&mut self, reference: &'a Expr) -> Value {
        let row = self.expression(reference);
        if let Some(ty) = TypeId::held_by(reference.ty).filter(|_| !matches!(reference.kind, ExprKind::Subject(_))) {
            let is_living = self.is_living(ty, row);
            self.check(is_living, Fault::NoObject, &[], reference.span);
        }
        row
    }

    pub(super) fn id_at(&mut self, ty: TypeId, row: Value) -> Value {
        let is_mortal = self.is_mortal(ty);
        let id = self.on_type("id_at", ty, &[is_mortal, row]);
        self.b.bounded(id, crate::Range::new(-1, i64::MAX / 4))
    }

    pub fn own_id(&mut self) -> Value {
        let (row, ty) = (self.own_row(), self.owner.expect("only an object's code asks for its id"));
        self.id_at(ty, row)
    }

    pub fn id_of(&mut self, object: &'a Expr) -> Value {
        let row = self.follow(object);
        TypeId::held_by(object.ty).map_or(row, |ty| self.id_at(ty, row))
    }

    /// As a debugger should see it: a reference as its object's id, or -1.
    pub fn shown_value(&mut self, value: Value, ty: tree::Type) -> Value {
        let Some(ty) = TypeId::held_by(ty) else { return value };
        let choice = [self.is_living(ty, value), self.id_at(ty, value), self.b.int(-1)];
        self.b.op(Op::Select, choice)
    }

    pub fn numbered(&mut self, ty: TypeId, id: &'a Expr) -> Value {
        let args = [self.is_mortal(ty), self.expression(id)];
        self.on_type("numbered", ty, &args)
    }

    /// Absent unless the place is in a buffer that grows.
    pub fn find_owner(&mut self, place: &'a Place) -> Option<Owner> {
        let Some(reference) = place.owner.as_ref().filter(|_| self.unit.program.interacts) else {
            return self.own_member(place.variable);
        };
        let is_in_cell = matches!(reference.kind, ExprKind::Subject(it) if Some(it) == self.subject_in_cells);
        (!is_in_cell || !self.has_cell(place.variable)).then(|| Owner { row: self.follow(reference), is_foreign: true })
    }

    /// For a variable that is named plainly.
    pub fn own_member(&mut self, id: VariableId) -> Option<Owner> {
        let is_in_buffer = self.unit.society.columns.contains_key(&id) && !(self.mode.has_cells() && self.has_cell(id));
        let is_foreign = matches!(self.mode, Mode::Acting { is_own: false, .. });
        is_in_buffer.then(|| Owner { row: self.own_row(), is_foreign })
    }

    fn has_cell(&self, id: VariableId) -> bool {
        let is_column = !self.unit.society.set_slots.contains_key(&id) && self.unit.place_in_bundle(id).is_none();
        self.unit.layout.is_in_cells(id) && is_column
    }

    /// A scalar is an array of no dimensions.
    pub fn member(&mut self, id: VariableId, owner: Owner) -> ArrayRef {
        let buffer = self.unit.member_buffer(id);
        let slot = match self.mode {
            Mode::Acting { turn, .. } if owner.is_foreign => self.unit.society.turn(turn).copies.get(&id).copied(),
            _ => None,
        };
        let slot = self.slot(slot.unwrap_or(buffer.slot));
        let offset = self.index_in(buffer, owner.row, self.unit.place_in_bundle(id).unwrap_or(0));
        ArrayRef { offset, ..self.array_of(id, Elements::Growing(slot, buffer.element)) }
    }

    /// Whether this is a simple change to an own member, which one thread has to itself.
    pub fn may_store_anyway(&self, place: &Place, steps: &'a [Step]) -> bool {
        let is_own =
            place.owner.is_none() && place.indices.is_empty() && self.unit.society.column(place.variable).is_some();
        let is_simple = || {
            let effects = Effects::of(|effects| effects.steps(steps));
            effects.calls.is_empty() && effects.draw.is_none() && effects.selections.is_empty()
        };
        self.mode == Mode::Direct && self.unit.options.optimise && is_own && is_simple()
    }

    /// `if (condition) member += 1`. With the store after it, the branch can become a select.
    pub fn update_if(&mut self, condition: &'a Expr, place: &'a Place, steps: &'a [Step]) {
        let holds = self.located(condition);
        self.at(place.span);
        let target = self.target(place);
        let old = self.read(&target);
        let value = self.b.declare(old);
        self.b.begin_when(holds);
        let new = self.steps(old, steps);
        self.b.set(value, new);
        self.b.end();
        let value = self.b.get(value);
        self.write(&target, value);
    }

    pub fn is_held(&self, id: VariableId, owner: Option<Owner>) -> bool {
        let is_shared =
            self.unit.program.variables[id].storage == Storage::Global || owner.is_some_and(|it| it.is_foreign);
        is_shared && self.mode != Mode::Direct
    }

    /// A set's first slot, and its owner's row, which is 0 for a global.
    pub(super) fn set(&mut self, place: &'a Place) -> [Value; 2] {
        let row = self.find_owner(place).map(|owner| owner.row).unwrap_or_else(|| self.b.int(0));
        [self.slot(self.unit.society.set_slots[&place.variable]), row]
    }

    pub fn contains(&mut self, set: &'a Place, object: &'a Expr) -> Value {
        let ([sets, owner], row) = (self.set(set), self.expression(object));
        let row = TypeId::held_by(object.ty).map_or(row, |ty| self.or_none(ty, row));
        self.library("set_contains", &[sets, owner, row])
    }
}
