//! Rules: their symbols, what they compute, and what they match.

use super::expressions::Typed;
use super::model::*;
use super::tokens::Kind;
use super::{Domain, Read, Reader, Word, continues_word, is_letter};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// An expression, with the rule's variables that it names.
type Attribute = (Typed, Vec<usize>);

impl Reader<'_> {
    pub(super) fn rule(&mut self) -> Read<()> {
        self.scope.variables = Some(Vec::new());
        let name = self.word("a nonterminal")?;
        let left = self.nonterminal(&name)?;
        let mut rule = Rule { left, span: name.span, ..Rule::default() };
        let Nonterminal { inherited, synthesized, .. } = &self.grammar.nonterminals[left];
        let (inherited, synthesized) = self.attributes(&name, [inherited.clone(), synthesized.clone()])?;
        for (position, (pattern, _)) in inherited.into_iter().enumerate() {
            self.add_match(&mut rule, pattern, Source::Inherited(position), left, None)?;
        }
        rule.synthesized = synthesized.into_iter().map(|it| rule.add_attribute(it, left, None)).collect();
        self.expect("=")?;
        while matches!(self.kind(), Kind::Word | Kind::Text) {
            self.symbol(&mut rule)?;
        }
        while self.eat("with") {
            self.with_clause(&mut rule)?;
        }
        if !self.at(";") {
            return self.expected("a symbol, `with` or `;`");
        }
        for variable in self.scope.variables.take().unwrap_or_default() {
            let Some(definer) = variable.definer else {
                let error =
                    Diagnostic::error(variable.span, format!("`{}` is never defined", self.written(variable.span)));
                let note = "a variable gets its value in an inherited attribute on the left, a synthesized one on the right, or a `with`";
                return self.fail(error.note(note));
            };
            rule.definers.push(definer);
        }
        self.grammar.rules.push(rule);
        Ok(())
    }

    fn attribute(&mut self) -> Read<Attribute> {
        let value = self.expression()?;
        Ok((value, std::mem::take(&mut self.scope.used)))
    }

    /// The inherited ones, and the synthesized ones. Each has its domain as that was declared.
    fn attributes(&mut self, name: &Word, domains: [Vec<Domain>; 2]) -> Read<(Vec<Attribute>, Vec<Attribute>)> {
        let mut given = Vec::new();
        if self.eat("<") && !self.eat(">") {
            given = self.list(Self::attribute)?;
            self.expect(">")?;
        }
        let (all, found) = (domains.concat(), given.len());
        if found != all.len() {
            let message = format!("wrong number of attributes: `{}` has {}, not {found}", name.written, all.len());
            return self.error(self.since(name.span), message);
        }
        for ((value, _), domain) in given.iter_mut().zip(all) {
            self.of_domain(*value, domain)?;
            value.domain = domain;
        }
        let synthesized = given.split_off(domains[0].len());
        Ok((given, synthesized))
    }

    fn symbol(&mut self, rule: &mut Rule) -> Read<()> {
        let (position, left) = (rule.symbols.len(), rule.left);
        if let Some((text, span)) = self.quoted() {
            rule.symbols.push(Symbol::Terminal(self.terminal(text, span)?));
            rule.inherited.push(Vec::new());
            return Ok(());
        }
        let name = self.word("a symbol")?;
        let (symbol, domains) = match name.key.as_str() {
            "ident" => (Some(Symbol::Terminal(IDENT)), [vec![], vec![Domain::NAME]]),
            "number" => (Some(Symbol::Terminal(NUMBER)), [vec![], vec![Domain::INT]]),
            "uniquename" => (None, [vec![], vec![Domain::NAME]]),
            "where" => (None, [vec![Domain::BOOL], vec![]]),
            _ => {
                let number = self.nonterminal(&name)?;
                let Nonterminal { inherited, synthesized, .. } = &self.grammar.nonterminals[number];
                (Some(Symbol::Nonterminal(number)), [inherited.clone(), synthesized.clone()])
            }
        };
        let (inherited, synthesized) = self.attributes(&name, domains)?;
        let owner = if let Some(Symbol::Nonterminal(number)) = symbol { number } else { left };
        let place = symbol.map_or(position.checked_sub(1), |_| Some(position));
        let computations: Vec<_> = inherited.into_iter().map(|it| rule.add_attribute(it, owner, place)).collect();
        for (number, (pattern, _)) in synthesized.into_iter().enumerate() {
            let source = symbol.map_or(Source::UniqueName(position), |_| Source::Synthesized(position, number));
            self.add_match(rule, pattern, source, owner, place)?;
        }
        if let Some(symbol) = symbol {
            rule.symbols.push(symbol);
            rule.inherited.push(computations);
        } else if let [check] = computations[..] {
            rule.computations[check].purpose = Purpose::Check(self.complaint(rule.computations[check].term));
        }
        Ok(())
    }

    fn terminal(&mut self, text: String, span: Span) -> Read<usize> {
        let is_word = text.starts_with(is_letter) && text.chars().all(continues_word);
        let is_sign =
            |sign: char| !(is_letter(sign) || sign.is_ascii_digit() || sign.is_whitespace() || sign.is_control());
        if text.is_empty() || !(is_word || text.chars().all(is_sign)) {
            let error = Diagnostic::error(span, format!("{} is not a terminal", self.written(span)));
            return self.fail(error.note("a terminal is a word, or a run of other signs").help("part it into several"));
        }
        let terminals = &mut self.grammar.terminals;
        Ok((NUMBER + 1..terminals.len()).find(|&known| terminals[known].text == text).unwrap_or_else(|| {
            terminals.push(Terminal { text, power: None });
            terminals.len() - 1
        }))
    }

    /// What is said if this `where` fails.
    fn complaint(&self, check: TermId) -> String {
        let mut head = check;
        while let Term::Apply(function, _) = self.grammar.terms[head].0 {
            head = function;
        }
        match (&self.grammar.terms[check].0, &self.grammar.terms[head].0) {
            (&Term::Unary(Unary::Is(tag), _), _) => self.grammar.wrong_tag(tag),
            (Term::Binary(Binary::Equal, ..), _) => MISMATCH.into(),
            (Term::Apply(..), &Term::Definition(called)) => {
                format!("failed check: {}", self.grammar.definitions[called].name)
            }
            _ => "failed check".into(),
        }
    }

    fn with_clause(&mut self, rule: &mut Rule) -> Read<()> {
        let (pattern, _) = self.attribute()?;
        self.expect("=")?;
        let (mut value, variables) = self.attribute()?;
        self.of_domain(value, pattern.domain)?;
        value.domain = pattern.domain;
        let computation = rule.add_attribute((value, variables), rule.left, None);
        self.add_match(rule, pattern, Source::With(computation), rule.left, None)
    }

    fn add_match(
        &mut self,
        rule: &mut Rule,
        written: Typed,
        source: Source,
        nonterminal: usize,
        symbol: Option<usize>,
    ) -> Read<()> {
        let pattern = self.pattern(written.term, written.domain, rule.matches.len())?;
        rule.matches.push(Match { pattern, source, blame: Blame { nonterminal, symbol, in_grammar: written.span } });
        Ok(())
    }

    fn pattern(&mut self, term: TermId, domain: Domain, definer: usize) -> Read<Pattern> {
        let part = |reader: &mut Self, term, domain| {
            crate::grammar::deeper(|| reader.pattern(term, domain, definer).map(Box::new))
        };
        let span = self.grammar.terms[term].1;
        match (&self.grammar.terms[term].0, self.grammar.domains.shape(domain)) {
            (&Term::Attribute(number), _)
                if let Some(variables) = &mut self.scope.variables
                    && variables[number].definer.is_none() =>
            {
                variables[number].definer = Some(definer);
                Ok(Pattern::Define(number))
            }
            (&Term::Binary(Binary::Pair, left, right), &super::domains::Shape::Product(first, second)) => {
                Ok(Pattern::Pair(part(self, left, first)?, part(self, right, second)?))
            }
            (Term::Binary(Binary::Pair, ..), _) => Err(super::Reported),
            (&Term::Tag(tag), _) => Ok(Pattern::Tag(tag, None)),
            (&Term::Unary(Unary::Inject(tag), contents), _) => {
                let domain = self.contents_of(tag, span)?;
                Ok(Pattern::Tag(tag, Some(part(self, contents, domain)?)))
            }
            (&Term::Unary(Unary::Negate, number), _) if matches!(self.grammar.terms[number].0, Term::Int(_)) => {
                Ok(Pattern::Same(term))
            }
            (Term::Attribute(_) | Term::Definition(_) | Term::Int(_) | Term::Bool(_) | Term::Name(_), _) => {
                self.require_equality(domain, span).map(|()| Pattern::Same(term))
            }
            _ => {
                let error = Diagnostic::error(span, "this is not allowed in a defining position");
                self.fail(
                    error
                        .note("only variables, tuples, tags and constants are")
                        .help("name the value, and test it with `where`"),
                )
            }
        }
    }
}

impl Rule {
    fn add_attribute(&mut self, (value, variables): Attribute, nonterminal: usize, symbol: Option<usize>) -> usize {
        let (purpose, blame) =
            (Purpose::Attribute(value.domain), Blame { nonterminal, symbol, in_grammar: value.span });
        self.computations.push(Computation { term: value.term, variables, purpose, blame });
        self.computations.len() - 1
    }
}
