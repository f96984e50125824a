//! The def language as it is written.

use crate::source::Span;
use crate::syntax::Name;
use crate::tree::{Operation, Type};

#[derive(Clone, Copy, PartialEq)]
pub struct Declared {
    pub ty: Type,
    pub is_reference: bool,
}

pub struct Function {
    pub name: Name,
    pub parameters: Vec<(Declared, Name)>,
    pub result: Declared,
    pub body: Vec<Statement>,
    /// The closing brace.
    pub end: Span,
}

pub enum Statement {
    Block(Vec<Statement>),
    If(Vec<(Expr, Statement)>, Option<Box<Statement>>),
    While(Expr, Box<Statement>),
    Break(Span),
    Continue(Span),
    Return(Expr),
    Assert(Expr, Span),
    Evaluate(Expr),
    Variable(Declared, Name, Expr),
    /// Its syntax error has been reported.
    Broken(Span),
}

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

pub enum ExprKind {
    Literal(u64, Type),
    Name(Name),
    Call(Name, Vec<Expr>),
    /// `~` is `BitXor`.
    Prefix(Operation, Box<Expr>),
    /// Operators of one level, applied from the left.
    Chain(Box<Expr>, Vec<(Operation, Span, Expr)>),
    Conditional(Vec<(Expr, Expr)>, Box<Expr>),
    Assign(Box<Expr>, Box<Expr>),
}
