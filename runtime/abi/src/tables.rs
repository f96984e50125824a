//! What a program wants of its tables. An executable keeps this, so that it can read others in their place.

use crate::{Slot, ValueType};
use borsh::{BorshDeserialize, BorshSerialize};

#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub struct TableFile {
    /// As `--table` has it: without its folder or sheet.
    pub name: String,
    /// SHA-256 of its text, in hexadecimal.
    pub digest: String,
    /// Whether the compiler was given another file in its place.
    pub is_replaced: bool,
    /// Whether files in several folders have this name, so that it cannot say which to replace.
    pub is_shared: bool,
}

#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub struct TableRequest {
    pub goal: TableGoal,
    pub filters: Vec<Filter>,
}

#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub enum TableGoal {
    Array(ArrayRequest),
    Population {
        parameters: Vec<TableColumn>,
        /// The header of the column that repeats a row, and whether the table must have it.
        count: Option<(String, bool)>,
        /// The members that the constructor gives no value, which a column may have been meant to fill.
        unset: Vec<String>,
    },
}

#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub struct ArrayRequest {
    pub name: String,
    pub values: TableColumn,
    pub axes: Vec<Axis>,
    /// The headers of the columns of labels.
    pub keys: Vec<String>,
    /// For an element that is not given.
    pub otherwise: Option<u64>,
}

#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub struct TableColumn {
    pub header: String,
    pub ty: ValueType,
}

/// A dimension of an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct Axis {
    /// Absent if it is not yet known.
    pub length: Option<u64>,
    pub index_type: ValueType,
}

impl Axis {
    pub fn of_ints(length: Option<u64>) -> Self {
        Axis { length, index_type: ValueType::Int }
    }
}

#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub struct Filter {
    pub header: String,
    pub value: Literal,
}

#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub enum Literal {
    Bool(bool),
    Int(i64),
    Float(f64),
    Text(String),
}

/// Where one request's answer stands in the plan.
#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub struct Load {
    /// An index into the interface's tables.
    pub table: u32,
    pub request: TableRequest,
    pub target: LoadTarget,
}

#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub enum LoadTarget {
    /// The array is allocated and then filled.
    Array { slot: Slot, lengths: Vec<LoadedLength> },
    /// These are constants, and global words that are set.
    Population { columns: Vec<Slot>, ends: Slot, objects_word: u32, ends_word: u32 },
}

#[derive(Clone, Copy, Debug, BorshSerialize, BorshDeserialize)]
pub enum LoadedLength {
    /// A global word that is set.
    Word(u32),
    /// The code was compiled for this one.
    Fixed(u64),
}

impl Load {
    /// The global words that another table may change.
    pub fn words(&self) -> Vec<u32> {
        match &self.target {
            LoadTarget::Array { lengths, .. } => lengths
                .iter()
                .filter_map(|it| if let LoadedLength::Word(word) = it { Some(*word) } else { None })
                .collect(),
            LoadTarget::Population { objects_word, ends_word, .. } => vec![*objects_word, *ends_word],
        }
    }

    pub fn replaces(&self, constant: Slot) -> bool {
        matches!(&self.target, LoadTarget::Population { columns, ends, .. } if *ends == constant || columns.contains(&constant))
    }
}
