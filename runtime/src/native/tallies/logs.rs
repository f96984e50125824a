//! One thread's logs, one for each tally, as `simc_abi::log` describes them.

use super::sort::{Sorter, row};
use super::{Page, Setback};
use crate::native::context::Context;
use crate::native::world::World;
use simc_abi::{MOST_LANES, TallyHome, log, slot};

#[derive(Default)]
pub struct Logs {
    /// From one log's start to the next's.
    stride: usize,
    heads: Vec<[u64; log::HEAD_WORDS]>,
    addends: Vec<u64>,
    keys: Vec<u64>,
    sorter: Sorter,
    /// What has been entered of `TallyHome::Held`, in the order of the rows.
    pub held: Vec<u64>,
}

impl Logs {
    pub fn lend(&mut self, world: &World, context: &mut Context) {
        if self.heads.is_empty() {
            let (tallies, room) = (world.plan.schedules.tallies.len(), world.caution.log_room);
            self.stride = room + MOST_LANES;
            self.heads = vec![Default::default(); tallies];
            for (head, start) in self.heads.iter_mut().zip((0..).step_by(self.stride)) {
                (head[log::END], head[log::LIMIT]) = (start, start + room as u64);
            }
            // The system gives memory only to the part that is used.
            (self.addends, self.keys) = (vec![0; tallies * self.stride], vec![0; tallies * self.stride]);
        }
        context.lend_mut(slot::LOG_HEADS, &mut self.heads);
        context.lend_mut(slot::LOG_ADDENDS, &mut self.addends);
        context.lend_mut(slot::LOG_KEYS, &mut self.keys);
    }

    /// Empties the logs onto the page, and gives the bytes that it has grown by. `ranks` has, for each run of rows that
    /// follow each other in creation order, its rank in that order and the row that ends it.
    pub fn enter(&mut self, world: &World, ranks: &[(usize, usize)], page: &mut Page) -> Result<usize, Setback> {
        let mut bytes = 0;
        for (number, (tally, head)) in world.plan.schedules.tallies.iter().zip(&mut self.heads).enumerate() {
            let start = number * self.stride;
            let end = std::mem::replace(&mut head[log::END], start as u64) as usize;
            match std::mem::take(&mut head[log::COUNT]) {
                0 => {}
                count if tally.of_floats => {
                    bytes += page.share(number, ranks[0].0).repeat_float(head[log::ADDEND], count)
                }
                count => page.share(number, ranks[0].0).repeat_int(head[log::ADDEND] as i64, count),
            }
            if end as u64 == head[log::LIMIT] {
                return Err(Setback::FullLog);
            } else if end == start {
                continue;
            }
            let (keys, addends) = (&mut self.keys[start..end], &mut self.addends[start..end]);
            if let TallyHome::Held = tally.home {
                self.held.extend_from_slice(self.sorter.by_row_within_vectors(keys, addends));
                continue;
            }
            let length = world.tally(number).len();
            if !tally.of_floats {
                bytes += page.share(number, ranks[0].0).add_ints(length, keys, addends);
                continue;
            }
            if let ([(rank, _)], 1, Some(addend)) = (ranks, length, only_value(addends)) {
                bytes += page.share(number, *rank).repeat_float(addend, addends.len() as u64);
                continue;
            }
            let (keys, addends) = self.sorter.by_row(keys, addends);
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
