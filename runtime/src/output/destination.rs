//! Standard output, a device or pipe, or a file that takes its name only when it is whole.

use super::{Outcome, Output};
use crate::Failure;
use crate::system::progress;
use std::fs::{self, File, OpenOptions, Permissions};
use std::io::{self, IsTerminal, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use tempfile::TempPath;

const BUFFER_BYTES: usize = 64 << 10;
/// A reader sees a slow run's results at least this often.
const PATIENCE: Duration = Duration::from_millis(100);
const MOST_LINKS: usize = 40;

pub struct Destination {
    /// For messages.
    name: String,
    file: File,
    is_terminal: bool,
    /// The temporary name, and the one to come.
    staged: Option<(TempPath, PathBuf)>,
    buffer: Vec<u8>,
    flushed_at: Instant,
    length: u64,
    whole_length: u64,
}

impl Destination {
    /// With no path, or `-`, standard output.
    pub(crate) fn open(path: Option<&Path>, mode: u32) -> Result<Self, Failure> {
        let path = path.filter(|path| *path != Path::new("-"));
        let name = path.map_or("standard output".into(), |path| format!("`{}`", path.display()));
        let (file, staged) = open(path, mode).map_err(|error| Failure::io(format_args!("write {name}"), error))?;
        let (is_terminal, flushed_at) = (file.is_terminal(), Instant::now());
        Ok(Destination { name, file, is_terminal, staged, buffer: Vec::new(), flushed_at, length: 0, whole_length: 0 })
    }

    pub fn flush(&mut self) -> Result<(), Failure> {
        let mut buffer = std::mem::take(&mut self.buffer);
        let written = self.write_through(&buffer);
        buffer.clear();
        self.buffer = buffer;
        written
    }

    fn write_through(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        self.flushed_at = Instant::now();
        let mut write = || self.file.write_all(bytes);
        let written = if self.is_terminal { progress::make_way(write) } else { write() };
        written.map_err(|error| self.failure(error))
    }

    fn failure(&self, error: io::Error) -> Failure {
        Failure::io(format_args!("write {}", self.name), error)
    }
}

impl Output for Destination {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        self.length += bytes.len() as u64;
        if self.buffer.len() + bytes.len() > BUFFER_BYTES {
            self.flush()?;
        }
        if bytes.len() > BUFFER_BYTES / 2 && self.buffer.is_empty() {
            return self.write_through(bytes);
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    fn mark_whole(&mut self) -> Result<(), Failure> {
        self.whole_length = self.length;
        let is_awaited = self.is_terminal || self.staged.is_none() && self.flushed_at.elapsed() > PATIENCE;
        if is_awaited { self.flush() } else { Ok(()) }
    }

    fn close(&mut self, outcome: Outcome) -> Result<(), Failure> {
        // Dropping the temporary name removes the file.
        let staged = self.staged.take();
        if outcome == Outcome::Discarded {
            return Ok(());
        }
        self.flush()?;
        let Some((temporary, mut path)) = staged else { return Ok(()) };
        if outcome == Outcome::Partial {
            self.file.set_len(self.whole_length).map_err(|error| self.failure(error))?;
            path.as_mut_os_string().push(".partial");
        }
        temporary.persist(path).map_err(|error| self.failure(error.error))
    }
}

fn open(path: Option<&Path>, mode: u32) -> io::Result<(File, Option<(TempPath, PathBuf)>)> {
    let Some(path) = path else { return Ok((io::stdout().as_fd().try_clone_to_owned()?.into(), None)) };
    let Some(target) = replaceable(path)? else { return Ok((OpenOptions::new().append(true).open(path)?, None)) };
    let folder = target.parent().unwrap_or(Path::new("."));
    fs::metadata(folder)?;
    let (file, temporary) = tempfile::Builder::new()
        .prefix(".simc-")
        .permissions(Permissions::from_mode(mode))
        .tempfile_in(folder)?
        .into_parts();
    // A file that was private stays so.
    if let Some(old) = fs::metadata(&target).ok().filter(|old| old.permissions().mode() & 0o100 == mode & 0o100) {
        file.set_permissions(old.permissions())?;
    }
    Ok((file, Some((temporary, target))))
}

pub(super) fn is_staged(path: Option<&Path>) -> bool {
    path.is_some_and(|path| path != Path::new("-") && replaceable(path).is_ok_and(|target| target.is_some()))
}

/// The regular file that `path` leads to or would make. Renaming must not replace a link, a device or a pipe, nor the
/// file behind `/dev/stdout`, which a shell holds open.
fn replaceable(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut target = Path::new(".").join(path);
    for _ in 0..MOST_LINKS {
        let folder = target.parent().unwrap_or(Path::new("/"));
        if folder.canonicalize().is_ok_and(|folder| folder.starts_with("/proc")) {
            return Ok(None);
        }
        match fs::symlink_metadata(&target) {
            Ok(metadata) if metadata.is_symlink() => target = folder.join(fs::read_link(&target)?),
            Ok(metadata) => return Ok(metadata.is_file().then_some(target)),
            Err(error) if error.kind() == io::ErrorKind::NotFound && !path.to_string_lossy().ends_with('/') => {
                return Ok(Some(target));
            }
            Err(error) => return Err(error),
        }
    }
    Ok(None)
}
