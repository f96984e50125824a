//! Adding floats to a total one after the other, to the same bits, without waiting for each addition.
//!
//! Between two powers of two, floats are evenly spaced. While the total stays there, each addition just adds its addend
//! rounded to that spacing, unless that is a tie. Such sums are exact, and so may be taken in any order.

use super::list::List;
use multiversion::multiversion;

/// Fewer equal addends are listed.
const WORTH_COUNTING: u64 = 16;
const CHUNK: usize = 256;
const FRACTION: u64 = (1 << 52) - 1;

/// Addends, in order.
#[derive(Clone, Default)]
pub struct Series {
    runs: Vec<Run>,
}

#[derive(Clone)]
enum Run {
    Repeated { addend: u64, count: u64 },
    Listed(List),
}

/// Those that take addends give the bytes that the series has grown by.
impl Series {
    /// With the room for its first runs.
    pub const FIXED_BYTES: usize = size_of::<Series>() + 4 * size_of::<Run>();

    #[inline]
    pub fn push(&mut self, addend: u64) -> usize {
        if let Some(Run::Listed(list)) = self.runs.last_mut()
            && list.words.len() < list.words.capacity()
            && list.room() > 0
        {
            list.words.push(addend);
            return size_of::<u64>();
        }
        self.push_repeated(addend, 1)
    }

    pub fn push_repeated(&mut self, addend: u64, count: u64) -> usize {
        match self.runs.last_mut() {
            Some(Run::Repeated { addend: same, count: earlier }) if *same == addend => *earlier += count,
            None => self.runs.push(Run::Repeated { addend, count }),
            _ if count < WORTH_COUNTING => return self.extend(&[addend; WORTH_COUNTING as usize][..count as usize]),
            _ => {
                self.runs.push(Run::Repeated { addend, count });
                return size_of::<Run>();
            }
        }
        0
    }

    pub fn extend(&mut self, more: &[u64]) -> usize {
        let mut rest = more;
        while !rest.is_empty() {
            match self.runs.last_mut() {
                Some(Run::Listed(list)) if list.room() > 0 => rest = list.take_from(rest),
                Some(Run::Listed(_)) => self.runs.push(Run::Listed(List::roomy())),
                _ => self.runs.push(Run::Listed(List::default())),
            }
        }
        size_of_val(more)
    }

    pub fn join(&mut self, next: Series) {
        for run in next.runs {
            match run {
                Run::Repeated { addend, count } => _ = self.push_repeated(addend, count),
                Run::Listed(_) => self.runs.push(run),
            }
        }
    }

    pub fn added_to(&self, total: f64) -> f64 {
        self.runs.iter().fold(total, |total, run| match run {
            Run::Repeated { addend, count } => add_repeated(total, f64::from_bits(*addend), *count),
            Run::Listed(list) => bytemuck::cast_slice(&list.words).chunks(CHUNK).fold(total, add_chunk),
        })
    }
}

/// After one addition has settled any tie, each further one moves the total by the same number of floats.
fn add_repeated(mut total: f64, addend: f64, mut count: u64) -> f64 {
    while count >= 3 {
        let [first, second, third] = [(); 3].map(|()| {
            total += addend;
            total.to_bits()
        });
        count -= 3;
        if third == second {
            return total;
        }
        if (first ^ second) | (second ^ third) <= FRACTION {
            let stride = third.wrapping_sub(second) as i64;
            let room = if stride > 0 { !third & FRACTION } else { third & FRACTION };
            let strides = (room / stride.unsigned_abs()).saturating_sub(1).min(count);
            total = f64::from_bits(third.wrapping_add_signed(stride * strides as i64));
            count -= strides;
        }
    }
    (0..count).fold(total, |total, _| total + addend)
}

fn add_chunk(total: f64, addends: &[f64]) -> f64 {
    let (vectors, rest) = addends.as_chunks();
    let one_by_one = |total, addends: &[f64]| addends.iter().fold(total, |total, addend| total + addend);
    let total = add_at_once(total, vectors).unwrap_or_else(|| one_by_one(total, vectors.as_flattened()));
    one_by_one(total, rest)
}

/// Gives nothing if there is a tie, or if the total might pass a power of two.
#[multiversion(targets("x86_64+avx2"))]
fn add_at_once(total: f64, vectors: &[[f64; 8]]) -> Option<f64> {
    let floor = f64::from_bits(total.abs().to_bits() & !FRACTION);
    let (spacing, rounder) = (floor * f64::EPSILON, 1.5 * floor);
    let [mut sums, mut sizes, mut errors] = [[0.0; 8]; 3];
    for addends in vectors {
        for lane in 0..8 {
            let rounded = addends[lane] + rounder - rounder;
            let error = (addends[lane] - rounded).abs();
            sums[lane] += rounded;
            sizes[lane] += rounded.abs();
            errors[lane] = if error > errors[lane] { error } else { errors[lane] };
        }
    }
    let reach = sizes.iter().sum::<f64>() + 2.0 * spacing;
    let stays = floor < total.abs() - reach && total.abs() + reach < 2.0 * floor;
    let has_no_tie = errors.iter().all(|&error| error < 0.5 * spacing);
    (stays && has_no_tie && (1e-280..1e300).contains(&floor)).then(|| total + sums.iter().sum::<f64>())
}

#[cfg(test)]
mod tests {
    use super::*;
    use simc_abi::stream::fold;

    /// Of either sign and many sizes. Those with few bits make ties.
    fn float(seed: u64, scale: i32) -> f64 {
        let (word, bits) = (fold(seed, 0), 1 + fold(seed, 1) % 53);
        let size = (word >> (64 - bits)) as f64 * 2f64.powi(scale - bits as i32);
        if fold(seed, 2).is_multiple_of(4) { -size } else { size }
    }

    #[test]
    fn a_series_adds_up_as_one_addition_after_another() {
        let oddities = [0.0, -0.0, f64::INFINITY, f64::MAX, f64::MIN_POSITIVE, 5e-324, 1.0, -4.0];
        for seed in 0..4000 {
            let scale = [0, 0, 0, -1060, 1010][seed as usize % 5];
            let start =
                if seed % 7 == 0 { oddities[seed as usize % 8] } else { float(seed, scale + (seed % 14) as i32) };
            let (mut series, mut expected) = (Series::default(), start);
            for run in (0..3).map(|run| fold(seed, 10 + run)) {
                let (count, scale) = (run % 1500, scale - (run >> 32) as i32 % 28 * 2);
                let addend = |position| float(if run & 1 << 20 == 0 { run } else { fold(run, position) }, scale);
                let addends: Vec<_> = (0..count).map(addend).collect();
                expected = addends.iter().fold(expected, |total, addend| total + addend);
                let mut next = Series::default();
                if run & 1 << 20 == 0 {
                    next.push_repeated(addend(0).to_bits(), count);
                } else {
                    next.extend(bytemuck::cast_slice(&addends));
                }
                series.join(next);
            }
            let got = series.added_to(start);
            assert!(got.to_bits() == expected.to_bits() || got.is_nan() && expected.is_nan(), "seed {seed}");
        }
    }

    #[test]
    fn the_usual_cases_take_no_chain_of_additions() {
        assert_eq!(add_repeated(0.0, 0.5, 1 << 50), (1u64 << 49) as f64);
        let addends = [[0.1; 8]; 32];
        assert_eq!(add_at_once(3e6, &addends), Some(addends.as_flattened().iter().fold(3e6, |total, x| total + x)));
    }
}
