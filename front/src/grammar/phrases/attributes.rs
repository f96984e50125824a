//! Works out every attribute and check, each when it is first needed, so information may flow in any direction.

use super::parse::{Part, PhraseId, Tree};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::grammar::deeper;
use crate::grammar::evaluate::{Evaluator, REPORTED, Value};
use crate::grammar::notation::*;
use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

/// A limit was passed, which ends the work.
type Limited<T> = Result<T, Diagnostic>;

#[derive(Clone, Copy)]
enum State {
    Waiting,
    Working,
    /// It is being worked out, and has been found to need itself.
    Circular,
    Done(Value),
}

struct Progress {
    computations: Vec<State>,
    are_matched: Vec<bool>,
}

struct Decorator<'a, 'g> {
    grammar: &'g Grammar,
    tree: &'a Tree,
    evaluator: &'a mut Evaluator<'g>,
    diagnostics: &'a mut Diagnostics,
    progress: PrimaryMap<PhraseId, Progress>,
    unique_names: FxHashMap<(PhraseId, usize), Value>,
    /// What patterns have found where they have a constant or a known variable. These wait until all else is done.
    comparisons: Vec<(PhraseId, Blame, TermId, Value)>,
    /// How many of the computations under way are circular.
    circles: usize,
}

/// Gives the meaning.
pub fn decorate(tree: &Tree, evaluator: &mut Evaluator, diagnostics: &mut Diagnostics) -> Limited<Value> {
    let (grammar, mut progress) = (evaluator.grammar, PrimaryMap::new());
    for phrase in tree.0.values() {
        let rule = &grammar.rules[phrase.rule];
        evaluator.phrases.push((phrase.span, vec![REPORTED; rule.definers.len()]));
        progress.push(Progress {
            computations: vec![State::Waiting; rule.computations.len()],
            are_matched: vec![false; rule.matches.len()],
        });
    }
    let (unique_names, comparisons) = Default::default();
    let mut decorator =
        Decorator { grammar, tree, evaluator, diagnostics, progress, unique_names, comparisons, circles: 0 };
    decorator.give_unique_names(tree.root());
    for phrase in tree.0.keys() {
        let rule = decorator.rule(phrase);
        (0..rule.matches.len()).try_for_each(|number| decorator.match_once(phrase, number))?;
        (0..rule.computations.len()).try_for_each(|number| decorator.compute(phrase, number).map(drop))?;
    }
    for (phrase, blame, term, found) in std::mem::take(&mut decorator.comparisons) {
        let wanted = decorator.evaluator.attribute(term, phrase)?;
        let is_equal = decorator.evaluator.equal_attributes(found, wanted, phrase)?;
        decorator.require(is_equal, phrase, blame, || MISMATCH.into());
    }
    decorator.compute(tree.root(), decorator.rule(tree.root()).synthesized[0])
}

impl<'g> Decorator<'_, 'g> {
    fn rule(&self, phrase: PhraseId) -> &'g Rule {
        &self.grammar.rules[self.tree[phrase].rule]
    }

    /// In the order of the text.
    fn give_unique_names(&mut self, phrase: PhraseId) {
        let (rule, parts) = (self.rule(phrase), &self.tree[phrase].parts);
        for position in 0..=parts.len() {
            for (number, own) in rule.matches.iter().enumerate() {
                if matches!(own.source, Source::UniqueName(before) if before == position) {
                    self.unique_names.insert((phrase, number), Value::Name(self.evaluator.names.unique()));
                }
            }
            if let Some(&(Part::Phrase(part), _)) = parts.get(position) {
                deeper(|| self.give_unique_names(part));
            }
        }
    }

    fn report(&mut self, phrase: PhraseId, Blame { nonterminal, symbol, in_grammar }: Blame, text: &str) {
        let span = symbol.map_or(self.tree[phrase].span, |symbol| self.tree[phrase].parts[symbol].1);
        let error = Diagnostic::error(span, format!("{}: {text}", self.grammar.nonterminals[nonterminal].name));
        self.diagnostics.push(error.related(in_grammar, "by this part of the grammar"));
    }

    fn require(&mut self, truth: Value, phrase: PhraseId, blame: Blame, text: impl FnOnce() -> String) -> bool {
        if truth != Value::Bool(true) && truth != REPORTED {
            self.report(phrase, blame, &text());
        }
        truth == Value::Bool(true)
    }

    fn compute(&mut self, phrase: PhraseId, number: usize) -> Limited<Value> {
        let (rule, domains) = (self.rule(phrase), &self.grammar.domains);
        let Computation { term, variables, purpose, blame } = &rule.computations[number];
        match (self.progress[phrase].computations[number], purpose) {
            (State::Done(value), _) => return Ok(value),
            (State::Waiting, _) => self.progress[phrase].computations[number] = State::Working,
            (State::Working, &Purpose::Attribute(domain)) => {
                if self.circles == 0 {
                    self.report(phrase, *blame, &format!("circular attribute {}", domains.spell(domain)));
                }
                self.circles += 1;
                self.progress[phrase].computations[number] = State::Circular;
                return Ok(REPORTED);
            }
            _ => return Ok(REPORTED),
        }
        variables.iter().try_for_each(|&variable| deeper(|| self.match_once(phrase, rule.definers[variable])))?;
        let is_circular = matches!(self.progress[phrase].computations[number], State::Circular);
        self.circles -= usize::from(is_circular);
        let mut value = if is_circular { REPORTED } else { self.evaluator.attribute(*term, phrase)? };
        match purpose {
            Purpose::Check(complaint) => _ = self.require(value, phrase, *blame, || complaint.clone()),
            &Purpose::Attribute(domain) if matches!(value, Value::Bottom(_)) => {
                self.require(value, phrase, *blame, || format!("undefined attribute {}", domains.spell(domain)));
                value = REPORTED;
            }
            Purpose::Attribute(_) => {}
        }
        self.progress[phrase].computations[number] = State::Done(value);
        Ok(value)
    }

    fn match_once(&mut self, phrase: PhraseId, number: usize) -> Limited<()> {
        if self.progress[phrase].are_matched[number] {
            return Ok(());
        }
        let Match { pattern, source, blame } = &self.rule(phrase).matches[number];
        let value = match (*source, self.tree[phrase].parent) {
            (Source::With(computation), _) => self.compute(phrase, computation)?,
            (Source::UniqueName(_), _) => self.unique_names[&(phrase, number)],
            (Source::Inherited(position), Some((parent, symbol))) => {
                self.compute(parent, self.rule(parent).inherited[symbol][position])?
            }
            (Source::Inherited(_), None) => REPORTED,
            (Source::Synthesized(symbol, position), _) => match self.tree[phrase].parts[symbol].0 {
                Part::Phrase(part) => self.compute(part, self.rule(part).synthesized[position])?,
                Part::Token(value) => value.unwrap_or(REPORTED),
            },
        };
        // A circle may have come by here meanwhile.
        if !std::mem::replace(&mut self.progress[phrase].are_matched[number], true) {
            self.take_apart(pattern, value, phrase, *blame);
        }
        Ok(())
    }

    fn take_apart(&mut self, pattern: &Pattern, value: Value, phrase: PhraseId, blame: Blame) {
        match pattern {
            &Pattern::Define(variable) => self.evaluator.phrases[phrase].1[variable] = value,
            &Pattern::Same(term) => self.comparisons.push((phrase, blame, term, value)),
            Pattern::Pair(left, right) => {
                let parts = self.evaluator.store.parts(value).unwrap_or([value; 2]);
                [left, right]
                    .into_iter()
                    .zip(parts)
                    .for_each(|(pattern, part)| deeper(|| self.take_apart(pattern, part, phrase, blame)));
            }
            Pattern::Tag(tag, inner) => {
                let (grammar, [found, contents]) =
                    (self.grammar, self.evaluator.store.parts(value).unwrap_or([value; 2]));
                let has_tag = if found == REPORTED { found } else { Value::Bool(found == Value::Tag(*tag)) };
                let contents =
                    if self.require(has_tag, phrase, blame, || grammar.wrong_tag(*tag)) { contents } else { REPORTED };
                inner.iter().for_each(|inner| deeper(|| self.take_apart(inner, contents, phrase, blame)));
            }
        }
    }
}
