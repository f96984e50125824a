//! Which of a study's runs a process does.

use crate::Failure;
use std::ffi::OsString;
use std::fmt;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

/// The variables that hold a process's rank and the number of processes: Open MPI, MPICH and Intel MPI, and `srun`.
const RANKS: [(&str, &str); 3] = [
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
];
/// In `-o`, this stands for the shard's number.
const PLACEHOLDER: &[u8] = b"{shard}";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub const WHOLE: Shard = Shard { index: 0, count: 1 };

    pub fn parse(text: &str) -> Result<Self, Failure> {
        if text == "auto" {
            return Self::from_environment();
        }
        let shard = text.split_once('/').and_then(|(index, count)| Self::new(index.parse().ok()?, count.parse().ok()?));
        shard.ok_or_else(|| Failure::Usage(format!("`--shard {text}` is not `auto`, or I/N with I from 0 to N-1")))
    }

    fn new(index: u64, count: u64) -> Option<Self> {
        (index < count).then_some(Shard { index, count })
    }

    fn from_environment() -> Result<Self, Failure> {
        let number = |name: &str| std::env::var(name).ok()?.parse::<u64>().ok();
        let refuse = |reason: &str| Failure::Usage(format!("`--shard auto` {reason}; write `--shard I/N`"));
        let rank = RANKS.iter().find_map(|(rank, size)| Self::new(number(rank)?, number(size)?));
        let Some(task) = number("SLURM_ARRAY_TASK_ID") else {
            return rank.ok_or_else(|| refuse("finds no Slurm job array and no MPI rank"));
        };
        let array = |name: &str| number(&format!("SLURM_ARRAY_TASK_{name}"));
        let (first, step) = (array("MIN").unwrap_or(0), array("STEP").unwrap_or(1).max(1));
        let spanned = array("MAX").and_then(|last| Some(last.checked_sub(first)? / step + 1));
        let count = array("COUNT").or(spanned).filter(|&count| spanned.is_none_or(|spanned| spanned == count));
        let task = count.and_then(|count| Self::new(task.checked_sub(first)? / step, count));
        let task = task.ok_or_else(|| refuse("needs a job array of evenly spaced numbers, such as 0-9"))?;
        // Each task of an array may itself have several ranks.
        let rank = rank.unwrap_or(Self::WHOLE);
        let count = task.count.checked_mul(rank.count).ok_or_else(|| refuse("finds too many shards"))?;
        Ok(Shard { index: task.index * rank.count + rank.index, count })
    }

    /// How many of a study's runs are this shard's.
    pub fn share_of(self, runs: u64) -> u64 {
        runs.saturating_sub(self.index).div_ceil(self.count)
    }

    /// The index in the study of this shard's run of the given number.
    pub fn run(self, number: u64) -> u64 {
        self.index + number * self.count
    }

    pub fn name_file(self, path: &Path) -> PathBuf {
        let (mut rest, mut named) = (path.as_os_str().as_bytes(), Vec::new());
        while let Some(at) = rest.windows(PLACEHOLDER.len()).position(|window| window == PLACEHOLDER) {
            named.extend([&rest[..at], self.index.to_string().as_bytes()].concat());
            rest = &rest[at + PLACEHOLDER.len()..];
        }
        OsString::from_vec([&named, rest].concat()).into()
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}/{}", self.index, self.count)
    }
}
