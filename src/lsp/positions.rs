//! Between the protocol's URIs and UTF-16 positions, and our paths and bytes.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use serde_json::{Value, json};
use simc_front::source::{SourceFile, Span};
use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// A document that is no file of this machine keeps its URI as its name.
pub fn path_of(uri: &str) -> PathBuf {
    local_path(uri).map_or(uri.into(), |path| OsString::from_vec(percent_decode_str(path).collect()).into())
}

/// Of `file:/path`, `file:///path` or `file://localhost/path`.
fn local_path(uri: &str) -> Option<&str> {
    let (_, rest) = uri.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
    let Some(rest) = rest.strip_prefix("//") else { return Some(rest) };
    let (host, path) = rest.split_at(rest.find('/')?);
    (host.is_empty() || host.eq_ignore_ascii_case("localhost")).then_some(path)
}

pub fn uri_of(path: &Path) -> String {
    format!("file://{}", percent_encode(path.as_os_str().as_bytes(), ESCAPED))
}

/// A file's text as the editor counts it.
pub struct Page<'a> {
    file: &'a SourceFile,
    /// The byte-order marks that the editor has before the first line, and the front end has dropped.
    marks: usize,
}

impl<'a> Page<'a> {
    pub fn new(file: &'a SourceFile, editors_text: &str) -> Self {
        Page { file, marks: editors_text.chars().take_while(|&c| c == '\u{feff}').count() }
    }

    fn marks_on(&self, line: u32) -> usize {
        if line == 1 { self.marks } else { 0 }
    }

    pub fn range(&self, span: Span) -> Value {
        let position = |offset: u32| {
            let (line, _) = self.file.line_and_column(offset);
            let before = &self.file.text[self.file.line_range(line).start..offset as usize];
            json!({ "line": line - 1, "character": self.marks_on(line) + before.encode_utf16().count() })
        };
        json!({ "start": position(span.start), "end": position(span.end) })
    }

    pub fn offset(&self, position: &Value) -> Option<u32> {
        let number = u32::try_from(position["line"].as_u64()?).ok()?.checked_add(1)?;
        let line = self.file.line_range(number);
        let mut units_left = position["character"].as_u64()?.saturating_sub(self.marks_on(number) as u64);
        let passed = self.file.text[line.clone()].chars().map_while(|c| {
            units_left = units_left.checked_sub(c.len_utf16() as u64)?;
            Some(c.len_utf8())
        });
        Some((line.start + passed.sum::<usize>()) as u32)
    }
}
