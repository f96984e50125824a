//! One evaluator works out attributes and simplifies the meaning. For the second, a value may be unknown: an operation
//! on one is left for run time, as part of a residual program.
//!
//! No operation has an effect, so each is done or left where it is met, and those that nothing uses are dropped.

mod knots;
mod leaving;
mod operations;
mod sharing;
mod values;

pub use values::{Cause, REPORTED, Site, SiteId, Store, Value};

use super::deeper;
use super::notation::{Binary, Binder, Grammar, LocalId, Names, Term, TermId};
use super::phrases::PhraseId;
use crate::diagnostic::Diagnostic;
use crate::limits::CALL_DEPTH;
use crate::source::Span;
use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;
use values::*;

/// A step is a term that is evaluated, or a word of memory that is taken.
const MOST_STEPS: usize = 150_000_000;
/// Only what never ends comes near it.
const MOST_FRAMES: usize = 1_000_000;

pub struct Evaluator<'g> {
    pub grammar: &'g Grammar,
    pub names: Names,
    pub store: Store,
    /// Each one's place, and the values of its rule's variables.
    pub phrases: PrimaryMap<PhraseId, (Span, Vec<Value>)>,
    definitions: FxHashMap<(usize, PhraseId), Value>,
    knots: PrimaryMap<KnotId, knots::Knot>,
    /// If not, attributes are being worked out, and a `fix` just runs.
    is_simplifying: bool,
    pass: leaving::Pass,
    sharing: sharing::Sharing,
    steps: usize,
    frames: usize,
    /// Of `forward` definitions and calls of a `fix`.
    depth: u64,
}

enum Stop {
    Limit(Diagnostic),
    /// The body of a `fix` is being tried, and cannot do without run time.
    MustWait,
}

type Outcome<T> = Result<T, Stop>;

/// What a term comes to. Going on with another in its place is what makes a tail call.
enum Next {
    Value(Value),
    Term(TermId, Environment),
}

impl Stop {
    fn into_error(self) -> Diagnostic {
        match self {
            Stop::Limit(error) => error,
            Stop::MustWait => unreachable!("it ends where the try began"),
        }
    }
}

impl<'g> Evaluator<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Evaluator {
            grammar,
            names: grammar.names.clone(),
            store: Store::new(),
            phrases: PrimaryMap::new(),
            definitions: FxHashMap::default(),
            knots: PrimaryMap::new(),
            is_simplifying: false,
            pass: leaving::Pass::default(),
            sharing: sharing::Sharing::default(),
            steps: 0,
            frames: 0,
            depth: 0,
        }
    }

    /// The variables in the term must have their values.
    pub fn attribute(&mut self, term: TermId, phrase: PhraseId) -> Result<Value, Diagnostic> {
        self.evaluate(term, Environment { scope: None, phrase }).map_err(Stop::into_error)
    }

    pub fn equal_attributes(&mut self, a: Value, b: Value, phrase: PhraseId) -> Result<Value, Diagnostic> {
        self.spend(1, phrase).map_err(Stop::into_error)?;
        Ok(self.compare(a, b).unwrap_or(REPORTED))
    }

    fn limit<T>(&self, phrase: PhraseId, message: String) -> Outcome<T> {
        Err(Stop::Limit(Diagnostic::error(self.phrases[phrase].0, message)))
    }

    fn spend(&mut self, steps: usize, phrase: PhraseId) -> Outcome<()> {
        self.steps += steps;
        if self.frames > MOST_FRAMES {
            self.limit(phrase, format!("working this out nests deeper than the limit of {MOST_FRAMES} levels"))
        } else if self.steps + self.store.size() > MOST_STEPS {
            self.limit(
                phrase,
                format!("working this out takes more than the limit of {MOST_STEPS} steps, and may never end"),
            )
        } else {
            Ok(())
        }
    }

    fn evaluate(&mut self, mut term: TermId, mut environment: Environment) -> Outcome<Value> {
        let depth = self.depth;
        self.frames += 1;
        let outcome = deeper(|| {
            loop {
                self.spend(1, environment.phrase)?;
                match self.step(term, environment, depth)? {
                    Next::Value(value) => return Ok(value),
                    Next::Term(next, inner) => (term, environment) = (next, inner),
                }
            }
        });
        (self.depth, self.frames) = (depth, self.frames - 1);
        outcome
    }

    /// `depth` is the one at which this evaluation began.
    fn step(&mut self, term: TermId, environment: Environment, depth: u64) -> Outcome<Next> {
        let (grammar, phrase) = (self.grammar, environment.phrase);
        let (kind, span) = &grammar.terms[term];
        Ok(Next::Value(match *kind {
            Term::Int(value) => Value::Int(value),
            Term::Bool(value) => Value::Bool(value),
            Term::Name(name) => Value::Name(name),
            Term::Tag(tag) => Value::Tag(tag),
            Term::Bottom => Value::Bottom(self.site(Cause::Undefined, (*span, phrase))),
            Term::Attribute(variable) => self.phrases[phrase].1[variable],
            Term::Local(local) => return Ok(self.look_up(local, environment)),
            Term::Definition(number) => self.definition(number, phrase)?,
            Term::Lambda(..) => Value::Closure(self.close(term, environment)),
            Term::Let(ref binder, value, body) => {
                let value = self.evaluate(value, environment)?;
                return Ok(Next::Term(body, self.bind(binder, value, environment)));
            }
            Term::Apply(function, argument) => {
                if let Some(next) = self.expand(term, environment)? {
                    return Ok(next);
                }
                let (function, argument) =
                    (self.evaluate(function, environment)?, self.evaluate(argument, environment)?);
                return self.apply(function, argument);
            }
            Term::Unary(operation, operand) => {
                let operand = self.evaluate(operand, environment)?;
                self.unary(operation, operand, (*span, phrase))
            }
            Term::Binary(operation, left, right) => {
                let (left, right) = (self.evaluate(left, environment)?, self.evaluate(right, environment)?);
                self.binary(operation, left, right, (*span, phrase))
            }
            Term::If(test, yes, no) => match self.evaluate(test, environment)? {
                Value::Bool(holds) => return Ok(Next::Term(if holds { yes } else { no }, environment)),
                test @ Value::Unknown(_) => self.leave_choice(test, [yes, no], environment)?,
                bottom => bottom,
            },
            Term::Update(key, value, function) => {
                let entry = [self.evaluate(key, environment)?, self.evaluate(value, environment)?];
                let function = self.evaluate(function, environment)?;
                self.update(function, entry)
            }
            Term::Knot(recipe) => self.knot(recipe, environment)?,
            Term::Force(cell) => self.evaluate(cell, environment).and_then(|cell| self.force(cell))?,
            Term::Recursion(definition, body) => {
                self.depth = depth + u64::from(definition.is_some() || !self.is_simplifying);
                return if self.depth > CALL_DEPTH {
                    Err(self.too_deep(definition, phrase))
                } else {
                    Ok(Next::Term(body, environment))
                };
            }
        }))
    }

    fn too_deep(&self, definition: Option<usize>, phrase: PhraseId) -> Stop {
        let (span, limit) =
            (self.phrases[phrase].0, format!("the limit of {},{:03}", CALL_DEPTH / 1000, CALL_DEPTH % 1000));
        let Some(definition) = definition.map(|number| &self.grammar.definitions[number]) else {
            return Stop::Limit(Diagnostic::error(span, format!("calls of a `fix` are nested deeper than {limit}")));
        };
        let error = if self.pass.is_deep_in_unknowns() {
            let message = format!(
                "`{}` recurs on a value that is known only at run time, so it cannot be expanded within {limit} levels; use `letrec`",
                definition.name
            );
            Diagnostic::error(span, message)
                .note("a `forward` definition is expanded while compiling, but `letrec` and `fix` run later")
        } else {
            Diagnostic::error(span, format!("calls of `{}` are nested deeper than {limit}", definition.name))
        };
        Stop::Limit(error.related(definition.span, "it is declared here"))
    }

    fn close(&mut self, lambda: TermId, environment: Environment) -> ClosureId {
        self.store.closures.push(Closure { lambda, environment, is_recursive: false })
    }

    fn look_up(&self, local: LocalId, environment: Environment) -> Next {
        let scopes = std::iter::successors(environment.scope, |&scope| self.store.scopes[scope].outer);
        match scopes.map(|scope| &self.store.scopes[scope]).find(|scope| scope.local == local).map(|scope| scope.bound)
        {
            Some(Bound::Value(value)) => Next::Value(value),
            Some(Bound::Waiting(term, environment)) => Next::Term(term, environment),
            None => unreachable!("a local is used only in its scope"),
        }
    }

    fn extend(&mut self, local: LocalId, bound: Bound, environment: Environment) -> Environment {
        Environment {
            scope: Some(self.store.scopes.push(Scope { local, bound, outer: environment.scope })),
            ..environment
        }
    }

    fn bind(&mut self, binder: &Binder, value: Value, environment: Environment) -> Environment {
        match binder {
            &Binder::Local(local) => self.extend(local, Bound::Value(value), environment),
            Binder::Pair(left, right) => {
                let [first, second] = self.halves(value);
                let inner = deeper(|| self.bind(left, first, environment));
                deeper(|| self.bind(right, second, inner))
            }
        }
    }

    /// The closure's body, with its argument bound.
    fn enter(&mut self, closure: ClosureId, argument: Value) -> (TermId, Environment) {
        let Closure { lambda, environment, .. } = self.store.closures[closure];
        let Term::Lambda(binder, body) = &self.grammar.terms[lambda].0 else {
            unreachable!("a closure is of a lambda")
        };
        (*body, self.bind(binder, argument, environment))
    }

    fn apply(&mut self, function: Value, argument: Value) -> Outcome<Next> {
        Ok(Next::Value(match function {
            Value::Closure(closure) if self.is_simplifying => self.call(closure, argument)?,
            Value::Closure(closure) => {
                let (body, environment) = self.enter(closure, argument);
                return Ok(Next::Term(body, environment));
            }
            Value::Table(table) => match self.compare(argument, argument) {
                Some(bottom @ Value::Bottom(_)) => bottom,
                Some(_) if let Some(value) = self.store.entry(table, argument) => value,
                Some(_) => return self.apply(self.store.tables[table].base, argument),
                None => self.leave_call(function, argument)?,
            },
            Value::Unknown(_) => self.leave_call(function, argument)?,
            bottom => bottom,
        }))
    }

    /// It is worked out for each phrase that names it, since a ⊥ in it is placed there.
    fn definition(&mut self, number: usize, phrase: PhraseId) -> Outcome<Value> {
        if let Some(&value) = self.definitions.get(&(number, phrase)) {
            return Ok(value);
        }
        let (Some(body), reliance) = (self.grammar.definitions[number].body, self.pass.reliance) else {
            return Ok(REPORTED);
        };
        let value = self.evaluate(body, Environment { scope: None, phrase })?;
        if self.pass.reliance == reliance {
            self.definitions.insert((number, phrase), value);
        }
        Ok(value)
    }

    /// If the term calls a definition by name, with no more arguments than that has lambdas.
    fn expand(&mut self, call: TermId, environment: Environment) -> Outcome<Option<Next>> {
        let terms = &self.grammar.terms;
        let spine = || {
            std::iter::successors(Some(call), |&it| {
                if let Term::Apply(function, _) = terms[it].0 { Some(function) } else { None }
            })
        };
        let Some(&Term::Definition(number)) = spine().last().map(|head| &terms[head].0) else { return Ok(None) };
        let arguments: Vec<_> = spine()
            .filter_map(|it| if let Term::Apply(_, argument) = terms[it].0 { Some(argument) } else { None })
            .collect();
        let (mut body, mut binders) = (self.grammar.definitions[number].body, Vec::new());
        for _ in &arguments {
            let Some(Term::Lambda(binder, inner)) = body.map(|body| &terms[body].0) else { return Ok(None) };
            binders.push(binder);
            body = Some(*inner);
        }
        let mut inner = Environment { scope: None, ..environment };
        for (binder, &argument) in binders.into_iter().zip(arguments.iter().rev()) {
            inner = self.pass_argument(binder, (argument, environment), arguments.len(), inner)?;
        }
        Ok(body.map(|body| Next::Term(body, inner)))
    }

    /// It waits if it is used at most once, and in no lambda but the parameters' own.
    fn pass_argument(
        &mut self,
        binder: &Binder,
        (term, outer): (TermId, Environment),
        parameters: usize,
        inner: Environment,
    ) -> Outcome<Environment> {
        let grammar = self.grammar;
        match (binder, &grammar.terms[term].0) {
            (&Binder::Local(local), _)
                if grammar.locals[local].uses <= 1 && grammar.locals[local].lambdas <= parameters =>
            {
                Ok(self.extend(local, Bound::Waiting(term, outer), inner))
            }
            (Binder::Pair(left, right), &Term::Binary(Binary::Pair, first, second)) => {
                let inner = deeper(|| self.pass_argument(left, (first, outer), parameters, inner))?;
                deeper(|| self.pass_argument(right, (second, outer), parameters, inner))
            }
            _ => self.evaluate(term, outer).map(|value| self.bind(binder, value, inner)),
        }
    }
}
