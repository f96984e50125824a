//! Domains, and the part that defines them.

use super::model::Tag;
use super::{Read, Reader, Word};
use crate::diagnostic::Diagnostic;
use crate::grammar::deeper;
use crate::source::Span;
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Domain(u32);
entity_impl!(Domain, "domain");

impl Domain {
    pub const INT: Domain = Domain(0);
    pub const BOOL: Domain = Domain(1);
    pub const NAME: Domain = Domain(2);
    /// Its definition has an error, so it equals every domain.
    pub const BROKEN: Domain = Domain(3);
}

pub enum Shape {
    Basic(&'static str),
    Product(Domain, Domain),
    Function(Domain, Domain),
    Union(Range<usize>),
    /// The place is that of its definition, or until then of its first use.
    Named(String, Span, Option<Domain>),
}

#[derive(Default)]
pub struct Domains(PrimaryMap<Domain, Shape>);

impl Domains {
    pub(super) fn new() -> Self {
        Domains(["INT", "BOOL", "NAME", "?"].map(Shape::Basic).into_iter().collect())
    }

    pub(super) fn built_in(&self) -> FxHashMap<String, Domain> {
        [Domain::INT, Domain::BOOL, Domain::NAME].map(|it| (self.spell(it).to_lowercase(), it)).into_iter().collect()
    }

    pub(super) fn add(&mut self, shape: Shape) -> Domain {
        self.0.push(shape)
    }

    /// What a name stands for.
    pub(super) fn resolve(&self, mut domain: Domain) -> Domain {
        while let Shape::Named(_, _, definition) = self.0[domain] {
            domain = definition.unwrap_or(Domain::BROKEN);
        }
        domain
    }

    pub fn shape(&self, domain: Domain) -> &Shape {
        &self.0[self.resolve(domain)]
    }

    /// Domains that recur are the same unless a difference shows.
    pub fn same(&self, one: Domain, other: Domain) -> bool {
        let (mut waiting, mut assumed) = (vec![(one, other)], FxHashSet::default());
        while let Some((one, other)) = waiting.pop() {
            let (one, other) = (self.resolve(one), self.resolve(other));
            if one == other || one == Domain::BROKEN || other == Domain::BROKEN || !assumed.insert((one, other)) {
                continue;
            }
            match (&self.0[one], &self.0[other]) {
                (&Shape::Product(a, b), &Shape::Product(c, d)) | (&Shape::Function(a, b), &Shape::Function(c, d)) => {
                    waiting.extend([(a, c), (b, d)])
                }
                _ => return false,
            }
        }
        true
    }

    pub fn spell(&self, domain: Domain) -> String {
        let mut text = String::new();
        self.write(domain, 0, &mut text);
        text
    }

    /// `tightness` is 1 before an arrow and after an `X`, and 2 before an `X`.
    fn write(&self, domain: Domain, tightness: u8, text: &mut String) {
        const LONGEST: usize = 300;
        let (left, sign, right, own) = match &self.0[domain] {
            _ if text.len() > LONGEST => return text.push('…'),
            Shape::Basic(name) => return text.push_str(name),
            Shape::Named(name, ..) => return text.push_str(name),
            Shape::Union(_) => return text.push_str("a union"),
            &Shape::Function(from, to) => (from, " -> ", to, 0),
            &Shape::Product(left, right) => (left, " X ", right, 1),
        };
        text.extend((tightness > own).then_some('('));
        self.write(left, own + 1, text);
        text.push_str(sign);
        self.write(right, own, text);
        text.extend((tightness > own).then_some(')'));
    }

    /// Follows names and products. Cuts each circle, and notes the name at which it does.
    fn cut_circles(&mut self, domain: Domain, is_open: &mut SecondaryMap<Domain, Option<bool>>, cut: &mut Vec<Domain>) {
        match (is_open[domain], &mut self.0[domain]) {
            (Some(true), Shape::Named(_, _, definition)) => return cut.extend(definition.take().map(|_| domain)),
            (Some(_), _) => return,
            _ => is_open[domain] = Some(true),
        }
        let parts = match self.0[domain] {
            Shape::Named(_, _, Some(definition)) => vec![definition],
            Shape::Product(left, right) => vec![left, right],
            _ => Vec::new(),
        };
        parts.into_iter().for_each(|part| deeper(|| self.cut_circles(part, is_open, cut)));
        is_open[domain] = Some(false);
    }
}

impl Reader<'_> {
    pub(super) fn domain(&mut self) -> Read<Domain> {
        let from = self.product()?;
        if !self.eat("->") {
            return Ok(from);
        }
        let to = self.nested(Self::domain)?;
        Ok(self.grammar.domains.add(Shape::Function(from, to)))
    }

    fn product(&mut self) -> Read<Domain> {
        let left = if self.eat("(") {
            let inner = self.nested(Self::domain)?;
            self.expect(")").map(|()| inner)?
        } else {
            let name = self.word("a domain")?;
            self.named_domain(&name)?
        };
        if !self.eat("x") {
            return Ok(left);
        }
        let right = self.nested(Self::product)?;
        Ok(self.grammar.domains.add(Shape::Product(left, right)))
    }

    fn named_domain(&mut self, name: &Word) -> Read<Domain> {
        if let Some(&domain) = self.domains.get(&name.key) {
            return Ok(domain);
        } else if !self.awaits_domains {
            return self.fail(self.no_such_domain(name.written, name.span));
        }
        let domain = self.grammar.domains.add(Shape::Named(name.written.into(), name.span, None));
        self.domains.insert(name.key.clone(), domain);
        Ok(domain)
    }

    pub(super) fn no_such_domain(&self, name: &str, span: Span) -> Diagnostic {
        let is_defined = |domain: &&Domain| !matches!(self.grammar.domains.0[**domain], Shape::Named(_, _, None));
        let mut known: Vec<_> =
            self.domains.values().filter(is_defined).map(|&it| self.grammar.domains.spell(it)).collect();
        known.sort();
        Diagnostic::error(span, format!("no such domain: `{name}`")).suggest(name, known.iter().map(String::as_str))
    }

    pub(super) fn domain_definition(&mut self) -> Read<()> {
        let name = self.word("a name for the domain")?;
        let named = self.named_domain(&name)?;
        match self.grammar.domains.0[named] {
            Shape::Named(_, _, None) => {}
            Shape::Named(_, first, _) => return self.fail(Diagnostic::defined_twice(name.written, name.span, first)),
            _ => return self.error(name.span, format!("`{}` is defined twice: it is built in", name.written)),
        }
        let definition = self.expect("=").and_then(|()| self.domain_body(named));
        let body = *definition.as_ref().unwrap_or(&Domain::BROKEN);
        self.grammar.domains.0[named] = Shape::Named(name.written.into(), name.span, Some(body));
        if name.key.contains(|sign: char| sign.is_ascii_digit()) {
            let error =
                Diagnostic::error(name.span, format!("expected a name without digits, found `{}`", name.written));
            return self.fail(error.note("digits tell a domain's variables apart"));
        }
        definition.map(drop)
    }

    fn domain_body(&mut self, named: Domain) -> Read<Domain> {
        let first = self.grammar.tags.len();
        if self.unspecified() {
            return Ok(self.grammar.domains.add(Shape::Union(first..first)));
        } else if !self.eat("[") {
            return self.domain();
        }
        loop {
            let (name, mut contents) = (self.word("a tag")?, None);
            if self.eat("[") {
                contents = Some(self.domain()?);
                self.expect("]")?;
            }
            _ = self.declare(&name, super::names::Meaning::Tag(self.grammar.tags.len()));
            self.grammar.tags.push(Tag { name: name.written.into(), union: named, contents });
            if !self.eat("+") {
                self.expect("]")?;
                return Ok(self.grammar.domains.add(Shape::Union(first..self.grammar.tags.len())));
            }
        }
    }

    pub(super) fn unspecified(&mut self) -> bool {
        let span = self.span();
        self.eat("unspec").then(|| self.grammar.first_unspecified.get_or_insert(span)).is_some()
    }

    pub(super) fn settle_domains(&mut self) {
        self.awaits_domains = false;
        let (mut is_open, mut cut) = (SecondaryMap::new(), Vec::new());
        for domain in self.grammar.domains.0.keys() {
            if let Shape::Named(name, span, None) = &self.grammar.domains.0[domain] {
                self.diagnostics.push(self.no_such_domain(name, *span));
            }
        }
        for domain in self.grammar.domains.0.keys() {
            if let Shape::Named(..) = self.grammar.domains.0[domain] {
                self.grammar.domains.cut_circles(domain, &mut is_open, &mut cut);
            }
        }
        for domain in cut {
            if let Shape::Named(name, span, _) = &self.grammar.domains.0[domain] {
                let error = Diagnostic::error(*span, format!("`{name}` contains itself"));
                self.diagnostics.push(error.note("a domain may recur only through a union or an arrow"));
            }
        }
    }
}
