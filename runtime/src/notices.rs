//! What a run has to say beside its results. The host decides where that goes; until it does, nowhere.

use crate::system::progress::make_way;
use std::io::{self, Write};
use std::sync::OnceLock;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Error,
    Warning,
    /// Any other line, such as one of `print`.
    Note,
}

static LISTENER: OnceLock<fn(Kind, &str)> = OnceLock::new();

/// Only the first call counts.
pub fn listen(listener: fn(Kind, &str)) {
    _ = LISTENER.set(listener);
}

/// A listener. With standard error gone, the status is all that can be said.
pub fn to_standard_error(kind: Kind, text: &str) {
    let heading = match kind {
        Kind::Error => "error: ",
        Kind::Warning => "warning: ",
        Kind::Note => "",
    };
    make_way(|| _ = io::stderr().write_all(format!("{heading}{text}\n").as_bytes()));
}

pub fn tell(kind: Kind, text: &str) {
    LISTENER.get().into_iter().for_each(|listener| listener(kind, text));
}

pub fn warn(text: &str) {
    tell(Kind::Warning, text);
}

pub fn note(text: &str) {
    tell(Kind::Note, text);
}
