//! A shuffled turn meets its objects at random, so each column that it reads costs a miss of the cache. What its step uses
//! is therefore kept side by side, in one buffer: a *bundle* of words for each row.

use crate::cost;
use crate::lower::Unit;
use simc_abi::Element;
use simc_front::tree::{self, Turns, TypeId, VariableId};
use std::collections::BTreeSet;

pub(super) struct Bundle {
    /// On a grid, the coordinates come first, as the library expects.
    members: Vec<VariableId>,
    /// It comes last.
    has_key: bool,
}

impl Bundle {
    pub fn words(&self) -> u64 {
        self.members.len() as u64 + u64::from(self.has_key)
    }

    pub fn place_of(&self, member: VariableId) -> Option<u64> {
        self.members.iter().position(|&id| id == member).map(|place| place as u64)
    }
}

impl Unit<'_> {
    pub(super) fn plan_bundle(&self, ty: TypeId) -> Option<Bundle> {
        let object = Some(&self.program.types[ty]).filter(|object| object.turns == Turns::Shuffled)?;
        let (reach, surveyed) = (self.reach_of_step(ty), self.surveyed_members(ty));
        let used: BTreeSet<_> = reach.acting().flat_map(|effects| &effects.uses).map(|&(id, _)| id).collect();
        let belongs = |id: &VariableId| {
            let member = &self.program.variables[*id];
            // A column of bytes is small enough to stay in the cache.
            let is_word = !matches!(member.ty, tree::Type::Set(_)) && self.program.element(member.ty) == Element::Word;
            is_word && !member.is_array() && used.contains(id) && !surveyed.contains(id)
        };
        // Selections on a plane go through its coordinates in vectors.
        let coordinates = object.site.iter().filter(|site| site.space.is_grid).flat_map(|site| site.coordinates);
        let members = coordinates.chain(object.members.iter().map(|member| member.variable).filter(belongs));
        let bundle = Bundle { members: members.take(cost::MOST_BUNDLED).collect(), has_key: self.keeps_keys(ty) };
        (bundle.words() > 1).then_some(bundle)
    }

    /// Those that objects read of all their neighbours or friends. They are read so often that they should lie close.
    fn surveyed_members(&self, ty: TypeId) -> BTreeSet<VariableId> {
        let surveys = self.analysis.functions.values().filter(|effects| {
            let is_of_many = |it: &&tree::Selection| it.over == ty && !matches!(it.among, tree::Among::All);
            let picks = effects.queries.iter().filter(|query| query.is_pick && is_of_many(&query.selection));
            effects.selections.iter().filter(|it| is_of_many(it)).count() > picks.count()
        });
        surveys.flat_map(|effects| &effects.foreign_uses).map(|&(id, _)| id).collect()
    }

    pub(in crate::lower) fn place_in_bundle(&self, member: VariableId) -> Option<u64> {
        self.society.bundles.get(&self.owner_of(member)?)?.place_of(member)
    }
}
