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
    /// So many lanes at a time.
    fn groups(&self, vector: Val<'c>, lanes: u32) -> Built<Vec<Val<'c>>> {
        (0..self.source.lanes)
            .step_by(lanes as usize)
            .map(|start| self.shuffle(vector, vector, start..start + lanes))
            .collect()
    }

    fn join_groups(&self, groups: &[Val<'c>]) -> Built<Val<'c>> {
        if let [only] = groups {
            return Ok(*only);
        }
        let (first, second) = groups.split_at(groups.len() / 2);
        let (first, second) = (self.join_groups(first)?, self.join_groups(second)?);
        self.shuffle(first, second, 0..2 * first.into_vector_value().get_type().get_size())
    }

    pub fn permute(&self, table: Val<'c>, indices: Val<'c>) -> Built<Val<'c>> {
        let table = self.shuffle(table, table, 0..8)?;
        let groups = self.groups(indices, 8)?.into_iter().map(|indices| self.permute_eight(table, indices));
        self.join_groups(&groups.collect::<Built<Vec<_>>>()?)
    }

    /// AVX2 can permute eight lanes only if they have 32 bits, so the low and the high halves go separately.
    fn permute_eight(&self, table: Val<'c>, indices: Val<'c>) -> Built<Val<'c>> {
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

    /// As bytes of 0 and 1. With AVX2, spreading the mask's bits by a multiplication beats packing its lanes.
    pub fn store_mask(&self, buffer: Value, index: Val<'c>, mask: Val<'c>) -> Built<()> {
        let store = |offset: i64, value: Val<'c>| {
            let store = self.builder.build_store(self.address(buffer, self.with(Add, index, offset)?)?, value)?;
            _ = store.set_alignment(1);
            Ok(())
        };
        if self.vectors != Vectors::Avx2 {
            return store(0, self.cast(ZExt, self.signs(mask)?, self.context.i8_type().vec_type(self.source.lanes))?);
        }
        for (offset, four) in (0..).step_by(4).zip(self.groups(mask, 4)?) {
            let bits = self.cast(Trunc, self.sign_bits(four)?, self.context.i32_type())?;
            store(offset, self.with(And, self.with(Mul, bits, 0x0020_4081)?, 0x0101_0101)?)?;
        }
        Ok(())
    }

    pub fn store_packed(&self, buffer: Value, mut index: Val<'c>, values: Val<'c>, mask: Val<'c>) -> Built<()> {
        let lanes = if self.has_avx512() { 8 } else { 4 };
        for (values, mask) in self.groups(values, lanes)?.into_iter().zip(self.groups(mask, lanes)?) {
            let bits = self.sign_bits(mask)?;
            let packed = if self.has_avx512() {
                self.intrinsic("llvm.x86.avx512.mask.compress", &[values, values, mask])?
            } else {
                let order = self.offset(self.packing_orders(), Element::Word, self.with(Mul, bits, 4)?)?;
                self.pick(
                    self.halves(values)?,
                    self.builder.build_load(self.context.i32_type().vec_type(8), order, "")?,
                )?
            };
            self.store(buffer, index, self.cast(BitCast, packed, values.get_type())?)?;
            index = self.binary(Add, index, self.intrinsic("llvm.ctpop", &[bits])?)?;
        }
        Ok(())
    }

    /// For each mask of four lanes, the permutation that packs them.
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
            self.store_at(address.into_pointer_value(), element, self.lane(values, lane)?).map(drop)
        })
    }
}
