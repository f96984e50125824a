//! Takes out of a detached type's step all that is the same for an object in every iteration.
//!
//! ```text
//! p = keen * car / (car + price)          prepare:  column = threshold(p);  mark = !(0 <= p <= 1)
//! check 0 <= p <= 1                 =>
//! tickets += draw < threshold(p)          step:     tickets += draw < column
//! ```
//!
//! A check that is made ahead cannot fault there, since its object may never reach it. So a block with a marked object
//! runs the step as it was.

use super::{Preparation, Step, counted, each_step};
use crate::analysis::{Tempo, definitions, tempos};
use crate::builder::{Builder, Variable};
use crate::rows::{self, Column};
use crate::{Bug, Cell, Function, Inst, Module, Op, Operation, Options, Range, Region, Role, Type, Value, cost};
use cranelift_entity::{EntitySet, SecondaryMap};
use simc_abi::{Element, Pace, Slot};

pub(crate) fn prepare(module: &mut Module, _: Options) -> Result<(), Bug> {
    each_step(module, |module, step| {
        if module.functions[&step.body].role == Role::Step(Pace::Detached) {
            split(module, step);
        }
    });
    Ok(())
}

fn split(module: &mut Module, step: &mut Step) {
    let original = module.functions[&step.body].clone();
    let fixed = Fixed::of(&original);
    let mut body = original.clone();
    let mut promises = Vec::new();
    fixed.take_checks(&mut body.body, &mut Vec::new(), &mut promises);
    let values = fixed.worth_preparing(&body);
    if values.is_empty() && promises.is_empty() {
        return;
    }

    let plan = &mut module.manifest.plan;
    let new_column = |&value: &Value| {
        let ty = if original.ty(value) == Type::Float { Type::Float } else { Type::Int };
        let variable = Variable { cell: Cell::Frame(plan.frame_words), ty };
        let column = Column { variable, slot: Slot(plan.slots), element: Element::Word };
        (plan.frame_words, plan.slots) = (plan.frame_words + 1, plan.slots + 1);
        column
    };
    let columns: Vec<_> = values.iter().map(new_column).collect();
    let name = format!("preparation {}", step.type_name(module));
    let preparation = fixed.preparation(name, &values, &columns, &promises);
    module.functions.insert(step.body, fixed.reading(body, &values, &columns));
    let unprepared = (!promises.is_empty()).then(|| module.add_function(original.clone()));
    step.preparation = Some(Preparation { body: module.add_function(preparation), columns, unprepared });
    let (values, checks) = (counted(values.len(), "value"), counted(promises.len(), "check"));
    module.explain(step.ty, None, format!("{values} and {checks} are worked out once an object, not once a step"));
}

/// A check's condition, and the outcomes of the branches on the way to it. All are fixed for an object.
struct Promise {
    path: Vec<(Value, bool)>,
    condition: Value,
}

/// The part of a step that time does not change.
struct Fixed<'a> {
    step: &'a Function,
    tempos: SecondaryMap<Value, Tempo>,
    /// Operands first.
    operations: Vec<&'a Operation>,
    definitions: SecondaryMap<Value, Option<&'a Operation>>,
}

impl<'a> Fixed<'a> {
    fn of(step: &'a Function) -> Self {
        let (tempos, mut operations) = (tempos(step), Vec::new());
        step.body.each_operation(|operation| {
            if operation.result.is_some_and(|result| !tempos[result].by_time) {
                operations.push(operation);
            }
        });
        Fixed { step, tempos, operations, definitions: definitions(step) }
    }

    /// Removes each check that a fixed condition implies.
    fn take_checks(&self, region: &mut Region, path: &mut Vec<(Value, bool)>, promises: &mut Vec<Promise>) {
        let outer = path.len();
        region.insts.retain_mut(|inst| {
            match inst {
                Inst::Op(Operation { op: Op::Check, args, .. }) => {
                    let promise = self.promise(args[0], path.clone());
                    let stays = promise.is_none();
                    promises.extend(promise);
                    return stays;
                }
                Inst::Op(_) => {}
                Inst::If(branch) if !self.tempos[branch.condition].by_time => {
                    path.push((branch.condition, true));
                    self.take_checks(&mut branch.body, path, promises);
                    path.pop();
                    path.push((branch.condition, false));
                }
                Inst::If(branch) => self.take_checks(&mut branch.body, path, promises),
                Inst::Block(block) => self.take_checks(&mut block.body, path, promises),
            }
            true
        });
        path.truncate(outer);
    }

    fn promise(&self, mut condition: Value, mut path: Vec<(Value, bool)>) -> Option<Promise> {
        while self.tempos[condition].by_time {
            let Operation { op: Op::Implies, args, .. } = self.definitions[condition]? else { return None };
            path.extend((!self.tempos[args[0]].by_time).then_some((args[0], true)));
            condition = args[1];
        }
        // A check that is the same for all objects costs a kernel next to nothing.
        self.tempos[condition].by_object.then_some(Promise { path, condition })
    }

    /// The fixed values that the rest of the step uses, or else the values that they are cheaply made from.
    fn worth_preparing(&self, body: &Function) -> Vec<Value> {
        let mut costs = SecondaryMap::<Value, u32>::new();
        for operation in &self.operations {
            let Some(result) = operation.result.filter(|&result| self.tempos[result].by_object) else { continue };
            let own = if operation.op.is_pure() { cost::of(operation.op) } else { 0 };
            costs[result] = operation.args.iter().map(|&arg| costs[arg]).fold(own, u32::saturating_add);
        }
        let (mut pending, mut seen, mut chosen) = (self.roots(body), EntitySet::new(), Vec::new());
        while let Some(value) = pending.pop() {
            if !seen.insert(value) {
                continue;
            }
            let is_fixed = self.tempos[value] == Tempo::EACH_OBJECT;
            if is_fixed && cost::is_worth_preparing(costs[value], self.step.ty(value) == Type::Bool) {
                chosen.push(value);
            } else if let Some(operation) = self.definitions[value] {
                pending.extend(&operation.args);
            }
        }
        chosen.sort_by_key(|&value| (std::cmp::Reverse(costs[value]), value));
        chosen.truncate(cost::MOST_PREPARED_VALUES);
        chosen
    }

    /// What the step's effects and control flow use.
    fn roots(&self, body: &Function) -> Vec<Value> {
        let mut roots = Vec::new();
        body.body.each_region(&mut |region| {
            let is_pure = |inst: &&Inst| matches!(inst, Inst::Op(operation) if operation.op.is_pure());
            roots.extend(region.insts.iter().filter(|inst| !is_pure(inst)).flat_map(Inst::args));
            roots.extend(region.exit.args());
        });
        roots
    }

    fn preparation(&self, name: String, values: &[Value], columns: &[Column], promises: &[Promise]) -> Function {
        let mut b = Builder::new(Function { name, arrays: Default::default(), ..self.step.clone() });
        for &operation in &self.operations {
            b.push(Inst::Op(operation.clone()));
        }
        for (&value, column) in values.iter().zip(columns) {
            // All ones is what lanes have for `true`.
            let (all_ones, zero) = (b.int(-1), b.int(0));
            let is_bool = b.function.ty(value) == Type::Bool;
            let word = if is_bool { b.op(Op::Select, [value, all_ones, zero]) } else { value };
            b.set(column.variable, word);
        }
        let mut all_hold = b.bool(true);
        for promise in promises {
            let mut holds = promise.condition;
            for &(condition, is_taken) in &promise.path {
                let guard = if is_taken { condition } else { b.op(Op::Not, [condition]) };
                holds = b.op(Op::Implies, [guard, holds]);
            }
            all_hold = b.op(Op::And, [all_hold, holds]);
        }
        let may_fail = b.op(Op::Not, [all_hold]);
        b.set(rows::MARK, may_fail);
        b.finish()
    }

    /// The step, with the values read from their columns.
    fn reading(&self, mut body: Function, values: &[Value], columns: &[Column]) -> Function {
        let mut region = std::mem::take(&mut body.body);
        let is_prepared = |inst: &Inst| inst.results().iter().any(|result| values.contains(result));
        region.each_region_mut(&mut |region| region.insts.retain(|inst| !is_prepared(inst)));
        let (ranges, mut b) = (self.ranges(), Builder::new(body));
        let reads = b.detached(|b| {
            for (&value, column) in values.iter().zip(columns) {
                let word = b.get(column.variable);
                let (op, args) = match (b.function.ty(value), ranges[value]) {
                    (Type::Bool, _) => (Op::Lt, vec![word, b.int(0)]),
                    (Type::Int, range) => (Op::Bounded, vec![word, b.int(range.low), b.int(range.high)]),
                    _ => (Op::FromBits, vec![b.op(Op::Bits, [word])]),
                };
                b.push(Inst::Op(Operation { op, args: args.into(), result: Some(value), place: b.place }));
            }
        });
        region.insts.splice(0..0, reads);
        Function { body: region, ..b.function }
    }

    /// Those that hold for every object. The step's own may rest on the branches that lead to a value.
    fn ranges(&self) -> SecondaryMap<Value, Range> {
        let mut ranges = SecondaryMap::<Value, Range>::new();
        for operation in &self.operations {
            let range_of = |&value: &Value| match self.step.constant_of(value) {
                Some(_) => self.step.values[value].range,
                None => ranges[value],
            };
            let operands = [0, 1, 2].map(|position| operation.args.get(position).map_or(Range::FULL, range_of));
            if let Some(result) = operation.result {
                ranges[result] = Range::of(operation.op, self.step.ty(result), operands);
            }
        }
        ranges
    }
}
