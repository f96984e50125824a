//! Tests of passes alone, and of the text that they are written in.
//!
//! A file in `passes/` holds a line `; run: PASS PASS ...`, a module, a line `; expect:`, and the module that those
//! passes must make of it. `INSTA_UPDATE=always` rewrites what is expected, as it does the other snapshots.

use simc_front::{Language, Purpose, Workspace};
use simc_ir::text::parse;
use simc_ir::{Options, Probe};
use std::path::{Path, PathBuf};
use std::sync::mpsc;

const EXPECT: &str = "; expect:\n";

fn files_in(folder: &str, endings: &[&str]) -> Vec<PathBuf> {
    let entries = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).read_dir().unwrap();
    let mut files: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    files.retain(|path| path.extension().is_some_and(|ending| endings.iter().any(|wanted| ending == *wanted)));
    files.sort();
    assert!(!files.is_empty(), "no {endings:?} in {folder}");
    files
}

fn check_file(path: &Path) -> Result<(), String> {
    let text = std::fs::read_to_string(path).unwrap();
    let (input, expected) = text.split_once(EXPECT).unwrap_or((&text, ""));
    let passes = input.lines().find_map(|line| line.strip_prefix("; run:")).ok_or("it has no `; run:` line")?;
    let mut module = parse(input).map_err(|error| error.to_string())?;
    for pass in passes.split_whitespace() {
        simc_ir::run_pass(&mut module, pass, Options::NATIVE).map_err(|bug| bug.0)?;
    }
    let got = module.to_string();
    if got == expected {
        Ok(())
    } else if std::env::var_os("INSTA_UPDATE").is_some_and(|value| value == "always") {
        std::fs::write(path, format!("{}\n\n{EXPECT}{got}", input.trim_end())).map_err(|error| error.to_string())
    } else {
        let same = got.lines().zip(expected.lines()).take_while(|(a, b)| a == b).count();
        Err(format!("from line {} on, it expects something else than\n{got}", input.lines().count() + same + 2))
    }
}

#[test]
fn each_file_gets_what_it_expects() {
    let problem = |path: &PathBuf| check_file(path).err().map(|problem| format!("{}: {problem}", path.display()));
    let problems: Vec<_> = files_in("tests/passes", &["ir"]).iter().filter_map(problem).collect();
    assert!(problems.is_empty(), "{}", problems.join("\n"));
}

/// Gives each example, checked, to `test`.
fn each_example(test: impl Fn(&simc_front::tree::Program, &simc_front::source::Sources)) {
    let folders = ["", "railroad", "ticket-price", "kal", "def", "while"];
    let endings = ["scenario", "kal", "def", "while"];
    for path in folders.iter().flat_map(|folder| files_in(&format!("../examples/{folder}"), &endings)) {
        println!("{}", path.display());
        let mut workspace = Workspace::default();
        let program = workspace.check(&path, Language::of(&path), Purpose::Run).ok().flatten().unwrap();
        test(&program, &workspace.sources);
    }
}

#[test]
fn the_examples_are_read_back_as_they_were_printed() {
    each_example(|program, sources| {
        let (sender, dumps) = mpsc::channel();
        let passes = vec!["lower".into(), "choose-lanes".into(), "measure-stack".into()];
        let probe = Probe::new(false, passes, move |dump| sender.send(dump.to_owned()).unwrap());
        simc_ir::compile(program, sources, Options::NATIVE, &probe).unwrap();
        let dumps: Vec<_> = dumps.try_iter().collect();
        assert_eq!(dumps.len(), 3);
        for dump in dumps {
            let (_heading, text) = dump.split_once('\n').unwrap();
            assert_eq!(parse(text).unwrap().to_string().trim_end(), text.trim_end());
        }
    });
}

#[test]
fn compiling_in_two_steps_gives_the_same_code() {
    each_example(|program, sources| {
        let probe = Probe::default();
        let whole = simc_ir::compile(program, sources, Options::NATIVE, &probe).unwrap();
        let (scalars, deferred) = simc_ir::compile_scalars(program, sources, Options::NATIVE, &probe).unwrap();
        assert!(scalars.functions.values().all(|function| function.lanes == 1));
        assert!(scalars.manifest.plan.stack_bytes >= whole.manifest.plan.stack_bytes);
        assert_eq!(deferred.finish(&probe).unwrap().to_string(), whole.to_string());
    });
}

const EVERYTHING: &str = r#"entry fn0, fn7
table 9 = -1, 2
table 10 =
global 2 = 7

fn0 "advance Bær"() kernel @3 {
  array0 = bytes 4
  v0: bytes = localarray(array0)
  v1: int in 0..=255 = load v0, 3 @0
  v2: int in ..=-1, v3: float = block1(v4: int in 0.., v5: words = v1, words(0x0)) {
    if true (cold) {
      leave block1 -9223372036854775808, -0.0
    }
    repeat v4, v5
  }
  set(global(1)) float(0xfff8000000000001)
  set(frame(2)) 5e-324
  set(local(3)) -inf
  serve(writeint) v2
  v6: bool = call(fn9) 0.1
  return
}

fn7 "wide"() kernel in 8 lanes {
  unreachable
}

fn9 "f"(v0: float) -> bool {
  v1: bool = flt v0, 1e300
  return v1
}
"#;

#[test]
fn all_that_the_text_can_say_is_kept() {
    assert_eq!(parse(EVERYTHING).unwrap().to_string(), EVERYTHING);
}

#[test]
fn an_error_names_its_line() {
    for (right, wrong, message) in [
        ("load v0", "lode v0", "line 9: there is no operation `lode`"),
        ("repeat v4,", "repeat v44,", "line 14: expected a constant or a defined value at `v44, v5`"),
        ("v6:", "v1:", "line 20: `v1` is defined twice"),
        ("  unreachable\n", "", "line 25: a region must end in `return`, `leave`, `repeat` or `unreachable`"),
        ("1e300", "1", "line 28: in fn9: FLt has the wrong types: [Float, Int]"),
        ("fn0, fn7", "fn1", "line 1: in fn1: it is not defined"),
    ] {
        assert_eq!(parse(&EVERYTHING.replace(right, wrong)).err().unwrap().to_string(), message);
    }
}

#[test]
fn damaged_text_causes_no_panic() {
    for (at, character) in EVERYTHING.char_indices() {
        let (before, after) = (&EVERYTHING[..at], &EVERYTHING[at + character.len_utf8()..]);
        _ = parse(before);
        for filling in ["", " ", "\n", "é", "1", "-", "4294967295", "{", "}", "(", ",", ":", "=", "\""] {
            _ = parse(&format!("{before}{filling}{after}"));
        }
    }
    let deep = format!("fn0 \"f\"() {{\n{}", "if true {\n".repeat(100_000));
    assert!(parse(&deep).err().unwrap().message.contains("nest more than"));
}
