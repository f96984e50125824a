//! The rules for the turns of one iteration.

use crate::changes::Acting;
use crate::random::{self, Stream};
use crate::state::{Actor, Outcome, State, Stop, Who};
use simc_front::tree::effects::Analysis;
use simc_front::tree::*;
use simc_runtime::Run;
use std::ops::Range;

/// The objects of a type that have these ids.
pub struct Turn {
    pub ty: TypeId,
    pub ids: Range<u64>,
}

/// `made` has the objects of each top-level `create`.
pub fn all_turns(program: &Program, made: Vec<Turn>) -> Vec<Turn> {
    let analysis = Analysis::new(program);
    let is_born = |ty| analysis.functions.values().any(|effects| effects.births.iter().any(|birth| birth.ty == ty));
    let single: Vec<_> =
        program.types.keys().filter(|&ty| program.types[ty].turns != Turns::ById || is_born(ty)).collect();
    let (whole, mut turns) = (|ty| Turn { ty, ids: 0..u64::MAX }, Vec::<Turn>::new());
    for turn in made.into_iter().chain(single.iter().copied().map(whole)) {
        if !single.contains(&turn.ty) {
            turns.push(turn);
        } else if turns.iter().all(|earlier| earlier.ty != turn.ty) {
            turns.push(whole(turn.ty));
        }
    }
    turns
}

impl State<'_> {
    /// The living among a turn's objects.
    pub fn takers(&mut self, turn: &Turn) -> Vec<u64> {
        let objects = &self.population(turn.ty).objects;
        let from_first = objects[objects.partition_point(|object| object.id < turn.ids.start)..].iter();
        from_first.take_while(|it| it.id < turn.ids.end).filter(|it| it.is_living).map(|it| it.id).collect()
    }

    pub fn take_turn(&mut self, turn: &Turn, run: &Run) -> Outcome<()> {
        let (definition, mut ids) = (&self.program.types[turn.ty], self.takers(turn));
        if definition.turns == Turns::Simultaneous {
            return self.act_at_once(turn.ty, &ids);
        } else if definition.turns == Turns::Shuffled {
            let key = random::key(run.seed, run.replicate, &definition.name, u64::MAX, 0);
            let mut stream = Stream::new(key, self.iteration);
            for position in (1..ids.len()).rev() {
                ids.swap(position, stream.below(position + 1));
            }
        }
        ids.into_iter().try_for_each(|id| self.step_of((turn.ty, id)))
    }

    fn stream_of(&mut self, who: Who) -> Option<Stream> {
        let key = self.object(who).filter(|object| object.is_living)?.key;
        Some(Stream::new(key, self.iteration))
    }

    fn step_of(&mut self, who: Who) -> Outcome<()> {
        let Some(stream) = self.stream_of(who) else { return Ok(()) };
        self.as_actor(who, stream, |state| match state.step(state.program.types[who.0].iterate) {
            Err(Stop::Death) => {
                (state.locals, state.depth) = Default::default();
                Ok(())
            }
            outcome => outcome,
        })
    }

    fn act_at_once(&mut self, ty: TypeId, ids: &[u64]) -> Outcome<()> {
        let copy =
            |&id: &u64| ((ty, id), self.members((ty, id)).iter().map(|(&member, it)| (member, it.copy())).collect());
        self.acting = Some(Acting { as_they_were: ids.iter().map(copy).collect(), held: Vec::new() });
        let mut asked = Vec::new();
        for &id in ids {
            self.step_of((ty, id))?;
            let held = self.acting.as_mut().map(|acting| std::mem::take(&mut acting.held));
            let asker =
                Actor { who: Some((ty, id)), stream: self.stream_of((ty, id)).unwrap_or_default(), ..Actor::default() };
            asked.push((asker, held.unwrap_or_default()));
        }
        self.acting = None;
        asked.into_iter().try_for_each(|(asker, held)| self.make_held(asker, held))
    }
}
