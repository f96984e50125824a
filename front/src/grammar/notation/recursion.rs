//! `fix` and `letrec`. Each name that they bind is a function that looks into a cell when it is called.

use super::domains::Shape;
use super::expressions::Typed;
use super::model::*;
use super::names::Binding;
use super::{Domain, Read, Reader};
use crate::source::Span;

impl Reader<'_> {
    pub(super) fn fix(&mut self, start: Span) -> Read<Typed> {
        self.expect("\\")?;
        let binding = self.binders()?;
        self.expect(".")?;
        self.fixed_point(&binding, start)
    }

    pub(super) fn recursive_definition(&mut self, start: Span) -> Read<Typed> {
        let binding = self.binders()?;
        self.expect("=")?;
        let value = self.fixed_point(&binding, start)?;
        self.expect("in")?;
        let body = self.within(&binding, 0, Self::expression)?;
        Ok(self.typed(Term::Let(binding.binder, value.term, body.term), body.domain, start))
    }

    fn fixed_point(&mut self, binding: &Binding, start: Span) -> Read<Typed> {
        let (cell, span) = (self.new_local(), self.since(start));
        let read = self.term(Term::Local(cell), span);
        let whole = self.term(Term::Force(read), span);
        let Some(itself) = self.put_off(whole, binding.domain, span, &mut 0) else {
            let bound = self.typed(Term::Bottom, binding.domain, start);
            return self.mismatch(bound, "a function or a tuple of functions");
        };
        let body = self.within(binding, 1, |reader| reader.expression_of(binding.domain))?;
        let body = self.count_calls(body, None);
        let body = self.term(Term::Let(binding.binder.clone(), itself, body), span);
        let recipe = self.term(Term::Lambda(Binder::Local(cell), body), span);
        let knot = self.term(Term::Knot(recipe), span);
        Ok(self.typed(Term::Let(Binder::Local(cell), knot, itself), binding.domain, start))
    }

    /// A value like `value`, whose functions evaluate that only when they are called.
    fn put_off(&mut self, value: TermId, domain: Domain, span: Span, parts: &mut usize) -> Option<TermId> {
        *parts += 1;
        let term = match *self.grammar.domains.shape(domain) {
            _ if *parts > crate::limits::RIGHT_CHAIN => return None,
            Shape::Function(..) => {
                let local = self.new_local();
                let argument = self.term(Term::Local(local), span);
                Term::Lambda(Binder::Local(local), self.term(Term::Apply(value, argument), span))
            }
            Shape::Product(left, right) => {
                let [first, second] = [Unary::Left, Unary::Right].map(|side| self.term(Term::Unary(side, value), span));
                Term::Binary(
                    Binary::Pair,
                    self.put_off(first, left, span, parts)?,
                    self.put_off(second, right, span, parts)?,
                )
            }
            _ => return None,
        };
        Some(self.term(term, span))
    }

    /// Marks what lies under the term's leading lambdas.
    pub(super) fn count_calls(&mut self, term: TermId, definition: Option<usize>) -> TermId {
        let inner = |reader: &mut Self, term| crate::grammar::deeper(|| reader.count_calls(term, definition));
        let span = self.grammar.terms[term].1;
        let marked = match self.grammar.terms[term].0 {
            Term::Lambda(ref binder, body) => Term::Lambda(binder.clone(), inner(self, body)),
            Term::Binary(Binary::Pair, left, right) if definition.is_none() => {
                Term::Binary(Binary::Pair, inner(self, left), inner(self, right))
            }
            _ => Term::Recursion(definition, term),
        };
        self.term(marked, span)
    }
}
