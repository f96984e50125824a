//! Which turns can be shared among threads, and what each of those needs.
//!
//! A simultaneous turn always can. Any other can if nobody could tell: no object sees what another changes in it.

use super::changes::Site;
use super::headcounts::Headcount;
use crate::builder::Variable;
use crate::lower::tallies::first_mentions;
use crate::lower::{Unit, ir_type};
use crate::rows::Column;
use crate::{Obstacle, Speed, Type};
use rustc_hash::{FxHashMap, FxHashSet};
use simc_abi::{Element, Slot, Tally, TallyHome};
use simc_front::source::Span;
use simc_front::tree::effects::Effects;
use simc_front::tree::reach::Receiver;
use simc_front::tree::{self, Action, Argument, Statement, Storage, Turns, TypeId, VariableId};
use std::collections::BTreeMap;

pub(in crate::lower) struct SharedTurn<'a> {
    /// The globals that it only adds to, and the tally at each place where it does, if the runtime keeps tallies.
    pub added_to: FxHashSet<VariableId>,
    pub tallied_places: FxHashMap<Span, u32>,
    /// The tally that stands for its log of other changes.
    pub(super) log: Option<u32>,
    /// Where others read the members that their objects assign meanwhile.
    pub(super) copies: BTreeMap<VariableId, Slot>,
    /// Where its objects' own moves end, if they need not be held in order.
    pub(super) next_place: Option<[Column; 2]>,
    /// The flags of the living, if `die()` may clear them at once: nobody looks, and no index has to follow.
    pub(super) life: Option<Column>,
    /// Whether its objects may act in the order of their places, since nothing that they do has an order.
    pub(super) may_scatter: bool,
    pub(super) headcounts: Vec<Headcount<'a>>,
    pub(super) sites: Vec<Site<'a>>,
}

type Mention = (VariableId, Span);

/// All that a type's step can reach.
pub(super) struct Reach<'a> {
    ty: TypeId,
    parts: Vec<(Receiver, &'a Effects<'a>)>,
}

impl<'a> Reach<'a> {
    pub fn all(&self) -> impl Iterator<Item = &'a Effects<'a>> {
        self.parts.iter().map(|&(_, effects)| effects)
    }

    /// Leaves out the construction of new objects.
    pub fn acting(&self) -> impl Iterator<Item = &'a Effects<'a>> {
        self.parts.iter().filter(|(receiver, _)| !receiver.is_in_construction()).map(|&(_, effects)| effects)
    }

    fn constructing(&self) -> impl Iterator<Item = &'a Effects<'a>> {
        self.parts.iter().filter(|(receiver, _)| receiver.is_in_construction()).map(|&(_, effects)| effects)
    }

    /// Where the step calls `die()`.
    pub fn death(&self) -> Option<Span> {
        self.all().find_map(Effects::death)
    }

    pub fn kills(&self, ty: TypeId) -> bool {
        let mut actions = self.all().flat_map(|effects| &effects.actions);
        actions.any(|(action, _)| matches!(action, Action::Kill(it) if TypeId::held_by(it.ty) == Some(ty)))
    }

    /// Whether objects of the type may move or be born.
    pub fn disturbs(&self, ty: TypeId) -> bool {
        let mut actions = self.all().flat_map(|effects| &effects.actions);
        actions.any(|(action, _)| mover(action) == Some(ty))
            || self.all().flat_map(|it| &it.births).any(|it| it.ty == ty)
    }

    /// Whether the actor moves, and no held change can tell when: a new object could, and so could a move by another.
    fn moves_alone(&self) -> bool {
        let moves = |effects: &Effects| effects.actions.iter().any(|(action, _)| mover(action).is_some());
        let interferes = |&(receiver, effects): &(Receiver, &Effects)| {
            !effects.births.is_empty() || receiver != Receiver::Actor && moves(effects)
        };
        self.moves().is_some() && !self.parts.iter().any(interferes)
    }

    /// The actor's own functions, and the global ones that they call.
    pub fn of_actor(&self) -> impl Iterator<Item = &'a Effects<'a>> {
        self.parts.iter().filter(|(receiver, _)| *receiver == Receiver::Actor).map(|&(_, effects)| effects)
    }

    pub fn moves(&self) -> Option<Span> {
        let mut actions = self.acting().flat_map(|effects| &effects.actions);
        actions.find(|(action, _)| matches!(action, Action::Move(..) | Action::RandomWalk(_))).map(|&(_, span)| span)
    }
}

fn mover(action: &Action) -> Option<TypeId> {
    if let Action::Move(ty, _) | Action::RandomWalk(ty) | Action::MoveToEmpty(ty) = action { Some(*ty) } else { None }
}

impl<'a> Unit<'a> {
    pub(super) fn reach_of_step(&self, ty: TypeId) -> Reach<'a> {
        let analysis = self.analysis;
        Reach { ty, parts: self.program.types[ty].iterate.map(|it| analysis.reach_from_step(it)).unwrap_or_default() }
    }

    pub(super) fn conflict_of_type(&self, ty: TypeId) -> Option<(Span, String)> {
        match self.program.types[ty].turns {
            Turns::Simultaneous => None,
            Turns::Shuffled => Some((self.program.types[ty].span, "it is `shuffled`".into())),
            Turns::ById => self.conflict_in_turn(&self.reach_of_step(ty)),
        }
    }

    /// Tells whether the type's turns will be shared.
    pub(super) fn plan_sharing(&mut self, reach: &Reach<'a>) -> bool {
        let (ty, conflict) = (reach.ty, self.society.conflicts.get(&reach.ty).cloned());
        let iterates_in_order = conflict.map(|(span, reason)| Obstacle { place: self.place(span), reason });
        let is_shared = iterates_in_order.is_none();
        let (constructs_in_order, in_step, no_lanes) = (None, None, None);
        self.module.speed.push(Speed {
            ty: ty.as_u32(),
            constructs_in_order,
            iterates_in_order,
            in_step,
            no_lanes,
            choices: Vec::new(),
        });
        if is_shared {
            let turn = self.shared_turn(reach);
            self.society.shared.insert(ty, turn);
        } else if self.could_be_simultaneous(reach) {
            let text =
                "as a `simultaneous` type it would run on threads, and see the others as they were when the turn began";
            self.module.explain(ty.as_u32(), None, text.into());
        }
        is_shared
    }

    fn shared_turn(&mut self, reach: &Reach<'a>) -> SharedTurn<'a> {
        let (access, added_to) = (self.access_of(reach.acting()), self.only_added_to(reach));
        let places: Vec<_> = access.places_added_to().filter(|place| added_to.contains(&place.variable)).collect();
        let (mut tallied_places, mut log, mut may_scatter) = (FxHashMap::default(), None, false);
        let object = &self.program.types[reach.ty];
        let is_simultaneous = object.turns == Turns::Simultaneous;
        let next_place = object.site.filter(|_| is_simultaneous && reach.moves_alone()).map(|site| {
            [(); 2].map(|()| Column {
                variable: Variable { cell: self.layout.new_cell(), ty: ir_type(site.space.coordinate_type()) },
                slot: self.new_growing(Element::Word, &format!("the population of `{}`", object.name)),
                element: Element::Word,
            })
        });
        let dies = reach.death().is_some();
        let life = (dies && !is_simultaneous && !self.society.indexed.contains(&reach.ty)).then(|| Column {
            variable: Variable { cell: self.layout.new_cell(), ty: Type::Bool },
            slot: self.society.part(reach.ty, "ALIVE"),
            element: Element::Byte,
        });
        if self.options.schedules {
            tallied_places = self.number_tallies(&places);
            self.explain_tallies(reach.ty, &first_mentions(places.into_iter()));
            let is_held = |action: &Action| match action {
                Action::Die => life.is_none(),
                _ => mover(action).is_none() || is_simultaneous && next_place.is_none(),
            };
            let holds_more = reach.acting().flat_map(|effects| &effects.actions).any(|&(action, _)| is_held(action))
                || access.writes.iter().any(|(id, _)| !added_to.contains(id))
                || self.foreign_writes(reach).next().is_some();
            let adds_floats = added_to.iter().any(|&id| self.program.variables[id].ty == tree::Type::Float);
            let seeks_own = reach.acting().any(|effects| self.looked_for(effects).contains(&reach.ty));
            let is_on_plane = object.site.is_some_and(|site| !site.space.is_grid);
            may_scatter = is_simultaneous && is_on_plane && seeks_own && !holds_more && !adds_floats;
            let tallies = &mut self.plan().schedules.tallies;
            log = holds_more.then(|| crate::lower::push(tallies, Tally { home: TallyHome::Held, of_floats: false }));
        }
        let (assigned, mut copies) = (self.own_writes(reach), BTreeMap::new());
        let is_set = |id: VariableId| matches!(self.program.variables[id].ty, tree::Type::Set(_));
        let seen: Vec<_> =
            self.foreign_reads(reach, false).filter(|&(id, _)| assigned.contains_key(&id) && !is_set(id)).collect();
        for (id, _) in seen {
            let variable = &self.program.variables[id];
            let purpose = format!("a copy of the member `{}`", variable.name);
            copies.entry(id).or_insert_with(|| self.new_growing(self.member_element(id), &purpose));
        }
        let headcounts = if self.options.schedules { self.plan_headcounts(reach.ty, reach) } else { Vec::new() };
        SharedTurn {
            added_to,
            tallied_places,
            log,
            copies,
            next_place,
            life,
            may_scatter,
            headcounts,
            sites: Vec::new(),
        }
    }

    fn only_added_to(&self, reach: &Reach<'a>) -> FxHashSet<VariableId> {
        let access = self.access_of(reach.acting());
        let mut ids: FxHashSet<_> = access.places_added_to().map(|place| place.variable).collect();
        // There, `total = total + 1` stores one more than it was when the turn began.
        let is_simultaneous = self.program.types[reach.ty].turns == Turns::Simultaneous;
        let assigned = access.additions.iter().filter_map(|statement| match statement {
            Statement::Assign(place, _) if is_simultaneous => Some(place.variable),
            _ => None,
        });
        let by_newborns = self.access_of(reach.constructing()).uses.into_iter().map(|(id, _)| id);
        for id in self.used_otherwise(&access).into_iter().chain(assigned).chain(by_newborns) {
            ids.remove(&id);
        }
        ids
    }

    fn is_member(&self, &(id, _): &Mention) -> bool {
        matches!(self.program.variables[id].storage, Storage::Member(_))
    }

    /// The members that the actor assigns plainly.
    fn own_writes(&self, reach: &Reach<'a>) -> FxHashMap<VariableId, Span> {
        let writes = reach.of_actor().flat_map(|effects| {
            self.analysis.writes(effects).filter(|it| self.is_member(it) && !effects.foreign_writes.contains(it))
        });
        writes.collect()
    }

    /// The members that are named through a reference, and perhaps by new objects too.
    fn foreign_reads(&self, reach: &Reach<'a>, by_newborns: bool) -> impl Iterator<Item = Mention> {
        let parts = reach.parts.iter().filter(move |(receiver, _)| by_newborns || !receiver.is_in_construction());
        parts.flat_map(move |&(receiver, effects)| {
            let plain = effects.uses.iter().filter(move |it| receiver.is_foreign() && self.is_member(it));
            effects.foreign_uses.iter().chain(plain).copied()
        })
    }

    fn foreign_writes(&self, reach: &Reach<'a>) -> impl Iterator<Item = Mention> {
        reach.parts.iter().flat_map(move |&(receiver, effects)| {
            let lent = self.analysis.lent_for_writing(effects).filter(|place| place.owner.is_some());
            let plain = self.analysis.writes(effects).filter(move |it| receiver.is_foreign() && self.is_member(it));
            effects.foreign_writes.iter().copied().chain(lent.map(|place| (place.variable, place.span))).chain(plain)
        })
    }

    /// Where and why the order of a plain type's objects can be told.
    fn conflict_in_turn(&self, reach: &Reach<'a>) -> Option<(Span, String)> {
        let name = |id: VariableId| &self.program.variables[id].name;
        let to_object = || {
            self.foreign_writes(reach)
                .next()
                .map(|(id, span)| (span, format!("it changes another object's `{}`", name(id))))
        };
        let to_global = || {
            let added_to = self.only_added_to(reach);
            let (id, span) = self.access_of(reach.all()).writes.into_iter().find(|(id, _)| !added_to.contains(id))?;
            Some((span, format!("it assigns the global `{}`", name(id))))
        };
        let seen_change = || {
            let mut assigned = self.own_writes(reach);
            let coordinates = self.program.types[reach.ty].site.iter().flat_map(|site| site.coordinates);
            assigned.extend(coordinates.filter_map(|id| Some((id, reach.moves()?))));
            let (id, span, writer) =
                self.foreign_reads(reach, true).find_map(|(id, span)| Some((id, span, *assigned.get(&id)?)))?;
            Some((
                span,
                format!("it reads another object's `{}`, which {} changes", name(id), self.sources.describe(writer)),
            ))
        };
        let print = || reach.all().find_map(|effects| effects.print).map(|span| (span, "it prints".into()));
        self.action_in_order(reach)
            .or_else(print)
            .or_else(to_object)
            .or_else(to_global)
            .or_else(seen_change)
            .or_else(|| self.seen_life(reach))
    }

    fn action_in_order(&self, reach: &Reach<'a>) -> Option<(Span, String)> {
        let actions =
            reach.parts.iter().flat_map(|&(receiver, effects)| effects.actions.iter().map(move |it| (receiver, it)));
        let reasons = actions.filter_map(|(receiver, &(action, span))| {
            let reason = match action {
                Action::Kill(_) => "it kills an object",
                Action::MoveToEmpty(_) => "it looks for an empty cell",
                Action::Add(..) | Action::Remove(..) | Action::Clear(_) => "it changes a set",
                Action::Move(..) | Action::RandomWalk(_) if receiver.is_foreign() => "it moves another object",
                Action::Create(_, birth) if birth.arguments.iter().any(|it| matches!(it, Argument::Array(_))) => {
                    "it passes an array to a new object"
                }
                _ => return None,
            };
            Some((span, reason))
        });
        let awaited = reach
            .acting()
            .flat_map(|effects| &effects.awaited_births)
            .map(|it| (it.span, "it uses a new object at once"));
        reasons.chain(awaited).map(|(span, reason)| (span, reason.into())).next()
    }

    fn seen_life(&self, reach: &Reach<'a>) -> Option<(Span, String)> {
        let born = reach.all().flat_map(|effects| &effects.births).map(|birth| (birth.ty, birth.span));
        let changing: FxHashMap<_, _> = born.chain(reach.death().map(|span| (reach.ty, span))).collect();
        let mut observed = reach.all().flat_map(|effects| &effects.observed);
        let (ty, span, change) = observed.find_map(|&(ty, span)| Some((ty, span, *changing.get(&ty)?)))?;
        let (name, change) = (&self.program.types[ty].name, self.sources.describe(change));
        Some((span, format!("it can tell which of `{name}` are living, and {change} changes that")))
    }

    fn could_be_simultaneous(&self, reach: &Reach<'a>) -> bool {
        reach.parts.iter().all(|&(receiver, effects)| self.analysis.unholdable(receiver, effects).is_empty())
    }
}
