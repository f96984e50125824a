//! Parameters whose value cannot matter, because nothing reads it before it is replaced.

use super::effects::{Analysis, Effects};
use super::{ExprKind, FunctionId, Program, Statement, VariableId};
use crate::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

/// So many calls are followed statement by statement. Beyond that, a call reads all that it names.
const MOST_CALLS: u32 = 1_000;

/// The scalars that are sure to have been assigned, each with one place where.
type Replaced = FxHashMap<VariableId, Span>;

pub(super) struct FirstValues {
    read: FxHashSet<VariableId>,
    replaced: Replaced,
}

pub(super) enum Futility {
    ReplacedAt(Span),
    Unread,
}

impl FirstValues {
    /// Follows the start of a run, up to the end of the first iteration.
    pub fn of(program: &Program) -> Self {
        let mut walk = Walk { program, analysis: &Analysis::new(program), read: FxHashSet::default(), calls: 0 };
        let mut replaced = Replaced::default();
        walk.read_all(&Effects::outside_functions(program), &replaced);
        let setups = program.setups.iter().map(|setup| setup.function);
        for function in setups.chain(program.main).chain(program.before_iteration) {
            walk.call(function, &mut replaced);
        }
        let steps = program.types.values().filter_map(|ty| ty.iterate);
        walk.read_all(&Effects::of(|effects| steps.for_each(|id| effects.call(id, &[], Span::default()))), &replaced);
        if let Some(hook) = program.after_iteration {
            walk.call(hook, &mut replaced);
        }
        walk.read.extend(program.watched.iter().filter(|id| !replaced.contains_key(id)));
        FirstValues { read: walk.read, replaced }
    }

    pub fn futility(&self, id: VariableId) -> Option<Futility> {
        (!self.read.contains(&id))
            .then(|| self.replaced.get(&id).map_or(Futility::Unread, |&at| Futility::ReplacedAt(at)))
    }
}

struct Walk<'a> {
    program: &'a Program,
    analysis: &'a Analysis<'a>,
    /// The variables whose first value may be read.
    read: FxHashSet<VariableId>,
    calls: u32,
}

impl<'a> Walk<'a> {
    fn read_all(&mut self, effects: &Effects<'a>, replaced: &Replaced) {
        let named = self.analysis.reach(effects).into_iter().flat_map(|effects| &effects.uses).map(|(id, _)| *id);
        self.read.extend(named.filter(|id| !replaced.contains_key(id)));
    }

    fn call(&mut self, function: FunctionId, replaced: &mut Replaced) {
        self.calls += 1;
        self.statements(&self.program.functions[function].body, replaced);
    }

    fn statements(&mut self, statements: &'a [Statement], replaced: &mut Replaced) {
        for (position, statement) in statements.iter().enumerate() {
            self.statement(statement, replaced);
            if statement.may_return() {
                // What the rest assigns holds for the rest alone.
                let mut within = replaced.clone();
                return statements[position + 1..].iter().for_each(|statement| self.statement(statement, &mut within));
            }
        }
    }

    fn statement(&mut self, statement: &'a Statement, replaced: &mut Replaced) {
        match statement {
            Statement::Assign(place, value) if place.indices.is_empty() && place.owner.is_none() => {
                self.read_all(&Effects::of(|effects| effects.expression(value)), replaced);
                replaced.entry(place.variable).or_insert(place.span);
            }
            Statement::If(arms, otherwise) => {
                let before = replaced.clone();
                self.statements(otherwise, replaced);
                for (condition, body) in arms {
                    self.read_all(&Effects::of(|effects| effects.expression(condition)), &before);
                    let mut in_arm = before.clone();
                    self.statements(body, &mut in_arm);
                    replaced.retain(|id, _| in_arm.contains_key(id));
                }
            }
            Statement::Evaluate(call)
                if let ExprKind::Call(function, _) = call.kind
                    && self.calls < MOST_CALLS =>
            {
                let mut arguments = Effects::of(|effects| effects.expression(call));
                arguments.calls.remove(0);
                self.read_all(&arguments, replaced);
                self.call(function, replaced);
            }
            _ => self.read_all(&Effects::of(|effects| effects.statements(std::slice::from_ref(statement))), replaced),
        }
    }
}
