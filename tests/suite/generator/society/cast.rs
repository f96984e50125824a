//! The spaces and the types of a society, and what every type has.

use super::{Manners, Sight};
use crate::generator::scope::{Dimension, Function, Powers, Role, Type, Variable};
use crate::generator::{Feature, Generator};

#[derive(Clone)]
pub struct Character {
    /// The word before `type`, if any.
    turns: &'static str,
    pub space: Option<Space>,
    pub manners: Manners,
    pub parameters: Vec<Variable>,
    /// The types of its `buddy`, and of those in its `circle`.
    acquaintances: [usize; 2],
}

#[derive(Clone, PartialEq)]
pub struct Space {
    name: String,
    pub number: Type,
    pub lengths: [String; 2],
    pub wraps: bool,
}

impl Space {
    pub fn is_grid(&self) -> bool {
        self.number == Type::Int
    }

    /// Whether it is sure to have an empty cell.
    pub fn is_roomy(&self, population: u32) -> bool {
        let cells: u64 = self.lengths.iter().map(|length| length.parse().unwrap_or(1)).product();
        self.is_grid() && cells >= 10 * u64::from(population)
    }
}

impl Generator {
    pub fn settle_cast(&mut self, types: usize) {
        self.note(Feature::Society);
        let mut spaces = Vec::from_iter(self.plan.flock.then(|| self.define_flock(types)));
        for _ in spaces.len()..self.pick(&[0, 1, 1, 1, 2]) {
            let is_grid = self.chance(0.55);
            spaces.push(self.define_space(is_grid));
        }
        for _ in self.cast.len()..types {
            let space = self.pick_any(&spaces).filter(|_| self.chance(0.85));
            let turns = self.pick(&["", "", "", "shuffled ", "simultaneous ", "simultaneous "]);
            // Few other types can look for an empty cell.
            let is_settler = space.as_ref().is_some_and(|it| it.is_roomy(self.plan.population)) && self.chance(0.4);
            let turns = if is_settler { "shuffled " } else { turns };
            let sight = self.pick(&[Sight::Blind, Sight::Blind, Sight::Fixed, Sight::Fixed, Sight::All]);
            let sight = if turns.is_empty() { sight } else { Sight::All };
            let meddles = sight == Sight::All && self.chance(0.85);
            let awaits = (meddles || self.chance(0.3)) && turns != "simultaneous ";
            // Its turn may leave every selection as it is.
            let is_settled = turns == "shuffled " && !is_settler && self.chance(0.5);
            let [acts, dies] = [0.8, 0.6].map(|chance| !is_settled && self.chance(chance));
            let meddles = meddles && (!is_settled || self.chance(0.3));
            let manners = Manners { sight, acts, meddles, dies, awaits, sends: meddles };
            let acquaintances = [(); 2].map(|()| self.rng.usize(..types));
            self.cast.push(Character { turns, space, manners, parameters: Vec::new(), acquaintances });
        }
        for index in 0..types {
            let mut parameters = self.parameters(None);
            if self.chance(0.2) {
                let array = Variable::scalar(&self.name("p"), self.pick(&[Type::Float, Type::Bool]), Role::Managed);
                parameters.push(Variable { dimensions: vec![Dimension::Open], ..array });
            }
            self.cast[index].parameters = parameters;
        }
        put!(self, "const bool truths[] = {{true, false, true}};");
        for _ in 0..self.rng.u32(0..3) {
            let (name, ty) = (self.name("crowd"), Type::Set(self.rng.usize(..types)));
            put!(self, "{} {name};", ty.name());
            self.declare(&name, ty, Role::Managed);
        }
    }

    fn define_flock(&mut self, types: usize) -> Space {
        let (space, manners) = (self.define_space(false), Manners { sight: Sight::Neighbours, ..Manners::default() });
        let (turns, acquaintances) = ("simultaneous ", [(); 2].map(|()| self.rng.usize(..types)));
        self.cast.push(Character { turns, space: Some(space.clone()), manners, parameters: Vec::new(), acquaintances });
        self.note(Feature::Flock);
        space
    }

    fn define_space(&mut self, is_grid: bool) -> Space {
        let wraps = self.rng.bool();
        // The largest have more cells than an index keeps.
        let lengths: &[_] = match is_grid {
            true => &["1", "2", "3", "7", "20", "20", "extent", "150", "150", "150", "300", "300", "3000000000"],
            false => &["0.25", "3.0", "10.0", "10.0", "floatify(extent)", "37.5", "200.0", "1e9"],
        };
        let width = self.pick(lengths);
        let lengths = [width, if self.chance(0.7) { width } else { self.pick(lengths) }].map(String::from);
        let (name, kind) = (self.name("space"), if is_grid { "grid" } else { "plane" });
        put!(self, "{kind} {name}({}){};", lengths.join(", "), if wraps { " wraps" } else { "" });
        self.note(if is_grid { Feature::Grid } else { Feature::Plane });
        self.note_if(wraps, Feature::SpaceThatWraps);
        Space { name, number: if is_grid { Type::Int } else { Type::Float }, lengths, wraps }
    }

    /// The type being written, if it is a society's.
    pub fn own_character(&self) -> Option<Character> {
        self.cast.get(self.types.len()).filter(|_| self.powers.in_object && self.is_in_type).cloned()
    }

    pub fn is_shuffled(&self) -> bool {
        self.own_character().is_some_and(|own| own.turns == "shuffled ")
    }

    pub fn open_type(&mut self, name: &str) {
        let Some(Character { turns, space, .. }) = self.cast.get(self.types.len()).cloned() else {
            return put!(self, "type {name} {{");
        };
        put!(self, "{turns}type {name}{} {{", space.map(|it| format!(" in {}", it.name)).unwrap_or_default());
        self.note_if(turns == "shuffled ", Feature::Shuffled);
        self.note_if(turns == "simultaneous ", Feature::Simultaneous);
    }

    pub fn common_members(&self, index: usize) -> Vec<Variable> {
        let Character { space, acquaintances: [buddy, circle], .. } = &self.cast[index];
        let array = |name, ty, length| Variable {
            dimensions: vec![Dimension::Fixed(length)],
            ..Variable::scalar(name, ty, Role::Member)
        };
        let mut members = vec![
            Variable::scalar("birthmark", Type::Int, Role::Fixed),
            Variable::scalar("tag", Type::Int, Role::Member),
            Variable::scalar("worth", Type::Float, Role::Member),
            Variable::scalar("buddy", Type::Object(*buddy), Role::Member),
            Variable::scalar("circle", Type::Set(*circle), Role::Managed),
            array("notes", Type::Float, 3),
            array("flags", Type::Bool, 11),
        ];
        members.extend(
            space.iter().flat_map(|it| ["x", "y"].map(|name| Variable::scalar(name, it.number, Role::Managed))),
        );
        members
    }

    pub fn define_common_members(&mut self) {
        let Some(character) = self.own_character() else { return };
        for member in self.common_members(self.types.len()) {
            match member.name.as_str() {
                "birthmark" => put!(self, "int birthmark = id() * 7 % 11;"),
                "tag" => put!(self, "watched int tag = id() % 5;"),
                "worth" => put!(self, "watched float worth = 0.0 ... 3.0;"),
                "x" | "y" => {}
                _ => put!(self, "{};", member.declaration()),
            }
            self.variables.push(member);
        }
        if let Some(space) = character.space.filter(|_| self.chance(0.7)) {
            put!(self, "watched {} x, y;", space.number.name());
        }
    }

    pub fn define_common_functions(&mut self) {
        let Some(character) = self.own_character() else { return };
        let value = self.with_powers(Powers { in_object: true, ..Powers::default() }, |it| it.storable(Type::Int, 1));
        put!(
            self,
            "int value(int k) {{ return k > 0 && buddy != none ? buddy.value(k - 1) + k : tag % 9 + {value} % 99; }}"
        );

        let manners = Manners { awaits: false, sends: false, acts: character.manners.acts, ..Manners::FREE };
        let powers = Powers { draws: true, in_object: true, manners, ..Powers::default() };
        let parameters = vec![Variable::scalar("k", Type::Int, Role::Managed)];
        let nudge = self.function(Function { name: "nudge".into(), parameters, powers, ..Function::default() }, |it| {
            put!(it, "tag = (tag + k) % 1000;");
            let motifs = it.social_motifs(0.2);
            it.medley(motifs, 1, 1);
        });
        self.functions.push(nudge);
    }

    /// Of a global function. Absent unless there is a society.
    pub fn any_manners(&mut self) -> Option<Manners> {
        let character = self.pick_any(&self.cast.clone())?;
        Some(self.pick(&[character.manners, character.manners, character.manners.onlooking(), Manners::default()]))
    }

    pub fn setup_block(&mut self) {
        let manners = if self.plan.society { Manners::FREE } else { Manners::default() };
        let powers = Powers {
            draws: true,
            assigns_globals: true,
            reads_objects: true,
            in_hook: true,
            manners,
            ..Powers::default()
        };
        let setup = self.function(Function { name: "setup".into(), powers, ..Function::default() }, |it| {
            if it.plan.society && it.chance(0.7) {
                it.introduce_all();
            }
            let motifs = it.social_motifs(0.4);
            it.medley(motifs, 2, 2);
        });
        self.work += setup.work;
        self.features.extend(setup.features);
        self.note(Feature::Setup);
    }

    /// Without it, most references would be `none` and most sets empty.
    fn introduce_all(&mut self) {
        for (index, character) in self.cast.clone().into_iter().enumerate() {
            let ([buddy, circle], links) = (character.acquaintances, self.pick(&[1, 3, 6]));
            put!(self, "for (T{index} one) {{ one.buddy = pick(T{buddy});");
            // A few sets are long enough to be kept in two runs.
            put!(self, "for (int k = id(one) % 97 == 3 ? -300 : 0; k < {links}; k++) {{");
            put!(self, "T{circle} other = pick(T{circle}); if (other != none) add(one.circle, other); }} }}");
            self.charge(f64::from(self.plan.population) * 100.0);
        }
        for set in self.variables.clone() {
            let Type::Set(ty) = set.ty else { continue };
            put!(self, "for (T{ty} one) if (bernoulli({})) add({}, one);", self.pick(&["0.02", "0.5"]), set.name);
        }
    }
}
