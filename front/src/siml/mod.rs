//! Siml: `parse` makes a syntax tree of each file, and `check` turns them into one checked program.

mod ast;
mod check;
mod parse;

pub(crate) use check::{check, with_float_remainder};
