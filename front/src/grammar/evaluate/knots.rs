//! The cells of `fix`.
//!
//! A body must wait for the first call. But nobody can tell if it makes no call of its own, so simplifying tries it at
//! once. If that works, calls of its functions and look-ups in its tables are known while compiling.

use super::values::*;
use super::{Evaluator, Outcome, Stop};
use crate::grammar::notation::TermId;
use crate::grammar::residual::Operation;
use rustc_hash::FxHashSet;

pub struct Knot {
    recipe: ClosureId,
    state: State,
}

#[derive(Clone, Copy)]
enum State {
    Loose,
    Tying,
    Tied(Value),
    /// It is tied at run time.
    Late,
}

impl Evaluator<'_> {
    pub(super) fn knot(&mut self, recipe: TermId, environment: Environment) -> Outcome<Value> {
        let recipe = self.close(recipe, environment);
        let knot = self.knots.push(Knot { recipe, state: State::Loose });
        Ok(if self.is_simplifying && !self.try_tying(knot)? { self.leave_knot(knot) } else { Value::Knot(knot) })
    }

    pub(super) fn force(&mut self, cell: Value) -> Outcome<Value> {
        let Value::Knot(knot) = cell else { return self.leave_work(Operation::Force(cell)) };
        match (self.knots[knot].state, self.is_simplifying) {
            (State::Tied(value), _) => return Ok(value),
            (State::Tying, true) => return Err(Stop::MustWait),
            (State::Tying, false) => {
                let phrase = self.store.closures[self.knots[knot].recipe].environment.phrase;
                return self
                    .limit(phrase, "a `fix` calls itself before it has given its function, past any limit".into());
            }
            (State::Loose, false) => self.tie(knot)?,
            (State::Loose, true) => {
                // An attribute's is seen from everywhere, so its value must rest on nothing that is left here.
                let reliance = self.pass.reliance;
                if self.try_tying(knot)? && self.pass.reliance != reliance {
                    self.knots[knot].state = State::Late;
                }
            }
            (State::Late, _) => {
                let cell = self.leave_knot(knot);
                return self.force(cell);
            }
        }
        self.force(cell)
    }

    fn leave_knot(&mut self, knot: KnotId) -> Value {
        let recipe = self.operand(Value::Closure(self.knots[knot].recipe));
        self.leave(Operation::Knot(recipe))
    }

    fn try_tying(&mut self, knot: KnotId) -> Outcome<bool> {
        self.pass.tries += 1;
        let outcome = self.tie(knot);
        self.pass.tries -= 1;
        if let Err(Stop::MustWait) = outcome {
            self.knots[knot].state = State::Late;
            return Ok(false);
        }
        outcome.map(|()| true)
    }

    fn tie(&mut self, knot: KnotId) -> Outcome<()> {
        let (first_closure, first_table) = (self.store.closures.next_key(), self.store.tables.next_key());
        self.knots[knot].state = State::Tying;
        let (body, environment) = self.enter(self.knots[knot].recipe, Value::Knot(knot));
        let value = self.evaluate(body, environment).inspect_err(|_| self.knots[knot].state = State::Loose)?;
        self.knots[knot].state = State::Tied(value);
        // Every circle of calls passes through a new function of this value. Older ones cannot know of it.
        let (mut waiting, mut seen) = (vec![value], FxHashSet::default());
        while let Some(part) = waiting.pop() {
            match part {
                Value::Closure(closure) if closure >= first_closure => self.store.closures[closure].is_recursive = true,
                Value::Table(table) if table >= first_table && seen.insert(part) => {
                    let Table { base, last_update: [_, entry], earlier, .. } = self.store.tables[table];
                    waiting.extend([entry, earlier.map_or(base, Value::Table)]);
                }
                _ if self.store.is_plain(part) || !seen.insert(part) => {}
                _ => waiting.extend(self.store.parts(part).into_iter().flatten()),
            }
        }
        Ok(())
    }
}
