//! Inclusive bounds on an int or a bool, and how operations carry them.

use crate::op::UNITS;
use crate::{Op, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub low: i64,
    pub high: i64,
}

impl Default for Range {
    fn default() -> Self {
        Range::FULL
    }
}

impl Range {
    pub const FULL: Range = Range::new(i64::MIN, i64::MAX);
    const BOOL: Range = Range::new(0, 1);

    pub const fn new(low: i64, high: i64) -> Self {
        Range { low, high }
    }

    pub(crate) fn exactly(value: i64) -> Self {
        Range::new(value, value)
    }

    pub(crate) fn of_type(ty: Type) -> Self {
        if ty == Type::Bool { Range::BOOL } else { Range::FULL }
    }

    /// Of an element of a buffer of this type, if that is less than a word.
    pub(crate) fn of_element(ty: Type) -> Option<Self> {
        let Type::Buffer(element) = ty else { return None };
        (element.bytes() < 8).then(|| Range::new(0, (1 << (8 * element.bytes())) - 1))
    }

    pub(crate) fn single(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn within(self, outer: Range) -> bool {
        outer.low <= self.low && self.high <= outer.high
    }

    pub(crate) fn join(self, other: Range) -> Self {
        Range::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// Bounds that contradict each other mark code that never runs, where any answer will do.
    pub(crate) fn meet(self, other: Range) -> Self {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        if low <= high { Range::new(low, high) } else { self }
    }

    /// The bounds of an exact sum, difference or product, if they fit.
    pub(crate) fn exact(op: Op, a: Range, b: Range) -> Option<Range> {
        let apply = match op {
            Op::Add | Op::AddOverflows => i64::checked_add,
            Op::Sub | Op::SubOverflows => i64::checked_sub,
            _ => i64::checked_mul,
        };
        let corners = [apply(a.low, b.low)?, apply(a.low, b.high)?, apply(a.high, b.low)?, apply(a.high, b.high)?];
        corners.into_iter().map(Range::exactly).reduce(Range::join)
    }

    /// Of a result of type `ty`. Operands that the operation lacks are ignored.
    pub(crate) fn of(op: Op, ty: Type, [a, b, c]: [Range; 3]) -> Range {
        let decided = |always: bool, never: bool| Range::new(always.into(), (always || !never).into());
        let natural = a.low >= 0 && b.low >= 0;
        let ones_up_to = |high: i64| (u64::MAX.checked_shr(high.leading_zeros()).unwrap_or(0)) as i64;
        match (op, b.single()) {
            _ if ty == Type::Float => Range::FULL,
            (Op::Add | Op::Sub | Op::Mul, _) => Range::exact(op, a, b).unwrap_or_default(),
            (Op::AddOverflows | Op::SubOverflows | Op::MulOverflows, _) => {
                decided(false, Range::exact(op, a, b).is_some())
            }
            (Op::Div, _) if b.low > 0 => {
                Range::new((a.low / b.low).min(a.low / b.high), (a.high / b.low).max(a.high / b.high))
            }
            (Op::Rem, _) if b.low > 0 => Range::new(a.low.clamp(1 - b.high, 0), a.high.clamp(0, b.high - 1)),
            (Op::Rem, _) if a.low >= 0 => Range::new(0, a.high),
            (Op::MulHigh, _) if b.low >= 0 => Range::new(0, b.high.max(1) - 1),
            (Op::MulHigh, _) if a.low >= 0 => Range::new(0, a.high.max(1) - 1),
            (Op::And, _) if natural => Range::new(0, a.high.min(b.high)),
            (Op::And, _) if a.low >= 0 || b.low >= 0 => Range::new(0, if a.low >= 0 { a.high } else { b.high }),
            (Op::Or | Op::Xor, _) if natural => Range::new(0, ones_up_to(a.high.max(b.high))),
            (Op::Shr, Some(count @ 1..64)) if a.low < 0 => Range::new(0, (u64::MAX >> count) as i64),
            (Op::Shr | Op::ShrSigned, Some(count @ 1..64)) => Range::new(a.low >> count, a.high >> count),
            (Op::Eq, _) => decided(false, a.high < b.low || b.high < a.low),
            (Op::Lt, _) => decided(a.high < b.low, a.low >= b.high),
            (Op::LtUnsigned, _) if natural => decided(a.high < b.low, a.low >= b.high),
            (Op::Select, _) => b.join(c),
            (Op::Bounded, _) => Range::new(b.low, c.high).meet(a),
            (Op::Permute, _) => a,
            (Op::Threshold, _) => Range::new(0, UNITS),
            (Op::MaskBits, _) => Range::new(0, (1 << simc_abi::MOST_LANES) - 1),
            (Op::Lane, _) => Range::new(0, simc_abi::MOST_LANES as i64 - 1),
            _ => Range::of_type(ty),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_result_lies_within_its_range() {
        use Op::*;
        let edges = [i64::MIN, i64::MIN + 1, -(1 << 32), -7, -1, 0, 1, 2, 12, 63, 1 << 31, i64::MAX - 1, i64::MAX];
        let ranges = edges
            .iter()
            .flat_map(|&low| edges.iter().filter(move |&&high| low <= high).map(move |&high| Range::new(low, high)));
        let ranges: Vec<_> = ranges.collect();
        let members = |range: Range| edges.into_iter().filter(move |&x| Range::exactly(x).within(range));
        let ops = [Add, Sub, Mul, Div, Rem, MulHigh, AddOverflows, SubOverflows, MulOverflows, And, Or, Xor, Shl, Shr];
        for op in ops.into_iter().chain([ShrSigned, Eq, Lt, LtUnsigned]) {
            let ty = op.result_type(&[Type::Int; 2]).unwrap();
            for (a, b) in ranges.iter().flat_map(|&a| ranges.iter().map(move |&b| (a, b))) {
                let range = Range::of(op, ty, [a, b, Range::FULL]);
                for (x, y) in members(a).flat_map(|x| members(b).map(move |y| (x, y))) {
                    let result = op.evaluate([x as u64, y as u64, 0]).unwrap() as i64;
                    assert!(Range::exactly(result).within(range), "{op:?}({x}, {y}) is outside {range:?}");
                }
            }
        }
    }
}
