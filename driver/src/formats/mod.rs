//! What executables do without: packed tables in, and Parquet and Arrow out.

mod arrow;
mod file;
mod stream;

pub use stream::stream;

use simc_runtime::Formats;
use simc_table::Sheet;

pub const FORMATS: Formats = Formats { encode: &file::encode, unpack };

fn unpack(bytes: Vec<u8>, is_wanted: &dyn Fn(&str) -> bool) -> Result<Vec<Sheet>, String> {
    crate::panics::contain(|| simc_table_formats::unpack(bytes, is_wanted))
        .unwrap_or_else(|| Err("it is damaged".into()))
}
