//! Which types may run out of creation order without anyone being able to tell.

use super::Unit;
use crate::{Obstacle, Speed};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use simc_front::source::Span;
use simc_front::tree::effects::Effects;
use simc_front::tree::{Create, Storage, TypeId, VariableId};

/// The globals that some code uses and assigns, through any calls.
#[derive(Default)]
struct Access {
    uses: Vec<(VariableId, Span)>,
    writes: Vec<(VariableId, Span)>,
}

type Writers = FxHashMap<VariableId, Span>;

impl<'a> Unit<'a> {
    /// For each type that has a `create`.
    pub(super) fn sharing(&mut self) -> Vec<Speed> {
        let program = self.program;
        let mut creates: SecondaryMap<TypeId, Vec<&Create>> = SecondaryMap::new();
        program.creates.iter().for_each(|create| creates[create.ty].push(create));
        let calling = |functions: &[Option<_>]| {
            Effects::of(|effects| functions.iter().flatten().for_each(|&id| effects.call(id, &[], Span::default())))
        };
        let created = program.types.iter().filter(|&(id, _)| !creates[id].is_empty());
        let types: Vec<_> = created
            .map(|(id, ty)| {
                let construction = Effects::of(|effects| {
                    ty.members.iter().for_each(|member| effects.definition(member));
                    creates[id].iter().for_each(|create| effects.construction(create, program));
                });
                (id, self.access(&construction), self.access(&calling(&[ty.iterate])))
            })
            .collect();
        let counts =
            self.access(&Effects::of(|effects| program.creates.iter().for_each(|it| effects.expression(&it.count))));
        let hooks = calling(&[program.before_iteration, program.after_iteration]);

        let constructing = types.iter().flat_map(|(_, construction, _)| &construction.writes).chain(&counts.writes);
        let constructing: Writers = constructing.copied().collect();
        let iterating: Writers = types.iter().flat_map(|(.., iteration)| &iteration.writes).copied().collect();
        let between: Writers = self.access(&hooks).writes.into_iter().collect();
        let timed = between.keys().filter(|&&id| program.variables[id].is_array());
        self.module.timed_slots = timed.map(|&id| self.array_home(id).0).collect();
        let aggregates = self.analysis.reach(&hooks).into_iter().flat_map(|effects| &effects.aggregates);
        let reading_members =
            aggregates.filter(|(aggregate, _)| aggregate.filter.is_some() || aggregate.value.is_some());
        let aggregated: FxHashMap<_, _> = reading_members.map(|(aggregate, span)| (aggregate.over, *span)).collect();

        let speeds = types.iter().map(|(id, construction, iteration)| Speed {
            ty: id.as_u32(),
            constructs_in_order: self.conflict(construction, &constructing),
            iterates_in_order: self.conflict(iteration, &iterating),
            in_step: self.conflict(iteration, &between).or_else(|| {
                Some(Obstacle {
                    place: self.place(*aggregated.get(id)?),
                    reason: "an aggregate reads its members".into(),
                })
            }),
            no_lanes: None,
            choices: Vec::new(),
        });
        speeds.collect()
    }

    fn access(&self, start: &Effects<'a>) -> Access {
        let is_global = |(id, _): &(VariableId, Span)| self.program.variables[*id].storage == Storage::Global;
        let mut access = Access::default();
        for effects in self.analysis.reach(start) {
            access.uses.extend(effects.uses.iter().copied().filter(is_global));
            access.writes.extend(self.analysis.writes(effects).filter(is_global));
        }
        access
    }

    fn conflict(&mut self, access: &Access, writers: &Writers) -> Option<Obstacle> {
        let name = |id: VariableId| &self.program.variables[id].name;
        let own = access.writes.first().map(|&(id, span)| (span, format!("it assigns the global `{}`", name(id))));
        let (span, reason) = own.or_else(|| {
            let (id, span, writer) = access.uses.iter().find_map(|(id, span)| Some((*id, *span, *writers.get(id)?)))?;
            Some((span, format!("it reads the global `{}`, which {} assigns", name(id), self.sources.describe(writer))))
        })?;
        Some(Obstacle { place: self.place(span), reason })
    }
}
