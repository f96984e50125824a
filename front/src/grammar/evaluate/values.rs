//! Values at compile time. Equal tuples are one tuple, so any value can be compared and hashed at once.

use crate::grammar::notation::{LocalId, TermId};
use crate::grammar::phrases::PhraseId;
use crate::grammar::residual::NameId;
use crate::source::Span;
use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

macro_rules! ids {
    ($($id:ident)*) => {$(
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $id(u32);
        entity_impl!($id);
    )*};
}

ids!(PairId ClosureId TableId NodeId KnotId ScopeId SiteId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Value {
    Int(i64),
    Bool(bool),
    Name(usize),
    Tag(usize),
    Bottom(SiteId),
    Pair(PairId),
    /// The pair is its tag and its contents.
    Injection(PairId),
    Closure(ClosureId),
    Table(TableId),
    Knot(KnotId),
    /// It is known only at run time.
    Unknown(NameId),
}

/// The ⊥ of a semantic error that has been reported.
pub const REPORTED: Value = Value::Bottom(SiteId(0));

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Site {
    pub cause: Cause,
    pub in_grammar: Option<Span>,
    pub in_program: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Cause {
    Undefined,
    Overflow,
    DivisionByZero,
    NotTag(usize),
    NoInput,
}

#[derive(Clone, Copy)]
pub struct Environment {
    pub scope: Option<ScopeId>,
    /// Whose rule's variables are seen, and where a ⊥ is placed.
    pub phrase: PhraseId,
}

pub struct Scope {
    pub local: LocalId,
    pub bound: Bound,
    pub outer: Option<ScopeId>,
}

#[derive(Clone, Copy)]
pub enum Bound {
    Value(Value),
    /// An argument that is evaluated where it is used.
    Waiting(TermId, Environment),
}

#[derive(Clone, Copy)]
pub struct Closure {
    pub lambda: TermId,
    pub environment: Environment,
    /// It is part of the value of a `fix`, so simplifying does not unfold it.
    pub is_recursive: bool,
}

struct Pair {
    parts: [Value; 2],
    /// It has no function, ⊥ or unknown value in it.
    is_plain: bool,
    has_unknown: bool,
}

/// A function with updates whose keys are plain.
#[derive(Clone, Copy)]
pub struct Table {
    root: NodeId,
    pub base: Value,
    pub last_update: [Value; 2],
    /// The table without that.
    pub earlier: Option<TableId>,
    /// How many of its entries hold something unknown.
    pub unknowns: usize,
}

/// Of a search tree in which the bits of a key's hash give the way.
#[derive(Clone, Copy)]
struct Node {
    entry: [Value; 2],
    children: [Option<NodeId>; 2],
}

#[derive(Default)]
pub struct Store {
    pairs: PrimaryMap<PairId, Pair>,
    pair_ids: FxHashMap<[Value; 2], PairId>,
    pub tables: PrimaryMap<TableId, Table>,
    nodes: PrimaryMap<NodeId, Node>,
    pub closures: PrimaryMap<ClosureId, Closure>,
    pub scopes: PrimaryMap<ScopeId, Scope>,
    pub sites: PrimaryMap<SiteId, Site>,
    site_ids: FxHashMap<Site, SiteId>,
}

impl Value {
    pub fn name(self) -> Option<NameId> {
        if let Value::Unknown(name) = self { Some(name) } else { None }
    }
}

impl Store {
    pub fn new() -> Self {
        let mut store = Store::default();
        store.sites.push(Site { cause: Cause::Undefined, in_grammar: None, in_program: Span::default() });
        store
    }

    /// Roughly, the memory that it takes, in words.
    pub fn size(&self) -> usize {
        12 * self.pairs.len()
            + 9 * self.tables.len()
            + 6 * self.nodes.len()
            + 3 * self.closures.len()
            + 4 * self.scopes.len()
    }

    pub fn site(&mut self, site: Site) -> SiteId {
        *self.site_ids.entry(site).or_insert_with(|| self.sites.push(site))
    }

    pub fn pair(&mut self, parts: [Value; 2]) -> PairId {
        let (is_plain, has_unknown) =
            (parts.iter().all(|&it| self.is_plain(it)), parts.iter().any(|&it| self.has_unknown(it)));
        *self.pair_ids.entry(parts).or_insert_with(|| self.pairs.push(Pair { parts, is_plain, has_unknown }))
    }

    /// Of a pair; or a tag and its contents.
    pub fn parts(&self, value: Value) -> Option<[Value; 2]> {
        if let Value::Pair(id) | Value::Injection(id) = value { Some(self.pairs[id].parts) } else { None }
    }

    pub fn is_plain(&self, value: Value) -> bool {
        match value {
            Value::Pair(id) | Value::Injection(id) => self.pairs[id].is_plain,
            _ => matches!(value, Value::Int(_) | Value::Bool(_) | Value::Name(_) | Value::Tag(_)),
        }
    }

    fn has_unknown(&self, value: Value) -> bool {
        match value {
            Value::Pair(id) | Value::Injection(id) => self.pairs[id].has_unknown,
            Value::Table(id) => self.tables[id].unknowns > 0 || self.tables[id].base.name().is_some(),
            _ => value.name().is_some(),
        }
    }

    pub fn entry(&self, table: TableId, key: Value) -> Option<Value> {
        let (mut node, mut way) = (self.nodes[self.tables[table].root], FxBuildHasher.hash_one(key));
        while node.entry[0] != key {
            (node, way) = (self.nodes[node.children[way as usize & 1]?], way >> 1);
        }
        Some(node.entry[1])
    }

    pub fn update(&mut self, function: Value, entry @ [key, value]: [Value; 2]) -> TableId {
        let earlier = if let Value::Table(id) = function { Some(id) } else { None };
        let (root, base, unknowns) =
            earlier.map(|id| self.tables[id]).map_or((None, function, 0), |it| (Some(it.root), it.base, it.unknowns));
        let was_unknown =
            unknowns > 0 && earlier.and_then(|id| self.entry(id, key)).is_some_and(|old| self.has_unknown(old));
        let unknowns = unknowns + usize::from(self.has_unknown(value)) - usize::from(was_unknown);
        let root = self.insert(root, entry, FxBuildHasher.hash_one(key));
        self.tables.push(Table { root, base, last_update: entry, earlier, unknowns })
    }

    fn insert(&mut self, node: Option<NodeId>, entry: [Value; 2], way: u64) -> NodeId {
        let mut copy = node.map_or(Node { entry, children: [None; 2] }, |node| self.nodes[node]);
        if copy.entry[0] == entry[0] {
            copy.entry = entry;
        } else {
            let side = way as usize & 1;
            copy.children[side] = Some(self.insert(copy.children[side], entry, way >> 1));
        }
        self.nodes.push(copy)
    }
}
