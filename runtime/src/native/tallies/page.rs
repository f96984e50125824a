//! The additions of one iteration, from when they leave the logs until they take effect.

use super::Setback;
use super::floats::Series;
use crate::native::world::World;
use multiversion::multiversion;
use simc_abi::ROW_BITS;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// An array up to this long has an account for each element. A longer one's additions are listed.
const SHORT_ARRAY: usize = 256;

#[derive(Clone, Default)]
pub struct Page {
    shares: Vec<Share>,
}

/// What some objects that follow each other in creation order add to one tally.
#[derive(Clone, Default)]
pub struct Share {
    tally: usize,
    /// Of the objects, in creation order.
    rank: usize,
    /// Of a short tally, by element.
    sums: Vec<i64>,
    series: Vec<Series>,
    /// Of a long one: each index and addend.
    listed: Vec<(u64, u64)>,
    /// Of ints: no less than the sum of the addends' sizes.
    reach: u64,
}

impl Page {
    /// What a page needs for each run of objects, whatever they add.
    pub fn fixed_bytes(world: &World) -> usize {
        let lengths = (0..world.plan.schedules.tallies.len()).map(|tally| world.tally(tally).len());
        let accounts = lengths.map(|length| if length <= SHORT_ARRAY { length } else { 0 });
        accounts.map(|accounts| size_of::<Share>() + accounts * Series::FIXED_BYTES).sum()
    }

    /// For additions that come after all those of the same rank so far.
    pub fn share(&mut self, tally: usize, rank: usize) -> &mut Share {
        let mut latest = self.shares.iter().enumerate().rev().take_while(|(_, share)| share.rank >= rank);
        let found = latest.find(|(_, share)| (share.tally, share.rank) == (tally, rank)).map(|(position, _)| position);
        let position = found.unwrap_or_else(|| {
            self.shares.push(Share { tally, rank, ..Share::default() });
            self.shares.len() - 1
        });
        &mut self.shares[position]
    }

    /// `next` is of later blocks, or of another type.
    pub fn join(&mut self, next: Page) {
        for share in next.shares {
            self.share(share.tally, share.rank).join(share);
        }
    }

    /// Comes before an iteration's pages are applied.
    pub fn check_totals(world: &World) -> Result<(), Setback> {
        for (number, tally) in world.plan.schedules.tallies.iter().enumerate() {
            // Objects at rest may have stopped adding the zeros that would change its sign.
            if tally.of_floats && matches!(world.tally(number), [total] if total.load(Relaxed) == (-0f64).to_bits()) {
                return Err(Setback::Doubt);
            }
        }
        Ok(())
    }

    /// Leaves the ints. Every float that comes earlier in the iteration must have been applied, or be on this page.
    pub fn apply_floats(&mut self, world: &World) {
        self.shares.sort_by_key(|share| share.rank);
        for share in self.shares.extract_if(.., |share| world.plan.schedules.tallies[share.tally].of_floats) {
            share.apply_floats(world.tally(share.tally));
        }
    }

    /// The page must have all that is left of its iteration.
    pub fn apply(mut self, world: &World) -> Result<(), Setback> {
        self.apply_floats(world);
        let mut reaches = vec![0u64; world.plan.schedules.tallies.len()];
        for share in &self.shares {
            reaches[share.tally] = reaches[share.tally].saturating_add(share.reach);
        }
        self.shares.iter().try_for_each(|share| share.apply_ints(world.tally(share.tally), reaches[share.tally]))
    }
}

/// The wrapping sum, and a bound on each addend's size.
#[multiversion(targets("x86_64+avx2"))]
fn sum_and_size(addends: &[u64]) -> (i64, u64) {
    let add = |(sum, size): (i64, i64), addend: i64| (sum.wrapping_add(addend), size | (addend ^ addend >> 63));
    let (sum, size) = addends.iter().map(|&addend| addend as i64).fold((0, 0), add);
    (sum, size as u64 + 1)
}

/// Those that add give the bytes that the share has grown by. `length` is the tally's.
impl Share {
    pub fn add_ints(&mut self, length: usize, keys: &[u64], addends: &[u64]) -> usize {
        let (sum, size) = sum_and_size(addends);
        self.reach = self.reach.saturating_add(size.saturating_mul(addends.len() as u64));
        if length > SHORT_ARRAY {
            return self.list(keys, addends);
        }
        self.sums.resize(length, 0);
        if let [only] = &mut self.sums[..] {
            *only = only.wrapping_add(sum);
            return 0;
        }
        for (key, &addend) in keys.iter().zip(addends) {
            let sum = &mut self.sums[(key >> ROW_BITS) as usize];
            *sum = sum.wrapping_add(addend as i64);
        }
        0
    }

    pub fn repeat_int(&mut self, addend: i64, count: u64) {
        self.reach = self.reach.saturating_add(addend.unsigned_abs().saturating_add(1).saturating_mul(count));
        self.sums.resize(1, 0);
        self.sums[0] = self.sums[0].wrapping_add(addend.wrapping_mul(count as i64));
    }

    pub fn repeat_float(&mut self, addend: u64, count: u64) -> usize {
        self.series.resize_with(1, Series::default);
        self.series[0].push_repeated(addend, count)
    }

    pub fn add_floats(&mut self, length: usize, keys: &[u64], addends: &[u64]) -> usize {
        if length > SHORT_ARRAY {
            return self.list(keys, addends);
        }
        self.series.resize_with(length, Series::default);
        if let [only] = &mut self.series[..] {
            return only.extend(addends);
        }
        keys.iter().zip(addends).map(|(key, &addend)| self.series[(key >> ROW_BITS) as usize].push(addend)).sum()
    }

    fn list(&mut self, keys: &[u64], addends: &[u64]) -> usize {
        self.listed.extend(keys.iter().map(|key| key >> ROW_BITS).zip(addends.iter().copied()));
        keys.len() * size_of::<(u64, u64)>()
    }

    fn join(&mut self, next: Share) {
        self.reach = self.reach.saturating_add(next.reach);
        self.listed.extend(next.listed);
        self.sums.resize(self.sums.len().max(next.sums.len()), 0);
        for (sum, more) in self.sums.iter_mut().zip(next.sums) {
            *sum = sum.wrapping_add(more);
        }
        self.series.resize_with(self.series.len().max(next.series.len()), Series::default);
        for (series, more) in self.series.iter_mut().zip(next.series) {
            series.join(more);
        }
    }

    /// If a total has room for all the iteration's addends at once, no order of them overflows.
    fn apply_ints(&self, totals: &[AtomicU64], reach: u64) -> Result<(), Setback> {
        let listed = self.listed.iter().map(|&(index, addend)| (&totals[index as usize], addend as i64));
        for (total, addend) in totals.iter().zip(self.sums.iter().copied()).chain(listed) {
            let old = total.load(Relaxed) as i64;
            if old.unsigned_abs().saturating_add(reach) > i64::MAX as u64 {
                return Err(Setback::Doubt);
            }
            total.store((old + addend) as u64, Relaxed);
        }
        Ok(())
    }

    fn apply_floats(&self, totals: &[AtomicU64]) {
        let read = |total: &AtomicU64| f64::from_bits(total.load(Relaxed));
        for (total, series) in totals.iter().zip(&self.series) {
            total.store(series.added_to(read(total)).to_bits(), Relaxed);
        }
        for &(index, addend) in &self.listed {
            let total = &totals[index as usize];
            total.store((read(total) + f64::from_bits(addend)).to_bits(), Relaxed);
        }
    }
}
