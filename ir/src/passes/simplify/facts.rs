//! What is known of each value at the point being rebuilt, from the branches and checks that lead there.

use super::Graph;
use crate::*;

/// How far into a chain of `&&` or `||` an assumption is followed.
const DEPTH: u32 = 6;

impl Graph {
    pub fn range(&self, value: Value) -> Range {
        let info = &self.function.values[value];
        self.known[value].unwrap_or(if info.constant.is_some() { info.range } else { Range::of_type(info.ty) })
    }

    /// A constant if the value can only be that here, or one side of a select whose condition is known here.
    pub fn settle(&mut self, value: Value) -> Value {
        match (self.range(value).single(), self.node(value)) {
            (Some(only), _) => self.function.constant(self.function.ty(value), only as u64),
            (_, Some((Op::Select, &[condition, a, b]))) => {
                self.decide(condition).map_or(value, |holds| self.settle(if holds { a } else { b }))
            }
            _ => value,
        }
    }

    fn decide(&self, condition: Value) -> Option<bool> {
        let only = self.range(condition).single().or_else(|| match self.node(condition)? {
            (op @ (Op::Eq | Op::Lt), &[a, b]) => {
                Range::of(op, Type::Bool, [self.range(a), self.range(b), Range::FULL]).single()
            }
            _ => None,
        });
        only.map(|bit| bit == 1)
    }

    pub fn learn(&mut self, value: Value, range: Range) {
        let (old, new) = (self.range(value), self.range(value).meet(range));
        if new != old {
            self.undo.push((value, self.known[value].replace(new)));
        }
    }

    pub fn mark(&self) -> usize {
        self.undo.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        for (value, earlier) in self.undo.drain(mark..).rev() {
            self.known[value] = earlier;
        }
    }

    pub fn assume(&mut self, condition: Value, holds: bool) {
        self.assume_to_depth(condition, holds, DEPTH);
    }

    fn assume_to_depth(&mut self, condition: Value, holds: bool, depth: u32) {
        self.learn(condition, Range::exactly(holds.into()));
        match (self.node(condition).filter(|_| depth > 0), holds) {
            (Some((Op::Not, &[a])), _) => self.assume_to_depth(a, !holds, depth - 1),
            (Some((Op::And, &[a, b])), true) | (Some((Op::Or, &[a, b])), false) => {
                self.assume_to_depth(a, holds, depth - 1);
                self.assume_to_depth(b, holds, depth - 1);
            }
            (Some((Op::Lt, &[a, b])), true) => self.order(a, b, 1),
            (Some((Op::Lt, &[a, b])), false) => self.order(b, a, 0),
            (Some((Op::LtUnsigned, &[a, b])), true) if self.range(b).low >= 0 => {
                self.learn(a, Range::new(0, i64::MAX));
                self.order(a, b, 1);
            }
            (Some((Op::Eq, &[a, b])), true) => {
                self.order(a, b, 0);
                self.order(b, a, 0);
            }
            (Some((Op::Eq, &[a, b])), false) => match (self.range(a), self.int_of(b)) {
                (range, Some(excluded)) if excluded == range.low => self.order(b, a, 1),
                (range, Some(excluded)) if excluded == range.high => self.order(a, b, 1),
                _ => {}
            },
            _ => {}
        }
    }

    /// Learns that `a + gap <= b`.
    fn order(&mut self, a: Value, b: Value, gap: i64) {
        self.learn(a, Range::new(i64::MIN, self.range(b).high.saturating_sub(gap)));
        self.learn(b, Range::new(self.range(a).low.saturating_add(gap), i64::MAX));
    }
}
