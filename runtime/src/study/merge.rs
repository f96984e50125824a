//! `simc merge`: the shards' files to the bytes of the unsharded run.

use super::across::Across;
use super::shard_file::{Description, Problem, ShardReader};
use super::{Plain, Results, Shard};
use crate::output::{self, Outcome, Output};
use crate::{Failure, Format};
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

/// Opens its file for each read, so that a study may have more shards than a process may have open files.
struct Reopening<'a> {
    path: &'a Path,
    offset: u64,
}

impl Read for Reopening<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = File::open(self.path)?.read_at(buffer, self.offset)?;
        self.offset += count as u64;
        Ok(count)
    }
}

fn input(path: &Path) -> BufReader<Reopening<'_>> {
    BufReader::with_capacity(32 << 10, Reopening { path, offset: 0 })
}

/// Nothing is written until every shard has been read through and found whole.
pub fn merge(paths: &[PathBuf], across: bool, output: Option<&Path>) -> Result<(), Failure> {
    let (description, shards) = gather(paths)?;
    let across = across || description.has_option("--across");
    if across && !(description.has_option("--summary") && description.replications > 1) {
        return Err(Failure::Usage(
            "`--across` needs shards made with `--summary` and `--replications` of 2 or more".into(),
        ));
    }
    if let Some(wanted) = output.and_then(Format::of_file).filter(|&wanted| wanted != description.format) {
        let (made, wanted) = (description.format.name(), wanted.name());
        return Err(Failure::Usage(format!("the shards hold {made}, but the ending of `-o` asks for {wanted}")));
    }
    if let Some(path) = output {
        description.format.warn_of_ending(path);
    }
    let is_on_terminal = output::goes_to_terminal(output);
    let mut output = output::open(output, output::DATA, Outcome::Failed, |destination| Ok(Box::new(destination)))?;
    let result = if across {
        let mut across = Across::new(&mut *output, &description, is_on_terminal);
        play(&shards, &description, &mut across).map(|()| across.warn_of_spoilt_means())
    } else {
        play(&shards, &description, &mut Plain { output: &mut *output, header: description.header.clone() })
    };
    let closed = output.close(Outcome::of(&result));
    Failure::first_of(result, closed)
}

fn play(shards: &[&Path], description: &Description, results: &mut dyn Results) -> Result<(), Failure> {
    let readers =
        shards.iter().map(|path| ShardReader::open(input(path)).map_err(|problem| blame(path, None, problem)));
    let mut readers = readers.map(|opened| opened.map(|(reader, ..)| reader)).collect::<Result<Vec<_>, _>>()?;
    (0..description.runs).try_for_each(|index| {
        let shard = (index % shards.len() as u64) as usize;
        readers[shard].play_run(index, description, results).map_err(|problem| blame(shards[shard], None, problem))
    })
}

/// Gives the paths in the shards' order.
fn gather(paths: &[PathBuf]) -> Result<(Description, Vec<&Path>), Failure> {
    let (mut first, mut found) = (None, BTreeMap::new());
    for path in paths {
        File::open(path).map_err(|error| Failure::io(format_args!("read `{}`", path.display()), error))?;
        let (description, shard) = check(input(path)).map_err(|(shard, problem)| blame(path, shard, problem))?;
        let refuse = |reason: String| Err(blame(path, Some(shard), Problem::Foreign(reason)));
        if let Some((expected, Shard { count, .. }, other)) = &first {
            let (expected, other): (&Description, &PathBuf) = (expected, other);
            if description.model != expected.model {
                return refuse(format!("is from another model than `{}`", other.display()));
            } else if description != *expected {
                let (here, there) = (&description.options, &expected.options);
                return refuse(format!("was made with other options than `{}`:\n  {here}\n  {there}", other.display()));
            } else if shard.count != *count {
                return refuse(format!(
                    "is from another split than `{}`, which is one of {count} shards",
                    other.display()
                ));
            }
        }
        if let Some(earlier) = found.insert(shard.index, path.as_path()) {
            return refuse(format!("is repeated: `{}` is the same shard", earlier.display()));
        }
        first.get_or_insert((description, shard, path.clone()));
    }
    let (description, Shard { count, .. }, _) =
        first.ok_or_else(|| Failure::Usage("there are no shards to merge".into()))?;
    let missing: Vec<_> = (0..count)
        .filter(|index| !found.contains_key(index))
        .take(20)
        .map(|index| format!("{index}/{count}"))
        .collect();
    let Some(example) = missing.first() else { return Ok((description, found.into_values().collect())) };
    let more = if count - found.len() as u64 > missing.len() as u64 { " and more" } else { "" };
    Err(Failure::System(format!("missing shard {}{more}; run it alone with `--shard {example}`", missing.join(", "))))
}

/// Reads a shard to its end. A problem comes with the shard's number, if the file got as far as saying it.
fn check(input: impl BufRead) -> Result<(Description, Shard), (Option<Shard>, Problem)> {
    let (mut reader, description, shard) = ShardReader::open(input).map_err(|problem| (None, problem))?;
    let mut nowhere = Plain { output: &mut Nowhere, header: Vec::new() };
    let runs = (0..shard.share_of(description.runs))
        .try_for_each(|number| reader.play_run(shard.run(number), &description, &mut nowhere));
    runs.and_then(|()| reader.finish()).map_err(|problem| (Some(shard), problem))?;
    Ok((description, shard))
}

fn blame(path: &Path, shard: Option<Shard>, problem: Problem) -> Failure {
    let number = shard.map_or(String::new(), |shard| format!(" (shard {shard})"));
    let reason = match problem {
        Problem::Foreign(reason) => reason,
        Problem::CutShort => "is cut short; run that shard again".into(),
        Problem::Damaged => "is damaged; run that shard again".into(),
        Problem::Failed(failure) => return failure,
    };
    Failure::System(format!("`{}`{number} {reason}", path.display()))
}

struct Nowhere;

impl Output for Nowhere {
    fn write(&mut self, _: &[u8]) -> Result<(), Failure> {
        Ok(())
    }

    fn mark_whole(&mut self) -> Result<(), Failure> {
        Ok(())
    }

    fn close(&mut self, _: Outcome) -> Result<(), Failure> {
        Ok(())
    }
}
