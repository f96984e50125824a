//! One method's bytecode, with its branches, stack map and line numbers. The operand stack is empty at every label.

use crate::pool::{Pool, put};
use crate::{CONTEXT, descriptor, width};
use simc_ir::Type;
use std::collections::BTreeMap;

pub const TOO_LONG: &str = "a method holds 65,535 bytes of code";

/// Where several share a name, the one for ints; those for longs, floats, doubles and references follow it.
pub mod opcode {
    pub const ACONST_NULL: u8 = 0x01;
    pub const ICONST_0: u8 = 0x03;
    pub const LCONST_0: u8 = 0x09;
    pub const SIPUSH: u8 = 0x11;
    pub const LDC_W: u8 = 0x13;
    pub const LDC2_W: u8 = 0x14;
    pub const LOAD: u8 = 0x15;
    pub const ALOAD_0: u8 = 0x2a;
    pub const LALOAD: u8 = 0x2f;
    pub const STORE: u8 = 0x36;
    pub const IASTORE: u8 = 0x4f;
    pub const LASTORE: u8 = 0x50;
    pub const BASTORE: u8 = 0x54;
    pub const LADD: u8 = 0x61;
    pub const DADD: u8 = 0x63;
    pub const LSUB: u8 = 0x65;
    pub const DSUB: u8 = 0x67;
    pub const LMUL: u8 = 0x69;
    pub const DMUL: u8 = 0x6b;
    pub const LDIV: u8 = 0x6d;
    pub const DDIV: u8 = 0x6f;
    pub const LREM: u8 = 0x71;
    pub const DNEG: u8 = 0x77;
    pub const LSHL: u8 = 0x79;
    pub const LSHR: u8 = 0x7b;
    pub const LUSHR: u8 = 0x7d;
    pub const AND: u8 = 0x7e;
    pub const OR: u8 = 0x80;
    pub const XOR: u8 = 0x82;
    pub const I2L: u8 = 0x85;
    pub const L2I: u8 = 0x88;
    pub const L2D: u8 = 0x8a;
    pub const D2L: u8 = 0x8f;
    pub const I2B: u8 = 0x91;
    pub const LCMP: u8 = 0x94;
    pub const DCMPG: u8 = 0x98;
    pub const IFEQ: u8 = 0x99;
    pub const IFNE: u8 = 0x9a;
    pub const IFLT: u8 = 0x9b;
    pub const IFLE: u8 = 0x9e;
    pub const GOTO: u8 = 0xa7;
    pub const RETURN_VALUE: u8 = 0xac;
    pub const RETURN: u8 = 0xb1;
    pub const INVOKESTATIC: u8 = 0xb8;
    pub const NEWARRAY: u8 = 0xbc;
    pub const ATHROW: u8 = 0xbf;
    pub const WIDE: u8 = 0xc4;
    pub const GOTO_W: u8 = 0xc8;

    /// The branch that is taken when the given one is not.
    pub fn opposite(branch: u8) -> u8 {
        IFEQ + ((branch - IFEQ) ^ 1)
    }

    /// How far the instruction for this type is from the one for ints.
    pub fn variant(ty: simc_ir::Type) -> u8 {
        match ty {
            simc_ir::Type::Bool => 0,
            simc_ir::Type::Int => 1,
            simc_ir::Type::Float => 3,
            simc_ir::Type::Buffer(_) => 4,
        }
    }
}
use opcode::*;

#[derive(Clone, Copy)]
pub struct Mark(usize);

pub struct Code {
    pub attribute: Vec<u8>,
    /// Of the bytecode alone.
    pub length: usize,
}

pub struct Assembler<'a> {
    pub pool: &'a mut Pool,
    /// Whether jumps have four bytes, for a method too long for two.
    pub far: bool,
    code: Vec<u8>,
    marks: Vec<usize>,
    /// The position of each branch, and where it goes.
    branches: Vec<(usize, Mark)>,
    /// By position: the number of locals, and their types as the verifier wants them.
    frames: BTreeMap<usize, (u16, Vec<u8>)>,
    lines: Vec<[u16; 2]>,
}

impl<'a> Assembler<'a> {
    pub fn new(pool: &'a mut Pool, far: bool) -> Self {
        Assembler {
            pool,
            far,
            code: Vec::new(),
            marks: Vec::new(),
            branches: Vec::new(),
            frames: BTreeMap::new(),
            lines: Vec::new(),
        }
    }

    pub fn is_too_long(&self) -> bool {
        self.code.len() > usize::from(u16::MAX)
    }

    pub fn emit(&mut self, bytes: &[u8]) {
        self.code.extend(bytes);
    }

    fn with_operand(&mut self, opcode: u8, operand: u16) {
        self.code.push(opcode);
        put(&mut self.code, &[operand]);
    }

    pub fn int(&mut self, value: i32) {
        match value {
            0..=5 => self.emit(&[ICONST_0 + value as u8]),
            -0x8000..0x8000 => self.with_operand(SIPUSH, value as u16),
            _ => {
                let index = self.pool.int(value);
                self.with_operand(LDC_W, index);
            }
        }
    }

    pub fn constant(&mut self, ty: Type, bits: u64) {
        let index = match (ty, bits) {
            (Type::Bool, _) => return self.int(bits as i32),
            (Type::Int, 0 | 1) => return self.emit(&[LCONST_0 + bits as u8]),
            (Type::Int, _) => self.pool.long(bits),
            _ => self.pool.double(bits),
        };
        self.with_operand(LDC2_W, index);
    }

    /// `access` is `LOAD` or `STORE`.
    pub fn local(&mut self, access: u8, ty: Type, slot: usize) {
        match u8::try_from(slot) {
            Ok(slot) => self.emit(&[access + variant(ty), slot]),
            Err(_) => {
                self.emit(&[WIDE]);
                self.with_operand(access + variant(ty), slot as u16);
            }
        }
    }

    pub fn invoke(&mut self, class: &str, name: &str, descriptor: &str) {
        let index = self.pool.method(class, name, descriptor);
        self.with_operand(INVOKESTATIC, index);
    }

    pub fn new_mark(&mut self) -> Mark {
        self.marks.push(0);
        Mark(self.marks.len() - 1)
    }

    /// `locals` gives the slots that hold a value here, in order, after the context.
    pub fn place(&mut self, mark: Mark, locals: impl Iterator<Item = (usize, Type)>) {
        const TOP: u8 = 0;
        let object = |pool: &mut Pool, class: &str| [&[7], &pool.class(class).to_be_bytes()[..]].concat();
        let (mut count, mut next_slot, mut types) = (1, 1, object(self.pool, CONTEXT));
        for (slot, ty) in locals {
            types.extend(std::iter::repeat_n(TOP, slot - next_slot));
            types.extend(match ty {
                Type::Bool => vec![1],
                Type::Float => vec![3],
                Type::Int => vec![4],
                Type::Buffer(_) => object(self.pool, descriptor(ty)),
            });
            (count, next_slot) = (count + slot - next_slot + 1, slot + width(ty));
        }
        self.marks[mark.0] = self.code.len();
        // Of two labels in one place, the later has what the code from here on needs.
        self.frames.insert(self.code.len(), (count as u16, types));
    }

    /// A conditional branch always has two bytes.
    pub fn branch(&mut self, opcode: u8, target: Mark) {
        self.branches.push((self.code.len(), target));
        if opcode == GOTO && self.far { self.emit(&[GOTO_W, 0, 0, 0, 0]) } else { self.emit(&[opcode, 0, 0]) }
    }

    pub fn line(&mut self, line: u32) {
        let entry = [self.code.len() as u16, line.min(u16::MAX.into()) as u16];
        self.lines.pop_if(|last| last[0] == entry[0]);
        if self.lines.last().is_none_or(|last| last[1] != entry[1]) {
            self.lines.push(entry);
        }
    }

    /// Fails if the code is too long, or too long for its branches.
    pub fn finish(mut self, stack: usize, locals: usize) -> Option<Code> {
        const FULL_FRAME: u8 = 255;
        let sizes = [u16::try_from(stack).ok()?, u16::try_from(locals).ok()?, 0, u16::try_from(self.code.len()).ok()?];
        for &(position, target) in &self.branches {
            let distance = self.marks[target.0] as i32 - position as i32;
            match self.code[position] {
                GOTO_W => self.code[position + 1..][..4].copy_from_slice(&distance.to_be_bytes()),
                _ => self.code[position + 1..][..2].copy_from_slice(&i16::try_from(distance).ok()?.to_be_bytes()),
            }
        }
        let (mut frames, mut lines, mut content, mut next) = (Vec::new(), Vec::new(), Vec::new(), 0);
        put(&mut frames, &[self.frames.len() as u16]);
        for (position, (count, types)) in self.frames {
            frames.push(FULL_FRAME);
            put(&mut frames, &[(position - next) as u16, count]);
            frames.extend(types);
            put(&mut frames, &[0]);
            next = position + 1;
        }
        put(&mut lines, &[self.lines.len() as u16]);
        put(&mut lines, self.lines.as_flattened());
        put(&mut content, &sizes);
        content.extend(&self.code);
        // No exception handlers, and two attributes.
        put(&mut content, &[0, 2]);
        content.extend(
            [self.pool.attribute("StackMapTable", &frames), self.pool.attribute("LineNumberTable", &lines)].concat(),
        );
        Some(Code { attribute: self.pool.attribute("Code", &content), length: self.code.len() })
    }
}
