//! Runs the front end, and shows what it finds.

use crate::cli::{CommonOptions, MessageFormat};
use crate::error::{Error, say};
use crate::formats::FORMATS;
use clap::ColorChoice;
use simc_front::diagnostic::{Class, Diagnostic, render};
use simc_front::source::{LoadError, Loader, Sources};
use simc_front::tree::{Form, Program};
use simc_front::{Language, Purpose, Workspace};
use simc_ir::{Module, Options, PassSet, Probe};
use simc_runtime::{Failure, RunOptions};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::sync::Arc;

pub struct Loaded {
    pub program: Program,
    pub sources: Sources,
    pub probe: Arc<Probe>,
    disabled: PassSet,
}

pub fn workspace(options: &CommonOptions) -> Workspace {
    let mut workspace = Workspace::default();
    let is_given = |flag: &str| options.warnings.iter().any(|given| given == flag);
    workspace.loader.unpack = Some(FORMATS.unpack);
    workspace.loader.threads = RunOptions::default().thread_count();
    workspace.loader.search_path = options.search_path.clone();
    workspace.diagnostics.made_errors = Class::ALL
        .into_iter()
        .filter(|class| {
            is_given("error") && Class::UNDER_WERROR.contains(class) || is_given(&format!("error={}", class.name()))
        })
        .collect();
    workspace.diagnostics.silenced = Class::ALL
        .into_iter()
        .filter(|class| options.no_warnings || is_given(&format!("no-{}", class.name())))
        .collect();
    workspace
}

/// `run` has the options, if the program is to be run at once.
pub fn load(
    file: &Path,
    purpose: Purpose,
    run: Option<&RunOptions>,
    options: &CommonOptions,
    probe: &Arc<Probe>,
) -> Result<Loaded, Error> {
    let mut workspace = workspace(options);
    workspace.sources.skips_digests = run.map_or(purpose == Purpose::Check, |run| !run.wants_digests());
    if let Some(run) = run {
        (workspace.loader.replacements, workspace.loader.threads) =
            (simc_runtime::replacements(&run.table)?, run.thread_count());
    }
    let language = options.language.unwrap_or_else(|| Language::of(file));
    let program =
        probe.time("front-end", || workspace.check(file, language, purpose)).map_err(|error| match error {
            LoadError::Io(error) => Failure::io(format_args!("read `{}`", file.display()), error).into(),
            LoadError::Unfit(reason) => {
                say(&format!("error: cannot read `{}`: {reason}\n", file.display()));
                Error::Program
            }
        })?;
    _ = show(workspace.diagnostics.iter(), &workspace.sources, options);
    let program = program.ok_or(if workspace.has_bad_replacement { Error::Replacement } else { Error::Program })?;
    if let Some((name, _)) =
        workspace.loader.replacements.iter().find(|(name, _)| !workspace.table_names.contains(name))
    {
        return Err(Failure::no_table(name, &workspace.table_names).into());
    }
    if let Some(table) = program.tables.files.iter().find(|table| table.is_replaced && table.paths.len() > 1) {
        return Err(Failure::shared_table(&table.name).into());
    }
    let loaded = Loaded {
        program,
        sources: workspace.sources,
        probe: probe.clone(),
        disabled: options.passes.disable_pass.iter().copied().collect(),
    };
    if options.explain_speed && !loaded.program.creates.is_empty() && purpose == Purpose::Run {
        let options = Options { disabled: loaded.disabled, ..Options::NATIVE };
        say(&crate::explain::explain(&simc_ir::compile(&loaded.program, &loaded.sources, options, &Probe::default())?));
    }
    Ok(loaded)
}

fn show<'a>(
    diagnostics: impl Iterator<Item = &'a Diagnostic>,
    sources: &Sources,
    options: &CommonOptions,
) -> io::Result<()> {
    let is_unwanted = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    let colour = options.color == ColorChoice::Always
        || options.color == ColorChoice::Auto && !is_unwanted && io::stderr().is_terminal();
    let mut out = BufWriter::new(io::stderr().lock());
    for diagnostic in diagnostics {
        let text = match options.message_format {
            MessageFormat::Human => render::human(diagnostic, sources, colour),
            MessageFormat::Short => render::short(diagnostic, sources),
            MessageFormat::Json => render::json(diagnostic, sources),
        };
        writeln!(out, "{text}")?;
    }
    out.flush()
}

impl Loaded {
    pub fn lower(&self, options: Options) -> Result<Module, Error> {
        let options = Options { disabled: self.disabled, ..options };
        Ok(simc_ir::compile(&self.program, &self.sources, options, &self.probe)?)
    }

    /// As `lower`, with the work for lanes put off.
    #[cfg(feature = "llvm")]
    pub fn lower_scalars(&self, options: Options) -> Result<(Module, simc_ir::Deferred), Error> {
        let options = Options { disabled: self.disabled, ..options };
        Ok(simc_ir::compile_scalars(&self.program, &self.sources, options, &self.probe)?)
    }

    pub fn traceable(&self, option: &str) -> Result<&Program, Error> {
        let refusal = || Error::usage(format!("`{option}` is for While programs"));
        Some(&self.program).filter(|program| program.form == Form::State).ok_or_else(refusal)
    }

    /// Refuses an output that is one of the program's files, or any other source file.
    pub fn check_output(&self, output: &Path) -> Result<(), Error> {
        if Loader::is_source(output, &self.sources) { Err(overwrites_source(output)) } else { spare_sources(output) }
    }

    /// Shows an error that a back end has found.
    #[cfg(feature = "jvm")]
    pub fn refuse(
        &self,
        file: &str,
        place: simc_abi::Place,
        message: String,
        help: &str,
        options: &CommonOptions,
    ) -> Error {
        let span = self.sources.name_at(file, place.line, place.column);
        _ = show([Diagnostic::error(span, message).help(help)].iter(), &self.sources, options);
        Error::Program
    }
}

pub fn spare_sources(output: &Path) -> Result<(), Error> {
    if output.is_file() && Language::claiming(output).is_some() { Err(overwrites_source(output)) } else { Ok(()) }
}

fn overwrites_source(output: &Path) -> Error {
    Error::usage(format!("writing `{}` would overwrite a source file; name another with `-o`", output.display()))
}
