//! Operations on vectors.
//!
//! With AVX-512 a mask has a bit a lane. Otherwise it is a vector of 64-bit lanes, all ones or all zeros, which is what
//! the compare and blend instructions use. AVX2 cannot multiply or convert 64-bit ints, and nothing can divide them, so
//! these go through 32-bit halves or through floats when the values are small: known to be from their ranges, or else
//! found to be by a test of all lanes.

use crate::function::{Built, Translator, Val};
use crate::target::Vectors;
use inkwell::IntPredicate;
use inkwell::types::{BasicTypeEnum, VectorType};
use inkwell::values::InstructionOpcode::{self, *};
use inkwell::values::{BasicValue, VectorValue};
use simc_ir::{Op, Operation, Range, Type, Value};

/// A float of this size has whole numbers in its low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;
/// Ints of so many bits, with their sign, pass through `ROUNDER` exactly.
const SMALL_BITS: u32 = 52;
const LOW_HALF: i64 = 0xffff_ffff;

impl<'c> Translator<'_, 'c> {
    pub fn vector_type(&self, ty: Type) -> BasicTypeEnum<'c> {
        let lanes = self.source.lanes;
        match ty {
            Type::Float => self.context.f64_type().vec_type(lanes),
            Type::Bool if self.has_avx512() => self.context.bool_type().vec_type(lanes),
            _ => self.context.i64_type().vec_type(lanes),
        }
        .into()
    }

    pub fn has_avx512(&self) -> bool {
        self.vectors == Vectors::Avx512
    }

    /// `scalar`, as a vector if `model` is one.
    pub fn shaped_like(&self, model: Val<'c>, scalar: BasicTypeEnum<'c>) -> BasicTypeEnum<'c> {
        match (model, scalar) {
            (Val::VectorValue(model), BasicTypeEnum::IntType(ty)) => ty.vec_type(model.get_type().get_size()).into(),
            (Val::VectorValue(model), BasicTypeEnum::FloatType(ty)) => ty.vec_type(model.get_type().get_size()).into(),
            _ => scalar,
        }
    }

    /// Of an int type.
    pub fn constant_like(&self, model: Val<'c>, value: i64) -> Val<'c> {
        match model {
            Val::VectorValue(model) => {
                let lane = model.get_type().get_element_type().into_int_type().const_int(value as u64, true);
                VectorType::const_vector(&vec![lane; model.get_type().get_size() as usize]).into()
            }
            _ => model.into_int_value().get_type().const_int(value as u64, true).into(),
        }
    }

    fn floats(&self, value: f64) -> Val<'c> {
        VectorType::const_vector(&vec![self.context.f64_type().const_float(value); self.source.lanes as usize]).into()
    }

    fn lane_numbers(&self, numbers: impl Iterator<Item = u32>, bits: u32) -> VectorValue<'c> {
        let ty = if bits == 32 { self.context.i32_type() } else { self.context.i64_type() };
        VectorType::const_vector(&numbers.map(|number| ty.const_int(number.into(), false)).collect::<Vec<_>>())
    }

    /// The value in every lane, if it does not vary.
    pub fn vector(&self, value: Value) -> Built<Val<'c>> {
        match (self.value(value), self.source.ty(value)) {
            (vector @ Val::VectorValue(_), _) => Ok(vector),
            (scalar, Type::Bool) if !self.has_avx512() => {
                self.splat(self.cast(SExt, scalar, self.context.i64_type())?, Type::Bool)
            }
            (scalar, ty) => self.splat(scalar, ty),
        }
    }

    pub fn splat(&self, scalar: Val<'c>, ty: Type) -> Built<Val<'c>> {
        let empty = self.vector_type(ty).into_vector_type().get_poison();
        let first = self.builder.build_insert_element(empty, scalar, self.context.i32_type().const_zero(), "")?;
        self.builder
            .build_shuffle_vector(first, empty, self.lane_numbers((0..self.source.lanes).map(|_| 0), 32), "")
            .map(Into::into)
    }

    pub fn with(&self, opcode: InstructionOpcode, value: Val<'c>, constant: i64) -> Built<Val<'c>> {
        self.binary(opcode, value, self.constant_like(value, constant))
    }

    /// Of a mask or of ints, as a vector of `i1`.
    pub fn signs(&self, value: Val<'c>) -> Built<Val<'c>> {
        if value.into_vector_value().get_type().get_element_type() == self.context.bool_type().into() {
            return Ok(value);
        }
        self.compare(IntPredicate::SLT, value, self.constant_like(value, 0))
    }

    fn mask(&self, conditions: Val<'c>) -> Built<Val<'c>> {
        if self.has_avx512() { Ok(conditions) } else { self.cast(SExt, conditions, self.vector_type(Type::Bool)) }
    }

    /// One bit a lane.
    pub fn sign_bits(&self, value: Val<'c>) -> Built<Val<'c>> {
        let lanes = std::num::NonZero::new(value.into_vector_value().get_type().get_size());
        let bits =
            lanes.and_then(|lanes| self.context.custom_width_int_type(lanes).ok()).unwrap_or(self.context.i8_type());
        self.cast(ZExt, self.cast(BitCast, self.signs(value)?, bits)?, self.context.i64_type())
    }

    /// Whether any lane is negative. Joining the halves first saves packing them.
    fn any(&self, mut value: Val<'c>) -> Built<Val<'c>> {
        while let size @ 5.. = value.into_vector_value().get_type().get_size()
            && !self.has_avx512()
        {
            let half = |start: u32| self.shuffle(value, value, start..start + size / 2);
            value = self.binary(Or, half(0)?, half(size / 2)?)?;
        }
        self.compare(IntPredicate::NE, self.sign_bits(value)?, self.context.i64_type().const_zero().into())
    }

    pub fn lane(&self, vector: Val<'c>, lane: u32) -> Built<Val<'c>> {
        self.builder.build_extract_element(
            vector.into_vector_value(),
            self.context.i32_type().const_int(lane.into(), false),
            "",
        )
    }

    pub fn wide(&self, operation: &Operation) -> Built<Option<Val<'c>>> {
        let (op, args) = (operation.op, &operation.args[..]);
        let ty = operation.result.map_or(Type::Int, |result| self.source.ty(result));
        let vector = |position: usize| self.vector(args[position]);
        Ok(Some(match op {
            Op::Lane => self.lane_numbers(0..self.source.lanes, 64).into(),
            Op::Any => self.any(vector(0)?)?,
            Op::MaskBits => self.sign_bits(vector(0)?)?,
            Op::CountLanes => self.intrinsic("llvm.ctpop", &[self.sign_bits(vector(0)?)?])?,
            Op::FirstLane => self
                .intrinsic("llvm.cttz", &[self.sign_bits(vector(0)?)?, self.context.bool_type().const_zero().into()])?,
            Op::Extract => {
                let lane = self.with(And, self.value(args[1]), i64::from(self.source.lanes) - 1)?;
                self.builder.build_extract_element(vector(0)?.into_vector_value(), lane.into_int_value(), "")?
            }
            Op::Permute => self.permute(vector(0)?, vector(1)?)?,
            Op::Clamp if self.is_half(args[1]) && !self.has_avx512() => {
                let halves = [self.halves(vector(0)?)?, self.halves(vector(1)?)?];
                self.cast(BitCast, self.intrinsic("llvm.umin", &halves)?, self.vector_type(ty))?
            }
            Op::Clamp => self.intrinsic("llvm.umin", &[vector(0)?, vector(1)?])?,
            Op::LoadLanes => self.load(args[0], self.value(args[1]), self.vector_type(ty))?,
            Op::StoreLanes if self.source.ty(args[2]) == Type::Bool => {
                return self.store_mask(args[0], self.value(args[1]), vector(2)?).map(|()| None);
            }
            Op::StoreLanes => return self.store(args[0], self.value(args[1]), vector(2)?).map(|()| None),
            Op::Load => self.gather(args[0], vector(1)?, ty)?,
            Op::Scatter => return self.scatter(args[0], vector(1)?, vector(2)?, vector(3)?).map(|()| None),
            Op::StorePacked => {
                return self.store_packed(args[0], self.value(args[1]), vector(2)?, vector(3)?).map(|()| None);
            }
            Op::Select => self.select(args)?,
            Op::Eq
                if self.has_avx512()
                    && let Some(bytes) = self.bytes_behind(args[0])
                    && let Some(constant @ ..256) = self.source.constant_of(args[1]) =>
            {
                self.compare(IntPredicate::EQ, bytes, self.constant_like(bytes, constant as i64))?
            }
            Op::Mul if args.iter().all(|&arg| self.is_half(arg)) => self.multiply_halves(vector(0)?, vector(1)?)?,
            Op::Mul | Op::IntToFloat | Op::FloatToInt if self.has_avx512() => self.plain(op, args, ty)?,
            Op::Mul
                if let Some(factor) =
                    self.source.constant_of(args[1]).filter(|&bits| (bits as i64).unsigned_abs() >> 32 != 0) =>
            {
                self.multiply_by_constant(vector(0)?, factor)?
            }
            Op::MulHigh => self.multiply_high(args[0], args[1])?,
            Op::Div | Op::Rem => self.divide(op, args)?,
            Op::AddOverflows | Op::SubOverflows => {
                let (a, b) = (vector(0)?, vector(1)?);
                let result = self.binary(if op == Op::AddOverflows { Add } else { Sub }, a, b)?;
                let other = if op == Op::AddOverflows { result } else { a };
                self.mask(self.signs(self.binary(
                    And,
                    self.binary(Xor, a, result)?,
                    self.binary(Xor, b, other)?,
                )?)?)?
            }
            Op::MulOverflows => {
                let exact = || self.mask(self.compute(op, &[vector(0)?, vector(1)?])?);
                self.when_small(args, 32, || Ok(self.vector_type(ty).const_zero()), exact)?
            }
            Op::IntToFloat if self.fits(args[0], SMALL_BITS) => self.small_to_float(vector(0)?)?,
            Op::IntToFloat => self.any_to_float(vector(0)?)?,
            Op::FloatToInt => {
                let (whole, limit) =
                    (self.intrinsic("llvm.trunc", &[vector(0)?])?, self.floats((1u64 << (SMALL_BITS - 1)) as f64));
                let is_large = self.mask(self.compute(Op::FLe, &[limit, self.compute(Op::FAbs, &[whole])?])?)?;
                self.either(self.any(is_large)?, || self.compute(op, &[whole]), || self.small_to_int(whole))?
            }
            _ => self.plain(op, args, ty)?,
        }))
    }

    /// An operation that is spelled as for scalars.
    fn plain(&self, op: Op, args: &[Value], ty: Type) -> Built<Val<'c>> {
        let result = self.compute(op, &args.iter().map(|&arg| self.vector(arg)).collect::<Built<Vec<_>>>()?)?;
        if ty == Type::Bool && self.source.ty(args[0]) != Type::Bool { self.mask(result) } else { Ok(result) }
    }

    fn select(&self, args: &[Value]) -> Built<Val<'c>> {
        let (mask, a, b) = (self.vector(args[0])?, self.vector(args[1])?, self.vector(args[2])?);
        match (self.source.ty(args[1]), self.source.constant_of(args[1]), self.source.constant_of(args[2])) {
            _ if self.has_avx512() => self.compute(Op::Select, &[mask, a, b]),
            (Type::Int, Some(1), Some(0)) => self.with(LShr, mask, 63),
            (Type::Int, _, Some(0)) => self.binary(And, mask, a),
            _ => self.compute(Op::Select, &[self.signs(mask)?, a, b]),
        }
    }

    /// If a vector has been widened from bytes, which one instruction can compare.
    fn bytes_behind(&self, value: Value) -> Option<Val<'c>> {
        let widening = self.value(value).as_instruction_value().filter(|it| it.get_opcode() == ZExt)?;
        let narrow = widening.get_operand(0)?.value()?;
        let is_bytes = narrow.get_type() == self.context.i8_type().vec_type(self.source.lanes).into();
        is_bytes.then_some(narrow)
    }

    /// Twice as many lanes, of 32 bits.
    pub fn halves(&self, value: Val<'c>) -> Built<Val<'c>> {
        let lanes = value.into_vector_value().get_type().get_size();
        self.cast(BitCast, value, self.context.i32_type().vec_type(2 * lanes))
    }

    /// The given lanes of two vectors, whose numbers run on from the first to the second.
    pub fn shuffle(&self, a: Val<'c>, b: Val<'c>, lanes: impl IntoIterator<Item = u32>) -> Built<Val<'c>> {
        let lanes = self.lane_numbers(lanes.into_iter(), 32);
        self.builder.build_shuffle_vector(a.into_vector_value(), b.into_vector_value(), lanes, "").map(Into::into)
    }

    fn is_half(&self, value: Value) -> bool {
        self.source.values[value].range.within(Range::new(0, LOW_HALF))
    }

    fn fits(&self, value: Value, bits: u32) -> bool {
        self.source.values[value].range.within(Range::new(-1 << (bits - 1), (1 << (bits - 1)) - 1))
    }

    /// Of the low halves.
    fn multiply_halves(&self, a: Val<'c>, b: Val<'c>) -> Built<Val<'c>> {
        self.binary(Mul, self.with(And, a, LOW_HALF)?, self.with(And, b, LOW_HALF)?)
    }

    /// One multiplication of 32-bit lanes gives both cross products.
    fn multiply_by_constant(&self, value: Val<'c>, factor: u64) -> Built<Val<'c>> {
        let swapped = self.constant_like(value, factor.rotate_left(32) as i64);
        let crossed = self.binary(Mul, self.halves(value)?, self.halves(swapped)?)?;
        let crossed = self.cast(BitCast, crossed, value.get_type())?;
        let low = self.multiply_halves(value, self.constant_like(value, factor as i64))?;
        self.binary(Add, self.binary(Add, low, self.with(And, crossed, !LOW_HALF)?)?, self.with(Shl, crossed, 32)?)
    }

    fn multiply_high(&self, x: Value, y: Value) -> Built<Val<'c>> {
        let (x, y) = if self.is_half(x) { (y, x) } else { (x, y) };
        let (a, b, high) = (self.vector(x)?, self.vector(y)?, |value| self.with(LShr, value, 32));
        let middle = self.binary(Add, self.multiply_halves(high(a)?, b)?, high(self.multiply_halves(a, b)?)?)?;
        if self.is_half(y) {
            return high(middle);
        }
        let other_middle = self.binary(Add, self.multiply_halves(a, high(b)?)?, self.with(And, middle, LOW_HALF)?)?;
        self.binary(
            Add,
            self.multiply_halves(high(a)?, high(b)?)?,
            self.binary(Add, high(middle)?, high(other_middle)?)?,
        )
    }

    /// Below 2^53, a float quotient never rounds up to the next whole number. Below 2^48, nor does the product with a
    /// reciprocal that is made a little too large, so that it cannot fall short of one.
    fn divide(&self, op: Op, args: &[Value]) -> Built<Val<'c>> {
        let (a, b, is_shared) = (self.vector(args[0])?, self.vector(args[1])?, !self.variance.varies(args[1]));
        let through_floats = || {
            let (a, b) = (self.small_to_float(a)?, self.small_to_float(b)?);
            let quotient = if is_shared {
                self.binary(FMul, a, self.binary(FDiv, self.floats(1.0 + 4.0 * f64::EPSILON), b)?)?
            } else {
                self.binary(FDiv, a, b)?
            };
            let whole = self.intrinsic("llvm.trunc", &[quotient])?;
            self.small_to_int(if op == Op::Div { whole } else { self.binary(FSub, a, self.binary(FMul, whole, b)?)? })
        };
        let bits = if is_shared { 48 } else { SMALL_BITS };
        match self.source.constant_of(args[1]) {
            Some(divisor) if divisor.is_power_of_two() => self.compute(op, &[a, b]),
            _ => self.when_small(args, bits, through_floats, || self.divide_lane_by_lane(op, a, b)),
        }
    }

    /// Divides by 1 in place of 0 and -1, which can trap.
    fn divide_lane_by_lane(&self, op: Op, a: Val<'c>, b: Val<'c>) -> Built<Val<'c>> {
        let traps = self.compare(IntPredicate::ULT, self.with(Add, b, 1)?, self.constant_like(b, 2))?;
        let result = self.compute(op, &[a, self.compute(Op::Select, &[traps, self.constant_like(b, 1), b])?])?;
        if op == Op::Rem {
            Ok(result)
        } else {
            self.compute(Op::Select, &[traps, self.binary(Sub, a.get_type().const_zero(), a)?, result])
        }
    }

    fn small_to_float(&self, value: Val<'c>) -> Built<Val<'c>> {
        if self.has_avx512() {
            return self.compute(Op::IntToFloat, &[value]);
        }
        let shifted = self.compute(Op::FromBits, &[self.with(Add, value, ROUNDER.to_bits() as i64)?])?;
        self.binary(FSub, shifted, self.floats(ROUNDER))
    }

    fn small_to_int(&self, whole: Val<'c>) -> Built<Val<'c>> {
        if self.has_avx512() {
            return self.compute(Op::FloatToInt, &[whole]);
        }
        self.with(
            Sub,
            self.compute(Op::Bits, &[self.binary(FAdd, whole, self.floats(ROUNDER))?])?,
            ROUNDER.to_bits() as i64,
        )
    }

    /// Each half becomes a float exactly, and their sum rounds once.
    fn any_to_float(&self, value: Val<'c>) -> Built<Val<'c>> {
        let (low_base, high_base) = (2f64.powi(52), 2f64.powi(84) + 2f64.powi(63));
        let low = self.with(Or, self.with(And, value, LOW_HALF)?, low_base.to_bits() as i64)?;
        let high = self.with(Xor, self.with(LShr, value, 32)?, high_base.to_bits() as i64)?;
        let high = self.binary(FSub, self.compute(Op::FromBits, &[high])?, self.floats(high_base + low_base))?;
        self.binary(FAdd, high, self.compute(Op::FromBits, &[low])?)
    }

    /// Takes `quick` if every lane of every operand fits in so many bits, with its sign.
    fn when_small(
        &self,
        args: &[Value],
        bits: u32,
        quick: impl Fn() -> Built<Val<'c>>,
        general: impl Fn() -> Built<Val<'c>>,
    ) -> Built<Val<'c>> {
        let doubtful = args
            .iter()
            .filter(|&&arg| !self.fits(arg, bits))
            .map(|&arg| self.with(Add, self.vector(arg)?, 1 << (bits - 1)));
        let Some(joined) = doubtful.reduce(|a, b| self.binary(Or, a?, b?)).transpose()? else { return quick() };
        let excess = self.binary(Sub, self.constant_like(joined, 0), self.with(LShr, joined, bits.into())?)?;
        self.either(self.any(excess)?, general, quick)
    }

    fn either(
        &self,
        is_rare: Val<'c>,
        rare: impl Fn() -> Built<Val<'c>>,
        usual: impl Fn() -> Built<Val<'c>>,
    ) -> Built<Val<'c>> {
        let (rare_block, usual_block, end) = (self.new_block(), self.new_block(), self.new_block());
        self.branch(is_rare, rare_block, usual_block, true)?;
        let arm = |block, compute: &dyn Fn() -> Built<Val<'c>>| {
            self.builder.position_at_end(block);
            let value = compute()?;
            self.builder.build_unconditional_branch(end).map(|_| value)
        };
        let (rare, usual) = (arm(rare_block, &rare)?, arm(usual_block, &usual)?);
        self.builder.position_at_end(end);
        let phi = self.builder.build_phi(usual.get_type(), "")?;
        phi.add_incoming(&[(&rare, rare_block), (&usual, usual_block)]);
        Ok(phi.as_basic_value())
    }
}
