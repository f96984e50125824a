//! The end-to-end tests, in one executable so that they link once.
#![allow(unused)]

mod differential;
mod generator;
mod support;
