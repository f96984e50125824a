//! One function: its parameters, statements, calls and checks.

use super::layout::Home;
use super::places::{ArrayRef, Elements};
use super::{Unit, ir_type, push};
use crate::builder::{Builder, Variable};
use crate::*;
use rustc_hash::FxHashMap;
use simc_front::limits::CALL_DEPTH;
use simc_front::source::Span;
use simc_front::tree::{self, Expr, Fault, Statement, VariableId};

pub(super) struct Code<'u, 'a> {
    pub unit: &'u mut Unit<'a>,
    pub b: Builder,
    id: FunctionId,
    pub locals: FxHashMap<VariableId, Local>,
    /// How deep this function's call is nested.
    pub depth: Value,
    /// In a built-in, the place of its call, as a fault's site holds it.
    caller: Option<Value>,
    /// Where `break` and `continue` go.
    loops: Vec<(Label, Label)>,
}

#[derive(Clone)]
pub(super) enum Local {
    /// With its index among the module's debug variables.
    Scalar(Variable, Option<u32>),
    Array(ArrayRef),
}

impl<'u, 'a> Code<'u, 'a> {
    pub fn new(unit: &'u mut Unit<'a>, id: FunctionId, name: String, span: Span, result: Option<Type>) -> Self {
        let mut b = Builder::new(Function::new(name, unit.place(span), result));
        let depth = b.int(0);
        Code { unit, b, id, locals: FxHashMap::default(), depth, caller: None, loops: Vec::new() }
    }

    pub fn finish(self) -> FunctionId {
        self.unit.module.functions.insert(self.id, self.b.finish());
        self.id
    }

    /// An array is passed as its buffer, offset and length. A last parameter is the depth, or a built-in's caller.
    pub fn function(unit: &'u mut Unit<'a>, id: tree::FunctionId) {
        let (program, lowered) = (unit.program, unit.callee(id));
        let function = &program.functions[id];
        let mut code =
            Code::new(unit, lowered, program.qualified_name(id), function.span, function.result.map(ir_type));
        let first_shown = code.unit.module.variables.len();
        for &parameter in &function.parameters {
            let variable = &program.variables[parameter];
            if variable.is_array() {
                let buffer = code.b.param(Type::Buffer(program.element(variable.ty)));
                let (offset, length) = (code.b.param(Type::Int), code.b.param(Type::Int));
                code.locals.insert(
                    parameter,
                    Local::Array(ArrayRef { elements: Elements::Buffer(buffer), offset, lengths: vec![length] }),
                );
            } else {
                let value = code.b.param(ir_type(variable.ty));
                code.declare(parameter, value);
            }
        }
        for (position, shown) in (1..).zip(&mut code.unit.module.variables[first_shown..]) {
            shown.parameter = Some(position);
        }
        code.depth = code.b.param(Type::Int);
        code.caller = function.built_in.then_some(code.depth);
        if let Some(owner) = function.owner.map(|owner| &program.types[owner]) {
            owner.members.iter().for_each(|member| code.unit.show_in_memory(member.variable, Some(lowered)));
        }
        code.statements(&function.body);
        code.finish();
    }

    pub fn declare(&mut self, id: VariableId, initial: Value) {
        let shown = self.unit.debug_variable(id, Some(self.id), None);
        let variable = self.b.declare(initial);
        self.locals.insert(id, Local::Scalar(variable, shown));
        shown.into_iter().for_each(|index| self.b.effect(Op::Show(index), &[initial]));
    }

    pub fn at(&mut self, span: Span) {
        self.b.place = self.unit.place(span);
    }

    pub fn fault_place(&mut self, span: Span) -> Value {
        self.caller.unwrap_or_else(|| self.b.int(i64::from(self.unit.place(span).as_u32()) << 32))
    }

    pub fn check(&mut self, condition: Value, fault: Fault, details: &[Value], span: Span) {
        self.require(condition, fault.message(), details, span);
    }

    fn require(&mut self, condition: Value, message: &str, details: &[Value], span: Span) {
        let place = self.fault_place(span);
        self.require_at(condition, message, details, place);
    }

    pub fn require_at(&mut self, condition: Value, message: &str, details: &[Value], place: Value) {
        let message = self.unit.message(message);
        let site = self.b.with(Op::Or, place, i64::from(message) + 1);
        self.b.effect(Op::Check, &[&[condition, site], details].concat());
    }

    pub fn call(&mut self, id: tree::FunctionId, mut args: Vec<Value>, span: Span) -> Option<Value> {
        let function = &self.unit.program.functions[id];
        if function.built_in {
            args.push(self.fault_place(span));
        } else {
            let has_room = self.b.with(Op::Lt, self.depth, CALL_DEPTH as i64);
            self.check(has_room, Fault::CallDepth, &[], span);
            args.push(self.b.with(Op::Add, self.depth, 1));
        }
        let op = Op::Call(self.unit.callee(id));
        if function.result.is_none() {
            self.b.effect(op, &args);
        }
        function.result.map(|ty| self.b.typed(op, &args, ir_type(ty)))
    }

    pub fn statements(&mut self, statements: &'a [Statement]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    /// A debugger can stop only on a line that has code, and `return x;` or `if (flag)` needs none of its own.
    fn keep_line(&mut self) {
        if self.unit.options.debug_info {
            let unread = self.b.int(0);
            self.b.store_frame(simc_abi::frame::FIRST_DETAIL, unread);
        }
    }

    fn statement(&mut self, statement: &'a Statement) {
        if self.tally(statement) {
            return;
        }
        match statement {
            Statement::Define(definition) => self.define(definition),
            Statement::Assign(place, value) => {
                self.at(place.span);
                let target = self.target(place);
                let value = self.expression(value);
                self.write(&target, value);
            }
            Statement::Update(place, steps) => {
                self.at(place.span);
                let target = self.target(place);
                let old = self.read(&target);
                let new = self.steps(old, steps);
                self.write(&target, new);
            }
            Statement::Evaluate(value) => _ = self.located(value),
            Statement::If(arms, otherwise) => {
                let end = self.b.begin_block();
                for (condition, body) in arms {
                    let condition = self.located(condition);
                    self.keep_line();
                    self.b.begin_if(condition, false);
                    self.statements(body);
                    self.b.jump(end);
                    self.b.end();
                }
                self.statements(otherwise);
                self.b.end();
            }
            Statement::Loop { condition, body, step } => {
                let end = self.b.begin_loop();
                let condition = self.located(condition);
                self.keep_line();
                self.b.jump_unless(condition, end);
                self.loops.push((end, self.b.begin_block()));
                self.statements(body);
                self.loops.pop();
                self.b.end();
                self.statements(step);
                self.b.end();
            }
            Statement::Break(span) | Statement::Continue(span) => {
                self.at(*span);
                self.keep_line();
                if let Some(&(end, next)) = self.loops.last() {
                    self.b.jump(if matches!(statement, Statement::Break(_)) { end } else { next });
                }
            }
            Statement::Return(value, span) => {
                self.at(*span);
                self.keep_line();
                let value = value.iter().map(|value| self.located(value)).collect();
                self.b.exit(Exit::Jump(Label::RETURN, value));
            }
            Statement::Require { condition, message, details, span } => {
                let condition = self.located(condition);
                let details: Vec<_> = details.iter().map(|detail| self.expression(detail)).collect();
                self.require(condition, message, &details, *span);
            }
        }
    }

    /// An expression that begins a line's work.
    pub fn located(&mut self, expression: &'a Expr) -> Value {
        self.at(expression.span);
        self.expression(expression)
    }
}

impl Unit<'_> {
    fn debug_variable(&mut self, id: VariableId, function: Option<FunctionId>, cell: Option<Cell>) -> Option<u32> {
        let variable = self.options.debug_info.then_some(&self.program.variables[id])?;
        let described = DebugVariable {
            name: variable.name.clone(),
            ty: variable.ty,
            place: self.place(variable.span),
            function,
            parameter: None,
            cell,
        };
        Some(push(&mut self.module.variables, described))
    }

    /// Tells a debugger where a member or a global is.
    pub(super) fn show_in_memory(&mut self, id: VariableId, function: Option<FunctionId>) {
        match self.layout.homes.get(&id) {
            Some(&Home::Cell(cell)) => self.debug_variable(id, function, Some(cell)),
            Some(&Home::Settled(word)) => self.debug_variable(id, function, Some(Cell::Global(word))),
            _ => None,
        };
    }
}
