//! The frame for passes that replace single operations.

use crate::builder::Builder;
use crate::*;
use cranelift_entity::SecondaryMap;

/// `write` writes an operation's replacement, and gives the value that stands for its result.
pub(super) fn operations(
    mut function: Function,
    mut write: impl FnMut(&mut Builder, Operation) -> Option<Value>,
) -> Function {
    let mut body = std::mem::take(&mut function.body);
    let mut builder = Builder::new(function);
    rewrite(&mut body, &mut builder, &mut SecondaryMap::new(), &mut write);
    Function { body, ..builder.function }
}

/// Writes the operation as it is.
pub(super) fn keep(builder: &mut Builder, operation: Operation) -> Option<Value> {
    let result = operation.result;
    builder.push(Inst::Op(operation));
    result
}

fn rewrite(
    region: &mut Region,
    builder: &mut Builder,
    replaced: &mut SecondaryMap<Value, Option<Value>>,
    write: &mut impl FnMut(&mut Builder, Operation) -> Option<Value>,
) {
    for mut inst in std::mem::take(&mut region.insts) {
        inst.args_mut().iter_mut().for_each(|arg| *arg = replaced[*arg].unwrap_or(*arg));
        if let Inst::Op(operation) = inst {
            builder.place = operation.place;
            region.insts.extend(builder.detached(|builder| {
                if let (Some(old), new) = (operation.result, write(builder, operation)) {
                    replaced[old] = new;
                }
            }));
        } else {
            inst.body_mut().into_iter().for_each(|body| rewrite(body, builder, replaced, write));
            region.insts.push(inst);
        }
    }
    region.exit.args_mut().iter_mut().for_each(|arg| *arg = replaced[*arg].unwrap_or(*arg));
}
