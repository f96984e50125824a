//! One function: its locals, statements and checks.

use super::calls::Mode;
use super::layout::Home;
use super::places::ArrayRef;
use super::{Unit, push};
use crate::builder::{Builder, Variable};
use crate::*;
use rustc_hash::FxHashMap;
use simc_front::source::Span;
use simc_front::tree::{Expr, Fault, Statement, TypeId, VariableId};

pub(super) struct Code<'u, 'a> {
    pub unit: &'u mut Unit<'a>,
    pub b: Builder,
    pub id: FunctionId,
    pub locals: FxHashMap<VariableId, Local>,
    /// How deep this function's call is nested.
    pub depth: Value,
    /// In a built-in, the place of its call, as a fault's site holds it.
    pub caller: Option<Value>,
    /// Where `break` and `continue` go.
    pub loops: Vec<(Label, Label)>,
    pub mode: Mode,
    /// The named stream that draws come from, by its index.
    pub stream: Option<usize>,
    /// In a society: the type and the row of the object whose function this is, and the top of the stack of lists.
    pub owner: Option<TypeId>,
    pub itself: Option<Value>,
    pub top: Value,
    /// In an aggregate's kernel, the subject whose scalar members are in their cells.
    pub subject_in_cells: Option<VariableId>,
    /// For a debugger: the members that are in buffers, each with its index among the debug variables.
    pub shown_members: Vec<(VariableId, u32)>,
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
        Code {
            unit,
            b,
            id,
            locals: FxHashMap::default(),
            depth,
            caller: None,
            loops: Vec::new(),
            mode: Mode::Direct,
            stream: None,
            owner: None,
            itself: None,
            top: depth,
            subject_in_cells: None,
            shown_members: Vec::new(),
        }
    }

    pub fn finish(self) -> FunctionId {
        self.unit.module.functions.insert(self.id, self.b.finish());
        self.id
    }

    pub fn declare(&mut self, id: VariableId, initial: Value) {
        let shown = self.unit.debug_variable(id, Some(self.id), None);
        let variable = self.b.declare(initial);
        self.locals.insert(id, Local::Scalar(variable, shown));
        self.show(id, shown, initial);
    }

    /// Tells a debugger of a variable's value. A reference is shown as its object's id.
    pub fn show(&mut self, id: VariableId, index: Option<u32>, value: Value) {
        if let Some(index) = index {
            let value = self.shown_value(value, self.unit.program.variables[id].ty);
            self.b.effect(Op::Show(index), &[value]);
        }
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
        for (id, index) in self.shown_members.clone() {
            let target = self.plain_target(id);
            let value = self.read(&target);
            self.show(id, Some(index), value);
        }
        if self.tally(statement) {
            return;
        }
        match statement {
            Statement::Define(definition) => self.define(definition),
            Statement::Assign(place, value) => {
                self.at(place.span);
                let target = self.target(place);
                let value = self.expression(value);
                if target.is_held { self.hold_assignment(&target, value) } else { self.write(&target, value) }
            }
            Statement::Update(place, steps) => {
                self.at(place.span);
                let target = self.target(place);
                if target.is_held {
                    let operands: Vec<_> =
                        steps.iter().flat_map(|step| &step.operand).map(|it| self.expression(it)).collect();
                    return self.update_with(&target, steps, &operands);
                }
                let old = self.read(&target);
                let new = self.steps(old, steps);
                self.write(&target, new);
            }
            Statement::Each(each) => self.each(each),
            Statement::Act(action, span) => {
                self.at(*span);
                self.act(action, *span);
            }
            Statement::Evaluate(value) => _ = self.located(value),
            Statement::If(arms, otherwise) => {
                if let ([(condition, body)], []) = (&arms[..], &otherwise[..])
                    && let [Statement::Update(place, steps)] = &body[..]
                    && self.may_store_anyway(place, steps)
                {
                    return self.update_if(condition, place, steps);
                }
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
    pub(super) fn debug_variable(
        &mut self,
        id: VariableId,
        function: Option<FunctionId>,
        cell: Option<Cell>,
    ) -> Option<u32> {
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
            // A row would pass for an id.
            _ if TypeId::held_by(self.program.variables[id].ty).is_some() => None,
            Some(&Home::Cell(cell)) => self.debug_variable(id, function, Some(cell)),
            Some(&Home::Settled(word)) => self.debug_variable(id, function, Some(Cell::Global(word))),
            _ => None,
        };
    }
}
