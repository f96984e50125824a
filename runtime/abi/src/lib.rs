//! The contract between compiled code and the runtime.
//!
//! A compiled program is a table of entry points and a [`Manifest`]. Each entry point takes one argument, a table of
//! buffers ([`slot`]), and finds its inputs and leaves its results in one of them, the [`frame`]. The manifest is
//! stored with Borsh, which the Java runtime reads field by field: a change here is a change to `Manifest.java`.
//! `Layout.java` is written from the numbers here, by a test.

mod forms;
pub mod frame;
mod interface;
mod layout;
mod numbers;
mod plan;
mod schedules;
pub mod slot;
mod society;
mod tables;

pub use forms::*;
pub use interface::*;
pub use layout::*;
pub use plan::*;
pub use schedules::*;
pub use slot::Slot;
pub use society::*;
pub use tables::*;

use borsh::{BorshDeserialize, BorshSerialize};

#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub struct Manifest {
    pub interface: Interface,
    pub plan: Plan,
}

impl Manifest {
    pub fn to_bytes(&self) -> std::io::Result<Vec<u8>> {
        borsh::to_vec(self)
    }

    pub fn from_bytes(bytes: &[u8]) -> std::io::Result<Self> {
        borsh::from_slice(bytes)
    }
}

/// An x86 executable has three tables of entry points: one for any processor, and then one for each of these sets of
/// features. The first processors with AVX-512 slow down when they use it, and `avx512vbmi2` leaves them out.
pub const VECTOR_FEATURES: [&[&str]; 2] = [
    &["avx2", "bmi", "bmi2", "popcnt"],
    &["avx2", "bmi", "bmi2", "popcnt", "avx512f", "avx512bw", "avx512dq", "avx512vl", "avx512vbmi2"],
];

/// The constants of the random streams. They are a stored format: a seed gives the same draws in every release.
pub mod stream {
    pub const DRAW_STEP: u64 = 0x9e37_79b9_7f4a_7c15;
    pub const ITERATION_STEP: u64 = 0xd1b5_4a32_d192_ed03;
    /// SplitMix64's output function is these (shift, multiplier) rounds, then `MIX_LAST_SHIFT`.
    pub const MIX_ROUNDS: [(u32, u64); 2] = [(30, 0xbf58_476d_1ce4_e5b9), (27, 0x94d0_49bb_1331_11eb)];
    pub const MIX_LAST_SHIFT: u32 = 31;

    #[inline(always)]
    pub fn mix(mut z: u64) -> u64 {
        for (shift, multiplier) in MIX_ROUNDS {
            z = (z ^ z >> shift).wrapping_mul(multiplier);
        }
        z ^ z >> MIX_LAST_SHIFT
    }

    #[inline(always)]
    pub fn fold(hash: u64, x: u64) -> u64 {
        mix(hash.wrapping_add(x.wrapping_add(1).wrapping_mul(DRAW_STEP)))
    }

    /// Folding an object's index into this gives its key. Code outside any object has the empty name.
    pub fn group_key(seed: u64, replicate: u64, type_name: &str, group: u64) -> u64 {
        fold(fold(run_key(seed, replicate), name(type_name)), group)
    }

    pub fn run_key(seed: u64, replicate: u64) -> u64 {
        fold(fold(0, seed), replicate)
    }

    pub fn name(type_name: &str) -> u64 {
        type_name.bytes().fold(0, |hash, byte| fold(hash, byte.into()))
    }

    /// What an owner's first draw of an iteration mixes. Each further draw adds `DRAW_STEP`.
    pub fn start(key: u64, iteration: u64) -> u64 {
        key.wrapping_add(iteration.wrapping_mul(ITERATION_STEP)).wrapping_add(DRAW_STEP)
    }
}
