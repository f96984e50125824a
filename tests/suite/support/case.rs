//! A case is a program with its expectations in comments, which holds on every engine:
//!
//! - `args:` run options, `exit:` the status (0 if absent), `input:` a line of input;
//! - `out:` a line of output, or else all of it in a `.out` file beside the program;
//! - `stderr:` a regular expression that standard error must match, `errors:` how many are reported;
//! - `emit:` a kind to write in place of a run, with expressions that it must match (`stdout:`) and must not (`absent:`);
//! - `via: kil` runs the program's KIL.
//!
//! A grammar is only checked, and a `.prog` is a program for the grammar in its folder.

use super::{ENGINES, Engine, Folder, Ran, project, run, run_on};
use regex::Regex;
use std::path::{Path, PathBuf};

const PROGRAM_ENDINGS: [&str; 7] = ["scenario", "kal", "def", "while", "kil", "sg", "prog"];

pub fn files_in(folder: &str, endings: &[&str]) -> Vec<PathBuf> {
    let entries = project(folder).read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> =
        entries.filter(|path| path.extension().is_some_and(|ending| endings.iter().any(|it| ending == *it))).collect();
    files.sort();
    assert!(!files.is_empty(), "no {endings:?} in {folder}");
    files
}

pub fn check_folder(folder: &str) {
    let problem = |path: &PathBuf| {
        let case = Case { path, source: std::fs::read_to_string(path).unwrap() };
        case.check().err().map(|problem| format!("{}: {problem}", path.display()))
    };
    let problems: Vec<_> = files_in(folder, &PROGRAM_ENDINGS).iter().filter_map(problem).collect();
    assert!(problems.is_empty(), "{}", problems.join("\n"));
}

struct Case<'a> {
    path: &'a Path,
    source: String,
}

impl Case<'_> {
    fn is(&self, ending: &str) -> bool {
        self.path.extension().unwrap() == ending
    }

    fn directives(&self, name: &str) -> Vec<String> {
        let pattern = Regex::new(&format!(r"(?m)^(?://|#|\\\\|\{{) {name}:(?: (.*?))?(?: \}})?$")).unwrap();
        let text = |found: regex::Captures| found.get(1).map_or("", |text| text.as_str()).into();
        pattern.captures_iter(&self.source).map(text).collect()
    }

    fn number(&self, name: &str) -> Option<usize> {
        self.directives(name).first().map(|text| text.parse().unwrap())
    }

    fn lines(&self, name: &str) -> String {
        self.directives(name).into_iter().map(|line| line + "\n").collect()
    }

    /// The first of the directive's patterns whose presence in the text is as given.
    fn pattern(&self, name: &str, text: &str, is_present: bool) -> Option<String> {
        self.directives(name).into_iter().find(|pattern| Regex::new(pattern).unwrap().is_match(text) == is_present)
    }

    fn args(&self) -> String {
        let mut args = self.directives("args");
        if self.is("prog") || self.is("sg") || self.is("kil") {
            args.push("--message-format short".into());
        }
        if self.is("prog") {
            let grammar = &files_in(self.path.parent().unwrap().to_str().unwrap(), &["sg"])[0];
            args.push(format!("--grammar {}", grammar.file_name().unwrap().display()));
        }
        args.join(" ")
    }

    fn simc(&self, command: &str) -> Ran {
        let (folder, name) = (self.path.parent().unwrap(), self.path.file_name().unwrap().display());
        run(Folder::new().shell(&format!("simc {command} {} {name}", self.args())).current_dir(folder))
    }

    fn problem(&self, ran: &Ran) -> Option<String> {
        let missing = self.pattern("stderr", &ran.stderr, false);
        let errors = Regex::new(r"(?m)^(\S+:\d+:\d+: )?error:").unwrap().find_iter(&ran.stderr).count();
        let is_miscounted = self.number("errors").is_some_and(|count| count != errors);
        if ran.status as usize != self.number("exit").unwrap_or(0) || missing.is_some() || is_miscounted {
            return Some(format!(
                "status {}, and standard error, which must match {missing:?}:\n{}",
                ran.status, ran.stderr
            ));
        }
        let is_right = if self.directives("emit").is_empty() {
            let expected =
                std::fs::read_to_string(self.path.with_extension("out")).unwrap_or_else(|_| self.lines("out"));
            same_output(&ran.stdout, &expected, self.args().contains("--summary"))
        } else {
            self.pattern("stdout", &ran.stdout, false).or(self.pattern("absent", &ran.stdout, true)).is_none()
        };
        (!is_right).then(|| format!("the output is\n{}", ran.stdout))
    }

    fn check(&self) -> Result<(), String> {
        let emitted = self.directives("emit").first().map(|kind| format!("--emit {kind}"));
        if let Some(command) = emitted.or(self.is("sg").then(|| "check".into())) {
            return self.problem(&self.simc(&command)).map_or(Ok(()), Err);
        }
        let folder = Folder::new();
        let program = match self.directives("via").is_empty() {
            true => self.path.into(),
            false => folder.write("m.kil", self.simc("--emit kil").ok()),
        };
        // A program that is refused reaches no engine.
        let engines = if self.number("exit") == Some(1) { &ENGINES[..1] } else { &ENGINES };
        let mut first: Option<Ran> = None;
        for &engine in engines {
            let ran = run_on(engine, &program, &self.args(), &self.lines("input"));
            let differs = *first.get_or_insert_with(|| ran.clone()) != ran;
            if let Some(problem) =
                self.problem(&ran).or(differs.then(|| format!("the reference engine differs: {ran:?}")))
            {
                return Err(format!("on {engine:?}, {problem}"));
            }
        }
        Ok(())
    }
}

/// What `simc run` makes of a case, and of the KIL that is emitted for it.
pub fn with_and_without_kil(path: &Path) -> [Ran; 2] {
    let (case, folder) = (Case { path, source: std::fs::read_to_string(path).unwrap() }, Folder::new());
    let code = folder.write("m.kil", case.simc("--emit kil").ok());
    [path, &code].map(|program| run_on(Engine::Jit, program, "-w", &case.lines("input")))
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
