//! A guess at the reference engine's time, so that a program which would take too long is not run. The unit is one
//! simple expression.

use super::Generator;
use super::plan::{HUGE, Plan};

/// The reference engine interprets these as it does the program, so they outweigh all else.
const LIBRARY: [(&str, f64); 19] = [
    ("log1p(", 250.0),
    ("expm1(", 250.0),
    ("normal_cdf(", 600.0),
    ("normal_quantile(", 600.0),
    ("exp(", 200.0),
    ("log(", 200.0),
    ("sin(", 250.0),
    ("cos(", 250.0),
    ("atan2(", 550.0),
    ("round(", 60.0),
    (") ^ #", 1300.0),
    ("(# % #)", 300.0),
    ("normal(", 300.0),
    ("exponential(", 200.0),
    ("gamma(", 850.0),
    ("beta(", 1500.0),
    ("weibull(", 1500.0),
    ("poisson(", 300.0),
    ("binomial(", 1400.0),
];

/// For one run: about a fifth of a second, or a second for the few largest populations.
pub fn most_work(plan: &Plan) -> f64 {
    if plan.population >= HUGE { 35e6 } else { 5e6 }
}

impl Generator {
    pub fn charge(&mut self, work: f64) {
        self.work += self.repeats * work;
    }

    /// For the library's functions that a form names.
    pub fn charge_for(&mut self, form: &str) {
        self.charge(LIBRARY.iter().filter(|(name, _)| form.contains(name)).map(|(_, work)| work).sum());
    }

    /// Writes code that runs about so many times.
    pub fn repeated<R>(&mut self, times: f64, write: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.repeats;
        self.repeats *= times;
        let written = write(self);
        self.repeats = outer;
        written
    }
}
