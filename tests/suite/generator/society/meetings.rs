//! References, selections, and what can be read through them.

use super::Sight;
use crate::generator::aggregates::PROBABILITIES;
use crate::generator::scope::{Powers, Role, Type, Variable};
use crate::generator::{Feature, Generator};

/// The reference engine goes through every object for most selections, so only code that seldom runs can have one.
const MOST_VISITS: f64 = 400.0;

/// As it is written after the type or the expression, with a guess at its size.
struct Selection {
    text: String,
    size: f64,
}

impl Generator {
    pub fn any_object_type(&mut self) -> usize {
        if self.is_flocking() && self.chance(0.7) { 0 } else { self.rng.usize(..self.cast.len()) }
    }

    pub fn is_flocking(&self) -> bool {
        self.powers.manners.sight == Sight::Neighbours
    }

    /// How many of the code's runs may go through a whole type.
    fn can_afford_a_search(&self) -> bool {
        let population = f64::from(self.plan.population);
        self.repeats * if self.is_in_type || !self.powers.in_hook { population } else { 1.0 } <= MOST_VISITS
    }

    /// Writes code that only a few objects run in each iteration, so that it can afford a search.
    pub fn for_a_few(&mut self, body: impl FnOnce(&mut Self)) {
        let stride = self.plan.population.div_ceil(60);
        if stride == 1 || self.can_afford_a_search() || !self.powers.in_object && !self.powers.draws {
            return body(self);
        }
        let who = if self.powers.in_object { format!("id() + {}", self.now()) } else { "0 ... 999".into() };
        self.block(&format!("if (({who}) % {stride} == 1)"), |it| it.repeated(1.0 / f64::from(stride), body));
    }

    pub fn a_set_of(&mut self, ty: usize) -> Option<String> {
        self.variable(|it| it.ty == Type::Set(ty)).filter(|_| !self.is_flocking()).map(|set| set.name)
    }

    fn selection(&mut self, ty: usize, may_be_whole: bool) -> Option<Selection> {
        let population = f64::from(self.plan.population);
        let set = self.a_set_of(ty).filter(|set| set.ends_with("circle") || self.can_afford_a_search());
        let space = self.cast[ty].space.clone().filter(|_| self.can_afford_a_search());
        let is_there = space.is_some() && self.own_character().is_some_and(|own| own.space == space);
        if self.is_flocking() && !is_there {
            return None;
        }
        match (set, space, self.rng.u32(..if self.is_flocking() { 7 } else { 8 })) {
            (Some(set), _, ..3) | (Some(set), None, ..7) => {
                self.note(Feature::SelectionInSet);
                let size = if set.ends_with("circle") { 5.0 } else { population / 3.0 };
                Some(Selection { text: format!(" in {set}"), size })
            }
            (_, Some(space), ..7) => {
                let radii: &[_] = match space.is_grid() {
                    _ if self.is_reckless() => &["#"],
                    true => &["0", "1", "1", "2", "5", "11", "40", "abs(# % 13)", "9223372036854775807"],
                    false => &["0.0", "0.3", "1.0", "1.0", "2.5", "12.0", "abs(tame(#))", "1e300"],
                };
                let mut text = format!(" within ({})", self.with(radii, space.number, 0));
                if !is_there || !self.is_flocking() && self.chance(0.25) {
                    let form = if space.is_grid() { " of (# % 25, #)" } else { " of (tame(#), tame(#))" };
                    text += &self.with(&[form], space.number, 0);
                    self.note(Feature::SelectionAroundPlace);
                }
                self.charge(3.0 * population);
                self.note(Feature::SelectionWithin);
                Some(Selection { text, size: population / 5.0 })
            }
            _ => (may_be_whole && self.can_afford_a_search())
                .then(|| Selection { text: String::new(), size: population }),
        }
    }

    /// Lets code name the members of an object, as far as its manners allow.
    pub fn unveil(&mut self, owner: &str, ty: usize, read_only: Role) {
        let members = self.types.get(ty).map_or_else(|| self.common_members(ty), |it| it.members.clone());
        let manners = self.powers.manners;
        for member in members.into_iter().filter(|it| manners.sight > Sight::Fixed || it.role == Role::Fixed) {
            let role = if manners.meddles && member.role == Role::Member { Role::Foreign } else { read_only };
            self.variables.push(Variable { name: format!("{owner}.{}", member.name), role, ..member });
        }
    }

    /// Writes the parts of an aggregate or a search. `write` gives what stands before the selection.
    fn query(
        &mut self,
        name: &str,
        ty: usize,
        selection: Selection,
        write: impl FnOnce(&mut Self) -> String,
    ) -> String {
        let outer = self.variables.clone();
        self.variables.retain(|it| it.role != Role::Aggregated);
        let powers =
            Powers { in_object: self.powers.in_object, manners: self.powers.manners.onlooking(), ..Powers::default() };
        let text = self.with_powers(powers, |it| {
            it.unveil(&format!("T{ty}"), ty, Role::Aggregated);
            it.repeated(selection.size, |it| {
                let subject = write(it);
                let filter = format!(" where T{ty}.birthmark < 4 || {}", it.expression(Type::Bool, 2));
                let share = if name == "quantile" { format!(", {}", it.pick(&PROBABILITIES)) } else { String::new() };
                format!("{name}({subject}{}{}{share})", selection.text, if it.rng.bool() { &filter } else { "" })
            })
        });
        self.variables = outer;
        text
    }

    /// It names the type first, so that no aggregate inside it can be taken for its subject.
    fn measure(&mut self, ty: usize, of: Type) -> String {
        let is_in_space =
            self.own_character().is_some_and(|own| own.space.is_some() && own.space == self.cast[ty].space);
        match of {
            Type::Int if self.chance(0.1) => format!("(T{ty}.birthmark + 4611686018427387904 * (id(T{ty}) % 3 - 1)) "),
            Type::Int => format!("T{ty}.birthmark % 3 + {} % 1000", self.expression(of, 2)),
            _ if is_in_space && self.rng.bool() => format!("distance(T{ty})"),
            _ => format!("floatify(T{ty}.birthmark % 3) / 10.0 + {}", self.storable(of, 2)),
        }
    }

    /// A condition on the object alone, which is the same whoever asks.
    fn trait_of(&mut self, ty: usize) -> String {
        let is_simple = |it: &Variable| it.role == Role::Aggregated && it.ty == Type::Int && !it.is_array();
        let member = self.variable(is_simple).map_or(format!("id(T{ty})"), |it| it.name);
        format!("T{ty}.birthmark > 0 && {member} % 2 == 0")
    }

    /// A value that comes from other objects, if one can be written here.
    pub fn observation(&mut self, ty: Type) -> Option<String> {
        let over = self.any_object_type();
        match ty {
            Type::Object(ty) => self.search(ty),
            Type::Bool if self.rng.bool() => {
                let set = self.a_set_of(over)?;
                Some(format!("contains({set}, {})", self.expression(Type::Object(over), 1)))
            }
            Type::Bool => Some(self.with(&["(# == #)", "(# != #)", "(# != none)"], Type::Object(over), 1)),
            Type::Int | Type::Float if self.chance(0.4) => self.through_reference(ty),
            Type::Int | Type::Float => {
                let selection = self.selection(over, false)?;
                let sure: &[_] = if ty == Type::Int {
                    &["count", "count", "sum"]
                } else if self.is_flocking() {
                    &["sum", "mean"]
                } else {
                    &["sum", "sum", "sum", "mean", "mean", "sd", "quantile"]
                };
                let name = if self.is_reckless() { self.pick(&["min", "max"]) } else { self.pick(sure) };
                self.note(Feature::AggregateOverSelection);
                self.note_if(matches!(name, "sd" | "quantile"), Feature::SpreadOverSelection);
                Some(self.query(name, over, selection, |it| match name {
                    "count" if it.chance(0.3) => format!("T{over}"),
                    "count" if it.rng.bool() => it.trait_of(over),
                    "count" => format!("({}) % 2 == 0", it.measure(over, ty)),
                    "mean" | "sd" | "quantile" if it.rng.bool() => it.measure(over, Type::Int),
                    _ => it.measure(over, ty),
                }))
            }
            _ => None,
        }
    }

    fn through_reference(&mut self, ty: Type) -> Option<String> {
        let reference = self.variable(|it| matches!(it.ty, Type::Object(_)) && !it.is_array())?;
        let (Type::Object(other), name) = (reference.ty, &reference.name) else { return None };
        let space =
            self.own_character().and_then(|own| own.space).filter(|own| self.cast[other].space.as_ref() == Some(own));
        let value = match (ty, space, self.rng.u32(..5)) {
            (_, Some(space), 0) if space.number == ty => format!("{}({name})", self.pick(&["dx", "dy"])),
            (Type::Float, Some(_), 1) => format!("distance({name})"),
            (Type::Int, _, 1) => format!("id({name})"),
            (Type::Int, _, 2) if self.powers.manners.sends => {
                self.charge(30.0);
                format!("{name}.value({})", self.rng.u32(..4))
            }
            _ => {
                let outer = self.variables.len();
                self.unveil(name, other, Role::Managed);
                let members: Vec<_> = self.variables.split_off(outer).into_iter().filter(|it| it.ty == ty).collect();
                let member = self.pick_any(&members)?;
                self.element(&member)
            }
        };
        self.note(Feature::ReadThroughReference);
        Some(if self.is_reckless() { value } else { format!("({name} != none ? {value} : {})", self.literal(ty)) })
    }

    fn search(&mut self, ty: usize) -> Option<String> {
        let is_pick = self.powers.draws && !self.is_flocking() && self.chance(0.6);
        match self.rng.u32(..8) {
            0 | 1 => Some(self.with(&[&format!("T{ty}[# % {}]", self.plan.population)], Type::Int, 1)),
            2 if self.own_character().is_some() && self.types.len() == ty => Some("self".into()),
            2 | 3 if is_pick => {
                self.charge(20.0);
                self.note(Feature::Pick);
                Some(format!("pick(T{ty})"))
            }
            _ if is_pick => {
                let selection = self.selection(ty, true)?;
                self.note(Feature::Pick);
                Some(self.query("pick", ty, selection, |_| format!("T{ty}")))
            }
            _ => {
                let selection = self.selection(ty, self.powers.reads_objects)?;
                let (name, of) = (self.pick(&["argmin", "argmax"]), self.pick(&[Type::Int, Type::Float]));
                self.note(Feature::BestObject);
                Some(self.query(name, ty, selection, |it| it.measure(ty, of)))
            }
        }
    }

    pub fn observe(&mut self, _: u32) {
        self.for_a_few(|it| {
            let object = Type::Object(it.any_object_type());
            let ty = it.pick(&[Type::Int, Type::Int, Type::Float, Type::Bool, object]);
            if let Some(value) = (0..4).find_map(|_| it.observation(ty)) {
                it.consume(ty, &value);
            }
        });
    }

    /// A block that has one other object at hand.
    pub fn meet(&mut self, depth: u32) {
        self.for_a_few(|it| {
            let (ty, name) = (it.any_object_type(), it.name("o"));
            let object = it.search(ty).unwrap_or_else(|| it.expression(Type::Object(ty), 1));
            put!(it, "T{ty} {name} = {object};");
            it.block(&format!("if ({name} != none)"), |it| it.deal_with(&name, ty, depth));
        });
    }

    /// The start of a step, where a pick may be made before the turn.
    pub fn open_with_pick(&mut self) {
        let types: Vec<_> = (0..4).map(|_| self.any_object_type()).collect();
        let Some((ty, selection)) = types.into_iter().find_map(|ty| Some((ty, self.selection(ty, false)?))) else {
            return;
        };
        let name = self.name("o");
        put!(self, "T{ty} {name} = pick(T{ty}{});", selection.text);
        self.block(&format!("if ({name} != none)"), |it| it.deal_with(&name, ty, 1));
        self.note(Feature::OpeningPick);
    }

    pub fn go_through(&mut self, depth: u32) {
        self.for_a_few(|it| {
            let (ty, name) = (it.any_object_type(), it.name("o"));
            let Some(Selection { text, size }) = it.selection(ty, true) else { return };
            let outer = std::mem::replace(&mut it.in_loop, true);
            it.block(&format!("for (T{ty} {name}{text})"), |it| {
                it.repeated(size, |it| {
                    it.deal_with(&name, ty, depth);
                    it.maybe_jump();
                })
            });
            it.in_loop = outer;
            it.note(Feature::LoopOverSelection);
        });
    }
}
