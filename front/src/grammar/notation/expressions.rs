//! Expressions, with their domains.

use super::domains::Shape;
use super::model::*;
use super::tokens::Kind;
use super::{Domain, Read, Reader, Reported};
use crate::diagnostic::{Class, Diagnostic};
use crate::source::Span;

/// By the usual rules, with the loosest first.
const OPERATORS: [&[&str]; 5] =
    [&["or"], &["and"], &["eq", "ne", "lt", "le", "gt", "ge"], &["+", "-"], &["*", "div", "mod"]];

#[derive(Clone, Copy)]
pub struct Typed {
    pub term: TermId,
    pub domain: Domain,
    pub span: Span,
    /// The one that is applied last, unless it is in brackets.
    operator: Option<&'static str>,
}

fn level(operator: &str) -> Option<usize> {
    OPERATORS.iter().position(|level| level.contains(&operator))
}

impl Reader<'_> {
    /// It reaches from `start` to the last token that was taken.
    pub(super) fn typed(&mut self, term: Term, domain: Domain, start: Span) -> Typed {
        let span = self.since(start);
        Typed { term: self.term(term, span), domain, span, operator: None }
    }

    pub(super) fn term(&mut self, term: Term, span: Span) -> TermId {
        self.grammar.terms.push((term, span))
    }

    pub(super) fn mismatch<T>(&mut self, found: Typed, expected: &str) -> Read<T> {
        if self.grammar.domains.resolve(found.domain) == Domain::BROKEN {
            return Err(Reported);
        }
        let domain = self.grammar.domains.spell(found.domain);
        self.error(found.span, format!("domain mismatch: expected {expected}, found {domain}"))
    }

    pub(super) fn of_domain(&mut self, value: Typed, domain: Domain) -> Read<TermId> {
        let domains = &self.grammar.domains;
        if domains.same(value.domain, domain) { Ok(value.term) } else { self.mismatch(value, &domains.spell(domain)) }
    }

    pub(super) fn expression_of(&mut self, domain: Domain) -> Read<TermId> {
        let value = self.expression()?;
        self.of_domain(value, domain)
    }

    pub(super) fn require_equality(&mut self, domain: Domain, span: Span) -> Read<()> {
        if self.grammar.has_equality(domain) {
            return Ok(());
        }
        let error = Diagnostic::error(span, format!("{} has no equality", self.grammar.domains.spell(domain)));
        self.fail(error.note("there is a function in it"))
    }

    pub(super) fn expression(&mut self) -> Read<Typed> {
        self.nested(|reader| {
            let (start, Kind::Fixed(word)) = (reader.span(), reader.kind()) else { return reader.operation() };
            let read: fn(&mut Self, Span) -> Read<Typed> = match word {
                "\\" => Self::lambda,
                "fix" => Self::fix,
                "let" => Self::local_definition,
                "letrec" => Self::recursive_definition,
                "[" => Self::update,
                "left" | "right" | "not" | "-" => return reader.prefixed(word),
                _ => return reader.operation(),
            };
            reader.advance();
            read(reader, start)
        })
    }

    fn lambda(&mut self, start: Span) -> Read<Typed> {
        let binding = self.binders()?;
        let body = self.within(&binding, 1, |reader| match reader.kind() {
            Kind::Word | Kind::Fixed("(") => reader.lambda(reader.span()),
            _ => reader.expect(".").and_then(|()| reader.expression()),
        })?;
        let domain = self.grammar.domains.add(Shape::Function(binding.domain, body.domain));
        Ok(self.typed(Term::Lambda(binding.binder, body.term), domain, start))
    }

    fn local_definition(&mut self, start: Span) -> Read<Typed> {
        let binding = self.binders()?;
        self.expect("=")?;
        let value = self.expression_of(binding.domain)?;
        self.expect("in")?;
        let body = self.within(&binding, 0, Self::expression)?;
        Ok(self.typed(Term::Let(binding.binder, value, body.term), body.domain, start))
    }

    fn update(&mut self, start: Span) -> Read<Typed> {
        let key = self.expression()?;
        self.expect("->")?;
        let value = self.expression()?;
        self.expect("]")?;
        let function = self.expression()?;
        let &Shape::Function(from, to) = self.grammar.domains.shape(function.domain) else {
            return self.mismatch(function, "a function");
        };
        let term = Term::Update(self.of_domain(key, from)?, self.of_domain(value, to)?, function.term);
        self.require_equality(from, key.span)?;
        Ok(self.typed(term, function.domain, start))
    }

    fn prefixed(&mut self, word: &'static str) -> Read<Typed> {
        let (start, operand) = (self.advance(), self.expression()?);
        let (operation, domain) = match (word, self.grammar.domains.shape(operand.domain)) {
            ("left", &Shape::Product(left, _)) => (Unary::Left, left),
            ("right", &Shape::Product(_, right)) => (Unary::Right, right),
            ("not", _) => self.of_domain(operand, Domain::BOOL).map(|_| (Unary::Not, Domain::BOOL))?,
            ("-", _) => self.of_domain(operand, Domain::INT).map(|_| (Unary::Negate, Domain::INT))?,
            _ => return self.mismatch(operand, "a tuple"),
        };
        if matches!((word, operand.operator), ("-", Some("+" | "-")) | ("not", Some("and" | "or"))) {
            self.warn_of_grouping(start, start, operand.span);
        }
        let operator = operand.operator.filter(|&inner| word == "-" && level(inner) > level("+"));
        Ok(Typed { operator, ..self.typed(Term::Unary(operation, operand.term), domain, start) })
    }

    fn warn_of_grouping(&mut self, operator: Span, before: Span, rest: Span) {
        let [before, rest] = [before, rest].map(|span| crate::syntax::abridge(self.written(span)));
        let warning =
            Diagnostic::warning(Class::Precedence, operator, "operators have no precedence, and group to the right");
        self.diagnostics
            .push(warning.help(format!("this means `{before} ({rest})`; write the brackets that you intend")));
    }

    fn operation(&mut self) -> Read<Typed> {
        let left = self.application()?;
        if self.eat("is") {
            let tag = self.tag_of(left)?;
            return Ok(self.typed(Term::Unary(Unary::Is(tag), left.term), Domain::BOOL, left.span));
        } else if self.eat(":") {
            let argument = self.expression()?;
            return self.apply(left, argument);
        }
        let Kind::Fixed(word) = self.kind() else { return Ok(left) };
        if level(word).is_none() {
            return Ok(left);
        }
        let (span, right) = (self.advance(), self.expression()?);
        let (term, domain) = self.binary(left, word, span, right)?;
        let is_harmless =
            |inner| matches!((word, inner), ("+", "+" | "-") | ("*", "*") | ("and", "and") | ("or", "or"));
        if right.operator.is_some_and(|inner| level(inner) <= level(word) && !is_harmless(inner)) {
            self.warn_of_grouping(span, left.span.to(span), right.span);
        }
        Ok(Typed { term: self.term(term, span), domain, span: left.span.to(right.span), operator: Some(word) })
    }

    fn binary(&mut self, left: Typed, word: &str, span: Span, right: Typed) -> Read<(Term, Domain)> {
        let on_ints = Binary::ON_INTS.into_iter().find(|&(known, _)| known == word);
        let domain = match word {
            "eq" | "ne" => self.require_equality(left.domain, left.span).map(|()| left.domain)?,
            "and" | "or" => Domain::BOOL,
            _ => Domain::INT,
        };
        let (a, b) = (self.of_domain(left, domain)?, self.of_domain(right, domain)?);
        let term = match (on_ints, word) {
            (Some((_, operation)), _) if operation.is_arithmetic() => {
                return Ok((Term::Binary(operation, a, b), domain));
            }
            (Some((_, comparison)), _) => Term::Binary(comparison, a, b),
            (_, "and") => Term::If(a, b, self.term(Term::Bool(false), span)),
            (_, "or") => Term::If(a, self.term(Term::Bool(true), span), b),
            (_, "eq") => Term::Binary(Binary::Equal, a, b),
            _ => Term::Unary(Unary::Not, self.term(Term::Binary(Binary::Equal, a, b), span)),
        };
        Ok((term, Domain::BOOL))
    }

    fn apply(&mut self, function: Typed, argument: Typed) -> Read<Typed> {
        let &Shape::Function(from, to) = self.grammar.domains.shape(function.domain) else {
            return self.mismatch(function, "a function");
        };
        let term = Term::Apply(function.term, self.of_domain(argument, from)?);
        Ok(self.typed(term, to, function.span))
    }

    fn application(&mut self) -> Read<Typed> {
        let mut value = self.factor()?;
        for length in 0.. {
            self.check_length(length)?;
            let span = self.span();
            value = match self.kind() {
                Kind::Fixed("!") => {
                    self.advance();
                    let tag = self.tag_of(value)?;
                    let (domain, term) =
                        (self.contents_of(tag, self.since(span))?, Term::Unary(Unary::Project(tag), value.term));
                    Typed { term: self.term(term, span), domain, span: self.since(value.span), operator: None }
                }
                Kind::Word
                | Kind::Number
                | Kind::Text
                | Kind::Fixed("true" | "false" | "(" | "bot" | "if" | "case") => {
                    let argument = self.factor()?;
                    self.apply(value, argument)?
                }
                _ => break,
            };
        }
        Ok(value)
    }

    fn factor(&mut self) -> Read<Typed> {
        let start = self.span();
        let (term, domain) = if self.kind() == Kind::Word {
            return self.named();
        } else if self.kind() == Kind::Number {
            self.advance();
            (Term::Int(int(self.written(start), start).or_else(|error| self.fail(error))?), Domain::INT)
        } else if let Some((text, _)) = self.quoted() {
            (Term::Name(self.grammar.names.number(text)), Domain::NAME)
        } else if let Some(word) = ["true", "false"].into_iter().find(|word| self.eat(word)) {
            (Term::Bool(word == "true"), Domain::BOOL)
        } else if self.eat("(") {
            let inner = self.tuple(")")?;
            return Ok(Typed { span: self.since(start), operator: None, ..inner });
        } else if self.eat("bot") {
            let domain = self.expect("[").and_then(|()| self.domain())?;
            self.expect("]").map(|()| (Term::Bottom, domain))?
        } else if self.eat("if") {
            self.conditional()?
        } else if self.eat("case") {
            self.case()?
        } else {
            return self.expected("an expression");
        };
        Ok(self.typed(term, domain, start))
    }

    pub(super) fn tuple(&mut self, end: &str) -> Read<Typed> {
        let mut parts = self.list(Self::expression)?;
        let mut whole = parts.pop().ok_or(Reported)?;
        for part in parts.into_iter().rev() {
            let domain = self.grammar.domains.add(Shape::Product(part.domain, whole.domain));
            whole = self.typed(Term::Binary(Binary::Pair, part.term, whole.term), domain, part.span);
        }
        self.expect(end).map(|()| whole)
    }

    fn conditional(&mut self) -> Read<(Term, Domain)> {
        let test = self.expression_of(Domain::BOOL)?;
        self.expect("then")?;
        let yes = self.expression()?;
        self.expect("else")?;
        let no = self.expression_of(yes.domain)?;
        self.expect("fi").map(|()| (Term::If(test, yes.term, no), yes.domain))
    }

    /// It becomes a test for each tag in turn.
    fn case(&mut self) -> Read<(Term, Domain)> {
        let (value, local) = (self.expression()?, self.new_local());
        let Shape::Union(tags) = self.grammar.domains.shape(value.domain) else {
            return self.mismatch(value, "a union");
        };
        let (tags, subject) = (tags.clone(), self.term(Term::Local(local), value.span));
        self.expect("of")?;
        let arms = self.list(|reader| reader.arm(Typed { term: subject, ..value }))?;
        self.expect("esac")?;
        let (domain, mut rest) = (arms[0].1.domain, None);
        for (position, &(tag, body)) in arms.iter().enumerate() {
            self.of_domain(body, domain)?;
            if arms[..position].iter().any(|&(earlier, _)| earlier == tag) {
                return self
                    .error(body.span, format!("the arm for `{}` is defined twice", self.grammar.tags[tag].name));
            }
        }
        if let Some(missing) = tags.into_iter().find(|&tag| arms.iter().all(|&(given, _)| given != tag)) {
            return self.error(value.span, format!("no arm for {}", self.grammar.tags[missing].name));
        }
        for (tag, body) in arms.into_iter().rev() {
            // The last arm is tested too, since the value may be ⊥.
            let otherwise = rest.unwrap_or_else(|| self.term(Term::Bottom, value.span));
            let test = self.term(Term::Unary(Unary::Is(tag), subject), value.span);
            rest = Some(self.term(Term::If(test, body.term, otherwise), value.span));
        }
        Ok((Term::Let(Binder::Local(local), value.term, rest.ok_or(Reported)?), domain))
    }

    fn arm(&mut self, subject: Typed) -> Read<(usize, Typed)> {
        let (start, tag) = (self.span(), self.tag_of(subject)?);
        if !self.eat("[") {
            self.expect(".")?;
            return Ok((tag, self.expression()?));
        }
        let (domain, binding) = (self.contents_of(tag, start)?, self.binders()?);
        let contents = self.typed(Term::Unary(Unary::Project(tag), subject.term), binding.domain, start);
        self.of_domain(contents, domain)?;
        self.expect("]").and_then(|()| self.expect("."))?;
        let body = self.within(&binding, 0, Self::expression)?;
        Ok((tag, Typed { term: self.term(Term::Let(binding.binder, contents.term, body.term), body.span), ..body }))
    }
}

/// From its digits.
pub fn int(digits: &str, span: Span) -> Result<i64, Diagnostic> {
    let too_large =
        || Diagnostic::error(span, "this number is too large").note(format!("the largest is {}", INT_LIMIT - 1));
    digits.parse().ok().filter(|&value| value < INT_LIMIT).ok_or_else(too_large)
}
