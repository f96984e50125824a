//! Branches to selects, which cannot be mispredicted, need no mask, and can leave a loop.

use super::Graph;
use super::graph::Level;
use crate::*;
use rustc_hash::FxHashSet;

/// The state at a branch.
pub struct Fork {
    pub facts: usize,
    pub first_value: Value,
}

fn as_check(inst: &Inst) -> Option<&Operation> {
    if let Inst::Op(check @ Operation { op: Op::Check, .. }) = inst { Some(check) } else { None }
}

impl Graph {
    /// `if c { leave L(a) } leave L(b)` becomes `leave L(c ? a : b)`, and gives `L`. Either side may have checks,
    /// which then also pass when the other side is taken.
    pub fn merge_last_branch(&mut self, region: &mut Region, fork: &Fork, loop_depth: u32) -> Option<Label> {
        let position = region.insts.iter().rposition(|inst| as_check(inst).is_none())?;
        let (Inst::If(branch), &Exit::Jump(label, ref otherwise)) = (&region.insts[position], &region.exit) else {
            return None;
        };
        let sides = branch
            .body
            .insts
            .iter()
            .map(|inst| (true, inst))
            .chain(region.insts[position + 1..].iter().map(|inst| (false, inst)));
        let checks: Vec<_> =
            sides.map(|(is_taken, inst)| Some((is_taken, as_check(inst)?.clone()))).collect::<Option<_>>()?;
        let pairs: Vec<_> = branch.body.exit.args().iter().copied().zip(otherwise.iter().copied()).collect();
        let (condition, differing) = (branch.condition, || pairs.iter().filter(|(a, b)| a != b));
        let is_needed = !checks.is_empty() || differing().next().is_some();
        if !matches!(branch.body.exit, Exit::Jump(target, _) if target == label) || branch.cold && is_needed {
            return None;
        }
        let changes = |value: Value| self.changes(value, loop_depth);
        let selects = differing().filter(|&&(a, b)| changes(a) || changes(b) || changes(condition)).count();
        let computed = differing().flat_map(|&(a, b)| [a, b]).chain(checks.iter().map(|(_, check)| check.args[0]));
        let budget = cost::cheap_branch(self.is_for_lanes).checked_sub((selects + checks.len()) as u32)?;
        self.costs_at_most(budget, computed, |value| value >= fork.first_value && changes(value))?;

        self.forget_since(fork.facts);
        region.insts.truncate(position);
        for (is_taken, mut check) in checks {
            let guard = if is_taken { condition } else { self.op(Op::Not, [condition]) };
            check.args[0] = self.op(Op::Implies, [guard, check.args[0]]);
            region.insts.push(Inst::Op(check));
        }
        let selected = pairs.into_iter().map(|(a, b)| if a == b { a } else { self.op(Op::Select, [condition, a, b]) });
        region.exit = Exit::Jump(label, selected.collect());
        Some(label)
    }

    /// Whether a value must be worked out each time that code at this depth runs.
    pub(super) fn changes(&self, value: Value, loop_depth: u32) -> bool {
        let is_in_no_loop = loop_depth == 0 && !self.inputs.is_step();
        is_in_no_loop || self.levels[value] == Level::at(loop_depth)
    }

    /// One result of a block that forks at its start and has just two jumps, as a select, if that is trivial. So a
    /// random stream's position stays in sight after `a && draw`, and an `else if` can share the draw's hash.
    pub fn select_result(&mut self, block: &Block, position: usize, first_value: Value) -> Option<Value> {
        let Some(Inst::If(branch)) = block.body.insts.first().filter(|_| block.params.is_empty()) else { return None };
        let brought =
            |exit: &Exit| matches!(exit, Exit::Jump(label, _) if *label == block.label).then(|| exit.args()[position]);
        let (a, b) = (brought(&branch.body.exit)?, brought(&block.body.exit)?);
        let is_step_from = |from: Value, to: Value| {
            from < first_value
                && matches!(self.node(to), Some((Op::Add, &[base, step])) if self.int_of(step).is_some() && self.same_base(base, from))
        };
        (!branch.cold && (is_step_from(a, b) || is_step_from(b, a)))
            .then(|| self.op(Op::Select, [branch.condition, a, b]))
    }

    /// Whether `value` is `base`, or `base` plus a constant.
    fn same_base(&self, base: Value, value: Value) -> bool {
        value == base || matches!(self.node(value), Some((Op::Add, &[inner, _])) if inner == base)
    }

    /// Adds up the nodes behind some values, as far as they count.
    fn costs_at_most(
        &self,
        mut budget: u32,
        values: impl Iterator<Item = Value>,
        counts: impl Fn(Value) -> bool,
    ) -> Option<()> {
        let (mut pending, mut seen) = (Vec::from_iter(values), FxHashSet::default());
        while let Some(value) = pending.pop() {
            if let Some((op, args)) = self.node(value).filter(|_| counts(value) && seen.insert(value)) {
                budget = budget.checked_sub(cost::of(op))?;
                pending.extend(args);
            }
        }
        Some(())
    }
}
