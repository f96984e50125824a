//! One thread's logs, one for each tally, as `simc_abi::slot::LOG_ENDS` describes them.

use super::{Page, Setback};
use crate::native::context::Context;
use crate::native::world::World;
use simc_abi::{BLOCK_ROWS, MOST_LANES, slot};

/// Up to so many entries are sorted by comparing them.
const FEW_ENTRIES: usize = 48;

#[derive(Default)]
pub struct Logs {
    /// From one log's start to the next's.
    stride: usize,
    ends: Vec<u64>,
    addends: Vec<u64>,
    keys: Vec<u64>,
    /// Each entry's key and addend, while a log is being sorted.
    unsorted: Vec<(u64, u64)>,
}

fn row(key: u64) -> usize {
    key as usize % BLOCK_ROWS
}

impl Logs {
    pub fn lend(&mut self, world: &World, context: &mut Context) {
        if self.ends.is_empty() {
            let (tallies, room) = (world.plan.schedules.tallies.len(), world.caution.log_room);
            self.stride = room + MOST_LANES;
            let starts = (0..tallies).map(|tally| tally * self.stride);
            self.ends = starts.flat_map(|start| [start as u64, (start + room) as u64]).collect();
            // The system gives memory only to the part that is used.
            (self.addends, self.keys) = (vec![0; tallies * self.stride], vec![0; tallies * self.stride]);
        }
        context.lend_mut(slot::LOG_ENDS, &mut self.ends);
        context.lend_mut(slot::LOG_ADDENDS, &mut self.addends);
        context.lend_mut(slot::LOG_KEYS, &mut self.keys);
    }

    /// Empties the logs onto the page, and gives the bytes that it has grown by. `ranks` has, for each run of rows that
    /// follow each other in creation order, its rank in that order and the row that ends it.
    pub fn enter(&mut self, world: &World, ranks: &[(usize, usize)], page: &mut Page) -> Result<usize, Setback> {
        let mut bytes = 0;
        for (number, tally) in world.plan.schedules.tallies.iter().enumerate() {
            let start = number * self.stride;
            let end = std::mem::replace(&mut self.ends[2 * number], start as u64) as usize;
            if end as u64 == self.ends[2 * number + 1] {
                return Err(Setback::FullLog);
            } else if end == start {
                continue;
            }
            let (keys, addends) = (&mut self.keys[start..end], &mut self.addends[start..end]);
            let length = world.tally(number).len();
            if !tally.of_floats {
                bytes += page.share(number, ranks[0].0).add_ints(length, keys, addends);
                continue;
            }
            if let ([(rank, _)], 1, Some(addend)) = (ranks, length, only_value(addends)) {
                bytes += page.share(number, *rank).add_repeated(addend, addends.len());
                continue;
            }
            sort_by_row(keys, addends, &mut self.unsorted);
            let mut first = 0;
            for &(rank, end_row) in ranks {
                let after = keys.partition_point(|&key| row(key) < end_row);
                if first < after {
                    bytes += page.share(number, rank).add_floats(length, &keys[first..after], &addends[first..after]);
                }
                first = after;
            }
        }
        Ok(bytes)
    }
}

fn only_value(words: &[u64]) -> Option<u64> {
    let first = *words.first()?;
    let is_all_first = |chunk: &[u64]| chunk.iter().fold(0, |differing, word| differing | (word ^ first)) == 0;
    words.chunks(32).all(is_all_first).then_some(first)
}

/// Each object's entries keep their order.
fn sort_by_row(keys: &mut [u64], addends: &mut [u64], unsorted: &mut Vec<(u64, u64)>) {
    let falls = keys.iter().zip(&keys[1..]).fold(0, |falls, (&key, &next)| falls | row(next).wrapping_sub(row(key)));
    if falls < BLOCK_ROWS {
        return;
    }
    unsorted.clear();
    unsorted.extend(keys.iter().copied().zip(addends.iter().copied()));
    if keys.len() <= FEW_ENTRIES {
        unsorted.sort_by_key(|&(key, _)| row(key));
        for (position, &entry) in unsorted.iter().enumerate() {
            (keys[position], addends[position]) = entry;
        }
        return;
    }
    let mut positions = [0u32; BLOCK_ROWS];
    for &key in &*keys {
        positions[row(key)] += 1;
    }
    let mut earlier = 0;
    for position in &mut positions {
        earlier += std::mem::replace(position, earlier);
    }
    for &(key, addend) in &*unsorted {
        let position = &mut positions[row(key)];
        (keys[*position as usize], addends[*position as usize]) = (key, addend);
        *position += 1;
    }
}
