//! Every nonterminal must derive some text, and be reached from the start symbol.

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::grammar::notation::{Grammar, Rule, Symbol};

fn nonterminals(rule: &Rule) -> impl Iterator<Item = usize> {
    rule.symbols.iter().filter_map(|&symbol| if let Symbol::Nonterminal(number) = symbol { Some(number) } else { None })
}

pub fn check(grammar: &Grammar, diagnostics: &mut Diagnostics) {
    let [mut derives, mut is_reached] = [(); 2].map(|()| vec![false; grammar.nonterminals.len()]);
    is_reached[grammar.start] = true;
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for rule in &grammar.rules {
            if nonterminals(rule).all(|part| derives[part]) {
                has_changed |= !std::mem::replace(&mut derives[rule.left], true);
            }
            if is_reached[rule.left] {
                nonterminals(rule).for_each(|part| has_changed |= !std::mem::replace(&mut is_reached[part], true));
            }
        }
    }
    for (number, nonterminal) in grammar.nonterminals.iter().enumerate() {
        let (problem, help) = match (derives[number], is_reached[number]) {
            (false, _) => ("derives no text", "give it a rule that ends the recursion"),
            (_, false) => ("is unreachable", "use it in a rule that the start symbol leads to, or remove it"),
            _ => continue,
        };
        diagnostics.push(Diagnostic::error(nonterminal.span, format!("`{}` {problem}", nonterminal.name)).help(help));
    }
}
