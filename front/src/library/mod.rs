//! The built-in functions that are written in Siml.
//!
//! They are compiled through the IR like a user's code, so they inline, run in vector lanes and give the same bits on
//! every engine, which no system's maths library does. Here int arithmetic wraps, and the intrinsics in
//! `siml::check::built_ins` are at hand. What a seed draws is a stored format: no result may ever change.

use crate::tree::Operation;

/// Each may use what those before it define.
pub const FILES: [(&str, &str); 6] = [
    ("exact.siml", include_str!("exact.siml")),
    ("exponential.siml", include_str!("exponential.siml")),
    ("trigonometry.siml", include_str!("trigonometry.siml")),
    ("continuous.siml", include_str!("continuous.siml")),
    ("discrete.siml", include_str!("discrete.siml")),
    ("weights.siml", include_str!("weights.siml")),
];

/// The functions that a program can call by name.
pub const PUBLIC: &[&str] = &[
    "round",
    "exp",
    "log",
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
];

pub const INT_POWER: &str = "int_power";
pub const TABULATE: &str = "tabulate";

pub const FLOAT_OPERATIONS: [(Operation, &str); 4] = [
    (Operation::Power, "float_power"),
    (Operation::Remainder, "float_remainder"),
    (Operation::Min, "float_min"),
    (Operation::Max, "float_max"),
];
