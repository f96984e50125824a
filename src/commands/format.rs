//! `simc fmt`.

use crate::cli::CommonOptions;
use crate::error::{Error, report, say};
use crate::load::show;
use simc_front::diagnostic::Class;
use simc_front::{Language, Workspace};
use simc_runtime::output::write_whole;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

/// Goes on past a file that fails, and gives the highest status.
pub fn format(files: &[PathBuf], only_checks: bool, options: &CommonOptions) -> u8 {
    files.iter().map(|file| format_file(file, only_checks, options).unwrap_or_else(report)).max().unwrap_or(0)
}

fn format_file(file: &Path, only_checks: bool, options: &CommonOptions) -> Result<u8, Error> {
    let language = options.language_of(file);
    if language != Language::Siml {
        return Err(Error::usage(format!(
            "`{}` is in {}, and only Siml is formatted",
            file.display(),
            language.name()
        )));
    }
    let mut workspace = Workspace::default();
    workspace.diagnostics.silenced = Class::ALL.into();
    let versions = workspace.format_file(file).map_err(|error| Error::of_loading(file, error))?;
    show(workspace.diagnostics.iter(), &workspace.sources, options);
    let [old, new] = versions.ok_or(Error::Program)?;
    if old == new {
        return Ok(0);
    } else if only_checks {
        say(&format!("`{}` is not formatted\n", file.display()));
        return Ok(1);
    }
    let mode = file.metadata().map_or(simc_runtime::output::DATA, |metadata| metadata.permissions().mode());
    write_whole(Some(file), mode, &new)?;
    Ok(0)
}
