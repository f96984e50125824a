//! Generated programs must give the same output, fault message and exit status on every engine.

use crate::generator::{Generated, generate};
use crate::support::{COMPILED, Engine, Folder, Ran, run_on};
use std::ops::Range;
use std::sync::Mutex;

#[test]
fn a_quick_batch() {
    campaign(0..24);
}

/// `make campaign` runs this.
#[test]
#[ignore = "takes about a second a program"]
fn a_long_campaign() {
    let setting = |name, default| std::env::var(name).map_or(default, |text: String| text.parse().unwrap());
    let first = setting("FIRST", 1_000);
    campaign(first..first + setting("PROGRAMS", 3_000));
}

fn campaign(seeds: Range<u64>) {
    let (count, seeds, faults) = (seeds.end - seeds.start, Mutex::new(seeds), Mutex::new(0));
    let worker = || {
        let mut failures = 0;
        while let Some(seed) = { seeds.lock().unwrap().next() } {
            let program = generate(seed);
            let expected = run(&program, Engine::Reference);
            assert!(
                matches!(expected.status, 0 | 3),
                "seed {seed} is no valid program:\n{}\n{}",
                program.source,
                expected.stderr
            );
            *faults.lock().unwrap() += u64::from(expected.status == 3);
            if let Some(engine) = COMPILED.into_iter().find(|&engine| run(&program, engine) != expected) {
                println!("{}", as_case(shrink(program, engine), seed, engine));
                failures += 1;
            }
        }
        failures
    };
    let failures: u64 = std::thread::scope(|scope| {
        let workers: Vec<_> =
            (0..std::thread::available_parallelism().unwrap().get()).map(|_| scope.spawn(worker)).collect();
        workers.into_iter().map(|worker| worker.join().unwrap()).sum()
    });
    println!("{count} programs, of which {} fault; {failures} differ", faults.lock().unwrap());
    assert_eq!(failures, 0);
}

fn run(program: &Generated, engine: Engine) -> Ran {
    let folder = Folder::with(&program.source);
    folder.write("table.csv", &program.table);
    run_on(engine, &folder.path("m.scenario"), &format!("-w {}", program.args), "")
}

/// Takes out lines and blocks for as long as the engine still differs.
fn shrink(mut program: Generated, engine: Engine) -> Generated {
    let mut lines: Vec<String> = program.source.lines().map(String::from).collect();
    for start in (0..lines.len()).rev() {
        let mut depth = 0;
        let length = lines[start..].iter().position(|line| {
            depth += line.matches('{').count() as i32 - line.matches('}').count() as i32;
            depth <= 0
        });
        let Some(length) = length.filter(|_| depth == 0) else { continue };
        let fewer = [&lines[..start], &lines[start + length + 1..]].concat();
        program.source = fewer.join("\n");
        let expected = run(&program, Engine::Reference);
        if expected.status != 1 && run(&program, engine) != expected {
            lines = fewer;
        }
    }
    Generated { source: lines.join("\n"), ..program }
}

/// In the form of a file for `tests/programs`.
fn as_case(program: Generated, seed: u64, engine: Engine) -> String {
    let (expected, got) = (run(&program, Engine::Reference), run(&program, engine));
    let difference = expected.stdout.lines().zip(got.stdout.lines()).find(|(a, b)| a != b);
    let mut case = format!(
        "{}\n// Seed {seed}: {engine:?} gives status {}, {:?}, {difference:?}\n",
        program.source, got.status, got.stderr
    );
    case += &format!("// args: -w {}\n// exit: {}\n", program.args, expected.status);
    if program.source.contains("table.csv") {
        case += &format!("// table.csv holds {:?}\n", program.table);
    }
    case + &expected.stdout.lines().map(|line| format!("// out: {line}\n")).collect::<String>()
}
