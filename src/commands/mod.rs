//! One module for each command.

mod build;
mod format;
mod manual;
mod run;

use crate::cli::{BuildOptions, Cli, Command};
use crate::error::{Error, say};
use crate::load::load;
use simc_driver::spare_sources;
use simc_front::Purpose;
use simc_ir::Probe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Gives the exit status.
pub fn dispatch(cli: Cli) -> Result<u8, Error> {
    let probe = Arc::new(crate::probe::new(&cli.common.passes));
    let outcome = perform(cli, &probe);
    say(&crate::probe::table(&probe.timings()));
    outcome
}

fn perform(Cli { command, build, common }: Cli, probe: &Arc<Probe>) -> Result<u8, Error> {
    if command.is_some() && build != BuildOptions::default() {
        return Err(Error::usage("the command's name comes first, before its file and options"));
    }
    match command {
        None => build::build(&build, &common, probe)?,
        Some(Command::Run(run)) => return run::run(&run, &common, probe),
        Some(Command::Check { file }) => {
            let explains = common.explain_speed && common.language_of(&file) != simc_front::Language::Grammar;
            _ = load(&file, if explains { Purpose::Run } else { Purpose::Check }, None, &common, probe)?
        }
        Some(Command::Merge { shards, across, output }) => {
            output.iter().try_for_each(|output| spare_inputs(output, &shards))?;
            simc_runtime::study::merge(&shards, across, output.as_deref())?;
        }
        Some(Command::Report { file, output, cost, effect }) => {
            let output = output.unwrap_or_else(|| named_after(&file, ".html"));
            spare_inputs(&output, std::slice::from_ref(&file))?;
            crate::report::report(&file, &output, cost.zip(effect))?;
        }
        Some(Command::Lsp { .. }) => return crate::lsp::serve(&common),
        Some(Command::Fmt { files, check }) => return Ok(format::format(&files, check, &common)),
        Some(Command::Serve) => return crate::serve::serve(),
        Some(Command::Manual { folder }) => manual::write(&folder)?,
    }
    Ok(0)
}

/// An output in the current folder, with the stem of its input.
fn named_after(file: &Path, ending: &str) -> PathBuf {
    let mut name = file.file_stem().unwrap_or_default().to_owned();
    name.push(ending);
    name.into()
}

fn spare_inputs(output: &Path, inputs: &[PathBuf]) -> Result<(), Error> {
    let is_read = |output: PathBuf| inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == output));
    if output.canonicalize().is_ok_and(is_read) {
        let name = output.display();
        return Err(Error::usage(format!("writing `{name}` would overwrite the results; name another file with `-o`")));
    }
    spare_sources(output)
}
