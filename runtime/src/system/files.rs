//! What the standard library does not tell about files.

use std::ffi::CString;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::fd::IntoRawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

/// A network file system may report a failed write only now, and dropping the file would ignore that.
#[allow(unsafe_code)]
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor was the file's own, and nothing uses it again.
    if unsafe { libc::close(file.into_raw_fd()) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

/// Waits until the bytes are stored, where the file system offers that.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => Ok(()),
        synced => synced,
    }
}

/// A file that nobody may write counts as read-only even for root.
#[allow(unsafe_code)]
pub(crate) fn is_read_only(path: &Path) -> bool {
    let is_denied = |name: CString| {
        // SAFETY: the name ends in a zero, and outlives the call.
        let status = unsafe { libc::access(name.as_ptr(), libc::W_OK) };
        status != 0 && io::Error::last_os_error().kind() == ErrorKind::PermissionDenied
    };
    let Ok(metadata) = fs::metadata(path) else { return false };
    metadata.permissions().readonly() || CString::new(path.as_os_str().as_bytes()).is_ok_and(is_denied)
}

pub(crate) fn are_same(one: &Path, other: &Path) -> bool {
    let identity = |path| fs::metadata(path).ok().map(|metadata| (metadata.dev(), metadata.ino()));
    identity(one).is_some_and(|one| identity(other) == Some(one))
}
