//! The front end's only contact with the file system, which an editor can replace.

use std::io::{self, Read};
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::{fmt, fs};

pub trait Files: Send + Sync {
    /// Absent if there is nothing at this path.
    fn identity(&self, path: &Path) -> Option<Identity>;

    /// Need not read far past `limit` bytes.
    fn read(&self, path: &Path, limit: u64, may_be_pipe: bool) -> Result<Vec<u8>, LoadError>;

    fn names_in(&self, folder: &Path) -> Vec<String>;
}

/// One file has one of these, by whatever path or link it is reached.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Identity {
    Stored {
        device: u64,
        inode: u64,
    },
    /// Only in an editor so far.
    Unsaved(PathBuf),
}

#[derive(Debug)]
pub enum LoadError {
    Io(io::Error),
    Unfit(String),
}

impl LoadError {
    pub(super) fn too_large(limit: u64) -> Self {
        LoadError::Unfit(format!("it is larger than the limit of {} MiB a file", limit >> 20))
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            LoadError::Io(error) => error.fmt(f),
            LoadError::Unfit(reason) => f.write_str(reason),
        }
    }
}

impl From<io::Error> for LoadError {
    fn from(error: io::Error) -> Self {
        LoadError::Io(error)
    }
}

pub struct Disk;

impl Files for Disk {
    fn identity(&self, path: &Path) -> Option<Identity> {
        fs::metadata(path).ok().map(|metadata| Identity::Stored { device: metadata.dev(), inode: metadata.ino() })
    }

    fn read(&self, path: &Path, limit: u64, may_be_pipe: bool) -> Result<Vec<u8>, LoadError> {
        let metadata = fs::metadata(path)?;
        if metadata.is_dir() {
            return Err(LoadError::Unfit("it is a folder, not a file".into()));
        } else if !(metadata.is_file() || may_be_pipe && metadata.file_type().is_fifo()) {
            return Err(LoadError::Unfit("it is a device or a pipe, not a regular file".into()));
        } else if metadata.len() > limit {
            return Err(LoadError::too_large(limit));
        }
        let mut bytes = Vec::new();
        fs::File::open(path)?.take(limit + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn names_in(&self, folder: &Path) -> Vec<String> {
        let entries = fs::read_dir(folder).into_iter().flatten();
        entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok()).collect()
    }
}
