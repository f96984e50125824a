//! The IR as text. A module's `Display` writes it, and [`parse`] reads it back.
//!
//! ```text
//! entry fn0, fn1                ; the scalar function, and perhaps those in lanes
//! step fn2                      ; a type's step, until its kernels have been made
//! table 9 = 10, 20, 30          ; the read-only words in slot 9
//! global 2 = 7                  ; a global word's first value, which no `--set` replaces
//!
//! fn0 "sum"(v0: int) -> int kernel in 8 lanes @3 {
//!   array0 = words 4            ; a local array
//!   v1: int = block1(v2: int in 0..=9 = 0) {
//!     v3: bool = lt v2, v0 @5   ; at the plan's place 5, where the others are at the function's
//!     if v3 (cold) {
//!       leave block1 v2
//!     }
//!     v4: int = add v2, 1
//!     repeat v4
//!   }
//!   return v1
//! }
//! ```
//!
//! Constants stand where they are used: `true`, `-3`, `0.5`, `inf`, or as a type and its bits, like `words(0x0)`.
//! Values and labels may have any names when read, and are numbered in order when written, so the text does not change
//! with what a pass made and dropped on its way. The rest of the manifest is not in the text.

mod line;
mod operations;
mod parse;
mod print;

pub use parse::{ParseError, parse};
pub(crate) use print::{Listing, with_own_numbers};
