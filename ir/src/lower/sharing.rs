//! Which globals each type shares with whom, and so which types may run out of creation order without anyone being able
//! to tell.

use super::Unit;
use crate::{Obstacle, Speed};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use simc_front::source::Span;
use simc_front::tree::effects::Effects;
use simc_front::tree::{Create, FunctionId, Place, Statement, Storage, TypeId, VariableId};

pub(super) struct Sharing<'a> {
    /// Those that have a `create`.
    pub types: Vec<TypeAccess<'a>>,
    pub by_steps: Writers,
    pub by_hooks: Writers,
    by_construction: Writers,
    /// The types whose members an aggregate reads.
    pub aggregated: FxHashMap<TypeId, Span>,
    print: Option<Span>,
    stop: Option<Span>,
}

pub(super) struct TypeAccess<'a> {
    pub id: TypeId,
    construction: Access<'a>,
    pub iteration: Access<'a>,
    /// Those that it adds to.
    pub tallies: Vec<(VariableId, Span)>,
}

/// What some code does with globals, through any calls.
#[derive(Default)]
pub(super) struct Access<'a> {
    pub uses: Vec<(VariableId, Span)>,
    pub writes: Vec<(VariableId, Span)>,
    pub weights: Vec<(VariableId, Span)>,
    /// Those that it defines, which are no globals.
    pub locals: Vec<VariableId>,
    pub additions: Vec<&'a Statement>,
}

impl<'a> Access<'a> {
    pub fn places_added_to(&self) -> impl Iterator<Item = &'a Place> {
        self.additions.iter().filter_map(|statement| Some(statement.as_addition()?.0))
    }
}

/// For each global that is assigned, one place where it is.
pub(super) type Writers = FxHashMap<VariableId, Span>;

fn calling<'a>(functions: &[Option<FunctionId>]) -> Effects<'a> {
    Effects::of(|effects| functions.iter().flatten().for_each(|&id| effects.call(id, &[], Span::default())))
}

impl<'a> Unit<'a> {
    pub(super) fn sharing(&self) -> Sharing<'a> {
        let program = self.program;
        let mut creates: SecondaryMap<TypeId, Vec<&Create>> = SecondaryMap::new();
        program.creates.iter().for_each(|create| creates[create.ty].push(create));
        let created = program.types.iter().filter(|&(id, _)| !creates[id].is_empty());
        let types = created.map(|(id, ty)| {
            let construction = Effects::of(|effects| {
                ty.members.iter().for_each(|member| effects.definition(member));
                creates[id].iter().for_each(|create| effects.construction(create, program));
            });
            TypeAccess {
                id,
                construction: self.access(&construction),
                iteration: self.access(&calling(&[ty.iterate])),
                tallies: Vec::new(),
            }
        });
        let types: Vec<_> = types.collect();
        let counts =
            self.access(&Effects::of(|effects| program.creates.iter().for_each(|it| effects.expression(&it.count))));
        let hooks = calling(&[program.before_iteration, program.after_iteration]);
        let aggregates = self.analysis.reach(&hooks).into_iter().flat_map(|effects| &effects.queries);
        let reading_members = aggregates.filter(|query| query.parts.iter().any(Option::is_some));
        Sharing {
            by_construction: types
                .iter()
                .flat_map(|ty| &ty.construction.writes)
                .chain(&counts.writes)
                .copied()
                .collect(),
            by_steps: types.iter().flat_map(|ty| &ty.iteration.writes).copied().collect(),
            by_hooks: self.access(&hooks).writes.into_iter().collect(),
            aggregated: reading_members.map(|query| (query.selection.over, query.selection.span)).collect(),
            print: self.print_by_objects(),
            stop: program.stop.map(|flag| program.variables[flag].span),
            types,
        }
    }

    pub(super) fn access(&self, start: &Effects<'a>) -> Access<'a> {
        self.access_of(self.analysis.reach(start))
    }

    /// Of these alone, whatever they call.
    pub(super) fn access_of<'e>(&self, all: impl IntoIterator<Item = &'e Effects<'a>>) -> Access<'a>
    where
        'a: 'e,
    {
        let is_global = |(id, _): &(VariableId, Span)| self.program.variables[*id].storage == Storage::Global;
        let mut access = Access::default();
        for effects in all {
            access.uses.extend(effects.uses.iter().copied().filter(is_global));
            access.writes.extend(self.analysis.writes(effects).filter(is_global));
            let adds_to_global =
                |it: &&Statement| it.as_addition().is_some_and(|(at, _)| is_global(&(at.variable, at.span)));
            access.additions.extend(effects.additions.iter().copied().filter(adds_to_global));
            access.locals.extend(&effects.defines);
            access.weights.extend(effects.weights.iter().copied().filter(is_global));
        }
        access
    }

    pub(super) fn speed(&mut self, ty: &TypeAccess, sharing: &Sharing) -> Speed {
        let aggregate = sharing.aggregated.get(&ty.id).map(|&span| self.place(span));
        let aggregate = aggregate.map(|place| Obstacle { place, reason: "an aggregate reads its members".into() });
        let mut obstacle =
            |span: Option<Span>, reason: &str| Some(Obstacle { place: self.place(span?), reason: reason.into() });
        let (print, stop) =
            (obstacle(sharing.print, "objects print"), obstacle(sharing.stop, "a hook may stop the run"));
        Speed {
            ty: ty.id.as_u32(),
            constructs_in_order: print.clone().or_else(|| self.conflict(&ty.construction, &sharing.by_construction)),
            iterates_in_order: print.or_else(|| self.conflict(&ty.iteration, &sharing.by_steps)),
            in_step: self.conflict(&ty.iteration, &sharing.by_hooks).or(aggregate).or(stop),
            no_lanes: None,
            choices: Vec::new(),
        }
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
