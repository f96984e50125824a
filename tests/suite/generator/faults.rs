//! Faults that wait for the iteration `deadline`, and checks that only a branch keeps from failing.
//!
//! The deadline is a parameter, so the same program is run both to its end and into its faults.

use super::arrays::position;
use super::plan::BLOCK;
use super::scope::{Powers, Type};
use super::{Feature, Generator};

impl Generator {
    pub fn define_deadline(&mut self) {
        if self.plan.can_set_deadline {
            put!(self, "int deadline = 1000;");
        } else {
            put!(self, "const int deadline = {};", self.pick(&[self.plan.late, 1000]));
        }
    }

    /// Holds from the deadline on, for several objects, so that the lowest id has to be found.
    pub fn doom(&mut self) -> String {
        let when = format!("{} >= deadline", self.now());
        if self.powers.in_object && self.rest.is_some() && self.chance(0.4) {
            // The last of a block fill the gaps that resting objects leave, so they change their order.
            return format!("({when} && id() % {BLOCK} >= {})", self.rng.u32(300..440));
        }
        if self.powers.in_object && self.chance(0.75) { format!("({when} && {})", self.some_objects()) } else { when }
    }

    pub fn late_fault(&mut self, _: u32) {
        if !self.sees("t") {
            return;
        }
        let doom = self.doom();
        let who = if self.powers.in_object { "id()" } else { "t" };
        match self.rng.u32(..6) {
            0 => put!(self, "assert(!({doom}));"),
            1 => self.consume(Type::Int, &format!("1000 / (deadline - t + {who} % 5 * ({who} % 2))")),
            2 => self.consume(Type::Float, &format!("few[{doom} ? 3 + {who} : {who} % 3]")),
            3 => self.consume(Type::Int, &format!("(9223372036854775807 - {who} % 2 + ({doom} ? 2 : 0))")),
            4 if self.powers.draws => self.consume(Type::Bool, &format!("bernoulli({doom} ? 1.5 : 0.5)")),
            _ => self
                .block(&format!("if ({doom})"), |it| it.consume(Type::Int, &format!("intify(1e19 + floatify({who}))"))),
        }
        self.note(Feature::LateFault);
        self.note_if(self.rest.is_some(), Feature::RestWithLateFault);
    }

    pub fn guarded_check(&mut self, _: u32) {
        let (guard, value, ty) = self.check();
        if self.chance(0.3) {
            let value = format!("({guard} ? {value} : {})", self.literal(ty));
            return self.consume(ty, &value);
        }
        let also = if self.rng.bool() { format!("{} && ", self.now_and_then()) } else { String::new() };
        self.block(&format!("if ({also}{guard})"), |it| it.consume(ty, &value));
    }

    /// A guard, and an expression that is a fault where the guard does not hold, with its type.
    fn check(&mut self) -> (String, String, Type) {
        // Between -4 and 4. It is written twice, so it has no effects.
        let is_fixed = self.powers.in_object && self.chance(0.7);
        let steady = Powers { in_object: self.powers.in_object, is_fixed, ..Powers::default() };
        let seed = self.with_powers(steady, |it| it.expression(Type::Int, u32::from(is_fixed)));
        let x = format!("(({seed} % 9 + 9 + {}) % 9 - 4)", if self.powers.in_object { "id()" } else { self.now() });
        let (safe, value, ty) = match self.rng.u32(..10) {
            0 => (format!("{x} != 0"), format!("(1000 {} {x})", self.pick(&["/", "%"])), Type::Int),
            1 => (format!("abs({x}) < 2"), format!("({x} * 4611686018427387905 / 1000)"), Type::Int),
            2 => (format!("{x} > 0"), format!("intify(log(floatify({x})) * 9.0)"), Type::Int),
            3 if self.powers.draws => {
                (format!("abs({x}) < 3"), format!("bernoulli(0.5 + floatify({x}) / 4.0)"), Type::Bool)
            }
            4 if self.powers.draws => (format!("{x} >= 0"), format!("(0 ... {x})"), Type::Int),
            5 if self.powers.draws => (format!("{x} >= 0"), format!("normal(1.0, floatify({x}))"), Type::Float),
            _ => self.index_check(&x),
        };
        self.charge(30.0);
        self.charge_for(&value);
        let fails_late = self.sees("t") && self.chance(0.4);
        self.note(Feature::CheckOnBranchNotTaken);
        self.note_if(is_fixed, Feature::CheckOfFixedValue);
        self.note_if(fails_late, Feature::CheckThatFailsLate);
        (if fails_late { format!("({safe} || {})", self.doom()) } else { safe }, value, ty)
    }

    fn index_check(&mut self, x: &str) -> (String, String, Type) {
        self.note(Feature::IndexOutOfRangeNotTaken);
        // Far out of range, a gather with no mask would crash.
        let index = self.pick(&[x.into(), format!("{x} * 3"), format!("({x} < 0 ? {x} * 4294967296000 : {x})")]);
        let Some(table) = self.table() else {
            return (format!("({index} >= 0 && {index} < 3)"), format!("few[{index}]"), Type::Float);
        };
        let mut element = table.name.clone();
        let stray = self.rng.usize(..table.dimensions.len());
        for (at, &dimension) in table.dimensions.iter().enumerate() {
            let index = if at == stray { position(dimension, &index) } else { self.index(dimension, &table.name) };
            element += &format!("[{index}]");
        }
        let dimension = table.dimensions[stray];
        (format!("({index} >= 0 && {index} < {})", self.spelt_length(dimension, &table.name)), element, table.ty)
    }
}
