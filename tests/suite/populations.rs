//! Lanes, blocks and threads cannot be told from running the objects one by one.

use crate::support::{COMPILED, ENGINES, Folder, Rows};

/// `Light` runs 16 lanes wide and `Heavy` 8. Either would fault in a lane that has no object.
const MODEL: &str = "int n; float level; const int steps[] = {3, 1, 4};
    type Light { watched int x = 1 + id(); void iterate(int t) { if (bernoulli(0.5)) x += 100 / (n - id()); } }
    type Heavy {
        watched int turns; watched float total; int step = steps[id() * 3 / n];
        void iterate(int t) {
            while (0.0 ... 1.0 < 0.7) { turns += step; if (turns % 5 == 0) return; }
            total += exp(normal(level, 1.0));
        }
    }";
const CREATES: &str = "create n of Light(); create n of Heavy();";
const HOOK: &str = "void after_iteration(int t) { level = n == 0 ? 0.0 : log(1.0 + mean(Heavy.total)) / 9.0; }";

#[test]
fn sizes_around_the_vector_widths_and_the_block() {
    for hook in ["", HOOK] {
        let folder = Folder::with(&format!("{MODEL}{hook}{CREATES}"));
        assert_eq!(folder.run("simc --explain-speed m.scenario").stderr.matches("in vector lanes and").count(), 2);
        for n in [0, 1, 7, 8, 9, 15, 16, 17, 1023, 1025] {
            assert_eq!(folder.agreed(&ENGINES, &format!("3 --set n={n}")).ok().lines().count(), 9 * n);
        }
    }
}

#[test]
fn threads_never_change_the_output() {
    for (hook, args) in [("", "--summary"), ("", "--final --format csv"), (HOOK, "--summary")] {
        let folder = Folder::with(&format!("{MODEL}{hook}{CREATES}"));
        let on = |threads| folder.agreed(&COMPILED, &format!("5 --set n=30011 {args} --threads {threads}")).ok();
        assert!(on(1) == on(5));
    }
}

#[test]
fn objects_that_share_a_global_run_in_creation_order() {
    let folder = Folder::with(
        "int next;
        type A { watched int ticket; void iterate(int t) { next++; ticket = next; } }
        type B { watched int ticket; void iterate(int t) { ticket = -next; } }
        create 3000 of A(); create 1 of B(); create 3000 of A();",
    );
    let tickets = Rows::parse(&folder.agreed(&ENGINES, "2 --final --format csv --threads 3").ok()).numbers("ticket");
    assert_eq!(tickets, (6001..=9000).chain([-9000]).chain(9001..=12000).map(f64::from).collect::<Vec<_>>());
    let explanation = folder.run("simc --explain-speed m.scenario").stderr;
    assert!(explanation.starts_with("A: runs in creation order") && explanation.contains("m.scenario:2:"));
}

#[test]
fn the_first_fault_in_order_is_reported_whichever_thread_meets_one() {
    let folder = Folder::with(
        "type T { watched int x; void iterate(int t) { x = 1 / (t - (id() == 90001 || id() == 70003 ? 2 : 3)); } }
        create 100000 of T();",
    );
    let ran = folder.agreed(&COMPILED, "5 --summary --threads 4").fails(3, "in T 70003, iteration 2");
    assert_eq!(Rows::parse(&ran.stdout).texts("iteration"), ["1"]);
}

#[test]
fn an_aggregate_in_a_function_is_found_once_and_adds_no_depth() {
    let folder = Folder::with(
        "watched float share;
        type T { float x = 1.0; void iterate(int t) {} }
        float total() { return sum(T.x); }
        void after_iteration(int t) { share = sum(T.x / total()); }
        create 8_388_608 of T();",
    );
    assert_eq!(folder.agreed(&COMPILED, "--threads 1").ok(), "Siml/Scenario/share (1): 1.0\n");
}

#[test]
fn independent_objects_with_a_summary_need_no_memory_each() {
    let folder = Folder::with("type T { watched int x = 1; void iterate(int t) {} } create 300_000_000 of T();");
    let summary = folder.run("simc m.scenario && ulimit -v 600000 && ./m --summary --threads 2").ok();
    assert_eq!(Rows::parse(&summary).texts("sum"), ["300000000"]);
}
