//! Writes a function from first instruction to last.
//!
//! Values cross control flow in cells, which `passes::promote` then turns into SSA. Whatever is written after a
//! region's jump is dropped.

use crate::*;
use simc_abi::{Element, Slot, frame, slot};

pub(crate) struct Builder {
    pub function: Function,
    /// Given to each new instruction.
    pub place: PlaceId,
    current: Open,
    outer: Vec<Open>,
    locals: u32,
}

/// A cell, with the type of what it holds.
#[derive(Clone, Copy)]
pub(crate) struct Variable {
    pub cell: Cell,
    pub ty: Type,
}

struct Open {
    construct: Construct,
    insts: Vec<Inst>,
    exit: Option<Exit>,
}

enum Construct {
    Block(Label),
    Loop(Label),
    If { condition: Value, cold: bool },
}

impl Variable {
    /// An int in a word that compiled code keeps to itself.
    pub const fn own(word: u32) -> Self {
        Variable { cell: Cell::Frame(word), ty: Type::Int }
    }
}

impl Builder {
    pub fn new(function: Function) -> Self {
        let current = Open { construct: Construct::Block(Label::RETURN), insts: Vec::new(), exit: None };
        Builder { place: function.place, function, current, outer: Vec::new(), locals: 0 }
    }

    pub fn finish(mut self) -> Function {
        let exit = self.current.exit.unwrap_or_else(|| self.function.abrupt_return());
        Function { body: Region { insts: self.current.insts, exit }, ..self.function }
    }

    pub fn param(&mut self, ty: Type) -> Value {
        let value = self.function.new_value(ty);
        self.function.params.push(value);
        value
    }

    pub fn int(&mut self, value: i64) -> Value {
        self.function.int(value)
    }

    pub fn float(&mut self, value: f64) -> Value {
        self.function.constant(Type::Float, value.to_bits())
    }

    pub fn bool(&mut self, value: bool) -> Value {
        self.function.constant(Type::Bool, value.into())
    }

    pub fn zero(&mut self, ty: Type) -> Value {
        self.function.constant(ty, 0)
    }

    pub fn push(&mut self, inst: Inst) {
        if self.current.exit.is_none() {
            self.current.insts.push(inst);
        }
    }

    pub fn effect(&mut self, op: Op, args: &[Value]) {
        self.push(Inst::Op(Operation { op, args: args.into(), result: None, place: self.place }));
    }

    pub fn typed(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        let result = self.function.new_value(ty);
        self.push(Inst::Op(Operation { op, args: args.into(), result: Some(result), place: self.place }));
        result
    }

    /// A computation whose type follows from its operands. Wrong ones are left for the verifier to name.
    pub fn op<const N: usize>(&mut self, op: Op, args: [Value; N]) -> Value {
        let ty = op.result_type(&args.map(|arg| self.function.ty(arg)));
        self.typed(op, &args, ty.unwrap_or(Type::Int))
    }

    /// With a constant int as the second operand.
    pub fn with(&mut self, op: Op, value: Value, constant: i64) -> Value {
        let constant = self.int(constant);
        self.op(op, [value, constant])
    }

    pub fn not<const N: usize>(&mut self, op: Op, args: [Value; N]) -> Value {
        let holds = self.op(op, args);
        self.op(Op::Not, [holds])
    }

    pub fn buffer(&mut self, slot: Slot, element: Element) -> Value {
        self.typed(Op::Buffer(slot), &[], Type::Buffer(element))
    }

    pub fn growing(&mut self, slot: Value, element: Element) -> Value {
        self.typed(Op::Growing, &[slot], Type::Buffer(element))
    }

    /// Memory holds a bool as 0 or 1.
    pub fn load(&mut self, op: Op, buffer: Value, index: Value, ty: Type) -> Value {
        if ty != Type::Bool {
            return self.typed(op, &[buffer, index], ty);
        }
        let (number, zero) = (self.typed(op, &[buffer, index], Type::Int), self.int(0));
        self.not(Op::Eq, [number, zero])
    }

    pub fn store(&mut self, op: Op, buffer: Value, index: Value, value: Value) {
        let is_for_mask = op == Op::StoreLanes && self.function.ty(buffer) == Type::Buffer(Element::Byte);
        let value = if is_for_mask { value } else { self.as_number(value) };
        self.effect(op, &[buffer, index, value]);
    }

    pub fn as_number(&mut self, value: Value) -> Value {
        if self.function.ty(value) != Type::Bool {
            return value;
        }
        let (one, zero) = (self.int(1), self.int(0));
        self.op(Op::Select, [value, one, zero])
    }

    /// Any value's bits, as an int.
    pub fn as_word(&mut self, value: Value) -> Value {
        if self.function.ty(value) == Type::Float { self.op(Op::Bits, [value]) } else { self.as_number(value) }
    }

    /// Writes code that runs only if the condition holds.
    pub fn begin_when(&mut self, condition: Value) -> Label {
        let end = self.begin_block();
        self.jump_unless(condition, end);
        end
    }

    /// For a word that the runtime sets before the call. It is a cell, so it is read once.
    pub fn input(&mut self, word: frame::Input, ty: Type) -> Value {
        self.typed(Op::Get(Cell::Frame(word.0)), &[], ty)
    }

    /// For a word that the runtime reads or writes while this function runs, and which so cannot be a cell.
    pub fn load_frame(&mut self, word: impl frame::Word, ty: Type) -> Value {
        let (frame, index) = (self.buffer(slot::FRAME, Element::Word), self.int(word.into().into()));
        self.load(Op::Load, frame, index, ty)
    }

    pub fn store_frame(&mut self, word: frame::Output, value: Value) {
        let (frame, index) = (self.buffer(slot::FRAME, Element::Word), self.int(word.0.into()));
        self.store(Op::Store, frame, index, value);
    }

    pub fn declare(&mut self, initial: Value) -> Variable {
        let variable = Variable { cell: Cell::Local(self.locals), ty: self.function.ty(initial) };
        self.locals += 1;
        self.set(variable, initial);
        variable
    }

    pub fn declare_zero(&mut self, ty: Type) -> Variable {
        let zero = self.zero(ty);
        self.declare(zero)
    }

    pub fn get(&mut self, variable: Variable) -> Value {
        self.typed(Op::Get(variable.cell), &[], variable.ty)
    }

    pub fn set(&mut self, variable: Variable, value: Value) {
        self.effect(Op::Set(variable.cell), &[value]);
    }

    /// `variable = variable op operand`
    pub fn update(&mut self, variable: Variable, op: Op, operand: Value) -> Value {
        let old = self.get(variable);
        let new = self.op(op, [old, operand]);
        self.set(variable, new);
        new
    }

    fn begin(&mut self, construct: Construct) {
        let inner = Open { construct, insts: Vec::new(), exit: None };
        self.outer.push(std::mem::replace(&mut self.current, inner));
    }

    pub fn begin_block(&mut self) -> Label {
        let label = self.function.new_label();
        self.begin(Construct::Block(label));
        label
    }

    /// Repeats until a jump to the label leaves it.
    pub fn begin_loop(&mut self) -> Label {
        let label = self.function.new_label();
        self.begin(Construct::Loop(label));
        label
    }

    /// Its body must jump.
    pub fn begin_if(&mut self, condition: Value, cold: bool) {
        self.begin(Construct::If { condition, cold });
    }

    /// A loop over `0..count`, to be closed by `end_count`.
    pub fn begin_count(&mut self, count: Value) -> (Variable, Value, Label) {
        let counter = self.declare_zero(Type::Int);
        let label = self.begin_loop();
        let index = self.get(counter);
        let finished = self.not(Op::Lt, [index, count]);
        self.jump_if(finished, label);
        (counter, index, label)
    }

    pub fn end_count(&mut self, counter: Variable) {
        let one = self.int(1);
        self.update(counter, Op::Add, one);
        self.end();
    }

    pub fn end(&mut self) {
        let Some(outer) = self.outer.pop() else { return };
        let Open { construct, insts, exit } = std::mem::replace(&mut self.current, outer);
        let block = |label, insts, exit| {
            Inst::Block(Box::new(Block { label, body: Region { insts, exit }, ..Block::default() }))
        };
        let inst = match construct {
            Construct::Block(label) => block(label, insts, exit.unwrap_or(Exit::Jump(label, Vec::new()))),
            Construct::Loop(label) => block(label, insts, exit.unwrap_or(Exit::Repeat(Vec::new()))),
            Construct::If { condition, cold } => {
                let exit = exit.unwrap_or_else(|| self.function.abrupt_return());
                Inst::If(Box::new(If { condition, body: Region { insts, exit }, cold }))
            }
        };
        self.push(inst);
    }

    pub fn exit(&mut self, exit: Exit) {
        self.current.exit.get_or_insert(exit);
    }

    pub fn jump(&mut self, label: Label) {
        self.exit(Exit::Jump(label, Vec::new()));
    }

    pub fn jump_if(&mut self, condition: Value, label: Label) {
        self.begin_if(condition, false);
        self.jump(label);
        self.end();
    }

    pub fn jump_unless(&mut self, condition: Value, label: Label) {
        let fails = self.op(Op::Not, [condition]);
        self.jump_if(fails, label);
    }

    /// Runs `write` on its own, and gives the instructions. For passes that replace one instruction by several.
    pub fn detached(&mut self, write: impl FnOnce(&mut Self)) -> Vec<Inst> {
        let before = std::mem::take(&mut self.current.insts);
        write(self);
        std::mem::replace(&mut self.current.insts, before)
    }
}
