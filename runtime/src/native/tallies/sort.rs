//! Puts a log's entries in the order of their objects' rows. Each object's entries keep their own order.
//!
//! A log is out of order where objects were put off, or have moved to fill the places of those at rest.

use simc_abi::BLOCK_ROWS;

pub fn row(key: u64) -> usize {
    key as usize % BLOCK_ROWS
}

#[derive(Default)]
pub struct Sorter {
    keys: Vec<u64>,
    addends: Vec<u64>,
}

impl Sorter {
    pub fn by_row<'s>(&'s mut self, keys: &'s [u64], addends: &'s [u64]) -> (&'s [u64], &'s [u64]) {
        let falls =
            keys.iter().zip(&keys[1..]).fold(0, |falls, (&key, &next)| falls | row(next).wrapping_sub(row(key)));
        if falls < BLOCK_ROWS {
            return (keys, addends);
        }
        let room = self.keys.len().max(keys.len()).max(BLOCK_ROWS);
        self.keys.resize(room, 0);
        self.addends.resize(room, 0);
        if !self.place_singles(keys, addends) {
            self.count_and_place(keys, addends);
        }
        (&self.keys[..keys.len()], &self.addends[..keys.len()])
    }

    /// For entries that are out of order only within a vector. If they are few, each has a short way to go.
    pub fn by_row_within_vectors<'s>(&'s mut self, keys: &'s mut [u64], addends: &'s mut [u64]) -> &'s [u64] {
        if keys.len() > BLOCK_ROWS / 4 {
            return self.by_row(keys, addends).1;
        }
        for next in 1..keys.len() {
            let (key, addend, mut place) = (keys[next], addends[next], next);
            while place > 0 && row(keys[place - 1]) > row(key) {
                (keys[place], addends[place]) = (keys[place - 1], addends[place - 1]);
                place -= 1;
            }
            (keys[place], addends[place]) = (key, addend);
        }
        addends
    }

    /// Puts each entry at its row, and then closes the gaps. Fails if an object has two.
    fn place_singles(&mut self, keys: &[u64], addends: &[u64]) -> bool {
        let (own_keys, own_addends) = (&mut self.keys[..BLOCK_ROWS], &mut self.addends[..BLOCK_ROWS]);
        let mut is_taken = [0u8; BLOCK_ROWS];
        for (&key, &addend) in keys.iter().zip(addends) {
            (own_keys[row(key)], own_addends[row(key)], is_taken[row(key)]) = (key, addend, 1);
        }
        let masks: [u64; BLOCK_ROWS / 64] = std::array::from_fn(|word| bits_of(&is_taken[64 * word..][..64]));
        if masks == [u64::MAX; _] {
            return keys.len() == BLOCK_ROWS;
        }
        let mut placed = 0;
        for (first, mut bits) in (0..).step_by(64).zip(masks) {
            while bits != 0 {
                let (from, to) = ((first + bits.trailing_zeros() as usize) % BLOCK_ROWS, placed % BLOCK_ROWS);
                (own_keys[to], own_addends[to]) = (own_keys[from], own_addends[from]);
                placed += 1;
                bits &= bits - 1;
            }
        }
        placed == keys.len()
    }

    fn count_and_place(&mut self, keys: &[u64], addends: &[u64]) {
        let mut positions = [0u32; BLOCK_ROWS];
        for &key in keys {
            positions[row(key)] += 1;
        }
        let mut earlier = 0;
        for position in &mut positions {
            earlier += std::mem::replace(position, earlier);
        }
        for (&key, &addend) in keys.iter().zip(addends) {
            let position = &mut positions[row(key)];
            (self.keys[*position as usize], self.addends[*position as usize]) = (key, addend);
            *position += 1;
        }
    }
}

/// Of 64 bytes, each 0 or 1.
fn bits_of(bytes: &[u8]) -> u64 {
    let gather = |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    bytes.as_chunks().0.iter().rfold(0, |later, eight| later << 8 | gather(eight))
}

#[cfg(test)]
mod tests {
    use super::*;
    use simc_abi::stream::fold;

    #[test]
    fn entries_come_out_as_from_a_stable_sort() {
        let mut sorter = Sorter::default();
        for (seed, count) in (0..).zip([1, 2, 9, 40, 511, 512, 513, 2000]) {
            let scattered = (0..count).map(|number| fold(seed, number) % 2048);
            let permuted = (0..count).map(|number| number * 37 % 512);
            for keys in [Vec::from_iter(scattered), Vec::from_iter(permuted)] {
                let addends = Vec::from_iter(0..count);
                let mut expected = Vec::from_iter(keys.iter().copied().zip(0..));
                expected.sort_by_key(|&(key, _)| row(key));
                let in_order = Vec::from_iter(expected.iter().map(|&(_, addend)| addend));
                assert_eq!(sorter.by_row_within_vectors(&mut keys.clone(), &mut addends.clone()), in_order);
                let (keys, addends) = sorter.by_row(&keys, &addends);
                assert_eq!(Vec::from_iter(keys.iter().copied().zip(addends.iter().copied())), expected);
            }
        }
    }
}
