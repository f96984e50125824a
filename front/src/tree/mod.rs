//! The checked tree: what every front end makes, and all that the lowering and the reference engine read.
//!
//! Names are resolved, conversions are explicit and no language's syntax is left. Chains are lists, so the depth of
//! the tree is bounded by the nesting limits, whatever the length of the source.

mod build;
mod constant;
mod describe;
pub mod effects;
mod expression;
mod fault;
mod futility;
mod interaction;
mod interface;
pub mod reach;
mod tables;

pub use expression::*;
pub use fault::Fault;
pub use interaction::*;
pub use simc_abi::{Axis as Dimension, Enumeration, Form, Piece, Reduction, Service, ValueType as Type};
pub use tables::*;

use crate::source::Span;
use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use simc_abi::Element;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VariableId(u32);
entity_impl!(VariableId, "variable");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(u32);
entity_impl!(FunctionId, "function");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(u32);
entity_impl!(TypeId, "type");

pub struct Program {
    pub form: Form,
    pub enums: Vec<Enumeration>,
    pub variables: PrimaryMap<VariableId, Variable>,
    pub functions: PrimaryMap<FunctionId, Function>,
    pub types: PrimaryMap<TypeId, ObjectType>,
    /// In the order of their initialisation.
    pub globals: Vec<Definition>,
    pub creates: Vec<Create>,
    pub setups: Vec<Setup>,
    /// Whether it has anything from `interaction.rs`, other than `setup` blocks that run before there are objects.
    pub interacts: bool,
    /// In source order.
    pub watched: Vec<VariableId>,
    pub before_iteration: Option<FunctionId>,
    pub after_iteration: Option<FunctionId>,
    /// The entry of a plain program. Any parameters are passed 0.
    pub main: Option<FunctionId>,
    /// The limit on nested calls. It is higher where one call of the source takes several.
    pub call_depth: u64,
    pub library: Library,
    pub tables: Tables,
    /// The names that `stream` is given.
    pub streams: Vec<String>,
    /// What each `print` writes.
    pub prints: Vec<Vec<Piece>>,
    /// The global that `stop()` sets.
    pub stop: Option<VariableId>,
}

/// What the library defines, by name.
#[derive(Default)]
pub struct Library {
    pub functions: FxHashMap<String, FunctionId>,
    pub constants: FxHashMap<String, u64>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub span: Span,
    /// Of the elements, if it is an array.
    pub ty: Type,
    pub dimensions: Vec<Dimension>,
    pub storage: Storage,
    pub constant: bool,
    /// Whether `--set` may replace the initial value, or an array's elements.
    pub settable: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Global,
    Member(TypeId),
    Local,
    /// An array parameter refers to its argument.
    Parameter,
}

#[derive(Debug)]
pub struct Function {
    pub name: String,
    pub span: Span,
    pub parameters: Vec<VariableId>,
    pub result: Option<Type>,
    pub body: Vec<Statement>,
    pub owner: Option<TypeId>,
    /// A built-in: it adds nothing to the call depth, and its faults are reported at its call.
    pub built_in: bool,
}

#[derive(Debug)]
pub struct ObjectType {
    pub name: String,
    pub span: Span,
    pub members: Vec<Definition>,
    pub constructor: Option<FunctionId>,
    /// Absent only in a program with errors.
    pub iterate: Option<FunctionId>,
    /// Defines the members, for an object that is made in a function.
    pub initialise: FunctionId,
    pub turns: Turns,
    pub site: Option<Site>,
}

impl ObjectType {
    /// Its coordinates, and then its members.
    pub fn variables(&self) -> impl Iterator<Item = VariableId> {
        self.site.iter().flat_map(|site| site.coordinates).chain(self.members.iter().map(|member| member.variable))
    }
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub variable: VariableId,
    /// One for each dimension whose length is not fixed.
    pub lengths: Vec<Expr>,
    pub initialiser: Initialiser,
}

#[derive(Clone, Debug)]
pub enum Initialiser {
    Zero,
    Value(Expr),
    /// Every element of an array of fixed lengths, last index fastest.
    Elements(Vec<Expr>),
    /// The same, when all are known.
    Data(Vec<u64>),
}

#[derive(Debug)]
pub struct Create {
    pub ty: TypeId,
    pub span: Span,
    pub count: Expr,
    pub arguments: CreateArguments,
}

#[derive(Debug)]
pub enum CreateArguments {
    Written(Vec<Argument>),
    /// A column for each parameter, as `simc_table::Values` has them. Unless `ends` is empty, row `r` serves the objects
    /// from `ends[r - 1]` up to `ends[r]`.
    Table {
        columns: Vec<Arc<Vec<u64>>>,
        ends: Arc<Vec<u64>>,
    },
}

#[derive(Clone, Debug)]
pub enum Statement {
    Define(Definition),
    Assign(Place, Expr),
    /// Finds the place once, and passes its value through the steps.
    Update(Place, Vec<Step>),
    Evaluate(Expr),
    /// Runs the first arm whose condition holds, or else the last list.
    If(Vec<(Expr, Vec<Statement>)>, Vec<Statement>),
    /// `Continue` goes on at `step`.
    Loop {
        condition: Expr,
        body: Vec<Statement>,
        step: Vec<Statement>,
    },
    Each(Box<Each>),
    Act(Box<Action>, Span),
    Break(Span),
    Continue(Span),
    Return(Option<Expr>, Span),
    /// Faults unless the condition holds. Up to two details fill the message's gaps.
    Require {
        condition: Expr,
        message: String,
        details: Vec<Expr>,
        span: Span,
    },
}

impl Statement {
    pub fn may_return(&self) -> bool {
        match self {
            Statement::Return(..) => true,
            Statement::If(arms, otherwise) => {
                arms.iter().flat_map(|(_, body)| body).chain(otherwise).any(Self::may_return)
            }
            Statement::Loop { body, .. } => body.iter().any(Self::may_return),
            Statement::Each(each) => each.body.iter().any(Self::may_return),
            _ => false,
        }
    }

    /// Its place and steps, if all it does is add to that place or take from it: `x += a`, `x--` or `x = x + a - b`.
    pub fn as_addition(&self) -> Option<(&Place, &[Step])> {
        let (place, steps) = match self {
            Statement::Update(place, steps) => (place, steps),
            Statement::Assign(place, Expr { kind: ExprKind::Chain(first, steps), .. })
                if matches!(&first.kind, ExprKind::Read(old) if old.variable == place.variable)
                    && place.indices.is_empty()
                    && place.owner.is_none() =>
            {
                (place, steps)
            }
            _ => return None,
        };
        steps
            .iter()
            .all(|step| matches!(step.operation, Operation::Add | Operation::Subtract))
            .then_some((place, steps))
    }
}

impl Program {
    pub(crate) fn new(form: Form) -> Self {
        Program {
            form,
            enums: Vec::new(),
            variables: PrimaryMap::new(),
            functions: PrimaryMap::new(),
            types: PrimaryMap::new(),
            globals: Vec::new(),
            creates: Vec::new(),
            setups: Vec::new(),
            interacts: false,
            watched: Vec::new(),
            before_iteration: None,
            after_iteration: None,
            main: None,
            call_depth: crate::limits::CALL_DEPTH,
            library: Library::default(),
            tables: Tables::default(),
            streams: Vec::new(),
            prints: Vec::new(),
            stop: None,
        }
    }

    /// A nameless local: its definition, and a reading of it.
    pub(crate) fn temporary(&mut self, value: Expr) -> (Statement, Expr) {
        let id = self.variables.push(Variable::scalar("temporary", value.span, value.ty, Storage::Local));
        let read = Expr::read(Place::whole(id, value.span), value.ty);
        (Statement::define(id, value), read)
    }

    pub fn element(&self, ty: Type) -> Element {
        ty.element(&self.enums)
    }
}

impl Variable {
    pub(crate) fn scalar(name: &str, span: Span, ty: Type, storage: Storage) -> Self {
        Variable { name: name.into(), span, ty, dimensions: Vec::new(), storage, constant: false, settable: false }
    }

    pub fn is_array(&self) -> bool {
        !self.dimensions.is_empty()
    }

    /// The number of elements, if it is fixed. A scalar has one.
    pub fn element_count(&self) -> Option<u64> {
        self.dimensions.iter().try_fold(1u64, |count, dimension| Some(count.saturating_mul(dimension.length?)))
    }
}

impl Function {
    pub(crate) fn new(name: &str, span: Span, parameters: Vec<VariableId>, result: Option<Type>) -> Self {
        Function { name: name.into(), span, parameters, result, body: Vec::new(), owner: None, built_in: false }
    }
}

impl Definition {
    pub(crate) fn new(variable: VariableId, initialiser: Initialiser) -> Self {
        Definition { variable, lengths: Vec::new(), initialiser }
    }
}

/// Whether control can run off the end of these statements. Only a literal `true` makes a loop endless.
pub(crate) fn can_finish(statements: &[Statement]) -> bool {
    statements.iter().all(|statement| match statement {
        Statement::Return(..) | Statement::Break(_) | Statement::Continue(_) => false,
        Statement::Act(action, _) => !matches!(**action, Action::Die),
        Statement::If(arms, otherwise) => can_finish(otherwise) || arms.iter().any(|(_, body)| can_finish(body)),
        Statement::Loop { condition, body, .. } => condition.as_literal() != Some(1) || breaks(body),
        _ => true,
    })
}

fn breaks(statements: &[Statement]) -> bool {
    statements.iter().any(|statement| match statement {
        Statement::Break(_) => true,
        Statement::If(arms, otherwise) => breaks(otherwise) || arms.iter().any(|(_, body)| breaks(body)),
        _ => false,
    })
}
