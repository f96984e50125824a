//! Moves a step's appends to its end, each under the condition that it was reached.
//!
//! The branches that held them can then become selects, and an object that is put off has left nothing in the logs.
//! A tally that is added to in a loop is left alone, since its entries must keep their order.

use super::rewrite;
use crate::builder::{Builder, Variable};
use crate::{Args, Cell, Function, Inst, Op, Operation, Region};
use cranelift_entity::EntitySet;
use rustc_hash::FxHashSet;

pub(super) fn sink_appends(function: Function) -> Function {
    if !function.calls().is_empty() {
        return function;
    }
    let mut looped = FxHashSet::default();
    find_looped(&function.body, &mut looped);
    let mut outermost = EntitySet::new();
    for &value in function.body.insts.iter().flat_map(Inst::results) {
        outermost.insert(value);
    }

    // Each append, and for each of its operands the cell that carries it, if it needs one.
    let (mut appends, mut cells) = (Vec::<(Operation, Vec<Option<Variable>>)>::new(), 0..);
    let mut function = rewrite::operations(function, |b, operation| {
        if !matches!(operation.op, Op::Append(_)) || looped.contains(&operation.op) {
            return rewrite::keep(b, operation);
        }
        let mut carriers = Vec::new();
        for (position, &arg) in operation.args.iter().enumerate() {
            let is_at_hand = position > 0 && (outermost.contains(arg) || b.function.constant_of(arg).is_some());
            let cell = cells.next().filter(|_| !is_at_hand).map(Cell::Local);
            let carrier = cell.map(|cell| Variable { cell, ty: b.function.ty(arg) });
            if let Some(carrier) = carrier {
                b.set(carrier, arg);
            }
            carriers.push(carrier);
        }
        appends.push((operation, carriers));
        None
    });

    let mut body = std::mem::take(&mut function.body);
    let mut b = Builder::new(function);
    let declarations = b.detached(|b| {
        for &carrier in appends.iter().flat_map(|(_, carriers)| carriers).flatten() {
            let zero = b.zero(carrier.ty);
            b.set(carrier, zero);
        }
    });
    body.insts.splice(0..0, declarations);
    body.insts.extend(b.detached(|b| {
        for (append, carriers) in &appends {
            let args = append.args.iter().zip(carriers);
            let args: Args = args.map(|(&arg, carrier)| carrier.map_or(arg, |carrier| b.get(carrier))).collect();
            b.effect(append.op, &args);
        }
    }));
    Function { body, ..b.function }
}

fn find_looped(region: &Region, looped: &mut FxHashSet<Op>) {
    if region.repeats() {
        return region
            .each_operation(|operation| looped.extend(matches!(operation.op, Op::Append(_)).then_some(operation.op)));
    }
    for body in region.insts.iter().filter_map(Inst::body) {
        find_looped(body, looped);
    }
}
