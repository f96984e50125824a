//! The passes as a user names them.

use super::{Need, PIPELINE, Stage};
use std::sync::LazyLock;

/// Lowering is dumped and timed as if it were the first pass.
pub(crate) const LOWER: &str = "lower";

/// Each pass once, in the order in which they first run.
static PASSES: LazyLock<Vec<(&str, Need)>> = LazyLock::new(|| {
    let mut passes = vec![(LOWER, Need::Always)];
    for stage in PIPELINE {
        let named = match stage {
            Stage::Functions(_, passes) => passes.iter().map(|pass| (pass.name, pass.need)).collect(),
            Stage::Module(_, pass) => vec![(pass.name, pass.need)],
        };
        for pass in named {
            if !passes.contains(&pass) {
                passes.push(pass);
            }
        }
    }
    passes
});

pub fn pass_names() -> impl Iterator<Item = &'static str> {
    PASSES.iter().map(|&(name, _)| name)
}

/// Optional passes, a bit for each.
#[derive(Clone, Copy, Debug)]
pub struct PassSet(u64);

impl PassSet {
    pub const EMPTY: PassSet = PassSet(0);

    /// The set of this one pass. The error is for the user.
    pub fn optional(name: &str) -> Result<PassSet, String> {
        let problem = match PASSES.iter().position(|&(known, _)| known == name) {
            Some(index) if PASSES[index].1 != Need::Always => return Ok(PassSet(1 << index)),
            Some(_) => format!("no program can be compiled without `{name}`"),
            None => format!("there is no pass `{name}`"),
        };
        let optional = PASSES.iter().filter(|&&(_, need)| need != Need::Always);
        let names: Vec<_> = optional.map(|&(name, _)| name).collect();
        Err(format!("{problem}; the optional passes are: {}", names.join(", ")))
    }

    pub(crate) fn contains(self, name: &str) -> bool {
        self.members().any(|(member, _)| member == name)
    }

    pub(crate) fn is_needed_for_lanes(self) -> bool {
        self.members().any(|(_, need)| need == Need::ForLanes)
    }

    fn members(self) -> impl Iterator<Item = (&'static str, Need)> {
        PASSES.iter().enumerate().filter(move |(index, _)| self.0 & (1 << index) != 0).map(|(_, &pass)| pass)
    }
}

impl FromIterator<PassSet> for PassSet {
    fn from_iter<Sets: IntoIterator<Item = PassSet>>(sets: Sets) -> Self {
        PassSet(sets.into_iter().fold(0, |union, set| union | set.0))
    }
}
