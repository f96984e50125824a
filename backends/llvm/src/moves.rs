//! Moving values from lane to lane, and between lanes and scattered places in memory.

use crate::function::{Built, Translator, Val};
use crate::target::Vectors;
use inkwell::AddressSpace;
use inkwell::module::Linkage;
use inkwell::types::VectorType;
use inkwell::values::InstructionOpcode::*;
use inkwell::values::PointerValue;
use simc_abi::Element;
use simc_ir::{Op, Type, Value};

/// The order in which one AVX2 shuffle leaves the low halves of eight lanes. It is its own inverse.
const PACKED_ORDER: [u32; 8] = [0, 1, 4, 5, 2, 3, 6, 7];

impl<'c> Translator<'_, 'c> {
    /// AVX2 can permute eight lanes only if they have 32 bits, so the low and the high halves go separately.
    pub fn permute(&self, table: Val<'c>, indices: Val<'c>) -> Built<Val<'c>> {
        if self.has_avx512() {
            let words = self.cast(BitCast, table, indices.get_type())?;
            let permuted = self.intrinsic("llvm.x86.avx512.permvar.di.512", &[words, indices])?;
            return self.cast(BitCast, permuted, table.get_type());
        }
        let (entries, indices) = (self.halves(table)?, self.halves(indices)?);
        let indices = self.shuffle(indices, indices, PACKED_ORDER.map(|lane| 2 * lane))?;
        let pick = |half: u32| self.pick(self.shuffle(entries, entries, (0..8).map(|lane| 2 * lane + half))?, indices);
        let joined = self.shuffle(pick(0)?, pick(1)?, PACKED_ORDER.into_iter().flat_map(|lane| [lane, lane + 8]))?;
        self.cast(BitCast, joined, table.get_type())
    }

    /// Without AVX-512, each half of the vector is permuted by an order that a table holds for its four bits of the mask.
    pub fn store_packed(&self, buffer: Value, mut index: Val<'c>, values: Val<'c>, mask: Val<'c>) -> Built<()> {
        if self.has_avx512() {
            let packed = self.intrinsic("llvm.x86.avx512.mask.compress", &[values, values, mask])?;
            return self.store(buffer, index, packed);
        }
        let (orders, order_type) = (self.packing_orders(), self.context.i32_type().vec_type(8));
        for start in [0, 4] {
            let bits = self.sign_bits(self.shuffle(mask, mask, start..start + 4)?)?;
            let order = self.offset(orders, Element::Word, self.with(Mul, bits, 4)?)?;
            let order = self.builder.build_load(order_type, order, "")?;
            let half = self.halves(self.shuffle(values, values, start..start + 4)?)?;
            self.store(buffer, index, self.pick(half, order)?)?;
            index = self.binary(Add, index, self.intrinsic("llvm.ctpop", &[bits])?)?;
        }
        Ok(())
    }

    fn packing_orders(&self) -> PointerValue<'c> {
        const NAME: &str = "packing_orders";
        let global = self.module.get_global(NAME).unwrap_or_else(|| {
            let int = self.context.i32_type();
            let order = |bits: u64| {
                let chosen = (0..8).filter(|half| bits >> (half / 2) & 1 == 1).chain(std::iter::repeat(0));
                VectorType::const_vector(&chosen.take(8).map(|half| int.const_int(half, false)).collect::<Vec<_>>())
            };
            let orders = int.vec_type(8).const_array(&(0..16).map(order).collect::<Vec<_>>());
            let global = self.module.add_global(orders.get_type(), None, NAME);
            global.set_initializer(&orders);
            global.set_constant(true);
            global.set_linkage(Linkage::Private);
            global
        });
        global.as_pointer_value()
    }

    /// Permutes eight lanes of 32 bits.
    fn pick(&self, entries: Val<'c>, indices: Val<'c>) -> Built<Val<'c>> {
        if self.vectors == Vectors::Avx2 {
            return self.intrinsic("llvm.x86.avx2.permd", &[entries, indices]);
        }
        let (entries, indices) = (entries.into_vector_value(), self.with(And, indices, 7)?);
        let mut picked = entries.get_type().get_poison();
        for lane in 0..entries.get_type().get_size() {
            let entry = self.builder.build_extract_element(entries, self.lane(indices, lane)?.into_int_value(), "")?;
            let position = self.context.i32_type().const_int(lane.into(), false);
            picked = self.builder.build_insert_element(picked, entry, position, "")?;
        }
        Ok(picked.into())
    }

    /// Separate loads are as fast as the gather instruction on most processors.
    pub fn gather(&self, buffer: Value, indices: Val<'c>, ty: Type) -> Built<Val<'c>> {
        let vector = self.vector_type(ty).into_vector_type();
        let gathered = (0..self.source.lanes).try_fold(vector.get_poison(), |gathered, lane| {
            let value = self.load(buffer, self.lane(indices, lane)?, vector.get_element_type())?;
            self.builder.build_insert_element(
                gathered,
                value,
                self.context.i32_type().const_int(lane.into(), false),
                "",
            )
        });
        gathered.map(Into::into)
    }

    /// Idle lanes write to a sink, so that there is no branch to mispredict.
    pub fn scatter(&self, buffer: Value, indices: Val<'c>, values: Val<'c>, mask: Val<'c>) -> Built<()> {
        let (int, element) = (self.context.i64_type(), self.element(buffer));
        let (base, sink) = (self.cast(PtrToInt, self.value(buffer), int)?, self.cast(PtrToInt, self.sink.into(), int)?);
        let from_sink = self.binary(
            Add,
            self.with(Mul, indices, element.bytes() as i64)?,
            self.splat(self.binary(Sub, base, sink)?, Type::Int)?,
        )?;
        let offsets = self.compute(Op::Select, &[self.signs(mask)?, from_sink, self.constant_like(from_sink, 0)])?;
        (0..self.source.lanes).try_for_each(|lane| {
            let address = self.cast(
                IntToPtr,
                self.binary(Add, sink, self.lane(offsets, lane)?)?,
                self.context.ptr_type(AddressSpace::default()),
            )?;
            self.store_at(address.into_pointer_value(), element, self.lane(values, lane)?)
        })
    }
}
