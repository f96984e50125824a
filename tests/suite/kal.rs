//! KAL's rules, on every engine.

use crate::support::{ENGINES, Folder, check_folder, everywhere, messages};

#[test]
fn programs() {
    check_folder("tests/programs/kal");
}

pub const FAULTS: [(&str, &str); 9] = [
    ("array int a[2]; a[2] = 1;", "index 2"),
    ("array int a[2]; WriteInt(a[0 - 1]);", "index -1"),
    ("WriteInt(1 / 0);", "division by zero"),
    ("WriteInt(1 % 0);", "division by zero"),
    ("WriteFloat(1.0 / 0.0);", "division by zero"),
    ("WriteInt(9223372036854775807 + 1);", "overflow"),
    ("WriteChar(ToChar(256));", "0 to 255"),
    ("WriteChar('a' - 'b');", "0 to 255"),
    ("WriteInt(ReadInt());", "input"),
];

/// It writes 7 first.
pub fn faulty(commands: &str) -> String {
    format!("bool begun;\nprocedure Run() {{ if (!begun) {{ WriteInt(7); }} begun = true; {commands} }}")
}

#[test]
fn faults_keep_what_was_written() {
    for (commands, message) in FAULTS.into_iter().chain([("Run();", "10,000")]) {
        assert_eq!(everywhere("m.kal", &faulty(commands), "").fails(3, message).fails(3, "m.kal:2:").stdout, "7");
    }
}

#[test]
fn libraries_have_their_own_names() {
    let folder = Folder::new();
    folder.write("Count.kll", "int total; function int Next() { total = total + 1; return total; }");
    let main = folder.write(
        "m.kal",
        "import Count; int total; procedure Run() { total = 5; WriteInt(Count.Next() + Count.Next() + total); }",
    );
    assert_eq!(crate::support::agreed(&ENGINES, &main, "").ok(), "8");
    assert_eq!(folder.run("simc --emit kil -o m.kil m.kal && simc run m.kil").ok(), "8");
    folder.run("cp m.kal m.txt && simc --language kal m.txt && ./m && simc check Count.kll").ok();
    folder.run("./m 5").fails(2, "plain program");
}

#[test]
fn ill_formed_programs() {
    let bodies = [
        "int a; a = 1.5;",
        "WriteInt(1 + 1.0);",
        "WriteBool(true + true); WriteBool(true < false);",
        "if (1) { WriteInt(1); }",
        "int a; if (true) { int a; }",
        "int a = 1;",
        "missing = 1;",
        "array int a[2]; a = 1; WriteInt(a[1.0]);",
        "int a; a[0] = 1;",
        "WriteInt(1, 2);",
        "WriteInt(Run());",
        "return 1;",
        "StdIO.PrintInt(1);",
    ];
    let bodies = bodies.map(|body| format!("procedure Run() {{ {body} }}"));
    let whole = [
        "constant int N = 1;\nprocedure Run() { N = 2; }",
        "function int F() { if (true) { return 1; } }\nprocedure Run() { WriteInt(F()); }",
        "procedure P(int a);\nprocedure P(float a) { WriteFloat(a); }\nprocedure Run() { P(1); }",
        "procedure P();\nprocedure Run() { P(); }",
        "procedure Run() { Later(); }\nprocedure Later() { WriteInt(1); }",
        "procedure P(array int a[]) { a[0] = 1; }\nprocedure Run() { array float f[1]; P(f[]); }",
        "int WriteInt;\nprocedure Run() { }",
        "procedure Run(int a) { WriteInt(a); }",
        "import Absent;\nprocedure Run() { }",
    ];
    let all: Vec<_> = bodies.iter().map(String::as_str).chain(whole).collect();
    let doubtful = messages("m.kal", 0, &["procedure Run() { WriteInt(1 + 2 * 3); }"]);
    insta::assert_snapshot!(messages("m.kal", 1, &all) + &doubtful);
    let folder = Folder::new();
    folder.run("echo 'int a;' >m.kal && simc run m.kal").fails(1, "Run");
}
