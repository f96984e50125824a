//! The files as the editor sees them: the text of its open documents, and the disk for the rest.

use super::positions::path_of;
use simc_front::source::{Disk, Files, Identity, LoadError};
use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

/// Made anew for each check, since saving a file may change its identity.
#[derive(Default)]
pub struct Buffers(pub Vec<Buffer>);

pub struct Buffer {
    pub uri: String,
    /// With its links, since imports are looked for beside a link and not beside its target.
    pub path: PathBuf,
    pub text: Arc<str>,
    identity: Identity,
}

impl Buffers {
    pub fn new(texts: &BTreeMap<String, Arc<str>>) -> Self {
        let buffer = |(uri, text): (&String, &Arc<str>)| {
            let path = path_of(uri);
            Buffer { uri: uri.clone(), identity: identify(&path), path, text: text.clone() }
        };
        Buffers(texts.iter().map(buffer).collect())
    }

    /// If a file is open under several names, the very one asked for is preferred.
    pub fn at(&self, path: &Path) -> Option<&Buffer> {
        let identity = identify(path);
        self.0.iter().filter(|buffer| buffer.identity == identity).min_by_key(|buffer| buffer.path != path)
    }
}

impl Files for Buffers {
    fn identity(&self, path: &Path) -> Option<Identity> {
        Disk.identity(path).or_else(|| Some(self.at(path)?.identity.clone()))
    }

    fn read(&self, path: &Path, limit: u64, may_be_pipe: bool) -> Result<Vec<u8>, LoadError> {
        match self.at(path) {
            Some(buffer) => Ok(buffer.text.as_bytes().into()),
            None => Disk.read(path, limit, may_be_pipe),
        }
    }

    fn names_in(&self, folder: &Path) -> Vec<String> {
        let identity = identify(folder);
        let inside = self.0.iter().filter(|buffer| buffer.path.parent().is_some_and(|it| identify(it) == identity));
        let mut names = Disk.names_in(folder);
        names.extend(inside.filter_map(|buffer| Some(buffer.path.file_name()?.to_str()?.to_string())));
        names
    }
}

/// What a path names, or would name once saved.
pub fn identify(path: &Path) -> Identity {
    let stored_or_not = || {
        let resolved = resolve(path);
        Disk.identity(&resolved).unwrap_or(Identity::Unsaved(resolved))
    };
    Disk.identity(path).unwrap_or_else(stored_or_not)
}

/// Follows links as far as the path exists.
pub fn resolve(path: &Path) -> PathBuf {
    let mut resolved = PathBuf::new();
    for component in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        if component == Component::ParentDir {
            resolved.pop();
        } else {
            resolved.push(component);
            resolved = resolved.canonicalize().unwrap_or(resolved);
        }
    }
    resolved
}
