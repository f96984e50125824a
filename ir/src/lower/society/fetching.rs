//! A turn knows which objects come next, so it has the processor fetch what they will read. No result depends on this.

use super::conflicts::Reach;
use super::storage::RowBuffer;
use crate::lower::Unit;
use crate::lower::code::Code;
use crate::{Op, Value, cost};
use simc_front::tree::{Among, Near, Primitive, Storage, TypeId, VariableId};
use std::collections::BTreeSet;

/// What a type's step reads near its object's place.
#[derive(Clone)]
pub(super) struct Surroundings<'a> {
    neighbours: Vec<(TypeId, &'a Near)>,
    /// On a grid, a global array of two dimensions is most likely a value for each cell.
    layers: BTreeSet<VariableId>,
}

impl<'a> Unit<'a> {
    pub(super) fn survey_surroundings(&mut self, ty: TypeId, reach: &Reach<'a>) {
        let program = self.program;
        let Some(site) = program.types[ty].site.filter(|_| self.options.schedules) else { return };
        let neighbours = reach.acting().flat_map(|effects| &effects.selections).filter_map(|it| match &it.among {
            Among::Near(near) if near.site.space == site.space => Some((it.over, &**near)),
            _ => None,
        });
        let neighbours = neighbours.take(cost::MOST_SELECTIONS_FETCHED_AHEAD).collect();
        let is_layer = |id: &VariableId| {
            let variable = &program.variables[*id];
            site.space.is_grid && variable.storage == Storage::Global && variable.dimensions.len() == 2
        };
        let layers = reach.acting().flat_map(|effects| &effects.uses).map(|&(id, _)| id).filter(is_layer);
        let layers = layers.take(cost::MOST_COLUMNS_FETCHED_AHEAD).collect();
        self.society.surroundings.insert(ty, Surroundings { neighbours, layers });
    }
}

impl<'a> Code<'_, 'a> {
    /// The members come first, since they tell where the sets and the surroundings are.
    pub(super) fn fetch_for_shuffled(&mut self, ty: TypeId, reach: &Reach<'a>, position: Value, count: Value) {
        let named: BTreeSet<_> = reach.acting().flat_map(|effects| &effects.uses).map(|&(id, _)| id).collect();
        let members = self.unit.program.types[ty].members.iter().map(|member| member.variable);
        let unused: Vec<_> =
            members.filter(|id| !named.contains(id)).map(|id| self.unit.member_buffer(id).slot).collect();
        let ids = self.unit.society.part(ty, "IDS");
        let buffers = self.unit.row_buffers(ty).into_iter().filter(|it| it.slot != ids && !unused.contains(&it.slot));
        let [sooner, later] = [1, 2].map(|stages| {
            let distance = self.b.int(stages * cost::OBJECTS_FETCHED_AHEAD);
            self.library("listed_ahead", &[position, distance, count])
        });
        for RowBuffer { slot, element, width } in buffers.take(cost::MOST_COLUMNS_FETCHED_AHEAD) {
            let operands = [self.slot(slot), self.b.with(Op::Mul, later, width as i64)];
            self.primitive(Primitive::Prefetch(element), &operands);
        }
        let own_sets = self
            .unit
            .society
            .set_slots
            .iter()
            .filter(|&(id, _)| named.contains(id) && self.unit.owner_of(*id) == Some(ty));
        for id in Vec::from_iter(own_sets.map(|(&id, _)| id)) {
            self.on_set("fetch_set", id, &[sooner]);
        }
        self.fetch_surroundings(ty, sooner);
    }

    pub fn fetch_for_later_row(&mut self, ty: TypeId, row: Value) {
        if self.unit.society.surroundings.get(&ty).is_some_and(|it| !it.neighbours.is_empty()) {
            let distance = self.b.int(cost::OBJECTS_FETCHED_AHEAD);
            let later = self.on_type("row_ahead", ty, &[row, distance]);
            self.fetch_surroundings(ty, later);
        }
    }

    fn fetch_surroundings(&mut self, ty: TypeId, row: Value) {
        let Some(Surroundings { neighbours, layers }) = self.unit.society.surroundings.get(&ty).cloned() else {
            return;
        };
        let [x, y] = self.place_at(ty, row).map(|coordinate| self.b.as_word(coordinate));
        let is_grid = self.b.bool(self.site(ty).space.is_grid);
        for (other, near) in neighbours {
            let radius = self.known_radius(near).unwrap_or_else(|| self.b.float(-1.0));
            self.on_type("fetch_near", other, &[is_grid, radius, x, y]);
        }
        for layer in layers {
            let array = self.whole_array(layer);
            let buffer = self.present_buffer(&array.elements);
            for step in -1..=1 {
                let column = self.b.with(Op::Add, x, step);
                let start = self.b.op(Op::Mul, [column, array.lengths[1]]);
                let index = self.b.op(Op::Add, [start, y]);
                self.b.effect(Op::Prefetch, &[buffer, index]);
            }
        }
    }
}
