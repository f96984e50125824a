//! Finds a program's files, and reads each once.

use super::{Disk, FileId, Files, Identity, LoadError, Sources, Span};
use crate::Workspace;
use crate::diagnostic::Diagnostic;
use crate::limits;
use rustc_hash::FxHashMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

pub struct Loader {
    /// The `-I` folders.
    pub search_path: Vec<PathBuf>,
    pub files: Arc<dyn Files>,
    pub unpack: Option<simc_table::Unpack>,
    /// From `--table`: a table's name, and the file in its place.
    pub replacements: Vec<(String, String)>,
    /// For reading large tables.
    pub threads: usize,
    loaded: FxHashMap<Identity, FileId>,
}

impl Default for Loader {
    fn default() -> Self {
        Loader {
            search_path: Vec::new(),
            files: Arc::new(Disk),
            unpack: None,
            replacements: Vec::new(),
            threads: 1,
            loaded: FxHashMap::default(),
        }
    }
}

impl Loader {
    pub(crate) fn load(
        &mut self,
        path: &Path,
        named_at: Option<Span>,
        sources: &mut Sources,
    ) -> Result<FileId, LoadError> {
        // The main file may be a pipe; an import that is one could wait for ever.
        let bytes = self.read(path, limits::SOURCE_BYTES, named_at.is_none())?;
        self.add(path, &bytes, named_at, sources)
    }

    pub(crate) fn add(
        &mut self,
        path: &Path,
        bytes: &[u8],
        named_at: Option<Span>,
        sources: &mut Sources,
    ) -> Result<FileId, LoadError> {
        let text = simc_table::decode(bytes).map_err(|reason| LoadError::Unfit(reason.into()))?;
        let file = sources.add(display_name(path), Some(path.into()), text.into(), named_at);
        self.loaded.extend(self.files.identity(path).map(|identity| (identity, file)));
        Ok(file)
    }

    /// Whether `path` is, by any name, a file that the program was read from.
    pub fn is_source(path: &Path, sources: &Sources) -> bool {
        let identity = |path: &Path| Disk.identity(path);
        let target = identity(path).filter(|_| path.is_file());
        target.is_some() && sources.iter().any(|(_, file)| file.path.as_deref().and_then(identity) == target)
    }

    pub(crate) fn read(&self, path: &Path, limit: u64, may_be_pipe: bool) -> Result<Vec<u8>, LoadError> {
        let bytes = self.files.read(path, limit, may_be_pipe)?;
        if bytes.len() as u64 > limit {
            return Err(LoadError::too_large(limit));
        }
        Ok(bytes)
    }

    /// Looks beside the file that holds `at`, then in each `-I` folder.
    pub(crate) fn find(&self, name: &str, at: Span, sources: &Sources) -> Result<PathBuf, Diagnostic> {
        let beside = sources[at.file].path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        let folders = || std::iter::once(beside).chain(self.search_path.iter().map(PathBuf::as_path));
        let spellings = [name.to_string(), name.replace('\\', "/")];
        let mut candidates = folders().flat_map(|folder| spellings.iter().map(move |name| folder.join(name)));
        candidates.find(|path| self.files.identity(path).is_some()).ok_or_else(|| {
            let wanted = Path::new(".").join(beside).join(&spellings[1]);
            let neighbours = wanted.parent().map(|folder| self.files.names_in(folder)).unwrap_or_default();
            let searched: Vec<_> = folders().map(|folder| format!("`{}`", display_name(folder))).collect();
            Diagnostic::error(at, format!("cannot find `{name}`"))
                .note(format!("looked in {}; `-I FOLDER` adds a place to look", searched.join(", ")))
                .suggest(
                    &wanted.file_name().unwrap_or_default().to_string_lossy(),
                    neighbours.iter().map(String::as_str),
                )
        })
    }
}

impl Workspace {
    /// Gives the file and whether this is its first import, or reports why it cannot be had.
    pub(crate) fn import(&mut self, name: &str, at: Span) -> Option<(FileId, bool)> {
        let imported = self.loader.find(name, at, &self.sources).and_then(|path| {
            if let Some(&file) =
                self.loader.files.identity(&path).and_then(|identity| self.loader.loaded.get(&identity))
            {
                return Ok((file, false));
            }
            if self.sources.reading_order(at).len() > limits::NESTING {
                let message = format!("imports are nested deeper than the limit of {} levels", limits::NESTING);
                return Err(Diagnostic::error(at, message));
            }
            let file = self.loader.load(&path, Some(at), &mut self.sources);
            Ok((file.map_err(|error| unreadable(name, at, error))?, true))
        });
        imported.map_err(|error| self.diagnostics.push(error)).ok()
    }
}

pub(crate) fn unreadable(name: &str, at: Span, error: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(at, format!("cannot read `{name}`: {error}"))
}

/// The path without detours such as `./` and `lib/../`.
pub(crate) fn display_name(path: &Path) -> String {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() => _ = plain.pop(),
            _ => plain.push(component),
        }
    }
    if plain.as_os_str().is_empty() { ".".into() } else { plain.to_string_lossy().into_owned() }
}
