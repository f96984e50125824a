//! Parameters, arguments and calls.
//!
//! An array is passed as its buffer, offset and length. The last parameter is the depth, or a built-in's caller. In a
//! society, a user's function also takes the top of the stack of lists, and a type's function first takes its object's row.

use super::code::{Code, Local};
use super::places::{ArrayRef, Elements};
use super::{Unit, ir_type};
use crate::{Op, Role, Type, Value};
use simc_front::source::Span;
use simc_front::tree::{self, Argument, Fault, TypeId};

/// A function is lowered once for each mode in which it is called, and for each stream that it draws from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Version {
    id: tree::FunctionId,
    mode: Mode,
    stream: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Mode {
    /// Changes are made at once.
    Direct,
    /// In the turn of a society's type that runs on threads, where changes to what is shared are held. If the function is
    /// the actor's own, and not called through a reference, its scalar members are in cells.
    Acting { turn: TypeId, is_own: bool },
}

impl Mode {
    pub fn acting(turn: TypeId) -> Self {
        Mode::Acting { turn, is_own: true }
    }

    pub fn has_cells(self) -> bool {
        matches!(self, Mode::Acting { is_own: true, .. })
    }
}

/// An argument that has been evaluated.
#[derive(Clone)]
pub(super) enum Passed {
    Value(Value),
    Array(ArrayRef),
}

impl Unit<'_> {
    fn takes_row(&self, function: &tree::Function, mode: Mode) -> bool {
        self.program.interacts && function.owner.is_some() && !mode.has_cells()
    }
}

impl<'u, 'a> Code<'u, 'a> {
    pub fn function(unit: &'u mut Unit<'a>, version @ Version { id, mode, stream }: Version) {
        let (program, lowered) = (unit.program, unit.callee(version));
        let function = &program.functions[id];
        let mut code =
            Code::new(unit, lowered, program.qualified_name(id), function.span, function.result.map(ir_type));
        (code.mode, code.owner, code.stream) = (mode, function.owner, stream);
        code.itself = code.unit.takes_row(function, mode).then(|| code.b.param(Type::Int));
        let first_shown = code.unit.module.variables.len();
        for &parameter in &function.parameters {
            code.parameter(parameter, function.built_in);
        }
        for (position, shown) in (1..).zip(&mut code.unit.module.variables[first_shown..]) {
            shown.parameter = Some(position);
        }
        if program.interacts && !function.built_in {
            code.top = code.b.param(Type::Int);
        }
        code.depth = code.b.param(Type::Int);
        code.caller = function.built_in.then_some(code.depth);
        if function.built_in && function.name.starts_with("apart_") {
            code.b.function.role = Role::Apart;
        }
        if let Some(owner) = function.owner {
            code.show_members(owner);
        }
        code.statements(&function.body);
        code.finish();
    }

    fn parameter(&mut self, id: tree::VariableId, is_built_in: bool) {
        let variable = &self.unit.program.variables[id];
        if !variable.is_array() {
            let value = self.b.param(ir_type(variable.ty));
            return self.declare(id, value);
        }
        let buffer = self.b.param(Type::Buffer(self.unit.program.element(variable.ty)));
        let (offset, length) = (self.b.param(Type::Int), self.b.param(Type::Int));
        let elements = match self.unit.society.has_moving_arrays && !is_built_in {
            true => Elements::Either { buffer, slot: self.b.param(Type::Int) },
            false => Elements::Buffer(buffer),
        };
        self.locals.insert(id, Local::Array(ArrayRef { elements, offset, lengths: vec![length] }));
    }

    fn show_members(&mut self, owner: TypeId) {
        let program = self.unit.program;
        for id in program.types[owner].variables() {
            let variable = &program.variables[id];
            if !program.interacts {
                self.unit.show_in_memory(id, Some(self.id));
            } else if !variable.is_array() && !matches!(variable.ty, tree::Type::Set(_)) {
                let index = self.unit.debug_variable(id, Some(self.id), None);
                self.shown_members.extend(index.map(|index| (id, index)));
            }
        }
    }

    pub fn arguments(&mut self, arguments: &'a [Argument]) -> Vec<Passed> {
        let pass = |argument: &'a Argument| match argument {
            Argument::Value(value) => Passed::Value(self.expression(value)),
            Argument::Array(place) => {
                let array = self.array(place);
                Passed::Array(self.flattened(array))
            }
        };
        arguments.iter().map(pass).collect()
    }

    /// With a value for each of the IR's parameters that the source's make.
    pub fn call(&mut self, id: tree::FunctionId, args: Vec<Value>, span: Span) -> Option<Value> {
        self.call_with(id, None, args.into_iter().map(Passed::Value).collect(), span)
    }

    /// `receiver` is the row of the object whose function it is, unless that is the caller's own.
    pub fn call_with(
        &mut self,
        id: tree::FunctionId,
        receiver: Option<Value>,
        passed: Vec<Passed>,
        span: Span,
    ) -> Option<Value> {
        let function = &self.unit.program.functions[id];
        let mode = match self.mode {
            Mode::Acting { turn, is_own } if !function.built_in => {
                Mode::Acting { turn, is_own: function.owner.is_none() || is_own && receiver.is_none() }
            }
            _ => Mode::Direct,
        };
        let mut args = Vec::from_iter(receiver.or(self.itself).filter(|_| self.unit.takes_row(function, mode)));
        for argument in passed {
            match argument {
                Passed::Value(value) => args.push(value),
                Passed::Array(array) => {
                    args.extend([self.present_buffer(&array.elements), array.offset, array.lengths[0]]);
                    if self.unit.society.has_moving_arrays && !function.built_in {
                        args.push(self.slot_if_growing(&array.elements));
                    }
                }
            }
        }
        if function.built_in {
            args.push(self.fault_place(span));
        } else {
            let has_room = self.b.with(Op::Lt, self.depth, self.unit.program.call_depth as i64);
            self.check(has_room, Fault::CallDepth, &[], span);
            args.extend(self.unit.program.interacts.then_some(self.top));
            args.push(self.b.with(Op::Add, self.depth, 1));
        }
        let stream = self.stream.filter(|_| self.unit.draws(id));
        let op = Op::Call(self.unit.callee(Version { id, mode, stream }));
        if function.result.is_none() {
            self.b.effect(op, &args);
        }
        let result = function.result.map(|ty| self.b.typed(op, &args, ir_type(ty)));
        self.leave_if_dying(id);
        result
    }
}
