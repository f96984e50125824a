//! Chooses the runs of instructions that become pieces, and leaves a call in the place of each.
//!
//! A piece returns 0 if it ran to its end, and else the number of the label outside it that it jumped to:
//!
//! ```text
//! way = call piece(record)
//! if way == 1 { x = record[0]; jump block7(x) }
//! ```

use super::{Draft, Piece, params_of, uses};
use crate::{Exit, FunctionId, If, Inst, Label, Op, Operation, Region, Type, Value};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use std::mem::take;

pub(super) fn cut(draft: &mut Draft, body: &mut Region, first_free: FunctionId, most_weight: usize) -> Vec<Piece> {
    let mut cutter = Cutter { draft, first_free, most_weight, pieces: Vec::new() };
    cutter.shrink(body);
    cutter.pieces
}

struct Cutter<'a> {
    draft: &'a mut Draft,
    first_free: FunctionId,
    most_weight: usize,
    pieces: Vec<Piece>,
}

fn weight(inst: &Inst) -> usize {
    1 + inst.args().len() + params_of(inst).len() + inst.results().len() + inst.body().map_or(0, region_weight)
}

fn region_weight(region: &Region) -> usize {
    region.insts.iter().map(weight).sum::<usize>() + 1 + 2 * region.exit.args().len()
}

/// Such an instruction comes right before its use, and must stay with it.
fn gives_buffer(inst: &Inst) -> bool {
    matches!(inst, Inst::Op(Operation { op: Op::Buffer(_) | Op::Growing, .. }))
}

impl Cutter<'_> {
    fn shrink(&mut self, region: &mut Region) {
        for body in region.insts.iter_mut().filter_map(Inst::body_mut) {
            self.shrink(body);
        }
        // The calls may be too many themselves, and are then gathered in turn, for as long as that helps.
        let mut before = usize::MAX;
        loop {
            let now = region_weight(region);
            if now <= self.most_weight || now >= before {
                return;
            }
            before = now;
            for run in self.runs(take(&mut region.insts)) {
                self.outline(run, &mut region.insts);
            }
        }
    }

    fn runs(&self, insts: Vec<Inst>) -> Vec<Vec<Inst>> {
        let mut runs = Vec::new();
        let mut run = Vec::new();
        let mut filled = 0;
        for inst in insts {
            let added = weight(&inst);
            if filled + added > self.most_weight && run.last().is_some_and(|last| !gives_buffer(last)) {
                runs.push(take(&mut run));
                filled = 0;
            }
            filled += added;
            run.push(inst);
        }
        runs.push(run);
        runs
    }

    fn outline(&mut self, insts: Vec<Inst>, out: &mut Vec<Inst>) {
        let mut body = Region { insts, exit: Exit::Unreachable };
        let ways = self.return_from_jumps(&mut body);
        body.exit = Exit::Jump(Label::RETURN, vec![self.draft.function.int(0)]);
        let params = self.buffers_needed(&body);
        let id = FunctionId::from_u32(self.first_free.as_u32() + self.pieces.len() as u32);
        let taken = self.draft.compute(Op::Call(id), &params, Type::Int, out);
        self.pieces.push(Piece { id, params, result: Some(Type::Int), body });

        for (number, (label, types)) in (1..).zip(ways) {
            let number = self.draft.function.int(number);
            let condition = self.draft.compute(Op::Eq, &[taken, number], Type::Bool, out);
            let args: Vec<_> = types.into_iter().map(|ty| self.draft.function.new_value(ty)).collect();
            let mut insts = Vec::new();
            self.draft.load(0, &args, &mut insts);
            let body = Region { insts, exit: Exit::Jump(label, args) };
            out.push(Inst::If(Box::new(If { condition, body, cold: false })));
        }
    }

    /// Gives the labels outside the piece that it jumps to, with the types that each takes.
    fn return_from_jumps(&mut self, body: &mut Region) -> Vec<(Label, Vec<Type>)> {
        let mut inside = FxHashSet::default();
        let mut ways: Vec<(Label, Vec<Type>)> = Vec::new();
        body.each_region_mut(&mut |region| {
            for inst in &region.insts {
                if let Inst::Block(block) = inst {
                    inside.insert(block.label);
                }
            }
            if let Exit::Jump(label, args) = &region.exit
                && !inside.contains(label)
            {
                let position = ways.iter().position(|(known, _)| known == label).unwrap_or_else(|| {
                    ways.push((*label, args.iter().map(|&arg| self.draft.function.ty(arg)).collect()));
                    ways.len() - 1
                });
                self.draft.store(0, args, &mut region.insts);
                region.exit = Exit::Jump(Label::RETURN, vec![self.draft.function.int(position as i64 + 1)]);
            }
        });
        ways
    }

    /// The record, and those of the root's arrays and parameters that the piece uses.
    fn buffers_needed(&self, body: &Region) -> Vec<Value> {
        let mut needed = BTreeSet::from([self.draft.record]);
        body.each_region(&mut |region| {
            needed.extend(uses(region).filter(|&value| self.draft.is_buffer(value)));
            for own in region.insts.iter().filter(|inst| gives_buffer(inst)).flat_map(Inst::results) {
                needed.remove(own);
            }
        });
        needed.into_iter().collect()
    }
}
