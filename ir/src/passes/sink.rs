//! Moves a step's appends to its end, each under the condition that it was reached.
//!
//! The branches that held them can then become selects, and an object that is put off has left nothing in the logs.
//! Appends to one tally that no path passes both of become one, which keeps the log in the order of the objects. If all
//! of them add one value, the same for every object, they are only counted.
//!
//! A tally that is added to in a loop is left alone, since its entries must keep their order.

use super::{Context, rewrite};
use crate::analysis::{definitions, tempos};
use crate::builder::{Builder, Variable};
use crate::{Args, Cell, Exit, Function, Inst, Label, Op, Operation, Region, Value};
use cranelift_entity::{EntitySet, SecondaryMap};
use simc_abi::{Plan, Tally, TallyHome};
use std::collections::{BTreeMap, BTreeSet};

/// A tally, and how many appends to it a path may have passed before.
type Turn = (u32, usize);

pub(super) fn sink_appends(function: Function, context: &Context) -> Function {
    if !function.calls().is_empty() {
        return function;
    }
    let original = function.clone();
    let mut survey = Survey::default();
    survey.region(&original.body, BTreeMap::new(), false);
    let ending = Ending::of(&original);

    // For each operand of each turn, the cell that carries it to the end, if it needs one.
    let (mut carriers, mut cells) = (BTreeMap::<Turn, Vec<Option<Variable>>>::new(), (0..).map(Cell::Local));
    let mut firsts = BTreeMap::new();
    for &(turn, append) in survey.appends.iter().filter(|((tally, _), _)| !survey.looped.contains(tally)) {
        let first: &Operation = firsts.entry(turn).or_insert(append);
        let operands = carriers.entry(turn).or_insert_with(|| vec![None; append.args.len()]);
        for (position, (carrier, &arg)) in operands.iter_mut().zip(&append.args).enumerate() {
            if carrier.is_none() && (position == 0 || arg != first.args[position] || !ending.has(arg)) {
                *carrier = cells.next().map(|cell| Variable { cell, ty: original.ty(arg) });
            }
        }
    }

    let mut turns = survey.appends.iter().map(|&(turn, _)| turn);
    let mut function = rewrite::operations(function, |b, operation| {
        let turn = if let Op::Append(_) = operation.op { turns.next() } else { None };
        let Some(operands) = turn.and_then(|turn| carriers.get(&turn)) else { return rewrite::keep(b, operation) };
        for (carrier, &arg) in operands.iter().zip(&operation.args) {
            if let Some(carrier) = carrier {
                b.set(*carrier, arg);
            }
        }
        None
    });

    let mut body = std::mem::take(&mut function.body);
    let mut b = Builder::new(function);
    let declarations = b.detached(|b| {
        for &carrier in carriers.values().flatten().flatten() {
            let zero = b.zero(carrier.ty);
            b.set(carrier, zero);
        }
    });
    body.insts.splice(0..0, declarations);
    body.insts.extend(b.detached(|b| {
        let mut copies = SecondaryMap::new();
        for (&(tally, number), operands) in &carriers {
            let operand = |(&arg, carrier): (&Value, &Option<Variable>)| match carrier {
                Some(carrier) => b.get(*carrier),
                None => ending.reach(b, arg, &mut copies),
            };
            let args: Args = firsts[&(tally, number)].args.iter().zip(operands).map(operand).collect();
            if context.countable_tallies.contains(&tally) && survey.has_one_addend(tally, &ending) {
                b.effect(Op::Count(tally), &args[..2]);
            } else {
                b.effect(Op::Append(tally), &args);
            }
        }
    }));
    Function { body, ..b.function }
}

/// A count does not tell which objects added. That matters for floats, if another type comes between two of them.
pub(super) fn countable_tallies(plan: &Plan) -> Vec<u32> {
    let mut stretches: Vec<_> = plan.groups.iter().map(|group| group.ty).collect();
    stretches.dedup();
    let types_interleave = BTreeSet::from_iter(&stretches).len() < stretches.len();
    let needs_rows = |tally: &Tally| {
        matches!(tally.home, TallyHome::Array(_) | TallyHome::Held) || tally.of_floats && types_interleave
    };
    (0..).zip(&plan.schedules.tallies).filter(|(_, tally)| !needs_rows(tally)).map(|(number, _)| number).collect()
}

/// For each tally, the most appends on any path so far.
type Passed = BTreeMap<u32, usize>;

#[derive(Default)]
struct Survey<'a> {
    /// In the order of the code.
    appends: Vec<(Turn, &'a Operation)>,
    looped: BTreeSet<u32>,
    arrivals: SecondaryMap<Label, Passed>,
}

impl<'a> Survey<'a> {
    fn region(&mut self, region: &'a Region, mut passed: Passed, is_in_loop: bool) {
        let is_in_loop = is_in_loop || region.repeats();
        for inst in &region.insts {
            match inst {
                Inst::Op(append @ Operation { op: Op::Append(tally), .. }) => {
                    let count = passed.entry(*tally).or_default();
                    self.appends.push(((*tally, *count), append));
                    *count += 1;
                    self.looped.extend(is_in_loop.then_some(*tally));
                }
                Inst::Op(_) => {}
                Inst::If(branch) => self.region(&branch.body, passed.clone(), is_in_loop),
                Inst::Block(block) => {
                    self.region(&block.body, passed, is_in_loop);
                    passed = std::mem::take(&mut self.arrivals[block.label]);
                }
            }
        }
        if let Exit::Jump(label, _) = region.exit {
            for (tally, count) in passed {
                let most = self.arrivals[label].entry(tally).or_default();
                *most = count.max(*most);
            }
        }
    }

    fn has_one_addend(&self, tally: u32, ending: &Ending) -> bool {
        let own = self.appends.iter().filter(|((own, _), _)| *own == tally);
        let addends: BTreeSet<_> = own.map(|(_, append)| append.args[1]).collect();
        addends.len() == 1 && addends.iter().all(|&addend| ending.is_for_all[addend])
    }
}

/// The values that the end of the step has without a cell.
struct Ending<'a> {
    outermost: EntitySet<Value>,
    /// These are the same for all objects, so a second copy costs nothing.
    is_for_all: SecondaryMap<Value, bool>,
    definitions: SecondaryMap<Value, Option<&'a Operation>>,
}

impl<'a> Ending<'a> {
    fn of(step: &'a Function) -> Self {
        let (tempos, mut outermost, mut is_for_all) = (tempos(step), EntitySet::new(), SecondaryMap::new());
        for &value in step.body.insts.iter().flat_map(Inst::results) {
            outermost.insert(value);
        }
        for value in step.values.keys() {
            is_for_all[value] = !tempos[value].by_object;
        }
        Ending { outermost, is_for_all, definitions: definitions(step) }
    }

    fn has(&self, value: Value) -> bool {
        self.outermost.contains(value) || self.is_for_all[value]
    }

    fn reach(&self, b: &mut Builder, value: Value, copies: &mut SecondaryMap<Value, Option<Value>>) -> Value {
        let Some(operation) = self.definitions[value].filter(|_| !self.outermost.contains(value)) else { return value };
        if let Some(copy) = copies[value] {
            return copy;
        }
        let args: Args = operation.args.iter().map(|&arg| self.reach(b, arg, copies)).collect();
        let copy = b.typed(operation.op, &args, b.function.ty(value));
        copies[value] = Some(copy);
        copy
    }
}
