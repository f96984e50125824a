//! The rules for references, births and deaths.

use crate::random::Stream;
use crate::state::{Actor, Location, Object, Outcome, State, Subject, Value, Who};
use simc_front::tree::*;
use simc_runtime::system::memory;

/// Roughly what this engine takes for an object, and for each of its members.
const BOOKKEEPING_BYTES: u128 = 160;

impl<'a> State<'a> {
    pub fn is_living(&mut self, who: Who) -> bool {
        self.object(who).is_some_and(|object| object.is_living)
    }

    /// The living object that a value refers to, if it is such a reference.
    pub fn referent(&mut self, value: Value, ty: Type) -> Option<Who> {
        TypeId::held_by(ty).zip(value.checked_sub(1)).filter(|&who| self.is_living(who))
    }

    pub fn follow(&mut self, reference: &'a Expr) -> Outcome<Who> {
        let value = self.evaluate(reference)?;
        self.referent(value, reference.ty).map_or_else(|| self.fault(Fault::NoObject, &[], reference.span), Ok)
    }

    pub fn living(&mut self, ty: TypeId) -> Vec<u64> {
        self.population(ty).objects.iter().filter(|object| object.is_living).map(|object| object.id).collect()
    }

    pub fn kill(&mut self, who: Who) {
        if let Some(object) = self.object(who) {
            object.is_living = false;
        }
    }

    pub fn forget_the_dead(&mut self) {
        for population in &mut self.populations {
            population.objects.retain(|object| object.is_living);
        }
        let mut sets = std::mem::take(&mut self.sets);
        sets.retain(|&(variable, owner), ids| {
            ids.retain(|&id| self.referent(id + 1, self.program.variables[variable].ty).is_some());
            owner.is_none_or(|owner| self.is_living(owner))
        });
        self.sets = sets;
    }

    pub fn require_room(&mut self, ty: TypeId, count: u64) -> Outcome<()> {
        let (program, total) = (self.program, count + self.population(ty).objects.len() as u64);
        let elements = program.types[ty].variables().map(|id| program.variables[id].element_count().unwrap_or(0));
        let each = elements.fold(BOOKKEEPING_BYTES, |bytes, count| bytes + BOOKKEEPING_BYTES + 8 * u128::from(count));
        if memory::has_room(each.saturating_mul(count.into())) {
            return Ok(());
        }
        let what = format!("a population of {total} of `{}`", program.types[ty].name);
        Err(memory::shortage(&what, each.saturating_mul(total.into())).into())
    }

    /// Runs code with an object as the actor, and as the one whose function is running.
    pub fn as_actor<T>(&mut self, who: Who, stream: Stream, code: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let actor = std::mem::replace(&mut self.actor, Actor { who: Some(who), stream, ..Actor::default() });
        let subject = self.subject.replace(Subject { who, is_through_reference: false });
        let result = code(self)?;
        (self.actor, self.subject) = (actor, subject);
        Ok(result)
    }

    /// Makes the actor a living object, with its members at zero. `maker` is absent for the scenario.
    pub fn admit(&mut self, key: u64, maker: Option<Who>) -> Outcome<()> {
        let (program, (ty, id)) = (self.program, self.itself());
        let population = self.population(ty);
        population.next_id += 1;
        population.objects.push(Object { id, key, is_living: true, members: Default::default() });
        for member in &program.types[ty].members {
            self.allocate(member)?;
        }
        self.place_newborn(maker)
    }

    /// Gives a reference to the new object.
    pub fn give_birth(&mut self, birth: &Birth, arguments: Vec<Location>) -> Outcome<Value> {
        self.require_room(birth.ty, 1)?;
        let earlier = self.actor.births.entry(birth.ty).or_default();
        let number = std::mem::replace(earlier, *earlier + 1);
        let key = self.actor.own_stream().child_key(&self.program.types[birth.ty].name, number);
        let (maker, id) = (self.actor.who, self.population(birth.ty).next_id);
        self.as_actor((birth.ty, id), Stream::new(key, 0), |state| {
            state.admit(key, maker)?;
            state.call(birth.initialise, Vec::new(), birth.span)?;
            birth.constructor.map_or(Ok(0), |constructor| state.call(constructor, arguments, birth.span))
        })?;
        Ok(id + 1)
    }

    pub fn send(
        &mut self,
        receiver: &'a Expr,
        function: FunctionId,
        call: &'a Expr,
        arguments: &'a [Argument],
    ) -> Outcome<Value> {
        let who = self.follow(receiver)?;
        let arguments = self.arguments(arguments)?;
        let caller = self.subject.replace(Subject { who, is_through_reference: true });
        let result = self.call(function, arguments, call.span)?;
        self.subject = caller;
        Ok(result)
    }
}
