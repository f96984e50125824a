//! Memory that starts at a cache line, so that no vector lies across two.

use super::memory;
use std::ops::{Deref, DerefMut, Range};

pub const LINE_WORDS: usize = 8;

/// From this length on. Padding a shorter one would add too much to a population of a few bytes an object.
const LEAST_ALIGNED: usize = 512;

/// An aligned allocation would have to be cleared by hand, where this one comes from the system as zeros.
#[derive(Default)]
pub struct Words(Box<[u64]>);

fn padding(length: usize) -> usize {
    if length >= LEAST_ALIGNED { LINE_WORDS - 1 } else { 0 }
}

impl Words {
    pub fn try_zeroed(length: usize) -> Option<Self> {
        memory::zeroed(length.checked_add(padding(length))?).map(Words)
    }

    /// For a small length.
    pub fn zeroed(length: usize) -> Self {
        Words(vec![0; length + padding(length)].into())
    }

    fn used(&self) -> Range<usize> {
        let padding = padding(self.0.len());
        let start = (self.0.as_ptr().addr().wrapping_neg() / 8) & padding;
        start..start + self.0.len() - padding
    }
}

impl Deref for Words {
    type Target = [u64];

    fn deref(&self) -> &[u64] {
        &self.0[self.used()]
    }
}

impl DerefMut for Words {
    fn deref_mut(&mut self) -> &mut [u64] {
        let used = self.used();
        &mut self.0[used]
    }
}
