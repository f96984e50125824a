//! Conditions that are known to hold at times and not at others, which a random one seldom does.

use super::Generator;

impl Generator {
    /// Holds for some objects, or outside an object, for some values of something.
    pub fn some_objects(&mut self) -> String {
        let modulus = self.pick(&[2, 3, 7, 61, 200]).min(self.plan.population / 4);
        let residue = self.rng.u32(..modulus);
        match self.rng.u32(..5) {
            _ if !self.powers.in_object => self.now_and_then(),
            0 => format!("id() >= {}", self.rng.u32(..self.plan.population / 2)),
            _ => format!("id() % {modulus} == {residue}"),
        }
    }

    /// Holds about a third of the time.
    pub fn now_and_then(&mut self) -> String {
        match (self.powers.in_object, self.powers.draws) {
            (_, true) if self.rng.bool() => "bernoulli(0.35)".into(),
            (true, _) => format!("(id() + {}) % 3 == 0", self.now()),
            (false, true) => "(0 ... 2) == 1".into(),
            (false, false) => format!("{} % 3 != 1", self.now()),
        }
    }

    /// Holds in some iterations, for all objects alike.
    pub fn sometimes(&mut self) -> String {
        let now = self.now();
        let late = self.plan.late;
        match self.rng.u32(..4) {
            0 => format!("{now} % {} == 0", self.pick(&[2, 5, 9, 16])),
            1 => format!("{now} == {}", self.rng.u32(1..=self.plan.iterations)),
            2 => format!("{now} >= {late} && {now} < {}", late + 3),
            _ => format!("{now} == {late}"),
        }
    }
}
