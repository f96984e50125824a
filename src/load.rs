//! Runs the front end, and shows what it finds.

use crate::cli::{CommonOptions, MessageFormat};
use crate::error::{Error, say};
use clap::ColorChoice;
use simc_driver::Checked;
pub use simc_driver::Loaded;
use simc_front::diagnostic::{Class, Diagnostic, render};
use simc_front::source::Sources;
use simc_front::{Language, Purpose, Workspace};
use simc_ir::{Options, Probe};
use simc_runtime::RunOptions;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::sync::Arc;

pub fn workspace(options: &CommonOptions) -> Workspace {
    let mut workspace = simc_driver::workspace();
    let is_given = |flag: &str| options.warnings.iter().any(|given| given == flag);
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
    let language = options.language_of(file);
    if let Some(grammar) = &options.grammar {
        workspace.load_grammar(grammar).map_err(|error| Error::of_loading(grammar, error))?;
    } else if language == Language::Grammar && purpose != Purpose::Check {
        let file = file.display();
        return Err(Error::usage(format!(
            "a grammar is no program; give it one in its language, with `--grammar {file} FILE`"
        )));
    }
    let Checked { diagnostics, sources, loaded } = simc_driver::check(workspace, file, language, purpose, probe);
    show(diagnostics.iter(), &sources, options);
    let loaded = Loaded { disabled: options.passes.disable_pass.iter().copied().collect(), ..loaded? };
    if options.explain_speed && !loaded.program.creates.is_empty() && purpose == Purpose::Run {
        let options = Options { disabled: loaded.disabled, ..Options::NATIVE };
        say(&crate::explain::explain(&simc_ir::compile(&loaded.program, &loaded.sources, options, &Probe::default())?));
    }
    Ok(loaded)
}

pub fn show<'a>(diagnostics: impl Iterator<Item = &'a Diagnostic>, sources: &Sources, options: &CommonOptions) {
    let is_unwanted = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    let colour = options.color == ColorChoice::Always
        || options.color == ColorChoice::Auto && !is_unwanted && io::stderr().is_terminal();
    let mut out = BufWriter::new(io::stderr().lock());
    for diagnostic in diagnostics {
        let text = match options.message_format {
            MessageFormat::Human => render::human(diagnostic, sources, colour),
            MessageFormat::Short => render::short(diagnostic, sources),
            MessageFormat::Json => render::json(diagnostic, sources).to_string(),
        };
        _ = writeln!(out, "{text}");
    }
}
