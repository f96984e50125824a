//! Keeps `--shard auto` from writing over another shard of the same study. That threatens when a few tasks of a job
//! array are run again, and so are numbered afresh, and when `-o` is the same for every shard.

use super::Shard;
use super::shard_file::{Description, ShardReader};
use crate::Failure;
use crate::options::Request;
use crate::output::{Outcome, Output, is_staged};
use std::fs::{File, TryLockError};
use std::io::BufReader;
use std::path::Path;
use std::time::{Duration, Instant};

/// Another program may keep the folder locked for good.
const LONGEST_WAIT: Duration = Duration::from_secs(5);

pub struct Claim<'a> {
    path: &'a Path,
    shard: Shard,
    description: &'a Description,
}

impl<'a> Claim<'a> {
    /// Gives nothing if the user chose the shard, or it goes to no file.
    pub fn new(request: &'a Request, description: &'a Description) -> Result<Option<Self>, Failure> {
        let path = request.output.as_deref().filter(|path| request.is_shard_found && is_staged(Some(path)));
        let (Some(path), Some(shard)) = (path, request.shard) else { return Ok(None) };
        let claim = Claim { path, shard, description };
        let Some(other) = claim.other_shard() else { return Ok(Some(claim)) };
        let remedy = if other.count == shard.count {
            "put `{shard}` in `-o`, so that each has its own file".into()
        } else {
            format!("to run a lost shard again, write `--shard I/{}`; to split anew, remove the old files", other.count)
        };
        Err(Failure::Usage(format!(
            "`{}` holds shard {other} of this study, but `--shard auto` makes this shard {shard}; {remedy}",
            path.display()
        )))
    }

    fn other_shard(&self) -> Option<Shard> {
        let (_, description, shard) = ShardReader::open(BufReader::new(File::open(self.path).ok()?)).ok()?;
        (description == *self.description && shard != self.shard).then_some(shard)
    }

    /// Shards that end together take turns, where the file system has locks.
    pub fn close(self, output: &mut dyn Output) -> Result<(), Failure> {
        let folder = Path::new(".").join(self.path).parent().and_then(|folder| File::open(folder).ok());
        let start = Instant::now();
        while let Some(Err(TryLockError::WouldBlock)) = folder.as_ref().map(File::try_lock)
            && start.elapsed() < LONGEST_WAIT
        {
            std::thread::sleep(Duration::from_millis(10));
        }
        output.close(if self.other_shard().is_some() { Outcome::Displaced } else { Outcome::Whole })
    }
}
