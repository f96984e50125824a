//! Conditions that are known to hold at times and not at others, which a random one seldom does.

use super::Generator;

impl Generator {
    /// Holds about a third of the time.
    pub fn now_and_then(&mut self) -> String {
        match (self.powers.in_object, self.powers.draws) {
            (_, true) if self.rng.bool() => "bernoulli(0.35)".into(),
            (true, _) => format!("(id() + {}) % 3 == 0", self.now()),
            (false, true) => "(0 ... 2) == 1".into(),
            (false, false) => format!("{} % 3 != 1", self.now()),
        }
    }
}
