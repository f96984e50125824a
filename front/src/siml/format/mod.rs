//! Lays Siml out in one style. Only white space changes, so the meaning cannot.
//!
//! Of the source's own layout, only blank lines between statements and the lines of comments are kept.

mod layout;
mod page;
mod words;

use super::parse;
use crate::Workspace;
use crate::source::{FileId, LoadError};
use simc_table::TextStyle;
use std::path::Path;

impl Workspace {
    /// Gives the file's bytes and its new ones, unless it has a syntax error.
    pub fn format_file(&mut self, path: &Path) -> Result<Option<[Vec<u8>; 2]>, LoadError> {
        let bytes = self.loader.read(path, crate::limits::SOURCE_BYTES, false)?;
        let file = self.loader.add(path, &bytes, None, &mut self.sources)?;
        Ok(self.format(file).map(|text| TextStyle::of(&bytes).encode(&text)).map(|formatted| [bytes, formatted]))
    }

    fn format(&mut self, file: FileId) -> Option<String> {
        let text = &self.sources[file].text;
        parse::file(file, text, &mut self.diagnostics);
        (self.diagnostics.error_count() == 0).then(|| layout::program(&words::split(file, text)))
    }
}
