//! The value of an expression made of literals and known constants.

use super::{Expr, ExprKind, Operation, Type, VariableId};
use rustc_hash::FxHashMap;

impl Expr {
    /// Gives nothing if the value depends on the run, or if working it out would fault. An array is known by its length.
    pub fn constant(&self, known: &FxHashMap<VariableId, u64>) -> Option<u64> {
        match &self.kind {
            ExprKind::Literal(bits) => Some(*bits),
            ExprKind::Read(place) | ExprKind::Length(place) if place.indices.is_empty() && place.is_at_hand() => {
                known.get(&place.variable).copied()
            }
            ExprKind::Conditional(arms, otherwise) => {
                for (condition, value) in arms {
                    if condition.constant(known)? == 1 {
                        return value.constant(known);
                    }
                }
                otherwise.constant(known)
            }
            ExprKind::Chain(first, steps) => {
                let (mut value, mut ty) = (first.constant(known)?, first.ty);
                for step in steps {
                    let operand = step.operand.as_ref().map_or(Some(0), |operand| operand.constant(known))?;
                    value = match ty {
                        Type::Float => on_floats(step.operation, f64::from_bits(value), f64::from_bits(operand))?,
                        _ => on_ints(step.operation, value as i64, operand as i64)? as u64,
                    };
                    ty = step.result;
                }
                Some(value)
            }
            _ => None,
        }
    }
}

fn compare<T: PartialOrd>(operation: Operation, a: T, b: T) -> Option<bool> {
    Some(match operation {
        Operation::Equal => a == b,
        Operation::NotEqual => a != b,
        Operation::Less => a < b,
        Operation::LessOrEqual => a <= b,
        Operation::Greater => a > b,
        Operation::GreaterOrEqual => a >= b,
        _ => return None,
    })
}

fn on_ints(operation: Operation, a: i64, b: i64) -> Option<i64> {
    match operation {
        Operation::Negate => a.checked_neg(),
        Operation::Abs => a.checked_abs(),
        Operation::Add | Operation::WrappingAdd => a.checked_add(b),
        Operation::Subtract | Operation::WrappingSubtract => a.checked_sub(b),
        Operation::Multiply | Operation::WrappingMultiply => a.checked_mul(b),
        Operation::Divide => a.checked_div(b),
        Operation::Remainder => a.checked_rem(b),
        Operation::Power => a.checked_pow(b.try_into().ok()?),
        Operation::Min => Some(a.min(b)),
        Operation::Max => Some(a.max(b)),
        Operation::Not => Some(a ^ 1),
        Operation::And => Some(a & b),
        Operation::Or => Some(a | b),
        Operation::Floatify => Some((a as f64).to_bits() as i64),
        _ => compare(operation, a, b).map(i64::from),
    }
}

fn on_floats(operation: Operation, a: f64, b: f64) -> Option<u64> {
    let value = match operation {
        Operation::Negate => -a,
        Operation::Abs => a.abs(),
        Operation::Floor => a.floor(),
        Operation::Ceil => a.ceil(),
        Operation::Sqrt => a.sqrt(),
        Operation::Add => a + b,
        Operation::Subtract => a - b,
        Operation::Multiply => a * b,
        Operation::Divide => a / b,
        Operation::Intify => return (a.abs() < i64::MAX as f64).then_some(a as i64 as u64),
        _ => return compare(operation, a, b).map(u64::from),
    };
    Some(value.to_bits())
}
