//! Statements that change objects: moves, births, deaths, and changes to others and to sets.

use crate::generator::scope::{Role, Type};
use crate::generator::{Feature, Generator, Motif};

impl Generator {
    /// Those that the code's manners allow, each with about this probability.
    pub fn social_motifs(&mut self, share: f64) -> Vec<Motif> {
        let manners = self.powers.manners;
        let has_place = self.own_character().is_some_and(|own| own.space.is_some());
        self.motifs_where(&[
            (manners.sees(), share, Self::observe),
            (manners.sees(), share, Self::meet),
            (manners.sees(), share, Self::go_through),
            (manners.meddles, share / 2.0, Self::change_set),
            (manners.acts && has_place, share, Self::move_on),
            (manners.acts && self.powers.draws, share, Self::give_birth),
            (manners.dies, share, Self::die),
            (manners.dies && !self.powers.in_object, 1.0, Self::die),
            (manners.acts, share, |it, _| it.call_one_that(|it| it.powers.manners.acts || it.powers.manners.dies)),
        ])
    }

    /// With a living object. Nothing follows its death, since reading it would be a fault.
    pub fn deal_with(&mut self, name: &str, ty: usize, depth: u32) {
        let manners = self.powers.manners;
        self.declare(name, Type::Object(ty), Role::Managed);
        self.unveil(name, ty, Role::Managed);
        self.consume(Type::Int, &format!("(id({name}) + {name}.birthmark)"));
        if depth > 0 && self.rng.bool() {
            self.statement(depth - 1);
        }
        let prefix = format!("{name}.");
        if let Some(member) = self.variable(|it| it.name.starts_with(&prefix) && !matches!(it.ty, Type::Set(_))) {
            if member.role == Role::Foreign && self.chance(0.7) {
                self.assign(&member);
                self.note(Feature::AssignThroughReference);
            } else {
                let value = self.element(&member);
                self.consume(member.ty, &value);
            }
        }
        if !manners.meddles {
            return;
        }
        if let Some(set) = self.a_set_of(ty).filter(|_| self.rng.bool()) {
            put!(self, "{}({set}, {name});", self.pick(&["add", "add", "remove"]));
            self.note(Feature::SetChange);
        }
        match self.rng.u32(..6) {
            0 | 1 if manners.sends && manners.acts && self.powers.draws => {
                self.charge(200.0);
                put!(self, "{name}.nudge({} % 7);", self.expression(Type::Int, 0));
                self.note(Feature::CallThroughReference);
            }
            2 | 3 => {
                put!(self, "if ((id({name}) + {}) % {} == 0) kill({name});", self.now(), self.pick(&[3, 11, 40]));
                self.note(Feature::Kill);
            }
            _ => {}
        }
    }

    fn change_set(&mut self, _: u32) {
        let ty = self.any_object_type();
        let Some(set) = self.a_set_of(ty) else { return };
        let (object, name) = (self.expression(Type::Object(ty), 2), self.name("o"));
        match self.rng.u32(..6) {
            0 => put!(self, "if ({}) clear({set});", self.sometimes()),
            1 | 2 => put!(self, "remove({set}, {object});"),
            _ if self.is_reckless() => put!(self, "add({set}, {object});"),
            _ => put!(self, "T{ty} {name} = {object}; if ({name} != none) add({set}, {name});"),
        }
        self.note(Feature::SetChange);
    }

    pub fn move_on(&mut self, _: u32) {
        let Some(space) = self.own_character().and_then(|own| own.space) else { return };
        let may_seek = self.powers.manners.awaits
            && (space.is_roomy(self.plan.population) || space.is_grid() && self.is_reckless());
        match self.rng.u32(..4) {
            0..3 if may_seek => self.for_a_few(|it| {
                it.charge(f64::from(it.plan.population) * 3.0);
                put!(it, "move_to_empty();");
                it.note(Feature::MoveToEmpty);
            }),
            0 | 1 if space.is_grid() && self.powers.draws => {
                put!(self, "random_walk();");
                self.note(Feature::RandomWalk);
            }
            _ => {
                let place = [("x", &space.lengths[0]), ("y", &space.lengths[1])].map(|(axis, length)| {
                    let step = self.with(&[if space.is_grid() { "# % 4" } else { "tame(#)" }], space.number, 1);
                    match space.is_grid() {
                        _ if space.wraps || self.is_reckless() => format!("{axis} + {step}"),
                        true => format!("max(0, min({length} - 1, {axis} + {step}))"),
                        false => format!("max(0.0, min({length}, {axis} + {step}))"),
                    }
                });
                put!(self, "move({});", place.join(", "));
                self.note(Feature::Move);
            }
        }
    }

    fn give_birth(&mut self, depth: u32) {
        // Only the early ids breed, so that no population explodes.
        let early = format!("id() < {}", 2 * self.plan.population);
        let guard = match self.powers.in_object {
            _ if self.repeats > 8.0 => return,
            true if self.sees("t") => format!("{early} && (id() + t) % {} == 1", self.pick(&[5, 9, 23])),
            true => format!("{early} && id() % 17 == 1"),
            false if self.powers.in_hook => self.now_and_then(),
            false => "bernoulli(0.01)".into(),
        };
        let ty =
            if self.own_character().is_some() && self.rng.bool() { self.types.len() } else { self.any_object_type() };
        self.block(&format!("if ({guard})"), |it| {
            let arguments = it.cast[ty].parameters.clone().into_iter().map(|parameter| match parameter.is_array() {
                true => it.array_for_constructor(&parameter),
                false => it.storable(parameter.ty, 1),
            });
            let birth = format!("T{ty}({})", Vec::from_iter(arguments).join(", "));
            let counts: &[_] = if it.powers.in_hook { &["3", "0 ... 4", "40"] } else { &["0 ... 2"] };
            match it.rng.u32(..4) {
                0 => put!(it, "create {} of {birth};", it.pick(counts)),
                1 | 2 if it.powers.manners.awaits => {
                    let name = it.name("o");
                    put!(it, "T{ty} {name} = create {birth};");
                    it.block(&format!("if ({name} != none)"), |it| it.deal_with(&name, ty, depth));
                    it.note(Feature::BirthAsValue);
                }
                _ => put!(it, "create {birth};"),
            }
        });
        self.charge(100.0);
        self.note(Feature::Birth);
        self.note_if(self.powers.in_constructor, Feature::BirthInConstructor);
    }

    fn die(&mut self, _: u32) {
        let fate = match self.rng.u32(..4) {
            // So many at once that the living close ranks.
            0 => format!("{} && {}", self.sometimes(), self.now_and_then()),
            _ if self.powers.draws => format!("bernoulli({})", self.pick(&["0.02", "0.1", "0.2"])),
            _ => format!("{} && {}", self.sometimes(), self.some_objects()),
        };
        put!(self, "if ({fate}) die();");
        self.note(Feature::Death);
        self.note_if(!self.powers.in_object, Feature::DeathInFunction);
    }
}
