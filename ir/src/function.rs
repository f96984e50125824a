//! Functions: nested regions of instructions over SSA values.
//!
//! There are two control constructs. A [`Block`] is left by a jump to its label, which gives its results, and is a loop
//! if its body ends in [`Exit::Repeat`]. An [`If`] never falls out of its body: that ends in a jump too. So a chain of
//! any length stays flat, a value is in scope from its definition to the end of its region, and whatever leaves a loop
//! passes through a label, which is what running in vector lanes needs.

use crate::{Op, Range};
use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use simc_abi::{Element, Pace};
use smallvec::SmallVec;
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Default)]
pub struct Value(u32);
entity_impl!(Value, "v");

#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct Label(u32);
entity_impl!(Label, "block");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(u32);
entity_impl!(FunctionId, "fn");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ArrayId(u32);
entity_impl!(ArrayId, "array");

/// An index into the plan's places.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct PlaceId(u32);
entity_impl!(PlaceId, "place");

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Bool,
    Int,
    Float,
    Buffer(Element),
}

/// A mutable scalar. Passes turn these into SSA values where they can, and into loads and stores elsewhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Cell {
    /// Set at its declaration, which comes before every other use and in a region around them all.
    Local(u32),
    /// A word of the thread's frame: the current object's members, its random stream, a kernel's inputs.
    Frame(u32),
    Global(u32),
}

#[derive(Clone, Copy, Debug)]
pub struct ValueInfo {
    pub ty: Type,
    /// A constant needs no instruction, and is in scope everywhere.
    pub constant: Option<u64>,
    /// Holds whenever the value matters. Not so in a lane that is off, or if it was computed ahead of its guard.
    pub range: Range,
}

#[derive(Clone, Copy, Debug)]
pub struct LocalArray {
    pub element: Element,
    pub length: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// It is never inlined, but all that it calls is.
    Apart,
    /// As `Apart`. A kernel in lanes may call it once for all of them, with operands that do not vary.
    Communal,
    /// An entry point that loops over objects. Its calls are inlined, and its cells kept in registers.
    Kernel,
    /// One object's iteration, from its cells to its cells. It is optimised as a kernel is, and kernels are made of it.
    Step(Pace),
}

impl Role {
    pub fn is_apart(self) -> bool {
        matches!(self, Role::Apart | Role::Communal)
    }

    /// By other functions, as a kernel and a step are not.
    pub(crate) fn is_called(self) -> bool {
        self == Role::Plain || self.is_apart()
    }
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub place: PlaceId,
    pub role: Role,
    /// How many objects it runs at once.
    pub lanes: u32,
    /// Its frame may be on the stack thousands of times, so a back end must not inline anything into it. Known at the end.
    pub is_recursive: bool,
    pub params: Vec<Value>,
    pub result: Option<Type>,
    pub body: Region,
    pub values: PrimaryMap<Value, ValueInfo>,
    pub arrays: PrimaryMap<ArrayId, LocalArray>,
    pub(crate) labels: u32,
    pub(crate) constants: FxHashMap<(Type, u64), Value>,
}

#[derive(Clone, Debug, Default)]
pub struct Region {
    pub insts: Vec<Inst>,
    pub exit: Exit,
}

#[derive(Clone, Debug)]
pub enum Exit {
    Jump(Label, Vec<Value>),
    /// Ends only the body of a block itself, and runs it again with these parameters.
    Repeat(Vec<Value>),
    /// After a loop that is never left by its own label.
    Unreachable,
}

#[derive(Clone, Debug)]
pub enum Inst {
    Op(Operation),
    Block(Box<Block>),
    If(Box<If>),
}

pub type Args = SmallVec<[Value; 4]>;

#[derive(Clone, Debug)]
pub struct Operation {
    pub op: Op,
    pub args: Args,
    pub result: Option<Value>,
    pub place: PlaceId,
}

#[derive(Clone, Debug, Default)]
pub struct Block {
    pub label: Label,
    pub params: Vec<Value>,
    /// The parameters' first values.
    pub args: Vec<Value>,
    pub body: Region,
    pub results: Vec<Value>,
}

#[derive(Clone, Debug)]
pub struct If {
    pub condition: Value,
    pub body: Region,
    /// The way to a fault.
    pub cold: bool,
}

impl Label {
    /// A jump to this label returns from the function.
    pub const RETURN: Label = Label(0);
}

impl Default for Exit {
    fn default() -> Self {
        Exit::Jump(Label::RETURN, Vec::new())
    }
}

impl Exit {
    pub fn args(&self) -> &[Value] {
        if let Exit::Jump(_, args) | Exit::Repeat(args) = self { args } else { &[] }
    }

    pub(crate) fn args_mut(&mut self) -> &mut [Value] {
        if let Exit::Jump(_, args) | Exit::Repeat(args) = self { args } else { &mut [] }
    }
}

impl Inst {
    pub fn body(&self) -> Option<&Region> {
        match self {
            Inst::Op(_) => None,
            Inst::Block(block) => Some(&block.body),
            Inst::If(branch) => Some(&branch.body),
        }
    }

    pub(crate) fn body_mut(&mut self) -> Option<&mut Region> {
        match self {
            Inst::Op(_) => None,
            Inst::Block(block) => Some(&mut block.body),
            Inst::If(branch) => Some(&mut branch.body),
        }
    }

    /// The values that it reads itself, apart from its body.
    pub fn args(&self) -> &[Value] {
        match self {
            Inst::Op(operation) => &operation.args,
            Inst::Block(block) => &block.args,
            Inst::If(branch) => std::slice::from_ref(&branch.condition),
        }
    }

    pub(crate) fn args_mut(&mut self) -> &mut [Value] {
        match self {
            Inst::Op(operation) => &mut operation.args,
            Inst::Block(block) => &mut block.args,
            Inst::If(branch) => std::slice::from_mut(&mut branch.condition),
        }
    }

    pub fn results(&self) -> &[Value] {
        match self {
            Inst::Op(operation) => operation.result.as_slice(),
            Inst::Block(block) => &block.results,
            Inst::If(_) => &[],
        }
    }
}

impl Region {
    pub fn repeats(&self) -> bool {
        matches!(self.exit, Exit::Repeat(_))
    }

    /// Visits this region and every one inside it.
    pub fn each_region<'a>(&'a self, visit: &mut impl FnMut(&'a Region)) {
        visit(self);
        self.insts.iter().filter_map(Inst::body).for_each(|body| body.each_region(visit));
    }

    /// A pure operation comes after those that give its operands.
    pub fn each_operation<'a>(&'a self, mut visit: impl FnMut(&'a Operation)) {
        self.each_region(&mut |region| {
            region.insts.iter().for_each(|inst| {
                if let Inst::Op(operation) = inst {
                    visit(operation)
                }
            });
        });
    }

    pub fn has_operation(&self, is_wanted: impl Fn(Op) -> bool) -> bool {
        let mut found = false;
        self.each_operation(|operation| found |= is_wanted(operation.op));
        found
    }

    /// As `each_region`, outermost first.
    pub(crate) fn each_region_mut(&mut self, visit: &mut impl FnMut(&mut Region)) {
        visit(self);
        for body in self.insts.iter_mut().filter_map(Inst::body_mut) {
            body.each_region_mut(visit);
        }
    }

    /// The number of instructions, those inside others included.
    pub fn size(&self) -> usize {
        let mut size = 0;
        self.each_region(&mut |region| size += region.insts.len());
        size
    }
}

impl Function {
    pub(crate) fn new(name: String, place: PlaceId, result: Option<Type>) -> Self {
        Function {
            name,
            place,
            role: Role::Plain,
            lanes: 1,
            is_recursive: false,
            params: Vec::new(),
            result,
            body: Region::default(),
            values: PrimaryMap::new(),
            arrays: PrimaryMap::new(),
            labels: 1,
            constants: FxHashMap::default(),
        }
    }

    /// The same header and labels, with no values and no code.
    pub(crate) fn blank_copy(&self) -> Self {
        let Function { role, lanes, labels, .. } = *self;
        Function {
            role,
            lanes,
            labels,
            arrays: self.arrays.clone(),
            ..Self::new(self.name.clone(), self.place, self.result)
        }
    }

    /// Each call that it makes.
    pub fn calls(&self) -> Vec<(FunctionId, PlaceId)> {
        let mut calls = Vec::new();
        self.body.each_operation(|operation| {
            if let Op::Call(callee) = operation.op {
                calls.push((callee, operation.place));
            }
        });
        calls
    }

    /// The cells that it uses: each one's type, and whether it is written.
    pub(crate) fn cells(&self) -> BTreeMap<Cell, (Type, bool)> {
        let mut cells = BTreeMap::new();
        self.body.each_operation(|operation| match (operation.op, operation.result) {
            (Op::Get(cell), Some(result)) => _ = cells.entry(cell).or_insert((self.ty(result), false)),
            (Op::Set(cell), _) => _ = cells.insert(cell, (self.ty(operation.args[0]), true)),
            _ => {}
        });
        cells
    }

    pub fn ty(&self, value: Value) -> Type {
        self.values[value].ty
    }

    pub fn constant_of(&self, value: Value) -> Option<u64> {
        self.values[value].constant
    }

    pub(crate) fn new_value(&mut self, ty: Type) -> Value {
        self.values.push(ValueInfo { ty, constant: None, range: Range::of_type(ty) })
    }

    pub(crate) fn constant(&mut self, ty: Type, bits: u64) -> Value {
        let range = if ty == Type::Float { Range::FULL } else { Range::exactly(bits as i64) };
        *self
            .constants
            .entry((ty, bits))
            .or_insert_with(|| self.values.push(ValueInfo { ty, constant: Some(bits), range }))
    }

    pub(crate) fn int(&mut self, value: i64) -> Value {
        self.constant(Type::Int, value as u64)
    }

    pub(crate) fn new_label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }

    /// Returns, with a result that nobody will read.
    pub(crate) fn abrupt_return(&mut self) -> Exit {
        Exit::Jump(Label::RETURN, self.result.map(|ty| self.constant(ty, 0)).into_iter().collect())
    }
}
