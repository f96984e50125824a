//! The built-in functions that are written in Siml.
//!
//! They are compiled through the IR like a user's code, so they inline, run in vector lanes and give the same bits on
//! every engine, which no system's maths library does. Here int arithmetic wraps, and the intrinsics in
//! `siml::check::built_ins` are at hand. What a seed draws is a stored format: no result may ever change.
//!
//! A function whose name begins with `apart_` is long or seldom run, and is not inlined.

use crate::tree::Operation;
use simc_abi::{Slot, slot};

/// Each may use what those before it define.
pub const FILES: [(&str, &str); 9] = [
    ("exact.siml", include_str!("exact.siml")),
    ("exponential.siml", include_str!("exponential.siml")),
    ("trigonometry.siml", include_str!("trigonometry.siml")),
    ("continuous.siml", include_str!("continuous.siml")),
    ("discrete.siml", include_str!("discrete.siml")),
    ("special.siml", include_str!("special.siml")),
    ("multivariate.siml", include_str!("multivariate.siml")),
    ("weights.siml", include_str!("weights.siml")),
    ("distances.siml", include_str!("distances.siml")),
];

/// How objects that interact are stored and found. They come after the others, and only in a program that needs them.
/// The reference engine runs none of them.
pub const INTERACTION_FILES: [(&str, &str); 20] = [
    ("marks.siml", include_str!("interaction/marks.siml")),
    ("lists.siml", include_str!("interaction/lists.siml")),
    ("rows.siml", include_str!("interaction/rows.siml")),
    ("columns.siml", include_str!("interaction/columns.siml")),
    ("census.siml", include_str!("interaction/census.siml")),
    ("records.siml", include_str!("interaction/records.siml")),
    ("queue.siml", include_str!("interaction/queue.siml")),
    ("layout.siml", include_str!("interaction/layout.siml")),
    ("sets.siml", include_str!("interaction/sets.siml")),
    ("index.siml", include_str!("interaction/index.siml")),
    ("frozen.siml", include_str!("interaction/frozen.siml")),
    ("lattice.siml", include_str!("interaction/lattice.siml")),
    ("fetches.siml", include_str!("interaction/fetches.siml")),
    ("bins.siml", include_str!("interaction/bins.siml")),
    ("grid.siml", include_str!("interaction/grid.siml")),
    ("headcounts.siml", include_str!("interaction/headcounts.siml")),
    ("nearness.siml", include_str!("interaction/nearness.siml")),
    ("plane.siml", include_str!("interaction/plane.siml")),
    ("samples.siml", include_str!("interaction/samples.siml")),
    ("held.siml", include_str!("interaction/held.siml")),
];

/// The slots that are the same in every society, as constants for those files.
pub fn fixed_slots() -> String {
    let define = |slot: Slot| format!("const int {} = {};\n", slot::NAMES[slot.index()], slot.0);
    simc_abi::OWN_BUFFERS.into_iter().map(|(slot, _)| slot).chain([slot::MARK_PLACES]).map(define).collect()
}

/// The functions that a program can call by name.
pub const PUBLIC: &[&str] = &[
    "round",
    "exp",
    "log",
    "log1p",
    "expm1",
    "lgamma",
    "normal_cdf",
    "normal_quantile",
    "sin",
    "cos",
    "atan2",
    "bernoulli",
    "normal",
    "lognormal",
    "exponential",
    "gamma",
    "beta",
    "triangular",
    "weibull",
    "poisson",
    "binomial",
    "multinomial",
];

pub const FLOAT_OPERATIONS: [(Operation, &str); 4] = [
    (Operation::Power, "float_power"),
    (Operation::Remainder, "float_remainder"),
    (Operation::Min, "float_min"),
    (Operation::Max, "float_max"),
];
