//! Past a limit comes a quick refusal, under a cap on memory and time. Below it, everything works.

use crate::support::{COMPILED, ENGINES, Folder, NO_OBJECTS, Rows, everywhere};

const CAPPED: &str = "ulimit -v 3000000 -t 30;";

#[track_caller]
fn assert_refused(name: &str, source: &str, limit: &str) {
    let folder = Folder::new();
    folder.write(name, source);
    let ran = folder.run(&format!("{CAPPED} simc run {name}")).fails(1, limit);
    assert!(ran.stderr.len() < 20_000, "{} bytes of messages", ran.stderr.len());
}

#[test]
fn a_million_levels_of_nesting() {
    let deep = |open: &str, inner: &str, close: &str| open.repeat(1_000_000) + inner + &close.repeat(1_000_000);
    let parentheses = deep("(", "1", ")");
    assert_refused("m.scenario", &format!("int x = {parentheses};"), "256");
    assert_refused("m.scenario", &format!("void f() {}", deep("{", "", "}")), "256");
    assert_refused("m.scenario", &format!("void f() {{ {} }}", deep("if (true) ", "return;", "")), "256");
    assert_refused("m.scenario", &format!("int a[1]; int x = {};", deep("a[", "0", "]")), "256");
    assert_refused("m.scenario", &format!("int a[1] = {};", deep("{", "0", "}")), "256");
    assert_refused("m.scenario", &format!("int x = {};", deep("- ", "1", "")), "limit");
    assert_refused("m.scenario", &format!("int x = {};", deep("1 ^ ", "1", "")), "limit");
    assert_refused("m.kal", &format!("procedure Run() {{ WriteInt({parentheses}); }}"), "256");
    assert_refused("m.def", &format!("def main() -> int {}", deep("{", "return 1;", "}")), "256");
    assert_refused("m.while", &format!("x := {parentheses}"), "256");
    assert_refused("m.while", &deep("(", "skip", ")"), "256");
}

#[test]
fn nesting_just_within_the_limit() {
    let source = format!("int y = 1; watched int x = {}y{};{NO_OBJECTS}", "(y + ".repeat(250), ")".repeat(250));
    assert_eq!(everywhere("m.scenario", &source, "").ok(), "Siml/Scenario/x (1): 251\n");
}

#[test]
fn imports_that_nest_too_deep_or_are_no_files() {
    let folder = Folder::with("import \"0\";");
    (0..300).for_each(|n| _ = folder.write(&n.to_string(), format!("import \"{}\";", n + 1)));
    folder.run(&format!("{CAPPED} simc check m.scenario")).fails(1, "256");
    folder.run("mkdir folder && mkfifo pipe && truncate -s 70M huge").ok();
    for (name, reason) in [("folder", "folder"), ("/dev/zero", "device"), ("pipe", "pipe"), ("huge", "64 MiB")] {
        folder.write("m.scenario", format!("import \"{name}\";"));
        folder.run(&format!("{CAPPED} timeout 20 simc check m.scenario")).fails(1, reason);
    }
    folder.run(&format!("{CAPPED} simc check huge")).fails(1, "64 MiB");
    folder.run(&format!("{CAPPED} yes | simc check /dev/stdin")).fails(1, "64 MiB");
}

#[test]
fn local_arrays() {
    assert_refused("m.scenario", "void f() { float a[5000]; float b[5000]; }", "64 KiB");
    assert_refused("m.kal", "procedure Run() { array int a[9000]; }", "64 KiB");
    assert_refused("m.scenario", "type T { int a[1000000000][1000000000]; void iterate(int t) {} }", "limit");
}

#[test]
fn what_does_not_fit_in_memory_says_how_much_it_needs() {
    let population = "type T { float x; void iterate(int t) { x += 1.0; } } watched float total;
        void after_iteration(int t) { total = sum(T.x); } create 100_000_000_000 of T();";
    for source in [population, &format!("int n = 100_000_000_000; float a[n];{NO_OBJECTS}")] {
        let folder = Folder::with(source);
        for engine in ENGINES {
            let line = format!("ulimit -t 30; simc run {} m.scenario", engine.flags().join(" "));
            folder.run(&line).fails(4, "memory").fails(4, "iB");
        }
    }
    let folder = Folder::with(&population.replace("100_000_000_000", "1_000_000_000"));
    folder.run(&format!("{CAPPED} simc run m.scenario")).fails(4, "memory");
}

#[test]
fn flat_chains_are_not_nesting() {
    let chain = |link: &dyn Fn(usize) -> String, joint: &str| (0..500).map(link).collect::<Vec<_>>().join(joint);
    let source = format!(
        "type T {{ watched int total, found, chosen; int n = 499 - id();
            int add() {{ return {}; }} void find() {{ {} }} int choose() {{ return {}; }}
            void iterate(int t) {{ total = add(); find(); chosen = choose(); }} }} create 1 of T();",
        chain(&|_| "n".into(), " + "),
        chain(&|n| format!("if (n == {n}) found = {n};"), " else "),
        chain(&|n| format!("{} : {n}", u8::from(n == 444)), " | "),
    );
    assert!(everywhere("m.scenario", &source, "--format csv").ok().ends_with(",249500,499,444\n"));
    let folder = Folder::with(&format!("int y = 1; watched int x = y{};{NO_OBJECTS}", " + y".repeat(30_000)));
    assert_eq!(folder.run(&format!("{CAPPED} simc run m.scenario")).ok(), "Siml/Scenario/x (1): 30001\n");
}

#[test]
fn a_hundred_thousand_creates() {
    let creates: String = (0..100_000).map(|n| format!("create 2 of T({n}, 1.5 ... 1.5);\n")).collect();
    let folder = Folder::with(&format!(
        "type T {{ watched float x; void T(int a, float b) {{ x = floatify(a) + b; }} void iterate(int t) {{}} }}{creates}"
    ));
    assert_eq!(Rows::parse(&folder.agreed(&COMPILED, "--summary").ok()).texts("sum"), ["10000200000.0"]);
}
