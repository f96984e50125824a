//! The operators, each as primitive operations and checks.

use super::code::Code;
use crate::*;
use simc_front::source::Span;
use simc_front::tree::{self, Fault, Operation::*};

impl Code<'_, '_> {
    pub fn unary(&mut self, operation: tree::Operation, x: Value, span: Span) -> Value {
        let is_float = self.b.function.ty(x) == Type::Float;
        let op = match (operation, is_float) {
            (Negate, true) => Op::FNeg,
            (Abs, true) => Op::FAbs,
            (Negate | Abs, false) => {
                let zero = self.b.int(0);
                let negated = self.checked(Op::Sub, Op::SubOverflows, zero, x, span);
                let flips = if operation == Abs { self.b.op(Op::Lt, [x, zero]) } else { self.b.bool(true) };
                return self.b.op(Op::Select, [flips, negated, x]);
            }
            (Floor, _) => Op::Floor,
            (Ceil, _) => Op::Ceil,
            (Sqrt, _) => Op::Sqrt,
            (Floatify, _) => Op::IntToFloat,
            (Intify, _) => {
                let (lowest, beyond) = (self.b.float(i64::MIN as f64), self.b.float(-(i64::MIN as f64)));
                let bounds = [self.b.op(Op::FLe, [lowest, x]), self.b.op(Op::FLt, [x, beyond])];
                let fits = self.b.op(Op::And, bounds);
                self.check(fits, Fault::Intify, &[x], span);
                Op::FloatToInt
            }
            (Truncate, _) => Op::FloatToInt,
            (Reinterpret, true) => Op::Bits,
            (Reinterpret, false) => Op::FromBits,
            (Within(low, high, fault), _) => {
                let high = self.b.int(high.into());
                let beyond = [self.b.with(Op::Lt, x, low.into()), self.b.op(Op::Lt, [high, x])];
                let within = self.b.not(Op::Or, beyond);
                self.check(within, fault, &[x], span);
                return x;
            }
            (Not, _) => Op::Not,
            _ => unreachable!("{operation:?} takes two operands"),
        };
        self.b.op(op, [x])
    }

    pub fn binary(&mut self, operation: tree::Operation, x: Value, y: Value, span: Span) -> Value {
        let ty = self.b.function.ty(x);
        let op = match (operation, ty) {
            (Greater, _) => return self.binary(Less, y, x, span),
            (GreaterOrEqual, _) => return self.binary(LessOrEqual, y, x, span),
            (NotEqual, _) => {
                let equal = self.binary(Equal, x, y, span);
                return self.b.op(Op::Not, [equal]);
            }
            (Range, Type::Float) => return self.float_range(x, y, span),
            (Range, _) => return self.int_range(x, y, span),
            (Library(function), _) => return self.call(function, vec![x, y], span).unwrap_or(x),
            (Power, _) => {
                return self.call(self.unit.program.library.functions["int_power"], vec![x, y], span).unwrap_or(x);
            }
            (Add, Type::Float) => Op::FAdd,
            (Subtract, Type::Float) => Op::FSub,
            (Multiply, Type::Float) => Op::FMul,
            (Divide, Type::Float) => Op::FDiv,
            (Equal, Type::Float) => Op::FEq,
            (Less, Type::Float) => Op::FLt,
            (LessOrEqual, Type::Float) => Op::FLe,
            (Equal, Type::Bool) => return self.b.not(Op::Xor, [x, y]),
            (Equal, _) => Op::Eq,
            (Less, _) => Op::Lt,
            (LessOrEqual, _) => return self.b.not(Op::Lt, [y, x]),
            (Add, _) => return self.checked(Op::Add, Op::AddOverflows, x, y, span),
            (Subtract, _) => return self.checked(Op::Sub, Op::SubOverflows, x, y, span),
            (Multiply, _) => return self.checked(Op::Mul, Op::MulOverflows, x, y, span),
            (Divide | Remainder, _) => return self.divide(operation, x, y, span),
            (Min | Max, _) => {
                let takes_first = self.b.op(Op::Lt, if operation == Min { [x, y] } else { [y, x] });
                return self.b.op(Op::Select, [takes_first, x, y]);
            }
            (BitAnd, _) => Op::And,
            (BitOr, _) => Op::Or,
            (ShiftLeft, _) => Op::Shl,
            (ShiftRight, _) => Op::Shr,
            (ShiftRightSigned, _) => Op::ShrSigned,
            (WrappingAdd, _) => Op::Add,
            (WrappingSubtract, _) => Op::Sub,
            (WrappingMultiply, _) => Op::Mul,
            (MultiplyHigh, _) => Op::MulHigh,
            (BitXor, _) => Op::Xor,
            _ => unreachable!("{operation:?} takes one operand, or may skip its second"),
        };
        self.b.op(op, [x, y])
    }

    fn checked(&mut self, op: Op, overflows: Op, x: Value, y: Value, span: Span) -> Value {
        let fits = self.b.not(overflows, [x, y]);
        self.check(fits, Fault::Overflow, &[], span);
        self.b.op(op, [x, y])
    }

    fn divide(&mut self, operation: tree::Operation, x: Value, y: Value, span: Span) -> Value {
        let zero = self.b.int(0);
        let is_nonzero = self.b.not(Op::Eq, [y, zero]);
        self.check(is_nonzero, Fault::DivisionByZero, &[], span);
        if operation == Remainder {
            return self.b.op(Op::Rem, [x, y]);
        }
        let extremes = [self.b.with(Op::Eq, x, i64::MIN), self.b.with(Op::Eq, y, -1)];
        let fits = self.b.not(Op::And, extremes);
        self.check(fits, Fault::Overflow, &[], span);
        self.b.op(Op::Div, [x, y])
    }
}
