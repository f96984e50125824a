//! Wraps each function of a step in the loop over the objects, and enters it in the plan.

use super::{Step, counted};
use crate::analysis::CallGraph;
use crate::builder::Builder;
use crate::rows::{self, Column, Housing, Rows};
use crate::{Bug, Cell, EntryPoint, Function, FunctionId, Module, Op, Options, Role, Type, Value, cost};
use rustc_hash::FxHashMap;
use simc_abi::{self as abi, Carried, Entry, LANE_GROUP, Pace, frame, slot};

pub(crate) fn make_kernels(module: &mut Module, _: Options) -> Result<(), Bug> {
    let calls = CallGraph::new(module);
    for step in std::mem::take(&mut module.steps) {
        Maker { module, calls: &calls, step: &step, carried: Cells::default() }.make();
    }
    Ok(())
}

/// The cells that some code uses, and whether it changes each.
type Cells = FxHashMap<Cell, bool>;

struct Maker<'a> {
    module: &'a mut Module,
    calls: &'a CallGraph,
    step: &'a Step,
    /// Of the kernels that may run on objects which have left their block.
    carried: Cells,
}

impl Maker<'_> {
    fn make(mut self) {
        let (step, ty) = (self.step, self.step.ty as usize);
        let advance = self.carrying_entry("advance", step.body);
        let preparation = step.preparation.as_ref().map(|preparation| abi::Preparation {
            entry: self.entry("prepare", preparation.body, true),
            slots: preparation.columns.iter().map(|column| column.slot).collect(),
            unprepared: preparation.unprepared.map(|body| self.entry("advance unprepared", body, false)),
        });
        let rest = step.rests.iter().find(|rest| can_mark(&self.module.functions[&rest.test])).map(|rest| {
            self.module.explain(step.ty, None, "objects that can no longer change are left out".into());
            let provisos = rest.provisos.map(|scalar| self.module.add_entry(EntryPoint::new(scalar, None)));
            abi::Rest { test: self.carrying_entry("test rest of", rest.test), provisos }
        });
        let in_order = step.in_order.map(|body| self.entry("advance in order", body, false));
        let scalar = self.module.entries[advance as usize].scalar;
        let without_lanes = step
            .rows
            .is_some_and(|rows| rows.lanes_make_assumptions)
            .then(|| self.module.add_entry(EntryPoint::new(scalar, None)));
        let carried = step.members.iter().filter_map(|&(column, Column { variable, .. })| {
            Some(Carried { column, changes: *self.carried.get(&variable.cell)? })
        });
        let carried: Vec<_> = carried.collect();
        // With the row and the key.
        let fields = 2 + carried.len() + preparation.as_ref().map_or(0, |preparation| preparation.slots.len());
        let detours: Vec<_> = step.detours.iter().map(|detour| detour.break_even(fields)).collect();
        if !detours.is_empty() {
            let detours = counted(detours.len(), "costly path");
            self.module.explain(step.ty, None, format!("{detours} can be put off, if few objects take one"));
        }
        let plan = &mut self.module.manifest.plan;
        (plan.types[ty].advance, plan.types[ty].preparation) = (Some(advance), preparation);
        plan.schedules.steppings[ty] = abi::Stepping { carried, rest, detours, in_order, without_lanes };
    }

    fn carrying_entry(&mut self, verb: &str, body: FunctionId) -> Entry {
        for (cell, changes) in self.cells(body) {
            *self.carried.entry(cell).or_default() |= changes;
        }
        self.entry(verb, body, true)
    }

    fn entry(&mut self, verb: &str, body: FunctionId, is_usual: bool) -> Entry {
        let name = format!("{verb} {}", self.step.type_name(self.module));
        let pace = self.module.manifest.plan.types[self.step.ty as usize].pace;
        let has_lanes = is_usual && self.module.has_lanes && pace != Pace::InOrder;
        let wide = has_lanes.then(|| {
            let [short, long] =
                if self.may_scatter() { [LANE_GROUP as u32; 2] } else { cost::lanes(&self.module.functions[&body]) };
            let mut kernel = |lanes| self.kernel(format!("{name} in lanes"), body, lanes);
            let for_short = kernel(short);
            [for_short, if long == short { for_short } else { kernel(long) }]
        });
        let scalar = self.kernel(name, body, 1);
        self.module.add_entry(EntryPoint { scalar, wide, is_fallback: !is_usual })
    }

    fn may_scatter(&self) -> bool {
        self.step.rows.is_some_and(|rows| rows.may_scatter)
    }

    fn cells(&self, body: FunctionId) -> Cells {
        let mut cells = Cells::default();
        for id in self.calls.reachable([body]) {
            for (cell, (_, writes)) in self.module.functions[&id].cells() {
                *cells.entry(cell).or_default() |= writes;
            }
        }
        cells
    }

    fn kernel(&mut self, name: String, body: FunctionId, lanes: u32) -> FunctionId {
        let cells = self.cells(body);
        let members = self.step.members.iter().map(|&(_, column)| column);
        let prepared = self.step.preparation.iter().flat_map(|preparation| preparation.columns.iter().copied());
        let society = self.step.rows;
        let keys = Column { slot: society.map_or(slot::KEYS, |rows| rows.keys), ..rows::KEYS };
        let changed = society.into_iter().flat_map(|rows| rows.next_place.into_iter().flatten().chain(rows.life));
        let columns = members.chain(prepared).chain([keys]).chain(changed);
        let columns: Vec<_> = columns.filter_map(|column| Some((column, *cells.get(&column.variable.cell)?))).collect();
        let marks = cells.contains_key(&rows::MARK.cell);
        let are_listed = society.is_some() && (lanes == 1 || self.may_scatter());
        let prefetches = lanes > 1 && !are_listed && self.module.functions[&body].role == Role::Step(Pace::InStep);
        let puts_off = lanes > 1 && body == self.step.body && !self.step.detours.is_empty();
        let changing: Vec<_> = columns.iter().filter(|(_, changes)| *changes).map(|&(column, _)| column).collect();

        let function = Function::new(name, self.module.functions[&body].place, None);
        let mut b = Builder::new(Function { role: Role::Kernel, lanes, ..function });
        if cells.contains_key(&rows::IN_LANES.cell) {
            let is_wide = b.bool(lanes > 1);
            b.set(rows::IN_LANES, is_wide);
        }
        let rows = match society {
            Some(society) if are_listed => b.begin_listed_rows(society.lister, society.fetcher),
            Some(society) => b.begin_rows(society.housing, true),
            None => b.begin_rows(Housing::Block, false),
        };
        for &(column, changes) in &columns {
            b.load_column(rows, column, changes);
            if prefetches && column.slot != slot::KEYS {
                b.prefetch_column(rows, column);
            }
        }
        let old_values: Vec<_> = changing.iter().map(|column| b.get(column.variable)).collect();
        let is_present = society
            .filter(|_| !are_listed)
            .map(|society| b.is_present(rows, society.alive, society.life.is_some()))
            .unwrap_or_else(|| b.bool(true));
        b.begin_when(is_present);
        b.effect(Op::Call(body), &[]);
        b.end();
        if marks {
            let mark = b.get(rows::MARK);
            b.store_marks(rows.first, mark);
        }
        let stored = b.begin_block();
        if puts_off {
            let any_is_closed = b.load_frame(frame::CLOSED_DETOURS, Type::Bool);
            b.begin_if(any_is_closed, false);
            store_unless_put_off(&mut b, rows, &changing, &old_values);
            b.jump(stored);
            b.end();
        }
        b.settle();
        for column in changing {
            let value = b.get(column.variable);
            b.write_column(rows, column.slot, column.element, value);
        }
        b.end();
        b.end_rows(rows);
        self.module.add_function(b.finish())
    }
}

fn store_unless_put_off(b: &mut Builder, rows: Rows, columns: &[Column], old_values: &[Value]) {
    let put_off = b.typed(Op::PutOff, &[], Type::Bool);
    // Before a fault returns, since an object that was put off may have an earlier one.
    b.store_marks(rows.first, put_off);
    b.settle();
    for (column, &old) in columns.iter().zip(old_values) {
        let new = b.get(column.variable);
        let value = b.op(Op::Select, [put_off, old, new]);
        b.write_column(rows, column.slot, column.element, value);
    }
}

fn can_mark(function: &Function) -> bool {
    let mut can_mark = false;
    function.body.each_operation(|operation| {
        can_mark |= operation.op == Op::Set(rows::MARK.cell) && function.constant_of(operation.args[0]) != Some(0);
    });
    can_mark
}
