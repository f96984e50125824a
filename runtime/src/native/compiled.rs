//! A program in machine code: its manifest, and the address of each entry point.
//!
//! The addresses may be replaced while the program runs. Each call looks its address up anew, and a call under way
//! ends in the code that it began in, so all the code that was ever here is kept until this value is dropped.

#![allow(unsafe_code)]

use super::context::Address;
use crate::system::workers::lock;
use simc_abi::{Entry, Manifest};
use std::sync::Mutex;
use std::sync::atomic::{AtomicPtr, Ordering};

pub type EntryFunction = unsafe extern "C" fn(table: *const Address);

pub struct Compiled {
    pub(super) manifest: Manifest,
    /// Each is an `EntryFunction`.
    entries: Vec<AtomicPtr<()>>,
    /// Each frees some code when it is dropped.
    owners: Mutex<Vec<Box<dyn Send>>>,
}

impl Compiled {
    /// # Safety
    /// The entries must be what simc compiled together with the manifest, and stay in memory while this value lives.
    pub unsafe fn new(manifest: Manifest, entries: Vec<EntryFunction>) -> Self {
        let entries = entries.into_iter().map(|entry| AtomicPtr::new(entry as *mut ())).collect();
        Compiled { manifest, entries, owners: Mutex::default() }
    }

    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// Drops the owner of some code when no call can be under way any more.
    pub fn keep(&self, owner: impl Send + 'static) {
        lock(&self.owners).push(Box::new(owner));
    }

    /// Sends later calls, on any thread, to other code.
    ///
    /// # Safety
    /// As for `new`. The entries change one by one, so old and new must work in any mixture.
    pub unsafe fn swap(&self, entries: &[EntryFunction]) {
        for (current, &entry) in self.entries.iter().zip(entries) {
            current.store(entry as *mut (), Ordering::Release);
        }
    }

    pub(super) fn entry(&self, entry: Entry) -> EntryFunction {
        let address = self.entries[entry as usize].load(Ordering::Acquire);
        // SAFETY: only `new` and `swap` store addresses, and each was an `EntryFunction`.
        unsafe { std::mem::transmute::<*mut (), EntryFunction>(address) }
    }
}
