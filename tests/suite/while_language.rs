//! While's rules, and the agreement of its three semantics with every back end.

use crate::support::{ENGINES, Folder, agreed, check_folder, everywhere, messages};
use fastrand::Rng;

#[test]
fn programs() {
    check_folder("tests/programs/while");
}

#[test]
fn overflow_is_a_fault() {
    everywhere("m.while", "x := 2; while true do x := x * x", "").fails(3, "overflow").fails(3, "m.while:1:");
    everywhere("m.while", "skip; x := 1", "--set y=1").fails(2, "x");
}

#[test]
fn traces_and_machine_code() {
    let folder = Folder::new();
    folder.write("m.w", "while ¬(x = 0) do x := x - 1; if x ≤ 0 ∧ true then y := 2 * x else skip");
    let commands = ["run --trace sos --set x=1", "--emit am", "run --trace am --set x=1"];
    insta::assert_snapshot!(commands.map(|command| folder.run(&format!("simc {command} m.w")).ok()).join("\n"));
}

#[test]
fn ill_formed_programs() {
    let programs = [
        "x := true",
        "if 1 then skip else skip",
        "if true then skip",
        "while true skip",
        "x := (1",
        "x := 1 / 2",
        "x := 9223372036854775808",
    ];
    insta::assert_snapshot!(messages("m.while", 1, &programs));
}

fn pick(rng: &mut Rng, words: &str) -> String {
    rng.choice(words.split(' ').collect::<Vec<_>>()).unwrap().into()
}

fn number(rng: &mut Rng, depth: u8) -> String {
    match rng.u8(..=depth) {
        0 => pick(rng, "a b c a b c 0 1 2 7 3037000500"),
        _ => format!("({} {} {})", number(rng, depth - 1), pick(rng, "+ - *"), number(rng, depth - 1)),
    }
}

fn condition(rng: &mut Rng, depth: u8) -> String {
    match rng.u8(..=depth * 2) {
        0 | 1 => format!("{} {} {}", number(rng, 1), pick(rng, "= == <= ≤ < > >= !="), number(rng, 1)),
        2 => format!("{} ({})", pick(rng, "! ¬ not"), condition(rng, depth - 1)),
        _ => {
            format!("({} {} {})", condition(rng, depth - 1), pick(rng, "& && ∧ and || ∨ or"), condition(rng, depth - 1))
        }
    }
}

pub fn statement(rng: &mut Rng, depth: u8) -> String {
    if depth == 0 {
        return format!("{} {} {}", pick(rng, "a b c"), pick(rng, ":= ="), number(rng, 2));
    }
    let (first, second) = (statement(rng, depth - 1), statement(rng, depth - 1));
    match rng.u8(..4) {
        0 => format!("if {} then ({first}) else ({second}; skip)", condition(rng, 2)),
        1 => {
            format!("n{depth} := 0; while n{depth} < 3 & {} do ({first}; n{depth} := n{depth} + 1)", condition(rng, 1))
        }
        _ => format!("{first};\n{second}"),
    }
}

#[test]
fn the_three_semantics_and_every_back_end_agree() {
    let (folder, mut faults) = (Folder::new(), 0);
    for seed in 0..40 {
        let source = format!("a := a; b := 3; c := 5; {}", statement(&mut Rng::with_seed(seed), 4));
        let big_step = agreed(&ENGINES, &folder.write("m.while", &source), "--set a=-2");
        assert!(matches!(big_step.status, 0 | 3), "{source}\n{big_step:?}");
        faults += i32::from(big_step.status == 3);
        for semantics in ["sos", "am"] {
            let traced = folder.run(&format!("simc run --trace {semantics} m.while --set a=-2"));
            let agrees = traced.status == big_step.status && traced.stdout.ends_with(&big_step.stdout);
            assert!(agrees, "{semantics} on {source}");
        }
    }
    assert!((1..30).contains(&faults), "{faults}");
}

#[test]
fn missing_input_is_a_fault() {
    everywhere("m.while", "skip;\nread(x)", "").fails(3, "m.while:2:1");
}

#[test]
fn traces_show_input_and_output() {
    let folder = Folder::new();
    folder.write("m.w", "read(x); write('x is '); print x < 2");
    let commands = ["run --trace sos", "--emit am", "run --trace am"];
    insta::assert_snapshot!(
        commands.map(|command| folder.run(&format!("echo 1 | simc {command} m.w")).ok()).join("\n")
    );
}

#[test]
fn a_block_in_braces_is_a_comment_and_gets_a_warning() {
    let folder = Folder::new();
    folder.write("m.w", "while x < 0 do { x := x + 1 }\ny := 1;\nwhile x < 0 do { x <= 0 } x := x + 1");
    let said = folder.run("simc check --message-format short m.w").fails(0, "m.w:1:16: warning").stderr;
    assert_eq!(said.lines().count(), 1);
}
