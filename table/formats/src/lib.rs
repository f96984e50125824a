//! Spreadsheets, Parquet and gzip, to the text that `simc_table` reads. Executables do without this crate.

mod lines;
mod parquet;
mod spreadsheet;

use flate2::read::MultiGzDecoder;
use simc_table::{MOST_BYTES, Origin, Sheet, decode};
use std::io::{self, Read};

/// A `simc_table::Unpack`. The libraries under it may panic on a damaged file.
pub fn unpack(bytes: Vec<u8>, is_wanted: &dyn Fn(&str) -> bool) -> Result<Vec<Sheet>, String> {
    match bytes.first() {
        Some(0x1f) => Ok(vec![gunzip(&bytes)?]),
        _ if bytes.starts_with(b"PAR1") => Ok(vec![parquet::read(bytes, is_wanted)?]),
        _ => spreadsheet::read(&bytes),
    }
}

fn too_large() -> String {
    format!("it unpacks to more than the limit of {} MiB for a table", MOST_BYTES >> 20)
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("it is damaged, or of a kind that simc does not know: {error}")
}

/// Keeps none of it, so that a file which is too large takes no memory.
fn measure(stream: impl Read, room: u64) -> Result<u64, String> {
    let length = io::copy(&mut stream.take(room + 1), &mut io::sink()).map_err(damaged)?;
    if length > room { Err(too_large()) } else { Ok(length) }
}

fn gunzip(bytes: &[u8]) -> Result<Sheet, String> {
    let mut text = Vec::with_capacity(measure(MultiGzDecoder::new(bytes), MOST_BYTES)? as usize);
    MultiGzDecoder::new(bytes).read_to_end(&mut text).map_err(damaged)?;
    Ok(Sheet { text: decode(&text)?.into(), origin: Origin::Text })
}
