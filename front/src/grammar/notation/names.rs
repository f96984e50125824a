//! What a name in an expression stands for, and binders.

use super::domains::Shape;
use super::expressions::Typed;
use super::model::*;
use super::{Domain, Read, Reader, Reported, Word};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

#[derive(Clone, Copy)]
pub enum Meaning {
    Tag(usize),
    Definition(usize),
    /// Its definition has an error.
    Broken,
}

/// Of one item.
#[derive(Default)]
pub struct Scope {
    pub locals: Vec<(String, LocalId, Domain)>,
    /// Absent outside a rule.
    pub variables: Option<Vec<Variable>>,
    /// The rule's variables that have been named since this was last emptied.
    pub used: Vec<usize>,
    pub lambdas: usize,
    pub nesting: usize,
}

pub struct Variable {
    key: String,
    pub span: Span,
    /// The match that gives its value.
    pub definer: Option<usize>,
}

#[derive(Clone)]
pub struct Binding {
    pub binder: Binder,
    pub domain: Domain,
    /// Each name, until it is in scope.
    pub names: Vec<(String, LocalId, Domain)>,
}

impl Reader<'_> {
    pub(super) fn declare(&mut self, name: &Word, meaning: Meaning) -> Read<()> {
        match *self.values.entry(name.key.clone()).or_insert((meaning, name.span)) {
            (_, first) if first == name.span => Ok(()),
            (_, first) => self.fail(Diagnostic::defined_twice(name.written, name.span, first)),
        }
    }

    fn implied_domain(&self, name: &Word) -> Option<Domain> {
        self.domains.get(name.key.trim_end_matches(|sign: char| sign.is_ascii_digit())).copied()
    }

    fn without_domain(&self, name: &Word) -> Diagnostic {
        let stem = name.written.trim_end_matches(|sign: char| sign.is_ascii_digit());
        self.no_such_domain(&stem.to_uppercase(), name.span)
            .note("a variable's domain is its name without the last digits")
    }

    pub(super) fn named(&mut self) -> Read<Typed> {
        let name = self.word("a name")?;
        if let Some(&(_, local, domain)) = self.scope.locals.iter().rfind(|(key, ..)| *key == name.key) {
            let uses = self.grammar.locals[local].uses + 1;
            self.grammar.locals[local] = Local { uses, lambdas: self.scope.lambdas };
            return Ok(self.typed(Term::Local(local), domain, name.span));
        }
        match self.values.get(&name.key) {
            Some(&(Meaning::Tag(tag), _)) => self.injection(tag, name.span),
            Some(&(Meaning::Definition(number), _)) => {
                Ok(self.typed(Term::Definition(number), self.grammar.definitions[number].domain, name.span))
            }
            Some((Meaning::Broken, _)) => Err(Reported),
            None => self.variable(&name),
        }
    }

    fn unknown(&self, name: &Word) -> Diagnostic {
        let (tags, definitions) = (self.grammar.tags.iter(), self.grammar.definitions.iter());
        let known = tags.map(|it| it.name.as_str()).chain(definitions.map(|it| it.name.as_str()));
        Diagnostic::error(name.span, format!("unknown name `{}`", name.written)).suggest(name.written, known)
    }

    fn variable(&mut self, name: &Word) -> Read<Typed> {
        let domain = self.implied_domain(name);
        let Some(variables) = &mut self.scope.variables else {
            return self.fail(self.unknown(name).note("a definition sees those before it, and those under `forward`"));
        };
        let Some(domain) = domain else {
            let mut error = self.unknown(name);
            error.message += ", and no such domain for it to be a variable of";
            return self.fail(error);
        };
        let number = variables.iter().position(|variable| variable.key == name.key).unwrap_or_else(|| {
            variables.push(Variable { key: name.key.clone(), span: name.span, definer: None });
            variables.len() - 1
        });
        self.scope.used.push(number);
        Ok(self.typed(Term::Attribute(number), domain, name.span))
    }

    fn injection(&mut self, tag: usize, start: Span) -> Read<Typed> {
        let Tag { union, contents, .. } = self.grammar.tags[tag];
        let Some(domain) = contents else { return Ok(self.typed(Term::Tag(tag), union, start)) };
        self.expect("[")?;
        let contents = self.tuple("]")?;
        let contents = self.of_domain(contents, domain)?;
        Ok(self.typed(Term::Unary(Unary::Inject(tag), contents), union, start))
    }

    /// One of the union that `value` is of.
    pub(super) fn tag_of(&mut self, value: Typed) -> Read<usize> {
        let name = self.word("a tag")?;
        match self.values.get(&name.key) {
            Some(&(Meaning::Tag(tag), _)) => self.of_domain(value, self.grammar.tags[tag].union).map(|_| tag),
            Some(_) => self.error(name.span, format!("expected a tag, found the definition `{}`", name.written)),
            None if self.grammar.domains.resolve(value.domain) == Domain::BROKEN => Err(Reported),
            None => self.fail(self.unknown(&name)),
        }
    }

    pub(super) fn contents_of(&mut self, tag: usize, span: Span) -> Read<Domain> {
        let Tag { name, contents, .. } = &self.grammar.tags[tag];
        let message = format!("expected a tag that has contents, found `{name}`");
        contents.map_or_else(|| self.error(span, message), Ok)
    }

    pub(super) fn binders(&mut self) -> Read<Binding> {
        let mut parts = self.list(Self::binder)?;
        let mut whole = parts.pop().ok_or(Reported)?;
        for Binding { binder, domain, mut names } in parts.into_iter().rev() {
            names.append(&mut whole.names);
            let domain = self.grammar.domains.add(Shape::Product(domain, whole.domain));
            whole = Binding { binder: Binder::Pair(binder.into(), whole.binder.into()), domain, names };
        }
        self.check_length(whole.names.len()).map(|()| whole)
    }

    fn binder(&mut self) -> Read<Binding> {
        if self.eat("(") {
            let inner = self.nested(Self::binders)?;
            return self.expect(")").map(|()| inner);
        }
        let name = self.word("a variable")?;
        let domain = match self.implied_domain(&name) {
            _ if self.eat(":") => self.domain()?,
            Some(domain) => domain,
            None => return self.fail(self.without_domain(&name).help(format!("or give one: `{}: INT`", name.written))),
        };
        let local = self.new_local();
        Ok(Binding { binder: Binder::Local(local), domain, names: vec![(name.key, local, domain)] })
    }

    pub(super) fn new_local(&mut self) -> LocalId {
        self.grammar.locals.push(Local::default())
    }

    /// Reads with these names in scope, inside so many more lambdas.
    pub(super) fn within<T>(
        &mut self,
        binding: &Binding,
        lambdas: usize,
        read: impl FnOnce(&mut Self) -> Read<T>,
    ) -> Read<T> {
        let outer = self.scope.locals.len();
        self.scope.locals.extend(binding.names.iter().cloned());
        self.scope.lambdas += lambdas;
        let inner = self.nested(read);
        self.scope.lambdas -= lambdas;
        self.scope.locals.truncate(outer);
        inner
    }
}
