//! Between two iterations, when no local holds a row: the living close ranks, and every reference follows.

use crate::lower::Unit;
use crate::lower::calls::Passed;
use crate::lower::code::Code;
use crate::lower::layout::column_length;
use crate::lower::places::ArrayRef;
use crate::{FunctionId, Op, Role, Value};
use simc_front::tree::effects::Effects;
use simc_front::tree::{self, Among, TypeId, VariableId};

impl Unit<'_> {
    pub(super) fn packer(&mut self) -> FunctionId {
        let outside = Effects::outside_functions(self.program);
        let queries = self.analysis.functions.values().chain([&outside]).flat_map(|effects| &effects.queries);
        let picks = queries.filter(|query| query.is_pick && matches!(query.selection.among, Among::All));
        let picked: Vec<_> = picks.map(|query| query.selection.over).collect();
        self.generate("pack the living".into(), self.first_span(), |code| {
            code.b.function.role = Role::Apart;
            for ty in code.unit.society.mortal.clone() {
                code.pack(ty);
                if picked.contains(&ty) {
                    code.on_type("apart_list_candidates", ty, &[]);
                }
            }
        })
    }

    /// The members and globals that hold references to a type's objects, or sets of them.
    fn referrers(&self, ty: TypeId) -> Vec<VariableId> {
        let members = self.program.types.values().flat_map(|object| object.variables());
        let all = members.chain(self.program.globals.iter().map(|global| global.variable));
        all.filter(|&id| TypeId::held_by(self.program.variables[id].ty) == Some(ty)).collect()
    }
}

impl Code<'_, '_> {
    fn pack(&mut self, ty: TypeId) {
        let (referrers, mut burden) = (self.unit.referrers(ty), self.b.int(0));
        for &id in &referrers {
            let references = self.references_in(id);
            burden = self.b.op(Op::Add, [burden, references]);
        }
        let is_worth_it = self.on_type("is_worth_packing", ty, &[burden]);
        self.b.begin_when(is_worth_it);
        let is_touched = |id: &VariableId| referrers.contains(id) || self.unit.owner_of(*id) == Some(ty);
        let sets: Vec<_> = self.unit.society.set_slots.keys().copied().filter(is_touched).collect();
        sets.iter().for_each(|&id| self.on_set("settle_sets", id, &[]));

        let columns = self.unit.row_buffers(ty);
        let tasks = self.b.int(columns.len() as i64);
        self.chore("pack", ty, tasks, |code, task| {
            for (number, column) in (0..).zip(columns) {
                let (is_this, shape) = (code.b.with(Op::Eq, task, number), code.column_shape(column));
                code.b.begin_when(is_this);
                // Inlined, it knows the width.
                let is_bundles = column.slot == code.unit.society.part(ty, "BUNDLES");
                code.on_type(if is_bundles { "pack_elements" } else { "apart_pack_column" }, ty, &shape);
                code.b.end();
            }
        });
        let is_referred_to = self.b.bool(!referrers.is_empty());
        self.on_type("apart_end_packing", ty, &[is_referred_to]);
        for id in sets {
            let last = self.unit.owner_of(id).map(|owner| self.on_type("last_row", owner, &[]));
            let args = [last.unwrap_or_else(|| self.b.int(0)), self.b.bool(referrers.contains(&id))];
            self.on_set("apart_pack_sets", id, &args);
        }
        referrers.into_iter().for_each(|id| self.follow_moves(id));

        let (has_room_to_spare, none) = (self.on_type("has_room_to_spare", ty, &[]), self.b.int(0));
        self.b.begin_when(has_room_to_spare);
        self.fit_rows(ty, none);
        self.b.end();
        self.b.end();
    }

    /// About how many references a variable holds in all.
    fn references_in(&mut self, id: VariableId) -> Value {
        match (self.unit.society.set_slots.get(&id).copied(), self.unit.owner_of(id)) {
            (Some(sets), owner) => {
                let sets = self.slot(sets);
                let entries = self.library("pool_size", &[sets]);
                let owners = owner.map(|owner| self.on_type("last_row", owner, &[]));
                owners.map_or(entries, |owners| self.b.op(Op::Add, [entries, owners]))
            }
            (None, Some(owner)) => {
                let rows = self.on_type("last_row", owner, &[]);
                self.b.with(Op::Mul, rows, column_length(&self.unit.program.variables[id]) as i64)
            }
            (None, None) if self.unit.program.variables[id].is_array() => self.all_elements(id).lengths[0],
            (None, None) => self.b.int(1),
        }
    }

    fn all_elements(&mut self, id: VariableId) -> ArrayRef {
        let whole = self.whole_array(id);
        self.flattened(whole)
    }

    fn follow_moves(&mut self, id: VariableId) {
        let variable = &self.unit.program.variables[id];
        match (variable.ty, self.unit.owner_of(id)) {
            (tree::Type::Set(_), _) => {}
            (_, Some(owner)) => {
                let [column, size, width] = self.column_shape(self.unit.member_buffer(id));
                let (first, step) = match self.unit.place_in_bundle(id) {
                    Some(place) => (self.b.int(place as i64), width),
                    None => (self.b.int(0), self.b.int(1)),
                };
                self.on_type("apart_follow_in_column", owner, &[column, size, width, first, step]);
            }
            // A global that nothing assigns is `none` for good, and may be in memory that cannot be written.
            _ if !self.unit.assigned.contains(&id) => {}
            _ if variable.is_array() => {
                let (follow, array) =
                    (self.unit.program.library.functions["apart_follow_in_array"], self.all_elements(id));
                self.call_with(follow, None, vec![Passed::Array(array)], variable.span);
            }
            _ => {
                let (target, old) = (self.plain_target(id), self.read_scalar(id));
                let new = self.library("listed", &[old]);
                self.write(&target, new);
            }
        }
    }
}
