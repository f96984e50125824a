//! Writes out the turns of a step's short loops, such as one over an object's three parts.
//!
//! In lanes a loop carries and blends all that it assigns, and an index into a spread array selects among all the
//! elements. Once each turn has a constant counter, the simplifier removes both.

use crate::{Block, Exit, Function, Inst, Label, Op, Region, Value, cost};
use rustc_hash::FxHashMap;

pub(super) fn unroll(mut function: Function) -> Function {
    let mut body = std::mem::take(&mut function.body);
    let mut whole = cost::bulk(&body);
    visit(&mut body, &mut function, &mut whole);
    Function { body, ..function }
}

/// Inner loops first. `whole` is the function's bulk.
fn visit(region: &mut Region, function: &mut Function, whole: &mut usize) {
    for inst in &mut region.insts {
        if let Some(body) = inst.body_mut() {
            visit(body, function, whole);
        }
        let Inst::Block(block) = inst else { continue };
        let Some((turns, last_inst)) = count_turns(block, function) else { continue };
        let growth = turns.saturating_sub(1) * cost::bulk(&block.body);
        if cost::is_worth_unrolling(*whole, growth, selects_by_counter(block)) {
            *whole += growth;
            write_out(block, function, turns, last_inst);
        }
    }
}

/// The number of whole turns, and the branch that then leaves the loop, if constants settle that.
fn count_turns(block: &Block, function: &Function) -> Option<(usize, usize)> {
    let Exit::Repeat(next) = &block.body.exit else { return None };
    let mut counters: Vec<_> = block.args.iter().map(|&arg| function.constant_of(arg)).collect();
    for turns in 0..=cost::MOST_UNROLLED_TURNS {
        let mut known: FxHashMap<_, _> = block.params.iter().copied().zip(counters).collect();
        let value = |known: &FxHashMap<Value, Option<u64>>, value| {
            function.constant_of(value).or_else(|| *known.get(&value)?)
        };
        for (position, inst) in block.body.insts.iter().enumerate() {
            match inst {
                Inst::If(branch) if value(&known, branch.condition) == Some(1) => return Some((turns, position)),
                Inst::Op(operation) if let Some(result) = operation.result => {
                    let operands =
                        [0, 1, 2].map(|at| operation.args.get(at).map_or(Some(0), |&arg| value(&known, arg)));
                    if let [Some(x), Some(y), Some(z)] = operands {
                        known.insert(result, operation.op.evaluate([x, y, z]));
                    }
                }
                _ => {}
            }
        }
        counters = next.iter().map(|&arg| value(&known, arg)).collect();
    }
    None
}

/// As an index into a spread array does.
fn selects_by_counter(block: &Block) -> bool {
    let mut selects = false;
    block
        .body
        .each_operation(|operation| selects |= operation.op == Op::Eq && block.params.contains(&operation.args[0]));
    selects
}

fn write_out(block: &mut Block, function: &mut Function, turns: usize, last_inst: usize) {
    let (params, mut args) = (std::mem::take(&mut block.params), std::mem::take(&mut block.args));
    let mut insts = Vec::new();
    for turn in 0..=turns {
        let mut copy = block.body.clone();
        if turn == turns {
            copy.insts.truncate(last_inst + 1);
            copy.exit = Exit::Unreachable;
        }
        let values = params.iter().copied().zip(args).collect();
        Renamer { function, values, labels: FxHashMap::default() }.region(&mut copy);
        args = copy.exit.args().into();
        insts.append(&mut copy.insts);
    }
    // The last branch is always taken.
    let Some(Inst::If(last)) = insts.pop() else { unreachable!("the loop was found to end at a branch") };
    insts.extend(last.body.insts);
    block.body = Region { insts, exit: last.body.exit };
}

/// Gives a copy its own values and labels.
struct Renamer<'a> {
    function: &'a mut Function,
    values: FxHashMap<Value, Value>,
    labels: FxHashMap<Label, Label>,
}

impl Renamer<'_> {
    fn uses(&self, values: &mut [Value]) {
        for value in values {
            *value = self.values.get(value).copied().unwrap_or(*value);
        }
    }

    fn definitions(&mut self, values: &mut [Value]) {
        for value in values {
            let fresh = self.function.values.push(self.function.values[*value]);
            self.values.insert(std::mem::replace(value, fresh), fresh);
        }
    }

    fn region(&mut self, region: &mut Region) {
        for inst in &mut region.insts {
            self.uses(inst.args_mut());
            match inst {
                Inst::Op(operation) => self.definitions(operation.result.as_mut_slice()),
                Inst::If(branch) => self.region(&mut branch.body),
                Inst::Block(block) => {
                    let fresh = self.function.new_label();
                    self.labels.insert(std::mem::replace(&mut block.label, fresh), fresh);
                    self.definitions(&mut block.params);
                    self.region(&mut block.body);
                    self.definitions(&mut block.results);
                }
            }
        }
        self.uses(region.exit.args_mut());
        if let Exit::Jump(label, _) = &mut region.exit {
            *label = self.labels.get(label).copied().unwrap_or(*label);
        }
    }
}
