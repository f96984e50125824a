//! Objects that come to rest, which an engine may stop running, and ones that only seem to.
//!
//! The last value of `State` is the absorbing one.

use super::arrays::list;
use super::scope::{Role, Type};
use super::{Feature, Generator, Motif};

#[derive(Clone, Copy, PartialEq)]
pub enum Rest {
    /// `alive` is false.
    Flag,
    /// The code tests `state`.
    State,
    /// The row of `transitions` has one positive weight.
    Matrix,
    /// The entry of `moves` is 0, and that of `stays` is 1.
    Bernoulli,
}

impl Generator {
    pub fn define_rest_globals(&mut self) {
        let last = self.plan.states - 1;
        let rows: Vec<_> = (0..=last).map(|from| self.transitions_from(from)).collect();
        put!(self, "float transitions[State][State] = {};", list(&rows));
        self.define_by_state("moves", &["0.5", "0.9", "1.0"], &["0.0"]);
        self.define_by_state("stays", &["0.5", "0.1", "0.0"], &["1.0"]);
        self.define_by_state("price", &["100.0", "0.1", "-3.5", "0.0"], &["0.0", "0.0", "-0.0"]);
        put!(self, "float discount = 1.0;");
        put!(self, "bool alarm;");
    }

    fn transitions_from(&mut self, from: u32) -> String {
        let last = self.plan.states - 1;
        let weights = (0..=last).map(|to| match (from == last, to == last) {
            (true, true) => self.pick(&["1.0", "1.0", "0.3"]).into(),
            (true, false) => "0.0".into(),
            (false, true) => format!("{:?}", f64::from(last) * self.pick(&[0.03125, 0.0625, 0.125])),
            (false, false) if from == to => "0.7".into(),
            (false, false) => self.pick(&["0.0", "0.3", "1.0"]).into(),
        });
        list(&weights.collect::<Vec<_>>())
    }

    fn define_by_state(&mut self, name: &str, active: &[&str], at_rest: &[&str]) {
        let mut values: Vec<String> = (1..self.plan.states).map(|_| self.pick(active).into()).collect();
        values.push(self.pick(at_rest).into());
        put!(self, "{}float {name}[State] = {};", self.pick(&["const ", ""]), list(&values));
    }

    pub fn define_rest_members(&mut self) {
        let rest = self.pick(&[Rest::Flag, Rest::State, Rest::Matrix, Rest::Bernoulli]);
        let watched = self.pick(&["watched ", "watched ", ""]);
        if rest == Rest::Flag {
            put!(self, "{watched}bool alive = {};", self.pick(&["true", "true", "id() % 5 != 0"]));
            self.declare("alive", Type::Bool, Role::Managed);
        } else {
            put!(self, "{watched}State state = states[{}];", self.pick(&["0", "id() % length(states)"]));
            self.declare("state", Type::State, Role::Managed);
        }
        // Adding 0.0 changes -0.0, so such an object is not yet at rest.
        let start = self.pick(&["0.0", "-0.0", "id() % 2 == 0 ? -0.0 : 0.0"]);
        put!(self, "watched float cost = {start};");
        self.declare("cost", Type::Float, Role::Managed);
        self.note_if(start != "0.0", Feature::NegativeZeroMember);
        self.rest = Some(rest);
    }

    /// The conditions that an object is at rest, and that it is not.
    fn rest_tests(&self) -> (String, String) {
        let last = self.plan.states - 1;
        match self.rest {
            Some(Rest::Flag) => ("!alive".into(), "alive".into()),
            _ => (format!("state == S{last}"), format!("state != S{last}")),
        }
    }

    /// The body of `iterate`, with `activity` under a guard.
    pub fn step_until_rest(&mut self, rest: Rest, activity: fn(&mut Self, Vec<Motif>)) {
        let mut unguarded = self.motifs_where(&[
            (true, 0.5, Self::wake),
            (true, 0.55, Self::accrue),
            (rest == Rest::Matrix, 1.0, |it, _| put!(it, "state = categorical(transitions[state]);")),
            (true, 0.1, Self::late_fault),
            (true, 0.07, Self::statement),
        ]);
        self.rng.shuffle(&mut unguarded);
        let (at_rest, active) = match rest {
            Rest::Bernoulli => ("bernoulli(stays[state])".into(), "bernoulli(moves[state])".into()),
            _ => self.rest_tests(),
        };
        let returns = self.rng.bool();
        let after = unguarded.split_off(if returns { unguarded.len() } else { self.rng.usize(..=unguarded.len()) });
        unguarded.into_iter().for_each(|motif| motif(self, 1));
        let guarded = |it: &mut Self| {
            let rests_first = it.rng.bool();
            if rest != Rest::Matrix && rests_first {
                it.come_to_rest(1);
            }
            let motifs = it.motifs_where(&[(true, 0.3, Self::late_fault), (true, 0.2, Self::accrue)]);
            it.repeated(0.35, |it| activity(it, motifs));
            if rest != Rest::Matrix && !rests_first {
                it.come_to_rest(1);
            }
        };
        if returns {
            put!(self, "if ({at_rest}) return;");
            guarded(self);
        } else {
            self.block(&format!("if ({active})"), guarded);
        }
        after.into_iter().for_each(|motif| motif(self, 1));
        self.work += 8.0;
        self.note(match rest {
            Rest::Flag => Feature::RestByFlag,
            Rest::State => Feature::RestByState,
            Rest::Matrix => Feature::RestByMatrix,
            Rest::Bernoulli => Feature::RestByBernoulli,
        });
    }

    pub fn come_to_rest(&mut self, _: u32) {
        let cause = match self.rng.u32(..4) {
            0 if self.sees("t") => format!("t > id() * 7 % {}", self.plan.late + 2),
            1 => format!("bernoulli({} ? 0.3 : 0.1)", self.expression(Type::Bool, 1)),
            _ => format!("bernoulli({})", self.pick(&["0.08", "0.15", "0.3"])),
        };
        // Some stay to the end, scattered through the blocks, so that late faults have objects to happen in.
        let spared = self.pick(&["", " && id() % 11 != 4", " && id() % 37 > 1"]);
        if self.rest == Some(Rest::Flag) {
            return put!(self, "if ({cause}{spared}) alive = false;");
        }
        let last = self.plan.states - 1;
        put!(self, "if ({cause}{spared}) state = S{last};");
        if self.rng.bool() {
            put!(self, "else if (state != S{last} && bernoulli(0.3)) state = states[0 ... {}];", last - 1);
        }
    }

    fn wake(&mut self, _: u32) {
        let style = self.rng.u32(..6);
        let late = self.plan.late;
        self.note(if style < 3 { Feature::WakesAtIteration } else { Feature::WakesByHook });
        let when = match style {
            0 => self.sometimes(),
            1 => format!("{} && {}", self.sometimes(), self.some_objects()),
            2 => format!("t == {late} - id() % 9"),
            3 if self.rest == Some(Rest::Matrix) => {
                return self.duties.push(|it, _| {
                    put!(it, "transitions[S{}][S0] = {} ? 0.2 : 0.0;", it.plan.states - 1, it.sometimes());
                });
            }
            _ => {
                self.duties.push(|it, _| put!(it, "alarm = {};", it.sometimes()));
                self.pick(&["alarm", "alarm && id() % 3 == 1", "bernoulli(alarm ? 0.3 : 0.0)"]).into()
            }
        };
        let (at_rest, _) = self.rest_tests();
        let stays_at_rest = self.chance(0.3);
        let deed = match self.rest {
            _ if stays_at_rest => "cost += 1.0",
            Some(Rest::Flag) => "alive = true",
            _ => "state = S0",
        };
        put!(self, "if ({at_rest} && {when}) {deed};");
    }

    /// It adds nothing to an object at rest, for as long as the discount is finite.
    fn accrue(&mut self, _: u32) {
        let price = if self.rest == Some(Rest::Flag) { "(alive ? 12.5 : 0.0)" } else { "price[state]" };
        let discount = if self.rng.bool() {
            self.duties.push(|it, _| put!(it, "discount = {};", it.discount()));
            "discount".into()
        } else {
            self.discount()
        };
        put!(self, "cost {} {discount} * {price};", self.pick(&["+=", "+=", "-="]));
        self.note(Feature::DiscountedCost);
    }

    fn discount(&mut self) -> String {
        let (usual, work) = self.pick(&[
            ("exp(-0.03 * floatify(t))", 200.0),
            ("(1.03 ^ floatify(-t))", 1300.0),
            ("(1.0 / floatify(t))", 5.0),
            ("(1.0 - floatify(t) / 16.0)", 5.0),
            ("-0.5", 1.0),
        ]);
        self.charge(work);
        if self.chance(0.55) {
            return usual.into();
        }
        self.note(Feature::DiscountSpoiltLate);
        // It waits for the deadline, since NaN hides all else that may be wrong with the cost.
        match self.rng.u32(..3) {
            // It changes sign too, and with it the sign of the zero that is added.
            0 => "(1.0 / floatify(deadline - 1 - t))".into(),
            1 => "sqrt(floatify(deadline - t) - 2.5)".into(),
            _ => format!("(t == deadline - 2 ? {} : {usual})", self.pick(&["1.0 / 0.0", "0.0 / 0.0", "-1.0 / 0.0"])),
        }
    }
}
