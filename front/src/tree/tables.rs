//! What a program takes from tables, so that an executable can take it from others.

use super::{Expr, Program, VariableId};
use crate::source::{FileId, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use simc_abi::TableRequest;
use std::path::PathBuf;

#[derive(Default)]
pub struct Tables {
    pub files: Vec<TableFile>,
    /// By the place of the array or the `create`.
    pub uses: FxHashMap<Span, TableUse>,
    /// Whether the code must allow for other tables.
    pub are_open: bool,
    /// The global arrays whose lengths come from a table's, by way of `length`. For each dimension, how it does.
    pub(crate) followers: FxHashMap<VariableId, Vec<Option<Expr>>>,
    /// The tables' arrays whose first length has gone into one that must be known when compiling.
    pub(crate) pinned: FxHashSet<VariableId>,
}

pub struct TableFile {
    /// Without its folder or sheet.
    pub name: String,
    pub sheets: Vec<FileId>,
    pub is_replaced: bool,
    /// The files that the source means by it.
    pub paths: FxHashSet<PathBuf>,
}

pub struct TableUse {
    /// An index into the files.
    pub file: usize,
    pub request: TableRequest,
    /// Of an array.
    pub lengths: Vec<u64>,
}

impl Program {
    /// Has the lengths that come from tables be found at run time, as far as they can be.
    pub fn open_tables(&mut self) {
        self.tables.are_open = true;
        for global in &mut self.globals {
            let variable = &mut self.variables[global.variable];
            if let Some(TableUse { request, .. }) = self.tables.uses.get(&variable.span)
                && let simc_abi::TableGoal::Array(array) = &request.goal
            {
                let pinned = usize::from(self.tables.pinned.contains(&global.variable));
                variable.dimensions[pinned..].copy_from_slice(&array.axes[pinned..]);
            } else if let Some(written) = self.tables.followers.remove(&global.variable) {
                let mut computed = std::mem::take(&mut global.lengths).into_iter();
                for (dimension, written) in variable.dimensions.iter_mut().zip(written) {
                    let length = if dimension.length.is_some() { written } else { computed.next() };
                    dimension.length.take_if(|_| length.is_some());
                    global.lengths.extend(length);
                }
            }
        }
    }
}
