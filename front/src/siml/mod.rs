//! Siml: `parse` makes a syntax tree of each file, and `check` turns them into one checked program.

mod ast;
mod check;
mod format;
mod parse;

pub use check::check_without_library;
pub(crate) use check::{check, with_library};
