//! The parser's actions. The states are `lrtable`'s; its own table would shift where only one side has a power.

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::grammar::notation::{END, Grammar, Grouping, NUMBER, Symbol};
use cfgrammar::yacc::{YaccGrammar, YaccKind, YaccOriginalActionKind};
use cfgrammar::{PIdx, TIdx};
use lrtable::{Minimiser, StIdx, StateGraph};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// Finding the states takes more than linear time.
const MOST_SYMBOLS: usize = 10_000;

#[derive(Clone, Copy)]
pub enum Action {
    /// To this state; on a nonterminal too.
    Shift(usize),
    Reduce(usize),
}

/// For each state, from the first.
pub struct Actions(pub Vec<BTreeMap<Symbol, Action>>);

/// From a state, over a symbol.
type Edge = (usize, Symbol);

struct Builder<'a> {
    grammar: &'a Grammar,
    yacc: YaccGrammar<u32>,
    graph: StateGraph<u32>,
    /// For each of its productions that is one of our rules.
    rules: FxHashMap<PIdx<u32>, usize>,
    /// In the order of their distance from the first, each with the edge that leads to it.
    states: Vec<(StIdx<u32>, Option<Edge>)>,
    numbers: FxHashMap<StIdx<u32>, usize>,
    reported: FxHashSet<(usize, Option<usize>)>,
    diagnostics: &'a mut Diagnostics,
}

fn yacc_name(symbol: Symbol) -> String {
    match symbol {
        Symbol::Terminal(number) => format!("'t{number}'"),
        Symbol::Nonterminal(number) => format!("n{number}"),
    }
}

/// The end is a token of our own, so that a conflict over it is like any other.
fn yacc_text(grammar: &Grammar) -> String {
    let mut text = format!("%start whole\n%%\nwhole: n{} 't{END}';\n", grammar.start);
    for rule in &grammar.rules {
        let symbols: Vec<_> = rule.symbols.iter().map(|&symbol| yacc_name(symbol)).collect();
        text += &format!("n{}: {};\n", rule.left, symbols.join(" "));
    }
    text
}

impl Actions {
    pub fn of(grammar: &Grammar, diagnostics: &mut Diagnostics) -> Option<Self> {
        let start = grammar.nonterminals[grammar.start].span;
        if grammar.rules.iter().map(|rule| 1 + rule.symbols.len()).sum::<usize>() > MOST_SYMBOLS {
            diagnostics.push(Diagnostic::error(
                start,
                format!("the rules have more symbols than the limit of {MOST_SYMBOLS}"),
            ));
            return None;
        }
        super::usefulness::check(grammar, diagnostics);
        (diagnostics.error_count() == 0).then_some(())?;
        let yacc = YaccGrammar::new(YaccKind::Original(YaccOriginalActionKind::NoAction), &yacc_text(grammar)).ok();
        let Some((graph, yacc)) =
            yacc.and_then(|yacc| Some((lrtable::from_yacc(&yacc, Minimiser::Pager).ok()?.0, yacc)))
        else {
            diagnostics.push(Diagnostic::error(start, "no parser can be made for these rules"));
            return None;
        };
        let (mut rules, mut taken) = (FxHashMap::default(), vec![0; grammar.nonterminals.len()]);
        for (number, rule) in grammar.rules.iter().enumerate() {
            rules.insert(yacc.rule_to_prods(yacc.rule_idx(&format!("n{}", rule.left))?)[taken[rule.left]], number);
            taken[rule.left] += 1;
        }
        let (states, numbers) = (vec![(graph.start_state(), None)], [(graph.start_state(), 0)].into_iter().collect());
        let mut builder =
            Builder { grammar, yacc, graph, rules, states, numbers, reported: FxHashSet::default(), diagnostics };
        let mut actions = Vec::new();
        while actions.len() < builder.states.len() {
            actions.push(builder.state(actions.len()));
        }
        (diagnostics.error_count() == 0).then_some(Actions(actions))
    }
}

impl Builder<'_> {
    fn symbol(&self, symbol: cfgrammar::Symbol<u32>) -> Option<Symbol> {
        match symbol {
            cfgrammar::Symbol::Token(token) => self.yacc.token_name(token)?[1..].parse().ok().map(Symbol::Terminal),
            cfgrammar::Symbol::Rule(rule) => {
                self.yacc.rule_name_str(rule).get(1..)?.parse().ok().map(Symbol::Nonterminal)
            }
        }
    }

    fn state(&mut self, number: usize) -> BTreeMap<Symbol, Action> {
        let (state, mut actions) = (self.states[number].0, BTreeMap::new());
        let edges = self.graph.edges(state).iter().filter_map(|(&symbol, &next)| Some((self.symbol(symbol)?, next)));
        for (symbol, next) in BTreeMap::from_iter(edges) {
            let next = *self.numbers.entry(next).or_insert_with(|| {
                self.states.push((next, Some((number, symbol))));
                self.states.len() - 1
            });
            actions.insert(symbol, Action::Shift(next));
        }
        let (mut reducible, mut shifting) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::<_, Vec<_>>::new());
        for (&(production, dot), followers) in &self.graph.closed_state(state).items {
            let Some(&rule) = self.rules.get(&production) else { continue };
            if let Some(&next) = self.grammar.rules[rule].symbols.get(usize::from(dot)) {
                shifting.entry(next).or_default().push(rule);
                continue;
            }
            let tokens =
                followers.iter_set_bits(..).filter_map(|it| self.symbol(cfgrammar::Symbol::Token(TIdx(it as u32))));
            tokens.for_each(|token| reducible.entry(token).or_default().push(rule));
        }
        for (token, mut rules) in reducible {
            rules.sort();
            rules[1..].iter().for_each(|&other| self.report(number, token, "reduce/reduce", rules[0], Some(other)));
            match actions.contains_key(&token).then(|| self.resolve(rules[0], token)) {
                None | Some(Some(Grouping::Left)) => _ = actions.insert(token, Action::Reduce(rules[0])),
                Some(Some(Grouping::Right)) => {}
                Some(Some(Grouping::Neither)) => _ = actions.remove(&token),
                Some(None) => {
                    let other = shifting.get(&token).and_then(|rules| rules.iter().copied().min());
                    self.report(number, token, "shift/reduce", rules[0], other);
                }
            }
        }
        actions
    }

    fn last_terminal(&self, rule: usize) -> Option<Symbol> {
        let mut symbols = self.grammar.rules[rule].symbols.iter().copied();
        symbols.rfind(|&symbol| matches!(symbol, Symbol::Terminal(number) if number > NUMBER))
    }

    /// To the left is to reduce.
    fn resolve(&self, rule: usize, token: Symbol) -> Option<Grouping> {
        let power =
            |symbol| if let Symbol::Terminal(number) = symbol { self.grammar.terminals[number].power } else { None };
        match (power(self.last_terminal(rule)?), power(token)) {
            (None, None) => None,
            (Some((own, grouping)), Some((next, _))) if own == next => Some(grouping),
            (Some((own, _)), next) if next.is_none_or(|(next, _)| own < next) => Some(Grouping::Left),
            _ => Some(Grouping::Right),
        }
    }

    fn report(&mut self, state: usize, token: Symbol, kind: &str, rule: usize, other: Option<usize>) {
        if !self.reported.insert((rule, other)) {
            return;
        }
        let (grammar, is_shift) = (self.grammar, kind.starts_with("shift"));
        let path = std::iter::successors(self.states[state].1, |&(earlier, _)| self.states[earlier].1);
        let row: String =
            Vec::from_iter(path).into_iter().rev().map(|(_, symbol)| grammar.spell(symbol) + " ").collect();
        let token = grammar.spell(token);
        let mut error =
            Diagnostic::error(grammar.rules[rule].span, format!("{kind} conflict on {token}, as in {row}• {token}"))
                .label("this rule could end there");
        if let Some(other) = other {
            error = error.related(
                grammar.rules[other].span,
                if is_shift { "and this one could go on" } else { "and so could this one" },
            );
        }
        self.diagnostics.push(error.help(match self.last_terminal(rule).map(|last| grammar.spell(last)) {
            _ if !is_shift => "join the two rules, and tell the cases apart by attributes".into(),
            Some(last) if last == token => {
                format!("under `resolution`, write `left {token};` to reduce or `right {token};` to shift")
            }
            Some(last) => format!("under `resolution`, name {last} before {token} to reduce, or after it to shift"),
            None => "a rule with no quoted terminal has no power; rewrite the rules so that only one applies".into(),
        }));
    }
}
