//! Compiling in two steps, for a run that starts on scalar code and may move to code in lanes.
//!
//! The program is lowered once. The first step takes a copy without its wide functions through the pipeline, so it
//! costs what a compilation without lanes does. The second takes the whole module through, on any thread. No pass needs
//! to know of this, so long as none changes the plan by what it finds in a wide function; the second step checks that.

use crate::analysis::{CallGraph, frame_bytes};
use crate::{Bug, Module, Options, Probe, Role, lower_probed, passes};
use simc_abi::{MOST_LANES, Manifest, Plan};
use simc_front::source::Sources;
use simc_front::tree::Program;

/// More than the factor by which masks multiply a kernel's values. Stack that stays unused costs nothing.
const GROWTH_IN_LANES: u64 = 8;

/// The second step.
pub struct Deferred {
    lowered: Module,
    options: Options,
    /// What the run goes by.
    plan: Plan,
}

/// Gives a module that has only scalar functions, and whose plan also suits what [`Deferred::finish`] will give.
pub fn compile_scalars(
    program: &Program,
    sources: &Sources,
    options: Options,
    probe: &Probe,
) -> Result<(Module, Deferred), Bug> {
    let options = options.consistent();
    let lowered = lower_probed(program, sources, options, probe);
    let mut scalars = lowered.clone();
    drop_lanes(&mut scalars);
    passes::run(&mut scalars, options, probe)?;
    scalars.manifest.plan.stack_bytes += stack_for_lanes(&scalars);
    let plan = scalars.manifest.plan.clone();
    Ok((scalars, Deferred { lowered, options, plan }))
}

impl Deferred {
    /// Gives the whole module. Its entries may be called in place of the first step's, one by one, at any time.
    pub fn finish(self, probe: &Probe) -> Result<Module, Bug> {
        let Deferred { lowered: mut module, options, plan } = self;
        passes::run(&mut module, options, probe)?;
        // The threads' stacks are made by now.
        if module.manifest.plan.stack_bytes > plan.stack_bytes {
            drop_lanes(&mut module);
        }
        module.manifest.plan.stack_bytes = plan.stack_bytes;
        let in_use = Manifest { interface: module.manifest.interface.clone(), plan };
        if in_use.to_bytes().ok() != module.manifest.to_bytes().ok() {
            return Err(Bug("the passes made one plan with lanes and another without".into()));
        }
        Ok(module)
    }
}

fn drop_lanes(module: &mut Module) {
    for entry in &mut module.entries {
        entry.wide = None;
    }
    module.has_lanes = false;
    let reached = CallGraph::new(module).reachable(module.roots());
    module.functions.retain(|id, _| reached.contains(id));
}

/// Estimates the largest wide function's frame from its scalar twin's. A stack holds one at most.
fn stack_for_lanes(scalars: &Module) -> u64 {
    let kernels = scalars.functions.values().filter(|function| function.role == Role::Kernel);
    GROWTH_IN_LANES * MOST_LANES as u64 * kernels.map(frame_bytes).max().unwrap_or(0)
}
