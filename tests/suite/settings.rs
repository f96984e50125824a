//! Values on the command line.

use crate::support::{Engine, Folder, NO_OBJECTS};

/// Each runtime reads the command line in its own code.
const RUNTIMES: [Engine; 2] = [Engine::Jit, Engine::Jvm];

fn model() -> Folder {
    Folder::with(&format!(
        "enum Mode {{ Bus, Car }} const int fixed = 1; watched int n; watched bool on; watched float x; watched Mode mode;{NO_OBJECTS}"
    ))
}

#[test]
fn values_may_be_spelled_as_r_and_python_do() {
    let folder = model();
    for (args, row) in [
        ("1e+01 --set n=1e+05 --set on=TRUE --set x=-Inf --set mode=car", "10,Scenario,0,100000,true,-inf,Car"),
        ("2.0 --set n=-12.0 --set on=False --set x=nan --seed 1e3", "2,Scenario,0,-12,false,NaN,Bus"),
        ("--set n=9.007199254740993e15 --set on=1", "1,Scenario,0,9007199254740993,true,0.0,Bus"),
    ] {
        assert_eq!(folder.agreed(&RUNTIMES, &format!("{args} --final --format csv")).ok().lines().last(), Some(row));
    }
}

#[test]
fn a_value_is_never_rounded_or_guessed() {
    let folder = model();
    for setting in ["n=1.5", "n=1e-1", "n=1e19", "n=.-5e2", "on=2", "x=NA", "x=1,5"] {
        folder.agreed(&RUNTIMES, &format!("--set {setting}")).fails(2, "is not a value");
    }
    folder.agreed(&RUNTIMES, "--set fixed=2").fails(2, "`fixed` is a `const`");
}

#[test]
fn help_offers_parquet_only_where_it_is_written() {
    let folder = model();
    assert!(folder.run("simc run m.scenario --help").ok().contains("parquet"));
    let help = folder.run("simc m.scenario && ./m --help").ok();
    assert!(help.contains("jsonl") && !help.contains("parquet"), "{help}");
    folder.run("./m --format parquet").fails(2, "only `simc run`");
}
