//! The limits that hold for every source language.

use crate::diagnostic::Diagnostic;
use crate::source::Span;

pub const SOURCE_BYTES: u64 = 64 << 20;
/// Blocks, parentheses or imports.
pub const NESTING: usize = 256;
/// Prefix operators and operators that group to the right nest in the tree, unlike other chains.
pub const RIGHT_CHAIN: usize = 2_000;
pub const CALL_DEPTH: u64 = 10_000;
/// Of a `pick` over a whole type, before it goes through them all. The draws depend on it.
pub const QUICK_TRIES: u32 = 32;
pub const LOCAL_ARRAY_BYTES: u64 = 64 << 10;
/// Far beyond any memory, and small enough that sizes cannot overflow.
pub const ARRAY_ELEMENTS: u64 = 1 << 40;
/// More than this is a file of another kind, and nobody reads the rest.
pub const ERRORS: usize = 1_000;
/// The limits above bound the depth of every tree, and this holds the recursion over them.
pub const COMPILER_STACK_BYTES: usize = 128 << 20;

pub(crate) fn check_array(elements: u64, span: Span) -> Result<(), Diagnostic> {
    if elements > ARRAY_ELEMENTS {
        let message = format!("this array has more elements than the limit of {ARRAY_ELEMENTS}");
        return Err(Diagnostic::error(span, message).note("no memory could hold it"));
    }
    Ok(())
}

/// Counts an array towards its function's total, and refuses the one that passes the limit.
pub(crate) fn add_local_array(total: &mut u64, bytes: u64, span: Span) -> Result<(), Diagnostic> {
    let was_within = *total <= LOCAL_ARRAY_BYTES;
    *total = total.saturating_add(bytes);
    if was_within && *total > LOCAL_ARRAY_BYTES {
        let message = format!("this function's local arrays pass the limit of {} KiB", LOCAL_ARRAY_BYTES >> 10);
        return Err(Diagnostic::error(span, message).help("define the array outside the function"));
    }
    Ok(())
}
/// By how much rounding may put a weight or a probability outside its range. The library's `SLACK` is the same.
pub const SLACK: f64 = 1e-12;
