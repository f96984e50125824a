//! Which calls are expanded, and which functions are compiled once.
//!
//! A closure is expanded where it is called, unless it would be a second time and leaves much code. That shows only
//! after the first, so its lambda is marked as shared in that phrase, and the simplification starts again.

use super::leaving::{Pass, Work};
use super::values::*;
use super::{Evaluator, Next, Outcome};
use crate::diagnostic::Diagnostic;
use crate::grammar::notation::TermId;
use crate::grammar::phrases::PhraseId;
use crate::grammar::residual::{Operation, Residual, RoutineId};
use cranelift_entity::EntitySet;
use rustc_hash::FxHashSet;

/// An expansion that leaves more operations than this is not repeated.
const SMALL_EXPANSION: usize = 24;
/// The last pass goes on whatever it finds, so a function may then be both expanded and compiled.
const MOST_PASSES: usize = 5;

/// What a closure is known by from one pass to the next.
type Origin = (TermId, PhraseId);

#[derive(Default)]
pub struct Sharing {
    shared: FxHashSet<Origin>,
    /// Those that this pass has added.
    fresh: FxHashSet<Origin>,
    /// A recursion in these ends only if their argument is known.
    unshareable: FxHashSet<Origin>,
    /// The closures that this pass has expanded at length.
    large: FxHashSet<ClosureId>,
    /// That of the routine under way.
    current: Option<Origin>,
}

impl Evaluator<'_> {
    /// If the meaning is a function of the input, the first routine is that. If not, it gives the meaning.
    pub fn simplify(&mut self, meaning: Value, whole: PhraseId, takes_input: bool) -> Result<Residual, Diagnostic> {
        self.is_simplifying = true;
        let mut passes = 0;
        loop {
            (self.pass, passes) = (Pass::default(), passes + 1);
            self.sharing.large.clear();
            self.sharing.fresh.clear();
            let is_last = passes >= MOST_PASSES;
            match self.simplify_once(meaning, whole, takes_input, is_last) {
                Ok(()) if is_last || self.sharing.fresh.is_empty() => {
                    return Ok(std::mem::take(&mut self.pass.residual));
                }
                Ok(()) => {}
                Err(stop) => match self.sharing.current.take().filter(|origin| self.sharing.shared.remove(origin)) {
                    Some(origin) => _ = self.sharing.unshareable.insert(origin),
                    None => return Err(stop.into_error()),
                },
            }
        }
    }

    /// Starts from the result, so that only what is used is kept, and only the routines that are used are simplified.
    fn simplify_once(&mut self, meaning: Value, whole: PhraseId, takes_input: bool, is_last: bool) -> Outcome<()> {
        let first = self.pass.residual.new_routine(self.phrases[whole].0);
        let input = Value::Unknown(self.pass.residual.routines[first].parameter);
        (self.depth, self.sharing.current) = (0, None);
        let body =
            self.block(|it| match if takes_input { it.apply(meaning, input)? } else { Next::Value(meaning) } {
                Next::Value(value) => Ok(value),
                Next::Term(term, environment) => it.evaluate(term, environment),
            })?;
        self.pass.residual.routines[first].body = Some(body);
        let (mut needed, mut used) = (vec![self.pass.residual.blocks[body].result], EntitySet::new());
        while let Some(value) = needed.pop() {
            let Some(name) = value.name().filter(|&name| used.insert(name)) else { continue };
            let operation = self.pass.residual.operations[name];
            needed.extend(operation.operands());
            match operation {
                Operation::If(_, arms) => needed.extend(arms.map(|arm| self.pass.residual.blocks[arm].result)),
                Operation::Closure(routine) => needed.extend(self.fill_routine(routine, is_last)?),
                _ => {}
            }
        }
        self.pass.residual.blocks.values_mut().for_each(|block| block.names.retain(|&name| used.contains(name)));
        Ok(())
    }

    /// Gives its result, unless it has been filled, or need not be since this pass is in vain.
    fn fill_routine(&mut self, routine: RoutineId, is_last: bool) -> Outcome<Option<Value>> {
        let ((closure, depth), own) = (self.pass.origins[&routine], &self.pass.residual.routines[routine]);
        let (origin, argument) = (self.origin(closure), Value::Unknown(own.parameter));
        if own.body.is_some() || !is_last && self.sharing.fresh.contains(&origin) {
            return Ok(None);
        }
        (self.depth, self.pass.first_depth, self.sharing.current) = (depth, depth, Some(origin));
        let body = self.block(|it| {
            let (body, environment) = it.enter(closure, argument);
            it.evaluate(body, environment)
        })?;
        self.pass.residual.routines[routine].body = Some(body);
        Ok(Some(self.pass.residual.blocks[body].result))
    }

    fn origin(&self, closure: ClosureId) -> Origin {
        let Closure { lambda, environment, .. } = self.store.closures[closure];
        (lambda, environment.phrase)
    }

    fn share_if_large(&mut self, closure: ClosureId) {
        let origin = self.origin(closure);
        let is_definition = || self.grammar.definitions.iter().any(|definition| definition.body == Some(origin.0));
        let may_share =
            self.sharing.large.contains(&closure) && !self.sharing.unshareable.contains(&origin) && !is_definition();
        if may_share && self.sharing.shared.insert(origin) {
            self.sharing.fresh.insert(origin);
        }
    }

    pub(super) fn routine_for(&mut self, closure: ClosureId) -> RoutineId {
        self.share_if_large(closure);
        let (pass, phrase) = (&mut self.pass, self.store.closures[closure].environment.phrase);
        *pass.routines.entry(closure).or_insert_with(|| {
            let routine = pass.residual.new_routine(self.phrases[phrase].0);
            pass.origins.insert(routine, (closure, self.depth));
            routine
        })
    }

    /// A new routine counts as large, since its size is not yet known.
    fn size_so_far(&self) -> usize {
        self.pass.residual.operations.len() + SMALL_EXPANSION * self.pass.residual.routines.len()
    }

    pub(super) fn call(&mut self, closure: ClosureId, argument: Value) -> Outcome<Value> {
        let work = Work::Call(closure, argument);
        if let Some(value) = self.recall(work) {
            return Ok(value);
        }
        self.share_if_large(closure);
        if self.store.closures[closure].is_recursive || self.sharing.shared.contains(&self.origin(closure)) {
            return self.leave_call(Value::Closure(closure), argument);
        }
        let (size, reliance) = (self.size_so_far(), self.pass.reliance);
        let (body, environment) = self.enter(closure, argument);
        let value = self.evaluate(body, environment)?;
        if self.size_so_far() - size > SMALL_EXPANSION {
            self.sharing.large.insert(closure);
            if self.pass.routines.contains_key(&closure) {
                self.share_if_large(closure);
            }
        }
        Ok(self.remember(work, value, reliance))
    }
}
