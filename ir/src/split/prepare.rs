//! Removes what would stand in the way of a cut: jumps with many arguments, and buffers, which the record cannot hold.

use super::{Draft, params_of};
use crate::{Exit, Inst, Label, Op, Operation, Region};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::mem::take;

/// A block with more parameters or results than this passes them in the record.
pub(super) const WIDEST_JUMP: usize = 16;

/// Gives the instructions that name the local arrays, for the root to begin with.
pub(super) fn prepare(draft: &mut Draft, body: &mut Region) -> Option<Vec<Inst>> {
    let mut passes_buffers = false;
    body.each_region(&mut |region| {
        let blocks = region.insts.iter().filter(|inst| inst.body().is_some());
        let mut passed = blocks.flat_map(|block| params_of(block).iter().chain(block.results()));
        passes_buffers |= passed.any(|&value| draft.is_buffer(value));
    });
    if passes_buffers {
        return None;
    }
    narrow_jumps(draft, body);
    Some(gather_buffers(draft, body))
}

fn narrow_jumps(draft: &mut Draft, body: &mut Region) {
    let mut homes: FxHashMap<Label, usize> = FxHashMap::default();
    body.each_region_mut(&mut |region| {
        for mut inst in take(&mut region.insts) {
            let mut after = Vec::new();
            if let Inst::Block(block) = &mut inst {
                if block.params.len() > WIDEST_JUMP {
                    let home = draft.reserve(block.params.len());
                    draft.store(home, &take(&mut block.args), &mut region.insts);
                    let mut head = Vec::new();
                    draft.load(home, &take(&mut block.params), &mut head);
                    block.body.insts.splice(0..0, head);
                    if let Exit::Repeat(args) = &mut block.body.exit {
                        draft.store(home, &take(args), &mut block.body.insts);
                    }
                }
                if block.results.len() > WIDEST_JUMP {
                    let home = draft.reserve(block.results.len());
                    homes.insert(block.label, home);
                    draft.load(home, &take(&mut block.results), &mut after);
                }
            }
            region.insts.push(inst);
            region.insts.append(&mut after);
        }
        if let Exit::Jump(label, args) = &mut region.exit
            && let Some(&home) = homes.get(label)
        {
            draft.store(home, &take(args), &mut region.insts);
        }
    });
}

/// Takes out the instructions that give buffers. A slot's is asked for again at each use, and an array gets one name.
fn gather_buffers(draft: &mut Draft, body: &mut Region) -> Vec<Inst> {
    let mut origins = FxHashMap::default();
    let mut arrays = BTreeMap::new();
    body.each_region_mut(&mut |region| {
        for mut inst in take(&mut region.insts) {
            if let Inst::Op(Operation { op, ref args, result: Some(result), .. }) = inst
                && matches!(op, Op::Buffer(_) | Op::Growing | Op::LocalArray(_))
            {
                origins.insert(result, (op, args.clone()));
                continue;
            }
            for arg in inst.args_mut() {
                match origins.get(arg) {
                    Some(&(Op::LocalArray(array), _)) => *arg = arrays.entry(array.as_u32()).or_insert((array, *arg)).1,
                    Some((op, args)) => *arg = draft.compute(*op, args, draft.function.ty(*arg), &mut region.insts),
                    None => {}
                }
            }
            region.insts.push(inst);
        }
    });
    arrays.into_values().map(|(array, name)| draft.operation(Op::LocalArray(array), &[], Some(name))).collect()
}
