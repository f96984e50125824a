//! Drops the assignments that only put back what a cell held, as are left when all that changed it has been folded away.

use crate::{Cell, Function, Inst, Op, Operation};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn drop_put_backs(function: &mut Function) {
    let (mut read_from, mut changed) = (FxHashMap::default(), FxHashSet::<Cell>::default());
    let mut has_hidden_effects = false;
    function.body.each_operation(|operation| match (operation.op, operation.result) {
        (Op::Get(cell), Some(value)) => _ = read_from.insert(value, cell),
        (Op::Set(cell), _) if read_from.get(&operation.args[0]) != Some(&cell) => _ = changed.insert(cell),
        (Op::Call(_) | Op::Serve(_), _) => has_hidden_effects = true,
        _ => {}
    });
    if read_from.is_empty() || has_hidden_effects {
        return;
    }
    let is_put_back =
        |inst: &Inst| matches!(inst, Inst::Op(Operation { op: Op::Set(cell), .. }) if !changed.contains(cell));
    function.body.each_region_mut(&mut |region| region.insts.retain(|inst| !is_put_back(inst)));
}
