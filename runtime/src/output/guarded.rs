//! Outputs that are closed properly even if the process is interrupted.

use super::{Batch, Destination, Outcome, Output, is_staged};
use crate::Failure;
use crate::system::interrupt;
use crate::system::workers::lock;
use std::path::Path;
use std::sync::{Arc, Mutex};

/// The permissions of a new file, before the user's mask.
pub const DATA: u32 = 0o666;
pub const EXECUTABLE: u32 = 0o777;

struct Guarded {
    output: Arc<Mutex<Box<dyn Output>>>,
    _guard: interrupt::Guard,
}

/// `wrap` makes the output around its destination.
pub fn open(
    path: Option<&Path>,
    mode: u32,
    on_interrupt: Outcome,
    wrap: impl FnOnce(Destination) -> Result<Box<dyn Output>, Failure>,
) -> Result<Box<dyn Output>, Failure> {
    let destination = || Destination::open(path, mode, on_interrupt != Outcome::Discarded);
    // Opening or writing a pipe may block for ever, and it leaves nothing to tidy.
    if !is_staged(path) {
        return wrap(destination()?);
    }
    let (output, _guard) = interrupt::guarded(|| {
        let output = Arc::new(Mutex::new(wrap(destination()?)?));
        let shared = Arc::clone(&output);
        Ok::<_, Failure>((output, move |_| {
            let mut output = lock(&shared);
            if let Err(failure) = output.close(on_interrupt) {
                failure.report();
            }
            // Nothing more may be written before the process ends.
            std::mem::forget(output);
        }))
    })?;
    Ok(Box::new(Guarded { output, _guard }))
}

/// Writes a file whole, or leaves any earlier one as it was. With no path, writes to standard output.
pub fn write_whole(path: Option<&Path>, mode: u32, bytes: &[u8]) -> Result<(), Failure> {
    let mut output = open(path, mode, Outcome::Discarded, |destination| Ok(Box::new(destination)))?;
    output.write(bytes)?;
    output.close(Outcome::Whole)
}

impl Output for Guarded {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        lock(&self.output).write(bytes)
    }

    fn write_rows(&mut self, batch: &Batch) -> Result<(), Failure> {
        lock(&self.output).write_rows(batch)
    }

    fn mark_whole(&mut self) -> Result<(), Failure> {
        lock(&self.output).mark_whole()
    }

    fn close(&mut self, outcome: Outcome) -> Result<(), Failure> {
        lock(&self.output).close(outcome)
    }
}
