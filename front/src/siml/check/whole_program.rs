//! The rules that can be judged only when every file has been read.

use super::Checker;
use crate::diagnostic::Diagnostic;
use crate::source::FileId;
use crate::tree::effects::{Analysis, Effects};
use crate::tree::*;
use cranelift_entity::SecondaryMap;
use simc_abi::SCENARIO;

impl Checker<'_> {
    pub(super) fn finish(&mut self, root: FileId, stands_alone: bool) {
        self.read_tables();
        self.report_unknown_names();
        self.complete_interaction();
        let analysis = Analysis::new(&self.program);
        let mut errors = early_uses(&self.program, &analysis);
        errors.extend(self.misplaced_code(&analysis));
        errors.extend(self.scenario_clash());
        let is_whole = !stands_alone && !self.incomplete;
        errors.extend(self.undefined_externs().filter(|_| is_whole));
        if is_whole && !self.saw_create && self.program.before_iteration.or(self.program.after_iteration).is_none() {
            let example = self.program.types.values().next().map_or("Type", |ty| &ty.name);
            self.workspace.nothing_to_run(root, "`create`", format!("add `create 100 of {example}();`"));
        }
        errors.into_iter().for_each(|error| self.report(error));
    }

    fn undefined_externs(&self) -> impl Iterator<Item = Diagnostic> {
        let variables = self.extern_variables.iter().map(|(name, declared)| (name, declared.first));
        let functions = self.extern_functions.iter().map(|(name, declared)| (name, declared.first));
        variables.chain(functions).map(|(name, span)| {
            Diagnostic::error(span, format!("`{name}` is declared, but never defined"))
                .help("define it in the scenario, or import the file that does")
        })
    }

    fn scenario_clash(&self) -> Option<Diagnostic> {
        let ty = &self.program.types[*self.types.get(SCENARIO)?];
        let mut watched = self.program.watched.iter().map(|&id| &self.program.variables[id]);
        let global = watched.find(|variable| variable.storage == Storage::Global)?;
        let error = Diagnostic::error(ty.span, format!("a type cannot be named `{SCENARIO}` when a global is watched"));
        Some(error.related(global.span, "this global is written under that name").help("rename the type"))
    }

    fn complete_interaction(&mut self) {
        let program = &mut self.program;
        if !program.interacts && !program.setups.is_empty() {
            let with_censuses = Analysis::new(program).greatest(|effects| effects.censuses().next().map(|_| ((), ())));
            let meets_objects = |setup: &Setup| setup.position > 0 || with_censuses[setup.function].is_some();
            program.interacts = program.setups.iter().any(meets_objects);
        }
        for ty in program.types.values().filter(|_| program.interacts) {
            program.functions[ty.initialise].body = ty.members.iter().cloned().map(Statement::Define).collect();
        }
    }
}

/// Initialisers that use a global whose own initialiser has not run.
fn early_uses(program: &Program, analysis: &Analysis) -> Vec<Diagnostic> {
    let mut position: SecondaryMap<VariableId, Option<usize>> = SecondaryMap::new();
    program.globals.iter().enumerate().for_each(|(index, global)| position[global.variable] = Some(index));
    let latest_use = |effects: &Effects| {
        effects.uses.iter().filter_map(|&(id, span)| Some((position[id]?, span))).max_by_key(|(position, _)| *position)
    };
    let through_calls = analysis.greatest(latest_use);
    let errors = program.globals.iter().enumerate().filter_map(|(own, global)| {
        let effects = Effects::of(|effects| effects.definition(global));
        let direct = latest_use(&effects).map(|(position, span)| (position, span, None));
        let called =
            effects.calls.iter().filter_map(|&(id, call)| through_calls[id].map(|(at, span)| (at, call, Some(span))));
        let (used, span, inside) = direct.into_iter().chain(called).find(|&(used, ..)| used >= own)?;
        let (user, used) = (&program.variables[global.variable], &program.variables[program.globals[used].variable]);
        let message = format!("the initialiser of `{}` uses `{}`, which has no value yet", user.name, used.name);
        let error =
            inside.into_iter().fold(Diagnostic::error(span, message), |error, span| error.related(span, "used here"));
        Some(error.related(used.span, "defined here").note("globals are initialised in source order"))
    });
    errors.collect()
}
