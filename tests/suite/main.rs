//! The end-to-end tests, in one executable so that they link once.

mod differential;
mod generator;
mod support;
