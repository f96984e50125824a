//! Some rows of the output: as text, or for Parquet and Arrow as typed columns.

use super::{Cell, Column, ColumnType};
use simc_abi::{Enumeration, ValueType};

#[derive(Clone, Default)]
pub struct Batch {
    pub text: Vec<u8>,
    pub columns: Vec<Typed>,
}

#[derive(Clone)]
pub struct Typed {
    /// An empty cell holds its type's zero.
    pub data: Data,
    pub is_present: Vec<bool>,
    /// The first int that a column of floats has had to round.
    pub rounded: Option<i128>,
}

#[derive(Clone)]
pub enum Data {
    Bool(Vec<bool>),
    Int(Vec<i64>),
    WideInt(Vec<i128>),
    Float(Vec<f64>),
    /// All the cells, and where each ends.
    Text(Vec<u8>, Vec<u32>),
}

impl Batch {
    pub fn typed(columns: &[Column]) -> Self {
        let typed = |column: &Column| {
            let data = match column.ty {
                ColumnType::Bool => Data::Bool(Vec::new()),
                ColumnType::Int => Data::Int(Vec::new()),
                ColumnType::WideInt => Data::WideInt(Vec::new()),
                ColumnType::Float => Data::Float(Vec::new()),
                ColumnType::Text => Data::Text(Vec::new(), Vec::new()),
            };
            Typed { data, is_present: Vec::new(), rounded: None }
        };
        Batch { text: Vec::new(), columns: columns.iter().map(typed).collect() }
    }

    /// Roughly.
    pub fn bytes(&self) -> usize {
        self.text.len() + self.columns.iter().map(|column| 8 * column.is_present.len()).sum::<usize>()
    }

    pub fn append(&mut self, next: &Batch) {
        self.text.extend_from_slice(&next.text);
        self.columns.iter_mut().zip(&next.columns).for_each(|(column, next)| column.append(next));
    }

    pub fn clear(&mut self) {
        self.text.clear();
        for column in &mut self.columns {
            column.is_present.clear();
            match &mut column.data {
                Data::Bool(values) => values.clear(),
                Data::Int(values) => values.clear(),
                Data::WideInt(values) => values.clear(),
                Data::Float(values) => values.clear(),
                Data::Text(bytes, ends) => (*bytes, *ends) = Default::default(),
            }
        }
    }
}

impl Typed {
    #[inline]
    pub(crate) fn push(&mut self, cell: Cell) {
        self.is_present.push(!matches!(cell, Cell::Empty));
        let int = if let Cell::Int(int) = cell { int } else { 0 };
        match (&mut self.data, cell) {
            (Data::Bool(values), _) => values.push(matches!(cell, Cell::Bool(true))),
            (Data::Int(values), _) => values.push(int as i64),
            (Data::WideInt(values), _) => values.push(int),
            (Data::Float(values), Cell::Float(value)) => values.push(value),
            (Data::Float(values), _) => {
                values.push(int as f64);
                self.rounded = self.rounded.or((int as f64 as i128 != int).then_some(int));
            }
            (Data::Text(bytes, ends), _) => {
                cell.write(bytes);
                ends.push(bytes.len() as u32);
            }
        }
    }

    pub(crate) fn repeat(&mut self, cell: Cell, times: usize) {
        if times == 0 {
            return;
        }
        fn repeat_last<T: Copy>(values: &mut Vec<T>, more: usize) {
            values.extend(std::iter::repeat_n(values[values.len() - 1], more));
        }
        self.push(cell);
        repeat_last(&mut self.is_present, times - 1);
        match &mut self.data {
            Data::Bool(values) => repeat_last(values, times - 1),
            Data::Int(values) => repeat_last(values, times - 1),
            Data::WideInt(values) => repeat_last(values, times - 1),
            Data::Float(values) => repeat_last(values, times - 1),
            Data::Text(bytes, ends) => {
                let (text, end) = (cell.to_text(), bytes.len());
                bytes.extend_from_slice(text.repeat(times - 1).as_bytes());
                ends.extend((1..times).map(|copy| (end + copy * text.len()) as u32));
            }
        }
    }

    /// As `push` for each, but much faster where the column has the values' own type.
    pub(crate) fn extend(&mut self, words: impl ExactSizeIterator<Item = u64>, ty: ValueType, enums: &[Enumeration]) {
        let count = words.len();
        match (&mut self.data, ty) {
            (Data::Bool(values), ValueType::Bool) => values.extend(words.map(|bits| bits != 0)),
            (Data::Int(values), ValueType::Int) => values.extend(words.map(|bits| bits as i64)),
            (Data::Float(values), ValueType::Float) => values.extend(words.map(f64::from_bits)),
            _ => return words.for_each(|bits| self.push(Cell::of(bits, ty, enums))),
        }
        self.is_present.extend(std::iter::repeat_n(true, count));
    }

    fn append(&mut self, next: &Typed) {
        self.is_present.extend_from_slice(&next.is_present);
        self.rounded = self.rounded.or(next.rounded);
        match (&mut self.data, &next.data) {
            (Data::Bool(values), Data::Bool(more)) => values.extend_from_slice(more),
            (Data::Int(values), Data::Int(more)) => values.extend_from_slice(more),
            (Data::WideInt(values), Data::WideInt(more)) => values.extend_from_slice(more),
            (Data::Float(values), Data::Float(more)) => values.extend_from_slice(more),
            (Data::Text(bytes, ends), Data::Text(more_bytes, more_ends)) => {
                ends.extend(more_ends.iter().map(|end| bytes.len() as u32 + end));
                bytes.extend_from_slice(more_bytes);
            }
            _ => unreachable!("the batches of one output have the same columns"),
        }
    }
}
