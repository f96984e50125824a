//! Tables of thresholds, for the global arrays that steps give to `categorical` and that no step assigns.
//!
//! The library's `tabulate` checks and sums each row once, and describes the layout. It runs when the objects have been
//! made or, for an array that hooks assign, after each `before_iteration`. A choice is then a few int comparisons.

use super::Unit;
use super::code::Code;
use super::sharing::Sharing;
use crate::{Op, Type, Value, cost};
use simc_abi::{Element, Setup, Slot};
use simc_front::source::Span;
use simc_front::tree::{Fault, Storage, VariableId};

#[derive(Clone, Copy)]
pub(super) struct WeightTable {
    pub slot: Slot,
    /// Whether hooks assign the weights.
    pub is_timed: bool,
    rows: u64,
    width: u64,
}

impl WeightTable {
    fn is_halved(self) -> bool {
        cost::is_worth_halving(self.rows, self.width)
    }

    /// In each row. Halving needs one less than a power of two.
    fn thresholds(self) -> u64 {
        if self.is_halved() { self.width.next_power_of_two() - 1 } else { self.width - 1 }
    }

    fn length(self) -> u64 {
        self.rows * (self.thresholds() + 2)
    }
}

impl Unit<'_> {
    pub(super) fn plan_weight_tables(&mut self, sharing: &Sharing) {
        let mut last_span = None;
        for ty in &sharing.types {
            for &(id, span) in &ty.iteration.weights {
                if !self.weight_tables.contains_key(&id) && self.plan_weight_table(id, sharing).is_some() {
                    let when = if self.weight_tables[&id].is_timed { "once an iteration" } else { "once" };
                    let name = &self.program.variables[id].name;
                    self.explain(ty.id, span, format!("the weights in `{name}` are checked and summed {when}"));
                    last_span = Some(span);
                }
            }
        }
        if let Some(span) = last_span.filter(|_| self.weight_tables.values().any(|table| !table.is_timed)) {
            let entry = self.entry("tabulate weights".into(), span, |code| code.tabulate(|_, table| !table.is_timed));
            self.plan().schedules.tabulate = Some(entry);
        }
    }

    fn plan_weight_table(&mut self, id: VariableId, sharing: &Sharing) -> Option<()> {
        let (variable, is_timed) = (&self.program.variables[id], sharing.by_hooks.contains_key(&id));
        let (weights, width) = (variable.element_count()?, variable.dimensions.last()?.length?);
        let is_steady = variable.storage == Storage::Global && !sharing.by_steps.contains_key(&id);
        if !is_steady || width < 2 || weights == 0 || !cost::is_worth_tabulating(weights, is_timed) {
            return None;
        }
        let table = WeightTable { slot: self.layout.new_slot(), is_timed, rows: weights / width, width };
        let (word, name) = (self.layout.new_global_word(), variable.name.clone());
        let length = Setup::Set { word, value: table.length() };
        // It comes first, since a look-up is pure, and may be made ahead of its guard even in an initialiser.
        let allocation = Setup::Allocate { name, slot: table.slot, element: Element::Word, lengths: vec![word] };
        self.plan().setup.splice(0..0, [length, allocation]);
        self.weight_tables.insert(id, table);
        Some(())
    }
}

impl Code<'_, '_> {
    pub fn tabulate(&mut self, is_wanted: impl Fn(VariableId, WeightTable) -> bool) {
        for (id, table) in self.unit.weight_tables.clone().into_iter().filter(|&(id, table)| is_wanted(id, table)) {
            let (weights, target) = (self.whole_array(id).buffer(), self.b.buffer(table.slot, Element::Word));
            let numbers = [0, table.rows * table.width, table.width, table.thresholds(), table.length()];
            let [start, count, width, thresholds, length] = numbers.map(|number| self.b.int(number as i64));
            let args = vec![weights, start, count, width, thresholds, target, start, length];
            self.call(self.unit.program.library.functions["tabulate"], args, self.unit.program.variables[id].span);
        }
    }

    pub fn choose_by_thresholds(&mut self, table: WeightTable, row: Value, span: Span) -> Value {
        let middle = table.thresholds() / 2;
        let any_threshold = self.table_entry(table, middle, row, Type::Int);
        self.check_row(table, row, any_threshold, span);
        let (units, mut choice) = (self.units_draw(), self.b.int(0));
        if !table.is_halved() {
            for column in 0..table.thresholds() {
                let threshold = self.table_entry(table, column, row, Type::Int);
                choice = self.step_past(threshold, units, choice, 1);
            }
            return choice;
        }
        let (mut stride, mut threshold) = (middle + 1, any_threshold);
        loop {
            choice = self.step_past(threshold, units, choice, stride);
            stride /= 2;
            if stride == 0 {
                return choice;
            }
            let earlier_columns = self.b.with(Op::Mul, choice, table.rows as i64);
            let index = self.b.op(Op::Add, [earlier_columns, row]);
            let reach = (table.thresholds() + 1 - stride) * table.rows;
            threshold = self.look_up_in(table, (stride - 1) * table.rows, index, reach, Type::Int);
        }
    }

    /// Adds the stride to the choice if the draw has reached the threshold.
    fn step_past(&mut self, threshold: Value, units: Value, choice: Value, stride: u64) -> Value {
        let (is_below, none, stride) =
            (self.b.op(Op::Lt, [units, threshold]), self.b.int(0), self.b.int(stride as i64));
        let step = self.b.op(Op::Select, [is_below, none, stride]);
        self.b.op(Op::Add, [choice, step])
    }

    fn check_row(&mut self, table: WeightTable, row: Value, threshold: Value, span: Span) {
        let (is_invalid, checked) = (self.b.with(Op::Lt, threshold, 0), self.b.begin_block());
        self.b.begin_if(is_invalid, true);
        let [weight, total] = [0, 1].map(|more| self.table_entry(table, table.thresholds() + more, row, Type::Float));
        self.check_weight(weight, span);
        let is_valid = self.is_valid_total(total);
        self.check(is_valid, Fault::WeightTotal, &[total], span);
        self.b.jump(checked);
        self.b.end();
        self.b.end();
    }

    fn table_entry(&mut self, table: WeightTable, column: u64, row: Value, ty: Type) -> Value {
        self.look_up_in(table, column * table.rows, row, table.rows, ty)
    }

    fn look_up_in(&mut self, table: WeightTable, base: u64, index: Value, reach: u64, ty: Type) -> Value {
        let op = if table.is_timed { Op::Snapshot(table.slot) } else { Op::Buffer(table.slot) };
        let buffer = self.b.typed(op, &[], Type::Buffer(Element::Word));
        let (base, last) = (self.b.int(base as i64), self.b.int(reach as i64 - 1));
        self.b.typed(Op::Lookup, &[buffer, base, index, last], ty)
    }
}
