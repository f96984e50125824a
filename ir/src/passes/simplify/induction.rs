//! The ranges of a loop's parameters, which the next round of simplifying uses.

use super::Graph;
use crate::*;

/// How many additions and selects are followed from a parameter's next value.
const DEPTH: u32 = 6;

#[derive(Clone, Copy)]
pub struct Carried {
    pub param: Value,
    pub first: Range,
    pub next: Value,
}

impl Graph {
    /// The facts must be those at the loop's end.
    pub fn ranges_in_loop(&self, carried: &[Carried]) -> Vec<Range> {
        let repeats = carried.iter().filter_map(|&it| self.most_repeats(it)).min();
        let after_repeats = |Carried { param, first, next }| {
            let (step, repeats) = (self.step(param, next, DEPTH)?, Range::new(0, repeats?));
            Range::exact(Op::Add, first, Range::exact(Op::Mul, step, repeats)?)
        };
        carried.iter().map(|&it| self.own_range(it).meet(after_repeats(it).unwrap_or_default())).collect()
    }

    /// A counter that cannot wrap never passes back over its first value.
    fn own_range(&self, carried @ Carried { first, next, .. }: Carried) -> Range {
        let range = first.join(self.range(next));
        match self.exact_step(carried) {
            Some(Range { low: 0.., .. }) => Range::new(first.low, range.high),
            Some(Range { high: ..=0, .. }) => Range::new(range.low, first.high),
            _ => range,
        }
    }

    /// If the parameter rises every time.
    fn most_repeats(&self, carried: Carried) -> Option<i64> {
        self.exact_step(carried).filter(|step| step.low > 0)?;
        Some(self.range(carried.next).high.checked_sub(carried.first.low)?.max(0))
    }

    fn exact_step(&self, Carried { param, next, .. }: Carried) -> Option<Range> {
        self.step(param, next, DEPTH).filter(|&step| Range::exact(Op::Add, self.range(param), step).is_some())
    }

    /// What is added to `from` to give `to`, perhaps with wrapping.
    fn step(&self, from: Value, to: Value, depth: u32) -> Option<Range> {
        if from == to {
            return Some(Range::exactly(0));
        }
        let step_to = |value| self.step(from, value, depth.checked_sub(1)?);
        match self.node(to)? {
            (Op::Add, &[base, addend]) => Range::exact(Op::Add, step_to(base)?, self.range(addend)),
            (Op::Select, &[_, a, b]) => Some(step_to(a)?.join(step_to(b)?)),
            _ => None,
        }
    }
}
