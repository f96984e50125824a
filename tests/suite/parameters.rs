//! A parameter whose value cannot matter gets a warning when it is set or swept.

use crate::support::{Engine, Folder};

fn warning(hooks: &str, option: &str) -> String {
    let folder = Folder::with(&format!(
        "float risk = 0.1, spare; void calm(float level) {{ risk = level; }}
        type P {{ watched bool ill; void iterate(int t) {{ ill = bernoulli(risk); }} }} create 3 of P();
        {hooks}"
    ));
    let engines: &[_] = if option.starts_with("--set") { &[Engine::Jit, Engine::Jvm] } else { &[Engine::Jit] };
    let ran = folder.agreed(engines, &format!("2 --summary {option}"));
    assert_eq!(ran.status, 0, "{}", ran.stderr);
    ran.stderr
}

#[test]
fn one_that_a_hook_replaces_first() {
    for body in ["risk = 0.5;", "calm(0.5);", "if (t < 3) risk = 0.5; else calm(0.2);", "risk = 0.2; risk *= 2.0;"] {
        let said = warning(&format!("void before_iteration(int t) {{ {body} }}"), "--sweep risk=0.1,0.9");
        assert!(said.starts_with("warning: the value of `risk` makes no difference: m.scenario:"), "{body}: {said}");
    }
    assert!(warning("void before_iteration(int t) { risk = 0.5; }", "--set risk=0.3").contains("m.scenario:3:"));
}

#[test]
fn one_that_nothing_reads() {
    assert!(warning("", "--set spare=2").contains("`spare` makes no difference: nothing reads it"));
}

#[test]
fn none_whose_value_may_be_read() {
    for hooks in [
        "void before_iteration(int t) { risk = risk * 0.5; }",
        "void before_iteration(int t) { calm(risk / 2.0); }",
        "void before_iteration(int t) { if (t > 1) risk = 0.5; }",
        "void before_iteration(int t) { if (t == 1) return; risk = 0.5; }",
        "void before_iteration(int t) { while (t > 5) { risk = 0.5; break; } }",
        "void after_iteration(int t) { risk = 0.5; }",
        "const float first = risk; void before_iteration(int t) { risk = first; }",
    ] {
        assert_eq!(warning(hooks, "--sweep risk=0.1,0.9"), "", "{hooks}");
    }
}
