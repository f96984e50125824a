//! Runs the front end.

use crate::Error;
use crate::formats::FORMATS;
use simc_front::diagnostic::Diagnostics;
use simc_front::source::{Loader, Sources};
use simc_front::tree::{Form, Program};
use simc_front::{Language, Purpose, Workspace};
use simc_ir::{Module, Options, PassSet, Probe};
use simc_runtime::{Failure, RunOptions};
use std::path::Path;
use std::sync::Arc;

/// A program without errors.
pub struct Loaded {
    pub program: Program,
    pub sources: Arc<Sources>,
    pub probe: Arc<Probe>,
    pub disabled: PassSet,
    /// As `Workspace` has it.
    pub meaning: String,
}

pub struct Checked {
    pub diagnostics: Diagnostics,
    pub sources: Arc<Sources>,
    pub loaded: Result<Loaded, Error>,
}

/// One that reads every kind of table.
pub fn workspace() -> Workspace {
    let mut workspace = Workspace::default();
    workspace.loader.unpack = Some(FORMATS.unpack);
    workspace.loader.threads = RunOptions::default().thread_count();
    workspace
}

pub fn check(
    mut workspace: Workspace,
    file: &Path,
    language: Language,
    purpose: Purpose,
    probe: &Arc<Probe>,
) -> Checked {
    let program = probe.time("front-end", || workspace.check(file, language, purpose));
    let program =
        program.map_err(|error| Error::of_loading(file, error)).and_then(|it| with_its_tables(it, &workspace));
    let sources = Arc::new(workspace.sources);
    let load = |program| Loaded {
        program,
        sources: sources.clone(),
        probe: probe.clone(),
        disabled: PassSet::EMPTY,
        meaning: workspace.meaning,
    };
    Checked { diagnostics: workspace.diagnostics, loaded: program.map(load), sources }
}

/// Each replacement must be of exactly one of the program's tables.
fn with_its_tables(program: Option<Program>, workspace: &Workspace) -> Result<Program, Error> {
    let program = program.ok_or(if workspace.has_bad_replacement { Error::Replacement } else { Error::Program })?;
    let known = &workspace.table_names;
    if let Some((name, _)) = workspace.loader.replacements.iter().find(|(name, _)| !known.contains(name)) {
        return Err(Failure::no_table(name, known).into());
    }
    if let Some(table) = program.tables.files.iter().find(|table| table.is_replaced && table.paths.len() > 1) {
        return Err(Failure::shared_table(&table.name).into());
    }
    Ok(program)
}

impl Loaded {
    pub fn lower(&self, options: Options) -> Result<Module, Error> {
        let options = Options { disabled: self.disabled, ..options };
        Ok(simc_ir::compile(&self.program, &self.sources, options, &self.probe)?)
    }

    pub fn traceable(&self, option: &str) -> Result<&Program, Error> {
        let refusal = || Error::usage(format!("`{option}` is for While programs"));
        Some(&self.program).filter(|program| program.form == Form::State).ok_or_else(refusal)
    }

    /// For an output that is itself a source in this language, and so may replace one that the program does not use.
    pub fn check_translation(&self, output: &Path, language: Language) -> Result<(), Error> {
        let is_replaceable = Language::of(output) == language && !Loader::is_source(output, &self.sources);
        if is_replaceable { Ok(()) } else { self.check_output(output) }
    }

    /// Refuses an output that is one of the program's files, or any other source file.
    pub fn check_output(&self, output: &Path) -> Result<(), Error> {
        if Loader::is_source(output, &self.sources) { Err(overwrites_source(output)) } else { spare_sources(output) }
    }
}

pub fn spare_sources(output: &Path) -> Result<(), Error> {
    if output.is_file() && Language::claiming(output).is_some() { Err(overwrites_source(output)) } else { Ok(()) }
}

fn overwrites_source(output: &Path) -> Error {
    Error::usage(format!("writing `{}` would overwrite a source file; name another with `-o`", output.display()))
}
