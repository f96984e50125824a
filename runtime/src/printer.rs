//! The lines of `print`.

use crate::notices::note;
use crate::output::text_of;
use crate::system::workers::lock;
use simc_abi::{Interface, Piece, SCENARIO, ValueType};
use std::sync::Mutex;

/// By default it writes nothing.
#[derive(Default)]
pub struct Printer {
    /// What tells the run from the others of its study.
    run: Option<String>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    values: Vec<u64>,
    /// In this attempt at the run, and in the one that got furthest.
    lines: u64,
    written: u64,
}

impl Printer {
    pub(crate) fn new(run: String) -> Self {
        Printer { run: Some(run), state: Mutex::default() }
    }

    /// The run starts again, and what it has printed is not printed twice.
    pub(crate) fn rewind(&self) {
        lock(&self.state).lines = 0;
    }

    pub fn add_value(&self, bits: u64) {
        lock(&self.state).values.push(bits);
    }

    /// As `Service::PrintLine`.
    pub fn end_line(&self, interface: &Interface, pattern: u64, iteration: u64) {
        let mut state = lock(&self.state);
        let values = std::mem::take(&mut state.values);
        state.lines += 1;
        let (Some(run), [values @ .., ty, id], true) = (&self.run, &values[..], state.lines > state.written) else {
            return;
        };
        state.written = state.lines;
        let actor = ty.checked_sub(1).map_or(SCENARIO, |ty| &interface.types[ty as usize].name);
        let (mut line, mut values) = (format!("{actor} {id}, iteration {iteration}{run}:"), values.iter());
        for piece in &interface.prints[pattern as usize] {
            line.push(' ');
            line += &match piece {
                Piece::Text(text) => text.clone(),
                Piece::Value(ty) => match (*ty, values.next().copied().unwrap_or(0)) {
                    (ValueType::Reference(_), u64::MAX) => "none".into(),
                    (ValueType::Reference(ty), id) => format!("{} {id}", interface.types[ty as usize].name),
                    (ty, bits) => text_of(bits, ty, &interface.enums),
                },
            };
        }
        note(&line);
    }
}
