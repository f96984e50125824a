//! Each primitive operation as Cranelift instructions.

use crate::clif_type;
use crate::function::Translator;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{AbiParam, InstBuilder, MemFlagsData, Value};
use cranelift_module::Module;
use simc_abi::{Element, Slot, slot};
use simc_ir::{Op, Operation, Type};

impl Translator<'_> {
    pub fn operation(&mut self, operation: &Operation) -> Option<Value> {
        let args: Vec<_> = operation.args.iter().map(|&arg| self.value(arg)).collect();
        let (trusted, table) = (MemFlagsData::trusted(), self.table);
        let element = match operation.args.first().map(|&buffer| self.source.ty(buffer)) {
            Some(Type::Buffer(element)) => element,
            _ => Element::Word,
        };
        match (operation.op, &args[..]) {
            (Op::Buffer(slot), _) => return Some(self.slot(slot)),
            (Op::LocalArray(array), _) => {
                return Some(self.builder.ins().stack_addr(I64, self.arrays[array.as_u32() as usize], 0));
            }
            (Op::Growing, &[slot]) => {
                let address = self.address(table, slot, Element::Word);
                return Some(self.builder.ins().load(I64, trusted, address, 0));
            }
            (Op::Prefetch, _) => return None,
            (Op::Load, &[buffer, index]) => {
                let (address, ty) =
                    (self.address(buffer, index, element), clif_type(self.source.ty(operation.result?)));
                let ins = self.builder.ins();
                return Some(match element {
                    Element::Byte => ins.uload8(ty, trusted, address, 0),
                    Element::Half => ins.uload32(trusted, address, 0),
                    Element::Word => ins.load(ty, trusted, address, 0),
                });
            }
            (Op::Store, &[buffer, index, value]) => {
                let address = self.address(buffer, index, element);
                let ins = self.builder.ins();
                match element {
                    Element::Byte => ins.istore8(trusted, value, address, 0),
                    Element::Half => ins.istore32(trusted, value, address, 0),
                    Element::Word => ins.store(trusted, value, address, 0),
                }
            }
            (Op::Bind(slot), &[buffer]) => self.builder.ins().store(trusted, buffer, table, 8 * slot.0 as i32),
            (Op::Call(callee), _) => {
                let callee = self.jit.declare_func_in_func(self.callees[&callee], self.builder.func);
                let call = self.builder.ins().call(callee, &[&[table], &args[..]].concat());
                return self.builder.inst_results(call).first().copied();
            }
            (Op::Serve(service), &[argument]) => {
                let mut signature = self.jit.make_signature();
                signature.params.extend([AbiParam::new(I64); 3]);
                let (signature, serve) = (self.builder.import_signature(signature), self.slot(slot::SERVE));
                let code = self.builder.ins().iconst(I64, service as i64);
                self.builder.ins().call_indirect(signature, serve, &[table, code, argument])
            }
            (op, _) => return Some(self.compute(op, &args)),
        };
        None
    }

    fn slot(&mut self, slot: Slot) -> Value {
        self.builder.ins().load(I64, MemFlagsData::trusted(), self.table, 8 * slot.0 as i32)
    }

    fn address(&mut self, buffer: Value, index: Value, element: Element) -> Value {
        let size = element.bytes() as i64;
        let offset = if size == 1 { index } else { self.builder.ins().imul_imm_s(index, size) };
        self.builder.ins().iadd(buffer, offset)
    }

    fn compute(&mut self, op: Op, args: &[Value]) -> Value {
        let (ins, a, b) = (self.builder.ins(), args[0], args[args.len() - 1]);
        match op {
            Op::Add => ins.iadd(a, b),
            Op::Sub => ins.isub(a, b),
            Op::Mul => ins.imul(a, b),
            Op::Div => ins.sdiv(a, b),
            Op::Rem => ins.srem(a, b),
            Op::MulHigh => ins.umulhi(a, b),
            Op::AddOverflows => ins.sadd_overflow(a, b).1,
            Op::SubOverflows => ins.ssub_overflow(a, b).1,
            Op::MulOverflows => ins.smul_overflow(a, b).1,
            Op::And => ins.band(a, b),
            Op::Or => ins.bor(a, b),
            Op::Xor => ins.bxor(a, b),
            Op::Not => ins.icmp_imm_u(IntCC::Equal, a, 0),
            Op::Shl => ins.ishl(a, b),
            Op::Shr => ins.ushr(a, b),
            Op::ShrSigned => ins.sshr(a, b),
            Op::Eq => ins.icmp(IntCC::Equal, a, b),
            Op::Lt => ins.icmp(IntCC::SignedLessThan, a, b),
            Op::LtUnsigned => ins.icmp(IntCC::UnsignedLessThan, a, b),
            Op::FAdd => ins.fadd(a, b),
            Op::FSub => ins.fsub(a, b),
            Op::FMul => ins.fmul(a, b),
            Op::FDiv => ins.fdiv(a, b),
            Op::FNeg => ins.fneg(a),
            Op::FAbs => ins.fabs(a),
            Op::Sqrt => ins.sqrt(a),
            Op::Floor => ins.floor(a),
            Op::Ceil => ins.ceil(a),
            Op::FEq => ins.fcmp(FloatCC::Equal, a, b),
            Op::FLt => ins.fcmp(FloatCC::LessThan, a, b),
            Op::FLe => ins.fcmp(FloatCC::LessThanOrEqual, a, b),
            Op::IntToFloat => ins.fcvt_from_sint(F64, a),
            Op::FloatToInt => ins.fcvt_to_sint_sat(I64, a),
            Op::Bits => ins.bitcast(I64, MemFlagsData::new(), a),
            Op::FromBits => ins.bitcast(F64, MemFlagsData::new(), a),
            Op::Select => ins.select(a, args[1], b),
            _ => unreachable!("{op:?} is expanded before the back ends, or belongs in lanes"),
        }
    }
}
