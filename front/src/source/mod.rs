//! The text of a program's files, and places within them.

mod files;
mod loader;

pub use files::{Disk, Files, Identity, LoadError};
pub use loader::Loader;
pub(crate) use loader::{display_name, unreadable};

use cranelift_entity::{PrimaryMap, entity_impl};
use std::ops::{Index, Range};
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Default)]
pub struct FileId(u32);
entity_impl!(FileId, "file");

/// A range of bytes in a file's decoded text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Default)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        Span { file, start: range.start as u32, end: range.end as u32 }
    }

    pub fn to(self, last: Span) -> Self {
        Span { end: last.end.max(self.start), ..self }
    }

    pub fn after(self) -> Self {
        Span { start: self.end, ..self }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

pub struct SourceFile {
    /// As shown in messages.
    pub name: String,
    /// Absent for the files built into simc.
    pub path: Option<PathBuf>,
    /// Lines end in `\n`.
    pub text: Arc<str>,
    /// The `import` or `from` that first named the file.
    pub named_at: Option<Span>,
    line_starts: Vec<u32>,
    /// The bytes that continue a character, so that finding a column takes no scan of a long line.
    continuations: Vec<u32>,
}

impl SourceFile {
    /// Both count from 1; the column counts characters.
    pub fn line_and_column(&self, offset: u32) -> (u32, u32) {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let start = self.line_starts[line - 1];
        let characters = |end: u32| end - self.continuations.partition_point(|&at| at < end) as u32;
        (line as u32, characters(offset) - characters(start) + 1)
    }

    /// Without its `\n`. A line past the end is empty.
    pub fn line_range(&self, line: u32) -> Range<usize> {
        let start = |index: u32| self.line_starts.get(index as usize).map(|&start| start as usize);
        let end_of_text = self.text.len();
        start(line.saturating_sub(1)).unwrap_or(end_of_text)..start(line).map_or(end_of_text, |next| next.max(1) - 1)
    }
}

#[derive(Default)]
pub struct Sources {
    files: PrimaryMap<FileId, SourceFile>,
    /// What the digest covers. A table is here each time that it is named, since stored shards have it so.
    readings: Vec<FileId>,
    /// If nothing will ask which text this is. A large table then need not be kept.
    pub skips_digests: bool,
}

impl Sources {
    pub(crate) fn add(
        &mut self,
        name: String,
        path: Option<PathBuf>,
        text: Arc<str>,
        named_at: Option<Span>,
    ) -> FileId {
        let offsets = |wanted: fn(u8) -> bool| {
            text.bytes().enumerate().filter(move |&(_, byte)| wanted(byte)).map(|(offset, _)| offset as u32)
        };
        let line_starts = std::iter::once(0).chain(offsets(|byte| byte == b'\n').map(|offset| offset + 1)).collect();
        let continuations = offsets(|byte| byte & 0xc0 == 0x80).collect();
        self.readings.push(self.files.next_key());
        self.files.push(SourceFile { name, path, text, named_at, line_starts, continuations })
    }

    pub(crate) fn place_after(&mut self, file: FileId, earlier: FileId) {
        let end = self.files[earlier].text.len();
        self.files[file].named_at = Some(Span::new(earlier, end..end));
    }

    pub(crate) fn read_again(&mut self, file: FileId) {
        self.readings.push(file);
    }

    pub(crate) fn add_built_in(&mut self, name: &str, text: &str) -> FileId {
        self.add(format!("<{name}>"), None, text.into(), None)
    }

    pub fn iter(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        self.files.iter()
    }

    pub fn text(&self, span: Span) -> &str {
        self.files[span.file].text.get(span.range()).unwrap_or_default()
    }

    /// `file:line:column`
    pub fn describe(&self, span: Span) -> String {
        let file = &self.files[span.file];
        let (line, column) = file.line_and_column(span.start);
        format!("{}:{line}:{column}", file.name)
    }

    /// The word that begins at a line and column of the named file.
    pub fn name_at(&self, file_name: &str, line: u32, column: u32) -> Span {
        self.files.iter().find(|(_, file)| file.name == file_name).map_or(Span::default(), |(id, file)| {
            let line = file.line_range(line);
            let mut rest = file.text[line.clone()].char_indices().skip(column as usize - 1).peekable();
            let start = rest.peek().map_or(line.end, |(offset, _)| line.start + offset);
            let end = rest
                .find(|&(_, c)| !c.is_alphanumeric() && c != '_')
                .map_or(line.end, |(offset, _)| line.start + offset);
            Span::new(id, start..end)
        })
    }

    /// Identifies the user's text, wherever it lies and however it was encoded.
    pub(crate) fn digest(&self, covers: impl Fn(FileId) -> bool) -> String {
        self.digest_of(&Vec::from_iter(
            self.readings.iter().copied().filter(|&id| self.files[id].path.is_some() && covers(id)),
        ))
    }

    pub(crate) fn digest_of(&self, files: &[FileId]) -> String {
        if self.skips_digests {
            String::new()
        } else {
            simc_table::digest(files.iter().map(|&id| &*self.files[id].text))
        }
    }

    /// Sorts places as a reader meets them, with each import read in place.
    pub(crate) fn reading_order(&self, span: Span) -> Vec<u32> {
        let chain = std::iter::successors(Some(span), |span| self.files[span.file].named_at);
        let mut offsets: Vec<u32> = chain.map(|span| span.start).collect();
        offsets.reverse();
        offsets
    }
}

impl Index<FileId> for Sources {
    type Output = SourceFile;

    fn index(&self, file: FileId) -> &SourceFile {
        &self.files[file]
    }
}
