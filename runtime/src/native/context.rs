//! The border with compiled code: one thread's table of buffers, and the calls across it.
//!
//! Compiled code is trusted to stay within the buffers that the plan describes, since it checks every index, and to
//! write shared ones only where the plan lets no other thread run.

#![allow(unsafe_code)]

use super::Compiled;
use crate::store::{Block, Shape};
use simc_abi::{Aggregate, BLOCK_ROWS, Entry, Service, TypePlan, frame, slot};
use std::ops::{Index, IndexMut};
use std::sync::atomic::AtomicU64;

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Address(*mut u8);

// SAFETY: an address is only ever followed by compiled code, under the rules above.
unsafe impl Send for Address {}
// SAFETY: as for `Send`.
unsafe impl Sync for Address {}

/// A fault as compiled code reports it.
#[derive(Clone, Copy)]
pub struct RawFault {
    pub site: u64,
    pub details: [u64; 2],
}

/// The code that has asked for a service.
pub struct Caller<'a> {
    table: &'a [Address],
    pub frame: &'a mut [u64],
}

type Services<'a> = &'a mut dyn FnMut(Service, u64, Caller);

/// What `slot::HOST` points to during a call.
struct Host<'a> {
    services: Services<'a>,
    slots: usize,
    frame_words: usize,
}

pub struct Context<'a> {
    program: &'a Compiled,
    table: Vec<Address>,
    frame: Vec<u64>,
    pub keys: Vec<u64>,
    pub values: Vec<u64>,
    pub selected: Vec<u8>,
    pub tiles: Vec<u64>,
}

impl<'a> Context<'a> {
    pub fn new(program: &'a Compiled) -> Self {
        let plan = &program.manifest.plan;
        let mut table = vec![Address(std::ptr::null_mut()); plan.slots as usize];
        table[slot::SERVE as usize] = Address(serve as *mut u8);
        // An idle lane reads element 0, even of an empty table.
        for constant in &plan.constants {
            let words: &[u64] = if constant.words.is_empty() { &[0] } else { &constant.words };
            table[constant.slot as usize] = Address(words.as_ptr().cast_mut().cast());
        }
        let (keys, values, selected) = (vec![0; BLOCK_ROWS], vec![0; BLOCK_ROWS], vec![0; BLOCK_ROWS]);
        Context { program, table, frame: vec![0; plan.frame_words as usize], keys, values, selected, tiles: Vec::new() }
    }

    /// The buffer must outlive every call that uses the slot.
    pub fn share(&mut self, slot: u32, buffer: &[AtomicU64]) {
        self.table[slot as usize] = Address(buffer.as_ptr().cast_mut().cast());
    }

    /// Takes the caller's request as this context's inputs.
    pub fn receive(&mut self, aggregate: &Aggregate, caller: &Caller) {
        for word in &aggregate.words {
            self.frame[word.input as usize] = caller.frame[word.request as usize];
        }
        for slot in &aggregate.slots {
            self.table[slot.input as usize] = caller.table[slot.request as usize];
        }
    }

    pub fn bind_tile(&mut self, slot: u32, first_word: usize) {
        self.table[slot as usize] = Address(self.tiles.as_mut_ptr().wrapping_add(first_word).cast());
    }

    fn bind_columns(&mut self, plan: &TypePlan, shape: &Shape, block: &Block, start: *mut u8) {
        let keys = if block.keys.is_empty() { &self.keys[..] } else { &block.keys };
        self.table[slot::KEYS as usize] = Address(keys.as_ptr().cast_mut().cast());
        for (index, column) in plan.columns.iter().enumerate() {
            self.table[column.slot as usize] = Address(start.wrapping_add(shape.offset(index, block)));
        }
    }

    pub fn call_on(&mut self, entry: Entry, plan: &TypePlan, shape: &Shape, block: &mut Block) -> Result<(), RawFault> {
        let start = block.bytes_mut().as_mut_ptr();
        self.bind_columns(plan, shape, block, start);
        self.call(entry)
    }

    /// For a kernel that only reads the block.
    pub fn call_reading(
        &mut self,
        entry: Entry,
        plan: &TypePlan,
        shape: &Shape,
        block: &Block,
        services: Services,
    ) -> Result<(), RawFault> {
        self.bind_columns(plan, shape, block, block.bytes().as_ptr().cast_mut());
        self.call_serving(entry, services)
    }

    pub fn call(&mut self, entry: Entry) -> Result<(), RawFault> {
        self.call_serving(entry, &mut |_, _, _| {})
    }

    pub fn call_serving(&mut self, entry: Entry, services: Services) -> Result<(), RawFault> {
        (self[frame::FAULT], self[frame::FAULT_LANE]) = (0, 0);
        let mut host = Host { services, slots: self.table.len(), frame_words: self.frame.len() };
        self.table[slot::HOST as usize] = Address((&raw mut host).cast());
        self.table[slot::FRAME as usize] = Address(self.frame.as_mut_ptr().cast());
        self.table[slot::VALUES as usize] = Address(self.values.as_mut_ptr().cast());
        self.table[slot::SELECTED as usize] = Address(self.selected.as_mut_ptr());
        // SAFETY: `Compiled::new` vouches for the function, and every slot that it uses has just been bound.
        unsafe { self.program.entry(entry)(self.table.as_mut_ptr()) };
        match self[frame::FAULT] {
            0 => Ok(()),
            site => Err(RawFault { site, details: [self[frame::FAULT_DETAILS], self[frame::FAULT_DETAILS + 1]] }),
        }
    }
}

impl Index<u32> for Context<'_> {
    type Output = u64;

    fn index(&self, word: u32) -> &u64 {
        &self.frame[word as usize]
    }
}

impl IndexMut<u32> for Context<'_> {
    fn index_mut(&mut self, word: u32) -> &mut u64 {
        &mut self.frame[word as usize]
    }
}

unsafe extern "C" fn serve(table: *const Address, code: u64, argument: u64) {
    // SAFETY: compiled code passes the table that `call_serving` gave it, whose host and frame are those of that call.
    // Nothing else touches them until this returns.
    let (host, caller) = unsafe {
        let host = &mut *(*table.add(slot::HOST as usize)).0.cast::<Host>();
        let table = std::slice::from_raw_parts(table, host.slots);
        let frame = std::slice::from_raw_parts_mut(table[slot::FRAME as usize].0.cast(), host.frame_words);
        (host, Caller { table, frame })
    };
    if let Some(service) = Service::from_code(code) {
        (host.services)(service, argument, caller);
    }
}
