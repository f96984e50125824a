//! Keeps `-o` off the files that the program was made from, wherever it now runs.

use crate::system::files;
use crate::{Failure, RunOptions};
use simc_abi::{Input, Interface};
use std::fs::File;
use std::io::Read;
use std::path::Path;

pub fn spare(output: &Path, interface: &Interface, options: &RunOptions) -> Result<(), Failure> {
    let mut listings =
        options.parameters.iter().chain(&options.points).map(|name| Path::new(simc_table::split_sheet(name).0));
    let what = if !output.is_file() {
        return Ok(());
    } else if std::env::current_exe().is_ok_and(|program| files::are_same(&program, output)) {
        "the program itself"
    } else if output.extension().is_some_and(|ending| ending == "scenario" || ending == "model")
        || interface.inputs.iter().any(|input| is_input(output, input))
    {
        "a source file"
    } else if listings.any(|path| files::are_same(path, output)) {
        "a table of parameters"
    } else {
        return Ok(());
    };
    Err(Failure::Usage(format!("writing `{}` would overwrite {what}; name another with `-o`", output.display())))
}

/// From another folder than the build's, an input is known by its name and how it begins.
fn is_input(output: &Path, input: &Input) -> bool {
    let path = Path::new(&input.path);
    let has_name = |file: &Path| file.file_name() == path.file_name();
    let begins_alike = || {
        let mut start = Vec::new();
        let read = File::open(output).and_then(|file| file.take(64 << 10).read_to_end(&mut start));
        read.is_ok() && !input.opening.is_empty() && Input::opening_of(&start) == input.opening
    };
    files::are_same(path, output)
        || (has_name(output) || output.canonicalize().is_ok_and(|real| has_name(&real))) && begins_alike()
}
