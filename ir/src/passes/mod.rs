//! The pipeline. Each function goes through [`PREPARE`] on its own, then through the tables that the options pick.

mod constants;
mod expand;
mod faults;
mod inline;
mod lanes;
mod promote;
mod rewrite;
mod simplify;

use crate::analysis::CallGraph;
use crate::verify::verify;
use crate::*;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

type Pass = (&'static str, fn(Function, &Context) -> Function);

const SIMPLIFY: Pass = ("simplify", |function, context| simplify::simplify(&function, &context.known));
const PROMOTE_LOCALS: Pass = ("promote locals", |function, _| promote::locals(function));

/// Inlining copies from the result, and goes by its sizes.
const PREPARE: &[Pass] = &[PROMOTE_LOCALS, SIMPLIFY];

const OPTIMISE: &[Pass] = &[
    ("inline", inline::inline),
    // Now that a kernel sees all its code, members and the random stream can live in registers.
    ("promote cells", promote::cells),
    // The first round finds loop counters' ranges and shares hashes among branches. The second drops the checks that
    // those ranges settle, and turns the emptied branches into selects. The third clears up.
    SIMPLIFY,
    SIMPLIFY,
    SIMPLIFY,
];

/// After `OPTIMISE`, so that only the branches worth keeping get masks.
const WIDEN: &[Pass] = &[("lanes", |function, _| lanes::widen(&function)), PROMOTE_LOCALS, SIMPLIFY, SIMPLIFY];

/// Last, since simplifying would remove the guards that they add.
const EXPAND: Pass = ("expand", |function, _| expand::expand(function));
const EXPLICIT_FAULTS: Pass =
    ("explicit faults", |function, context| faults::make_explicit(function, &context.may_fault));

/// What passes know of the rest of the program.
struct Context<'a> {
    functions: &'a BTreeMap<FunctionId, Function>,
    calls: CallGraph,
    sizes: inline::Sizes,
    may_fault: FxHashSet<FunctionId>,
    known: simplify::Known<'a>,
}

impl<'a> Context<'a> {
    fn new(module: &'a Module, options: Options) -> Self {
        let calls = CallGraph::new(module);
        Context {
            functions: &module.functions,
            sizes: inline::Sizes::new(module, &calls, options.inline_budget),
            may_fault: calls.may_fault(module),
            known: simplify::Known {
                tables: module.manifest.plan.constants.iter().map(|table| (table.slot, &table.words[..])).collect(),
                globals: constants::fixed_globals(&module.manifest.plan),
            },
            calls,
        }
    }

    fn apply(&self, passes: &[Pass], function: Function) -> Result<Function, Bug> {
        passes.iter().try_fold(function, |function, (name, pass)| {
            let function = pass(function, self);
            verify(&function, &|id| self.functions.get(&id), name)?;
            Ok(function)
        })
    }
}

pub(crate) fn run(module: &mut Module, options: Options) -> Result<(), Bug> {
    if options.optimise {
        transform(module, options, |_| PREPARE)?;
        constants::fold_initialisers(module, options)?;
        transform(module, options, |_| OPTIMISE)?;
        lanes::drop_unfit_kernels(module);
        transform(module, options, |function| if function.lanes > 1 { WIDEN } else { &[] })?;
    } else {
        transform(module, options, |_| &[PROMOTE_LOCALS])?;
    }
    transform(module, options, |_| {
        if options.explicit_faults { &[EXPAND, PROMOTE_LOCALS, EXPLICIT_FAULTS] } else { &[EXPAND, PROMOTE_LOCALS] }
    })?;
    module.manifest.plan.stack_bytes = CallGraph::new(module).stack_bytes(module);
    Ok(())
}

/// Runs passes on the entry points and on what they still call afterwards. Other functions are dropped.
fn transform(module: &mut Module, options: Options, passes: impl Fn(&Function) -> &'static [Pass]) -> Result<(), Bug> {
    let context = Context::new(module, options);
    let mut done = BTreeMap::new();
    let mut pending: Vec<_> =
        module.entries.iter().flat_map(|entry| entry.wide.into_iter().chain([entry.scalar])).collect();
    while let Some(id) = pending.pop() {
        if let std::collections::btree_map::Entry::Vacant(place) = done.entry(id) {
            let function = &module.functions[&id];
            let function = place.insert(context.apply(passes(function), function.clone())?);
            pending.extend(inline::calls(function).into_iter().map(|(callee, _)| callee));
        }
    }
    module.functions = done;
    Ok(())
}
