//! A case is a program with its expectations in comments, which holds on every engine:
//!
//! - `args:` run options, `exit:` the status (0 if absent), `stdin:` a line of input;
//! - `out:` a line of output, or else all of it in a `.out` file beside the program;
//! - `stderr:` a regular expression that standard error must match.

use super::{ENGINES, Ran, project, run_on};
use regex::Regex;
use std::path::{Path, PathBuf};

const PROGRAM_ENDINGS: [&str; 4] = ["scenario", "kal", "def", "while"];

pub fn files_in(folder: &str, endings: &[&str]) -> Vec<PathBuf> {
    let entries = project(folder).read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> =
        entries.filter(|path| path.extension().is_some_and(|ending| endings.iter().any(|it| ending == *it))).collect();
    files.sort();
    assert!(!files.is_empty(), "no {endings:?} in {folder}");
    files
}

pub fn check_folder(folder: &str) {
    let problems: Vec<_> =
        files_in(folder, &PROGRAM_ENDINGS).iter().filter_map(|case| check_case(case).err()).collect();
    assert!(problems.is_empty(), "{}", problems.join("\n"));
}

fn check_case(case: &Path) -> Result<(), String> {
    let source = std::fs::read_to_string(case).unwrap();
    let directives = |name: &str| -> Vec<String> {
        let pattern = Regex::new(&format!(r"(?m)^(?://|#) {name}:(?: (.*))?$")).unwrap();
        pattern.captures_iter(&source).map(|found| found.get(1).map_or("", |text| text.as_str()).into()).collect()
    };
    let lines = |name| directives(name).into_iter().map(|line| line + "\n").collect::<String>();
    let (args, status) =
        (directives("args").join(" "), directives("exit").first().map_or(0, |text| text.parse().unwrap()));
    let expected = std::fs::read_to_string(case.with_extension("out")).unwrap_or_else(|_| lines("out"));
    let mut first: Option<Ran> = None;
    for engine in ENGINES {
        let ran = run_on(engine, case, &args, &lines("stdin"));
        let missing =
            directives("stderr").into_iter().find(|pattern| !Regex::new(pattern).unwrap().is_match(&ran.stderr));
        let problem = if ran.status != status || missing.is_some() {
            format!("status {}, and standard error, which must match {missing:?}:\n{}", ran.status, ran.stderr)
        } else if !same_output(&ran.stdout, &expected, args.contains("--summary")) {
            format!("the output is\n{}", ran.stdout)
        } else if *first.get_or_insert_with(|| ran.clone()) != ran {
            format!("it differs from the reference engine: {ran:?}")
        } else {
            continue;
        };
        return Err(format!("{} on {engine:?}: {problem}", case.display()));
    }
    Ok(())
}

/// A summary's floats may differ from independently computed ones in their last digits, and `sd` a little more.
fn same_output(got: &str, expected: &str, is_summary: bool) -> bool {
    let close = |(column, (a, b)): (usize, (&str, &str))| match (a.parse::<f64>(), b.parse::<f64>()) {
        (Ok(x), Ok(y)) if a != b && a.contains('.') && b.contains('.') => {
            (x - y).abs() <= y.abs() * if column == 6 { 1e-6 } else { 1e-12 }
        }
        _ => a == b,
    };
    let same_row = |(a, b): (&str, &str)| {
        a.split(',').count() == b.split(',').count() && a.split(',').zip(b.split(',')).enumerate().all(close)
    };
    got == expected
        || is_summary
            && got.lines().count() == expected.lines().count()
            && got.lines().zip(expected.lines()).all(same_row)
}
