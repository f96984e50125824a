//! Works out const globals such as `1.0 - 0.995 ^ 3.0` at compile time, by the same code that would at run time.

use super::{Context, OPTIMISE};
use crate::*;
use rustc_hash::{FxHashMap, FxHashSet};
use simc_abi::{Load, Plan, Setup};

fn parameter_words(plan: &Plan) -> FxHashSet<u32> {
    plan.setup
        .iter()
        .filter_map(|step| if let Setup::Override { word, .. } = step { Some(*word) } else { None })
        .chain(plan.loads.iter().flat_map(Load::words))
        .collect()
}

/// The first values that no `--set` or `--table` can replace. For a settled word, that is its value for good.
pub(super) fn fixed_globals(plan: &Plan) -> FxHashMap<u32, u64> {
    let parameters = parameter_words(plan);
    let values = plan
        .setup
        .iter()
        .filter_map(|step| if let Setup::Set { word, value } = *step { Some((word, value)) } else { None });
    values.filter(|(word, _)| !parameters.contains(word)).collect()
}

pub(super) fn fold_initialisers(module: &mut Module, options: Options) -> Result<(), Bug> {
    let (mut context, parameters) = (Context::new(module, options), parameter_words(&module.manifest.plan));
    let mut folded = Vec::new();
    for (position, step) in module.manifest.plan.setup.iter().enumerate() {
        let Setup::Call(entry) = *step else { continue };
        // As a kernel, it has all its calls inlined. But a kernel forgets its draws, which later code must count.
        let id = module.entries[entry as usize].scalar;
        let draws = |id| module.functions[&id].cells().keys().any(|cell| context.streams.contains(cell));
        if context.calls.reachable([id]).into_iter().any(draws) {
            continue;
        }
        let function = Function { role: Role::Kernel, ..module.functions[&id].clone() };
        let function = context.apply(OPTIMISE, function)?;
        if let [Inst::Op(Operation { op: Op::Set(Cell::Global(word)), args, .. })] = &function.body.insts[..]
            && let Some(value) = function.constant_of(args[0])
        {
            context.known.globals.extend((!parameters.contains(word)).then_some((*word, value)));
            folded.push((position, Setup::Set { word: *word, value }));
        }
    }
    folded.into_iter().for_each(|(position, step)| module.manifest.plan.setup[position] = step);
    Ok(())
}
