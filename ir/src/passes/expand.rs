//! Leaves only the operations that back ends know, and makes scalar division safe on any operands.

use super::rewrite;
use crate::analysis::Variance;
use crate::builder::Builder;
use crate::op::UNITS;
use crate::*;
use simc_abi::{Element, log, slot, stream};

pub(super) fn expand(function: Function) -> Function {
    let variance = Variance::of(&function);
    rewrite::operations(function, |b, operation| {
        let ty = operation.result.map(|result| b.function.ty(result));
        let is_scalar = operation.result.is_none_or(|result| !variance.varies(result));
        match (operation.op, &operation.args[..], ty) {
            (Op::Mix, &[stream], _) => Some(mix(b, stream)),
            (Op::Unit, &[fraction], _) => {
                let (bits, one) = (b.with(Op::Or, fraction, 1f64.to_bits() as i64), b.float(1.0));
                let from_one_to_two = b.op(Op::FromBits, [bits]);
                Some(b.op(Op::FSub, [from_one_to_two, one]))
            }
            (Op::Threshold, &[limit], _) => Some(threshold(b, limit)),
            (Op::Implies, &[guard, condition], _) => {
                let is_skipped = b.op(Op::Not, [guard]);
                Some(b.op(Op::Or, [is_skipped, condition]))
            }
            (Op::Bounded, &[value, ..], _) => {
                let range = b.function.values[operation.result?].range;
                b.function.values[value].range = b.function.values[value].range.meet(range);
                Some(value)
            }
            (Op::Fetch, ..) => rewrite::keep(b, Operation { op: Op::Load, ..operation }),
            (Op::FetchLanes, ..) => rewrite::keep(b, Operation { op: Op::LoadLanes, ..operation }),
            (Op::Append(tally), &[condition, ref words @ ..], _) => {
                append(b, tally, condition, words);
                None
            }
            (Op::Count(tally), &[condition, addend], _) => {
                count(b, tally, condition, addend);
                None
            }
            (Op::Detour(_), ..) => None,
            (Op::Least | Op::Companion, &[value], _) => Some(value),
            (Op::Snapshot(slot), ..) => rewrite::keep(b, Operation { op: Op::Buffer(slot), ..operation }),
            (Op::Lookup, &[buffer, base, index, last], Some(ty)) => {
                let within = if is_scalar { clamp(b, index, last) } else { b.op(Op::Clamp, [index, last]) };
                let index =
                    if b.function.constant_of(base) == Some(0) { within } else { b.op(Op::Add, [within, base]) };
                Some(b.typed(Op::Load, &[buffer, index], ty))
            }
            (Op::Settled(word), _, Some(ty)) => Some(read(b, Cell::Global(word), ty)),
            (Op::Get(cell), _, Some(ty)) => Some(read(b, cell, ty)),
            (Op::Set(cell), &[value], _) => {
                let (buffer, index) = address(b, cell);
                b.store(Op::Store, buffer, index, value);
                None
            }
            (op @ (Op::Div | Op::Rem), &[dividend, divisor], _)
                if is_scalar && !is_safe_divisor(&b.function, divisor) =>
            {
                Some(if op == Op::Rem { remainder(b, dividend, divisor) } else { divide(b, op, dividend, divisor) })
            }
            _ => rewrite::keep(b, operation),
        }
    })
}

fn mix(b: &mut Builder, mut z: Value) -> Value {
    let xor_shift = |b: &mut Builder, z: Value, shift: u32| {
        let shifted = b.with(Op::Shr, z, shift.into());
        b.op(Op::Xor, [z, shifted])
    };
    for (shift, multiplier) in stream::MIX_ROUNDS {
        z = xor_shift(b, z, shift);
        z = b.with(Op::Mul, z, multiplier as i64);
    }
    xor_shift(b, z, stream::MIX_LAST_SHIFT)
}

fn threshold(b: &mut Builder, limit: Value) -> Value {
    let [zero, one, scale] = [0.0, 1.0, UNITS as f64].map(|value| b.float(value));
    let is_below_one = b.op(Op::FLt, [limit, one]);
    let capped = b.op(Op::Select, [is_below_one, limit, one]);
    let is_positive = b.op(Op::FLt, [zero, limit]);
    let clamped = b.op(Op::Select, [is_positive, capped, zero]);
    // Adding the scale leaves a whole number in the low bits, rounded to the nearest, which may be one too few.
    let scaled = b.op(Op::FMul, [clamped, scale]);
    let shifted = b.op(Op::FAdd, [scaled, scale]);
    let nearest = b.op(Op::FSub, [shifted, scale]);
    let bits = b.op(Op::Bits, [shifted]);
    let [exact, rounded_up] = [0, 1].map(|more| b.with(Op::Add, bits, more - (UNITS as f64).to_bits() as i64));
    let is_short = b.op(Op::FLt, [nearest, scaled]);
    b.op(Op::Select, [is_short, rounded_up, exact])
}

/// It has no branch: an entry that is not wanted, or that does not fit, is written and then overwritten.
fn append(b: &mut Builder, tally: u32, condition: Value, words: &[Value]) {
    let (heads, is_wide) = (b.buffer(slot::LOG_HEADS, Element::Word), b.function.lanes > 1);
    let [end_at, limit_at] = [log::END, log::LIMIT].map(|word| head_word(b, tally, word));
    let [end, limit] = [end_at, limit_at].map(|at| b.load(Op::Load, heads, at, Type::Int));
    for (&word, slot) in words.iter().zip([slot::LOG_ADDENDS, slot::LOG_KEYS]) {
        let log = b.buffer(slot, Element::Word);
        if is_wide {
            b.effect(Op::StorePacked, &[log, end, word, condition])
        } else {
            b.store(Op::Store, log, end, word)
        }
    }
    let next = plus_count(b, end, condition);
    let next = clamp(b, next, limit);
    b.store(Op::Store, heads, end_at, next);
}

fn count(b: &mut Builder, tally: u32, condition: Value, addend: Value) {
    let heads = b.buffer(slot::LOG_HEADS, Element::Word);
    let [count_at, addend_at] = [log::COUNT, log::ADDEND].map(|word| head_word(b, tally, word));
    let count = b.load(Op::Load, heads, count_at, Type::Int);
    let count = plus_count(b, count, condition);
    b.store(Op::Store, heads, count_at, count);
    b.store(Op::Store, heads, addend_at, addend);
}

fn head_word(b: &mut Builder, tally: u32, word: usize) -> Value {
    b.int((log::HEAD_WORDS * tally as usize + word) as i64)
}

fn plus_count(b: &mut Builder, earlier: Value, condition: Value) -> Value {
    let count = if b.function.lanes > 1 { b.op(Op::CountLanes, [condition]) } else { b.as_number(condition) };
    b.op(Op::Add, [earlier, count])
}

fn clamp(b: &mut Builder, index: Value, last: Value) -> Value {
    let is_within = b.op(Op::LtUnsigned, [index, last]);
    b.op(Op::Select, [is_within, index, last])
}

fn address(b: &mut Builder, cell: Cell) -> (Value, Value) {
    let (slot, word) = match cell {
        Cell::Global(word) => (slot::GLOBALS, word),
        Cell::Frame(word) => (slot::FRAME, word),
        Cell::Local(_) => unreachable!("locals are promoted before they could be expanded"),
    };
    (b.buffer(slot, Element::Word), b.int(word.into()))
}

fn read(b: &mut Builder, cell: Cell, ty: Type) -> Value {
    let (buffer, index) = address(b, cell);
    b.load(Op::Load, buffer, index, ty)
}

/// A range would not do: a division may have been lifted above the check that the range rests on.
fn is_safe_divisor(function: &Function, divisor: Value) -> bool {
    function.constant_of(divisor).is_some_and(|bits| !matches!(bits as i64, 0 | -1))
}

/// Most remainders wrap an index round a ring or a grid, and need one subtraction at most.
fn remainder(b: &mut Builder, dividend: Value, divisor: Value) -> Value {
    // With a modulus in this range, no negative dividend can pass for a small one.
    let (zero, is_ordinary) = (b.int(0), b.with(Op::LtUnsigned, divisor, 1 << 62));
    let modulus = b.op(Op::Select, [is_ordinary, divisor, zero]);
    let less_one_turn = b.op(Op::Sub, [dividend, modulus]);
    let is_below = b.op(Op::LtUnsigned, [dividend, less_one_turn]);
    let guess = b.op(Op::Select, [is_below, dividend, less_one_turn]);
    let (result, is_wrong) = (b.declare(guess), b.not(Op::LtUnsigned, [guess, modulus]));
    let done = b.begin_block();
    b.begin_if(is_wrong, true);
    let divided = divide(b, Op::Rem, dividend, divisor);
    b.set(result, divided);
    b.jump(done);
    b.end();
    b.jump(done);
    b.end();
    b.get(result)
}

/// Divides by 1 in place of the two divisors that can trap.
fn divide(b: &mut Builder, op: Op, dividend: Value, divisor: Value) -> Value {
    let (zero, one) = (b.int(0), b.int(1));
    let above = b.op(Op::Add, [divisor, one]);
    let traps = b.with(Op::LtUnsigned, above, 2);
    let safe = b.op(Op::Select, [traps, one, divisor]);
    let known = b.function.values[divisor].range;
    b.function.values[safe].range = known.join(Range::exactly(1));
    let result = b.op(op, [dividend, safe]);
    if op == Op::Rem || known.low >= 0 {
        return result;
    }
    let negated = b.op(Op::Sub, [zero, dividend]);
    b.op(Op::Select, [traps, negated, result])
}
