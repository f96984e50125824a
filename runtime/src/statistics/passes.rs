//! Passes over one block's values. Floats are added in eight interleaved partial sums, which any vector unit can do.

use multiversion::multiversion;

const PARTS: usize = 8;

#[inline(always)]
fn add_in_parts<const SUMS: usize>(words: &[u64], terms: impl Fn(u64) -> [f64; SUMS]) -> [f64; SUMS] {
    let mut parts = [[0.0; PARTS]; SUMS];
    let mut add = |chunk: &[u64]| {
        for (part, &word) in chunk.iter().enumerate() {
            parts.iter_mut().zip(terms(word)).for_each(|(sums, term)| sums[part] += term);
        }
    };
    let (chunks, rest) = words.as_chunks::<PARTS>();
    chunks.iter().for_each(|chunk| add(chunk));
    add(rest);
    parts.map(|sums| sums.into_iter().fold(0.0, |total, part| total + part))
}

#[multiversion(targets("x86_64+avx2"))]
pub fn float_sum(words: &[u64]) -> f64 {
    add_in_parts(words, |word| [f64::from_bits(word)])[0]
}

/// The sum of the distances from `origin`, and of their squares.
#[multiversion(targets("x86_64+avx2"))]
pub fn float_spread(words: &[u64], origin: u64) -> [f64; 2] {
    add_in_parts(words, |word| {
        let distance = f64::from_bits(word) - f64::from_bits(origin);
        [distance, distance * distance]
    })
}

/// `x - y`, rounded once.
#[inline(always)]
pub fn int_distance(x: u64, y: u64) -> f64 {
    // Each half's difference is exact.
    let halves = |word: u64| (f64::from((word >> 32) as i32), f64::from((word as i32) ^ i32::MIN));
    let ((x_high, x_low), (y_high, y_low)) = (halves(x), halves(y));
    (x_high - y_high) * 4_294_967_296.0 + (x_low - y_low)
}

#[multiversion(targets("x86_64+avx2"))]
pub fn int_spread(words: &[u64], origin: u64) -> [f64; 2] {
    add_in_parts(words, |word| {
        let distance = int_distance(word, origin);
        [distance, distance * distance]
    })
}

/// Within this distance of a block's first value, `int_spread` rounds nothing.
const NEAR: i64 = 1 << 20;

pub struct NearInts {
    /// Of the distances from the origin.
    pub sum: i64,
    pub squares: i64,
    pub extremes: (i32, i32),
}

/// All the passes in one, if every value is near `origin`.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2"))]
pub fn near_ints(words: &[u64], origin: u64) -> Option<NearInts> {
    let (mut sum, mut squares, mut extremes, mut strays) = (0i32, 0i64, (0, 0), 0u64);
    for &word in words {
        let distance = word.wrapping_sub(origin);
        strays |= distance.wrapping_add(NEAR as u64);
        let distance = distance as i32;
        sum = sum.wrapping_add(distance);
        squares = squares.wrapping_add(i64::from(distance) * i64::from(distance));
        extremes = (extremes.0.min(distance), extremes.1.max(distance));
    }
    // Near the ends of the ints, a small distance may be one that has wrapped.
    let is_near = strays < 2 * NEAR as u64 && (origin as i64).unsigned_abs() < 1 << 62;
    is_near.then_some(NearInts { sum: sum.into(), squares, extremes })
}

#[multiversion(targets("x86_64+avx2"))]
pub fn int_sum(words: &[u64]) -> i128 {
    // Shifted to be unsigned, and in halves that a block cannot overflow.
    let (high, low) =
        words.iter().fold((0, 0), |(high, low), &word| (high + ((word ^ 1 << 63) >> 32), low + (word & 0xffff_ffff)));
    (i128::from(high) << 32) + i128::from(low) - ((words.len() as i128) << 63)
}

/// Between a float's bits and an int that sorts as it does: -NaN, -inf, -0.0, 0.0, inf, NaN.
#[inline(always)]
pub fn float_order(bits: i64) -> i64 {
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

#[inline(always)]
fn extremes(keys: impl Iterator<Item = i64>) -> (i64, i64) {
    keys.fold((i64::MAX, i64::MIN), |(low, high), key| (low.min(key), high.max(key)))
}

#[multiversion(targets("x86_64+avx2"))]
pub fn int_extremes(words: &[u64]) -> (i64, i64) {
    extremes(words.iter().map(|&word| word as i64))
}

#[multiversion(targets("x86_64+avx2"))]
pub fn float_extremes(words: &[u64]) -> (i64, i64) {
    extremes(words.iter().map(|&word| float_order(word as i64)))
}

#[multiversion(targets("x86_64+avx2"))]
pub fn count_equal(bytes: &[u8], wanted: u8) -> u64 {
    // A block is too short to overflow a byte in any of these places.
    let mut counts = [0u8; 32];
    let (chunks, rest) = bytes.as_chunks::<32>();
    for chunk in chunks {
        counts.iter_mut().zip(chunk).for_each(|(count, &byte)| *count += u8::from(byte == wanted));
    }
    u64::from(counts.into_iter().map(u16::from).sum::<u16>())
        + rest.iter().filter(|&&byte| byte == wanted).count() as u64
}
