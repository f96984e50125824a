//! Temporary folders and child processes, neither of which outlives an interrupt.

use crate::error::Error;
use simc_runtime::Failure;
use simc_runtime::system::files;
use simc_runtime::system::interrupt::{self, Guard};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use tempfile::TempDir;

pub struct Scratch {
    folder: TempDir,
    _guard: Guard,
}

impl Scratch {
    pub fn new() -> Result<Self, Error> {
        Self::inside(&std::env::temp_dir())
    }

    pub fn inside(parent: &Path) -> Result<Self, Error> {
        let made = interrupt::guarded(|| {
            let folder = tempfile::Builder::new().prefix(".simc-").tempdir_in(parent)?;
            let path = folder.path().to_owned();
            Ok((folder, move |_| _ = std::fs::remove_dir_all(path)))
        });
        let (folder, _guard) = made
            .map_err(|error| Failure::io(format_args!("make a temporary folder in `{}`", parent.display()), error))?;
        Ok(Scratch { folder, _guard })
    }

    /// Absolute, so that it cannot be taken for an option.
    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<PathBuf, Error> {
        let path = self.path().join(name);
        let write = || {
            path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
            let mut file = std::fs::File::create(&path)?;
            file.write_all(bytes)?;
            files::close(file)
        };
        write().map_err(|error| Failure::io(format_args!("write `{}`", path.display()), error))?;
        Ok(path)
    }
}

/// Starts a program, which is given any signal that ends simc for as long as the guard lives. `remedy` says how to
/// get the program.
pub fn spawn(command: &mut Command, remedy: &str) -> Result<(Child, Guard), Error> {
    let spawned = interrupt::guarded(|| {
        let child = command.spawn()?;
        let id = child.id();
        Ok((child, move |signal| interrupt::forward(signal, id)))
    });
    let name = command.get_program().to_string_lossy();
    spawned.map_err(|error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => Error::system(format!("cannot find `{name}`; {remedy}")),
        _ => Failure::io(format_args!("run `{name}`"), error).into(),
    })
}
