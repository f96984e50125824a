//! Numbers the groups that objects fall in, as they are met.

use crate::store::Values;
use rustc_hash::FxHashMap;
use std::ops::RangeInclusive;

const MOST_DIRECT: u128 = 1 << 14;
const UNKNOWN: u32 = u32::MAX;

#[derive(Clone, Default)]
pub struct Groups {
    /// For each group: for each name, its value, or the number of its band.
    pub keys: Vec<Box<[i64]>>,
    numbers: FxHashMap<Box<[i64]>, u32>,
    /// The group of each combination of values within `ranges`, which spares most objects the division and the hash.
    direct: Vec<u32>,
    ranges: Vec<RangeInclusive<i64>>,
}

fn extent(range: &RangeInclusive<i64>) -> u128 {
    u128::from(range.end().abs_diff(*range.start())) + 1
}

impl Groups {
    pub fn number(&mut self, key: &[i64]) -> u32 {
        self.numbers.get(key).copied().unwrap_or_else(|| {
            self.numbers.insert(key.into(), self.keys.len() as u32);
            self.keys.push(key.into());
            self.keys.len() as u32 - 1
        })
    }

    /// Puts each row's group in `numbers`. Each column comes with the width of its bands.
    pub fn sort_rows(&mut self, columns: &[(Values, i64)], numbers: &mut [u32]) {
        let is_direct = self.cover(columns);
        numbers.fill(0);
        for ((values, _), range) in columns.iter().zip(&self.ranges).filter(|_| is_direct) {
            let (low, extent) = (*range.start() as u64, extent(range) as u32);
            values.zip_each(numbers, |code, value| *code = *code * extent + value.wrapping_sub(low) as u32);
        }
        let mut key = Vec::new();
        for (row, number) in numbers.iter_mut().enumerate() {
            let code = *number as usize;
            *number = if is_direct { self.direct[code] } else { UNKNOWN };
            if *number == UNKNOWN {
                key.clear();
                key.extend(columns.iter().map(|(values, band)| (values.get(row) as i64).div_euclid(*band)));
                *number = self.number(&key);
                if is_direct {
                    self.direct[code] = *number;
                }
            }
        }
    }

    /// Widens the ranges to take in these values, unless they would then have too many combinations.
    fn cover(&mut self, columns: &[(Values, i64)]) -> bool {
        let widened = columns.iter().enumerate().map(|(position, (values, _))| {
            let (low, high) = values.extremes();
            self.ranges.get(position).map_or(low..=high, |range| low.min(*range.start())..=high.max(*range.end()))
        });
        let ranges: Vec<_> = widened.collect();
        let combinations = ranges.iter().map(extent).fold(1, u128::saturating_mul);
        if ranges != self.ranges && combinations <= MOST_DIRECT {
            (self.ranges, self.direct) = (ranges, vec![UNKNOWN; combinations as usize]);
        }
        combinations <= MOST_DIRECT
    }
}
