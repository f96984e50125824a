//! The border with compiled code: one thread's table of buffers, and the calls across it.
//!
//! Compiled code is trusted to stay within the buffers that the plan describes, since it checks every index, and to
//! write shared ones only where the plan lets no other thread run.

#![allow(unsafe_code)]

use super::Compiled;
use super::growing::Growing;
use crate::Printer;
use crate::store::{Block, Shape};
use simc_abi::frame::{Input, Output};
use simc_abi::{
    Aggregate, BLOCK_ROWS, Entry, GrowingBuffer, OWN_BUFFERS, RESIZED_SLOT_BITS, Service, Slot, TypePlan, frame, slot,
};
use std::ops::{Index, IndexMut, Range};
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

impl RawFault {
    /// It has no message, and only makes the code return. For a failure to resize, the details are the slot and length.
    pub const STOPPED: RawFault = RawFault { site: u64::MAX, details: [0; 2] };
}

/// The code that has asked for a service.
pub struct Caller<'a> {
    table: &'a mut [Address],
    frame: &'a mut [u64],
}

impl Caller<'_> {
    pub fn request(&self, word: Output) -> u64 {
        self.frame[word.index()]
    }

    pub fn iteration(&self) -> u64 {
        self.frame[frame::ITERATION.index()]
    }

    pub fn table(&self) -> &[Address] {
        self.table
    }

    /// In place of a buffer that grows. It must last until the slot is given another.
    pub fn lend_mut(&mut self, slot: Slot, buffer: &mut [u64]) {
        self.table[slot.index()] = Address(buffer.as_mut_ptr().cast());
    }

    fn resize(&mut self, buffers: &mut [Growing], request: u64) {
        let (slot, length) = (request % (1 << RESIZED_SLOT_BITS), request >> RESIZED_SLOT_BITS);
        match Growing::at(buffers, Slot(slot as u32)).resize(length) {
            Some(words) => self.lend_mut(Slot(slot as u32), words),
            None => self.fail(RawFault { details: [slot, length], ..RawFault::STOPPED }),
        }
    }

    pub fn answer(&mut self, word: Input, value: u64) {
        self.frame[word.index()] = value;
    }

    /// The caller makes the fault its own, and returns.
    pub fn fail(&mut self, RawFault { site, details: [first, second] }: RawFault) {
        for (word, value) in frame::ANSWERED_REPORT.into_iter().zip([site, first, second]) {
            self.answer(word, value);
        }
    }
}

type Services<'a> = &'a mut dyn FnMut(Service, u64, Caller);

/// What `slot::HOST` points to during a call.
struct Host<'h, 'a> {
    services: Services<'h>,
    growing: &'h mut [Growing<'a>],
    program: &'a Compiled,
    printer: Option<&'a Printer>,
    slots: usize,
    frame_words: usize,
}

pub struct Context<'a> {
    program: &'a Compiled,
    /// Absent for code that only foresees.
    pub printer: Option<&'a Printer>,
    table: Vec<Address>,
    frame: Vec<u64>,
    /// Those that this thread may resize, in the order of their slots.
    growing: Vec<Growing<'a>>,
    pub values: Vec<u64>,
    pub selected: Vec<u8>,
    marks: [u64; BLOCK_ROWS / 64],
}

/// For `slot::ROWS`, while each object is at its own row.
pub static OWN_ROWS: [u64; BLOCK_ROWS] = {
    let (mut rows, mut row) = ([0; BLOCK_ROWS], 0);
    while row < BLOCK_ROWS {
        rows[row] = row as u64;
        row += 1;
    }
    rows
};

impl<'a> Context<'a> {
    pub fn new(program: &'a Compiled, printer: &'a Printer) -> Self {
        let plan = &program.manifest.plan;
        let mut table = vec![Address(std::ptr::null_mut()); plan.slots as usize];
        table[slot::SERVE.index()] = Address(serve as *mut u8);
        for constant in &plan.constants {
            table[constant.slot.index()] = Address(constant.words.as_ptr().cast_mut().cast());
        }
        Context {
            program,
            printer: Some(printer),
            table,
            frame: vec![0; plan.frame_words as usize],
            growing: Vec::new(),
            values: vec![0; BLOCK_ROWS],
            selected: vec![0; BLOCK_ROWS],
            marks: Default::default(),
        }
    }

    /// The buffer must outlive every call that uses the slot.
    pub fn share(&mut self, slot: Slot, buffer: &[AtomicU64]) {
        self.table[slot.index()] = Address(buffer.as_ptr().cast_mut().cast());
    }

    pub fn own(&mut self, buffers: impl Iterator<Item = &'a GrowingBuffer>) {
        for plan in buffers {
            let mut buffer = Growing::new(plan);
            self.lend_mut(plan.slot, buffer.words());
            self.growing.push(buffer);
        }
    }

    pub fn table(&self) -> &[Address] {
        &self.table
    }

    /// Takes a society's shared buffers from another thread's table. They must not be resized while this one runs.
    pub fn follow(&mut self, table: &[Address]) {
        for buffer in self.program.manifest.plan.society.iter().flat_map(|it| &it.buffers[OWN_BUFFERS.len()..]) {
            self.table[buffer.slot.index()] = table[buffer.slot.index()];
        }
    }

    /// Empties `slot::HELD`.
    pub fn take_held(&mut self) -> Vec<u64> {
        let words = Growing::at(&mut self.growing, slot::HELD).words();
        let count = std::mem::take(&mut words[0]) as usize;
        words[1..=count].to_vec()
    }

    /// Takes the caller's request as this context's inputs.
    pub fn receive(&mut self, aggregate: &Aggregate, caller: &Caller) {
        self.follow(caller.table);
        for word in &aggregate.words {
            self[word.input] = caller.request(word.request);
        }
        for slot in &aggregate.slots {
            self.table[slot.input.index()] = caller.table[slot.request.index()];
        }
    }

    /// For a buffer that compiled code only reads. It must outlive every call that uses the slot.
    pub fn lend<T>(&mut self, slot: Slot, buffer: &[T]) {
        self.table[slot.index()] = Address(buffer.as_ptr().cast_mut().cast());
    }

    /// The buffer must outlive every call that uses the slot.
    pub fn lend_mut<T>(&mut self, slot: Slot, buffer: &mut [T]) {
        self.table[slot.index()] = Address(buffer.as_mut_ptr().cast());
    }

    /// For kernels that only read the block.
    pub fn lend_block(&mut self, plan: &TypePlan, shape: &Shape, block: &Block) {
        self.lend(slot::ROWS, &OWN_ROWS);
        self[frame::NEXT_BLOCK] = block.to_next as u64;
        for (index, column) in plan.columns.iter().enumerate() {
            self.lend(column.slot, shape.column(index, block));
        }
    }

    pub fn lend_block_mut(&mut self, plan: &TypePlan, shape: &Shape, block: &mut Block) {
        self.lend(slot::ROWS, &OWN_ROWS);
        self[frame::NEXT_BLOCK] = block.to_next as u64;
        for (index, column) in plan.columns.iter().enumerate() {
            self.lend_mut(column.slot, shape.column_mut(index, block));
        }
    }

    /// Gives a word its first value, for the calls that follow.
    pub fn start_at(&mut self, word: Output, value: u64) {
        self.frame[word.index()] = value;
    }

    /// Picks the objects that kernels run.
    pub fn select(&mut self, block: usize, positions: Range<usize>) {
        (self[frame::START], self[frame::END]) = (positions.start as u64, positions.end as u64);
        self[frame::FIRST_ID] = (block * BLOCK_ROWS) as u64;
    }

    /// Gives the positions that the last call marked, in order.
    pub fn list_marked(&self, positions: &mut Vec<u16>) {
        positions.clear();
        for (first, mut bits) in (0..self[frame::END] as u16).step_by(64).zip(self.marks) {
            bits &= u64::MAX >> (u64::from(first) + 64).saturating_sub(self[frame::END]);
            positions.extend((0..bits.count_ones()).map(|_| {
                let lowest = bits.trailing_zeros() as u16;
                bits &= bits - 1;
                first + lowest
            }));
        }
    }

    pub fn may_have_marks(&self) -> bool {
        self.marks.iter().fold(0, |any, word| any | word) != 0
    }

    /// Of the object that the last kernel faulted at.
    pub fn fault_position(&self) -> usize {
        (self[frame::POSITION] + self[frame::FAULT_LANE]) as usize
    }

    /// The positions that the last kernel did not get to.
    pub fn unreached(&self) -> Range<usize> {
        let end = self[frame::END] as usize;
        let stopped = self[frame::FAULT] != 0 || self[frame::COMPANIONS] != 0;
        let next = (self[frame::POSITION] + self[frame::COMPANIONS]) as usize + 1;
        if stopped { next.min(end)..end } else { end..end }
    }

    pub fn call(&mut self, entry: Entry) -> Result<(), RawFault> {
        self.call_serving(entry, &mut |_, _, _| {})
    }

    /// For code of simc's own making.
    pub fn call_faultless(&mut self, entry: Entry) {
        assert!(self.call(entry).is_ok(), "entry {entry} was made so that it cannot fault");
    }

    pub fn call_serving(&mut self, entry: Entry, services: Services) -> Result<(), RawFault> {
        for word in [frame::FAULT, frame::FAULT_LANE, frame::COMPANIONS] {
            self.start_at(word, 0);
        }
        self[frame::ANSWER_FAULT] = 0;
        self.marks.fill(0);
        let mut host = Host {
            services,
            growing: &mut self.growing,
            program: self.program,
            printer: self.printer,
            slots: self.table.len(),
            frame_words: self.frame.len(),
        };
        self.table[slot::HOST.index()] = Address((&raw mut host).cast());
        self.table[slot::FRAME.index()] = Address(self.frame.as_mut_ptr().cast());
        self.table[slot::VALUES.index()] = Address(self.values.as_mut_ptr().cast());
        self.table[slot::SELECTED.index()] = Address(self.selected.as_mut_ptr());
        self.table[slot::MARKS.index()] = Address(self.marks.as_mut_ptr().cast());
        // SAFETY: `Compiled::new` vouches for the function, and every slot that it uses has just been bound.
        unsafe { self.program.entry(entry)(self.table.as_mut_ptr()) };
        match self[frame::FAULT] {
            0 => Ok(()),
            site => Err(RawFault { site, details: [self[frame::FIRST_DETAIL], self[frame::SECOND_DETAIL]] }),
        }
    }
}

impl<Word: frame::Word> Index<Word> for Context<'_> {
    type Output = u64;

    fn index(&self, word: Word) -> &u64 {
        &self.frame[word.into() as usize]
    }
}

impl IndexMut<Input> for Context<'_> {
    fn index_mut(&mut self, word: Input) -> &mut u64 {
        &mut self.frame[word.index()]
    }
}

unsafe extern "C" fn serve(table: *const Address, code: u64, argument: u64) {
    // SAFETY: compiled code passes the table that `call_serving` gave it, whose host and frame are those of that call.
    // Nothing else touches them until this returns.
    let (host, mut caller) = unsafe {
        let host = &mut *(*table.add(slot::HOST.index())).0.cast::<Host>();
        let table = std::slice::from_raw_parts_mut(table.cast_mut(), host.slots);
        let frame = std::slice::from_raw_parts_mut(table[slot::FRAME.index()].0.cast(), host.frame_words);
        (host, Caller { table, frame })
    };
    match Service::from_repr(code) {
        Some(Service::Resize) => caller.resize(host.growing, argument),
        Some(Service::PrintValue) => host.printer.into_iter().for_each(|printer| printer.add_value(argument)),
        Some(Service::PrintLine) => host
            .printer
            .into_iter()
            .for_each(|printer| printer.end_line(&host.program.manifest.interface, argument, caller.iteration())),
        Some(service) => (host.services)(service, argument, caller),
        None => {}
    }
}
