//! Bytes, as editors and spreadsheets save them, to text and back.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Gives text whose lines end in `\n`, or says why the bytes are not text.
pub fn decode(bytes: &[u8]) -> Result<String, &'static str> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err("it is in UTF-32; save it as UTF-8");
    }
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err("it is a spreadsheet, a document or an archive; save it as CSV or plain text");
    }
    let (encoding, mark_length) = detect(bytes);
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[mark_length..])
        .ok_or("it is damaged: its bytes do not fit its encoding")?;
    if text.contains('\0') {
        return Err("it is not a text file");
    }
    // Some tools add a mark to a file that has one, and DOS ended its files with Ctrl-Z.
    Ok(unify_line_ends(text.trim_start_matches('\u{feff}').trim_end_matches('\x1a')))
}

/// How a file's text is stored.
pub struct TextStyle<'a> {
    encoding: &'static Encoding,
    mark: &'a [u8],
    /// That of its first line.
    line_end: &'static str,
}

impl<'a> TextStyle<'a> {
    pub fn of(bytes: &'a [u8]) -> Self {
        let (encoding, mark_length) = detect(bytes);
        let (text, _) = encoding.decode_without_bom_handling(&bytes[mark_length..]);
        let first = text.find(['\r', '\n']).map_or("", |at| &text[at..]);
        let line_end = ["\r\r\n", "\r\n", "\r"].into_iter().find(|end| first.starts_with(end)).unwrap_or("\n");
        TextStyle { encoding, mark: &bytes[..mark_length], line_end }
    }

    /// For text with no characters but the file's own.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        let (text, mut bytes) = (text.replace('\n', self.line_end), self.mark.to_vec());
        if self.encoding == UTF_16LE {
            bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
        } else if self.encoding == UTF_16BE {
            bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes));
        } else {
            bytes.extend_from_slice(&self.encoding.encode(&text).0);
        }
        bytes
    }
}

/// With the length of the byte-order mark.
fn detect(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0))
}

fn unify_line_ends(text: &str) -> String {
    // One pass, since each `replace` would make another copy of a large table.
    let mut unified = String::with_capacity(text.len());
    let mut rest = text;
    while let Some((line, after)) = rest.split_once('\r') {
        unified.extend([line, "\n"]);
        // Writing `\r\n` through a text-mode stream on Windows gives `\r\r\n`.
        rest = after.strip_prefix("\r\n").or_else(|| after.strip_prefix('\n')).unwrap_or(after);
    }
    unified + rest
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(4096)];
    let zeros_from = |first: usize| sample.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    if zeros_from(1) > sample.len() / 8 {
        UTF_16LE
    } else if zeros_from(0) > sample.len() / 8 {
        UTF_16BE
    } else if std::str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}
