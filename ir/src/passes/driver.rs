//! Runs the pipeline: skips what is switched off, times and dumps each pass, and verifies what it leaves.

use super::{Context, FunctionPass, ModulePass, PIPELINE, Stage};
use crate::text::Listing;
use crate::verify::verify;
use crate::{Bug, Function, Module, Options, Probe};
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

pub(crate) fn run(module: &mut Module, options: Options, probe: &Probe) -> Result<(), Bug> {
    for stage in PIPELINE {
        match stage {
            Stage::Functions(applies, passes) => {
                run_on_functions(module, options, probe, |function| applies(&options, function), passes)?
            }
            Stage::Module(applies, pass) if applies(&options) => run_on_module(module, options, probe, pass)?,
            Stage::Module(..) => {}
        }
    }
    Ok(())
}

/// For tests: runs one pass alone, on the functions that the pipeline would ever give it. None is dropped.
pub fn run_pass(module: &mut Module, name: &str, options: Options) -> Result<(), Bug> {
    for stage in PIPELINE {
        match stage {
            Stage::Module(_, pass) if pass.name == name => {
                return run_on_module(module, options, &Probe::default(), pass);
            }
            Stage::Module(..) => {}
            Stage::Functions(applies, passes) => {
                let Some(pass) = passes.iter().find(|pass| pass.name == name) else { continue };
                let context = Context::new(module, options);
                let mut functions = module.functions.clone();
                for function in functions.values_mut().filter(|function| applies(&options, function)) {
                    *function = context.apply(std::slice::from_ref(pass), function.clone())?;
                }
                module.functions = functions;
                return Ok(());
            }
        }
    }
    Err(Bug(format!("there is no pass `{name}`")))
}

fn run_on_module(module: &mut Module, options: Options, probe: &Probe, pass: &ModulePass) -> Result<(), Bug> {
    if options.disabled.contains(pass.name) {
        return Ok(());
    }
    probe.time(pass.name, || (pass.run)(module, options))?;
    let callee = |id| module.functions.get(&id);
    probe.time("verify", || module.functions.values().try_for_each(|function| verify(function, &callee, pass.name)))?;
    probe.dump(pass.name, module);
    Ok(())
}

/// Runs passes on the entry points and on what they still call afterwards. Other functions are dropped.
fn run_on_functions(
    module: &mut Module,
    options: Options,
    probe: &Probe,
    applies: impl Fn(&Function) -> bool,
    passes: &[FunctionPass],
) -> Result<(), Bug> {
    if !module.functions.values().any(&applies) {
        return Ok(());
    }
    let context = probe.time("analyse", || Context::new(module, options));
    let mut done = BTreeMap::new();
    let mut pending = module.roots();
    while let Some(id) = pending.pop() {
        let Entry::Vacant(place) = done.entry(id) else { continue };
        let mut function = module.functions[&id].clone();
        if applies(&function) {
            for pass in context.enabled(passes) {
                function = context.run(pass, function, probe)?;
                probe.dump(pass.name, &Listing(id, &function));
            }
        }
        pending.extend(function.calls().into_iter().map(|(callee, _)| callee));
        place.insert(function);
    }
    module.functions = done;
    Ok(())
}

impl Context<'_> {
    /// For a pass that uses others. Their time counts as its own, and they are not dumped.
    pub(super) fn apply(&self, passes: &[FunctionPass], function: Function) -> Result<Function, Bug> {
        self.enabled(passes).try_fold(function, |function, pass| self.run(pass, function, &Probe::default()))
    }

    fn enabled<'p>(&self, passes: &'p [FunctionPass]) -> impl Iterator<Item = &'p FunctionPass> {
        passes.iter().filter(|pass| !self.options.disabled.contains(pass.name))
    }

    fn run(&self, pass: &FunctionPass, function: Function, probe: &Probe) -> Result<Function, Bug> {
        let function = probe.time(pass.name, || (pass.run)(function, self));
        probe.time("verify", || verify(&function, &|id| self.functions.get(&id), pass.name))?;
        Ok(function)
    }
}
