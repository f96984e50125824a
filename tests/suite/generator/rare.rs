//! Costly branches that few objects take. An engine may put those objects off and run their step again, so what the
//! step did before the branch must not be done twice.

use super::scope::{Role, Type};
use super::{Feature, Generator};

/// Each `#` is a float between 0.1 and 1.
const COSTLY: [&str; 7] = [
    "lognormal(#, #)",
    "gamma(# * 3.0, #)",
    "floatify(poisson(# * 40.0))",
    "floatify(binomial(200, #))",
    "beta(#, 2.0)",
    "((0.5 ... 3.0) ^ #)",
    "exp(sin(normal(#, 1.0)))",
];

impl Generator {
    pub fn rare_branch(&mut self, depth: u32) {
        self.beside_rare_branch();
        let (probability, share) = self.rarity();
        let body = |it: &mut Self| it.costly_body(depth.saturating_sub(1));
        if self.chance(0.3) {
            let count = self.name("events");
            let counter = self.name("k");
            put!(self, "int {count} = poisson({probability});");
            self.declare(&count, Type::Int, Role::Managed);
            self.loop_over(
                &format!("for (int {counter} = 0; {counter} < {count}; {counter}++)"),
                (&counter, Type::Int),
                share,
                body,
            );
            self.charge_for("poisson(");
            self.note(Feature::RarePoissonLoop);
        } else {
            let condition = match self.rng.u32(..6) {
                0 => format!("(0.0 ... 1.0) < {probability}"),
                1 => format!("({probability} : true | 1.0 - {probability} : false)"),
                2 => format!("bernoulli({probability}) && ({} || bernoulli(0.5))", self.expression(Type::Bool, 1)),
                _ => format!("bernoulli({probability})"),
            };
            self.block(&format!("if ({condition})"), |it| it.repeated(share, body));
            if self.chance(0.2) {
                self.block("else", |it| it.statement(0));
            }
        }
        self.beside_rare_branch();
        // An object that was put off may have an earlier fault than this one.
        if self.chance(0.3) {
            self.late_fault(0);
        }
        self.note(if share < 0.2 { Feature::RareBranch } else { Feature::CommonCostlyBranch });
    }

    /// A probability, and a guess at its mean.
    fn rarity(&mut self) -> (String, f64) {
        match self.rng.u32(..8) {
            0 | 1 => {
                self.note(Feature::RarityIsParameter);
                ("rarity".into(), 0.12)
            }
            2 | 3 if self.sees("t") => {
                self.note(Feature::RarityChangesWithTime);
                let burst = format!("({} ? 0.9 : 0.01)", self.sometimes());
                let rising = format!("(floatify(t * t) / {}.0)", 2 * self.plan.iterations.pow(2));
                (self.pick(&[burst, rising, "(1.0 / floatify(1 + t * t))".into()]), 0.15)
            }
            4 if self.powers.in_object => (format!("({} ? 0.6 : 0.005)", self.some_objects()), 0.15),
            _ => {
                let probability = self.pick(&[0.002, 0.01, 0.03, 0.03, 0.1, 0.4, 0.8]);
                (probability.to_string(), probability)
            }
        }
    }

    fn costly_body(&mut self, depth: u32) {
        let motifs = self.motifs_where(&[
            (true, 1.0, Self::costly),
            (self.powers.tallies, 0.5, Self::tally),
            (true, 0.25, Self::use_member_array),
            (self.rest.is_some(), 0.2, Self::come_to_rest),
            (self.sees("t"), 0.35, |it, depth| {
                it.late_fault(depth);
                it.note(Feature::FaultInRareBranch);
            }),
        ]);
        self.medley(motifs, 1, depth);
        self.maybe_jump();
    }

    fn costly(&mut self, _: u32) {
        let draw = |it: &mut Self| {
            let form = it.pick(&COSTLY);
            let value = it.fill(form, |it| it.fraction(0));
            it.consume(Type::Float, &value);
        };
        if self.chance(0.75) {
            return draw(self);
        }
        let counter = self.name("k");
        self.loop_over(
            &format!("for (int {counter} = 1 ... 12; {counter} > 0; {counter}--)"),
            (&counter, Type::Int),
            6.0,
            draw,
        );
    }

    /// An effect that lies outside the object's scalars.
    fn beside_rare_branch(&mut self) {
        if self.powers.tallies && self.chance(0.5) {
            self.tally(0);
            self.note(Feature::RareBesideTally);
        }
        if self.has_diary && self.powers.in_object && self.chance(0.7) {
            let entry = format!("diary[({} + id()) % 11]", self.now());
            put!(self, "{entry}++;");
            self.consume(Type::Int, &entry);
            self.note(Feature::RareBesideArrayStore);
        }
        if self.chance(0.3) {
            self.use_member_array(0);
        }
    }
}
