//! The buffers in which a society's code keeps its objects, and which it resizes.

use crate::system::aligned::Words;
use crate::system::memory;
use simc_abi::{FIRST_LENGTH, GrowingBuffer, MOST_LANES, Slot};

pub struct Growing<'a> {
    pub plan: &'a GrowingBuffer,
    /// In elements. Lanes may go a vector beyond.
    length: u64,
    pub words: Words,
}

impl<'a> Growing<'a> {
    pub fn new(plan: &'a GrowingBuffer) -> Self {
        let length = FIRST_LENGTH as u64;
        Growing { plan, length, words: Words::zeroed(words_for(plan, length)) }
    }

    /// `all` is in the order of the slots.
    pub fn at(all: &mut [Self], slot: Slot) -> &mut Self {
        &mut all[all.partition_point(|buffer| buffer.plan.slot.0 < slot.0)]
    }

    /// Keeps as many elements as fit, and adds zeros. Tells whether there was memory for it.
    pub fn resize(&mut self, length: u64) -> bool {
        if length == self.length {
            return true;
        }
        let Some(mut words) = Words::try_zeroed(words_for(self.plan, length)) else { return false };
        memory::prefer_huge_pages(&mut words);
        let kept = self.length.min(length) as usize * self.plan.element.bytes();
        bytemuck::cast_slice_mut::<_, u8>(&mut words)[..kept]
            .copy_from_slice(&bytemuck::cast_slice(&self.words)[..kept]);
        (self.length, self.words) = (length, words);
        true
    }
}

fn words_for(plan: &GrowingBuffer, length: u64) -> usize {
    ((length as usize + MOST_LANES) * plan.element.bytes()).div_ceil(8)
}
