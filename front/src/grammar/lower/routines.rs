//! A routine as a function. Its values are locals; around a call, those still needed are kept where the collector sees them.
//!
//! Blocks are lowered from the end, so that it is known what is still needed.

use super::Lowering;
use crate::grammar::evaluate::{SiteId, Value};
use crate::grammar::notation::{Binary, Unary};
use crate::grammar::residual::{BlockId, NameId, Operation, RoutineId};
use crate::source::Span;
use crate::tree::Operation::Equal;
use crate::tree::{Expr, Function, FunctionId, Statement, Type, VariableId};
use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

struct Code<'a, 'b> {
    lowering: &'a mut Lowering<'b>,
    span: Span,
    closure: VariableId,
    /// Where the closure holds each free name.
    fields: FxHashMap<NameId, usize>,
    locals: FxHashMap<NameId, VariableId>,
    /// The locals that later code reads, and that may point into the heap.
    needed: BTreeSet<VariableId>,
}

/// The local that a block's value goes to. With none, it is the routine's.
type Target = Option<VariableId>;

impl Lowering<'_> {
    pub(super) fn routine(&mut self, routine: RoutineId, body: BlockId) -> FunctionId {
        let (own, fields) = (&self.residual.routines[routine], self.free[routine].iter().copied().zip(0..).collect());
        let (span, closure) = (own.span, self.program.new_int("closure", own.span));
        let mut code =
            Code { lowering: self, span, closure, fields, locals: FxHashMap::default(), needed: BTreeSet::new() };
        let parameter = code.local(own.parameter);
        let start = [(closure, "own_closure"), (parameter, "own_argument")]
            .map(|(local, name)| Statement::define(local, code.call(name, [])));
        let body = start.into_iter().chain(code.block(body, None)).collect();
        self.program
            .functions
            .push(Function { body, ..Function::new(&routine.to_string(), span, Vec::new(), Some(Type::Int)) })
    }
}

fn deliver(target: Target, value: Expr) -> Statement {
    match target {
        Some(local) => Statement::assign(local, value),
        None => Statement::give(value),
    }
}

impl Code<'_, '_> {
    fn int(&self, value: usize) -> Expr {
        Expr::int(value as i64, self.span)
    }

    fn read(&self, local: VariableId) -> Expr {
        Expr::read_int(local, self.span)
    }

    fn call(&self, name: &str, arguments: impl IntoIterator<Item = Expr>) -> Expr {
        self.lowering.program.call_library(name, arguments, self.span)
    }

    fn local(&mut self, name: NameId) -> VariableId {
        *self.locals.entry(name).or_insert_with(|| self.lowering.program.new_int(&name.to_string(), self.span))
    }

    fn operand(&mut self, value: Value) -> Expr {
        let Some(name) = value.name() else { return Expr::int(self.lowering.word(value), self.span) };
        if let Some(&number) = self.lowering.constants.get(&name) {
            return self.call("constant", [self.int(number)]);
        } else if let Some(&field) = self.fields.get(&name) {
            self.needed.insert(self.closure);
            return self.call("field", [self.read(self.closure), self.int(field)]);
        }
        let is_number = match self.lowering.residual.operations[name] {
            Operation::Binary(operation, ..) => operation != Binary::Pair,
            Operation::Unary(operation, ..) => matches!(operation, Unary::Not | Unary::Negate | Unary::Is(_)),
            _ => false,
        };
        let local = self.local(name);
        self.needed.extend((!is_number).then_some(local));
        self.read(local)
    }

    fn block(&mut self, block: BlockId, target: Target) -> Vec<Statement> {
        let (block, operations) = (&self.lowering.residual.blocks[block], &self.lowering.residual.operations);
        let (mut names, mut parts) = (block.names.iter().copied().rev().peekable(), Vec::new());
        match names.next_if(|&last| block.result.name() == Some(last)).map(|last| (last, operations[last])) {
            Some((_, Operation::If(test, arms))) => parts.push(vec![self.choice(test, arms, target)]),
            Some((_, call @ Operation::Apply(..))) if target.is_none() => {
                parts.push(vec![Statement::give(self.value(call))])
            }
            last => {
                parts.push(vec![deliver(target, self.operand(block.result))]);
                parts.extend(last.map(|(name, _)| self.definition(name)));
            }
        }
        parts.extend(names.map(|name| self.definition(name)));
        parts.into_iter().rev().flatten().collect()
    }

    fn definition(&mut self, name: NameId) -> Vec<Statement> {
        let (local, operation) = (self.local(name), self.lowering.residual.operations[name]);
        self.needed.remove(&local);
        let rest = match operation {
            Operation::If(test, arms) => {
                return vec![Statement::define(local, self.int(0)), self.choice(test, arms, Some(local))];
            }
            Operation::Closure(routine) => {
                let held = self.lowering.free[routine].clone().into_iter().enumerate();
                let hold = |(field, name)| {
                    let value = self.operand(Value::Unknown(name));
                    Statement::Evaluate(self.call("set_field", [self.read(local), self.int(field), value]))
                };
                held.map(hold).collect()
            }
            Operation::Apply(..) => vec![self.finish_call(local, None)],
            Operation::Force(cell) => {
                let cell = self.operand(cell);
                vec![self.finish_call(local, Some(self.call("tie", [cell, self.read(local)])))]
            }
            _ => Vec::new(),
        };
        [vec![Statement::define(local, self.value(operation))], rest].concat()
    }

    /// If the local says that a call has been asked for.
    fn finish_call(&self, local: VariableId, afterwards: Option<Expr>) -> Statement {
        let mut body: Vec<_> =
            self.needed.iter().map(|&kept| Statement::Evaluate(self.call("keep", [self.read(kept)]))).collect();
        body.push(Statement::assign(local, self.lowering.program.call(self.lowering.run, Vec::new(), self.span)));
        body.extend(self.needed.iter().rev().map(|&kept| Statement::assign(kept, self.call("take_back", []))));
        body.extend(afterwards.map(Statement::Evaluate));
        Statement::when(self.lowering.is_pending(self.read(local)), body)
    }

    fn choice(&mut self, test: Value, [yes, no]: [BlockId; 2], target: Target) -> Statement {
        let afterwards = self.needed.clone();
        let yes = self.block(yes, target);
        let mut needed_by_yes = std::mem::replace(&mut self.needed, afterwards);
        let no = self.block(no, target);
        self.needed.append(&mut needed_by_yes);
        let test = self.operand(test);
        let arms = vec![(test.clone().compared(Equal, 1), yes), (test.clone().compared(Equal, 0), no)];
        Statement::If(arms, vec![deliver(target, test)])
    }

    fn value(&mut self, operation: Operation) -> Expr {
        let mut arguments: Vec<_> = operation.operands().map(|operand| self.operand(operand)).collect();
        let (name, site): (_, Option<SiteId>) = match operation {
            Operation::Unary(own, _, site) => {
                if let Unary::Is(tag) | Unary::Project(tag) | Unary::Inject(tag) = own {
                    arguments.extend([self.int(tag), Expr::bool(self.lowering.is_int_tag(tag), self.span)]);
                }
                (unary_name(own), site)
            }
            Operation::Binary(own, _, _, site) => (binary_name(own), site),
            Operation::Closure(routine) => {
                arguments.extend([self.int(routine.index()), self.int(self.lowering.free[routine].len())]);
                ("closure", None)
            }
            Operation::Apply(..) => ("apart_apply", None),
            Operation::Update(..) => ("apart_update", None),
            Operation::Knot(_) => ("knot", None),
            Operation::Force(_) => ("force", None),
            Operation::Parameter | Operation::If(..) => unreachable!("these are no calls of the library"),
        };
        arguments.extend(site.map(|site| self.operand(Value::Bottom(site))));
        self.call(name, arguments)
    }
}

fn unary_name(operation: Unary) -> &'static str {
    match operation {
        Unary::Not => "not",
        Unary::Negate => "negate",
        Unary::Left => "left",
        Unary::Right => "right",
        Unary::Is(_) => "is",
        Unary::Project(_) => "project",
        Unary::Inject(_) => "inject",
    }
}

fn binary_name(operation: Binary) -> &'static str {
    match operation {
        Binary::Pair => "pair",
        Binary::Add => "plus",
        Binary::Subtract => "minus",
        Binary::Multiply => "times",
        Binary::Divide => "div",
        Binary::Modulo => "mod",
        Binary::Less => "lt",
        Binary::LessOrEqual => "le",
        Binary::Greater => "gt",
        Binary::GreaterOrEqual => "ge",
        Binary::Equal => "eq",
    }
}
