//! The buffers in which a society's code keeps its objects, and which it resizes.

use crate::system::aligned::Words;
use crate::system::mapped::{HUGE_PAGE, Mapped};
use simc_abi::{FIRST_LENGTH, GrowingBuffer, MOST_LANES, Slot};

pub struct Growing<'a> {
    pub plan: &'a GrowingBuffer,
    /// In bytes. Lanes may go a vector beyond, where they leave what they find.
    length: usize,
    memory: Memory,
}

enum Memory {
    Small(Words),
    Large(Mapped),
}

const PADDING_BYTES: usize = 8 * MOST_LANES;

impl<'a> Growing<'a> {
    pub fn new(plan: &'a GrowingBuffer) -> Self {
        let length = FIRST_LENGTH * plan.element.bytes();
        Growing { plan, length, memory: Memory::Small(Words::zeroed((length + PADDING_BYTES) / 8)) }
    }

    /// `all` is in the order of the slots.
    pub fn at(all: &mut [Self], slot: Slot) -> &mut Self {
        &mut all[all.partition_point(|buffer| buffer.plan.slot.0 < slot.0)]
    }

    pub fn words(&mut self) -> &mut [u64] {
        self.memory.words()
    }

    /// Keeps as many elements as fit, and adds zeros. Absent if there is no memory for it.
    pub fn resize(&mut self, elements: u64) -> Option<&mut [u64]> {
        let length = elements as usize * self.plan.element.bytes();
        let is_in_place = match &mut self.memory {
            Memory::Large(mapped) if length > self.length => mapped.grow(length + PADDING_BYTES),
            _ => length == self.length,
        };
        if !is_in_place {
            let (mut memory, kept) = (Memory::zeroed(length + PADDING_BYTES)?, length.min(self.length));
            let old: &[u8] = bytemuck::cast_slice(self.words());
            bytemuck::cast_slice_mut(memory.words())[..kept].copy_from_slice(&old[..kept]);
            self.memory = memory;
        }
        self.length = length;
        Some(self.words())
    }
}

impl Memory {
    fn zeroed(bytes: usize) -> Option<Self> {
        if bytes < HUGE_PAGE / 2 {
            Words::try_zeroed(bytes.div_ceil(8)).map(Memory::Small)
        } else {
            Mapped::new(bytes).map(Memory::Large)
        }
    }

    fn words(&mut self) -> &mut [u64] {
        match self {
            Memory::Small(words) => words,
            Memory::Large(mapped) => bytemuck::cast_slice_mut(mapped),
        }
    }
}
