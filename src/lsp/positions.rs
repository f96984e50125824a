//! Between the protocol's URIs and UTF-16 positions, and our paths and bytes.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use serde_json::{Value, json};
use simc_front::source::{SourceFile, Span};
use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// One file has one of these, by whatever path it is reached.
pub fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

/// A document that is no file yet keeps its URI as its name.
pub fn path_of(uri: &str) -> PathBuf {
    let path = uri.strip_prefix("file://").map_or(uri, |rest| rest.trim_start_matches("localhost"));
    canonical(Path::new(&OsString::from_vec(percent_decode_str(path).collect())))
}

pub fn uri_of(path: &Path) -> String {
    format!("file://{}", percent_encode(path.as_os_str().as_bytes(), ESCAPED))
}

pub fn range_of(file: &SourceFile, span: Span) -> Value {
    let position = |offset: u32| {
        let (line, _) = file.line_and_column(offset);
        let before = &file.text[file.line_range(line).start..offset as usize];
        json!({ "line": line - 1, "character": before.encode_utf16().count() })
    };
    json!({ "start": position(span.start), "end": position(span.end) })
}

pub fn offset_of(file: &SourceFile, position: &Value) -> Option<u32> {
    let line = file.line_range(u32::try_from(position["line"].as_u64()?).ok()?.checked_add(1)?);
    let mut units_left = position["character"].as_u64()?;
    let passed = file.text[line.clone()].chars().map_while(|c| {
        units_left = units_left.checked_sub(c.len_utf16() as u64)?;
        Some(c.len_utf8())
    });
    Some((line.start + passed.sum::<usize>()) as u32)
}
