//! Siml as it is written. `Broken` stands for a part whose syntax error has been reported.

use crate::source::Span;
use crate::syntax::Name;
use crate::tree::{Operation, Turns};

pub enum Item {
    Import(Name),
    Variables(Variables),
    Function(Function),
    Enum(Enum),
    Type(ObjectType),
    Space(Space),
    Create(Create),
    Setup(Span, Vec<Statement>),
    Broken,
}

pub enum TypeName {
    Int,
    Float,
    Bool,
    /// An enum, or a type of objects.
    Named(Name),
    Set(Name),
    Void(Span),
}

pub struct Variables {
    pub external: bool,
    pub watched: Option<Span>,
    pub constant: bool,
    pub ty: TypeName,
    pub declarators: Vec<Declarator>,
}

pub struct Declarator {
    pub name: Name,
    pub dimensions: Vec<Dimension>,
    pub initialiser: Option<Initialiser>,
}

pub struct Dimension {
    pub length: Option<Expr>,
    pub span: Span,
}

pub enum Initialiser {
    Value(Expr),
    List(Vec<Initialiser>, Span),
    Table(Box<Table>),
}

/// What follows `from`.
pub struct Table {
    pub file: Name,
    /// After `by`.
    pub keys: Vec<Name>,
    /// After `where`.
    pub filters: Vec<(Name, Expr)>,
    /// After `with`.
    pub headers: Vec<(Name, Name)>,
    /// After `else`.
    pub otherwise: Option<Expr>,
}

pub struct Function {
    pub result: TypeName,
    pub name: Name,
    /// Absent if they have a syntax error.
    pub parameters: Option<Vec<Parameter>>,
    /// Absent in an `extern` declaration.
    pub body: Option<Vec<Statement>>,
}

pub struct Parameter {
    pub constant: bool,
    pub ty: TypeName,
    pub declarator: Declarator,
}

pub struct Enum {
    pub name: Name,
    pub values: Vec<Name>,
}

pub struct ObjectType {
    pub name: Name,
    pub turns: Turns,
    pub space: Option<Name>,
    pub items: Vec<Item>,
}

pub struct Space {
    pub name: Name,
    pub is_grid: bool,
    pub wraps: bool,
    pub lengths: [Expr; 2],
}

pub struct Create {
    pub ty: Name,
    pub objects: Objects,
}

pub enum Objects {
    Counted(Expr, Vec<Expr>),
    Table(Box<Table>),
}

pub enum Statement {
    Block(Vec<Statement>),
    Variables(Variables),
    If(Vec<(Expr, Statement)>, Option<Box<Statement>>),
    /// A `while` has neither `start` nor `step`.
    Loop {
        start: Vec<Statement>,
        condition: Expr,
        step: Vec<Statement>,
        body: Box<Statement>,
    },
    /// `for (Person p in friends)`, or `for (State s)`
    Each {
        ty: Name,
        name: Name,
        among: Option<Box<Among>>,
        body: Box<Statement>,
    },
    /// With no count, it makes one object.
    Create(Option<Expr>, Birth),
    Assign(Place, Expr),
    Update(Place, Link),
    Increment(Place, Operation, Span),
    Call(Call),
    Return(Option<Expr>, Span),
    Break(Span),
    Continue(Span),
    Broken(Span),
}

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

pub enum ExprKind {
    Int(i64),
    Float(f64),
    Bool(bool),
    Text(String),
    Place(Place),
    Call(Call),
    Birth(Birth),
    Parenthesised(Box<Expr>),
    Prefix(Operation, Box<Expr>),
    /// Operators of one level, applied from the left.
    Chain(Box<Expr>, Vec<Link>),
    Conditional(Vec<(Expr, Expr)>, Box<Expr>),
    Choice(Vec<(Expr, Expr)>),
    Broken,
}

pub struct Link {
    pub operation: Operation,
    pub span: Span,
    pub operand: Expr,
}

pub struct Place {
    /// The `p` of `p.age`, or the `Person` of `Person.age`.
    pub owner: Option<Box<Expr>>,
    pub name: Name,
    pub indices: Vec<Expr>,
    pub span: Span,
}

pub struct Birth {
    pub ty: Name,
    pub arguments: Vec<Expr>,
    pub span: Span,
}

pub enum Among {
    In(Expr),
    /// With the place after `of`.
    Within(Expr, Option<Box<[Expr; 2]>>),
}

impl Among {
    pub fn span(&self) -> Span {
        let (Among::In(first) | Among::Within(first, _)) = self;
        first.span
    }
}

pub struct Call {
    /// The `p` of `p.greet()`.
    pub receiver: Option<Box<Expr>>,
    pub name: Name,
    pub arguments: Vec<Expr>,
    pub among: Option<Box<Among>>,
    /// What follows `where`.
    pub filter: Option<Box<Expr>>,
    pub span: Span,
}

impl Expr {
    pub fn as_name(&self) -> Option<&Name> {
        match &self.kind {
            ExprKind::Place(Place { owner: None, name, indices, .. }) if indices.is_empty() => Some(name),
            _ => None,
        }
    }
}
