//! A thread's own columns, for objects that have been taken out of their block.

use super::context::Context;
use crate::system::aligned::{LINE_WORDS, Words};
use simc_abi::{BLOCK_ROWS, Element, Slot, Stepping, TypePlan, slot};

/// A column that moves with its object.
#[derive(Clone, Copy)]
pub struct Field {
    pub slot: Slot,
    pub element: Element,
    pub source: Source,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Row,
    Key,
    Member { column: usize, changes: bool },
    Prepared,
}

impl Field {
    /// The rows come first.
    pub fn all(plan: &TypePlan, stepping: &Stepping) -> Vec<Field> {
        let mut fields = vec![Field { slot: slot::ROWS, element: Element::Word, source: Source::Row }];
        if plan.draws_when_iterating {
            fields.push(Field { slot: slot::KEYS, element: Element::Word, source: Source::Key });
        }
        for carried in &stepping.carried {
            let column = plan.columns[carried.column as usize];
            let source = Source::Member { column: carried.column as usize, changes: carried.changes };
            fields.push(Field { slot: column.slot, element: column.element, source });
        }
        for &slot in plan.preparation.iter().flat_map(|preparation| &preparation.slots) {
            fields.push(Field { slot, element: Element::Word, source: Source::Prepared });
        }
        fields
    }
}

/// One cache line more than a column needs, or the same row of every column would fall in the same cache set.
const COLUMN_WORDS: usize = BLOCK_ROWS + LINE_WORDS;

/// A column for each field, each at the start of a cache line.
#[derive(Default)]
pub struct Sheet {
    words: Words,
}

impl Sheet {
    pub fn make_room(&mut self, fields: &[Field]) {
        if self.words.len() < fields.len() * COLUMN_WORDS {
            self.words = Words::zeroed(fields.len() * COLUMN_WORDS);
        }
    }

    pub fn column(&self, field: usize) -> &[u8] {
        bytemuck::cast_slice(&self.words[field * COLUMN_WORDS..][..BLOCK_ROWS])
    }

    pub fn column_mut(&mut self, field: usize) -> &mut [u8] {
        bytemuck::cast_slice_mut(&mut self.words[field * COLUMN_WORDS..][..BLOCK_ROWS])
    }

    /// The row in its block of the object at each position.
    pub fn rows(&self) -> &[u64] {
        bytemuck::cast_slice(self.column(0))
    }

    /// Removes the objects at these positions, which rise, from the first `count`. The last ones fill the gaps.
    pub fn remove(&mut self, fields: &[Field], positions: &[u16], count: usize) {
        fn fill<T: Copy>(values: &mut [T], gaps: &[u16], fillers: &[u16]) {
            // These bounds spare the loop its checks.
            let values = &mut values[..BLOCK_ROWS];
            for (&gap, &filler) in gaps.iter().zip(fillers) {
                values[usize::from(gap) % BLOCK_ROWS] = values[usize::from(filler) % BLOCK_ROWS];
            }
        }
        let left = (count - positions.len()) as u16;
        let (gaps, beyond) = positions.split_at(positions.partition_point(|&position| position < left));
        let (mut fillers, mut passed) = ([0; BLOCK_ROWS], 0);
        for (number, position) in (left..count as u16).enumerate() {
            fillers[number - passed] = position;
            passed += usize::from(beyond.get(passed) == Some(&position));
        }
        for (index, field) in fields.iter().enumerate() {
            match field.element {
                Element::Byte => fill(self.column_mut(index), gaps, &fillers),
                Element::Half => fill::<u32>(bytemuck::cast_slice_mut(self.column_mut(index)), gaps, &fillers),
                Element::Word => fill::<u64>(bytemuck::cast_slice_mut(self.column_mut(index)), gaps, &fillers),
            }
        }
    }

    /// Has kernels use these columns.
    pub fn lend(&mut self, fields: &[Field], context: &mut Context) {
        for (index, field) in fields.iter().enumerate() {
            context.lend_mut(field.slot, self.column_mut(index));
        }
    }
}

/// Copies elements from one column to another, by pairs of positions.
pub fn copy_elements(element: Element, from: &[u8], to: &mut [u8], pairs: impl Iterator<Item = (usize, usize)>) {
    fn copy<T: Copy>(from: &[T], to: &mut [T], pairs: impl Iterator<Item = (usize, usize)>) {
        for (source, target) in pairs {
            to[target] = from[source];
        }
    }
    match element {
        Element::Byte => copy(from, to, pairs),
        Element::Half => copy::<u32>(bytemuck::cast_slice(from), bytemuck::cast_slice_mut(to), pairs),
        Element::Word => copy::<u64>(bytemuck::cast_slice(from), bytemuck::cast_slice_mut(to), pairs),
    }
}
