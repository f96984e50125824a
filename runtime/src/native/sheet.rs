//! A thread's own columns, for objects that have been taken out of their block.

use super::context::Context;
use simc_abi::{BLOCK_ROWS, Element, Stepping, TypePlan, slot};

/// A column that moves with its object.
#[derive(Clone, Copy)]
pub struct Field {
    pub slot: u32,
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

const LINE_WORDS: usize = 8;
/// One cache line more than a column needs, or the same row of every column would fall in the same cache set.
const COLUMN_WORDS: usize = BLOCK_ROWS + LINE_WORDS;

/// A column for each field, each at the start of a cache line.
#[derive(Default)]
pub struct Sheet {
    words: Vec<u64>,
    first_word: usize,
}

impl Sheet {
    pub fn make_room(&mut self, fields: &[Field]) {
        let words = fields.len() * COLUMN_WORDS + LINE_WORDS;
        if self.words.len() < words {
            self.words = vec![0; words];
            self.first_word = self.words.as_ptr().addr().wrapping_neg() / 8 % LINE_WORDS;
        }
    }

    pub fn column(&self, field: usize) -> &[u8] {
        bytemuck::cast_slice(&self.words[self.first_word + field * COLUMN_WORDS..][..BLOCK_ROWS])
    }

    pub fn column_mut(&mut self, field: usize) -> &mut [u8] {
        bytemuck::cast_slice_mut(&mut self.words[self.first_word + field * COLUMN_WORDS..][..BLOCK_ROWS])
    }

    /// Has kernels use these columns.
    pub fn lend(&mut self, fields: &[Field], context: &mut Context) {
        for (index, field) in fields.iter().enumerate() {
            context.lend_mut(field.slot, self.column_mut(index));
        }
    }
}
