//! The random numbers, written as the language reference gives them.

const G: u64 = 0x9e37_79b9_7f4a_7c15;
const H: u64 = 0xd1b5_4a32_d192_ed03;

fn mix(z: u64) -> u64 {
    let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ z >> 31
}

fn fold(h: u64, x: u64) -> u64 {
    mix(h.wrapping_add(x.wrapping_add(1).wrapping_mul(G)))
}

fn name(type_name: &str) -> u64 {
    type_name.bytes().map(u64::from).fold(0, fold)
}

pub fn key(seed: u64, replicate: u64, type_name: &str, group: u64, index: u64) -> u64 {
    fold(fold(fold(fold(fold(0, seed), replicate), name(type_name)), group), index)
}

/// One owner's draws in one iteration.
#[derive(Clone, Copy, Default)]
pub struct Stream {
    key: u64,
    iteration: u64,
    draws: u64,
}

impl Stream {
    pub fn new(key: u64, iteration: u64) -> Self {
        Stream { key, iteration, draws: 0 }
    }

    pub fn draw(&mut self) -> u64 {
        self.draws += 1;
        mix(self.key.wrapping_add(self.iteration.wrapping_mul(H)).wrapping_add(self.draws.wrapping_mul(G)))
    }

    /// The owner's stream of this name, before any draw.
    pub fn named(&self, text: &str) -> Self {
        Stream::new(fold(self.key, name(text)), self.iteration)
    }

    /// The key of the object of this type and number that the owner makes.
    pub fn child_key(&self, type_name: &str, number: u64) -> u64 {
        fold(fold(fold(self.key, self.iteration), name(type_name)), number)
    }

    /// One draw, as a number from 0 to below `count`.
    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.draw()) * count as u128) >> 64) as usize
    }

    pub fn unit(&mut self) -> f64 {
        (self.draw() >> 12) as f64 / (1u64 << 52) as f64
    }
}
