//! What a modeller reads when a Siml program is wrong or doubtful.

use crate::support::{Folder, NO_OBJECTS, check_folder, messages};
use insta::assert_snapshot;

fn errors(programs: &[&str]) -> String {
    messages("m.model", 1, programs)
}

#[test]
fn every_engine_refuses_a_wrong_program() {
    check_folder("tests/rejected");
}

#[test]
fn text() {
    assert_snapshot!(errors(&[
        "float a = .5;",
        "float a = 5.;",
        "int a = 1 … 3;",
        "int a = 1 .. 3;",
        "int a = 9223372036854775808;",
        "int a = 1__0;",
        "int 2nd;",
        "int a; /* open",
        "import “other.model”;",
        "int a = 3 − 1;",
        "int while;",
        "int 人口 = 1, é = 2, b = missing;",
    ]));
}

#[test]
fn syntax() {
    assert_snapshot!(errors(&[
        "int a = 1\nint b = ;\nvoid f() { if (a > 0 { a = 2; } }\nbool c = 1;",
        "void f(int a) { if (a = 1) return; }",
        "void f(int a) { int b = a++; }",
        "int a = true ? 1 : 2 | 3 : 4;",
        "type T {\n    void iterate(int t) {}\ncreate 1 of T();",
        "type T { T() {} void iterate(int t) {} }",
        "enum Empty {}",
        "extern int a = 1;",
        "int f(int a);",
        "void f() { void g() {} }",
    ]));
}

#[test]
fn names() {
    assert_snapshot!(errors(&[
        "float price;\nfloat twice = 2.0 * prise;",
        "int a = b;\nint b;",
        "int a = a;",
        "int a;\nfloat a;",
        "enum E { A }\nint A;",
        "void f(int a) {\n    int a;\n}",
        "void f() {}\ntype T { void f() {} void iterate(int t) {} }",
        "enum E { A }\ntype T { enum E { B } void iterate(int t) {} }",
        "int intify(float x) { return 0; }",
        "extern int a;\nfloat a;",
        "extern int b;\nint f() { return b; }\nint a = f();\nint b = 1;",
        "double d;",
        "type Person { void iterate(int t) {} }\ncreate 1 of Persom();",
        "import \"absent.model\";",
    ]));
}

#[test]
fn types() {
    assert_snapshot!(errors(&[
        "bool b = 1;",
        "int n = true + 1;",
        "enum E { A }\nenum F { B }\nbool same = A == B, less = A < A;",
        "int n = 1 : 2 | 1 : true;",
        "void f() {}\nint n = f();",
        "int f(int a) { return a; }\nint n = f(1, 2);",
        "const int c = 1;\nvoid f() { c = 2; }",
        "void v;",
        "int f(bool b) { if (b) return 1; }",
        "int f() { while (true) { break; } }",
        "int f() { return; }\nvoid g() { return 1; }",
        "void f() { watched int w; break; }",
        "type T { int x; }",
        "type T { int T() { return 1; } void iterate(int t) {} }",
    ]));
}

#[test]
fn arrays() {
    assert_snapshot!(errors(&[
        "int a[3] = {1, 2};",
        "int a[2], b[2];\nvoid f() { a = b; }",
        "watched int a[2000000];",
        "enum E { A }\nint a[E];\nint n = a[0];",
        "int n = 2;\nvoid f() { int a[n]; }",
        "const float a[] = {1.0};\nvoid f(float p[]) {}\nvoid g() { f(a); }",
        "float a[2][2];\nint n = categorical(a);",
        "int a;\nint n = a[0];",
    ]));
}

#[test]
fn populations() {
    let with_type = |rest| format!("type T {{ int x; void iterate(int t) {{}} }}\n{rest}");
    let programs = [
        "type U { void iterate(int t) { int n = count(T); } }",
        "int all() { return count(T); }\ntype U { void iterate(int t) { int n = all(); } }",
        "void before_iteration(int t) { int n = sum(T.x + (0 ... 1)); }",
        "type U { int y; void iterate(int t) {} }\nvoid after_iteration(int t) { int n = sum(T.x + U.y); }",
        "void after_iteration(int t) { int n = T.x; }",
        "void after_iteration(int t) { int n = sum(T.z); }",
        "int before_iteration() { return 1; }",
        "int n = id();",
        "watched int w;\ntype Scenario { void iterate(int t) {} }",
    ];
    assert_snapshot!(errors(&programs.map(with_type).each_ref().map(String::as_str)));
}

#[test]
fn warnings() {
    assert_snapshot!(messages(
        "m.model",
        0,
        &[
            "float f = 1;",
            "int n = 2;\nfloat f = n * 1.5;",
            "float f;\nint n = f;",
            "bool a, b, c = a && b || a;",
            "float x, y = -x ^ 2.0;",
            "int n, m = 0 ... n - 1;",
            "bool b = 1 : 2 | 1 : 3 == 2;",
        ]
    ));
}

#[test]
fn an_extern_holds_in_its_own_file_only() {
    let folder = Folder::with(&format!("import \"a.model\"; int early = late; int late;{NO_OBJECTS}"));
    folder.write("a.model", "extern int late;");
    folder.run("simc check m.scenario").fails(1, "m.scenario:1:31");
}

#[test]
fn warnings_can_be_silenced_or_made_errors() {
    let folder = Folder::with(&format!("float f = 1; bool b = true && true || true;{NO_OBJECTS}"));
    let count = |flags| folder.run(&format!("simc check {flags} m.scenario")).stderr.matches("m.scenario:1").count();
    assert_eq!(["", "-w", "-Wno-literal-conversion", "-Wno-conversion"].map(count), [2, 0, 1, 2]);
    folder.run("simc -Werror m.scenario").fails(1, "error");
    folder.run("simc check -Wno-such m.scenario").fails(2, "no-precedence");
}

#[test]
fn formats_for_editors_and_colour() {
    let folder = Folder::with("int 人口 = 1, b = c;\n");
    let said = |line: &str| folder.run(&format!("{line} m.scenario")).stderr;
    assert!(said("simc check --message-format short").starts_with("m.scenario:1:17: error: unknown variable `c`"));
    let json: serde_json::Value = serde_json::from_str(&said("simc check --message-format json")).unwrap();
    assert_eq!((&json["severity"], &json["line"], &json["column"]), (&"error".into(), &1.into(), &17.into()));
    assert!(said("simc check --color always").contains('\x1b') && !said("simc check").contains('\x1b'));
}

#[test]
fn newer_warnings_are_errors_only_by_name() {
    let folder = Folder::with(&format!("int a[2]; void f(int i) {{ a[i] = a[i]; a[0] = a[1]; }}{NO_OBJECTS}"));
    let said = folder.run("simc check -Werror m.scenario").fails(0, "`a[i]` is assigned to itself").stderr;
    assert_eq!(said.matches("warning").count(), 1);
    folder.run("simc check -Werror=self-assignment m.scenario").fails(1, "error");
    assert_eq!(folder.run("simc check -Wno-self-assignment m.scenario").stderr, "");
}

#[test]
fn the_mend_for_whole_numbers_keeps_the_fraction() {
    assert_snapshot!(messages(
        "m.model",
        0,
        &[
            "float p = 350 / 1734;",
            "int a, b;\nfloat p = 1 - a / (b + 1);",
            "int a, b;\nfloat p = 100 * a / b;",
            "float p = 2 * (0 ... 1);",
        ]
    ));
}

#[test]
fn habits_from_other_languages() {
    assert_snapshot!(errors(&[
        "float x = pow(2.0, 3.0);",
        "type T { int x; void T(int n) { this.x = n; } void iterate(int t) {} }",
    ]));
}
