//! What is left of a meaning for run time: routines of one parameter, in which each operation has a name.
//!
//! An operand is a `Value` that has no parts: a constant, or the name of an operation's result. A routine may use the
//! names of those that lead to it, so a closure holds whatever turns out to be free in its routine.

use super::evaluate::{SiteId, Value};
use super::notation::{Binary, Unary};
use crate::source::Span;
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use std::collections::BTreeSet;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NameId(u32);
entity_impl!(NameId, "v");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct BlockId(u32);
entity_impl!(BlockId, "block");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RoutineId(u32);
entity_impl!(RoutineId, "f");

#[derive(Default)]
pub struct Residual {
    pub operations: PrimaryMap<NameId, Operation>,
    pub blocks: PrimaryMap<BlockId, Block>,
    /// The first is the meaning.
    pub routines: PrimaryMap<RoutineId, Routine>,
}

/// A site says where the ⊥ that the operation may give comes from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operation {
    Parameter,
    Unary(Unary, Value, Option<SiteId>),
    Binary(Binary, Value, Value, Option<SiteId>),
    Closure(RoutineId),
    Apply(Value, Value),
    Update(Value, Value, Value),
    If(Value, [BlockId; 2]),
    Knot(Value),
    Force(Value),
}

pub struct Block {
    pub names: Vec<NameId>,
    pub result: Value,
}

pub struct Routine {
    pub parameter: NameId,
    /// Absent if nothing uses it.
    pub body: Option<BlockId>,
    pub span: Span,
}

impl Operation {
    pub fn operands(self) -> impl Iterator<Item = Value> {
        let operands = match self {
            Operation::Parameter | Operation::Closure(_) => [None; 3],
            Operation::Unary(_, a, _) | Operation::If(a, _) | Operation::Knot(a) | Operation::Force(a) => {
                [Some(a), None, None]
            }
            Operation::Binary(_, a, b, _) | Operation::Apply(a, b) => [Some(a), Some(b), None],
            Operation::Update(a, b, c) => [Some(a), Some(b), Some(c)],
        };
        operands.into_iter().flatten()
    }
}

impl Residual {
    pub fn new_routine(&mut self, span: Span) -> RoutineId {
        self.routines.push(Routine { parameter: self.operations.push(Operation::Parameter), body: None, span })
    }

    pub fn used_routines(&self) -> impl Iterator<Item = (RoutineId, BlockId)> {
        self.routines.iter().filter_map(|(id, routine)| Some((id, routine.body?)))
    }

    /// The block, and all those in it.
    pub fn blocks_in(&self, block: BlockId) -> Vec<&Block> {
        let (mut blocks, mut next) = (vec![&self.blocks[block]], 0);
        while let Some(block) = blocks.get(next) {
            for &name in &block.names {
                if let Operation::If(_, arms) = self.operations[name] {
                    blocks.extend(arms.map(|arm| &self.blocks[arm]));
                }
            }
            next += 1;
        }
        blocks
    }

    /// Each use of a name in a block itself.
    pub fn uses(&self, block: &Block) -> impl Iterator<Item = NameId> {
        let operands = block.names.iter().flat_map(|&name| self.operations[name].operands());
        operands.chain([block.result]).filter_map(Value::name)
    }

    /// Those that each routine's closure must hold. A name that is in no block needs no holding.
    pub fn free_names(&self) -> SecondaryMap<RoutineId, BTreeSet<NameId>> {
        let (mut owners, mut makers, mut needs) = (SecondaryMap::new(), SecondaryMap::<_, Vec<_>>::new(), Vec::new());
        for (routine, body) in self.used_routines() {
            owners[self.routines[routine].parameter] = Some(routine);
            for block in self.blocks_in(body) {
                needs.extend(self.uses(block).map(|name| (routine, name)));
                for &name in &block.names {
                    owners[name] = Some(routine);
                    if let Operation::Closure(made) = self.operations[name] {
                        makers[made].push(routine);
                    }
                }
            }
        }
        let mut free = SecondaryMap::<_, BTreeSet<_>>::new();
        while let Some((routine, name)) = needs.pop() {
            if owners[name].is_some_and(|owner| owner != routine) && free[routine].insert(name) {
                needs.extend(makers[routine].iter().map(|&maker| (maker, name)));
            }
        }
        free
    }
}
