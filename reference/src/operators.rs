//! The rules for operators. Ints are worked out exactly in 128 bits, and then must fit.

use crate::state::{Location, Outcome, State, Value};
use simc_front::source::Span;
use simc_front::tree::Operation::*;
use simc_front::tree::{Fault, Operation, Step, Type};

impl<'a> State<'a> {
    pub fn apply(&mut self, mut value: Value, mut ty: Type, steps: &'a [Step]) -> Outcome<Value> {
        for step in steps {
            let is_settled = matches!((step.operation, value), (And, 0) | (Or, 1));
            if !is_settled {
                let right = step.operand.as_ref().map_or(Ok(0), |operand| self.evaluate(operand))?;
                value = self.operate(step, ty, value, right)?;
            }
            ty = step.result;
        }
        Ok(value)
    }

    /// `ty` is that of the left operand.
    pub fn operate(&mut self, step: &Step, ty: Type, left: Value, right: Value) -> Outcome<Value> {
        let Step { operation, span, .. } = *step;
        match (operation, ty) {
            (And | Or, _) => Ok(right),
            (Reinterpret, _) => Ok(left),
            (Library(function), _) => self.call(function, vec![Location::scalar(left), Location::scalar(right)], span),
            (_, Type::Float) => self.on_floats(operation, f64::from_bits(left), f64::from_bits(right), span),
            (_, Type::Reference(_)) => {
                let is_same = self.referent(left, ty) == self.referent(right, ty);
                Ok((is_same == (operation == Equal)).into())
            }
            _ => self.on_ints(operation, left, right, span),
        }
    }

    fn on_ints(&mut self, operation: Operation, x: Value, y: Value, span: Span) -> Outcome<Value> {
        let (a, b) = (i128::from(x as i64), i128::from(y as i64));
        let exact = match operation {
            Negate => -a,
            Abs => a.abs(),
            Add => a + b,
            Subtract => a - b,
            Multiply => a * b,
            Divide | Remainder if b == 0 => return self.fault(Fault::DivisionByZero, &[], span),
            Divide => a / b,
            Remainder => a % b,
            Power if a == 0 && b < 0 => return self.fault(Fault::DivisionByZero, &[], span),
            Power if a.abs() <= 1 => a.pow(if b == 0 { 0 } else { 2 + (b & 1) as u32 }),
            Power if b < 0 => 0,
            Power => a.saturating_pow(b.min(64) as u32),
            Min => a.min(b),
            Max => a.max(b),
            Range if a > b => return self.fault(Fault::IntRange, &[x, y], span),
            Range => a + ((u128::from(self.actor.stream.draw()) * (b - a + 1) as u128) >> 64) as i128,
            Within(low, high, fault) if a < low.into() || a > high.into() => return self.fault(fault, &[x], span),
            Within(..) => a,
            Not => 1 - a,
            BitAnd => a & b,
            BitOr => a | b,
            BitXor => a ^ b,
            ShiftLeft => return Ok(x << (y % 64)),
            ShiftRight => return Ok(x >> (y % 64)),
            ShiftRightSigned => a >> (y % 64),
            WrappingAdd => return Ok(x.wrapping_add(y)),
            WrappingSubtract => return Ok(x.wrapping_sub(y)),
            WrappingMultiply => return Ok(x.wrapping_mul(y)),
            MultiplyHigh => return Ok(((u128::from(x) * u128::from(y)) >> 64) as u64),
            Floatify => return Ok((a as f64).to_bits()),
            _ => return Ok(compare(operation, a, b)),
        };
        i64::try_from(exact).map_or_else(|_| self.fault(Fault::Overflow, &[], span), |value| Ok(value as u64))
    }

    fn on_floats(&mut self, operation: Operation, a: f64, b: f64, span: Span) -> Outcome<Value> {
        let value = match operation {
            Negate => -a,
            Abs => a.abs(),
            Floor => a.floor(),
            Ceil => a.ceil(),
            Sqrt => a.sqrt(),
            Add => a + b,
            Subtract => a - b,
            Multiply => a * b,
            Divide => a / b,
            Range if a <= b && (b - a).is_finite() => {
                Some(a + (b - a) * self.actor.stream.unit()).filter(|&drawn| drawn < b).unwrap_or(a)
            }
            Range => return self.fault(Fault::FloatRange, &[a.to_bits(), b.to_bits()], span),
            Intify if a.is_nan() || i64::try_from(a as i128).is_err() => {
                return self.fault(Fault::Intify, &[a.to_bits()], span);
            }
            Intify | Truncate => return Ok(a as i64 as u64),
            _ => return Ok(compare(operation, a, b)),
        };
        Ok(value.to_bits())
    }
}

fn compare<T: PartialOrd>(operation: Operation, a: T, b: T) -> Value {
    u64::from(match operation {
        Equal => a == b,
        NotEqual => a != b,
        Less => a < b,
        LessOrEqual => a <= b,
        Greater => a > b,
        GreaterOrEqual => a >= b,
        _ => unreachable!("the checker allows no {operation:?} on this type"),
    })
}
