//! Standard output, a device or pipe, or a file that takes its name only when it is whole.

use super::staged::{PARTIAL, Staged, replaceable};
use super::{Outcome, Output};
use crate::Failure;
use crate::notices::note;
use crate::system::{files, progress};
use std::fs::{self, File, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::os::fd::AsFd;
use std::path::Path;
use std::time::{Duration, Instant};

const BUFFER_BYTES: usize = 64 << 10;
/// A reader sees a slow run's results at least this often.
const PATIENCE: Duration = Duration::from_millis(100);

pub struct Destination {
    /// For messages.
    name: String,
    /// Absent once closed.
    file: Option<File>,
    is_terminal: bool,
    staged: Option<Staged>,
    /// Whether `FILE.partial` is ours to write and to remove.
    keeps_partial: bool,
    has_failed: bool,
    buffer: Vec<u8>,
    flushed_at: Instant,
    length: u64,
    /// The lengths at which a staged file is whole, from the last one that is known to be written.
    marks: Vec<u64>,
}

impl Destination {
    /// With no path, or `-`, standard output.
    pub(crate) fn open(path: Option<&Path>, mode: u32, keeps_partial: bool) -> Result<Self, Failure> {
        let path = path.filter(|path| *path != Path::new("-"));
        let name = path.map_or("standard output".into(), |path| format!("`{}`", path.display()));
        let (file, staged) = open(path, mode).map_err(|error| Failure::io(format_args!("write {name}"), error))?;
        Ok(Destination {
            name,
            is_terminal: file.is_terminal(),
            file: Some(file),
            staged,
            keeps_partial,
            has_failed: false,
            buffer: Vec::new(),
            flushed_at: Instant::now(),
            length: 0,
            marks: Vec::new(),
        })
    }

    pub fn flush(&mut self) -> Result<(), Failure> {
        let mut buffer = std::mem::take(&mut self.buffer);
        let written = self.write_through(&buffer);
        buffer.clear();
        self.buffer = buffer;
        written
    }

    /// Whether a write has failed. Nothing more is written then, since it would follow a gap.
    pub fn has_failed(&self) -> bool {
        self.has_failed
    }

    fn write_through(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        let Some(file) = self.file.as_mut().filter(|_| !self.has_failed) else { return Ok(()) };
        self.flushed_at = Instant::now();
        let mut write = || file.write_all(bytes);
        let written = if self.is_terminal { progress::make_way(write) } else { write() };
        self.has_failed = written.is_err();
        written.map_err(|error| self.failure(error))?;
        self.marks.drain(..self.marks.len().saturating_sub(1));
        Ok(())
    }

    fn failure(&self, error: io::Error) -> Failure {
        Failure::io(format_args!("write {}", self.name), error)
    }

    fn keep_whole(&self, file: File, staged: Staged, outcome: Outcome) -> io::Result<()> {
        files::sync(&file)?;
        files::close(file)?;
        if outcome == Outcome::Displaced {
            return Err(staged.set_aside("another shard has taken that name; put `{shard}` in `-o`"));
        }
        let (target, stale) = (staged.name(""), staged.name(PARTIAL));
        staged.rename(&target)?;
        if self.keeps_partial {
            _ = fs::remove_file(stale);
        }
        Ok(())
    }

    fn keep_partial(&self, file: File, staged: Staged, outcome: Outcome) -> Result<(), Failure> {
        let path = staged.name(PARTIAL);
        let keep = || {
            let written = file.metadata()?.len();
            let whole = self.marks.iter().copied().rfind(|&mark| mark <= written).unwrap_or(0);
            if outcome == Outcome::Failed && whole == 0 {
                return Ok(());
            }
            file.set_len(whole)?;
            files::sync(&file)?;
            files::close(file)?;
            staged.rename(&path)?;
            if outcome == Outcome::Failed {
                note(&format!("note: the iterations that were whole are in `{}`", path.display()));
            }
            Ok(())
        };
        keep().map_err(|error| Failure::io(format_args!("write `{}`", path.display()), error))
    }
}

impl Output for Destination {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        self.length += bytes.len() as u64;
        if self.buffer.len() + bytes.len() > BUFFER_BYTES {
            self.flush()?;
        }
        if bytes.len() > BUFFER_BYTES / 2 && self.buffer.is_empty() {
            return self.write_through(bytes);
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    fn mark_whole(&mut self) -> Result<(), Failure> {
        if self.staged.is_some() && self.marks.last() != Some(&self.length) {
            self.marks.push(self.length);
        }
        let is_awaited = self.is_terminal || self.staged.is_none() && self.flushed_at.elapsed() > PATIENCE;
        if is_awaited { self.flush() } else { Ok(()) }
    }

    fn close(&mut self, outcome: Outcome) -> Result<(), Failure> {
        let flushed = if outcome == Outcome::Discarded { Ok(()) } else { self.flush() };
        let Some(file) = self.file.take() else { return Ok(()) };
        let outcome = if flushed.is_ok() { outcome } else { Outcome::Failed };
        let closed = match (self.staged.take(), outcome) {
            (None, _) => files::close(file).map_err(|error| self.failure(error)),
            (Some(staged), Outcome::Whole | Outcome::Displaced) => {
                self.keep_whole(file, staged, outcome).map_err(|error| self.failure(error))
            }
            (Some(staged), Outcome::Partial | Outcome::Failed) if self.keeps_partial => {
                self.keep_partial(file, staged, outcome)
            }
            (Some(_), _) => Ok(()),
        };
        Failure::first_of(flushed, closed)
    }
}

fn open(path: Option<&Path>, mode: u32) -> io::Result<(File, Option<Staged>)> {
    let Some(path) = path else { return Ok((io::stdout().as_fd().try_clone_to_owned()?.into(), None)) };
    let Some(target) = replaceable(path)? else { return Ok((OpenOptions::new().append(true).open(path)?, None)) };
    Staged::create(target, mode).map(|(file, staged)| (file, Some(staged)))
}
