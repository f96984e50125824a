//! Derives from a detached type's step the test of whether an object is at rest: whether no step can ever again change
//! it, fault, or do anything else, whatever the draws and the time.
//!
//! The test takes one step, with any draws, and follows beside each value whether it is *sure*: the same for all draws
//! and iterations. It gives up at a branch that is not sure, at a loop and at a store.
//!
//! ```text
//! if (!alive) return;                   sure, and the dead get to the end unchanged
//! stage = categorical(next[stage]);     sure where each threshold is 0 or beyond every draw
//! cost += discount * price[stage];      sure where the price is 0.0, provided that `discount` is finite
//! ```
//!
//! Such provisos depend on the time alone. A second function checks them for each iteration of a window, and the runtime
//! tells the test whether they all held.

use super::{Rest, each_step};
use crate::analysis::{Tempo, definitions, tempos};
use crate::builder::{Builder, Variable};
use crate::op::UNITS;
use crate::{Args, Block, Bug, Cell, Exit, Function, Inst, Label, Module, Op, Operation, Options, Region, Role};
use crate::{Type, Value, rows};
use cranelift_entity::{EntitySet, SecondaryMap};
use simc_abi::{Pace, Tally, TallyHome, frame};

pub(crate) fn find_rest(module: &mut Module, _: Options) -> Result<(), Bug> {
    each_step(module, |module, step| {
        let body = &module.functions[&step.body];
        if body.role != Role::Step(Pace::Detached) || !body.calls().is_empty() || !is_steered_by_its_state(body) {
            return;
        }
        let name = step.type_name(module);
        let derived = [Insight::Branches, Insight::Values].map(|insight| {
            let (test, provisos) =
                Prover::test(body, &module.manifest.plan.schedules.tallies, insight, format!("rest {name}"));
            (test, (!provisos.is_empty()).then(|| checking(body, format!("provisos {name}"), &provisos)))
        });
        for (test, provisos) in derived {
            step.rests
                .push(Rest { test: module.add_function(test), provisos: provisos.map(|it| module.add_function(it)) });
        }
    });
    Ok(())
}

/// How closely a test looks. The closer look costs nearly as much as a step, so it is used only if the other is blind.
#[derive(Clone, Copy, PartialEq)]
enum Insight {
    /// It gives up at the first draw, and nothing that depends on the time is sure.
    Branches,
    Values,
}

/// An object can come to rest only if a member that changes has a say in what it does next.
fn is_steered_by_its_state(step: &Function) -> bool {
    let (cells, mut of_state, mut steers) = (step.cells(), EntitySet::new(), false);
    step.body.each_region(&mut |region| {
        for inst in &region.insts {
            let has_state = |position: usize| of_state.contains(inst.args()[position]);
            match inst {
                Inst::If(_) | Inst::Op(Operation { op: Op::Select, .. }) if has_state(0) => steers = true,
                Inst::Op(Operation { op: Op::Lookup, .. }) if has_state(2) => steers = true,
                Inst::Op(Operation { op, args, result: Some(result), .. })
                    if matches!(op, Op::Get(cell) if cells[cell].1) || (0..args.len()).any(has_state) =>
                {
                    of_state.insert(*result);
                }
                _ => {}
            }
        }
    });
    steers
}

/// About a value of the step that depends on the time alone.
#[derive(Clone, Copy)]
enum Proviso {
    Holds(Value),
    IsFinite(Value),
    /// Neither zero nor NaN.
    CanDivide(Value),
}

fn checking(step: &Function, name: String, provisos: &[Proviso]) -> Function {
    let mut b = Builder::new(Function { name, role: Role::Plain, arrays: Default::default(), ..step.clone() });
    let tempos = tempos(step);
    step.body.each_operation(|operation| {
        if operation.result.is_some_and(|result| !tempos[result].by_object) {
            b.push(Inst::Op(operation.clone()));
        }
    });
    let mut all_hold = b.bool(true);
    for &proviso in provisos {
        let holds = match proviso {
            Proviso::Holds(condition) => condition,
            Proviso::IsFinite(value) => is_finite(&mut b, value),
            Proviso::CanDivide(value) => can_divide(&mut b, value),
        };
        all_hold = b.op(Op::And, [all_hold, holds]);
    }
    b.store_frame(frame::RESULT, all_hold);
    b.finish()
}

fn is_finite(b: &mut Builder, value: Value) -> Value {
    let (size, infinity) = (b.op(Op::FAbs, [value]), b.float(f64::INFINITY));
    b.op(Op::FLt, [size, infinity])
}

fn can_divide(b: &mut Builder, value: Value) -> Value {
    let (zero, size) = (b.float(0.0), b.op(Op::FAbs, [value]));
    b.op(Op::FLt, [zero, size])
}

/// One of the step's values, as the test has it.
#[derive(Clone, Copy, Default)]
struct Shadow {
    /// For one choice of the draws, in the current iteration.
    value: Value,
    is_sure: Value,
    /// Whether it is sure to be 0.0 or -0.0, though perhaps not which.
    is_nil: Value,
}

struct Prover<'a> {
    step: &'a Function,
    tallies: &'a [Tally],
    insight: Insight,
    tempos: SecondaryMap<Value, Tempo>,
    definitions: SecondaryMap<Value, Option<&'a Operation>>,
    b: Builder,
    shadows: SecondaryMap<Value, Shadow>,
    /// For each of the step's blocks: the test's label, and the variables that hold each result's shadow.
    targets: SecondaryMap<Label, (Label, Vec<[Variable; 3]>)>,
    give_up: Label,
    provisos: Vec<Proviso>,
    provisos_hold: Value,
}

impl<'a> Prover<'a> {
    fn test(step: &'a Function, tallies: &'a [Tally], insight: Insight, name: String) -> (Function, Vec<Proviso>) {
        let mut b = Builder::new(Function { role: step.role, ..Function::new(name, step.place, None) });
        let provisos_hold = b.input(frame::PROVISOS_HOLD, Type::Bool);
        let is_resting = b.declare_zero(Type::Bool);
        let give_up = b.begin_block();
        let mut prover = Prover {
            step,
            tallies,
            insight,
            tempos: tempos(step),
            definitions: definitions(step),
            b,
            shadows: SecondaryMap::new(),
            targets: SecondaryMap::new(),
            give_up,
            provisos: Vec::new(),
            provisos_hold,
        };
        prover.targets[Label::RETURN].0 = prover.b.begin_block();
        prover.region(&step.body);
        let Prover { mut b, provisos, .. } = prover;
        b.end();
        let yes = b.bool(true);
        b.set(is_resting, yes);
        b.end();
        let is_resting = b.get(is_resting);
        b.set(rows::MARK, is_resting);
        (b.finish(), provisos)
    }

    fn shadow(&mut self, old: Value) -> Shadow {
        let Some(bits) = self.step.constant_of(old) else { return self.shadows[old] };
        let (value, yes) = (self.b.function.constant(self.step.ty(old), bits), self.b.bool(true));
        self.with_own_nil(value, yes)
    }

    fn with_own_nil(&mut self, value: Value, is_sure: Value) -> Shadow {
        let zero = self.b.float(0.0);
        let is_float = self.b.function.ty(value) == Type::Float;
        let is_zero = if is_float { self.b.op(Op::FEq, [value, zero]) } else { self.b.bool(false) };
        Shadow { value, is_sure, is_nil: self.all([is_sure, is_zero]) }
    }

    fn all(&mut self, conditions: impl IntoIterator<Item = Value>) -> Value {
        let yes = self.b.bool(true);
        conditions.into_iter().fold(yes, |all, condition| self.b.op(Op::And, [all, condition]))
    }

    fn any(&mut self, conditions: impl IntoIterator<Item = Value>) -> Value {
        let no = self.b.bool(false);
        conditions.into_iter().fold(no, |any, condition| self.b.op(Op::Or, [any, condition]))
    }

    fn is_surely(&mut self, condition: Shadow, wanted: bool) -> Value {
        let is_so = if wanted { condition.value } else { self.b.op(Op::Not, [condition.value]) };
        self.all([condition.is_sure, is_so])
    }

    fn are_same(&mut self, a: Value, b: Value) -> Value {
        match self.b.function.ty(a) {
            Type::Bool => self.b.not(Op::Xor, [a, b]),
            Type::Float => {
                let bits = [a, b].map(|value| self.b.op(Op::Bits, [value]));
                self.b.op(Op::Eq, bits)
            }
            _ => self.b.op(Op::Eq, [a, b]),
        }
    }

    fn region(&mut self, region: &Region) {
        for inst in &region.insts {
            match inst {
                Inst::Op(operation) => self.operation(operation),
                Inst::Block(block) => self.block(block),
                Inst::If(branch) => {
                    let condition = self.shadow(branch.condition);
                    self.b.jump_unless(condition.is_sure, self.give_up);
                    self.b.begin_if(condition.value, false);
                    self.region(&branch.body);
                    self.b.end();
                }
            }
        }
        let Exit::Jump(label, args) = &region.exit else { return self.b.jump(self.give_up) };
        let (target, results) = self.targets[*label].clone();
        for (variables, &arg) in results.into_iter().zip(args) {
            let Shadow { value, is_sure, is_nil } = self.shadow(arg);
            for (variable, value) in variables.into_iter().zip([value, is_sure, is_nil]) {
                self.b.set(variable, value);
            }
        }
        self.b.jump(target);
    }

    /// A loop is followed until it would repeat.
    fn block(&mut self, block: &Block) {
        for (&param, &arg) in block.params.iter().zip(&block.args) {
            self.shadows[param] = self.shadow(arg);
        }
        let types = block.results.iter().map(|&result| [self.step.ty(result), Type::Bool, Type::Bool]);
        let results: Vec<_> = types.map(|types| types.map(|ty| self.b.declare_zero(ty))).collect();
        self.targets[block.label] = (self.b.begin_block(), results.clone());
        self.region(&block.body);
        self.b.end();
        for (&result, variables) in block.results.iter().zip(results) {
            let [value, is_sure, is_nil] = variables.map(|variable| self.b.get(variable));
            self.shadows[result] = Shadow { value, is_sure, is_nil };
        }
    }

    fn operation(&mut self, operation: &Operation) {
        if operation.op == Op::Mix && self.insight == Insight::Branches {
            self.b.jump(self.give_up);
        }
        if let Some(result) = operation.result {
            self.shadows[result] = self.computed(operation, result);
            return;
        }
        let is_harmless = match (operation.op, &operation.args[..]) {
            (Op::Check, &[condition, ..]) => self.surely_holds(condition),
            (Op::Set(cell), &[new]) => {
                let (old, new) = (self.b.get(Variable { cell, ty: self.step.ty(new) }), self.shadow(new));
                let is_same = self.are_same(old, new.value);
                self.all([new.is_sure, is_same])
            }
            (Op::Store, &[buffer, ..]) => self.b.bool(matches!(self.definition(buffer), Some(Op::LocalArray(_)))),
            (Op::Append(tally) | Op::Count(tally), &[condition, addend, ..]) => {
                let condition = self.shadow(condition);
                let either = [self.is_surely(condition, false), self.adds_nothing(tally, addend)];
                self.any(either)
            }
            _ => self.b.bool(false),
        };
        self.b.jump_unless(is_harmless, self.give_up);
    }

    /// A zero would change a total of -0.0, which the runtime looks out for, but not in arrays.
    fn adds_nothing(&mut self, tally: u32, addend: Value) -> Value {
        let addend = self.shadow(addend);
        match self.tallies.get(tally as usize) {
            Some(Tally { of_floats: false, .. }) => {
                let is_zero = self.b.with(Op::Eq, addend.value, 0);
                self.all([addend.is_sure, is_zero])
            }
            Some(Tally { home: TallyHome::Word(_) | TallyHome::Element(..), .. }) => addend.is_nil,
            _ => self.b.bool(false),
        }
    }

    fn definition(&self, value: Value) -> Option<Op> {
        self.definitions[value].map(|operation| operation.op)
    }

    /// Gives whether the proviso holds, if its value depends on the time alone.
    fn provided(&mut self, value: Value, proviso: fn(Value) -> Proviso) -> Option<Value> {
        let is_of_time = self.tempos[value] == Tempo::EACH_ITERATION;
        self.provisos.extend(is_of_time.then_some(proviso(value)));
        is_of_time.then_some(self.provisos_hold)
    }

    fn surely_holds(&mut self, condition: Value) -> Value {
        if let Some(holds) = self.provided(condition, Proviso::Holds) {
            return holds;
        }
        if let Some(Operation { op: Op::Implies, args, .. }) = self.definitions[condition] {
            let guard = self.shadow(args[0]);
            let either = [self.is_surely(guard, false), self.surely_holds(args[1])];
            return self.any(either);
        }
        let condition = self.shadow(condition);
        self.is_surely(condition, true)
    }

    fn computed(&mut self, operation: &Operation, result: Value) -> Shadow {
        let (op, ty, no) = (operation.op, self.step.ty(result), self.b.bool(false));
        if matches!(op, Op::Mix | Op::Load | Op::LocalArray(_)) {
            return Shadow { value: self.b.zero(ty), is_sure: no, is_nil: no };
        }
        let operands: Vec<_> = operation.args.iter().map(|&arg| self.shadow(arg)).collect();
        let value = self.b.typed(op, &operands.iter().map(|operand| operand.value).collect::<Args>(), ty);
        let is_time = matches!(op, Op::Get(Cell::Global(_) | rows::ITERATION) | Op::Snapshot(_));
        let all_sure = if is_time { no } else { self.all(operands.iter().map(|operand| operand.is_sure)) };
        let is_sure_anyway = self.is_sure_anyway(operation, &operands).unwrap_or(no);
        let is_sure = self.any([all_sure, is_sure_anyway]);
        let own = self.with_own_nil(value, is_sure);
        if self.insight == Insight::Branches {
            return own;
        }
        let is_nil_anyway = self.is_nil_anyway(operation, &operands).unwrap_or(no);
        Shadow { is_nil: self.any([own.is_nil, is_nil_anyway]), ..own }
    }

    fn is_units_of_a_draw(&self, value: Value) -> bool {
        matches!(self.definitions[value], Some(Operation { op: Op::Shr, args, .. })
            if self.definition(args[0]) == Some(Op::Mix) && self.step.constant_of(args[1]) == Some(12))
    }

    /// Whether a result is sure although an operand is not.
    fn is_sure_anyway(&mut self, operation: &Operation, operands: &[Shadow]) -> Option<Value> {
        let first = *operation.args.first()?;
        let looks_closely = self.insight == Insight::Values;
        let cases = match (operation.op, operands) {
            (Op::Lt, &[_, threshold]) if looks_closely && self.is_units_of_a_draw(first) => {
                let less_one = self.b.with(Op::Add, threshold.value, -1);
                let is_between = self.b.with(Op::LtUnsigned, less_one, UNITS - 1);
                vec![self.is_surely(Shadow { value: is_between, ..threshold }, false)]
            }
            (Op::FLt, &[_, chance]) if looks_closely && self.definition(first) == Some(Op::Unit) => {
                let (zero, one) = (self.b.float(0.0), self.b.float(1.0));
                let bounds = [self.b.op(Op::FLt, [zero, chance.value]), self.b.op(Op::FLt, [chance.value, one])];
                let is_between = self.all(bounds);
                vec![self.is_surely(Shadow { value: is_between, ..chance }, false)]
            }
            (op @ (Op::And | Op::Or), &[a, b]) if self.step.ty(first) == Type::Bool => {
                vec![self.is_surely(a, op == Op::Or), self.is_surely(b, op == Op::Or)]
            }
            (Op::Select, &[condition, a, b]) => {
                let (taken, are_same) =
                    (self.b.op(Op::Select, [condition.value, a.is_sure, b.is_sure]), self.are_same(a.value, b.value));
                let either_way = looks_closely.then(|| self.all([a.is_sure, b.is_sure, are_same]));
                [self.all([condition.is_sure, taken])].into_iter().chain(either_way).collect()
            }
            (Op::FAdd, &[a, b]) if looks_closely => vec![self.absorbs(a, b), self.absorbs(b, a)],
            (Op::FSub, &[a, b]) if looks_closely => vec![self.absorbs(a, b)],
            _ => return None,
        };
        Some(self.any(cases))
    }

    /// A zero of either sign changes no total but -0.0.
    fn absorbs(&mut self, total: Shadow, addend: Shadow) -> Value {
        let negative_zero = self.b.float(-0.0);
        let is_negative_zero = self.are_same(total.value, negative_zero);
        let is_steady = self.is_surely(Shadow { value: is_negative_zero, ..total }, false);
        self.all([is_steady, addend.is_nil])
    }

    fn is_nil_anyway(&mut self, operation: &Operation, operands: &[Shadow]) -> Option<Value> {
        let cases = match (operation.op, operands) {
            (Op::FMul, &[a, b]) => {
                let [a_is_finite, b_is_finite] = [0, 1].map(|position| self.surely_finite(operation.args[position]));
                vec![self.all([a.is_nil, b_is_finite]), self.all([b.is_nil, a_is_finite])]
            }
            (Op::FDiv, &[a, b]) => {
                let divides = self.provided(operation.args[1], Proviso::CanDivide).unwrap_or_else(|| {
                    let divides = can_divide(&mut self.b, b.value);
                    self.all([b.is_sure, divides])
                });
                vec![self.all([a.is_nil, divides])]
            }
            (Op::FAdd | Op::FSub, &[a, b]) => vec![self.all([a.is_nil, b.is_nil])],
            (Op::Select, &[condition, a, b]) => {
                let taken = self.b.op(Op::Select, [condition.value, a.is_nil, b.is_nil]);
                vec![self.all([condition.is_sure, taken]), self.all([a.is_nil, b.is_nil])]
            }
            _ => return None,
        };
        Some(self.any(cases))
    }

    fn surely_finite(&mut self, old: Value) -> Value {
        self.provided(old, Proviso::IsFinite).unwrap_or_else(|| {
            let shadow = self.shadow(old);
            let is_finite = is_finite(&mut self.b, shadow.value);
            let is_surely_finite = self.all([shadow.is_sure, is_finite]);
            self.any([is_surely_finite, shadow.is_nil])
        })
    }
}
