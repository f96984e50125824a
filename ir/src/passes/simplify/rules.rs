//! Identities. Each gives the same bits as what it replaces. A constant operand of a commuting operation is last.

use super::Graph;
use crate::Op::*;
use crate::op::UNITS;
use crate::*;

impl Graph {
    pub(super) fn rewrite(&mut self, op: Op, ty: Type, args: &[Value]) -> Option<Value> {
        match *args {
            [x] => match (op, self.node(x)?) {
                (Not, (Not, &[inner])) | (Bits, (FromBits, &[inner])) | (FromBits, (Bits, &[inner])) => Some(inner),
                _ => None,
            },
            [x, y] if self.function.ty(x) == Type::Float => self.rewrite_floats(op, x, y),
            [x, y] if x == y => match op {
                And | Or => Some(x),
                Xor | Sub | Lt | LtUnsigned => Some(self.function.constant(ty, 0)),
                Eq | Implies => Some(self.function.constant(ty, 1)),
                _ => None,
            },
            [guard, condition] if op == Implies => match (self.int_of(guard), self.int_of(condition)) {
                (Some(1), _) => Some(condition),
                (Some(_), _) | (_, Some(1)) => Some(self.function.constant(ty, 1)),
                (_, Some(_)) => Some(self.op(Not, [guard])),
                _ => None,
            },
            [x, y] if ty == Type::Bool && matches!(op, And | Or | Xor) => self.rewrite_bools(op, x, y),
            [x, y] => match (self.int_of(x), self.int_of(y)) {
                (_, Some(constant)) => self.rewrite_with_constant(op, x, constant),
                (Some(0), _) if op == SubOverflows => Some(self.with(Eq, y, i64::MIN)),
                _ if op == LtUnsigned && self.range(x).low >= 0 && self.range(y).low >= 0 => Some(self.op(Lt, [x, y])),
                _ => None,
            },
            [condition, x, y] if op == Select => self.rewrite_select(condition, x, y),
            _ => None,
        }
    }

    fn rewrite_bools(&mut self, op: Op, x: Value, y: Value) -> Option<Value> {
        match (op, self.int_of(y)) {
            (And, Some(1)) | (Or | Xor, Some(0)) => Some(x),
            (And | Or, Some(_)) => Some(y),
            (Xor, Some(_)) => Some(self.op(Not, [x])),
            _ if self.node(y) == Some((Not, &[x])) => Some(self.function.constant(Type::Bool, (op != And).into())),
            _ => None,
        }
    }

    fn rewrite_with_constant(&mut self, op: Op, x: Value, constant: i64) -> Option<Value> {
        let (is_natural, is_power_of_two) = (self.range(x).low >= 0, constant > 0 && constant.count_ones() == 1);
        Some(match (op, constant, self.node(x)) {
            (Add | Or | Xor | Shl | Shr | ShrSigned, 0, _) | (Mul | Div, 1, _) | (And, -1, _) => x,
            (Sub, ..) => self.with(Add, x, constant.wrapping_neg()),
            (Add, _, Some((Add, &[inner, earlier]))) => {
                self.with(Add, inner, self.int_of(earlier)?.wrapping_add(constant))
            }
            (Div, ..) if is_natural && is_power_of_two => self.with(Shr, x, constant.trailing_zeros().into()),
            (Rem, ..) if is_natural && is_power_of_two => self.with(And, x, constant - 1),
            (LtUnsigned, 0.., _) if is_natural => self.with(Lt, x, constant),
            // As comparisons, these are cheap in lanes and teach the ranges something.
            (AddOverflows, 1.., _) | (SubOverflows, ..=-1, _) => {
                let largest = self.function.int(i64::MAX.wrapping_sub(constant.wrapping_abs()));
                self.op(Lt, [largest, x])
            }
            (AddOverflows, ..=-1, _) | (SubOverflows, 1.., _) => {
                self.with(Lt, x, i64::MIN.wrapping_add(constant.wrapping_abs()))
            }
            (MulOverflows, 1.., _) => {
                let largest = self.function.int(i64::MAX / constant);
                let (above, below) = (self.op(Lt, [largest, x]), self.with(Lt, x, i64::MIN / constant));
                self.op(Or, [above, below])
            }
            (Eq, _, Some((Select, &[condition, a, b]))) => {
                let [a, b] = [self.int_of(a)?, self.int_of(b)?]
                    .map(|arm| self.function.constant(Type::Bool, (arm == constant).into()));
                self.op(Select, [condition, a, b])
            }
            _ => return None,
        })
    }

    fn rewrite_select(&mut self, condition: Value, x: Value, y: Value) -> Option<Value> {
        if let Some(holds) = self.int_of(condition) {
            return Some(if holds == 1 { x } else { y });
        }
        let is_bool = self.function.ty(x) == Type::Bool;
        Some(match (self.node(condition), self.node(x), self.node(y)) {
            _ if x == y => x,
            (Some((Not, &[opposite])), ..) => self.op(Select, [opposite, y, x]),
            (_, Some((Select, &[same, inner, _])), _) if same == condition => self.op(Select, [condition, inner, y]),
            (.., Some((Select, &[same, _, inner]))) if same == condition => self.op(Select, [condition, x, inner]),
            _ if x == condition => self.op(Or, [condition, y]),
            _ if y == condition => self.op(And, [condition, x]),
            _ if is_bool => match (self.int_of(x), self.int_of(y)) {
                (Some(1), _) => self.op(Or, [condition, y]),
                (_, Some(0)) => self.op(And, [condition, x]),
                (None, None) => return None,
                (first, _) => {
                    let fails = self.op(Not, [condition]);
                    if first.is_some() { self.op(And, [fails, y]) } else { self.op(Or, [fails, x]) }
                }
            },
            (.., Some((Select, &[other, first, second]))) if self.common_operand(x, first).is_some() => {
                let (either, inner) = (self.op(Or, [condition, other]), self.op(Select, [condition, x, first]));
                self.op(Select, [either, inner, second])
            }
            _ => {
                if let Some(merged) = self.merge_selects(condition, x, y) {
                    return Some(merged);
                }
                let (op, common, a, b) = self.common_operand(x, y).or_else(|| self.common_factor(x, y))?;
                let selected = self.op(Select, [condition, a, b]);
                self.op(op, [common, selected])
            }
        })
    }

    /// Two selects that can give the same value become one. In lanes, many members then share one mask.
    fn merge_selects(&mut self, outer: Value, x: Value, y: Value) -> Option<Value> {
        for (nested, common, is_taken) in [(x, y, true), (y, x, false)] {
            let Some((Select, &[inner, a, b])) = self.node(nested) else { continue };
            let stays_in_loop = self.levels[nested].join(self.levels[outer]) == self.levels[nested];
            if self.function.lanes > 1 && stays_in_loop && (a == common || b == common) {
                let reaches = if is_taken { outer } else { self.op(Not, [outer]) };
                let (differs, other) = if b == common { (inner, a) } else { (self.op(Not, [inner]), b) };
                let both = self.op(And, [reaches, differs]);
                return Some(self.op(Select, [both, other, common]));
            }
        }
        None
    }

    /// `total + a` and `total + b` give (`FAdd`, `total`, `a`, `b`). Selecting between `a` and `b` saves an addition.
    fn common_operand(&self, x: Value, y: Value) -> Option<(Op, Value, Value, Value)> {
        let ((op @ (FAdd | FMul), &[a, b]), (other_op, &[c, d])) = (self.node(x)?, self.node(y)?) else { return None };
        let pairings = [(a, b, c, d), (a, b, d, c), (b, a, c, d), (b, a, d, c)];
        pairings
            .into_iter()
            .find(|&(one, _, other, _)| op == other_op && one == other)
            .map(|(common, a, _, b)| (op, common, a, b))
    }

    /// `x` is `x * 1.0`.
    fn common_factor(&mut self, x: Value, y: Value) -> Option<(Op, Value, Value, Value)> {
        let one = self.function.constant(Type::Float, 1f64.to_bits());
        match (self.node(x), self.node(y)) {
            (Some((FMul, &[common, factor])), _) if common == y => Some((FMul, y, factor, one)),
            (_, Some((FMul, &[common, factor]))) if common == x => Some((FMul, x, one, factor)),
            _ => None,
        }
    }

    fn rewrite_floats(&mut self, op: Op, x: Value, y: Value) -> Option<Value> {
        if let (FLt, Some((Unit, &[bits])), None) = (op, self.node(x), self.float_of(y))
            && self.levels[y] != self.levels[x]
            && self.levels[y].join(self.levels[x]) == self.levels[x]
        {
            let threshold = self.op(Threshold, [y]);
            return Some(self.op(Lt, [bits, threshold]));
        }
        if let Some(comparison) = self.without_root(op, x, y) {
            return Some(comparison);
        }
        let constant = self.float_of(y)?;
        let is_zero = constant.to_bits() == 0;
        match op {
            FMul | FDiv if constant == 1.0 => Some(x),
            FSub if is_zero => Some(x),
            // Adding 0.0 changes only -0.0.
            FAdd if is_zero && self.rising_draw(x).is_some_and(|(_, steps)| apply(&steps, 0).is_sign_positive()) => {
                Some(x)
            }
            FDiv if constant.to_bits() << 12 == 0 && constant.is_normal() && constant.recip().is_normal() => {
                let reciprocal = self.function.constant(Type::Float, constant.recip().to_bits());
                Some(self.op(FMul, [x, reciprocal]))
            }
            // A comparison with a constant is a threshold on the draw's bits.
            FLt | FLe => {
                let (bits, steps) = self.rising_draw(x)?;
                let (mut low, mut high) = (0, UNITS);
                while low < high {
                    let middle = low.midpoint(high);
                    let holds = op.evaluate([apply(&steps, middle).to_bits(), constant.to_bits(), 0]) == Some(1);
                    (low, high) = if holds { (middle + 1, high) } else { (low, middle) };
                }
                Some(if low == UNITS { self.function.constant(Type::Bool, 1) } else { self.with(Lt, bits, low) })
            }
            _ => None,
        }
    }

    /// A distance is compared with a constant by its square. The root never falls as the square rises.
    fn without_root(&mut self, op: Op, x: Value, y: Value) -> Option<Value> {
        let is_root_first = self.float_of(y).is_some();
        let (root, constant) = if is_root_first { (x, self.float_of(y)?) } else { (y, self.float_of(x)?) };
        let (FLt | FLe, (Sqrt, &[square])) = (op, self.node(root)?) else { return None };
        let (FAdd, terms) = self.node(square)? else { return None };
        if !constant.is_finite() || !terms.iter().all(|&term| matches!(self.node(term), Some((FMul, [a, b])) if a == b))
        {
            return None;
        }
        let includes_equal = (op == FLe) == is_root_first;
        let (mut low, mut high) = (0, f64::INFINITY.to_bits());
        while low < high {
            let middle = low.midpoint(high);
            let root = f64::from_bits(middle).sqrt();
            let is_below = root < constant || includes_equal && root == constant;
            (low, high) = if is_below { (middle + 1, high) } else { (low, middle) };
        }
        let edge = self.function.constant(Type::Float, low);
        Some(if is_root_first { self.op(FLt, [square, edge]) } else { self.op(FLe, [edge, square]) })
    }

    /// If a float is a draw, scaled and shifted by constants so that it never falls as the draw rises: the draw's
    /// bits, and the steps from last to first.
    fn rising_draw(&self, mut value: Value) -> Option<(Value, Vec<(Op, f64)>)> {
        let mut steps = Vec::new();
        while steps.len() < 4 {
            match self.node(value)? {
                (Unit, &[bits]) => return Some((bits, steps)),
                (op @ (FAdd | FMul), &[inner, constant]) => {
                    steps.push((op, self.float_of(constant).filter(|c| c.is_finite() && (op == FAdd || *c > 0.0))?));
                    value = inner;
                }
                _ => break,
            }
        }
        None
    }
}

fn apply(steps: &[(Op, f64)], bits: i64) -> f64 {
    let unit = bits as f64 * f64::EPSILON;
    steps.iter().rev().fold(unit, |value, &(op, constant)| if op == FAdd { value + constant } else { value * constant })
}
