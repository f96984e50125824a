//! The plan of a program whose objects interact.
//!
//! Its compiled code keeps the objects itself, in buffers that grow, and takes their turns. The runtime only lends it
//! memory and threads, and asks for a *view* of the living when there are results to write.

use crate::{Element, Entry, Slot, slot};
use borsh::{BorshDeserialize, BorshSerialize};

/// Every buffer that grows starts as so many zeros.
pub const FIRST_LENGTH: usize = 256;

pub const OWN_BUFFERS: [(Slot, Element); 8] = [
    (slot::OWN, Element::Word),
    (slot::LISTS, Element::Half),
    (slot::SPARE, Element::Half),
    (slot::RANKS, Element::Half),
    (slot::BITS, Element::Word),
    (slot::SAMPLE, Element::Word),
    (slot::HELD, Element::Word),
    (slot::HELD_BYTES, Element::Byte),
];

#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub struct Society {
    /// By slot, with each thread's own first. Only the scenario's thread resizes the others.
    pub buffers: Vec<GrowingBuffer>,
    /// Runs the top-level `create` statements and the `setup` blocks.
    pub begin: Entry,
    /// Runs a whole iteration.
    pub step: Entry,
    /// After a fault, leaves the actor's id in `frame::RESULT`.
    pub identify: Entry,
    /// Counts each turn's living objects, and makes ready for the views.
    pub census: Entry,
    pub turns: Vec<Turn>,
    /// For each type: fills a block of its plan's columns, which are the ids and the watched members.
    pub views: Vec<Entry>,
}

#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub struct GrowingBuffer {
    pub slot: Slot,
    pub element: Element,
    /// What a message says has run out of memory.
    pub purpose: String,
}

#[derive(Clone, Copy, Debug, BorshSerialize, BorshDeserialize)]
pub struct Turn {
    pub ty: u32,
    /// The global word in which a census leaves its count.
    pub count: u32,
}
