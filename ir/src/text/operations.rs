//! How operations are spelled: as their `Debug` form in lower case, like `add`, `buffer(3)` and `get(frame(7))`.
//!
//! A new operation is known at once if it carries nothing. If it carries a number, add it to [`NUMBERED`].

use crate::{ArrayId, Cell, FunctionId, Op};
use rustc_hash::FxHashMap;
use simc_abi::{Service, Slot, slot};
use std::sync::LazyLock;
use strum::IntoEnumIterator;

type Numbered = fn(u32) -> Op;

const NUMBERED: &[Numbered] = &[
    |number| Op::Buffer(Slot(number)),
    |number| Op::Snapshot(Slot(number)),
    Op::Settled,
    |number| Op::Bind(slot::Request(number)),
    Op::Append,
    Op::Count,
    Op::Show,
    Op::Detour,
    |number| Op::LocalArray(ArrayId::from_u32(number)),
    |number| Op::Call(FunctionId::from_u32(number)),
    |number| Op::Get(Cell::Local(number)),
    |number| Op::Get(Cell::Frame(number)),
    |number| Op::Get(Cell::Global(number)),
    |number| Op::Set(Cell::Local(number)),
    |number| Op::Set(Cell::Frame(number)),
    |number| Op::Set(Cell::Global(number)),
];

static PLAIN: LazyLock<FxHashMap<String, Op>> = LazyLock::new(|| {
    let services = (0..).map_while(Service::from_repr).map(Op::Serve);
    Op::iter().chain(services).map(|op| (spell(op), op)).collect()
});

pub(super) fn spell(op: Op) -> String {
    format!("{op:?}").to_lowercase()
}

pub(super) fn read(text: &str) -> Option<Op> {
    if let Some(&op) = PLAIN.get(text) {
        return Some(op);
    }
    let digits = text.trim_end_matches(')').rsplit(|c: char| !c.is_ascii_digit()).next()?;
    // Ids keep the greatest number for themselves.
    let number = digits.parse().ok().filter(|&number| number < u32::MAX)?;
    NUMBERED.iter().map(|make| make(number)).find(|&op| spell(op) == text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_operation_is_read_back() {
        for op in Op::iter().chain(NUMBERED.iter().map(|make| make(0))) {
            let text = spell(op).replace("0)", "17)");
            assert_eq!(read(&text).map(spell), Some(text), "add {op:?} to `NUMBERED`");
        }
    }
}
