//! Replications, sweeps and the statistics across them.

use crate::support::{ENGINES, Engine, Folder, NO_OBJECTS, Rows, agreed, project};
use statrs::statistics::Statistics;

/// A jar runs no studies.
const NATIVE: &[Engine] = ENGINES.split_last().unwrap().1;
const MODEL: &str = "enum Mode { Bus, Car } float p = 0.5; int n = 20; Mode mode;
    type T { watched float x; void iterate(int t) { x = p + normal(0.0, 1.0); assert(n != 13); } } create n of T();";

#[test]
fn a_sweep_steps_in_decimal_and_the_first_is_slowest() {
    let folder = Folder::with(MODEL);
    let rows = |args: &str| Rows::parse(&folder.agreed(NATIVE, &format!("--summary {args}")).ok());
    assert_eq!(rows("--sweep p=0.2:0.3:0.025").texts("p"), ["0.2", "0.225", "0.25", "0.275", "0.3"]);
    let grid = rows("--sweep mode=Car,Bus --sweep n=1:4:2 --replications 2");
    assert_eq!(grid.texts("mode"), [["Car"; 4], ["Bus"; 4]].concat());
    assert_eq!(grid.texts("n"), ["1", "1", "3", "3"].repeat(2));
    assert_eq!(grid.texts("replicate"), ["1", "2"].repeat(4));
}

#[test]
fn each_replicate_is_its_own_single_run() {
    let folder = Folder::with(MODEL);
    let study = folder.agreed(NATIVE, "3 --replications 40 --threads 3").ok();
    let mut values = Rows::parse(&study).texts("x").into_iter().map(String::from).collect::<Vec<_>>();
    values.sort();
    values.dedup();
    assert_eq!(values.len(), 3 * 40 * 20);
    for replicate in ["1", "17", "40"] {
        let single = folder.agreed(&ENGINES, &format!("3 --format csv --replicate {replicate}")).ok();
        assert_eq!(Rows::parse(&study).with("replicate", replicate).texts("x"), Rows::parse(&single).texts("x"));
    }
}

#[test]
fn a_bad_study_is_refused_before_it_runs() {
    let folder = Folder::with(MODEL);
    for (args, message) in [
        ("--sweep p=0:1:0", "step"),
        ("--sweep p=1:0:0.1", "p=1:0:0.1"),
        ("--sweep p=0:1:-0.1", "step"),
        ("--sweep q=1,2", "mode"),
        ("--sweep n=1,2.5", "int"),
        ("--sweep n=1:3:0.5", "int"),
        ("--sweep p=1,2 --set p=3", "twice"),
        ("--replications 2 --format text", "csv"),
        ("--replications 1 --across", "2 or more"),
        ("--shard 3/3", "I/N"),
        ("--shard auto", "Slurm"),
    ] {
        assert_eq!(folder.agreed(&NATIVE[..3], args).fails(2, message).stdout, "");
    }
    folder.run("simc run --engine jvm m.scenario --replications 2").fails(2, "jar");
}

#[test]
fn a_fault_names_its_run() {
    let ran = Folder::with(MODEL).agreed(NATIVE, "--sweep n=12:14:1 --replications 2 --summary");
    let ran = ran.fails(3, "n=13").fails(3, "replicate 1");
    assert_eq!(Rows::parse(&ran.stdout).texts("n"), ["12", "12"]);
}

#[test]
fn an_endless_grid_streams_in_little_memory() {
    let line = "simc m.scenario && ulimit -v 600000 && ./m --threads 2 --summary --set n=1 --sweep p=0:1e9:0.001 --replications 1000";
    assert!(Folder::with(MODEL).run(&format!("{line} | sed -n '200001{{p;q}}'")).ok().starts_with("0.199,1000,"));
}

#[test]
fn about_95_in_100_intervals_cover_the_mean() {
    // Iterations draw independently, so each is a trial.
    let rows = Rows::parse(&Folder::with(MODEL).agreed(NATIVE, "2000 --set n=2 --replications 4 --across").ok());
    let covering =
        rows.numbers("low").iter().zip(rows.numbers("high")).filter(|&(&low, high)| low < 0.5 && 0.5 < high).count();
    assert!((1860..=1940).contains(&covering), "{covering} of 2000");
}

#[test]
fn common_random_numbers_narrow_the_paired_interval() {
    let file = project("examples/ticket-price/ticket-price.scenario");
    let study = |more| {
        Rows::parse(
            &agreed(&NATIVE[1..], &file, &format!("28 --final --sweep price=60,59 --replications 30 {more}")).ok(),
        )
    };
    let (across, runs) = (study("--across").with("variable", "income"), study("--summary").with("variable", "income"));
    let [first, second] = ["60.0", "59.0"].map(|price| runs.with("price", price).numbers("mean"));
    let differences: Vec<_> = first.iter().zip(&second).map(|(a, b)| b - a).collect();
    // Student's t for 29 degrees of freedom.
    let reach = |variance: f64| 2.045_229_642_132_7 * (variance / 30.0).sqrt();
    let paired = across.numbers("diff_high")[1] - across.numbers("diff")[1];
    assert!((across.numbers("diff")[1] / (&differences).mean() - 1.0).abs() < 1e-9);
    assert!((paired / reach(differences.variance()) - 1.0).abs() < 1e-9);
    assert!(4.0 * paired < reach(first.variance() + second.variance()));
}

#[test]
fn across_says_how_many_runs_spoil_a_statistic() {
    let folder = Folder::with(&format!("watched float fine, m = bernoulli(0.3) ? 0.0 / 0.0 : 1.0;{NO_OBJECTS}"));
    let runs = Rows::parse(&folder.run("simc run m.scenario 2 --final --replications 20 --summary").ok());
    let spoilt = runs.numbers("mean").iter().filter(|mean| mean.is_nan()).count();
    let study = "simc run m.scenario 2 --replications 20 --across";
    for line in [study, &format!("{study} --shard 0/1 -o s && simc merge s")] {
        let ran = folder.run(line).fails(0, &format!("`Scenario.m` is NaN or infinite in {spoilt} of 20 runs"));
        assert!(!ran.stderr.contains("fine"));
    }
}

#[test]
fn an_int_sweep_may_have_exponents() {
    let rows = Rows::parse(&Folder::with(MODEL).run("simc run m.scenario --summary --sweep n=1e+02:300.0:1e2").ok());
    assert_eq!(rows.texts("count"), ["100", "200", "300"]);
}

#[test]
fn across_pools_each_replicates_last_iteration() {
    let folder =
        Folder::with("watched int last; void after_iteration(int t) { last = t; if (bernoulli(0.2)) stop(); }");
    let run = "simc run m.scenario 1000 --final --replications 40 --summary";
    let lasts = Rows::parse(&folder.run(run).ok()).numbers("iteration");
    let pooled = folder.run(&format!("{run} --across")).ok();
    let rows = Rows::parse(&pooled);
    assert_eq!(rows.numbers("replications"), [40.0]);
    assert!((rows.last("last", "mean") - lasts.iter().sum::<f64>() / 40.0).abs() < 1e-12 && lasts[0] != lasts[1]);
    assert_eq!(
        folder.run(&format!("for i in 0 1; do {run} --shard $i/2 -o $i; done; simc merge 0 1 --across")).ok(),
        pooled
    );
}

#[test]
fn only_after_iteration_may_stop() {
    for source in
        ["void before_iteration(int t) { stop(); }", "type T { void iterate(int t) { stop(); } } create 1 of T();"]
    {
        Folder::with(source).run("simc check m.scenario").fails(1, "after_iteration");
    }
}
