//! The parts `forward`, `define`, `attribute` and `resolution`.

use super::model::*;
use super::names::Meaning;
use super::{Domain, Read, Reader, Reported, Word};
use crate::diagnostic::Diagnostic;

pub const BUILT_IN_SYMBOLS: [&str; 4] = ["ident", "number", "where", "uniquename"];

impl Reader<'_> {
    fn add_definition(&mut self, name: &Word, domain: Read<Domain>, body: Option<TermId>) -> Read<()> {
        let Ok(domain) = domain else { return self.declare(name, Meaning::Broken).and(Err(Reported)) };
        self.declare(name, Meaning::Definition(self.grammar.definitions.len()))?;
        self.grammar.definitions.push(Definition { name: name.written.into(), span: name.span, domain, body });
        Ok(())
    }

    pub(super) fn forward_declaration(&mut self) -> Read<()> {
        let name = self.word("a name to declare")?;
        let domain = self.expect(":").and_then(|()| self.domain());
        self.add_definition(&name, domain, None)
    }

    pub(super) fn definition(&mut self) -> Read<()> {
        let name = self.word("a name to define")?;
        let body = self.expect("=").and_then(|()| {
            if !self.unspecified() {
                return self.expression();
            }
            let domain = self.expect(":").and_then(|()| self.domain())?;
            Ok(self.typed(Term::Bottom, domain, name.span))
        });
        match self.values.get(&name.key) {
            Some(&(Meaning::Definition(declared), _)) if self.grammar.definitions[declared].body.is_none() => {
                let stand_in = self.grammar.terms.push((Term::Bottom, name.span));
                self.grammar.definitions[declared].body = Some(stand_in);
                let term = self.of_domain(body?, self.grammar.definitions[declared].domain)?;
                self.grammar.definitions[declared].body = Some(self.count_calls(term, Some(declared)));
                Ok(())
            }
            Some((Meaning::Broken, _)) => body.map(drop),
            _ => self.add_definition(
                &name,
                body.as_ref().map(|it| it.domain).or(Err(Reported)),
                body.ok().map(|it| it.term),
            ),
        }
    }

    pub(super) fn settle_definitions(&mut self) {
        for Definition { name, span, .. } in self.grammar.definitions.iter().filter(|it| it.body.is_none()) {
            self.diagnostics.push(Diagnostic::error(*span, format!("`{name}` is never defined")));
        }
    }

    pub(super) fn attribute_declaration(&mut self) -> Read<()> {
        let Word { written, key, span } = self.word("a name for the nonterminal")?;
        if let Some(&(_, first)) = self.nonterminals.get(&key) {
            return self.fail(Diagnostic::defined_twice(written, span, first));
        } else if BUILT_IN_SYMBOLS.contains(&key.as_str()) {
            return self.error(span, format!("`{written}` is defined twice: it is built in"));
        }
        self.nonterminals.insert(key.clone(), (None, span));
        self.expect("<")?;
        let (inherited, synthesized) = (self.domains_until(".")?, self.domains_until(">")?);
        self.nonterminals.insert(key, (Some(self.grammar.nonterminals.len()), span));
        self.grammar.nonterminals.push(Nonterminal { name: written.into(), span, inherited, synthesized });
        Ok(())
    }

    fn domains_until(&mut self, end: &str) -> Read<Vec<Domain>> {
        let domains = if self.at(end) { Vec::new() } else { self.list(Self::domain)? };
        self.expect(end).map(|()| domains)
    }

    pub(super) fn nonterminal(&mut self, name: &Word) -> Read<usize> {
        if let Some(&(declared, _)) = self.nonterminals.get(&name.key) {
            return declared.ok_or(Reported);
        }
        let error = Diagnostic::error(name.span, format!("unknown name `{}`", name.written));
        let error = error.note("a nonterminal is declared under `attribute`, and a terminal stands between `\"` marks");
        self.fail(error.suggest(name.written, self.grammar.nonterminals.iter().map(|it| it.name.as_str())))
    }

    pub(super) fn start_symbol(&mut self) -> Read<()> {
        let name = self.word("the start symbol")?;
        self.grammar.start = self.nonterminal(&name)?;
        let Nonterminal { inherited, synthesized, span, .. } = &self.grammar.nonterminals[self.grammar.start];
        if inherited.is_empty() && synthesized.len() == 1 {
            return Ok(());
        }
        let error = Diagnostic::error(name.span, "the start symbol must have one synthesized attribute, and no other");
        self.fail(error.related(*span, "it is declared here"))
    }

    pub(super) fn resolution(&mut self) -> Read<()> {
        let groupings = [("left", Grouping::Left), ("right", Grouping::Right), ("nonassoc", Grouping::Neither)];
        let Some((_, grouping)) = groupings.into_iter().find(|(word, _)| self.eat(word)) else {
            return self.expected("`left`, `right` or `nonassoc`");
        };
        let (line, is_sound) = (self.position, self.diagnostics.error_count() == 0);
        while let Some((text, span)) = self.quoted() {
            match self.grammar.terminals.iter_mut().skip(NUMBER + 1).find(|terminal| terminal.text == text) {
                Some(Terminal { power: power @ None, .. }) => *power = Some((line, grouping)),
                Some(_) => return self.error(span, format!("the power of \"{text}\" is defined twice")),
                None if is_sound
                    || self.text[..span.start as usize].to_lowercase().find(&format!("\"{text}\"")).is_none() =>
                {
                    return self.error(span, format!("\"{text}\" is in no rule"));
                }
                // The rule that has it may have ended early, at its error.
                None => {}
            }
        }
        if self.position == line { self.expected("a terminal") } else { Ok(()) }
    }
}
