//! A grammar that has been checked.

use super::domains::{Domain, Domains, Shape};
use crate::source::Span;
use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::{FxHashMap, FxHashSet};

/// Every int's magnitude is below this.
pub const INT_LIMIT: i64 = 1 << 60;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TermId(u32);
entity_impl!(TermId, "term");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct LocalId(u32);
entity_impl!(LocalId, "local");

#[derive(Default)]
pub struct Grammar {
    pub domains: Domains,
    pub tags: Vec<Tag>,
    pub names: Names,
    pub terms: PrimaryMap<TermId, (Term, Span)>,
    pub locals: PrimaryMap<LocalId, Local>,
    pub definitions: Vec<Definition>,
    pub nonterminals: Vec<Nonterminal>,
    /// The first three are `END`, `IDENT` and `NUMBER`.
    pub terminals: Vec<Terminal>,
    pub rules: Vec<Rule>,
    pub start: usize,
    pub first_unspecified: Option<Span>,
}

/// The semantic error for two values that should be equal.
pub const MISMATCH: &str = "attribute mismatch";

pub const END: usize = 0;
pub const IDENT: usize = 1;
pub const NUMBER: usize = 2;

#[derive(Clone, Default)]
pub struct Names {
    pub texts: Vec<String>,
    numbers: FxHashMap<String, usize>,
    unique: usize,
}

pub struct Tag {
    pub name: String,
    pub union: Domain,
    pub contents: Option<Domain>,
}

pub enum Term {
    Int(i64),
    Bool(bool),
    Name(usize),
    /// One without contents.
    Tag(usize),
    Bottom,
    Local(LocalId),
    /// A variable of the rule.
    Attribute(usize),
    Definition(usize),
    Lambda(Binder, TermId),
    Let(Binder, TermId, TermId),
    Apply(TermId, TermId),
    Unary(Unary, TermId),
    Binary(Binary, TermId, TermId),
    If(TermId, TermId, TermId),
    /// The key, the value and the function.
    Update(TermId, TermId, TermId),
    /// A cell for the value of a `fix`. The lambda is given the cell, and gives that value.
    Knot(TermId),
    /// The value of such a cell.
    Force(TermId),
    /// The body of a `forward` definition, or else of a `fix`. These count towards the depth of calls.
    Recursion(Option<usize>, TermId),
}

#[derive(Clone)]
pub enum Binder {
    Local(LocalId),
    Pair(Box<Binder>, Box<Binder>),
}

#[derive(Default)]
pub struct Local {
    pub uses: usize,
    /// How many lambdas its last use is in.
    pub lambdas: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Unary {
    Not,
    Negate,
    Left,
    Right,
    Is(usize),
    Project(usize),
    Inject(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Binary {
    Pair,
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
}

impl Binary {
    pub const ON_INTS: [(&str, Binary); 9] = [
        ("+", Binary::Add),
        ("-", Binary::Subtract),
        ("*", Binary::Multiply),
        ("div", Binary::Divide),
        ("mod", Binary::Modulo),
        ("lt", Binary::Less),
        ("le", Binary::LessOrEqual),
        ("gt", Binary::Greater),
        ("ge", Binary::GreaterOrEqual),
    ];

    pub fn is_arithmetic(self) -> bool {
        matches!(self, Binary::Add | Binary::Subtract | Binary::Multiply | Binary::Divide | Binary::Modulo)
    }
}

pub struct Definition {
    pub name: String,
    pub span: Span,
    pub domain: Domain,
    /// Absent until a `forward` name is defined.
    pub body: Option<TermId>,
}

pub struct Nonterminal {
    pub name: String,
    pub span: Span,
    pub inherited: Vec<Domain>,
    pub synthesized: Vec<Domain>,
}

pub struct Terminal {
    pub text: String,
    /// How far into `resolution` its line is.
    pub power: Option<(usize, Grouping)>,
}

#[derive(Clone, Copy)]
pub enum Grouping {
    Left,
    Right,
    Neither,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Symbol {
    Terminal(usize),
    Nonterminal(usize),
}

#[derive(Default)]
pub struct Rule {
    pub left: usize,
    pub span: Span,
    /// Those that are parsed.
    pub symbols: Vec<Symbol>,
    pub computations: Vec<Computation>,
    /// In the order of the text.
    pub matches: Vec<Match>,
    /// For each variable, the match that gives its value.
    pub definers: Vec<usize>,
    /// The computation of each of the left side's synthesized attributes.
    pub synthesized: Vec<usize>,
    /// For each symbol, that of each of its inherited ones.
    pub inherited: Vec<Vec<usize>>,
}

pub struct Computation {
    pub term: TermId,
    pub variables: Vec<usize>,
    pub purpose: Purpose,
    pub blame: Blame,
}

pub enum Purpose {
    Attribute(Domain),
    /// With what is said if it fails.
    Check(String),
}

pub struct Match {
    pub pattern: Pattern,
    pub source: Source,
    pub blame: Blame,
}

pub enum Pattern {
    Define(usize),
    /// A constant, or a variable that has its value from elsewhere.
    Same(TermId),
    Pair(Box<Pattern>, Box<Pattern>),
    Tag(usize, Option<Box<Pattern>>),
}

#[derive(Clone, Copy)]
pub enum Source {
    Inherited(usize),
    /// The symbol, and which of its synthesized attributes.
    Synthesized(usize, usize),
    /// Before this symbol.
    UniqueName(usize),
    /// The computation.
    With(usize),
}

/// Where a semantic error is reported.
#[derive(Clone, Copy)]
pub struct Blame {
    pub nonterminal: usize,
    /// Or else the whole phrase.
    pub symbol: Option<usize>,
    pub in_grammar: Span,
}

impl Names {
    pub fn number(&mut self, text: String) -> usize {
        *self.numbers.entry(text).or_insert_with_key(|text| {
            self.texts.push(text.clone());
            self.texts.len() - 1
        })
    }

    pub fn unique(&mut self) -> usize {
        self.unique += 1;
        self.texts.push(format!("#{}", self.unique));
        self.texts.len() - 1
    }
}

impl Grammar {
    pub(super) fn new() -> Self {
        let terminals =
            ["the end of the program", "ident", "number"].map(|it| Terminal { text: it.into(), power: None });
        Grammar { domains: Domains::new(), terminals: terminals.into(), ..Grammar::default() }
    }

    pub fn spell(&self, symbol: Symbol) -> String {
        match symbol {
            Symbol::Terminal(token @ ..=NUMBER) => self.terminals[token].text.clone(),
            Symbol::Terminal(quoted) => format!("\"{}\"", self.terminals[quoted].text),
            Symbol::Nonterminal(nonterminal) => self.nonterminals[nonterminal].name.clone(),
        }
    }

    /// The semantic error.
    pub fn wrong_tag(&self, tag: usize) -> String {
        format!("should be {}", self.tags[tag].name)
    }

    pub fn has_equality(&self, domain: Domain) -> bool {
        let (mut waiting, mut seen) = (vec![domain], FxHashSet::default());
        while let Some(domain) = waiting.pop() {
            match self.domains.shape(domain) {
                _ if !seen.insert(domain) => {}
                Shape::Function(..) => return false,
                Shape::Product(left, right) => waiting.extend([left, right]),
                Shape::Union(tags) => waiting.extend(self.tags[tags.clone()].iter().filter_map(|tag| tag.contents)),
                _ => {}
            }
        }
        true
    }

    /// A union's first tag that holds an `INT`.
    pub fn int_tag(&self, union: Domain) -> Option<usize> {
        let Shape::Union(tags) = self.domains.shape(union) else { return None };
        tags.clone().find(|&tag| self.tags[tag].contents.is_some_and(|it| self.domains.same(it, Domain::INT)))
    }

    /// The domain of the output's elements, if this is `FILE -> FILE`.
    pub fn output_elements(&self, meaning: Domain) -> Option<Domain> {
        let is_int = |domain| self.domains.same(domain, Domain::INT);
        let elements = |file| {
            let &Shape::Product(table, length) = self.domains.shape(file) else { return None };
            let &Shape::Function(key, element) = self.domains.shape(table) else { return None };
            (is_int(length) && is_int(key) && (is_int(element) || self.int_tag(element).is_some())).then_some(element)
        };
        let &Shape::Function(input, output) = self.domains.shape(meaning) else { return None };
        elements(input).and(elements(output))
    }
}
