//! Memory that starts at a cache line, so that no vector lies across two.

use super::memory;
use std::ops::{Deref, DerefMut};

pub const LINE_WORDS: usize = 8;

/// An aligned allocation would have to be cleared by hand, where this one comes from the system as zeros.
#[derive(Default)]
pub struct Words {
    padded: Box<[u64]>,
    start: usize,
    length: usize,
}

impl Words {
    pub fn try_zeroed(length: usize) -> Option<Self> {
        memory::zeroed(length.checked_add(LINE_WORDS - 1)?).map(|padded| Self::within(padded, length))
    }

    /// For a small length.
    pub fn zeroed(length: usize) -> Self {
        Self::within(vec![0; length + LINE_WORDS - 1].into(), length)
    }

    fn within(padded: Box<[u64]>, length: usize) -> Self {
        Words { start: padded.as_ptr().addr().wrapping_neg() / 8 % LINE_WORDS, padded, length }
    }
}

impl Deref for Words {
    type Target = [u64];

    fn deref(&self) -> &[u64] {
        &self.padded[self.start..][..self.length]
    }
}

impl DerefMut for Words {
    fn deref_mut(&mut self) -> &mut [u64] {
        &mut self.padded[self.start..][..self.length]
    }
}
