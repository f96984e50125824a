//! The def language's rules, on every engine.

use crate::support::{check_folder, everywhere, messages};

#[test]
fn programs() {
    check_folder("tests/programs/def");
}

#[test]
fn the_result_is_the_exit_status() {
    let source = "def main() -> int { return 1000; }";
    assert_eq!(everywhere("m.def", source, "").status, 1000 % 256);
    assert_eq!(everywhere("m.def", source, "--print-result").stdout, "1000\n");
}

#[test]
fn what_is_undefined_is_a_fault() {
    for (body, message) in [
        ("return most + 1;", "overflow"),
        ("return -most - 2;", "overflow"),
        ("return most * 2;", "overflow"),
        ("return (-most - 1) / -1;", "overflow"),
        ("return -(-most - 1);", "overflow"),
        ("return most / 0;", "division by zero"),
        ("return most % 0;", "division by zero"),
        ("return 1 << 32;", "shift count"),
        ("return 1 >> -1;", "shift count"),
        ("assert most < 0; return 0;", "assertion failed"),
        ("if (most < 0) return 0;", "reached its end"),
        ("return f(most);", "10,000"),
    ] {
        let source = format!("def f(int most) -> int {{ {body} }}\ndef main() -> int {{ return f(2147483647); }}");
        everywhere("m.def", &source, "-w").fails(3, message).fails(3, "m.def:1:");
    }
}

#[test]
fn ill_formed_programs() {
    let functions = [
        "def f() -> int { return true; }",
        "def f() -> bool { return 1 && true; }",
        "def f() -> bool { return 1 == true; }",
        "def f() -> int { if (1) return 1; else return true ? 1 : false; }",
        "def f() -> int { return 2147483648; }",
        "def f() -> int { return missing; }",
        "def f() -> int { var int x = x; return x; }",
        "def f(int a, int a) -> int { var int b = 1; var int b = 2; return b; }",
        "def f() -> int { return 1; }\ndef f() -> int { return 2; }",
        "def f() -> int { 1 = 2; var int& r = 3; return f; }",
        "def f(int& a) -> int { return f(1) + f(a, a) + a(); }",
        "def f(bool b) -> int { var int& r = b; break; }",
        "def f(int a) -> int& { return a; }",
        "def same(int& a) -> int& { return a; }\ndef f(int& a) -> int& { var int x = 1; return a > 0 ? a : same(x); }",
    ];
    let programs = functions.map(|text| format!("{text}\ndef main() -> int {{ return 0; }}"));
    let whole = ["def main() -> bool { return true; }", "def f() -> int { return 1; }"];
    let all: Vec<_> = programs.iter().map(String::as_str).chain(whole).collect();
    let doubtful = messages("m.def", 0, &["def main() -> int { if (true) return 1; }"]);
    insta::assert_snapshot!(messages("m.def", 1, &all) + &doubtful);
}

#[test]
fn tree_recursion() {
    let source = "def f(int n) -> int { return n < 2 ? n : f(n - 1) + f(n - 2); } def main() -> int { return f(24); }";
    assert_eq!(everywhere("m.def", source, "--print-result").stdout, "46368\n");
}
