//! Loads from global arrays become pure where no object can assign one: in code that runs in any order.
//!
//! Then they are shared, lifted and prepared like arithmetic, and the branches around them can become selects.

use super::{Graph, Known};
use crate::{Module, Op, Type, Value, cost};
use rustc_hash::FxHashMap;
use simc_abi::{Setup, Slot};

#[derive(Clone, Copy)]
pub enum GlobalArray<'a> {
    Constant {
        length: usize,
    },
    /// `lengths` are global words.
    Allocated {
        lengths: &'a [u32],
        is_timed: bool,
    },
}

impl<'a> GlobalArray<'a> {
    pub fn all(module: &'a Module) -> FxHashMap<Slot, Self> {
        let (plan, mut arrays) = (&module.manifest.plan, FxHashMap::default());
        for table in plan.sure_constants() {
            arrays.insert(table.slot, GlobalArray::Constant { length: table.words.len() });
        }
        for step in &plan.setup {
            if let Setup::Allocate { slot, lengths, .. } = step {
                arrays.insert(*slot, GlobalArray::Allocated { lengths, is_timed: module.timed_slots.contains(slot) });
            }
        }
        arrays
    }
}

impl Graph {
    /// What a load gives, if it can be a look-up.
    pub fn look_up(&mut self, known: &Known, mut buffer: Value, index: Value, ty: Type) -> Option<Value> {
        let (Op::Buffer(slot), _) = self.node(buffer).filter(|_| self.runs_in_any_order)? else { return None };
        let length = match *known.arrays.get(&slot)? {
            GlobalArray::Constant { length } => self.function.int(length as i64),
            GlobalArray::Allocated { lengths, is_timed } => {
                if is_timed {
                    buffer = self.pure(Op::Snapshot(slot), self.function.ty(buffer), &[]);
                }
                self.product(known, lengths)
            }
        };
        // Arrays are padded, so one element too many is safe, and then none can be empty.
        let last = self.int_of(length).map_or(length, |length| self.function.int(length.max(1) - 1));
        let base = self.function.int(0);
        Some(self.pure(Op::Lookup, ty, &[buffer, base, index, last]))
    }

    /// The outcome of comparing a constant with a look-up in a constant table, if it is the same for every entry.
    pub fn compare_entries(&self, known: &Known, op: Op, args: [Value; 2]) -> Option<u64> {
        let constants = args.map(|arg| self.function.constant_of(arg));
        let looked_up = match constants {
            [None, Some(_)] => args[0],
            [Some(_), None] => args[1],
            _ => return None,
        };
        let (Op::Lookup, &[buffer, ..]) = self.node(looked_up)? else { return None };
        let (Op::Buffer(slot), _) = self.node(buffer)? else { return None };
        let entries = known.tables.get(&slot).filter(|entries| entries.len() <= cost::MOST_INSPECTED_ENTRIES)?;
        let outcome = |&entry: &u64| op.evaluate([constants[0].unwrap_or(entry), constants[1].unwrap_or(entry), 0]);
        let first = outcome(entries.first()?)?;
        entries.iter().all(|entry| outcome(entry) == Some(first)).then_some(first)
    }

    fn product(&mut self, known: &Known, words: &[u32]) -> Value {
        let mut product = self.function.int(1);
        for &word in words {
            let factor = match known.globals.get(&word) {
                Some(&bits) => self.function.constant(Type::Int, bits),
                None => self.pure(Op::Settled(word), Type::Int, &[]),
            };
            product = self.op(Op::Mul, [product, factor]);
        }
        product
    }
}
