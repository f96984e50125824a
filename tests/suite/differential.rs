//! Generated programs must give the same output, fault message and exit status on every engine.
//!
//! One that does not is left in `target/tmp/differential/SEED`, with a script that shows the difference.
//!
//! The long campaign takes its settings from the environment:
//!
//! - `FIRST` and `PROGRAMS`: the first seed, and how many programs to try.
//! - `ENGINES`: those to compare with the reference, such as `jit,optimised`. All by default.
//! - `RUNS`: the most sets of options to run a program with. All by default.
//! - `FEATURES`: such as `RareBranch,FloatTally`. Seeds that lack one of them are passed over.
//! - `SHRINK`: how many failures to shrink, which takes minutes each. One by default.

use crate::generator::{Feature, Generated, generate, shrink};
use crate::support::{COMPILED, Engine, Folder, Ran, simc_path};
use std::collections::BTreeMap;
use std::fmt::Debug;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// A wrong schedule may never end, and must not hold up a campaign.
const TIME_LIMIT: &str = "timeout --foreground --signal KILL 120";
const KILLED: i32 = 128 + 9;

#[test]
fn a_quick_batch() {
    Campaign {
        first: 0,
        programs: 24,
        engines: COMPILED.into(),
        most_runs: usize::MAX,
        features: Vec::new(),
        most_shrunk: 0,
    }
    .run();
}

/// `make campaign` runs this.
#[test]
#[ignore = "takes seconds a program"]
fn a_long_campaign() {
    let campaign = Campaign {
        first: number("FIRST").unwrap_or(1_000) as u64,
        programs: number("PROGRAMS").unwrap_or(3_000),
        engines: named("ENGINES", &COMPILED).unwrap_or(COMPILED.into()),
        most_runs: number("RUNS").unwrap_or(usize::MAX),
        features: named("FEATURES", Feature::ALL).unwrap_or_default(),
        most_shrunk: number("SHRINK").unwrap_or(1),
    };
    campaign.run();
}

#[test]
fn every_feature_is_written() {
    let programs: Vec<_> = (0..1_000).map(generate).collect();
    let count = |feature| programs.iter().filter(|program| program.features.contains(feature)).count();
    let scarce: Vec<_> = Feature::ALL.iter().filter(|feature| count(feature) < 10).collect();
    assert!(scarce.is_empty(), "under 1% of programs have {scarce:?}");
}

fn number(setting: &str) -> Option<usize> {
    let text = std::env::var(setting).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{setting} must be a number")))
}

/// Those of `all` that a setting names.
fn named<T: Copy + Debug>(setting: &str, all: &[T]) -> Option<Vec<T>> {
    let find = |name: &str| {
        let found = all.iter().find(|it| format!("{it:?}").eq_ignore_ascii_case(name));
        *found.unwrap_or_else(|| panic!("{setting} names `{name}`, which is not among {all:?}"))
    };
    Some(std::env::var(setting).ok()?.split(',').map(find).collect())
}

struct Campaign {
    first: u64,
    programs: usize,
    engines: Vec<Engine>,
    most_runs: usize,
    features: Vec<Feature>,
    most_shrunk: usize,
}

/// A run that differs from the reference engine's, or that the reference engine itself cannot do.
struct Failure {
    engine: Engine,
    variant: usize,
    args: String,
    status: i32,
    description: String,
}

#[derive(Default)]
struct Totals {
    programs: usize,
    failed_seeds: Vec<u64>,
    features: BTreeMap<Feature, usize>,
    /// Of the runs on the reference engine.
    endings: BTreeMap<&'static str, usize>,
    times: BTreeMap<String, Duration>,
}

impl Campaign {
    fn run(&self) {
        // Some features never meet, so the search has an end.
        let seeds = (self.first..).take(self.programs * 1_000);
        let wanted = seeds
            .map(|seed| (seed, generate(seed)))
            .filter(|(_, program)| self.features.iter().all(|feature| program.features.contains(feature)));
        let programs = Mutex::new(wanted.take(self.programs));
        let totals = Mutex::new(Totals::default());
        std::thread::scope(|scope| {
            for _ in 0..std::thread::available_parallelism().unwrap().get() {
                scope.spawn(|| {
                    while let Some((seed, program)) = { programs.lock().unwrap().next() } {
                        self.try_program(seed, &program, &totals);
                    }
                });
            }
        });
        let totals = totals.into_inner().unwrap();
        totals.print();
        assert!(totals.failed_seeds.is_empty(), "these seeds fail: {:?}", totals.failed_seeds);
        assert_eq!(totals.programs, self.programs, "too few programs have {:?}", self.features);
    }

    fn try_program(&self, seed: u64, program: &Generated, totals: &Mutex<Totals>) {
        let failure = self.first_failure(seed, program, totals);
        let mut totals = totals.lock().unwrap();
        totals.programs += 1;
        for &feature in &program.features {
            *totals.features.entry(feature).or_default() += 1;
        }
        let Some(failure) = failure else { return };
        totals.failed_seeds.push(seed);
        let is_among_first = totals.failed_seeds.len() <= self.most_shrunk;
        drop(totals);

        let folder = keep(seed, program, &failure);
        println!("Seed {seed}: {}\n  sh {}", failure.description, folder.join("reproduce.sh").display());
        if is_among_first && failure.engine != Engine::Reference && failure.status != KILLED {
            let path = folder.join("shrunk.scenario");
            std::fs::write(&path, shrunk_case(program, &failure)).unwrap();
            println!("Seed {seed} is shrunk in {}", path.display());
        }
    }

    fn first_failure(&self, seed: u64, program: &Generated, totals: &Mutex<Totals>) -> Option<Failure> {
        let timed = |engine: Engine, runs: &[String]| {
            let start = Instant::now();
            let results = run_all(engine, &program.source, &program.table, runs);
            *totals.lock().unwrap().times.entry(format!("{engine:?}")).or_default() += start.elapsed();
            results
        };
        // Where only some are run, each has its turn.
        let mut runs = program.runs.clone();
        runs.rotate_left(seed as usize % program.runs.len());
        runs.truncate(self.most_runs.max(1));
        let expected = timed(Engine::Reference, &runs).concat();
        for (args, ran) in runs.iter().zip(&expected) {
            if !is_valid(ran) {
                let description = format!("the reference engine gives status {}: {}", ran.status, ran.stderr);
                return Some(Failure {
                    engine: Engine::Reference,
                    variant: 0,
                    args: args.clone(),
                    status: ran.status,
                    description,
                });
            }
            *totals.lock().unwrap().endings.entry(ending(ran)).or_default() += 1;
        }
        for &engine in &self.engines {
            // Java's start costs more than all the runs of an executable.
            let is_for_jars = |args: &String| !["--initial", "--by", "--quantiles"].iter().any(|it| args.contains(it));
            let chosen = match engine {
                Engine::Jvm => runs.iter().position(is_for_jars).map_or(0..0, |first| first..first + 1),
                _ => 0..runs.len(),
            };
            let (runs, expected) = (&runs[chosen.clone()], &expected[chosen]);
            for ((args, expected), got) in runs.iter().zip(expected).zip(timed(engine, runs)) {
                if let Some((variant, got)) = got.iter().enumerate().find(|(_, got)| *got != expected) {
                    let description = difference(engine, expected, got);
                    return Some(Failure { engine, variant, args: args.clone(), status: got.status, description });
                }
            }
        }
        None
    }
}

impl Totals {
    fn print(&self) {
        let programs = self.programs as f64;
        for feature in Feature::ALL {
            let count = self.features.get(feature).copied().unwrap_or(0);
            println!("{count:6} {:3.0}%  {feature:?}", count as f64 * 100.0 / programs);
        }
        for (ending, runs) in &self.endings {
            println!("{runs} runs {ending}");
        }
        for (engine, time) in &self.times {
            println!("{:.2} s a program on {engine}", time.as_secs_f64() / programs);
        }
        println!("{} programs, of which {} fail", self.programs, self.failed_seeds.len());
    }
}

/// It ran to its end or to a fault.
fn is_valid(ran: &Ran) -> bool {
    matches!(ran.status, 0 | 3)
}

fn ending(ran: &Ran) -> &'static str {
    let iteration = ran.stderr.rsplit("iteration ").next().and_then(|rest| rest.trim().parse::<u32>().ok());
    match iteration {
        _ if ran.status == 0 => "reach the end",
        Some(2..) => "fault after iteration 1",
        _ => "fault by iteration 1",
    }
}

fn difference(engine: Engine, expected: &Ran, got: &Ran) -> String {
    if let Some((wanted, given)) = expected.stdout.lines().zip(got.stdout.lines()).find(|(a, b)| a != b) {
        return format!("{engine:?} writes {given:?} for {wanted:?}");
    }
    let end = |ran: &Ran| format!("{} lines, status {} and {:?}", ran.stdout.lines().count(), ran.status, ran.stderr);
    format!("{engine:?} ends with {} for {}", end(got), end(expected))
}

/// The shell commands that run `m.scenario` on an engine.
struct Commands {
    build: Option<String>,
    /// The run's options follow this.
    start: String,
    /// Settings that pick other code in the same executable.
    variants: &'static [&'static str],
}

impl Commands {
    /// An executable is built once for all its runs, since compiling costs more than running.
    fn of(engine: Engine) -> Self {
        let simc = format!("'{}'", simc_path().display());
        let level = match engine {
            Engine::Unoptimised => "-O0",
            Engine::Optimised => "-O2",
            _ => {
                return Commands {
                    build: None,
                    start: format!("{simc} run -w {} m.scenario", engine.flags().join(" ")),
                    variants: &[""],
                };
            }
        };
        let variants: &[_] =
            if engine == Engine::Optimised { &["", "SIMC_VECTORS=avx2", "SIMC_VECTORS=none"] } else { &[""] };
        Commands { build: Some(format!("{simc} -w {level} -o m m.scenario")), start: "./m".into(), variants }
    }
}

/// For each run, what each variant gives.
fn run_all(engine: Engine, source: &str, table: &str, runs: &[String]) -> Vec<Vec<Ran>> {
    let folder = Folder::with(source);
    folder.write("table.csv", table);
    let Commands { build, start, variants } = Commands::of(engine);
    if let Some(build) = build {
        let built = folder.run(&format!("{TIME_LIMIT} {build}"));
        if built.status != 0 {
            return vec![vec![built]; runs.len()];
        }
    }
    let run =
        |args| variants.iter().map(|variant| folder.run(&format!("{variant} {TIME_LIMIT} {start} {args}"))).collect();
    runs.iter().map(run).collect()
}

/// Gives the folder that now holds the program and `reproduce.sh`.
fn keep(seed: u64, program: &Generated, failure: &Failure) -> PathBuf {
    let mut script = String::from("cd \"$(dirname \"$0\")\" || exit\n");
    for (engine, variant, output) in [(Engine::Reference, 0, "expected"), (failure.engine, failure.variant, "got")] {
        let Commands { build, start, variants } = Commands::of(engine);
        if let Some(build) = build {
            script += &format!("{build} || exit\n");
        }
        script += &format!("{} {start} {} >{output} 2>{output}.err\n", variants[variant], failure.args);
        script += &format!("echo \"status $?\" | cat {output}.err - >>{output}\n");
    }
    script += if failure.engine == Engine::Reference { "cat got.err\n" } else { "diff expected got\n" };

    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("differential/{seed}"));
    if folder.exists() {
        std::fs::remove_dir_all(&folder).unwrap();
    }
    std::fs::create_dir_all(&folder).unwrap();
    for (name, content) in [("m.scenario", &program.source), ("table.csv", &program.table), ("reproduce.sh", &script)] {
        std::fs::write(folder.join(name), content).unwrap();
    }
    folder
}

/// In the form of a file for `tests/programs`.
fn shrunk_case(program: &Generated, failure: &Failure) -> String {
    let run =
        |engine, source: &str| run_all(engine, source, &program.table, std::slice::from_ref(&failure.args)).remove(0);
    let source = shrink(&program.source, |source| {
        let expected = run(Engine::Reference, source).remove(0);
        is_valid(&expected) && run(failure.engine, source).iter().any(|got| *got != expected)
    });
    let expected = run(Engine::Reference, &source).remove(0);
    let output: String = expected.stdout.lines().map(|line| format!("// out: {line}\n")).collect();
    format!("{source}\n// args: -w {}\n// exit: {}\n{output}", failure.args, expected.status)
}
