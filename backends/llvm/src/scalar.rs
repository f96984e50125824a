//! Operations on scalars, and those that are spelled the same for vectors. No fast-math, and nothing undefined.

use crate::function::{Built, Translator, Val, scalar_type};
use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::llvm_sys::core::LLVMBuildFreeze;
use inkwell::types::{BasicTypeEnum, IntType};
use inkwell::values::InstructionOpcode::{self, *};
use inkwell::values::{AsValueRef, BasicValue, InstructionValue, PointerValue};
use inkwell::{AddressSpace, FloatPredicate, IntPredicate};
use simc_abi::{Element, slot};
use simc_ir::{Op, Operation, Type, Value};

impl<'c> Translator<'_, 'c> {
    pub fn scalar(&self, operation: &Operation) -> Built<Option<Val<'c>>> {
        let args: Vec<_> = operation.args.iter().map(|&arg| self.value(arg)).collect();
        let (int, wide) = (self.context.i64_type(), self.context.i128_type());
        let result = match (operation.op, &args[..]) {
            (Op::Buffer(slot), _) => self.slot(slot)?.into(),
            (Op::Growing, &[slot]) => {
                let address = self.offset(self.table, Element::Word, slot)?;
                let buffer = self.builder.build_load(self.table.get_type(), address, "")?;
                buffer.as_instruction_value().into_iter().for_each(|load| self.aliasing.tag_table(load));
                buffer
            }
            (Op::LocalArray(array), _) => self.arrays[array.as_u32() as usize].into(),
            (Op::Any | Op::Extract, _) => args[0],
            (Op::MaskBits, &[holds]) => self.with(Mul, self.cast(ZExt, holds, int)?, (1 << self.source.lanes) - 1)?,
            (Op::CountLanes, &[holds]) => self.with(Mul, self.cast(ZExt, holds, int)?, self.source.lanes.into())?,
            (Op::FirstLane, _) => int.const_zero().into(),
            (Op::MulHigh, &[a, b]) => {
                let product = self.binary(Mul, self.cast(ZExt, a, wide)?, self.cast(ZExt, b, wide)?)?;
                self.cast(Trunc, self.binary(LShr, product, wide.const_int(64, false).into())?, int)?
            }
            (Op::Load, &[_, index]) => {
                let ty = operation.result.map_or(Type::Int, |result| self.source.ty(result));
                self.load(operation.args[0], index, scalar_type(self.context, ty))?
            }
            (Op::Store, &[_, index, value]) => return self.store(operation.args[0], index, value).map(|()| None),
            (Op::Prefetch, &[_, index]) => {
                return self.prefetch(self.address(operation.args[0], index)?).map(|()| None);
            }
            (Op::Bind(slot), &[buffer]) => {
                return self.builder.build_store(self.slot_address(slot)?, buffer).map(|_| None);
            }
            (Op::Show(variable), &[value]) => {
                return self
                    .debug
                    .iter()
                    .try_for_each(|debug| debug.show(&self.builder, variable, value))
                    .map(|()| None);
            }
            (Op::Call(callee), _) => {
                let args: Vec<_> = [self.table.into()].into_iter().chain(args.into_iter().map(Into::into)).collect();
                let call = self.builder.build_call(self.callees[&callee], &args, "")?;
                if self.source.is_recursive {
                    let never = self.context.create_enum_attribute(Attribute::get_named_enum_kind_id("noinline"), 0);
                    call.add_attribute(AttributeLoc::Function, never);
                }
                return Ok(call.try_as_basic_value().basic());
            }
            (Op::Serve(service), &[argument]) => {
                let ty =
                    self.context.void_type().fn_type(&[self.table.get_type().into(), int.into(), int.into()], false);
                let args = [self.table.into(), int.const_int(service as u64, false).into(), argument.into()];
                return self.builder.build_indirect_call(ty, self.slot(slot::SERVE)?, &args, "").map(|_| None);
            }
            (Op::Select, &[condition, a, b]) if self.aliasing.has_growing() => {
                self.choose_blindly(condition, [a, b])?
            }
            (op, _) => self.compute(op, &args)?,
        };
        Ok(Some(result))
    }

    /// Comparisons give `i1`, or a vector of it.
    pub fn compute(&self, op: Op, args: &[Val<'c>]) -> Built<Val<'c>> {
        let (a, b) = (args[0], args[args.len() - 1]);
        let (int, float) =
            (self.shaped_like(a, self.context.i64_type().into()), self.shaped_like(a, self.context.f64_type().into()));
        let overflows = |name| self.builder.build_extract_value(self.intrinsic(name, args)?.into_struct_value(), 1, "");
        let shift = |opcode| self.binary(opcode, a, self.binary(And, b, self.constant_like(b, 63))?);
        let opcode: InstructionOpcode = match op {
            Op::Add => Add,
            Op::Sub => Sub,
            Op::Mul => Mul,
            Op::Div => SDiv,
            Op::Rem => SRem,
            Op::And => And,
            Op::Or => Or,
            Op::Xor => Xor,
            Op::FAdd => FAdd,
            Op::FSub => FSub,
            Op::FMul => FMul,
            Op::FDiv => FDiv,
            Op::Not => return self.binary(Xor, a, self.constant_like(a, -1)),
            Op::Shl => return shift(Shl),
            Op::Shr => return shift(LShr),
            Op::ShrSigned => return shift(AShr),
            Op::AddOverflows => return overflows("llvm.sadd.with.overflow"),
            Op::SubOverflows => return overflows("llvm.ssub.with.overflow"),
            Op::MulOverflows => return overflows("llvm.smul.with.overflow"),
            Op::Eq => return self.compare(IntPredicate::EQ, a, b),
            Op::Lt => return self.compare(IntPredicate::SLT, a, b),
            Op::LtUnsigned => return self.compare(IntPredicate::ULT, a, b),
            Op::FEq => return self.compare_floats(FloatPredicate::OEQ, a, b),
            Op::FLt => return self.compare_floats(FloatPredicate::OLT, a, b),
            Op::FLe => return self.compare_floats(FloatPredicate::OLE, a, b),
            Op::FNeg if a.is_vector_value() => {
                return self.builder.build_float_neg(a.into_vector_value(), "").map(Into::into);
            }
            Op::FNeg => return self.builder.build_float_neg(a.into_float_value(), "").map(Into::into),
            Op::FAbs => return self.intrinsic("llvm.fabs", args),
            Op::Sqrt => return self.intrinsic("llvm.sqrt", args),
            Op::Floor => return self.intrinsic("llvm.floor", args),
            Op::Ceil => return self.intrinsic("llvm.ceil", args),
            Op::IntToFloat => return self.cast(SIToFP, a, float),
            Op::FloatToInt => return Ok(self.freeze(self.cast(FPToSI, a, int)?)),
            Op::Bits => return self.cast(BitCast, a, int),
            Op::FromBits => return self.cast(BitCast, a, float),
            Op::Select if a.is_vector_value() => {
                return self.builder.build_select(a.into_vector_value(), args[1], b, "");
            }
            Op::Select => return self.builder.build_select(a.into_int_value(), args[1], b, ""),
            _ => unreachable!("{op:?} is expanded before the back ends"),
        };
        self.binary(opcode, a, b)
    }

    pub fn compare(&self, predicate: IntPredicate, a: Val<'c>, b: Val<'c>) -> Built<Val<'c>> {
        match (a, b) {
            (Val::VectorValue(a), Val::VectorValue(b)) => {
                self.builder.build_int_compare(predicate, a, b, "").map(Into::into)
            }
            _ => self.builder.build_int_compare(predicate, a.into_int_value(), b.into_int_value(), "").map(Into::into),
        }
    }

    fn compare_floats(&self, predicate: FloatPredicate, a: Val<'c>, b: Val<'c>) -> Built<Val<'c>> {
        match (a, b) {
            (Val::VectorValue(a), Val::VectorValue(b)) => {
                self.builder.build_float_compare(predicate, a, b, "").map(Into::into)
            }
            _ => self
                .builder
                .build_float_compare(predicate, a.into_float_value(), b.into_float_value(), "")
                .map(Into::into),
        }
    }

    /// Converting a float that does not fit gives poison, which must not reach a branch or a mask.
    #[allow(unsafe_code)]
    fn freeze(&self, value: Val<'c>) -> Val<'c> {
        // SAFETY: the builder is positioned, and the result has the basic type of the live value that is passed.
        unsafe { Val::new(LLVMBuildFreeze(self.builder.as_mut_ptr(), value.as_value_ref(), c"".as_ptr())) }
    }

    #[allow(unsafe_code)]
    pub fn offset(&self, base: PointerValue<'c>, element: Element, index: Val<'c>) -> Built<PointerValue<'c>> {
        let ty = self.stored_type(element);
        // SAFETY: one index fits any element type.
        unsafe { self.builder.build_gep(ty, base, &[index.into_int_value()], "") }
    }

    fn stored_type(&self, element: Element) -> IntType<'c> {
        match element {
            Element::Byte => self.context.i8_type(),
            Element::Half => self.context.i32_type(),
            Element::Word => self.context.i64_type(),
        }
    }

    fn prefetch(&self, address: PointerValue<'c>) -> Built<()> {
        let [reading, second_level, data] = [0, 2, 1].map(|code| self.context.i32_type().const_int(code, false).into());
        self.call_intrinsic("llvm.prefetch", &[address.into(), reading, second_level, data]).map(drop)
    }

    fn slot_address(&self, slot: impl Into<u32>) -> Built<PointerValue<'c>> {
        self.offset(self.table, Element::Word, self.context.i64_type().const_int(slot.into().into(), false).into())
    }

    /// Not for a buffer that grows: no other slot changes while a function that reads it runs.
    fn slot(&self, slot: impl Into<u32>) -> Built<PointerValue<'c>> {
        let pointer =
            self.builder.build_load(self.context.ptr_type(AddressSpace::default()), self.slot_address(slot)?, "")?;
        let (empty, kind) = (self.context.metadata_node(&[]), self.context.get_kind_id("invariant.load"));
        pointer.as_instruction_value().into_iter().for_each(|load| _ = load.set_metadata(empty, kind));
        Ok(pointer.into_pointer_value())
    }

    pub fn element(&self, buffer: Value) -> Element {
        if let Type::Buffer(element) = self.source.ty(buffer) { element } else { Element::Word }
    }

    pub fn address(&self, buffer: Value, index: Val<'c>) -> Built<PointerValue<'c>> {
        self.offset(self.value(buffer).into_pointer_value(), self.element(buffer), index)
    }

    /// A scalar, or a vector of neighbouring elements.
    pub fn load(&self, buffer: Value, index: Val<'c>, ty: BasicTypeEnum<'c>) -> Built<Val<'c>> {
        let element = self.element(buffer);
        let is_narrow = element != Element::Word;
        let stored = if is_narrow { self.shaped_like(ty.const_zero(), self.stored_type(element).into()) } else { ty };
        let value = self.builder.build_load(stored, self.address(buffer, index)?, "")?;
        if let Some(load) = value.as_instruction_value() {
            _ = load.set_alignment(element.bytes() as u32);
            self.aliasing.tag_access(load, buffer);
        }
        if is_narrow { self.cast(ZExt, value, ty) } else { Ok(value) }
    }

    pub fn store(&self, buffer: Value, index: Val<'c>, value: Val<'c>) -> Built<()> {
        let store = self.store_at(self.address(buffer, index)?, self.element(buffer), value)?;
        self.aliasing.tag_access(store, buffer);
        Ok(())
    }

    pub fn store_at(
        &self,
        address: PointerValue<'c>,
        element: Element,
        mut value: Val<'c>,
    ) -> Built<InstructionValue<'c>> {
        if element != Element::Word {
            value = self.cast(Trunc, value, self.shaped_like(value, self.stored_type(element).into()))?;
        }
        let store = self.builder.build_store(address, value)?;
        _ = store.set_alignment(element.bytes() as u32);
        Ok(store)
    }
}
