//! The rules for assignments and the other changes, which a simultaneous turn holds until all have acted.

use crate::state::{Actor, Environment, Location, Outcome, State, Stop, Value, Who};
use rustc_hash::FxHashMap;
use simc_front::source::Span;
use simc_front::tree::*;
use simc_runtime::system::memory;
use std::rc::Rc;

/// The first part of a simultaneous turn.
pub struct Acting<'a> {
    /// The members of the type's objects, as they were when it began. Nothing else can have changed.
    pub as_they_were: FxHashMap<Who, Environment>,
    /// Those of the object that is acting.
    pub held: Vec<Held<'a>>,
}

pub struct Held<'a> {
    change: Change<'a>,
    /// It is dropped if one of these has died.
    parties: Vec<Who>,
    depth: u64,
}

type Set = (VariableId, Option<Who>);

/// With all its operands evaluated and checked.
enum Change<'a> {
    Assign(Location, Value),
    Update(Location, Type, Vec<(&'a Step, Value)>),
    Create(&'a Birth, Vec<Location>),
    Kill(Who),
    Move(Who, [Value; 2]),
    Add(Set, u64),
    Remove(Set, u64),
    Clear(Set),
}

/// A place that has been found.
pub struct Found {
    /// Where its value is read, and where it is changed.
    pub seen: Location,
    real: Location,
    owner: Option<Who>,
    is_held: bool,
}

impl Location {
    /// With cells of its own.
    pub fn copy(&self) -> Location {
        let count: u64 = self.lengths.iter().product();
        let cells = self.cells.iter().skip(self.offset).take(count as usize).cloned().collect();
        Location { cells: Rc::new(cells), offset: 0, lengths: self.lengths.clone() }
    }
}

impl<'a> State<'a> {
    /// The object whose member a place is, and whether it counts as reached through a reference.
    fn owner(&mut self, place: &'a Place) -> Outcome<Option<(Who, bool)>> {
        Ok(match (&place.owner, self.program.variables[place.variable].storage) {
            (Some(reference), _) => Some((self.follow(reference)?, true)),
            (None, Storage::Member(_)) => self.subject.map(|subject| (subject.who, subject.is_through_reference)),
            _ => None,
        })
    }

    pub fn find(&mut self, place: &'a Place) -> Outcome<Found> {
        let (owner, id) = (self.owner(place)?, place.variable);
        let mut real = match owner {
            Some((who, _)) => self.members(who)[&id].clone(),
            None => self.environment(id)[&id].clone(),
        };
        let foreign = owner.filter(|&(_, is_foreign)| is_foreign).map(|(who, _)| who);
        let earlier = self.acting.as_ref().zip(foreign).and_then(|(acting, who)| acting.as_they_were.get(&who));
        let mut seen = earlier.map_or(&real, |members| &members[&id]).clone();
        for written in &place.indices {
            let (index, length) = (self.evaluate(written)?, real.lengths[0]);
            if index >= length {
                return self.fault(Fault::Index, &[index, length], written.span);
            }
            (real, seen) = (real.at(index), seen.at(index));
        }
        let is_shared = foreign.is_some() || self.program.variables[id].storage == Storage::Global;
        Ok(Found { seen, real, owner: foreign, is_held: is_shared && self.acting.is_some() })
    }

    pub fn set(&mut self, place: &'a Place) -> Outcome<Set> {
        Ok((place.variable, self.owner(place)?.map(|(who, _)| who)))
    }

    pub fn assign(&mut self, place: &'a Place, value: &'a Expr) -> Outcome<()> {
        let (found, bits) = (self.find(place)?, self.evaluate(value)?);
        if !found.is_held {
            found.real.set(bits);
            return Ok(());
        }
        let referent = self.referent(bits, value.ty);
        self.ask(Change::Assign(found.real, bits), [found.owner, referent])
    }

    pub fn update(&mut self, place: &'a Place, steps: &'a [Step]) -> Outcome<()> {
        let (found, ty) = (self.find(place)?, self.program.variables[place.variable].ty);
        if !found.is_held {
            found.real.set(self.apply(found.real.get(), ty, steps)?);
            return Ok(());
        }
        let mut evaluated = Vec::new();
        for step in steps {
            evaluated.push((step, step.operand.as_ref().map_or(Ok(0), |operand| self.evaluate(operand))?));
        }
        self.ask(Change::Update(found.real, ty, evaluated), [found.owner, None])
    }

    pub fn act(&mut self, action: &'a Action, span: Span) -> Outcome<()> {
        match action {
            Action::Create(count, birth) => self.create_many(count, birth),
            Action::Kill(object) => self.follow(object).and_then(|who| self.ask(Change::Kill(who), [None; 2])),
            Action::Die => {
                let who = self.actor.who.expect("only `iterate` can reach `die()`");
                self.ask(Change::Kill(who), [None; 2]).and(Err(Stop::Death))
            }
            Action::Move(_, [x, y]) => {
                let wanted = [self.evaluate(x)?, self.evaluate(y)?];
                self.destination(wanted, span).and_then(|place| self.ask_to_move(place))
            }
            Action::RandomWalk(_) => {
                let place = self.random_neighbour();
                self.ask_to_move(place)
            }
            Action::MoveToEmpty(_) => self.empty_cell(span).and_then(|place| self.ask_to_move(place)),
            Action::Add(set, object) => {
                let (set, who) = (self.set(set)?, self.follow(object)?);
                self.ask(Change::Add(set, who.1), [set.1, Some(who)])
            }
            Action::Remove(set, object) => {
                let (set, value) = (self.set(set)?, self.evaluate(object)?);
                let Some(who) = self.referent(value, object.ty) else { return Ok(()) };
                self.ask(Change::Remove(set, who.1), [set.1, Some(who)])
            }
            Action::Clear(set) => self.set(set).and_then(|set| self.ask(Change::Clear(set), [set.1, None])),
        }
    }

    fn ask_to_move(&mut self, place: [Value; 2]) -> Outcome<()> {
        let who = self.itself();
        self.ask(Change::Move(who, place), [Some(who), None])
    }

    fn create_many(&mut self, count: &'a Expr, birth: &'a Birth) -> Outcome<()> {
        let objects = self.count(count)?;
        self.require_room(birth.ty, objects)?;
        for _ in 0..objects {
            let mut arguments = self.arguments(&birth.arguments)?;
            if self.acting.is_some() {
                arguments = arguments.iter().map(Location::copy).collect();
            }
            self.ask(Change::Create(birth, arguments), [None; 2])?;
        }
        Ok(())
    }

    fn ask(&mut self, change: Change<'a>, parties: [Option<Who>; 2]) -> Outcome<()> {
        let held = Held { change, parties: parties.into_iter().flatten().collect(), depth: self.depth };
        let Some(acting) = &mut self.acting else { return self.make(held) };
        memory::require(size_of::<Held>() as u128, "the changes that a simultaneous turn holds")?;
        acting.held.push(held);
        Ok(())
    }

    /// The second part of a simultaneous turn, for one object.
    pub fn make_held(&mut self, asker: Actor, changes: Vec<Held<'a>>) -> Outcome<()> {
        let (scenario, depth) = (std::mem::replace(&mut self.actor, asker), self.depth);
        for held in changes {
            self.depth = held.depth;
            self.make(held)?;
        }
        (self.actor, self.depth) = (scenario, depth);
        Ok(())
    }

    fn make(&mut self, Held { change, parties, .. }: Held<'a>) -> Outcome<()> {
        if !parties.into_iter().all(|who| self.is_living(who)) {
            return Ok(());
        }
        match change {
            Change::Assign(location, value) => location.set(value),
            Change::Update(location, mut ty, steps) => {
                let mut value = location.get();
                for (step, operand) in steps {
                    (value, ty) = (self.operate(step, ty, value, operand)?, step.result);
                }
                location.set(value);
            }
            Change::Create(birth, arguments) => _ = self.give_birth(birth, arguments)?,
            Change::Kill(who) => self.kill(who),
            Change::Move(who, place) => self.put(who, place),
            Change::Add(set, id) => _ = self.sets.entry(set).or_default().insert(id),
            Change::Remove(set, id) => _ = self.sets.entry(set).or_default().remove(&id),
            Change::Clear(set) => _ = self.sets.remove(&set),
        }
        Ok(())
    }
}
