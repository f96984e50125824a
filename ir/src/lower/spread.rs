//! Short arrays of objects that run in lanes are *spread*: each element is a cell, as if it were a scalar of its own.
//!
//! They then need no gathers and scatters, and the schedules, which know only cells, can move and follow them.

use super::Unit;
use super::code::Code;
use super::sharing::Sharing;
use crate::builder::Variable;
use crate::{Op, Value, cost};
use rustc_hash::FxHashSet;
use simc_front::tree::effects::Effects;
use simc_front::tree::{self, VariableId};

/// Its number of elements, if it is short enough.
pub(super) fn spread_length(variable: &tree::Variable) -> Option<u64> {
    variable.element_count().filter(|count| variable.is_array() && (1..=cost::MOST_SPREAD_ELEMENTS).contains(count))
}

impl Unit<'_> {
    /// Members and locals. An array that is passed to a function needs an address.
    pub(super) fn arrays_to_spread(&self, sharing: &Sharing) -> FxHashSet<VariableId> {
        let (program, mut arrays) = (self.program, FxHashSet::default());
        for (ty, _) in
            sharing.types.iter().zip(&self.module.speed).filter(|(_, speed)| speed.iterates_in_order.is_none())
        {
            arrays.extend(program.types[ty.id].members.iter().map(|member| member.variable));
            arrays.extend(&ty.iteration.locals);
        }
        arrays.retain(|&id| spread_length(&program.variables[id]).is_some());
        let elsewhere = Effects::outside_functions(program);
        for (place, ..) in self.analysis.functions.values().chain([&elsewhere]).flat_map(|effects| &effects.lends) {
            arrays.remove(&place.variable);
        }
        arrays
    }
}

impl Code<'_, '_> {
    pub fn read_spread(&mut self, cells: &[Variable], index: Value) -> Value {
        let mut found = self.b.get(cells[0]);
        for (position, &cell) in (0..).zip(cells).skip(1) {
            let (is_meant, value) = (self.b.with(Op::Eq, index, position), self.b.get(cell));
            found = self.b.op(Op::Select, [is_meant, value, found]);
        }
        found
    }

    pub fn write_spread(&mut self, cells: &[Variable], index: Value, value: Value) {
        for (position, &cell) in (0..).zip(cells) {
            let (is_meant, old) = (self.b.with(Op::Eq, index, position), self.b.get(cell));
            let new = self.b.op(Op::Select, [is_meant, value, old]);
            self.b.set(cell, new);
        }
    }
}
