//! The parse tree.

use super::actions::{Action, Actions};
use super::scan::{Scanner, Token};
use crate::diagnostic::Diagnostic;
use crate::grammar::evaluate::Value;
use crate::grammar::notation::{END, Grammar, Names, Symbol};
use crate::source::{FileId, Span};
use crate::syntax::abridge;
use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct PhraseId(u32);
entity_impl!(PhraseId, "phrase");

/// Each phrase comes after its parts.
pub struct Tree(pub PrimaryMap<PhraseId, Phrase>);

pub struct Phrase {
    pub rule: usize,
    /// If it is empty, that of the next token.
    pub span: Span,
    /// For each symbol.
    pub parts: Vec<(Part, Span)>,
    /// With the symbol that this is in it.
    pub parent: Option<(PhraseId, usize)>,
}

#[derive(Clone, Copy)]
pub enum Part {
    Phrase(PhraseId),
    Token(Option<Value>),
}

impl Tree {
    pub fn root(&self) -> PhraseId {
        PhraseId::new(self.0.len() - 1)
    }
}

impl std::ops::Index<PhraseId> for Tree {
    type Output = Phrase;

    fn index(&self, phrase: PhraseId) -> &Phrase {
        &self.0[phrase]
    }
}

pub fn parse(
    grammar: &Grammar,
    Actions(actions): &Actions,
    file: FileId,
    text: &str,
    names: &mut Names,
) -> Result<Tree, Diagnostic> {
    let (mut scanner, mut phrases) = (Scanner::new(grammar, file, text), PrimaryMap::<_, Phrase>::new());
    let (mut states, mut parts, mut token) = (vec![0], Vec::new(), scanner.next(names)?);
    let mut last_end = 0;
    loop {
        let possible = &actions[states[states.len() - 1]];
        match possible.get(&Symbol::Terminal(token.terminal)) {
            None => return Err(syntax_error(grammar, possible.keys(), &token, text)),
            Some(Action::Shift(_)) if token.terminal == END => return Ok(Tree(phrases)),
            Some(&Action::Shift(next)) => {
                states.push(next);
                parts.push((Part::Token(token.value), token.span));
                (last_end, token) = (token.span.end, scanner.next(names)?);
            }
            Some(&Action::Reduce(rule)) => {
                let (own, id) = (parts.split_off(parts.len() - grammar.rules[rule].symbols.len()), phrases.next_key());
                states.truncate(states.len() - own.len());
                for (symbol, &(part, _)) in own.iter().enumerate() {
                    if let Part::Phrase(part) = part {
                        phrases[part].parent = Some((id, symbol));
                    }
                }
                let first = own.first().map_or(token.span, |&(_, span)| span);
                let span = Span { end: last_end.max(first.end), ..first };
                parts.push((Part::Phrase(phrases.push(Phrase { rule, span, parts: own, parent: None })), span));
                if let Some(&Action::Shift(next)) =
                    actions[states[states.len() - 1]].get(&Symbol::Nonterminal(grammar.rules[rule].left))
                {
                    states.push(next);
                }
            }
        }
    }
}

fn syntax_error<'a>(
    grammar: &Grammar,
    possible: impl Iterator<Item = &'a Symbol>,
    token: &Token,
    text: &str,
) -> Diagnostic {
    let possible: Vec<_> =
        possible.filter(|it| matches!(it, Symbol::Terminal(_))).map(|&it| grammar.spell(it)).collect();
    let expected = match &possible[..] {
        [earlier @ .., last] if !earlier.is_empty() => format!("{} or {last}", earlier.join(", ")),
        _ => possible.concat(),
    };
    let found = format!("found `{}`", abridge(&text[token.span.range()]));
    Diagnostic::error(
        token.span,
        format!("expected {expected}, {}", if token.terminal == END { "but the program ends" } else { &found }),
    )
}
