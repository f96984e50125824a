//! `simc report`: a file of results to one page that needs no network. Only a map runs a script.

mod chart;
mod columns;
mod economics;
mod evaluation;
mod figures;
mod gather;
mod html;
mod map;
mod numbers;
mod page;
mod results;
mod sheet;
mod text;

use crate::error::Error;
use columns::Columns;
use sheet::ResultsFile;
use simc_runtime::output::{DATA, write_whole};
use simc_runtime::warn;
use std::path::Path;

const MOST_WARNINGS: usize = 10;

/// `compared` names the variables of cost and of effect.
pub fn report(path: &Path, output: &Path, compared: Option<(String, String)>) -> Result<(), Error> {
    let (file, name) = (ResultsFile::read(path)?, path.file_stem().unwrap_or_default().to_string_lossy());
    let page = match (file.find(Columns::is_header), file.find(map::is_header)) {
        (Some(sheet), _) => {
            let mut results = gather::read(sheet)?;
            let evaluation =
                compared.map(|(cost, effect)| evaluation::section(&mut results, &cost, &effect)).transpose()?;
            if results.warnings.len() > MOST_WARNINGS {
                let more = results.warnings.split_off(MOST_WARNINGS - 1).len();
                results.warnings.push(format!("there are {more} more warnings like these"));
            }
            results.warnings.iter().for_each(|warning| warn(warning));
            page::render(&name, &results, &evaluation.unwrap_or_default())?
        }
        (None, Some(sheet)) if compared.is_none() => map::render(&name, &sheet)?,
        (None, _) => return Err(file.another_kind()),
    };
    Ok(write_whole(Some(output), DATA, page.as_bytes())?)
}
