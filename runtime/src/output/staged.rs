//! A file that is written under a hidden name, and takes its own only at the end.

use crate::system::{files, interrupt};
use std::fs::{self, File, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use tempfile::TempPath;

const MOST_LINKS: usize = 40;
const MOST_SPARE_NAMES: usize = 1000;
pub(super) const PARTIAL: &str = ".partial";

/// Dropping it removes the file.
pub(super) struct Staged {
    temporary: TempPath,
    target: PathBuf,
}

impl Staged {
    pub fn create(target: PathBuf, mode: u32) -> io::Result<(File, Self)> {
        let folder = target.parent().unwrap_or(Path::new("."));
        fs::metadata(folder)?;
        // Renaming would not heed this.
        if files::is_read_only(&target) {
            return Err(io::Error::other("it is read-only; remove it, or name another file"));
        }
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".simc-")
            .permissions(Permissions::from_mode(mode))
            .tempfile_in(folder)?
            .into_parts();
        interrupt::remove_at_worst(Some(&temporary));
        // A file that was private stays so.
        if let Some(old) = fs::metadata(&target).ok().filter(|old| old.permissions().mode() & 0o100 == mode & 0o100) {
            file.set_permissions(old.permissions())?;
        }
        Ok((file, Staged { temporary, target }))
    }

    /// The target's name, with an ending added.
    pub fn name(&self, ending: &str) -> PathBuf {
        let mut path = self.target.strip_prefix(".").unwrap_or(&self.target).to_owned();
        path.as_mut_os_string().push(ending);
        path
    }

    /// If the name is refused, the file is kept under another, which the error gives.
    pub fn rename(mut self, path: &Path) -> io::Result<()> {
        if let Err(refusal) = fs::rename(&self.temporary, path) {
            return Err(self.set_aside(&refusal.to_string()));
        }
        self.temporary.disable_cleanup(true);
        Ok(())
    }

    /// Keeps the file under a name that is free. Gives the error that says why, and where.
    pub fn set_aside(mut self, reason: &str) -> io::Error {
        let kept_in = |path: &Path| io::Error::other(format!("{reason}; the output is kept in `{}`", path.display()));
        interrupt::remove_at_worst(None);
        for number in 1..=MOST_SPARE_NAMES {
            let path = self.name(&format!(".kept-{number}"));
            match self.temporary.persist_noclobber(&path) {
                Ok(()) => return kept_in(&path),
                Err(refusal) => self.temporary = refusal.path,
            }
        }
        self.temporary.disable_cleanup(true);
        kept_in(&self.temporary)
    }
}

pub(crate) fn is_staged(path: Option<&Path>) -> bool {
    path.is_some_and(|path| path != Path::new("-") && replaceable(path).is_ok_and(|target| target.is_some()))
}

/// The regular file that `path` leads to or would make. Renaming must not replace a link, a device or a pipe, nor the
/// file behind `/dev/stdout`, which a shell holds open.
pub(super) fn replaceable(path: &Path) -> io::Result<Option<PathBuf>> {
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
