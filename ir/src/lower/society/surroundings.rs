//! Fetching what an object will read around its place. No result depends on this.

use super::conflicts::Reach;
use crate::lower::Unit;
use crate::lower::code::Code;
use crate::{Op, Value, cost};
use simc_front::tree::{Among, Near, Selection, Storage, TypeId, VariableId};
use std::collections::BTreeMap;

#[derive(Clone)]
pub(super) struct Surroundings<'a> {
    pub(super) neighbours: Vec<(&'a Selection, &'a Near)>,
    /// On a grid, a global array of two dimensions is most likely a value for each cell. Each has how far it is read.
    layers: BTreeMap<VariableId, i64>,
    moves: bool,
}

impl<'a> Unit<'a> {
    pub(super) fn survey_surroundings(&mut self, ty: TypeId, reach: &Reach<'a>) {
        let program = self.program;
        let Some(site) = program.types[ty].site.filter(|_| self.options.schedules) else { return };
        let neighbours = reach.acting().flat_map(|effects| &effects.selections).filter_map(|it| match &it.among {
            Among::Near(near) if near.site.space == site.space && !self.is_foreseen(it) => Some((*it, &**near)),
            _ => None,
        });
        let neighbours = neighbours.take(cost::MOST_SELECTIONS_FETCHED_AHEAD).collect();
        let moves = reach.moves().is_some();
        let mut layers = BTreeMap::new();
        for place in reach.acting().flat_map(|effects| &effects.computed_places) {
            let variable = &program.variables[place.variable];
            if site.space.is_grid && variable.storage == Storage::Global && variable.dimensions.len() == 2 {
                let is_own_cell = self.is_own_place(ty, &place.indices);
                let cells = if is_own_cell { moves.into() } else { cost::LAYER_REACH };
                layers.entry(place.variable).and_modify(|most| *most = cells.max(*most)).or_insert(cells);
            }
        }
        let layers = layers.into_iter().take(cost::MOST_COLUMNS_FETCHED_AHEAD).collect();
        self.society.surroundings.insert(ty, Surroundings { neighbours, layers, moves });
    }
}

impl<'a> Code<'_, 'a> {
    /// The members of the neighbours in the two next lines, if the type is a lattice (see the library's `lattice.siml`).
    pub(super) fn fetch_lattice(&mut self, ty: TypeId, reach: &Reach<'a>, row: Value) {
        let may_be_lattice = !reach.disturbs(ty) && self.unit.program.types[ty].site.is_some_and(|it| it.space.is_grid);
        let Some(surroundings) = self.unit.society.surroundings.get(&ty).filter(|_| may_be_lattice) else { return };
        for (selection, _) in surroundings.neighbours.clone().into_iter().filter(|(it, _)| it.over == ty) {
            let line = self.on_type("lattice_line", ty, &[]);
            for side in [Op::Sub, Op::Add] {
                let neighbour = self.b.op(side, [row, line]);
                self.fetch_for_selected(selection, neighbour);
            }
        }
    }

    pub(super) fn fetch_surroundings(&mut self, ty: TypeId, row: Value) {
        let Some(surroundings) = self.unit.society.surroundings.get(&ty).cloned() else { return };
        let [x, y] = self.place_at(ty, row).map(|coordinate| self.b.as_word(coordinate));
        let [is_grid, moves] = [self.site(ty).space.is_grid, surroundings.moves].map(|it| self.b.bool(it));
        for (selection, near) in surroundings.neighbours {
            let radius = self.known_radius(near).unwrap_or_else(|| self.b.float(-1.0));
            self.unless_counted(selection, |code| {
                _ = code.on_type("fetch_near", selection.over, &[is_grid, radius, x, y, moves])
            });
            if let Some(table) = self.headcount_table(selection) {
                self.on_type("fetch_headcounts", selection.over, &[table, x, y]);
            }
        }
        for (layer, reach) in surroundings.layers {
            let array = self.whole_array(layer);
            let buffer = self.present_buffer(&array.elements);
            for step in -reach..=reach {
                let column = self.b.with(Op::Add, x, step);
                let start = self.b.op(Op::Mul, [column, array.lengths[1]]);
                let index = self.b.op(Op::Add, [start, y]);
                self.b.effect(Op::Prefetch, &[buffer, index]);
            }
        }
    }
}
