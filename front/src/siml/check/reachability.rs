//! Code that may stand only where it is not reached from certain places.

use super::Checker;
use super::aggregates::outside_the_hooks;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::tree::effects::{Analysis, Effects};
use crate::tree::reach::Unholdable;
use crate::tree::*;
use rustc_hash::FxHashSet;

impl Checker<'_> {
    pub(super) fn misplaced_code(&self, analysis: &Analysis) -> Vec<Diagnostic> {
        let (program, outside) = (&self.program, Effects::outside_functions(&self.program));
        let mut errors = impure_queries(program, analysis, &outside);
        errors.extend(self.misplaced_censuses(analysis, &outside));
        errors.extend(program.stop.into_iter().flat_map(|flag| early_stops(flag, program, analysis, &outside)));
        if program.interacts {
            errors.extend(early_births(program, analysis));
            errors.extend(deaths_outside_steps(program, analysis, &outside));
            errors.extend(changes_that_cannot_be_held(program, analysis));
        }
        // The members' initialisers are both outside any function and in one.
        let mut seen = FxHashSet::default();
        errors.retain(|error| seen.insert((error.span, error.message.clone())) || !program.interacts);
        errors
    }

    fn misplaced_censuses(&self, analysis: &Analysis, outside: &Effects) -> Vec<Diagnostic> {
        let program = &self.program;
        let methods = program.functions.iter().filter(|(_, function)| function.owner.is_some());
        let method_calls = methods.flat_map(|(id, _)| &analysis.functions[id].calls);
        let reached = analysis.greatest(|effects| effects.censuses().next().map(|query| ((), query.selection.span)));
        let calls =
            outside.calls.iter().chain(method_calls).filter(|(callee, _)| program.functions[*callee].owner.is_none());
        let errors = calls.filter_map(|&(callee, call)| {
            let ((), span) = reached[callee]?;
            Some(outside_the_hooks(span, &self.quote(span)).related(call, "it is reached from here"))
        });
        errors.collect()
    }
}

/// Aggregates and searches whose expression draws or changes something.
fn impure_queries(program: &Program, analysis: &Analysis, outside: &Effects) -> Vec<Diagnostic> {
    let outlasts_call = |id: VariableId| matches!(program.variables[id].storage, Storage::Global | Storage::Member(_));
    let in_functions = analysis.greatest(|effects| {
        let assignment = || analysis.writes(effects).find(|&(id, _)| outlasts_call(id)).map(|(_, at)| ("assign", at));
        deed(effects).or_else(assignment)
    });
    let queries = analysis.functions.values().chain([outside]).flat_map(|effects| &effects.queries);
    let errors = queries.filter_map(|query| {
        let effects = query.effects();
        let lent = analysis.writes(&effects).next().map(|(_, span)| ("assign", span));
        let called = || effects.calls.iter().find_map(|&(id, call)| in_functions[id].map(|(deed, _)| (deed, call)));
        let (deed, span) = deed(&effects).or(lent).or_else(called)?;
        let what = if query.is_pick { "the condition of a `pick`" } else { "an aggregate's expression" };
        let help = match query.is_census() {
            true => "do that before the aggregate, or in the objects' own code",
            false => "do that beforehand, or go through the objects with a `for` loop",
        };
        Some(Diagnostic::error(span, format!("{what} may not {deed}")).help(help))
    });
    errors.collect()
}

fn deed(effects: &Effects) -> Option<(&'static str, Span)> {
    let change = effects.actions.first().map(|&(_, span)| span).or(effects.births.first().map(|birth| birth.span));
    change
        .map(|span| ("change an object or a set", span))
        .or(effects.draw.map(|span| ("draw", span)))
        .or(effects.print.map(|span| ("print", span)))
}

fn early_stops(flag: VariableId, program: &Program, analysis: &Analysis, outside: &Effects) -> Vec<Diagnostic> {
    let reached =
        analysis.greatest(|effects| effects.writes.iter().find(|&&(id, _)| id == flag).map(|&(_, span)| ((), span)));
    let methods = program.functions.iter().filter(|(_, function)| function.owner.is_some()).map(|(id, _)| id);
    let roots = methods.chain(program.before_iteration).chain(program.setups.iter().map(|setup| setup.function));
    let roots = roots.map(|id| (id, program.functions[id].span)).chain(outside.calls.iter().copied());
    let mut seen = FxHashSet::default();
    let errors = roots.filter_map(|(id, from)| {
        let ((), span) = reached[id].filter(|&(_, span)| seen.insert(span))?;
        let error =
            Diagnostic::error(span, "`stop()` belongs in `after_iteration`, or in a function that only it reaches");
        Some(
            error
                .related(from, "it is reached from here")
                .help("set a global here, and in `after_iteration` write `if (is_over) stop();`"),
        )
    });
    errors.collect()
}

fn early_births(program: &Program, analysis: &Analysis) -> Vec<Diagnostic> {
    let early = Effects::of(|effects| {
        program.globals.iter().for_each(|global| effects.definition(global));
        for create in &program.creates {
            effects.expression(&create.count);
            if let CreateArguments::Written(arguments) = &create.arguments {
                effects.arguments(arguments);
            }
        }
    });
    let error = |span| {
        let message = "no object can be made from a global's initialiser, or a top-level `create`'s count or arguments";
        Diagnostic::error(span, message).help("make it in a `setup { ... }` block, or in a constructor")
    };
    let reached = analysis.greatest(|effects| effects.births.first().map(|birth| ((), birth.span)));
    let is_birth = |call: Span| early.births.iter().any(|birth| birth.span == call);
    let calls = early.calls.iter().filter(|&&(_, call)| !is_birth(call));
    let called = calls.filter_map(|&(id, call)| Some(error(reached[id]?.1).related(call, "it is reached from here")));
    early.births.iter().map(|birth| error(birth.span)).chain(called).collect()
}

fn deaths_outside_steps(program: &Program, analysis: &Analysis, outside: &Effects) -> Vec<Diagnostic> {
    let reached = analysis.greatest(|effects| effects.death().map(|span| ((), span)));
    let constructors = program.types.values().filter_map(|ty| ty.constructor);
    let hooks = [program.before_iteration, program.after_iteration].into_iter().flatten();
    let roots = constructors.chain(hooks).chain(program.setups.iter().map(|setup| setup.function));
    let roots = roots.map(|id| (id, program.functions[id].span));
    let messages = analysis.functions.values().flat_map(Effects::messages);
    let errors = roots.chain(outside.calls.iter().copied()).chain(messages).filter_map(|(id, from)| {
        let error = Diagnostic::error(reached[id]?.1, "`die()` ends the actor's `iterate`, so only that may reach it");
        Some(error.related(from, "it is reached from here").help("write `kill(self)` or `kill(object)`"))
    });
    errors.collect()
}

fn changes_that_cannot_be_held(program: &Program, analysis: &Analysis) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for ty in program.types.values().filter(|ty| ty.turns == Turns::Simultaneous) {
        let reached = ty.iterate.map(|iterate| analysis.reach_from_step(iterate)).unwrap_or_default();
        for (kind, span) in reached.into_iter().flat_map(|(receiver, effects)| analysis.unholdable(receiver, effects)) {
            let (what, help) = match kind {
                Unholdable::AwaitedBirth => (
                    "`create` gives no value",
                    "the object is made when all have acted: pass it what it needs, such as `self`, as arguments",
                ),
                Unholdable::MoveToEmpty => (
                    "`move_to_empty()` cannot be used",
                    "two objects could choose one cell: make the type `shuffled`, or choose a place and `move`",
                ),
                Unholdable::LentArray => (
                    "only the object's own array can be passed to a parameter that is assigned",
                    "assign its elements here, where the changes can be held, or pass a local copy",
                ),
            };
            let error = Diagnostic::error(span, format!("{what} in a simultaneous turn"));
            errors.push(error.related(ty.span, format!("the step of `{}` reaches it", ty.name)).help(help));
        }
    }
    errors
}
