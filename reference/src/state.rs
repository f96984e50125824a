//! The environment and the store.

use crate::random::Stream;
use rustc_hash::FxHashMap;
use simc_abi::SCENARIO;
use simc_front::source::{Sources, Span};
use simc_front::tree::{Fault, Form, Program, Storage, TypeId, VariableId};
use simc_runtime::{self as runtime, Console, Failure};
use std::cell::Cell;
use std::rc::Rc;

/// A bool, an int, a float or an enum value, as its bits.
pub type Value = u64;
pub type Outcome<T> = Result<T, Failure>;
pub type Environment = FxHashMap<VariableId, Location>;

/// Some cells of the store: a scalar if it has no lengths, and otherwise an array or a part of one.
#[derive(Clone)]
pub struct Location {
    pub cells: Rc<Box<[Cell<Value>]>>,
    pub offset: usize,
    pub lengths: Vec<u64>,
}

pub struct Object {
    pub key: u64,
    pub members: Environment,
}

pub struct State<'a> {
    pub program: &'a Program,
    sources: &'a Sources,
    pub console: Option<&'a mut Console>,
    pub globals: Environment,
    pub locals: Environment,
    /// By type, and then by id.
    pub objects: Vec<Vec<Object>>,
    /// Whose code is running, if not the scenario's.
    pub owner: Option<(TypeId, usize)>,
    /// Whose members are in scope: the owner's, or those of the object that an aggregate is at.
    pub subject: Option<(TypeId, usize)>,
    pub stream: Stream,
    pub depth: u64,
    /// While a built-in runs, the place of its call.
    pub built_in_call: Option<Span>,
}

impl Location {
    pub fn scalar(value: Value) -> Self {
        Location { cells: Rc::new([Cell::new(value)].into()), offset: 0, lengths: Vec::new() }
    }

    pub fn get(&self) -> Value {
        self.cells[self.offset].get()
    }

    pub fn set(&self, value: Value) {
        self.cells[self.offset].set(value);
    }

    /// The element or row at an index that is within the first length.
    pub fn at(&self, index: u64) -> Location {
        let lengths = self.lengths[1..].to_vec();
        let stride = lengths.iter().fold(1u64, |stride, &length| stride.wrapping_mul(length));
        Location {
            cells: Rc::clone(&self.cells),
            offset: self.offset.wrapping_add(index.wrapping_mul(stride) as usize),
            lengths,
        }
    }
}

impl<'a> State<'a> {
    pub fn new(program: &'a Program, sources: &'a Sources, console: Option<&'a mut Console>) -> Self {
        State {
            program,
            sources,
            console,
            globals: Environment::default(),
            locals: Environment::default(),
            objects: program.types.keys().map(|_| Vec::new()).collect(),
            owner: None,
            subject: None,
            stream: Stream::default(),
            depth: 0,
            built_in_call: None,
        }
    }

    pub fn population(&mut self, ty: TypeId) -> &mut Vec<Object> {
        &mut self.objects[ty.as_u32() as usize]
    }

    /// The one that holds a variable.
    pub fn environment(&mut self, variable: VariableId) -> &mut Environment {
        match (self.program.variables[variable].storage, self.subject) {
            (Storage::Global, _) => &mut self.globals,
            (Storage::Member(_), Some((ty, id))) => &mut self.population(ty)[id].members,
            _ => &mut self.locals,
        }
    }

    pub fn fault<T>(&self, fault: Fault, details: &[Value], span: Span) -> Outcome<T> {
        self.fail(fault.message(), details, span)
    }

    pub fn fail<T>(&self, message: &str, details: &[Value], span: Span) -> Outcome<T> {
        let fault = runtime::Fault::new(message, details, self.sources.describe(self.built_in_call.unwrap_or(span)));
        let (name, id) = self.owner.map_or((SCENARIO, 0), |(ty, id)| (&self.program.types[ty].name, id));
        Err(if self.program.form == Form::Scenario {
            fault.in_object(name, id as u64, self.stream.iteration)
        } else {
            fault
        }
        .into())
    }
}

/// Runs a rule whose premises may nest as deep as the program's calls and expressions do.
pub fn with_stack<T>(rule: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, rule)
}
