//! Each primitive operation as bytecode. Those that would need a branch call a method of `Ops`, which HotSpot inlines.

use crate::assembler::opcode::*;
use crate::method::Translator;
use crate::{CONTEXT, descriptor};
use simc_abi::Element;
use simc_ir::{Op, Operation, Type, Value};

const OPS: &str = "simc/runtime/Ops";

impl Translator<'_> {
    /// Leaves any result on the stack.
    pub fn operation(&mut self, operation: &Operation) {
        let (op, args) = (operation.op, &operation.args[..]);
        let result = operation.result.map(|result| self.source.ty(result));
        let constant = |value| self.source.constant_of(value);
        match (op, args) {
            (Op::LocalArray(array), _) => {
                self.code.local(LOAD, Type::Buffer(Element::Word), self.array_slots[array.as_u32() as usize])
            }
            (Op::Buffer(_) | Op::Growing, _) => {
                self.code.emit(&[ALOAD_0]);
                if let Op::Buffer(slot) = op {
                    self.code.int(slot.0 as i32)
                } else {
                    self.push_int(args[0])
                }
                let buffer = result.unwrap_or(Type::Buffer(Element::Word));
                self.code.invoke(OPS, &buffer.to_string(), &format!("(L{CONTEXT};I){}", descriptor(buffer)));
            }
            (Op::Prefetch, _) => {}
            (Op::Bind(slot), _) => self.on_context("bind", slot.0, args[0], "Ljava/lang/Object;"),
            (Op::Serve(service), _) => self.on_context("serve", service as u32, args[0], "J"),
            (Op::Call(callee), _) => {
                self.code.emit(&[ALOAD_0]);
                args.iter().for_each(|&arg| self.push(arg));
                let link = &self.links[&callee];
                self.code.invoke(&link.class, &link.name, &link.descriptor);
            }
            (Op::Check, [condition, words @ ..]) => {
                self.push(*condition);
                words.iter().for_each(|&word| self.push_word(word));
                self.code.invoke(OPS, "check", &format!("(Z{})V", "J".repeat(words.len())));
            }
            (Op::Load | Op::Store, &[buffer, index, ..]) => self.access(buffer, index, args.get(2).copied(), result),
            (Op::Select, &[condition, a, b])
                if result == Some(Type::Int) && (constant(a), constant(b)) == (Some(1), Some(0)) =>
            {
                self.push(condition);
                self.code.emit(&[I2L]);
            }
            (Op::Shl | Op::Shr | Op::ShrSigned, &[value, count]) => {
                self.push(value);
                self.push_int(count);
                self.code.emit(&[if op == Op::Shl {
                    LSHL
                } else if op == Op::Shr {
                    LUSHR
                } else {
                    LSHR
                }]);
            }
            _ => {
                args.iter().for_each(|&arg| self.push(arg));
                self.compute(op, args, result.unwrap_or(Type::Int));
            }
        }
    }

    fn push_int(&mut self, value: Value) {
        match self.source.constant_of(value) {
            Some(bits) => self.code.int(bits as i32),
            None => {
                self.push(value);
                self.code.emit(&[L2I]);
            }
        }
    }

    fn push_word(&mut self, value: Value) {
        self.push(value);
        if self.source.ty(value) == Type::Float {
            self.compute(Op::Bits, &[value], Type::Int);
        }
    }

    fn access(&mut self, buffer: Value, index: Value, stored: Option<Value>, result: Option<Type>) {
        self.push(buffer);
        self.push_int(index);
        stored.into_iter().for_each(|value| self.push_word(value));
        let buffer = self.source.ty(buffer);
        match (buffer, result) {
            (Type::Buffer(Element::Byte), None) => self.code.emit(&[L2I, I2B, BASTORE]),
            (Type::Buffer(Element::Half), None) => self.code.emit(&[L2I, IASTORE]),
            (_, None) => self.code.emit(&[LASTORE]),
            (Type::Buffer(Element::Byte | Element::Half), _) => {
                self.code.invoke(OPS, "unsigned", &format!("({}I)J", descriptor(buffer)))
            }
            (_, Some(ty)) => {
                self.code.emit(&[LALOAD]);
                if ty == Type::Float {
                    self.compute(Op::FromBits, &[index], ty);
                }
            }
        }
    }

    fn descriptors(&self, args: &[Value]) -> String {
        args.iter().map(|&arg| descriptor(self.source.ty(arg))).collect()
    }

    fn on_context(&mut self, name: &str, number: u32, argument: Value, descriptor: &str) {
        self.code.emit(&[ALOAD_0]);
        self.code.int(number as i32);
        self.push(argument);
        self.code.invoke(OPS, name, &format!("(L{CONTEXT};I{descriptor})V"));
    }

    /// The operands are on the stack.
    fn compute(&mut self, op: Op, args: &[Value], result: Type) {
        let (class, name) = match op {
            Op::Not => return self.code.emit(&[ICONST_0 + 1, XOR]),
            Op::FAbs => ("java/lang/Math", "abs"),
            Op::Sqrt => ("java/lang/Math", "sqrt"),
            Op::Floor => ("java/lang/Math", "floor"),
            Op::Ceil => ("java/lang/Math", "ceil"),
            Op::Bits => ("java/lang/Double", "doubleToRawLongBits"),
            Op::FromBits => ("java/lang/Double", "longBitsToDouble"),
            Op::MulHigh => (OPS, "multiplyHigh"),
            Op::AddOverflows => (OPS, "addOverflows"),
            Op::SubOverflows => (OPS, "subtractOverflows"),
            Op::MulOverflows => (OPS, "multiplyOverflows"),
            Op::Eq | Op::FEq => (OPS, "equal"),
            Op::Lt | Op::FLt => (OPS, "less"),
            Op::FLe => (OPS, "lessOrEqual"),
            Op::LtUnsigned => (OPS, "lessUnsigned"),
            Op::Select => (OPS, "select"),
            _ => return self.code.emit(&[instruction(op, result)]),
        };
        self.code.invoke(class, name, &format!("({}){}", self.descriptors(args), descriptor(result)));
    }
}

fn instruction(op: Op, result: Type) -> u8 {
    match op {
        Op::Add => LADD,
        Op::Sub => LSUB,
        Op::Mul => LMUL,
        Op::Div => LDIV,
        Op::Rem => LREM,
        Op::And => AND + variant(result),
        Op::Or => OR + variant(result),
        Op::Xor => XOR + variant(result),
        Op::FAdd => DADD,
        Op::FSub => DSUB,
        Op::FMul => DMUL,
        Op::FDiv => DDIV,
        Op::FNeg => DNEG,
        Op::IntToFloat => L2D,
        Op::FloatToInt => D2L,
        _ => unreachable!("{op:?} is expanded before the back ends, or belongs in lanes"),
    }
}
