//! The options that a program is run with. Compiling costs more than running, so it gets several sets.

use super::plan::HUGE;
use super::scope::{Dimension, Role, TYPES, Type};
use super::{Feature, Generator};

/// Beyond this, writing each object's values takes longer than computing them.
const MOST_ROWS: u32 = 12_000;

impl Generator {
    pub fn runs(&mut self, seed: u64) -> Vec<String> {
        let starts_with_summary = self.rng.bool();
        let mut settings = vec![String::new(), self.other_parameters()];
        if self.plan.can_set_deadline && !self.plan.is_plain {
            let room = self.room_that_runs_out();
            settings.push(format!("--set deadline={}{room}", self.plan.late));
        }
        let mut threads = [1, 2, self.pick(&[3, 4, 7])];
        self.rng.shuffle(&mut threads);
        let runs = settings.iter().zip(threads).enumerate().map(|(index, (settings, threads))| {
            let is_summary = match index {
                _ if self.plan.population >= HUGE => index != 1 || self.chance(0.7),
                0 => starts_with_summary,
                1 => !starts_with_summary,
                _ => self.rng.bool(),
            };
            let mut output = self.output(is_summary);
            if index > 0 && self.chance(0.3) {
                output = format!("{output} {}", self.closer_look(is_summary));
            }
            format!("{} --seed {seed} --threads {threads} {output} {settings}", self.plan.iterations)
        });
        runs.collect()
    }

    fn other_parameters(&mut self) -> String {
        let rarity = self.pick(&["0.0", "0.001", "0.1", "0.1", "0.3", "1.0"]);
        let extent = self.pick(&[1, 4, 8, 9, 20]);
        format!(
            "--replicate 2 --set rarity={rarity} --set extent={extent} {}",
            self.element_setting().unwrap_or_default()
        )
    }

    fn element_setting(&mut self) -> Option<String> {
        let is_settable = |role| matches!(role, Role::Global | Role::Table);
        let array = self.variable(|it| is_settable(it.role) && it.is_array() && TYPES.contains(&it.ty))?;
        let mut element = array.name;
        for dimension in array.dimensions {
            element += &match dimension {
                Dimension::Enum(ty) => format!("[{}]", self.literal(ty)),
                Dimension::Fixed(length) => format!("[{}]", self.rng.u32(..length)),
                Dimension::Extent | Dimension::Open => "[0]".into(),
            };
        }
        self.note(Feature::ElementIsSet);
        let value = if array.ty == Type::Float { "0.25".into() } else { self.literal(array.ty) };
        Some(format!("--set '{element}={value}'"))
    }

    /// The options that jars refuse.
    fn closer_look(&mut self, is_summary: bool) -> String {
        let mut options = String::from(self.pick(&["", "--initial"]));
        if let Some(name) = self.pick_any(&self.groupings.clone()).filter(|_| is_summary && self.chance(0.7)) {
            self.note(Feature::SummaryByGroup);
            options += &format!(" --by {name}");
        }
        if is_summary && self.chance(0.4) {
            self.note(Feature::SummaryWithQuantiles);
            options += " --quantiles 0.1,0.5";
        }
        options
    }

    fn output(&mut self, is_summary: bool) -> String {
        let (format, least_gap) = if is_summary {
            (self.pick(&["--summary", "--summary", "--summary --format text"]), 1)
        } else {
            let rows = self.plan.population * self.plan.iterations;
            (self.pick(&["", "--format csv", "--format jsonl"]), rows.div_ceil(MOST_ROWS))
        };
        match self.pick(&[1, 1, 1, 2, 3, 7, 16, u32::MAX, u32::MAX]).max(least_gap) {
            1 => format.into(),
            u32::MAX => format!("{format} --final"),
            gap => format!("{format} --every {gap}"),
        }
    }
}
