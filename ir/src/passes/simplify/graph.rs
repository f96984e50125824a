//! A function whose regions hold only effects and control flow, with its pure operations in a table beside them.

use super::Known;
use crate::analysis::{Inputs, Tempo};
use crate::*;
use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;
use simc_abi::Pace;

/// Operands come before their users in the numbering of values.
pub struct Graph {
    pub function: Function,
    pub nodes: SecondaryMap<Value, Option<Operation>>,
    pub levels: SecondaryMap<Value, Level>,
    pub inputs: Inputs,
    pub runs_in_any_order: bool,
    pub is_for_lanes: bool,
    /// Given to each new node.
    pub place: PlaceId,
    numbered: FxHashMap<(Op, Type, Args), Value>,
    /// What is known of each value at the point being rebuilt.
    pub(super) known: SecondaryMap<Value, Option<Range>>,
    pub(super) undo: Vec<(Value, Option<Range>)>,
}

/// How often a value changes. What changes less often than the code around it will leave that code, and so is free.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Level {
    /// The depth of the innermost loop that changes it.
    pub loops: u32,
    pub tempo: Tempo,
}

impl Level {
    /// Of what differs each time that code at this depth runs.
    pub fn at(loops: u32) -> Self {
        Level { loops, tempo: Tempo::EVERY_STEP }
    }

    pub fn join(self, other: Level) -> Level {
        Level { loops: self.loops.max(other.loops), tempo: self.tempo.join(other.tempo) }
    }
}

impl Graph {
    pub fn new(source: &Function, known: &Known) -> Self {
        let runs_in_any_order = source.lanes > 1 || matches!(source.role, Role::Step(Pace::Detached | Pace::InStep));
        Graph {
            place: source.place,
            function: source.blank_copy(),
            inputs: Inputs::of(source),
            runs_in_any_order,
            is_for_lanes: source.lanes > 1 || runs_in_any_order && known.makes_lanes,
            nodes: SecondaryMap::new(),
            levels: SecondaryMap::new(),
            numbered: FxHashMap::default(),
            known: SecondaryMap::new(),
            undo: Vec::new(),
        }
    }

    /// The operation that gives a value, if it is pure.
    pub fn node(&self, value: Value) -> Option<(Op, &[Value])> {
        self.nodes[value].as_ref().map(|node| (node.op, &node.args[..]))
    }

    pub fn int_of(&self, value: Value) -> Option<i64> {
        self.function.constant_of(value).map(|bits| bits as i64)
    }

    pub fn float_of(&self, value: Value) -> Option<f64> {
        self.function.constant_of(value).map(f64::from_bits)
    }

    /// The result of an effect, or a block's parameter or result.
    pub fn pinned(&mut self, ty: Type, range: Range, level: Level) -> Value {
        let value = self.function.new_value(ty);
        self.function.values[value].range = range;
        self.levels[value] = level;
        self.learn(value, range);
        value
    }

    pub fn op<const N: usize>(&mut self, op: Op, args: [Value; N]) -> Value {
        let ty = op.result_type(&args.map(|arg| self.function.ty(arg)));
        self.pure(op, ty.unwrap_or(Type::Int), &args)
    }

    pub fn with(&mut self, op: Op, value: Value, constant: i64) -> Value {
        let constant = self.function.int(constant);
        self.op(op, [value, constant])
    }

    /// The simplest value that equals this operation here.
    pub fn pure(&mut self, op: Op, ty: Type, args: &[Value]) -> Value {
        let mut args: Args = args.iter().map(|&arg| self.settle(arg)).collect();
        if op.commutes() {
            args.sort_by_key(|&arg| (self.function.constant_of(arg).is_some(), arg));
        }
        let constants =
            [0, 1, 2].map(|position| args.get(position).map_or(Some(0), |&arg| self.function.constant_of(arg)));
        if let [Some(x), Some(y), Some(z)] = constants
            && let Some(bits) = op.evaluate([x, y, z])
        {
            return self.function.constant(ty, bits);
        }
        let ranges = [0, 1, 2].map(|position| args.get(position).map_or(Range::FULL, |&arg| self.range(arg)));
        let of_element = args.first().and_then(|&buffer| Range::of_element(self.function.ty(buffer)));
        let range = of_element.or_else(|| self.extreme(op, &args)).unwrap_or_else(|| Range::of(op, ty, ranges));
        if let Some(only) = range.single() {
            return self.function.constant(ty, only as u64);
        }
        let value = self.rewrite(op, ty, &args).unwrap_or_else(|| self.number(op, ty, args, range));
        self.learn(value, range);
        value
    }

    /// At the end of a branch. What a later branch shares with it is computed before both, for every object. That is
    /// right for a draw's hash, and wrong for a costly function that both call.
    pub fn keep_apart_if_costly(&mut self, first_value: Value, loop_depth: u32) {
        let own = (first_value.index()..self.function.values.len()).map(Value::new);
        let keys = own.filter(|&value| self.changes(value, loop_depth)).filter_map(|value| {
            let Operation { op, args, .. } = self.nodes[value].as_ref()?;
            Some((*op, self.function.ty(value), args.clone())).filter(|key| self.numbered.get(key) == Some(&value))
        });
        let keys: Vec<_> = keys.collect();
        if cost::is_too_costly_to_share(keys.iter().map(|&(op, ..)| cost::of(op)).sum()) {
            for key in &keys {
                self.numbered.remove(key);
            }
        }
    }

    /// The range of a select that gives the lesser or the greater of two ints.
    fn extreme(&self, op: Op, args: &[Value]) -> Option<Range> {
        let (Op::Select, &[condition, x, y]) = (op, args) else { return None };
        let pick = match self.node(condition)? {
            (Op::Lt, compared) if compared == [x, y] => i64::min,
            (Op::Lt, compared) if compared == [y, x] => i64::max,
            _ => return None,
        };
        let (x, y) = (self.range(x), self.range(y));
        Some(Range::new(pick(x.low, y.low), pick(x.high, y.high)))
    }

    fn number(&mut self, op: Op, ty: Type, args: Args, range: Range) -> Value {
        let value = *self.numbered.entry((op, ty, args.clone())).or_insert_with(|| {
            let value = self.function.values.push(ValueInfo { ty, constant: None, range });
            let own = Level { loops: 0, tempo: self.inputs.tempo(op) };
            self.levels[value] = args.iter().map(|&arg| self.levels[arg]).fold(own, Level::join);
            self.nodes[value] = Some(Operation { op, args, result: Some(value), place: self.place });
            value
        });
        let recorded = &mut self.function.values[value].range;
        *recorded = recorded.join(range);
        value
    }
}
