//! SSA construction: cells become values, carried by the parameters and results of the blocks that assign them.

use super::Context;
use crate::*;
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

pub(super) fn locals(mut function: Function) -> Function {
    let mut body = std::mem::take(&mut function.body);
    Promoter::new(&mut function, &|cell| matches!(cell, Cell::Local(_))).region(&mut body, &[]);
    Function { body, ..function }
}

/// In a kernel or a step, the cells that none of its remaining calls can touch. Each is read once, at the start.
pub(super) fn cells(mut function: Function, context: &Context) -> Function {
    if function.role.is_called() {
        return function;
    }
    let mut own = function.cells();
    for callee in context.calls.reachable(function.calls().into_iter().map(|(callee, _)| callee)) {
        for (cell, (_, callee_writes)) in context.functions[&callee].cells() {
            if own.get(&cell).is_some_and(|&(_, writes)| writes || callee_writes) {
                own.remove(&cell);
            }
        }
    }
    // With calls left, it is not settled whether a tally is added to here, and storing it back would undo the runtime's work.
    if !function.calls().is_empty() {
        for word in &context.tallied_words {
            own.remove(&Cell::Global(*word));
        }
    }
    let (place, is_step) = (function.place, function.role != Role::Kernel);
    // A kernel has stored its objects' cells in their columns, while a step leaves that to its kernel.
    let ends_with_step = [&context.streams[..], &[rows::IN_STEP.cell, rows::TALLYING.cell]].concat();
    let is_result = |cell| matches!(cell, Cell::Global(_)) || is_step && !ends_with_step.contains(&cell);
    let access = |op, args: &[Value], result| Inst::Op(Operation { op, args: args.into(), result, place });

    // Its one return is at its end. A fault ends the run, so nothing need be written back then.
    let mut body = std::mem::take(&mut function.body);
    let is_own = |cell| own.contains_key(&cell);
    let mut promoter = Promoter::new(&mut function, &is_own);
    let mut reads = Vec::new();
    for (&cell, &(ty, _)) in &own {
        let first = promoter.function.new_value(ty);
        promoter.current.insert(cell, first);
        reads.push(access(Op::Get(cell), &[], Some(first)));
    }
    promoter.insts(&mut body.insts);
    let written = own.iter().filter(|&(&cell, &(_, writes))| writes && is_result(cell));
    body.insts.extend(written.map(|(&cell, _)| access(Op::Set(cell), &[promoter.current[&cell]], None)));
    body.insts.splice(0..0, reads);
    Function { body, ..function }
}

struct Promoter<'a> {
    function: &'a mut Function,
    wanted: &'a dyn Fn(Cell) -> bool,
    current: FxHashMap<Cell, Value>,
    /// What each assignment replaced, to be restored at the end of its region.
    undo: Vec<(Cell, Option<Value>)>,
    replaced: SecondaryMap<Value, Option<Value>>,
    carried: SecondaryMap<Label, Vec<Cell>>,
}

impl<'a> Promoter<'a> {
    fn new(function: &'a mut Function, wanted: &'a dyn Fn(Cell) -> bool) -> Self {
        let (replaced, carried) = (SecondaryMap::new(), SecondaryMap::new());
        Promoter { function, wanted, current: FxHashMap::default(), undo: Vec::new(), replaced, carried }
    }

    fn assign(&mut self, cell: Cell, value: Value) {
        self.undo.push((cell, self.current.insert(cell, value)));
    }

    fn rename(&self, values: &mut [Value]) {
        values.iter_mut().for_each(|value| *value = self.replaced[*value].unwrap_or(*value));
    }

    /// Gives each cell a new value.
    fn redefine(&mut self, cells: &[Cell], values: &mut Vec<Value>) {
        for &cell in cells {
            let value = self.function.new_value(self.function.ty(self.current[&cell]));
            self.assign(cell, value);
            values.push(value);
        }
    }

    fn region(&mut self, region: &mut Region, looped: &[Cell]) {
        let mark = self.undo.len();
        self.insts(&mut region.insts);
        self.rename(region.exit.args_mut());
        let cells = if let Exit::Jump(label, _) = region.exit { &self.carried[label] } else { looped };
        if let Exit::Jump(_, args) | Exit::Repeat(args) = &mut region.exit {
            args.extend(cells.iter().map(|cell| self.current[cell]));
        }
        for (cell, earlier) in self.undo.drain(mark..).rev() {
            match earlier {
                Some(value) => self.current.insert(cell, value),
                None => self.current.remove(&cell),
            };
        }
    }

    fn insts(&mut self, insts: &mut Vec<Inst>) {
        insts.retain_mut(|inst| {
            self.rename(inst.args_mut());
            match inst {
                Inst::Op(Operation { op: Op::Get(cell), result: Some(result), .. }) if (self.wanted)(*cell) => {
                    self.replaced[*result] = self.current.get(cell).copied();
                    return false;
                }
                Inst::Op(Operation { op: Op::Set(cell), args, .. }) if (self.wanted)(*cell) => {
                    self.assign(*cell, args[0]);
                    return false;
                }
                Inst::Op(_) => {}
                Inst::If(branch) => self.region(&mut branch.body, &[]),
                Inst::Block(block) => self.block(block),
            }
            true
        });
    }

    fn block(&mut self, block: &mut Block) {
        // A cell that has no value yet is declared inside the block, and ends with it.
        let mut assigned = BTreeSet::new();
        block.body.each_operation(|operation| match operation.op {
            Op::Set(cell) if self.current.contains_key(&cell) => _ = assigned.insert(cell),
            _ => {}
        });
        let cells = Vec::from_iter(assigned);
        self.carried[block.label] = cells.clone();
        if block.body.repeats() {
            block.args.extend(cells.iter().map(|cell| self.current[cell]));
            self.redefine(&cells, &mut block.params);
        }
        self.region(&mut block.body, &cells);
        self.redefine(&cells, &mut block.results);
    }
}
