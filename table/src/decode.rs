//! Bytes, as editors and spreadsheets save them, to text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Gives text whose lines end in `\n`, or says why the bytes are not text.
pub fn decode(bytes: &[u8]) -> Result<String, &'static str> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err("it is in UTF-32; save it as UTF-8");
    }
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err("it is a spreadsheet, a document or an archive; save it as CSV or plain text");
    }
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[mark_length..])
        .ok_or("it is damaged: its bytes do not fit its encoding")?;
    if text.contains('\0') {
        return Err("it is not a text file");
    }
    // Some tools add a mark to a file that has one, and DOS ended its files with Ctrl-Z.
    Ok(unify_line_ends(text.trim_start_matches('\u{feff}').trim_end_matches('\x1a')))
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
