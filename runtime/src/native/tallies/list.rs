//! A list of addends that never grows past one leaf, and whose memory is used again.
//!
//! A tally that every object adds to fills megabytes in each iteration. Copying them as a list grows, and getting them
//! afresh from the system, would cost more than the steps.

use crate::system::workers::lock;
use std::sync::Mutex;

/// In words.
const LEAF: usize = 4096;
const MOST_SPARE_LEAVES: usize = 2048;

static SPARE_LEAVES: Mutex<Vec<Vec<u64>>> = Mutex::new(Vec::new());

#[derive(Clone, Default)]
pub struct List {
    pub words: Vec<u64>,
}

impl List {
    /// For the list after a full one.
    pub fn roomy() -> Self {
        List { words: lock(&SPARE_LEAVES).pop().unwrap_or_else(|| Vec::with_capacity(LEAF)) }
    }

    pub fn room(&self) -> usize {
        LEAF - self.words.len()
    }

    /// Takes as many as there is room for, and gives the rest.
    pub fn take_from<'w>(&mut self, words: &'w [u64]) -> &'w [u64] {
        let (taken, rest) = words.split_at(words.len().min(self.room()));
        if self.words.len() + taken.len() > LEAF / 8 && self.words.capacity() < LEAF {
            let short = std::mem::replace(self, List::roomy());
            self.words.extend_from_slice(&short.words);
        }
        self.words.extend_from_slice(taken);
        rest
    }
}

impl Drop for List {
    fn drop(&mut self) {
        if self.words.capacity() >= LEAF {
            let mut spare = lock(&SPARE_LEAVES);
            if spare.len() < MOST_SPARE_LEAVES {
                self.words.clear();
                spare.push(std::mem::take(&mut self.words));
            }
        }
    }
}
