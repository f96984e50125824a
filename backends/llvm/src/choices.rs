//! A society's scalar selects. Most choose by what a neighbour holds, and LLVM would turn some back into branches.

use crate::function::{Built, Translator, Val};
use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::values::BasicValue;
use inkwell::values::InstructionOpcode::{self, BitCast, FAdd, FSub, Phi};
use simc_ir::Op;

impl<'c> Translator<'_, 'c> {
    pub fn choose_blindly(&self, condition: Val<'c>, sides: [Val<'c>; 2]) -> Built<Val<'c>> {
        let Some((side, (opcode, term))) = (0..2).find_map(|it| Some((it, as_sum(sides[it], sides[1 - it])?))) else {
            return self.unpredictable(condition, sides);
        };
        // x86 has no select of floats. So a term that is not wanted becomes, among ints, the zero that changes nothing.
        let (int, zero) = (self.context.i64_type(), if opcode == FAdd { -0f64 } else { 0.0 });
        let mut terms = [int.const_int(zero.to_bits(), false).into(); 2];
        terms[side] = self.cast(BitCast, term, int)?;
        let chosen = self.opaque(self.unpredictable(condition, terms)?)?;
        self.binary(opcode, sides[1 - side], self.cast(BitCast, chosen, self.context.f64_type())?)
    }

    fn unpredictable(&self, condition: Val<'c>, [a, b]: [Val<'c>; 2]) -> Built<Val<'c>> {
        let chosen = self.compute(Op::Select, &[condition, a, b])?;
        chosen.as_instruction_value().into_iter().for_each(|select| self.mark_unpredictable(select));
        Ok(chosen)
    }

    /// The same int, by way of assembly that does nothing.
    fn opaque(&self, value: Val<'c>) -> Built<Val<'c>> {
        let int = self.context.i64_type();
        let ty = int.fn_type(&[int.into()], false);
        let nothing = self.context.create_inline_asm(ty, String::new(), "=r,0".into(), false, false, None, false);
        let call = self.builder.build_indirect_call(ty, nothing, &[value.into()], "")?;
        for name in ["memory", "nounwind", "willreturn"] {
            let kind = Attribute::get_named_enum_kind_id(name);
            call.add_attribute(AttributeLoc::Function, self.context.create_enum_attribute(kind, 0));
        }
        Ok(call.try_as_basic_value().basic().unwrap_or(value))
    }
}

/// If `sum` is a running `total` plus or minus a term. A select among others may be left to LLVM's vectors.
fn as_sum<'c>(sum: Val<'c>, total: Val<'c>) -> Option<(InstructionOpcode, Val<'c>)> {
    total.as_instruction_value().filter(|it| it.get_opcode() == Phi)?;
    let instruction = sum.as_instruction_value()?;
    let operand = |position| instruction.get_operand(position)?.value();
    match instruction.get_opcode() {
        opcode @ (FAdd | FSub) if operand(0)? == total => Some((opcode, operand(1)?)),
        FAdd if operand(1)? == total => Some((FAdd, operand(0)?)),
        _ => None,
    }
}
