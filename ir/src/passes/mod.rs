//! The pipeline: every pass, its name, and the reasons for the order. `driver` runs it.
//!
//! To add a pass, define it below and put it in [`PIPELINE`]. The command line and the file tests then know its name.
//!
//! A pass may change the plan only by what it finds in scalar functions, since a run may begin before the functions in
//! lanes have been through any pass (see `deferred.rs`).

mod constants;
mod driver;
mod expand;
mod faults;
mod inline;
mod lanes;
mod names;
mod promote;
mod rewrite;
mod simplify;
mod sink;
mod unroll;

pub(crate) use driver::run;
pub use driver::run_pass;
pub(crate) use names::LOWER;
pub use names::{PassSet, pass_names};

use crate::analysis::CallGraph;
use crate::{Bug, Cell, Function, FunctionId, Module, Op, Options, Role, schedule};
use rustc_hash::FxHashSet;
use simc_abi::{Pace, Tally, TallyHome};
use std::collections::BTreeMap;

const PIPELINE: &[Stage] = &[
    // Inlining copies from the result, and goes by its sizes.
    Stage::Functions(|options, _| options.optimise, &[PROMOTE_LOCALS, SIMPLIFY]),
    Stage::Functions(|options, _| !options.optimise, &[PROMOTE_LOCALS]),
    Stage::Module(|options| options.optimise, FOLD_INITIALISERS),
    // A schedule is chosen by what is left of a step once it is simple.
    Stage::Functions(|options, function| options.optimise && is_step(function), OPTIMISE),
    Stage::Functions(
        |options, function| options.schedules && loops_in_any_order(function),
        &[UNROLL, SIMPLIFY, SIMPLIFY],
    ),
    Stage::Functions(|_, function| keeps_logs(function), &[SINK_APPENDS, PROMOTE_LOCALS, SIMPLIFY, SIMPLIFY]),
    Stage::Module(|options| options.optimise, PREPARE),
    Stage::Functions(|options, function| options.optimise && is_step(function), &[SIMPLIFY]),
    Stage::Module(|options| options.schedules, FIND_REST),
    Stage::Functions(|options, function| options.schedules && is_step(function), &[PROMOTE_LOCALS, SIMPLIFY, SIMPLIFY]),
    Stage::Module(|options| options.schedules, MARK_DETOURS),
    Stage::Module(|_| true, MAKE_KERNELS),
    Stage::Functions(|_, function| function.role == Role::Kernel, &[PROMOTE_LOCALS]),
    Stage::Functions(|options, function| options.optimise && !is_step(function), OPTIMISE),
    // A call keeps cells in the frame, where lanes have no room, and `simplify` may since have found it to be dead.
    Stage::Functions(|options, function| options.optimise && has_stranded_cells(function), &[PROMOTE_CELLS, SIMPLIFY]),
    Stage::Module(|options| options.optimise, CHOOSE_LANES),
    // After `OPTIMISE`, so that only the branches worth keeping get masks.
    Stage::Functions(|_, function| function.lanes > 1, &[LANES, PROMOTE_LOCALS, SIMPLIFY, SIMPLIFY]),
    // Last, since simplifying would remove the guards that they add.
    Stage::Functions(|_, _| true, &[EXPAND, PROMOTE_LOCALS]),
    Stage::Functions(|options, _| options.explicit_faults, &[EXPLICIT_FAULTS]),
    Stage::Module(|_| true, MEASURE_STACK),
];

const OPTIMISE: &[FunctionPass] = &[
    INLINE,
    // Now that a kernel sees all its code, members and the random stream can live in registers.
    PROMOTE_CELLS,
    // The first round finds loop counters' ranges and shares hashes among branches. The second drops the checks that
    // those ranges settle, and turns the emptied branches into selects. The third clears up.
    SIMPLIFY,
    SIMPLIFY,
    SIMPLIFY,
];

fn is_step(function: &Function) -> bool {
    matches!(function.role, Role::Step(_))
}

fn is_out_of_order(function: &Function) -> bool {
    is_step(function) && function.role != Role::Step(Pace::InOrder)
}

fn loops_in_any_order(function: &Function) -> bool {
    let mut loops = false;
    function.body.each_region(&mut |region| loops |= region.repeats());
    loops && is_out_of_order(function)
}

fn has_stranded_cells(function: &Function) -> bool {
    let sets_frame = |op| matches!(op, Op::Set(Cell::Frame(_)));
    let may_have_lost_calls = function.lanes > 1 || function.calls().is_empty();
    function.role == Role::Kernel && may_have_lost_calls && function.body.has_operation(sets_frame)
}

/// A step in order may still have appends, in branches that it never takes. They must stay there, since it has no logs.
fn keeps_logs(function: &Function) -> bool {
    is_out_of_order(function) && function.body.has_operation(|op| matches!(op, Op::Append(_)))
}

const PROMOTE_LOCALS: FunctionPass =
    Pass { name: "promote-locals", need: Need::Always, run: |function, _| promote::locals(function) };
const SIMPLIFY: FunctionPass = Pass {
    name: "simplify",
    // It removes what a step does to its tallies when it runs in order.
    need: Need::ForLanes,
    run: |function, context| simplify::simplify(&function, &context.known),
};
const FOLD_INITIALISERS: ModulePass =
    Pass { name: "fold-initialisers", need: Need::Optional, run: constants::fold_initialisers };
const INLINE: FunctionPass = Pass { name: "inline", need: Need::ForLanes, run: inline::inline };
const PROMOTE_CELLS: FunctionPass = Pass { name: "promote-cells", need: Need::ForLanes, run: promote::cells };
const UNROLL: FunctionPass = Pass { name: "unroll", need: Need::Optional, run: |function, _| unroll::unroll(function) };
const SINK_APPENDS: FunctionPass = Pass { name: "sink-appends", need: Need::Optional, run: sink::sink_appends };
const PREPARE: ModulePass = Pass { name: "prepare", need: Need::Optional, run: schedule::prepare };
const FIND_REST: ModulePass = Pass { name: "find-rest", need: Need::Optional, run: schedule::find_rest };
const MARK_DETOURS: ModulePass = Pass { name: "mark-detours", need: Need::Optional, run: schedule::mark_detours };
const MAKE_KERNELS: ModulePass = Pass { name: "make-kernels", need: Need::Always, run: schedule::make_kernels };
const CHOOSE_LANES: ModulePass = Pass {
    name: "choose-lanes",
    need: Need::ForLanes,
    run: |module, _| {
        lanes::drop_unfit_kernels(module);
        Ok(())
    },
};
const LANES: FunctionPass = Pass { name: "lanes", need: Need::ForLanes, run: |function, _| lanes::widen(&function) };
const EXPAND: FunctionPass = Pass { name: "expand", need: Need::Always, run: |function, _| expand::expand(function) };
const EXPLICIT_FAULTS: FunctionPass = Pass {
    name: "explicit-faults",
    need: Need::Always,
    run: |function, context| faults::make_explicit(function, &context.may_fault),
};
const MEASURE_STACK: ModulePass = Pass {
    name: "measure-stack",
    need: Need::Always,
    run: |module, _| {
        let calls = CallGraph::new(module);
        module.manifest.plan.stack_bytes = calls.stack_bytes(module);
        for (&id, function) in &mut module.functions {
            function.is_recursive = calls.is_recursive(id);
        }
        Ok(())
    },
};

/// Each begins with the test of whether it applies.
enum Stage {
    /// Takes one function at a time through all these passes. They see the other functions as the stage found them.
    Functions(fn(&Options, &Function) -> bool, &'static [FunctionPass]),
    Module(fn(&Options) -> bool, ModulePass),
}

struct Pass<Run> {
    name: &'static str,
    need: Need,
    run: Run,
}

type FunctionPass = Pass<fn(Function, &Context) -> Function>;
type ModulePass = Pass<fn(&mut Module, Options) -> Result<(), Bug>>;

/// What comes of switching a pass off.
#[derive(Clone, Copy, PartialEq)]
enum Need {
    /// It cannot be switched off.
    Always,
    /// The program is lowered with no lanes, and none of the schedules.
    ForLanes,
    Optional,
}

/// What passes know of the rest of the program.
struct Context<'a> {
    options: Options,
    functions: &'a BTreeMap<FunctionId, Function>,
    calls: CallGraph,
    sizes: inline::Sizes,
    may_fault: FxHashSet<FunctionId>,
    tallied_words: Vec<u32>,
    streams: Vec<crate::Cell>,
    countable_tallies: Vec<u32>,
    known: simplify::Known<'a>,
}

impl<'a> Context<'a> {
    fn new(module: &'a Module, options: Options) -> Self {
        let calls = CallGraph::new(module);
        let word = |tally: &Tally| if let TallyHome::Word(word) = tally.home { Some(word) } else { None };
        Context {
            options,
            functions: &module.functions,
            sizes: inline::Sizes::new(module, &calls, options.inline_budget),
            may_fault: calls.may_fault(module),
            tallied_words: module.manifest.plan.schedules.tallies.iter().filter_map(word).collect(),
            streams: crate::rows::streams(&module.manifest.plan).map(|stream| stream.cell).collect(),
            countable_tallies: sink::countable_tallies(&module.manifest.plan),
            known: simplify::Known::new(module, options),
            calls,
        }
    }
}
