//! `simc report`: a summary or `--across` file to one page that needs no network and runs no script.

mod chart;
mod figures;
mod page;
mod results;
mod text;

use crate::error::Error;
use simc_runtime::output::{DATA, write_whole};
use std::path::Path;

pub fn report(file: &Path, output: &Path) -> Result<(), Error> {
    let results = results::read(file)?;
    let page = page::render(&file.file_stem().unwrap_or_default().to_string_lossy(), &results)?;
    Ok(write_whole(Some(output), DATA, page.as_bytes())?)
}
