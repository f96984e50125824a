//! Expressions of the checked tree. Their parts are evaluated left to right.

use super::{Birth, Fault, FunctionId, Primitive, Reduction, Search, Selection, Service, Statement};
use super::{Type, TypeId, VariableId};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    /// A call that gives nothing has the type `Bool`; no front end lets it be used.
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// The bits of an int or a float, 0 or 1, an enum value's number, or 0 for `none`.
    Literal(u64),
    Read(Place),
    /// A value, passed through each step in turn.
    Chain(Box<Expr>, Vec<Step>),
    /// The value of the first arm whose condition holds, or else the last.
    Conditional(Vec<(Expr, Expr)>, Box<Expr>),
    /// Weights and values.
    Choice(Vec<(Expr, Expr)>),
    /// A weighted choice among the indices of a row of floats.
    Categorical(Place),
    Call(FunctionId, Vec<Argument>),
    /// Of the first dimension that the place leaves open.
    Length(Place),
    Id,
    /// The owner's next draw, as a float in [0, 1).
    Draw,
    /// Its draws come from the stream of this index among the program's.
    InStream(usize, Box<Expr>),
    Aggregate(Box<Aggregate>),
    /// Console input or output, or a part of a `print`. Unreadable input is a fault.
    Console(Service, Option<Box<Expr>>),
    /// Runs the statements, which may not jump out, then gives the value.
    After(Vec<Statement>, Box<Expr>),

    /// A reference to the object whose function is running.
    Itself,
    /// One to the object that an aggregate or a search is at, which is sure to be living.
    Subject(VariableId),
    /// One to the living object of this id, or none.
    Numbered(TypeId, Box<Expr>),
    IdOf(Box<Expr>),
    /// Calls an object's function through a reference.
    Message(Box<Expr>, FunctionId, Vec<Argument>),
    Search(Box<Search>),
    Contains(Place, Box<Expr>),
    Birth(Box<Birth>),
    /// Only in the part of the library that the reference engine does without.
    Primitive(Primitive, Vec<Expr>),
}

/// A variable, an element or a row.
#[derive(Clone, Debug)]
pub struct Place {
    /// A reference to the object whose member it is, unless that is the one whose function is running.
    pub owner: Option<Box<Expr>>,
    pub variable: VariableId,
    pub indices: Vec<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Argument {
    Value(Expr),
    /// One of several dimensions is passed as all its elements.
    Array(Place),
}

#[derive(Clone, Debug)]
pub struct Step {
    pub operation: Operation,
    /// The right operand, if the operation has two.
    pub operand: Option<Expr>,
    pub result: Type,
    /// Where a fault is reported.
    pub span: Span,
}

/// Arithmetic faults on ints if it overflows, and is IEEE on floats. The type of the left operand tells which.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Not,
    Negate,
    Abs,
    Floor,
    Ceil,
    Sqrt,
    Intify,
    Floatify,
    Add,
    Subtract,
    Multiply,
    Divide,
    /// On ints only, as are the next three; the library has those on floats.
    Remainder,
    Power,
    Min,
    Max,
    /// One draw between the operands.
    Range,
    /// A reference to a dead object equals `none`.
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// The right operand is evaluated only if it is needed.
    And,
    Or,
    /// On ints or bools.
    BitAnd,
    BitOr,
    BitXor,
    /// Shift counts are taken modulo 64.
    ShiftLeft,
    ShiftRight,
    ShiftRightSigned,
    WrappingAdd,
    WrappingSubtract,
    WrappingMultiply,
    /// The upper half of the unsigned 128-bit product.
    MultiplyHigh,
    /// `Intify` for a value known to fit.
    Truncate,
    /// Between an int and the float with the same bits.
    Reinterpret,
    /// Gives its int unchanged, or faults if it is outside these inclusive bounds.
    Within(i32, i32, Fault),
    /// Calls a function of the library.
    Library(FunctionId),
}

#[derive(Clone, Debug)]
pub struct Aggregate {
    pub reduction: Reduction,
    pub selection: Selection,
    /// Evaluated first, for each object.
    pub filter: Option<Expr>,
    /// Absent for a count.
    pub value: Option<Expr>,
    /// Of a quantile. It is evaluated before all else.
    pub probability: Option<Expr>,
}

impl Expr {
    pub(crate) fn literal(bits: u64, ty: Type, span: Span) -> Self {
        Expr { kind: ExprKind::Literal(bits), ty, span }
    }

    pub(crate) fn int(value: i64, span: Span) -> Self {
        Self::literal(value as u64, Type::Int, span)
    }

    pub(crate) fn float(value: f64, span: Span) -> Self {
        Self::literal(value.to_bits(), Type::Float, span)
    }

    pub(crate) fn bool(value: bool, span: Span) -> Self {
        Self::literal(value.into(), Type::Bool, span)
    }

    pub(crate) fn read(place: Place, ty: Type) -> Self {
        Expr { span: place.span, kind: ExprKind::Read(place), ty }
    }

    pub fn as_literal(&self) -> Option<u64> {
        if let ExprKind::Literal(bits) = self.kind { Some(bits) } else { None }
    }

    /// This value, passed through one more step.
    pub(crate) fn then(self, operation: Operation, operand: Option<Expr>, result: Type, at: Span) -> Self {
        let span = operand.as_ref().map_or(self.span, |operand| self.span.to(operand.span));
        let step = Step { operation, operand, result, span: at };
        let kind = match self.kind {
            ExprKind::Chain(first, mut steps) => {
                steps.push(step);
                ExprKind::Chain(first, steps)
            }
            _ => ExprKind::Chain(Box::new(self), vec![step]),
        };
        Expr { kind, ty: result, span }
    }

    pub(crate) fn after(statements: Vec<Statement>, value: Expr) -> Self {
        let (ty, span) = (value.ty, value.span);
        if statements.is_empty() {
            value
        } else {
            Expr { kind: ExprKind::After(statements, Box::new(value)), ty, span }
        }
    }

    /// Between an enum's value and its position.
    pub(crate) fn retyped(self, ty: Type) -> Self {
        let span = self.span;
        self.then(Operation::WrappingAdd, Some(Expr::int(0, span)), ty, span)
    }

    /// A bool as 1 or 0.
    pub(crate) fn counted(self) -> Self {
        let span = self.span;
        Expr {
            kind: ExprKind::Conditional(vec![(self, Expr::int(1, span))], Box::new(Expr::int(0, span))),
            ty: Type::Int,
            span,
        }
    }

    pub(crate) fn spanning(self, span: Span) -> Self {
        Expr { span, ..self }
    }
}

impl Place {
    pub(crate) fn whole(variable: VariableId, span: Span) -> Self {
        Place { owner: None, variable, indices: Vec::new(), span }
    }

    /// Whether finding its object takes no work, and cannot fail.
    pub fn is_at_hand(&self) -> bool {
        self.owner.as_ref().is_none_or(|owner| matches!(owner.kind, ExprKind::Subject(_)))
    }
}

impl Step {
    pub(super) fn may_fault(&self) -> bool {
        use Operation::*;
        let divisor = self.operand.as_ref().and_then(Expr::as_literal);
        match self.operation {
            Divide | Remainder if divisor.is_some_and(|bits| bits as i64 > 0) => false,
            Negate | Abs | Add | Subtract | Multiply | Divide | Remainder | Power => self.result == Type::Int,
            Intify | Range | Within(..) => true,
            _ => false,
        }
    }
}

impl Operation {
    pub(crate) fn compares(self) -> bool {
        use Operation::*;
        matches!(self, Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual)
    }
}
