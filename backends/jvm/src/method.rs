//! One function's control flow, and the locals that hold its values.

use crate::assembler::opcode::*;
use crate::assembler::{Assembler, Code, Mark, TOO_LONG};
use crate::liveness::{DEEPEST_EXPRESSION, Liveness};
use crate::pool::Pool;
use crate::{Links, width};
use cranelift_entity::SecondaryMap;
use simc_abi::Element;
use simc_ir::{Block, Exit, Function, If, Inst, Label, Module, Op, Region, Type, Value};
use std::collections::BTreeMap;

const MOST_PARAMETER_SLOTS: usize = 255;

pub struct Translator<'a> {
    module: &'a Module,
    pub source: &'a Function,
    pub links: &'a Links,
    pub code: Assembler<'a>,
    pub liveness: &'a Liveness<'a>,
    /// By slot. Slot 0 has the context.
    locals: BTreeMap<usize, Local>,
    slots: SecondaryMap<Value, usize>,
    pub array_slots: Vec<usize>,
    slot_count: usize,
    targets: SecondaryMap<Label, Option<(Mark, &'a [Value])>>,
    /// As `Liveness` counts.
    position: usize,
}

struct Local {
    ty: Type,
    last_use: usize,
    /// A block's results have their slots from its start, but no value before its end.
    is_assigned: bool,
}

/// Gives the method's code, or the limit that it passes.
pub fn translate(module: &Module, source: &Function, links: &Links, pool: &mut Pool) -> Result<Code, &'static str> {
    if 1 + source.params.iter().map(|&param| width(source.ty(param))).sum::<usize>() > MOST_PARAMETER_SLOTS {
        return Err("a method takes 255 words of parameters, which is about 125 numbers");
    }
    let liveness = &Liveness::of(source);
    let mut widest = 0;
    source.body.each_region(&mut |region| {
        widest =
            region.insts.iter().map(|inst| inst.args().len()).fold(region.exit.args().len().max(widest), usize::max);
    });
    let stack = 2 * widest + 4 * DEEPEST_EXPRESSION + 8;
    let attempt = |far| {
        let mut translator = Translator {
            module,
            source,
            links,
            code: Assembler::new(pool, far),
            liveness,
            locals: BTreeMap::new(),
            slots: SecondaryMap::new(),
            array_slots: Vec::new(),
            slot_count: 1,
            targets: SecondaryMap::new(),
            position: 0,
        };
        translator.function()?;
        translator.code.finish(stack, translator.slot_count)
    };
    [false, true].into_iter().find_map(attempt).ok_or(TOO_LONG)
}

impl<'a> Translator<'a> {
    fn function(&mut self) -> Option<()> {
        let source = self.source;
        // Nothing is freed before the first instruction, so these get the slots in which they are passed.
        source.params.iter().for_each(|&param| self.reserve(param, 1, true));
        self.code.line(self.module.place(source.place).line);
        for array in source.arrays.values() {
            let ty = Type::Buffer(array.element);
            let slot = self.allocate(Local { ty, last_use: usize::MAX, is_assigned: true });
            self.code.int(array.length as i32);
            self.code.emit(&[NEWARRAY, if array.element == Element::Byte { 8 } else { 11 }]);
            self.code.local(STORE, ty, slot);
            self.array_slots.push(slot);
        }
        self.region(&source.body, None)
    }

    /// Takes the first gap, among the locals that are still needed after the current instruction.
    fn allocate(&mut self, local: Local) -> usize {
        self.locals.retain(|_, other| other.last_use > self.position || !other.is_assigned);
        let mut slot = 1;
        for (&taken, other) in &self.locals {
            if slot + width(local.ty) <= taken {
                break;
            }
            slot = taken + width(other.ty);
        }
        self.slot_count = self.slot_count.max(slot + width(local.ty));
        self.locals.insert(slot, local);
        slot
    }

    fn reserve(&mut self, value: Value, at_least_until: usize, is_assigned: bool) {
        let last_use = self.liveness.last_use[value].max(at_least_until);
        self.slots[value] = self.allocate(Local { ty: self.source.ty(value), last_use, is_assigned });
    }

    fn place(&mut self, mark: Mark) {
        let live = self.locals.iter().filter(|(_, local)| local.is_assigned && local.last_use > self.position);
        self.code.place(mark, live.map(|(&slot, local)| (slot, local.ty)));
    }

    pub fn push(&mut self, value: Value) {
        let ty = self.source.ty(value);
        match (self.source.constant_of(value), self.liveness.deferred[value]) {
            (Some(bits), _) => self.code.constant(ty, bits),
            (_, Some(operation)) => self.operation(operation),
            _ => self.code.local(LOAD, ty, self.slots[value]),
        }
    }

    /// Passing through the operand stack makes the copies parallel.
    fn pop_into(&mut self, values: &[Value]) {
        values.iter().rev().for_each(|&value| self.code.local(STORE, self.source.ty(value), self.slots[value]));
    }

    /// `block` is the one whose body this is, with the mark at its head. Gives up on code that is too long.
    fn region(&mut self, region: &'a Region, block: Option<(&'a Block, Mark)>) -> Option<()> {
        for inst in &region.insts {
            self.position += 1;
            match inst {
                Inst::Op(operation) => {
                    // Code inlined from another file keeps the line of what is around it.
                    let place = self.module.place(operation.place);
                    if place.file == self.module.place(self.source.place).file {
                        self.code.line(place.line);
                    }
                    if operation.result.is_none_or(|result| self.liveness.deferred[result].is_none()) {
                        self.operation(operation);
                        inst.results().iter().for_each(|&result| self.reserve(result, 0, true));
                        self.pop_into(inst.results());
                    }
                }
                Inst::If(branch) => self.branch(branch)?,
                Inst::Block(block) => self.block(block)?,
            }
            (!self.code.is_too_long()).then_some(())?;
        }
        self.position += 1;
        region.exit.args().iter().for_each(|&arg| self.push(arg));
        let (target, values) = match region.exit {
            Exit::Repeat(_) => block.map(|(block, head)| (head, &block.params[..]))?,
            Exit::Jump(Label::RETURN, _) => {
                self.code.emit(&[self.source.result.map_or(RETURN, |ty| RETURN_VALUE + variant(ty))]);
                return Some(());
            }
            Exit::Unreachable => {
                self.code.emit(&[ACONST_NULL, ATHROW]);
                return Some(());
            }
            Exit::Jump(label, _) => self.targets[label]?,
        };
        self.pop_into(values);
        if !matches!((&region.exit, block), (Exit::Jump(label, _), Some((block, _))) if *label == block.label) {
            self.code.branch(GOTO, target);
        }
        Some(())
    }

    fn block(&mut self, block: &'a Block) -> Option<()> {
        let (head, end) = (self.code.new_mark(), self.code.new_mark());
        block.args.iter().for_each(|&arg| self.push(arg));
        block.results.iter().for_each(|&result| self.reserve(result, 0, false));
        block.params.iter().for_each(|&param| self.reserve(param, 0, true));
        self.pop_into(&block.params);
        if block.body.repeats() {
            self.place(head);
        }
        self.targets[block.label] = Some((end, &block.results));
        self.region(&block.body, Some((block, head)))?;
        for &result in &block.results {
            self.locals.get_mut(&self.slots[result])?.is_assigned = true;
        }
        self.place(end);
        Some(())
    }

    fn branch(&mut self, branch: &'a If) -> Option<()> {
        let (taken, rest, test) = (self.code.new_mark(), self.code.new_mark(), self.test(branch.condition));
        if self.code.far {
            self.code.branch(test, taken);
            self.code.branch(GOTO, rest);
            self.place(taken);
        } else {
            self.code.branch(opposite(test), rest);
        }
        self.region(&branch.body, None)?;
        self.place(rest);
        Some(())
    }

    /// Pushes an int, and gives the branch on it that is taken when the condition holds.
    fn test(&mut self, condition: Value) -> u8 {
        let (compare, test, args) =
            match self.liveness.deferred[condition].map(|operation| (operation.op, &operation.args[..])) {
                Some((Op::Not, &[inner])) => return opposite(self.test(inner)),
                Some((Op::Eq, args)) => (LCMP, IFEQ, args),
                Some((Op::Lt, args)) => (LCMP, IFLT, args),
                // With NaN it gives 1, which fails all three.
                Some((Op::FEq, args)) => (DCMPG, IFEQ, args),
                Some((Op::FLt, args)) => (DCMPG, IFLT, args),
                Some((Op::FLe, args)) => (DCMPG, IFLE, args),
                _ => {
                    self.push(condition);
                    return IFNE;
                }
            };
        args.iter().for_each(|&arg| self.push(arg));
        self.code.emit(&[compare]);
        test
    }
}
