//! A program's files as they were when first read, so that it can be compiled again later or elsewhere.

use borsh::{BorshDeserialize, BorshSerialize};
use simc_front::source::{Disk, Files, Identity, LoadError};
use simc_runtime::system::workers::lock;
use std::collections::BTreeMap;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::Mutex;

/// A larger file is read from the disk each time.
const MOST_KEPT_BYTES: usize = 16 << 20;

#[derive(Default)]
pub struct Snapshot(Mutex<BTreeMap<Vec<u8>, Entry>>);

#[derive(Clone, BorshSerialize, BorshDeserialize)]
struct Entry {
    /// The device and the inode, if there was such a file.
    identity: Option<(u64, u64)>,
    content: Option<Vec<u8>>,
}

fn key(path: &Path) -> Vec<u8> {
    path.as_os_str().as_bytes().into()
}

impl Snapshot {
    /// Of a program that is in no file.
    pub fn of_text(name: &Path, text: Vec<u8>) -> Self {
        Snapshot(Mutex::new([(key(name), Entry { identity: None, content: Some(text) })].into()))
    }

    pub fn from_bytes(bytes: &[u8]) -> std::io::Result<Self> {
        borsh::from_slice(bytes).map(|entries| Snapshot(Mutex::new(entries)))
    }

    pub fn to_bytes(&self) -> std::io::Result<Vec<u8>> {
        borsh::to_vec(&*lock(&self.0))
    }

    /// A copy that reads these files anew.
    pub fn without<'a>(&self, paths: impl Iterator<Item = &'a Path>) -> Self {
        let mut entries = lock(&self.0).clone();
        paths.for_each(|path| _ = entries.remove(&key(path)));
        Snapshot(Mutex::new(entries))
    }

    fn with_entry<T>(&self, path: &Path, work: impl FnOnce(&mut Entry) -> T) -> T {
        let look = || match Disk.identity(path) {
            Some(Identity::Stored { device, inode }) => Entry { identity: Some((device, inode)), content: None },
            _ => Entry { identity: None, content: None },
        };
        work(lock(&self.0).entry(key(path)).or_insert_with(look))
    }
}

impl Files for Snapshot {
    fn identity(&self, path: &Path) -> Option<Identity> {
        self.with_entry(path, |entry| entry.identity).map(|(device, inode)| Identity::Stored { device, inode })
    }

    fn read(&self, path: &Path, limit: u64, may_be_pipe: bool) -> Result<Vec<u8>, LoadError> {
        self.with_entry(path, |entry| {
            if let Some(content) = &entry.content {
                return Ok(content.clone());
            }
            let content = Disk.read(path, limit, may_be_pipe)?;
            entry.content = (content.len() <= MOST_KEPT_BYTES).then(|| content.clone());
            Ok(content)
        })
    }

    fn names_in(&self, folder: &Path) -> Vec<String> {
        Disk.names_in(folder)
    }
}
