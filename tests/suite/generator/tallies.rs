//! Globals that objects only add to. An engine may gather the additions, but a float must round as it would have in
//! order, and an int must overflow where it would have.

use super::arrays::position;
use super::scope::{Dimension, Powers, Role, Type, Variable};
use super::{Feature, Generator};

/// How far a tally near the limit starts from it, unless `room` is set. Small addends never use this up.
const ROOM: u64 = 1_000_000_000_000;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Ordinary,
    /// It starts `room` short of the greatest int.
    NearTop,
    NearBottom,
    /// Huge addends cancel in order, and overflow in any other.
    Swinging,
    /// Every addend of an iteration is the same, so they need only be counted.
    Steady,
}

#[derive(Clone)]
pub struct Tally {
    variable: Variable,
    kind: Kind,
    is_watched: bool,
}

impl Generator {
    pub fn define_tally(&mut self) {
        if self.tallies.is_empty() {
            put!(self, "int room = {ROOM};");
        }
        let ty = self.pick(&[Type::Int, Type::Float]);
        let kind = match ty {
            _ if self.chance(0.25) => Kind::Steady,
            Type::Int => self.pick(&[Kind::Ordinary, Kind::Ordinary, Kind::NearTop, Kind::NearBottom, Kind::Swinging]),
            _ => Kind::Ordinary,
        };
        let dimensions = match self.rng.u32(..12) {
            0..3 => vec![self.small_dimension()],
            3 => vec![self.pick(&[Dimension::Extent, Dimension::Fixed(100)])],
            4 => vec![self.small_dimension(), Dimension::Fixed(2)],
            _ => Vec::new(),
        };
        let variable = Variable { name: self.name("tally"), ty, dimensions, role: Role::Tally };
        let start = match (kind, ty) {
            (Kind::NearTop, _) => "9223372036854775807 - room",
            (Kind::NearBottom, _) => "-9223372036854775808 + room",
            (_, Type::Int) => "0",
            _ => self.pick(&["0.0", "0.0", "-0.0", "0.1", "9007199254740992.0"]),
        };
        let is_watched = !variable.is_array() && self.chance(0.8);
        if variable.is_array() {
            put!(self, "{};", variable.declaration());
            let fill = |it: &mut Self, element: &str| put!(it, "{element} = {start};");
            self.at_start_up(|it| it.for_each_in(&variable.name, &variable.dimensions, &fill));
        } else {
            put!(self, "{}{} = {start};", if is_watched { "watched " } else { "" }, variable.declaration());
        }
        // Random arithmetic on the others would overflow at once.
        if kind == Kind::Ordinary {
            self.variables.push(variable.clone());
        }
        self.tallies.push(Tally { variable, kind, is_watched });
    }

    /// A setting with which small addends overflow a tally near the limit, in the middle of some iteration.
    pub fn room_that_runs_out(&mut self) -> String {
        if !self.tallies.iter().any(Tally::is_near_limit) || self.rng.bool() {
            return String::new();
        }
        format!(" --set room={}", self.rng.u32(..=self.plan.population * self.plan.late * 2))
    }

    fn any_tally(&mut self) -> Tally {
        self.pick(&self.tallies.clone())
    }

    pub fn tally(&mut self, _: u32) {
        let tally = self.any_tally();
        let target = self.element(&tally.variable);
        let ty = tally.variable.ty;
        match (ty, self.rng.u32(..6)) {
            _ if tally.is_near_limit() => self.approach_limit(&tally),
            _ if tally.kind == Kind::Steady => {
                let time = if self.sees("t") { "t" } else { "1" };
                put!(self, "{target} += ({time} % 5 - 1) * {};", if ty == Type::Int { "7" } else { "0.1" });
                self.note(Feature::TallySteady);
            }
            (_, 0) => put!(self, "{target}{};", self.pick(&["++", "--"])),
            (Type::Int, _) => {
                let operator = self.pick(&["+=", "-="]);
                let modulus = self.pick(&["10", "1000", "10000000000"]);
                put!(self, "{target} {operator} {} % {modulus};", self.expression(ty, 2));
            }
            _ => put!(self, "{target} {} {};", self.pick(&["+=", "+=", "-="]), self.float_addend()),
        }
        self.note(if ty == Type::Int { Feature::IntTally } else { Feature::FloatTally });
        self.note_if(tally.variable.is_array(), Feature::ArrayTally);
        self.note_if(tally.is_watched, Feature::TallyWatched);
        self.note_if(self.in_loop, Feature::TallyInLoop);
    }

    /// Their sum must depend on their order.
    fn float_addend(&mut self) -> String {
        let varied = match (self.powers.draws, self.powers.in_object) {
            (true, _) => "(-1.0 ... 1.0)".into(),
            (false, true) => "(floatify(id() % 17) / 7.0 - 1.0)".into(),
            (false, false) => format!("(tame({}) + 0.1)", self.expression(Type::Float, 1)),
        };
        match self.rng.u32(..8) {
            0 | 1 => format!("{varied} * ({} ? {} : 1e-3)", self.some_objects(), self.pick(&["1e9", "1e16", "-1e30"])),
            2 => {
                // Each is half a unit in the last place of the sum, or makes the next one so.
                self.note(Feature::TallyTies);
                let huge = format!("{} ? 9007199254740992.0 : -9007199254740992.0", self.now_and_then());
                format!("{} ? ({huge}) : {} ? 1.0 : 3.0", self.some_objects(), self.now_and_then())
            }
            3 if self.sees("t") => {
                self.note(Feature::TallyNotFinite);
                let spoilt = self.pick(&["1.0 / 0.0", "0.0 / 0.0", "1e308", "(t % 2 == 0 ? 1.0 : -1.0) / 0.0"]);
                let late = self.plan.late;
                format!("t >= {late} && {} ? {spoilt} : {varied}", self.some_objects())
            }
            4 => self.pick(&["0.1", "-0.0", "1e-310"]).into(),
            5 => self.storable(Type::Float, 2),
            _ => format!("{varied} + tame({})", self.expression(Type::Float, 2)),
        }
    }

    fn approach_limit(&mut self, tally: &Tally) {
        // Without draws, the same text names the same element twice.
        let steady = Powers { draws: false, ..self.powers };
        let target = self.with_powers(steady, |it| it.element(&tally.variable));
        let (toward, away) = if tally.kind == Kind::NearTop { ("+", "-") } else { ("-", "+") };
        self.note(Feature::TallyNearLimit);
        match self.rng.u32(..6) {
            0 | 1 if self.sees("t") => {
                put!(self, "{target} {toward}= {} ? {} : 1;", self.doom(), self.pick(&[ROOM / 3, ROOM * 2]));
                self.note(Feature::TallyOverflows);
            }
            2 | 3 if self.sees("t") => {
                let amount = self.name("loan");
                put!(self, "int {amount} = {} ? room * 2 + 9 : room / 2;", self.doom());
                put!(self, "{target} {toward}= {amount};");
                put!(self, "{target} {away}= {amount};");
                self.note(Feature::TallyOverflowsAndReturns);
            }
            4 => put!(self, "{target}{toward}{toward};"),
            _ => put!(self, "{target} {toward}= {} % 3 + 1;", self.expression(Type::Int, 1)),
        }
    }

    /// For the top of `iterate`, which every object runs, so that each undoes the one before.
    pub fn swing_tallies(&mut self) {
        for tally in self.tallies.clone() {
            if tally.kind != Kind::Swinging || !self.powers.tallies || self.chance(0.2) {
                continue;
            }
            let dimensions = tally.variable.dimensions.iter();
            let first: String = dimensions.map(|&it| format!("[{}]", position(it, "0"))).collect();
            // From the deadline on, runs of four overflow, and the next four would come back.
            let run = self.pick(&["", " / (t >= deadline ? 4 : 1)"]);
            let huge = "3000000000000000000";
            put!(self, "{}{first} += (id(){run} + t) % 2 == 0 ? {huge} : -{huge};", tally.variable.name);
            self.note(Feature::TallySwings);
            self.note_if(!run.is_empty(), Feature::TallyOverflowsAndReturns);
        }
    }

    /// Makes it no tally at all.
    pub fn misuse_tally(&mut self, _: u32) {
        let Tally { variable, kind, .. } = self.any_tally();
        let target = self.element(&variable);
        match self.rng.u32(..3) {
            0 if kind == Kind::Ordinary => put!(self, "if ({}) {target} *= -1;", self.some_objects()),
            1 => put!(self, "if ({}) {target} = {};", self.some_objects(), self.literal(variable.ty)),
            _ => self.consume(variable.ty, &format!("({target} / 2)")),
        }
        self.note(Feature::TallyNearMiss);
    }

    pub fn call_tallier(&mut self, _: u32) {
        self.note_if(self.powers.in_hook && self.functions.iter().any(|it| it.powers.tallies), Feature::TallyFromHook);
        self.call_one_that(|it| it.powers.tallies);
    }

    /// Defines a watched global for each tally that is not one itself. Says whether a hook is to read tallies.
    pub fn define_tally_gauges(&mut self) -> bool {
        let hidden: Vec<_> = self.tallies.iter().filter(|it| !it.is_watched).map(|it| it.variable.clone()).collect();
        for Variable { name, ty, .. } in &hidden {
            put!(self, "watched {} {name}_shown;", ty.name());
        }
        !hidden.is_empty() || self.plan.tallies && self.chance(0.3)
    }

    pub fn show_tallies(&mut self) {
        for Tally { variable, .. } in self.tallies.clone().into_iter().filter(|it| !it.is_watched) {
            let shown = format!("{}_shown", variable.name);
            let head = if self.chance(0.25) { format!("if (t >= {})", self.plan.late) } else { String::new() };
            self.block(&head, |it| {
                put!(it, "{shown} = 0;");
                it.for_each_in(&variable.name, &variable.dimensions, &|it, element| match variable.ty {
                    Type::Int => put!(it, "{shown} = ({shown} * 31 + {element} % 1000000007) % 1000000007;"),
                    _ => put!(it, "{shown} = {element} - {shown};"),
                });
            });
            self.note(Feature::TallyReadByHook);
        }
    }

    pub fn reset_tally(&mut self, _: u32) {
        let Tally { variable, kind: Kind::Ordinary, .. } = self.any_tally() else { return };
        let head = if self.rng.bool() { format!("if ({})", self.sometimes()) } else { String::new() };
        self.block(&head, |it| {
            it.for_each_in(&variable.name, &variable.dimensions, &|it, element| {
                it.consume(variable.ty, element);
                put!(it, "{element} = 0;");
            });
        });
        self.note(Feature::TallyReset);
    }
}

impl Tally {
    fn is_near_limit(&self) -> bool {
        matches!(self.kind, Kind::NearTop | Kind::NearBottom)
    }
}
