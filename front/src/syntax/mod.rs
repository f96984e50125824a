//! What every language's parser is built on: a lexer driven by a [`Lexicon`], and a [`Cursor`] over its tokens.

mod cursor;
mod lexer;
mod look_alikes;
mod numbers;

pub(crate) use cursor::{Cursor, Name, Parsed};
pub(crate) use lexer::{Kind, Lexicon};
pub(crate) use simc_table::abridge;
