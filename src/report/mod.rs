//! `simc report`: a summary or `--across` file to one page that needs no network and runs no script.

mod chart;
mod columns;
mod figures;
mod gather;
mod numbers;
mod page;
mod results;
mod sheet;
mod text;

use crate::error::Error;
use simc_runtime::output::{DATA, write_whole};
use simc_runtime::warn;
use std::path::Path;

const MOST_WARNINGS: usize = 10;

pub fn report(file: &Path, output: &Path) -> Result<(), Error> {
    let mut results = gather::read(file)?;
    if results.warnings.len() > MOST_WARNINGS {
        let more = results.warnings.split_off(MOST_WARNINGS - 1).len();
        results.warnings.push(format!("there are {more} more warnings like these"));
    }
    results.warnings.iter().for_each(|warning| warn(warning));
    let page = page::render(&file.file_stem().unwrap_or_default().to_string_lossy(), &results)?;
    Ok(write_whole(Some(output), DATA, page.as_bytes())?)
}
