//! The environment and the store.

use crate::changes::Acting;
use crate::random::Stream;
use rustc_hash::FxHashMap;
use simc_abi::{Interface, SCENARIO};
use simc_front::source::{Sources, Span};
use simc_front::tree::{Fault, Form, Program, Storage, TypeId, VariableId};
use simc_runtime::{self as runtime, Console, Failure, Printer};
use std::cell::Cell;
use std::collections::BTreeSet;
use std::rc::Rc;

/// A bool, an int, a float or an enum value, as its bits. A reference is its object's id plus one, or 0.
pub type Value = u64;
pub type Outcome<T> = Result<T, Stop>;
/// An object's type and id.
pub type Who = (TypeId, u64);

/// Why code does not run to its end.
pub enum Stop {
    Failure(Failure),
    /// The actor has called `die()`.
    Death,
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        Stop::Failure(failure)
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        let Stop::Failure(failure) = stop else { unreachable!("only `iterate` can reach `die()`") };
        failure
    }
}

pub type Environment = FxHashMap<VariableId, Location>;

/// Some cells of the store: a scalar if it has no lengths, and otherwise an array or a part of one.
#[derive(Clone)]
pub struct Location {
    pub cells: Rc<Box<[Cell<Value>]>>,
    pub offset: usize,
    pub lengths: Vec<u64>,
}

pub struct Object {
    pub id: u64,
    pub key: u64,
    pub is_living: bool,
    pub members: Environment,
}

#[derive(Default)]
pub struct Population {
    /// By id: those that were living when the iteration began, or have been made since.
    pub objects: Vec<Object>,
    pub next_id: u64,
}

/// Whose draws are being taken, and whom a fault names.
#[derive(Clone, Default)]
pub struct Actor {
    /// Absent for the scenario.
    pub who: Option<Who>,
    /// The one that it draws from now.
    pub stream: Stream,
    /// The name of that one, by its index, and the others that it has drawn from.
    pub stream_name: Option<usize>,
    pub other_streams: FxHashMap<Option<usize>, Stream>,
    /// How many of each type it has made with this stream.
    pub births: FxHashMap<TypeId, u64>,
}

/// The object whose function is running.
#[derive(Clone, Copy)]
pub struct Subject {
    pub who: Who,
    pub is_through_reference: bool,
}

pub struct State<'a> {
    pub program: &'a Program,
    sources: &'a Sources,
    pub console: Option<&'a mut Console>,
    pub printer: Option<(&'a Printer, &'a Interface)>,
    pub globals: Environment,
    pub locals: Environment,
    pub populations: Vec<Population>,
    /// The ids in each set that has had any, by its variable and its owner.
    pub sets: FxHashMap<(VariableId, Option<Who>), BTreeSet<u64>>,
    pub actor: Actor,
    pub subject: Option<Subject>,
    /// While the objects of a simultaneous type act.
    pub acting: Option<Acting<'a>>,
    pub iteration: u64,
    pub depth: u64,
    /// While a built-in runs, the place of its call.
    pub built_in_call: Option<Span>,
}

impl Actor {
    pub fn own_stream(&self) -> Stream {
        if self.stream_name.is_none() { self.stream } else { self.other_streams[&None] }
    }

    /// Gives the name that it had.
    pub fn turn_to_stream(&mut self, name: Option<usize>, names: &[String]) -> Option<usize> {
        let own = self.own_stream();
        self.other_streams.insert(self.stream_name, self.stream);
        self.stream =
            self.other_streams.get(&name).copied().unwrap_or_else(|| name.map_or(own, |name| own.named(&names[name])));
        std::mem::replace(&mut self.stream_name, name)
    }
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
            printer: None,
            globals: Environment::default(),
            locals: Environment::default(),
            populations: program.types.keys().map(|_| Population::default()).collect(),
            sets: FxHashMap::default(),
            actor: Actor::default(),
            subject: None,
            acting: None,
            iteration: 0,
            depth: 0,
            built_in_call: None,
        }
    }

    pub fn population(&mut self, ty: TypeId) -> &mut Population {
        &mut self.populations[ty.as_u32() as usize]
    }

    /// Absent if it died before this iteration, or was never made.
    pub fn object(&mut self, (ty, id): Who) -> Option<&mut Object> {
        let objects = &mut self.population(ty).objects;
        let position = objects.binary_search_by_key(&id, |object| object.id).ok()?;
        Some(&mut objects[position])
    }

    pub fn itself(&self) -> Who {
        self.subject.expect("only an object's code names it").who
    }

    /// The one that holds a variable, if it is named plainly.
    pub fn environment(&mut self, variable: VariableId) -> &mut Environment {
        match self.program.variables[variable].storage {
            Storage::Global => &mut self.globals,
            Storage::Member(_) => self.members(self.itself()),
            Storage::Local | Storage::Parameter => &mut self.locals,
        }
    }

    pub fn members(&mut self, who: Who) -> &mut Environment {
        &mut self.object(who).expect("the dead stay until their iteration ends").members
    }

    pub fn fault<T>(&self, fault: Fault, details: &[Value], span: Span) -> Outcome<T> {
        self.fail(fault.message(), details, span)
    }

    pub fn fail<T>(&self, message: &str, details: &[Value], span: Span) -> Outcome<T> {
        let fault = runtime::Fault::new(message, details, self.sources.describe(self.built_in_call.unwrap_or(span)));
        let (name, id) = self.actor.who.map_or((SCENARIO, 0), |(ty, id)| (&self.program.types[ty].name, id));
        let is_scenario = self.program.form == Form::Scenario;
        Err(Failure::from(if is_scenario { fault.in_object(name, id, self.iteration) } else { fault }).into())
    }
}

/// Runs a rule whose premises may nest as deep as the program's calls and expressions do.
pub fn with_stack<T>(rule: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, rule)
}
