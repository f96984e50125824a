//! Copies a function's control flow and effects into a graph, leaving out what the facts show to be needless.
//!
//! It is one walk in program order. Each branch and check that it passes adds to the facts, which are forgotten again
//! where paths meet. On the way back out of a region it tries to turn that region's last branch into selects, and a
//! block that is then left by one jump alone is spliced into its parent:
//!
//! ```text
//! y = block {                                 y = block {
//!   if x < 0 { leave 0 }                =>      leave select(x < 0, 0, x)      =>      y = select(x < 0, 0, x)
//!   check x >= 0    ; settled: dropped        }                                        ; and y is known to be >= 0
//!   leave x
//! }
//! ```
//!
//! Values named `old` are the source's. All others are the graph's.

use super::graph::Level;
use super::induction::Carried;
use super::loads::Loads;
use super::selects::Fork;
use super::{Graph, Known};
use crate::*;
use cranelift_entity::SecondaryMap;

pub fn rebuild(source: &Function, known: &Known) -> Graph {
    let graph = Graph::new(source, known);
    let (values, arrivals) = (SecondaryMap::new(), SecondaryMap::new());
    let mut rebuilder = Rebuilder { source, known, graph, values, arrivals, loads: Loads::default(), loop_depth: 0 };
    rebuilder.graph.function.params = source.params.iter().map(|&param| rebuilder.pin(param)).collect();
    rebuilder.graph.function.body = rebuilder.region(&source.body);
    rebuilder.graph
}

struct Rebuilder<'a> {
    source: &'a Function,
    known: &'a Known<'a>,
    graph: Graph,
    /// What stands for each of the source's values.
    values: SecondaryMap<Value, Value>,
    arrivals: SecondaryMap<Label, Arrivals>,
    loads: Loads,
    loop_depth: u32,
}

/// The jumps to a block so far.
#[derive(Clone, Default)]
struct Arrivals {
    jumps: usize,
    /// For each result: its range, and the value that every jump brings, if there is one.
    results: Vec<(Range, Option<Value>)>,
}

impl Rebuilder<'_> {
    fn value(&mut self, old: Value) -> Value {
        let info = self.source.values[old];
        info.constant.map_or(self.values[old], |bits| self.graph.function.constant(info.ty, bits))
    }

    fn all(&mut self, old: &[Value]) -> Vec<Value> {
        old.iter().map(|&value| self.value(value)).collect()
    }

    /// For a value that is not pure, and so stays where it is.
    fn pin(&mut self, old: Value) -> Value {
        let info = self.source.values[old];
        self.values[old] = self.graph.pinned(info.ty, info.range, Level::at(self.loop_depth));
        self.values[old]
    }

    fn region(&mut self, old: &Region) -> Region {
        let (mut insts, mut forks) = (Vec::new(), Vec::new());
        let exit = self.insts(old, &mut insts, &mut forks);
        let mut region = Region { insts, exit };
        // In lanes, a side of a branch is what follows the test for whether any lane takes it.
        if let Some(fork) = forks.first().filter(|_| self.source.lanes > 1) {
            self.graph.keep_apart_if_costly(fork.first_value, self.loop_depth);
        }
        while let Some(fork) = forks.pop()
            && let Some(label) = self.graph.merge_last_branch(&mut region, &fork, self.loop_depth)
        {
            self.arrivals[label].jumps -= 1;
        }
        region
    }

    /// Adds to `out`, with one of `forks` for each branch, and gives the exit.
    fn insts(&mut self, old: &Region, out: &mut Vec<Inst>, forks: &mut Vec<Fork>) -> Exit {
        for inst in &old.insts {
            match inst {
                Inst::Op(operation) => out.extend(self.operation(operation).map(Inst::Op)),
                Inst::Block(block) => {
                    if let Some(exit) = self.block(block, out, forks) {
                        return exit;
                    }
                }
                Inst::If(branch) => {
                    let condition = self.value(branch.condition);
                    match self.graph.range(condition).single() {
                        Some(0) => continue,
                        Some(_) => return self.insts(&branch.body, out, forks),
                        None => {}
                    }
                    let fork = Fork { facts: self.graph.mark(), first_value: self.graph.function.values.next_key() };
                    self.graph.assume(condition, true);
                    let (loads, body) = (self.loads.clone(), self.region(&branch.body));
                    self.loads = loads;
                    self.graph.keep_apart_if_costly(fork.first_value, self.loop_depth);
                    self.graph.forget_since(fork.facts);
                    self.graph.assume(condition, false);
                    out.push(Inst::If(Box::new(If { condition, body, cold: branch.cold })));
                    forks.push(fork);
                }
            }
        }
        let args = self.all(old.exit.args());
        match old.exit {
            Exit::Jump(label, _) => self.jump(label, args),
            Exit::Repeat(_) => Exit::Repeat(args),
            Exit::Unreachable => Exit::Unreachable,
        }
    }

    fn jump(&mut self, label: Label, args: Vec<Value>) -> Exit {
        let arrivals = &mut self.arrivals[label];
        let brought = args.iter().map(|&arg| (self.graph.range(arg), Some(arg)));
        arrivals.jumps += 1;
        if arrivals.jumps == 1 {
            arrivals.results = brought.collect();
        } else {
            for ((range, same), (new_range, new)) in arrivals.results.iter_mut().zip(brought) {
                (*range, *same) = (range.join(new_range), same.filter(|_| *same == new));
            }
        }
        Exit::Jump(label, args)
    }

    /// Gives the operation if it is an effect that is still needed.
    fn operation(&mut self, old: &Operation) -> Option<Operation> {
        let args: Args = old.args.iter().map(|&arg| self.value(arg)).collect();
        self.graph.place = old.place;
        if let Some(result) = old.result {
            let ty = self.source.ty(result);
            let folded =
                self.fold(old.op, ty, &args).or_else(|| old.op.is_pure().then(|| self.graph.pure(old.op, ty, &args)));
            // A word may be read as an int or as a float.
            let loaded = || self.loads.find(old.op, &args).filter(|&value| self.graph.function.ty(value) == ty);
            if let Some(value) = folded.or_else(loaded) {
                self.values[result] = value;
                return None;
            }
        }
        if old.op == Op::Check {
            if self.graph.range(args[0]).single() == Some(1) {
                return None;
            }
            self.graph.assume(args[0], true);
        }
        let result = old.result.map(|result| self.pin(result));
        if let Some(result) = result {
            self.graph.levels[result].tempo = self.graph.inputs.tempo(old.op);
        }
        let range = match old.op {
            Op::Load | Op::LoadLanes => Range::of_element(self.graph.function.ty(args[0])),
            Op::Companion => Some(self.graph.range(args[0])),
            _ => None,
        };
        if let Some((result, range)) = result.zip(range) {
            self.graph.learn(result, range);
            self.graph.function.values[result].range = range;
        }
        self.loads.note(old.op, &args, result);
        Some(Operation { args, result, ..*old })
    }

    /// An operation whose result the rest of the program settles, or makes pure.
    fn fold(&mut self, op: Op, ty: Type, args: &[Value]) -> Option<Value> {
        let bits = match (op, args) {
            (Op::Load, &[buffer, index]) => match self.constant_element(buffer, index) {
                Some(bits) => bits,
                None => return self.graph.look_up(self.known, buffer, index, ty),
            },
            (Op::Lookup, &[buffer, base, index, _]) if self.graph.int_of(base) == Some(0) => {
                self.constant_element(buffer, index)?
            }
            (Op::FLe | Op::FLt | Op::Lt | Op::LtUnsigned, &[a, b]) => {
                self.graph.compare_entries(self.known, op, [a, b])?
            }
            (Op::Settled(word), _) => *self.known.globals.get(&word)?,
            _ => return None,
        };
        Some(self.graph.function.constant(ty, bits))
    }

    fn constant_element(&self, buffer: Value, index: Value) -> Option<u64> {
        let (Op::Buffer(slot), _) = self.graph.node(buffer)? else { return None };
        self.known.tables.get(&slot)?.get(self.graph.range(index).single()? as usize).copied()
    }

    /// Gives an exit if control never comes out of the block's end.
    fn block(&mut self, old: &Block, out: &mut Vec<Inst>, forks: &mut Vec<Fork>) -> Option<Exit> {
        let (facts, first_value) = (self.graph.mark(), self.graph.function.values.next_key());
        let block = if old.body.repeats() {
            self.repeating(old)
        } else {
            for (&param, &arg) in old.params.iter().zip(&old.args) {
                self.values[param] = self.value(arg);
            }
            Block { label: old.label, body: self.region(&old.body), ..Block::default() }
        };
        let arrivals = std::mem::take(&mut self.arrivals[old.label]);
        let leaves_at_end = matches!(block.body.exit, Exit::Jump(label, _) if label == old.label);
        let leaves_elsewhere = arrivals.jumps > usize::from(leaves_at_end);
        if !leaves_elsewhere && !block.body.repeats() && block.params.is_empty() {
            // The parent has no fork for these branches, so it can merge none that come before them either.
            if block.body.insts.iter().any(|inst| matches!(inst, Inst::If(_))) {
                forks.clear();
            }
            out.extend(block.body.insts);
            if !leaves_at_end {
                return Some(block.body.exit);
            }
            self.take_results(old, block.body.exit.args(), &arrivals);
            return None;
        }
        self.graph.forget_since(facts);
        self.loads = Loads::default();
        let results = self.join_results(old, &block, &arrivals, first_value);
        out.push(Inst::Block(Box::new(Block { results, ..block })));
        (arrivals.jumps == 0).then_some(Exit::Unreachable)
    }

    /// For a block that has been spliced in.
    fn take_results(&mut self, old: &Block, values: &[Value], arrivals: &Arrivals) {
        for ((&result, &value), &(range, _)) in old.results.iter().zip(values).zip(&arrivals.results) {
            self.values[result] = value;
            self.graph.learn(value, range);
        }
    }

    /// For a block that stays. Later code uses a result only if no value from before the block can stand for it.
    fn join_results(&mut self, old: &Block, block: &Block, arrivals: &Arrivals, first_inside: Value) -> Vec<Value> {
        let mut results = Vec::new();
        for (position, &result) in old.results.iter().enumerate() {
            let ty = self.source.ty(result);
            let (range, same) = arrivals.results.get(position).copied().unwrap_or((Range::of_type(ty), None));
            let own = self.graph.pinned(ty, range, Level::at(self.loop_depth));
            let mut outer =
                same.filter(|&value| value < first_inside || self.graph.function.constant_of(value).is_some());
            if outer.is_none() && arrivals.jumps == 2 {
                outer = self.graph.select_result(block, position, first_inside);
            }
            self.values[result] = outer.unwrap_or(own);
            self.graph.learn(self.values[result], range);
            results.push(own);
        }
        results
    }

    /// A parameter that every turn leaves as it was is dropped.
    fn repeating(&mut self, old: &Block) -> Block {
        let mut block = Block { label: old.label, ..Block::default() };
        let (mut changing, mut first_ranges) = (Vec::new(), Vec::new());
        self.loop_depth += 1;
        self.loads = Loads::default();
        for ((&param, &first), &next) in old.params.iter().zip(&old.args).zip(old.body.exit.args()) {
            let value = self.value(first);
            let keeps_its_constant = self.source.constant_of(next).is_some() && self.value(next) == value;
            changing.push(next != param && next != first && !keeps_its_constant);
            if changing.last() == Some(&true) {
                first_ranges.push(self.graph.range(value));
                block.args.push(value);
                block.params.push(self.pin(param));
            } else {
                self.values[param] = value;
            }
        }
        block.body = self.region(&old.body);
        self.loop_depth -= 1;
        if let Exit::Repeat(next) = &mut block.body.exit {
            let mut changing = changing.into_iter();
            next.retain(|_| changing.next() == Some(true));
            let carried = block.params.iter().zip(first_ranges).zip(&*next);
            let carried: Vec<_> = carried.map(|((&param, first), &next)| Carried { param, first, next }).collect();
            for (Carried { param, .. }, range) in carried.iter().zip(self.graph.ranges_in_loop(&carried)) {
                let recorded = &mut self.graph.function.values[*param].range;
                *recorded = recorded.meet(range);
            }
        }
        block
    }
}
