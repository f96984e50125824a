//! Loads and stores in lanes. A local array has a copy for each lane, interleaved, so that one element of all is a vector.

use super::Widener;
use crate::{Inst, Op, Operation, Value};

impl Widener {
    /// A lane that is off may hold any index, so it reads element 0, which every buffer has.
    pub(super) fn access(
        &mut self,
        operation: &Operation,
        args: &[Value],
        is_private: bool,
        index_varies: bool,
    ) -> Option<Value> {
        let (active, zero, buffer) = (self.active(), self.b.int(0), args[0]);
        let safe = match (index_varies, self.joins.is_empty()) {
            (true, _) => active,
            (false, false) if !self.is_companions_member(operation) => self.b.op(Op::Any, [active]),
            (false, _) => self.b.bool(true),
        };
        let mut index = self.b.op(Op::Select, [safe, args[1], zero]);
        if is_private {
            index = self.b.with(Op::Mul, index, self.b.function.lanes.into());
        }
        if is_private && index_varies {
            let lane = self.b.op(Op::Lane, []);
            index = self.b.op(Op::Add, [index, lane]);
        }
        let is_row = is_private && !index_varies;
        let Some(&value) = args.get(2) else {
            let ty = self.b.function.ty(operation.result?);
            return Some(self.b.typed(if is_row { Op::LoadLanes } else { Op::Load }, &[buffer, index], ty));
        };
        if is_row {
            let old = self.b.typed(Op::LoadLanes, &[buffer, index], self.b.function.ty(value));
            let blended = self.b.op(Op::Select, [active, value, old]);
            self.b.effect(Op::StoreLanes, &[buffer, index, blended]);
        } else if index_varies {
            self.b.effect(Op::Scatter, &[buffer, index, value, active]);
        } else {
            // Only the kernel's own stores to the frame are uniform.
            self.b.effect(Op::Store, args);
        }
        None
    }

    /// An array's index can come to the same value as a row, and is safe only where it has been checked.
    fn is_companions_member(&self, load: &Operation) -> bool {
        self.growing.contains(load.args[0]) && self.companions.contains(&load.args[1])
    }

    pub(super) fn append(&mut self, mut append: Operation) {
        let active = self.active();
        append.args[0] = self.b.op(Op::And, [active, append.args[0]]);
        if let Op::Count(_) = append.op {
            return self.b.push(Inst::Op(append));
        }
        let (any, done) = (self.b.op(Op::Any, [append.args[0]]), self.b.begin_block());
        self.b.jump_unless(any, done);
        self.b.push(Inst::Op(append));
        self.b.end();
    }

    /// A look-up in a short table.
    pub(super) fn permute(&mut self, lookup: &Operation, args: &[Value]) -> Option<Value> {
        let &[buffer, base, index, last] = args else { return None };
        let last = self.b.function.constant_of(last).filter(|&last| last < simc_abi::PERMUTED_ENTRIES as u64)?;
        let ty = self.b.function.ty(lookup.result?);
        let mut found = None;
        for start in (0..=last as i64).step_by(simc_abi::LANE_GROUP) {
            let position = self.b.with(Op::Add, base, start);
            let entries = self.b.typed(Op::FetchLanes, &[buffer, position], ty);
            let (entry, is_earlier) = (self.b.op(Op::Permute, [entries, index]), self.b.with(Op::Lt, index, start));
            found = Some(found.map_or(entry, |earlier| self.b.op(Op::Select, [is_earlier, earlier, entry])));
        }
        found
    }
}
