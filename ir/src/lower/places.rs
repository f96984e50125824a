//! Variables, elements and rows: finding them, reading them, writing them and defining them.

use super::code::{Code, Local};
use super::ir_type;
use super::layout::{Home, Layout, Length, column_length};
use crate::builder::{Builder, Variable};
use crate::*;
use simc_abi::Element;
use simc_front::tree::{self, Definition, Fault, Initialiser, Place, Storage, VariableId};

/// An array, or a part of one.
#[derive(Clone)]
pub(super) struct ArrayRef {
    pub elements: Elements,
    pub offset: Value,
    pub lengths: Vec<Value>,
}

#[derive(Clone)]
pub(super) enum Elements {
    Buffer(Value),
    Spread(Vec<Variable>),
    /// In the buffer that grows at this slot. It is looked up at each use, since a birth may move it.
    Growing(Value, Element),
    /// A parameter's: growing, unless the slot is 0.
    Either {
        buffer: Value,
        slot: Value,
    },
}

impl ArrayRef {
    pub fn buffer(&self) -> Value {
        let Elements::Buffer(buffer) = self.elements else { unreachable!("an array that needs an address is spread") };
        buffer
    }
}

/// A scalar or an element, found and checked.
pub(super) struct Target {
    pub variable: VariableId,
    /// An array of no dimensions.
    pub element: Option<ArrayRef>,
    /// The row of the object whose member it is, if that is in a buffer that grows.
    pub owner: Option<Value>,
    /// Whether a change to it must wait until all have acted.
    pub is_held: bool,
}

impl<'a> Code<'_, 'a> {
    /// For an array of fixed lengths.
    pub fn array_of(&mut self, id: VariableId, elements: Elements) -> ArrayRef {
        let dimensions = &self.unit.program.variables[id].dimensions;
        let lengths = dimensions.iter().map(|dimension| self.b.int(dimension.length.unwrap_or(0) as i64)).collect();
        ArrayRef { elements, offset: self.b.int(0), lengths }
    }

    pub fn whole_array(&mut self, id: VariableId) -> ArrayRef {
        if let Some(Local::Array(array)) = self.locals.get(&id) {
            return array.clone();
        }
        let variable = &self.unit.program.variables[id];
        if let Some(&Home::Spread(first)) = self.unit.layout.homes.get(&id) {
            let cells = (first..).take(column_length(variable) as usize).map(Layout::member_cell);
            let cells = cells.map(|cell| Variable { cell, ty: ir_type(variable.ty) }).collect();
            return self.array_of(id, Elements::Spread(cells));
        }
        let (slot, lengths) = self.unit.array_home(id);
        let lengths = lengths.into_iter().map(|length| match length {
            Length::Fixed(length) => self.b.int(length as i64),
            Length::InGlobal(word) => {
                let length = self.b.typed(Op::Settled(word), &[], Type::Int);
                self.b.bounded(length, Range::new(0, i64::MAX))
            }
        });
        let lengths = lengths.collect();
        let row = if variable.storage == Storage::Global { self.b.int(0) } else { self.b.get(rows::ROW) };
        let offset = self.b.with(Op::Mul, row, column_length(variable) as i64);
        let buffer = self.b.buffer(slot, self.unit.program.element(variable.ty));
        ArrayRef { elements: Elements::Buffer(buffer), offset, lengths }
    }

    pub fn array(&mut self, place: &'a Place) -> ArrayRef {
        let (whole, number) = self.numbered_part(place);
        self.part(whole, place.indices.len(), number)
    }

    /// As one row of all its elements.
    pub fn flattened(&mut self, array: ArrayRef) -> ArrayRef {
        let length = array.lengths.iter().copied().reduce(|product, length| self.b.op(Op::Mul, [product, length]));
        ArrayRef { lengths: Vec::from_iter(length), ..array }
    }

    /// Checks a place's indices. Gives the whole array, and which of its rows or elements the place is.
    pub fn numbered_part(&mut self, place: &'a Place) -> (ArrayRef, Value) {
        let whole = match self.find_owner(place) {
            Some(owner) => self.member(place.variable, owner),
            None => self.whole_array(place.variable),
        };
        let number = self.part_number(place, &whole);
        (whole, number)
    }

    fn part_number(&mut self, place: &'a Place, whole: &ArrayRef) -> Value {
        let mut number = self.b.int(0);
        for (written, &length) in place.indices.iter().zip(&whole.lengths) {
            let index = self.expression(written);
            // An enum's value cannot be out of range.
            if written.ty == tree::Type::Int {
                let within = self.b.op(Op::LtUnsigned, [index, length]);
                self.check(within, Fault::Index, &[index, length], written.span);
            }
            let earlier = self.b.op(Op::Mul, [number, length]);
            number = self.b.op(Op::Add, [earlier, index]);
        }
        number
    }

    /// The part of this number, among those that so many indices pick.
    pub fn part(&mut self, mut whole: ArrayRef, indices: usize, number: Value) -> ArrayRef {
        let lengths = whole.lengths.split_off(indices);
        let position = lengths.iter().fold(number, |position, &length| self.b.op(Op::Mul, [position, length]));
        ArrayRef { elements: whole.elements, offset: self.b.op(Op::Add, [whole.offset, position]), lengths }
    }

    pub fn target(&mut self, place: &'a Place) -> Target {
        let (variable, owner) = (place.variable, self.find_owner(place));
        let whole = match owner {
            Some(owner) => Some(self.member(variable, owner)),
            None => (!place.indices.is_empty()).then(|| self.whole_array(variable)),
        };
        let element = whole.map(|whole| {
            let number = self.part_number(place, &whole);
            self.part(whole, place.indices.len(), number)
        });
        Target { variable, element, owner: owner.map(|owner| owner.row), is_held: self.is_held(variable, owner) }
    }

    /// For a scalar that is named plainly.
    pub fn plain_target(&mut self, variable: VariableId) -> Target {
        let owner = self.own_member(variable);
        let element = owner.map(|owner| self.member(variable, owner));
        Target { variable, element, owner: owner.map(|owner| owner.row), is_held: false }
    }

    /// For an array that is about to be passed. A parameter that may be growing goes on with its slot beside it.
    pub fn present_buffer(&mut self, elements: &Elements) -> Value {
        match *elements {
            Elements::Buffer(buffer) | Elements::Either { buffer, .. } => buffer,
            Elements::Growing(slot, element) => self.b.growing(slot, element),
            Elements::Spread(_) => unreachable!("an array that needs an address is spread"),
        }
    }

    pub fn slot_if_growing(&mut self, elements: &Elements) -> Value {
        if let Elements::Growing(slot, _) | Elements::Either { slot, .. } = *elements { slot } else { self.b.int(0) }
    }

    /// Writes the access for each buffer that the elements may be in.
    fn in_buffer(&mut self, elements: &Elements, mut access: impl FnMut(&mut Builder, Value)) {
        let buffer = self.present_buffer(elements);
        let (&Elements::Either { slot, .. }, Type::Buffer(element)) = (elements, self.b.function.ty(buffer)) else {
            return access(&mut self.b, buffer);
        };
        let (done, is_fixed) = (self.b.begin_block(), self.b.with(Op::Eq, slot, 0));
        self.b.begin_if(is_fixed, false);
        access(&mut self.b, buffer);
        self.b.jump(done);
        self.b.end();
        let growing = self.b.growing(slot, element);
        access(&mut self.b, growing);
        self.b.end();
    }

    pub fn read_element(&mut self, elements: &Elements, index: Value, ty: Type) -> Value {
        if let Elements::Spread(cells) = elements {
            return self.read_spread(cells, index);
        }
        let result = self.b.declare_zero(ty);
        self.in_buffer(elements, |b, buffer| {
            let value = b.load(Op::Load, buffer, index, ty);
            b.set(result, value);
        });
        self.b.get(result)
    }

    pub fn write_element(&mut self, elements: &Elements, index: Value, value: Value) {
        match elements {
            Elements::Spread(cells) => self.write_spread(cells, index, value),
            _ => self.in_buffer(elements, |b, buffer| b.store(Op::Store, buffer, index, value)),
        }
    }

    pub fn read(&mut self, &Target { variable, ref element, .. }: &Target) -> Value {
        let ty = ir_type(self.unit.program.variables[variable].ty);
        match element {
            Some(element) => self.read_element(&element.elements, element.offset, ty),
            None => self.read_scalar(variable),
        }
    }

    pub fn read_scalar(&mut self, id: VariableId) -> Value {
        let ty = ir_type(self.unit.program.variables[id].ty);
        match (self.locals.get(&id), self.unit.constants.get(&id), self.unit.layout.homes.get(&id)) {
            (Some(&Local::Scalar(variable, _)), ..) => self.b.get(variable),
            (_, Some(&bits), _) => self.b.function.constant(ty, bits),
            (.., Some(&Home::Cell(cell))) => self.b.get(Variable { cell, ty }),
            (.., Some(&Home::Settled(word))) => self.b.typed(Op::Settled(word), &[], ty),
            _ => unreachable!("{id} is read, but has no home"),
        }
    }

    pub fn write(&mut self, &Target { variable, ref element, .. }: &Target, value: Value) {
        let ty = self.b.function.ty(value);
        match (element, self.locals.get(&variable), self.unit.layout.homes.get(&variable)) {
            (Some(element), ..) => self.write_element(&element.elements, element.offset, value),
            (_, Some(&Local::Scalar(local, shown)), _) => {
                self.b.set(local, value);
                self.show(variable, shown, value);
            }
            (.., Some(&Home::Cell(cell))) => self.b.set(Variable { cell, ty }, value),
            (.., Some(&Home::Settled(word))) => self.b.set(Variable { cell: Cell::Global(word), ty }, value),
            _ => unreachable!("{variable} is written, but has no home"),
        }
    }

    /// Runs a definition. Memory for a member or a global is already there.
    pub fn define(&mut self, definition: &'a Definition) {
        let (id, program) = (definition.variable, self.unit.program);
        let variable = &program.variables[id];
        let ty = ir_type(variable.ty);
        self.at(variable.span);
        if !variable.is_array() {
            let value = if let Initialiser::Value(value) = &definition.initialiser {
                self.located(value)
            } else {
                self.b.zero(ty)
            };
            return match (variable.storage, variable.ty) {
                (_, tree::Type::Set(_)) => {}
                (Storage::Local, _) => self.declare(id, value),
                _ => {
                    let target = self.plain_target(id);
                    self.write(&target, value);
                }
            };
        }
        if variable.storage == Storage::Local {
            let (element, length) = (program.element(variable.ty), column_length(variable));
            let elements = if self.unit.spread.contains(&id) {
                Elements::Spread((0..length).map(|_| self.b.declare_zero(ty)).collect())
            } else {
                let array = self.b.function.arrays.push(LocalArray { element, length });
                Elements::Buffer(self.b.typed(Op::LocalArray(array), &[], Type::Buffer(element)))
            };
            let array = self.array_of(id, elements);
            self.locals.insert(id, Local::Array(array));
        }
        let array = match self.own_member(id) {
            Some(owner) => self.member(id, owner),
            None => self.whole_array(id),
        };
        match &definition.initialiser {
            Initialiser::Elements(values) => {
                for (position, value) in (0..).zip(values) {
                    let (value, index) = (self.located(value), self.b.with(Op::Add, array.offset, position));
                    self.write_element(&array.elements, index, value);
                }
            }
            Initialiser::Data(words) => {
                let slot = self.unit.constant_buffer(words.clone());
                let data = self.b.buffer(slot, Element::Word);
                self.fill(&array, words.len() as u64, |code, position| code.b.load(Op::Load, data, position, ty));
            }
            _ => self.fill(&array, variable.element_count().unwrap_or(0), |code, _| code.b.zero(ty)),
        }
    }

    pub fn fill(&mut self, array: &ArrayRef, count: u64, element: impl Fn(&mut Self, Value) -> Value) {
        if let Elements::Spread(cells) = &array.elements {
            for (position, &cell) in (0..).zip(cells) {
                let position = self.b.int(position);
                let value = element(self, position);
                self.b.set(cell, value);
            }
            return;
        }
        if count == 1 {
            let first = self.b.int(0);
            let value = element(self, first);
            return self.write_element(&array.elements, array.offset, value);
        }
        let count = self.b.int(count as i64);
        let (counter, position, _) = self.b.begin_count(count);
        let (value, index) = (element(self, position), self.b.op(Op::Add, [array.offset, position]));
        self.write_element(&array.elements, index, value);
        self.b.end_count(counter);
    }
}
