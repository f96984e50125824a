//! The part of the checked tree by which objects meet, move, are born and die.

use super::{Argument, Expr, FunctionId, Place, Statement, Type, TypeId, VariableId};
use crate::source::Span;
use simc_abi::Element;

/// The type of `none`, until its context gives it another.
pub(crate) const NO_OBJECT: Type = Type::Reference(u32::MAX);

impl TypeId {
    pub fn reference(self) -> Type {
        Type::Reference(self.as_u32())
    }

    /// The type of the objects that a reference or a set holds.
    pub fn held_by(ty: Type) -> Option<Self> {
        match ty {
            Type::Reference(id) | Type::Set(id) if ty != NO_OBJECT => Some(TypeId::from_u32(id)),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turns {
    ById,
    Shuffled,
    Simultaneous,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Space {
    pub is_grid: bool,
    pub wraps: bool,
    /// Const globals, whose initialisers check them.
    pub lengths: [VariableId; 2],
}

impl Space {
    pub fn coordinate_type(self) -> Type {
        if self.is_grid { Type::Int } else { Type::Float }
    }
}

/// Where a type's objects are.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub space: Space,
    /// Its members `x` and `y`, which have no definitions.
    pub coordinates: [VariableId; 2],
}

/// A `setup` block.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub function: FunctionId,
    /// How many top-level `create` statements come before it.
    pub position: usize,
}

/// Some living objects of one type, in order of id.
#[derive(Clone, Debug)]
pub struct Selection {
    pub over: TypeId,
    /// The local that refers to each in turn.
    pub subject: VariableId,
    pub among: Among,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Among {
    All,
    Set(Place),
    Near(Box<Near>),
}

#[derive(Clone, Debug)]
pub struct Near {
    pub site: Site,
    pub radius: Expr,
    pub centre: [Expr; 2],
    /// Whether the object whose function is running is left out. It is then of the type that is selected.
    pub spares_self: bool,
}

/// Gives one object of a selection, or none.
#[derive(Clone, Debug)]
pub struct Search {
    pub goal: Goal,
    pub selection: Selection,
    pub filter: Option<Expr>,
}

#[derive(Clone, Debug)]
pub enum Goal {
    Any,
    Least(Expr),
    Greatest(Expr),
}

impl Search {
    pub fn measure(&self) -> Option<&Expr> {
        if let Goal::Least(value) | Goal::Greatest(value) = &self.goal { Some(value) } else { None }
    }
}

/// One object, made in a function.
#[derive(Clone, Debug)]
pub struct Birth {
    pub ty: TypeId,
    pub arguments: Vec<Argument>,
    /// As the type has them.
    pub initialise: FunctionId,
    pub constructor: Option<FunctionId>,
    pub span: Span,
}

/// The changes other than assignments. In a simultaneous turn they are held. The moves name the mover's type.
#[derive(Clone, Debug)]
pub enum Action {
    /// With the count.
    Create(Expr, Birth),
    Kill(Expr),
    Die,
    Move(TypeId, [Expr; 2]),
    RandomWalk(TypeId),
    MoveToEmpty(TypeId),
    Add(Place, Expr),
    Remove(Place, Expr),
    Clear(Place),
}

/// A loop over a selection.
#[derive(Clone, Debug)]
pub struct Each {
    pub selection: Selection,
    pub body: Vec<Statement>,
}

/// What the library can do to a buffer that grows. The first operand is the buffer's slot.
#[derive(Clone, Copy, Debug)]
pub enum Primitive {
    /// (slot, index)
    Load(Element),
    /// (slot, index, value)
    Store(Element),
    /// (slot, index)
    Prefetch(Element),
    /// (slot, length). It keeps the elements that fit, and any new ones are zero.
    Resize,
}
