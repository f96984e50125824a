//! Compilers from semantic grammars.

use crate::support::{ENGINES, Engine, Folder, check_folder, project, run_on};

#[test]
fn a_calculator() {
    check_folder("tests/programs/grammars/calc");
}

#[test]
fn jumps_by_continuations() {
    check_folder("tests/programs/grammars/jumps");
}

#[test]
fn the_rest_of_the_notation() {
    for folder in ["circle", "grouping", "tour", "trees", "unfinished", "rejected"] {
        check_folder(&format!("tests/programs/grammars/{folder}"));
    }
}

#[test]
fn the_examples_in_pascal() {
    for (program, input, output) in [("queens.pas", "6", "4\n"), ("ranking.pas", "4 20 50 10 30", "2\n4\n1\n3\n")] {
        for engine in ENGINES {
            let ran = run_on(engine, &project("examples/grammars").join(program), "--grammar pascal.sg", input);
            assert_eq!(ran.ok(), output, "{program} on {engine:?}");
        }
    }
}

/// The state of a While program, as `while.sg` writes it: the values, in the order of first naming.
fn in_order_of_naming(source: &str, state: &str) -> String {
    let mut variables: Vec<_> = state.lines().map(|line| line.split_once(" = ").unwrap()).collect();
    variables.sort_by_key(|(name, _)| source.find(&format!("{name} :=")));
    variables.iter().map(|(_, value)| format!("{value}\n")).collect()
}

#[test]
fn a_grammar_for_while_agrees_with_the_built_in_language() {
    let (folder, grammar) = (Folder::new(), project("examples/grammars/while.sg"));
    for seed in 0..500 {
        // A grammar's ints are narrower than While's, and its overflow waits until the value is needed.
        let body = crate::while_language::statement(&mut fastrand::Rng::with_seed(seed), 3);
        let body = body.replace("3037000500", "3").replace('*', if seed % 2 == 0 { "*" } else { "-" });
        let source = format!("a := a; b := 3; c := 5; {body}");
        let program = folder.write("m.while", &source);
        let built_in = run_on(Engine::Reference, &program, "--set a=-2", "");
        let engine = ENGINES.get(seed as usize).copied().unwrap_or(Engine::Jit);
        let ran = run_on(engine, &program, &format!("--grammar {}", grammar.display()), "-2");
        assert_eq!(ran.ok(), in_order_of_naming(&source, &built_in.ok()), "{source}");
    }
}

/// A language whose one program is a number, and whose output is this int. `int` is that number, and `int1` the input.
fn with_meaning(domains: &str, meaning: &str) -> Folder {
    let folder = Folder::new();
    let grammar = format!(
        "domain FILE = (INT -> INT) X INT; {domains}
         attribute top<. FILE -> FILE>;
         rule top
         top<\\file. let int1 = (left file) 1 in ([1 -> {meaning}] bot[INT -> INT], 1)> = number<int>;
         end"
    );
    folder.write("g.sg", grammar);
    folder.write("p", "7");
    folder
}

const RUN: &str = "simc run --grammar g.sg p";

#[test]
fn calls_nest_ten_thousand_deep_and_tail_calls_for_ever() {
    let nested =
        with_meaning("F = INT -> INT;", r"letrec f = \int2. if int2 eq 0 then int else 1 + f (int2 - 1) fi in f int1");
    assert_eq!(nested.run(&format!("echo 9900 | {RUN}")).ok(), "9907\n");
    nested.run(&format!("echo 10100 | {RUN}")).fails(3, "10,000");
    let tail =
        with_meaning("F = INT -> INT;", r"letrec f = \int2. if int2 eq 0 then int else f (int2 - 1) fi in f int1");
    assert_eq!(tail.run(&format!("echo 3000000 | {RUN}")).ok(), "7\n");
}

#[test]
fn live_data_has_a_limit() {
    let folder = with_meaning(
        "LIST = [nil + cons[INT X LIST]]; F = INT X LIST -> LIST;",
        r"letrec f = \(int2, list). if int2 eq 0 then list else f (int2 - 1, cons[int2, list]) fi in left (f (int1, nil) ! cons)",
    );
    assert_eq!(folder.run(&format!("echo 1000000 | {RUN}")).ok(), "1\n");
    folder.run(&format!("echo -1 | {RUN}")).fails(3, "256 MiB");
}

#[test]
fn endless_work_while_compiling_meets_a_limit() {
    let folder = Folder::new();
    folder.write("p", "1");
    for meaning in [r"letrec f = \int1. f (int1 + 1) in f int", r"letrec f = \int1. 1 + f int1 in f int"] {
        folder.write(
            "g.sg",
            format!("domain F = INT -> INT; attribute top<. INT>; rule top top<{meaning}> = number<int>; end"),
        );
        folder.run(&format!("ulimit -t 60; {RUN}")).fails(1, "limit");
    }
}

#[test]
fn deep_grammars_and_programs() {
    let deep = |inner: &str| "(".repeat(100_000) + inner + &")".repeat(100_000);
    with_meaning("", &deep("1")).run(RUN).fails(1, "limit");
    with_meaning("", &("1 + ".repeat(100_000) + "1")).run(RUN).fails(1, "limit");
    let folder = Folder::new();
    folder.write("p", format!("x := {}", deep("1")));
    let ran = folder.run(r#"simc run --grammar "$PROJECT/examples/grammars/while.sg" p"#);
    assert!(ran.stdout == "1\n" || ran.status == 1 && ran.stderr.contains("limit"), "{}", ran.stderr);
}

#[test]
fn misuses_of_the_command() {
    let folder = with_meaning("", "int");
    for (line, status, message) in [
        ("simc run g.sg", 2, "--grammar"),
        ("simc g.sg", 2, "--grammar"),
        ("simc run --grammar g.sg --language kal p", 2, "--language"),
        ("simc run --grammar g.sg p 5", 2, "plain program"),
        ("simc --emit semantics p", 2, "--grammar"),
        ("simc --emit kil --grammar g.sg p", 2, "KAL"),
        ("simc --grammar g.sg -o g.sg p", 2, "g.sg"),
        ("simc run --grammar absent.sg p", 4, "absent.sg"),
    ] {
        folder.run(line).fails(status, message);
    }
}
