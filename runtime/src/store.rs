//! The members of a type's objects: blocks of rows, one column a member.

use crate::Failure;
use crate::system::aligned::Words;
use crate::system::memory;
use simc_abi::{BLOCK_ROWS, Element, MOST_LANES, WatchedColumn};
use std::collections::BTreeMap;
use std::ops::Range;

/// Objects of one type that follow each other in creation order.
#[derive(Clone)]
pub struct Stretch {
    pub ty: usize,
    /// In a store with ids of its own, their positions.
    pub ids: Range<u64>,
}

impl Stretch {
    /// For so many objects of each type in turn.
    pub fn in_a_row(turns: impl IntoIterator<Item = (usize, u64)>) -> Vec<Stretch> {
        let mut ends = BTreeMap::new();
        let stretch = |(ty, count)| {
            let end = ends.entry(ty).or_insert(0);
            *end += count;
            Stretch { ty, ids: *end - count..*end }
        };
        turns.into_iter().map(stretch).collect()
    }
}

pub struct Store {
    pub(crate) shape: Shape,
    pub(crate) blocks: Vec<Block>,
}

pub(crate) struct Shape {
    name: String,
    /// Each column's element, and the bytes that the columns before it take for one object.
    columns: Vec<(Element, usize)>,
    object_bytes: usize,
    pub watched: Vec<WatchedColumn>,
    /// Whether column 0 has the ids. If not, they are the objects' positions.
    pub has_ids: bool,
}

#[derive(Default)]
pub(crate) struct Block {
    words: Words,
    pub rows: usize,
    /// The objects' random keys, in a population small enough to keep them.
    pub keys: Words,
    /// In bytes, as `frame::NEXT_BLOCK`.
    pub to_next: usize,
}

#[derive(Clone, Copy)]
pub(crate) enum Values<'a> {
    Bytes(&'a [u8]),
    Words(&'a [u64]),
}

impl<'a> Values<'a> {
    pub fn new(element: Element, bytes: &'a [u8], count: usize) -> Self {
        match element {
            Element::Byte => Values::Bytes(&bytes[..count]),
            _ => Values::Words(bytemuck::cast_slice(&bytes[..8 * count])),
        }
    }

    pub fn get(self, row: usize) -> u64 {
        match self {
            Values::Bytes(bytes) => bytes[row].into(),
            Values::Words(words) => words[row],
        }
    }

    pub fn len(self) -> usize {
        match self {
            Values::Bytes(bytes) => bytes.len(),
            Values::Words(words) => words.len(),
        }
    }

    /// As ints.
    pub fn extremes(self) -> (i64, i64) {
        match self {
            Values::Bytes(bytes) => (0, bytes.iter().copied().max().unwrap_or(0).into()),
            Values::Words(words) => crate::statistics::int_extremes(words),
        }
    }

    #[inline(always)]
    pub fn zip_each<T>(self, others: &mut [T], mut visit: impl FnMut(&mut T, u64)) {
        match self {
            Values::Bytes(bytes) => others.iter_mut().zip(bytes).for_each(|(other, &byte)| visit(other, byte.into())),
            Values::Words(words) => others.iter_mut().zip(words).for_each(|(other, &word)| visit(other, word)),
        }
    }
}

/// An element of a member array does not lie in a row of its own.
pub(crate) enum WatchedValues<'a> {
    InPlace(Values<'a>),
    Gathered(Vec<u64>),
}

impl WatchedValues<'_> {
    pub fn values(&self) -> Values<'_> {
        match self {
            WatchedValues::InPlace(values) => *values,
            WatchedValues::Gathered(words) => Values::Words(words),
        }
    }
}

/// Doubling keeps growth cheap, and whole vectors keep every column aligned.
pub(crate) fn capacity(rows: usize) -> usize {
    rows.next_power_of_two().max(MOST_LANES)
}

impl Shape {
    pub fn bytes_for(&self, objects: u64) -> u128 {
        let bookkeeping = u128::from(objects.div_ceil(BLOCK_ROWS as u64)) * 64;
        u128::from(objects) * self.object_bytes as u128 + bookkeeping
    }

    pub fn describe(&self, objects: u64) -> String {
        format!("a population of {objects} of `{}`", self.name)
    }

    /// All zeros.
    pub fn new_block(&self, rows: usize) -> Option<Block> {
        Some(Block {
            words: Words::try_zeroed(capacity(rows).checked_mul(self.object_bytes)? / 8)?,
            rows,
            keys: Words::default(),
            to_next: 0,
        })
    }

    /// For a shape that is known to fit.
    pub fn small_block(&self, rows: usize) -> Block {
        Block { words: Words::zeroed(capacity(rows) * self.object_bytes / 8), rows, ..Block::default() }
    }

    pub fn element(&self, column: usize) -> Element {
        self.columns[column].0
    }

    /// In bytes from the start of the block.
    pub fn offset(&self, column: usize, block: &Block) -> usize {
        self.columns.get(column).map_or(self.object_bytes, |&(_, before)| before) * capacity(block.rows)
    }

    pub fn values<'a>(&self, column: usize, block: &'a Block) -> Values<'a> {
        Values::new(self.element(column), self.column(column, block), block.rows)
    }

    pub fn watched_values<'a>(&self, position: usize, block: &'a Block) -> WatchedValues<'a> {
        let WatchedColumn { column, element } = self.watched[position];
        let (kind, bytes) = (self.element(column as usize), self.column(column as usize, block));
        let length = bytes.len() / (capacity(block.rows) * kind.bytes());
        let values = Values::new(kind, bytes, block.rows * length);
        if length == 1 {
            return WatchedValues::InPlace(values);
        }
        WatchedValues::Gathered((0..block.rows).map(|row| values.get(row * length + element as usize)).collect())
    }

    pub fn column<'a>(&self, column: usize, block: &'a Block) -> &'a [u8] {
        &block.bytes()[self.offset(column, block)..self.offset(column + 1, block)]
    }

    pub fn column_mut<'a>(&self, column: usize, block: &'a mut Block) -> &'a mut [u8] {
        let bytes = self.offset(column, block)..self.offset(column + 1, block);
        &mut block.bytes_mut()[bytes]
    }

    fn grown(&self, old: Block, rows: usize) -> Option<Block> {
        if old.rows > 0 && capacity(rows) == capacity(old.rows) {
            return Some(Block { rows, ..old });
        }
        let mut new = self.new_block(rows)?;
        for column in (0..self.columns.len()).filter(|_| old.rows > 0) {
            let (from, to) = (self.offset(column, &old)..self.offset(column + 1, &old), self.offset(column, &new));
            new.bytes_mut()[to..][..from.len()].copy_from_slice(&old.bytes()[from]);
        }
        Some(new)
    }
}

impl Block {
    pub fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.words)
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        bytemuck::cast_slice_mut(&mut self.words)
    }
}

impl Store {
    /// `columns` gives each member's element and number of elements.
    pub fn new(type_name: &str, columns: impl Iterator<Item = (Element, u64)>, watched: Vec<WatchedColumn>) -> Self {
        let mut object_bytes = 0usize;
        let columns = columns.map(|(element, length)| {
            let after = object_bytes.saturating_add(length as usize * element.bytes());
            (element, std::mem::replace(&mut object_bytes, after))
        });
        Store {
            shape: Shape { name: type_name.into(), columns: columns.collect(), object_bytes, watched, has_ids: false },
            blocks: Vec::new(),
        }
    }

    pub fn with_ids(mut self) -> Self {
        self.shape.has_ids = true;
        self
    }

    pub fn objects(&self) -> u64 {
        self.blocks.last().map_or(0, |last| (self.blocks.len() - 1) * BLOCK_ROWS + last.rows) as u64
    }

    /// The new objects' members are zero.
    pub fn grow(&mut self, objects: u64) -> Result<(), Failure> {
        let (shape, mut present) = (&self.shape, self.objects());
        let shortage = || memory::shortage(&shape.describe(objects), shape.bytes_for(objects));
        if !memory::has_room(shape.bytes_for(objects - present)) {
            return Err(shortage());
        }
        while present < objects {
            let last = self.blocks.pop_if(|last| last.rows < BLOCK_ROWS).unwrap_or_default();
            let added = (objects - present).min((BLOCK_ROWS - last.rows) as u64);
            let rows = last.rows + added as usize;
            let block = shape.grown(last, rows).ok_or_else(shortage)?;
            if let Some(before) = self.blocks.last_mut() {
                before.to_next = block.words.as_ptr().addr().wrapping_sub(before.words.as_ptr().addr());
            }
            self.blocks.push(block);
            present += added;
        }
        Ok(())
    }

    /// Writes a scalar member.
    pub fn set(&mut self, column: usize, id: u64, bits: u64) {
        let (block, size) = (&mut self.blocks[id as usize / BLOCK_ROWS], self.shape.element(column).bytes());
        let start = self.shape.offset(column, block) + id as usize % BLOCK_ROWS * size;
        block.bytes_mut()[start..][..size].copy_from_slice(&bits.to_le_bytes()[..size]);
    }
}

/// Cuts a range of ids at the blocks' ends, into each block's index and rows.
pub(crate) fn pieces(ids: Range<u64>) -> impl Iterator<Item = (usize, Range<usize>)> + Send {
    let (start, end) = (ids.start as usize, ids.end as usize);
    let blocks = if start < end { start / BLOCK_ROWS..end.div_ceil(BLOCK_ROWS) } else { 0..0 };
    blocks
        .map(move |block| (block, start.saturating_sub(block * BLOCK_ROWS)..(end - block * BLOCK_ROWS).min(BLOCK_ROWS)))
}

/// Blocks are handed to threads in spans of this many. Float sums merge block by block within a span and then span by
/// span, so their shape depends on the number of objects alone.
pub(crate) fn span_blocks(objects: u64) -> usize {
    (objects as usize / BLOCK_ROWS / 64).clamp(1, 64)
}
