//! Object types: their members, constructors and `iterate`.

use super::plan::STREAMED_BYTES;
use super::scope::{Dimension, Function, ObjectType, Powers, Role, Type};
use super::society::Manners;
use super::{Feature, Generator, Motif};

impl Generator {
    pub fn object_type(&mut self) {
        let name = Type::Object(self.types.len()).name();
        let variables = self.variables.len();
        let functions = self.functions.len();
        let powers = Powers {
            draws: true,
            in_object: true,
            assigns_globals: self.plan.shares_globals && self.chance(0.7),
            tallies: self.plan.tallies && (self.types.is_empty() || self.chance(0.7)),
            manners: self.cast.get(self.types.len()).map(|it| it.manners).unwrap_or_default(),
            ..Powers::default()
        };
        self.note_if(powers.assigns_globals, Feature::ObjectsShareGlobals);
        self.open_type(&name);
        self.is_in_type = true;
        self.powers = Powers { tallies: false, manners: powers.manners.onlooking(), ..powers };
        self.define_common_members();
        self.members();
        let ballast = self.define_ballast();
        self.define_common_functions();
        if self.chance(0.4) {
            self.helper(powers, Vec::new());
        }
        let constructor = self.constructor(&name, powers);
        let iterate = self.function(Function::handler("iterate", powers), Self::step);
        put!(self, "}}");
        let rests = self.rest.take().is_some();
        self.is_in_type = false;
        self.sinks = None;
        self.has_diary = false;
        self.functions.truncate(functions);
        let members = self.variables.split_off(variables);
        self.types.push(ObjectType { name, members, least_bytes: 8 * (ballast + 1), rests, constructor, iterate });
    }

    fn members(&mut self) {
        // Aggregates have no `id()`.
        if self.plan.aggregates {
            put!(self, "int serial = id();");
            // Nothing may assign it, or more objects than planned would go on to an inner aggregate.
            self.declare("serial", Type::Int, Role::Managed);
        }
        for _ in 0..self.rng.u32(0..3) {
            let qualifier = self.pick(&["watched ", "", ""]);
            self.define(qualifier, Role::Fixed);
        }
        for _ in 0..if self.plan.is_plain { self.rng.u32(2..6) } else { self.rng.u32(1..4) } {
            let qualifier = self.pick(&["watched ", "watched ", "watched ", ""]);
            self.define(qualifier, Role::Member);
        }
        if self.plan.is_plain {
            return;
        }
        if self.chance(0.4) {
            let ty = self.pick(&[Type::Int, Type::Float, Type::Bool]);
            // Only a longer array stays in memory.
            let dimension = if self.rng.bool() { self.small_dimension() } else { Dimension::Fixed(11) };
            self.define_as("", Role::Member, ty, vec![dimension]);
        }
        self.has_diary = self.plan.rare && self.chance(0.3);
        if self.has_diary {
            put!(self, "int diary[11];");
        }
        self.define_sinks("watched ");
        if self.plan.rest && (self.types.is_empty() || self.rng.bool()) {
            self.define_rest_members();
        }
    }

    /// Gives its length.
    fn define_ballast(&mut self) -> u32 {
        if !self.plan.has_ballast || !self.types.is_empty() {
            return 0;
        }
        // The first type has at least half of the objects.
        let length = STREAMED_BYTES.div_ceil(8 * (self.plan.population / 2));
        put!(self, "float ballast[{length}];");
        length
    }

    fn constructor(&mut self, name: &str, powers: Powers) -> Function {
        // It could nudge an object into giving birth again, without end.
        let manners = Manners { dies: false, sends: false, ..powers.manners };
        let powers = Powers { in_constructor: true, tallies: powers.tallies && self.chance(0.15), manners, ..powers };
        let parameters = self.own_character().map_or_else(|| self.parameters(None), |own| own.parameters);
        let function = Function { name: name.into(), parameters, powers, ..Function::default() };
        self.function(function, |it| {
            let mut motifs = it.motifs_where(&[
                (it.plan.weights, 0.25, Self::reweigh_in_constructor),
                (it.plan.weights, 0.8, Self::call_chooser),
            ]);
            motifs.extend(it.social_motifs(0.2));
            it.medley(motifs, 1, 2);
        })
    }

    fn step(&mut self) {
        if self.is_shuffled() && self.chance(0.8) {
            self.open_with_pick();
        }
        self.swing_tallies();
        match self.rest {
            Some(rest) => self.step_until_rest(rest, Self::activity),
            None => self.activity(Vec::new()),
        }
    }

    /// What an object does while it is not at rest.
    fn activity(&mut self, mut motifs: Vec<Motif>) {
        let plan = self.plan;
        let tallies = self.powers.tallies;
        motifs.extend(self.motifs_where(&[
            (plan.rare, 0.9, Self::rare_branch),
            (plan.tables, 1.0, Self::look_up),
            (plan.tables, 0.5, Self::look_up),
            (plan.weights, 0.9, Self::choose),
            (plan.weights, 0.7, Self::call_chooser),
            (tallies, 1.0, Self::tally),
            (tallies, 0.6, Self::tally),
            (tallies, 0.7, Self::call_tallier),
            (tallies, 0.15, Self::misuse_tally),
            (!plan.is_plain, 0.45, Self::guarded_check),
            (!plan.is_plain, 0.45, Self::late_fault),
            (!plan.is_plain, 0.7, Self::use_member_array),
            (!plan.is_plain, 0.3, Self::use_global),
            (self.is_flocking(), 0.8, Self::move_on),
            (self.is_flocking(), 1.0, Self::go_through),
        ]));
        motifs.extend(self.social_motifs(0.8));
        self.medley(motifs, plan.size, if plan.is_plain { 3 } else { 2 });
    }

    /// The array may not be watched, so an element is read back.
    pub fn use_member_array(&mut self, _: u32) {
        let Some(array) = self.variable(|it| it.role == Role::Member && it.is_array()) else { return };
        self.assign(&array);
        let element = self.element(&array);
        self.consume(array.ty, &element);
        self.note_if(self.rest.is_some(), Feature::RestWithMemberArray);
    }

    /// Reads a global, and has a hook change one.
    fn use_global(&mut self, _: u32) {
        let Some(global) = self.variable(|it| it.role == Role::Global) else { return };
        let element = self.element(&global);
        self.consume(global.ty, &element);
        self.duties.push(|it, _| {
            if let Some(global) = it.variable(|it| it.role == Role::Global) {
                it.assign(&global);
            }
        });
    }
}
