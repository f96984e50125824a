//! Hands out the frame's words, the table's slots and the global words, and records where each variable lives.

use super::spread::spread_length;
use crate::Cell;
use crate::rows::FIRST_FREE_WORD as FIRST_MEMBER;
use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use simc_abi::{Handover, Plan, Slot, SlotHandover, WordHandover, frame, slot};
use simc_front::tree::{Program, TypeId, VariableId};

#[derive(Clone)]
pub enum Home {
    Cell(Cell),
    /// A global word that nothing assigns.
    Settled(u32),
    /// A member array whose elements have the columns and the cells from this position on.
    Spread(u32),
    Array {
        slot: Slot,
        lengths: Vec<Length>,
    },
}

#[derive(Clone, Copy)]
pub enum Length {
    Fixed(u64),
    InGlobal(u32),
}

/// A thread works on one object at a time, so the types share the slots and words of their members.
pub struct Layout {
    pub homes: FxHashMap<VariableId, Home>,
    /// For each type, the member in each of its columns.
    pub columns: SecondaryMap<TypeId, Vec<VariableId>>,
    slots: u32,
    frame_words: u32,
    global_words: u32,
    handed_words: Vec<WordHandover>,
    handed_slots: Vec<SlotHandover>,
}

impl Layout {
    pub fn new(program: &Program) -> Self {
        let most_columns = |member: VariableId| spread_length(&program.variables[member]).unwrap_or(1) as u32;
        let most_members = program.types.values().map(|ty| ty.variables().map(most_columns).sum()).max().unwrap_or(0);
        // A society's views have a column of ids too.
        let most_columns = most_members + u32::from(program.interacts);
        Layout {
            homes: FxHashMap::default(),
            columns: SecondaryMap::new(),
            slots: Self::column_slot(most_columns).0,
            frame_words: FIRST_MEMBER + most_columns,
            global_words: 0,
            handed_words: Vec::new(),
            handed_slots: Vec::new(),
        }
    }

    pub fn place_members(&mut self, program: &Program, spread: &FxHashSet<VariableId>) {
        for (ty, object) in &program.types {
            for id in object.variables() {
                let (variable, position) = (&program.variables[id], self.columns[ty].len() as u32);
                let lengths = variable.dimensions.iter().map(|it| Length::Fixed(it.length.unwrap_or(0))).collect();
                let (home, columns) = match spread_length(variable).filter(|_| spread.contains(&id)) {
                    Some(length) => (Home::Spread(position), length as usize),
                    None if variable.is_array() => (Home::Array { slot: Self::column_slot(position), lengths }, 1),
                    None => (Home::Cell(Self::member_cell(position)), 1),
                };
                self.homes.insert(id, home);
                self.columns[ty].extend(std::iter::repeat_n(id, columns));
            }
        }
    }

    pub fn is_in_cells(&self, member: VariableId) -> bool {
        matches!(self.homes.get(&member), Some(Home::Cell(_) | Home::Spread(_)))
    }

    pub fn member_cell(position: u32) -> Cell {
        Cell::Frame(FIRST_MEMBER + position)
    }

    pub fn column_slot(position: u32) -> Slot {
        Slot(slot::FIXED + position)
    }

    pub fn new_slot(&mut self) -> Slot {
        Slot(next(&mut self.slots))
    }

    /// A request is served as soon as it is written, so all aggregates share these words.
    pub fn handed_word(&mut self, position: usize) -> WordHandover {
        let words = &mut self.frame_words;
        nth(&mut self.handed_words, position, || Handover {
            request: frame::Output(next(words)),
            input: frame::Input(next(words)),
        })
    }

    pub fn handed_slot(&mut self, position: usize) -> SlotHandover {
        let slots = &mut self.slots;
        nth(&mut self.handed_slots, position, || Handover {
            request: slot::Request(next(slots)),
            input: Slot(next(slots)),
        })
    }

    pub fn new_cell(&mut self) -> Cell {
        Cell::Frame(self.new_frame_word())
    }

    pub fn new_frame_word(&mut self) -> u32 {
        next(&mut self.frame_words)
    }

    pub fn new_global_word(&mut self) -> u32 {
        next(&mut self.global_words)
    }

    pub fn finish(&self, plan: &mut Plan) {
        (plan.slots, plan.frame_words, plan.global_words) = (self.slots, self.frame_words, self.global_words);
    }
}

fn next(counter: &mut u32) -> u32 {
    std::mem::replace(counter, *counter + 1)
}

fn nth<T: Copy>(known: &mut Vec<T>, position: usize, make: impl FnMut() -> T) -> T {
    known.resize_with(known.len().max(position + 1), make);
    known[position]
}

/// The elements that a member takes in its column. An empty array gets one, so that rows stay apart.
pub fn column_length(variable: &simc_front::tree::Variable) -> u64 {
    variable.element_count().unwrap_or(1).max(1)
}
