//! What an object's step can reach, and whose members each part of that names.

use super::effects::{Analysis, Effects};
use super::{Action, FunctionId, Place, Storage};
use crate::source::Span;
use rustc_hash::FxHashSet;

/// Whose function is running, as the object that takes the step sees it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Receiver {
    Actor,
    /// One that is reached through a reference, even if it is the actor.
    Other,
    /// One that is being made.
    Newborn,
    /// One that a newborn reaches through a reference.
    OtherOfNewborn,
}

impl Receiver {
    pub fn is_in_construction(self) -> bool {
        matches!(self, Receiver::Newborn | Receiver::OtherOfNewborn)
    }

    pub fn is_foreign(self) -> bool {
        matches!(self, Receiver::Other | Receiver::OtherOfNewborn)
    }
}

pub enum Unholdable {
    AwaitedBirth,
    MoveToEmpty,
    LentArray,
}

impl Effects<'_> {
    /// The calls that go through a reference.
    pub fn messages(&self) -> impl Iterator<Item = (FunctionId, Span)> {
        let is_message = |(position, _): &(usize, _)| self.receivers.get(position) == Some(&Receiver::Other);
        self.calls.iter().copied().enumerate().filter(is_message).map(|(_, call)| call)
    }
}

impl<'a> Analysis<'a> {
    /// What this code does that a simultaneous turn could not hold.
    pub fn unholdable(&self, receiver: Receiver, effects: &Effects<'a>) -> Vec<(Unholdable, Span)> {
        let is_shared = |place: &&Place| match self.program.variables[place.variable].storage {
            Storage::Global => true,
            Storage::Member(_) => place.owner.is_some() || receiver == Receiver::Other,
            Storage::Local | Storage::Parameter => false,
        };
        let births = effects.awaited_births.iter().map(|birth| (Unholdable::AwaitedBirth, birth.span));
        let moves = effects.actions.iter().filter(|(action, _)| matches!(action, Action::MoveToEmpty(_)));
        let arrays = self.lent_for_writing(effects).filter(is_shared).map(|place| (Unholdable::LentArray, place.span));
        let all = births.chain(moves.map(|&(_, span)| (Unholdable::MoveToEmpty, span))).chain(arrays);
        all.filter(|_| !receiver.is_in_construction()).collect()
    }

    /// A function comes once for each receiver that it may have.
    pub fn reach_from_step(&self, iterate: FunctionId) -> Vec<(Receiver, &Effects<'a>)> {
        let mut reached = vec![(Receiver::Actor, &self.functions[iterate])];
        let (mut seen, mut next) = (FxHashSet::from_iter([(Receiver::Actor, iterate)]), 0);
        while let Some(&(caller, effects)) = reached.get(next) {
            for (position, &(callee, _)) in effects.calls.iter().enumerate() {
                let receiver = match effects.receivers.get(&position) {
                    Some(Receiver::Other) if caller.is_in_construction() => Receiver::OtherOfNewborn,
                    Some(&receiver) => receiver,
                    None => caller,
                };
                if seen.insert((receiver, callee)) {
                    reached.push((receiver, &self.functions[callee]));
                }
            }
            next += 1;
        }
        reached
    }
}
