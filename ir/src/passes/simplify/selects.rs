//! Branches to selects, which cannot be mispredicted, need no mask, and can leave a loop.

use super::Graph;
use crate::*;
use rustc_hash::FxHashSet;

/// A branch becomes selects if computing both sides costs no more than this. Invariants are free: they leave the loop.
const CHEAP_BRANCH: u32 = 14;
/// In lanes, both sides of most branches run in any case.
const CHEAP_BRANCH_IN_LANES: u32 = 25;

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
        let changes = |value: Value| self.levels[value] >= loop_depth;
        let selects = differing().filter(|&&(a, b)| changes(a) || changes(b) || changes(condition)).count();
        let computed = differing().flat_map(|&(a, b)| [a, b]).chain(checks.iter().map(|(_, check)| check.args[0]));
        let budget = if self.function.lanes > 1 { CHEAP_BRANCH_IN_LANES } else { CHEAP_BRANCH }
            .checked_sub((selects + checks.len()) as u32)?;
        self.costs_at_most(budget, computed, |value| value >= fork.first_value && changes(value))?;

        self.forget_since(fork.facts);
        region.insts.truncate(position);
        for (is_taken, mut check) in checks {
            let is_skipped = if is_taken { self.op(Op::Not, [condition]) } else { condition };
            check.args[0] = self.op(Op::Or, [is_skipped, check.args[0]]);
            region.insts.push(Inst::Op(check));
        }
        let selected = pairs.into_iter().map(|(a, b)| if a == b { a } else { self.op(Op::Select, [condition, a, b]) });
        region.exit = Exit::Jump(label, selected.collect());
        Some(label)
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
                budget = budget.checked_sub(op.cost().unwrap_or(0))?;
                pending.extend(args);
            }
        }
        Some(())
    }
}
