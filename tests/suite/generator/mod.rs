//! Random Siml programs that are well typed and terminate, one statement a line.
//!
//! Loops count and recursion counts down. Most operations are guarded so that they cannot fault, and a program's
//! `risk` says how often one is not.
//!
//! Chance alone would seldom write what the compiler's schedules look for, so each such thing is a [`Motif`]. A motif
//! is a statement like any other: it stands in branches, loops and functions, and holds random code in its turn. The
//! [`Plan`] says which motifs a program leans on.

/// Adds a line. Unlike a method's, its arguments may use the generator.
macro_rules! put {
    ($generator:expr, $($format:tt)*) => {{
        let line = format!($($format)*);
        $generator.lines.push(line);
    }};
}

mod aggregates;
mod arrays;
mod conditions;
mod expressions;
mod faults;
mod features;
mod functions;
mod hooks;
mod objects;
mod plan;
mod program;
mod rare;
mod reporting;
mod rest;
mod runs;
mod scope;
mod shrink;
mod society;
mod statements;
mod streams;
mod tables;
mod tallies;
mod weights;
mod work;

pub use features::Feature;
pub use shrink::shrink;

use fastrand::Rng;
use plan::Plan;
use scope::{Function, ObjectType, Powers, Type, Variable};
use std::collections::BTreeSet;

pub struct Generated {
    pub source: String,
    /// Sets of run options. The first leaves every parameter as it is written.
    pub runs: Vec<String>,
    /// What `table.csv` must hold.
    pub table: String,
    pub features: BTreeSet<Feature>,
}

/// Writes a statement or a few, with blocks no deeper than it is told.
type Motif = fn(&mut Generator, u32);

#[derive(Default)]
struct Generator {
    rng: Rng,
    plan: Plan,
    lines: Vec<String>,
    names: usize,

    variables: Vec<Variable>,
    functions: Vec<Function>,
    types: Vec<ObjectType>,
    /// Empty unless objects interact.
    cast: Vec<society::Character>,
    weights: Vec<weights::Weights>,
    tallies: Vec<tallies::Tally>,
    /// What `--by` may name.
    groupings: Vec<String>,
    /// What the code so far needs a hook to do.
    duties: Vec<Motif>,

    powers: Powers,
    result: Option<Type>,
    in_loop: bool,
    is_in_type: bool,
    is_in_stream: bool,
    /// How many indices the expression being written is inside.
    index_depth: u32,
    /// How the objects of the type being written come to rest.
    rest: Option<rest::Rest>,
    /// Whether the current type has the array `diary`, which counts what is done beside its rare branches.
    has_diary: bool,
    /// An int and a float that reach the output, for [`Generator::consume`].
    sinks: Option<[String; 2]>,
    /// The function being written, if it has yet to call itself.
    recursion: Option<Function>,

    /// Those of the function being written, or outside one, of the program.
    features: BTreeSet<Feature>,
    /// Likewise, a guess at the reference engine's time.
    work: f64,
    /// How often the code being written runs, each time that its function does.
    repeats: f64,
}

pub fn generate(seed: u64) -> Generated {
    let mut rng = Rng::with_seed(seed);
    let mut plan = Plan::new(&mut rng);
    loop {
        let mut generator = Generator { rng: rng.fork(), plan, repeats: 1.0, ..Generator::default() };
        let table = generator.program();
        if generator.work <= work::most_work(&plan) {
            let runs = generator.runs(seed);
            return Generated { source: generator.lines.join("\n") + "\n", runs, table, features: generator.features };
        }
        plan.lighten();
    }
}

impl Generator {
    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    fn pick_any<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        (!choices.is_empty()).then(|| self.pick(choices))
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.rng.f64() < probability
    }

    fn is_reckless(&mut self) -> bool {
        self.chance(self.plan.risk)
    }

    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    fn note(&mut self, feature: Feature) {
        self.features.insert(feature);
    }

    fn note_if(&mut self, holds: bool, feature: Feature) {
        self.features.extend(holds.then_some(feature));
    }

    fn with_powers<R>(&mut self, powers: Powers, write: impl FnOnce(&mut Self) -> R) -> R {
        let outer = std::mem::replace(&mut self.powers, powers);
        let written = write(self);
        self.powers = outer;
        written
    }
}
