//! A program in machine code: its manifest, and the address of each entry point.

#![allow(unsafe_code)]

use super::context::Address;
use simc_abi::{Entry, Manifest};

pub type EntryFunction = unsafe extern "C" fn(table: *const Address);

pub struct Compiled {
    pub(super) manifest: Manifest,
    entries: Vec<EntryFunction>,
}

impl Compiled {
    /// # Safety
    /// The entries must be what simc compiled together with the manifest, and stay in memory while this value lives.
    pub unsafe fn new(manifest: Manifest, entries: Vec<EntryFunction>) -> Self {
        Compiled { manifest, entries }
    }

    pub(super) fn entry(&self, entry: Entry) -> EntryFunction {
        self.entries[entry as usize]
    }
}
