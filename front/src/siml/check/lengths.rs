//! Which lengths come from tables, by way of `length`. An executable works them out again for another table, unless the
//! code was compiled for them.

use super::Checker;
use crate::tree::effects::Effects;
use crate::tree::*;
use simc_abi::TableGoal;

impl Checker<'_> {
    /// The tables' arrays whose lengths go into a value.
    fn sources_of(&self, value: &Expr) -> Vec<VariableId> {
        if self.measured.is_empty() {
            return Vec::new();
        }
        let uses = Effects::of(|effects| effects.expression(value)).uses;
        let mut sources: Vec<_> = uses.iter().filter_map(|(id, _)| self.measured.get(id)).flatten().copied().collect();
        sources.sort();
        sources.dedup();
        sources
    }

    pub(super) fn pin_lengths_in(&mut self, value: &Expr) {
        let sources = self.sources_of(value);
        self.program.tables.pinned.extend(sources);
    }

    pub(super) fn note_constant(&mut self, id: VariableId, value: &Expr) {
        let sources = self.sources_of(value);
        self.measured.extend((!sources.is_empty()).then_some((id, sources)));
    }

    /// `written` has the expression of each dimension that has one which is constant.
    pub(super) fn note_array(&mut self, id: VariableId, mut written: Vec<Option<Expr>>, is_filled: bool) {
        let variable = &self.program.variables[id];
        let (length, goal) =
            (variable.dimensions[0].length, self.program.tables.uses.get(&variable.span).map(|it| &it.request.goal));
        let sources = if is_filled || variable.storage != Storage::Global {
            let is_open = matches!(goal, Some(TableGoal::Array(array)) if array.axes[0].length.is_none());
            written.iter().flatten().for_each(|value| self.pin_lengths_in(value));
            Vec::from_iter(is_open.then_some(id))
        } else {
            written.iter_mut().for_each(|value| _ = value.take_if(|value| self.sources_of(value).is_empty()));
            let sources = written[0].as_ref().map_or(Vec::new(), |value| self.sources_of(value));
            self.program.tables.followers.extend(written.iter().any(Option::is_some).then_some((id, written)));
            sources
        };
        if let Some(length) = length.filter(|_| !sources.is_empty()) {
            self.measured.insert(id, sources);
            self.constants.insert(id, length);
        }
    }
}
