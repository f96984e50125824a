//! A program as its grammar sees it: the parser's actions, the parse tree, and the attributes on that.

mod actions;
mod attributes;
mod parse;
mod scan;
mod usefulness;

pub use actions::Actions;
pub use attributes::decorate;
pub use parse::{PhraseId, parse};
