//! Dumping, timing and switching off passes from the command line.

use crate::support::Folder;

const MODEL: &str = "const float drift = 1.0 - 0.995 ^ 3.0;
watched int seen;
type Walker {
    watched float position = 0.0;
    watched int visits = 0;
    int recent[3];
    void iterate(int t) {
        if (visits == 20 && id() % 2 == 0) return;
        for (int k = 0; k < 3; k++) seen += recent[k];
        if (bernoulli(0.3)) position += normal(drift, 1.0); else recent[t % 3] += 1;
        visits = 100 / (9 - recent[0]);
    }
}
create 700 of Walker();";

#[test]
fn each_optional_pass_can_be_left_out() {
    let folder = Folder::with(MODEL);
    folder.run(r#"cp "$PROJECT/examples/epidemic.scenario" ."#).ok();
    let optional: Vec<_> = simc_ir::pass_names().filter(|name| simc_ir::PassSet::optional(name).is_ok()).collect();
    let mut choices: Vec<_> = optional.iter().map(|name| format!("--disable-pass {name}")).collect();
    choices.push(choices.join(" "));
    for (args, status) in [("m.scenario 40", 3), ("epidemic.scenario 20 --set people=600", 0)] {
        let usual = folder.run(&format!("simc run {args} --summary --engine jit"));
        assert_eq!(usual.status, status, "{}", usual.stderr);
        for flags in &choices {
            for engine in ["jit", "llvm"] {
                let ran = folder.run(&format!("simc run {args} --summary --engine {engine} {flags}"));
                assert_eq!(ran, usual, "{engine} {flags}");
            }
        }
    }
    for name in optional {
        let timed = folder.run(&format!("simc --emit ir m.scenario --time-passes --disable-pass {name}"));
        assert!(!timed.stderr.contains(&format!("\n{name} ")), "{}", timed.stderr);
    }
}

#[test]
fn a_needed_or_unknown_pass_is_refused() {
    let folder = Folder::with(MODEL);
    folder.run("simc m.scenario --disable-pass expand").fails(2, "no program can be compiled without `expand`");
    folder.run("simc run m.scenario --disable-pass polish").fails(2, "the optional passes are: simplify, ");
    folder.run("simc m.scenario --dump-pass polish").fails(2, "promote-locals");
}

#[test]
fn dumps_and_times_go_to_standard_error() {
    let folder = Folder::with(MODEL);
    let usual = folder.run("simc run m.scenario").ok();
    let dumped = folder.run("simc run m.scenario --dump-pass inline");
    assert!(dumped.stderr.contains("\"advance Walker\"() kernel"));
    assert!(dumped.stderr.lines().all(|line| !line.starts_with(';') || line == "; after inline"));
    assert_eq!(dumped.ok(), usual);

    let all = folder.run("simc m.scenario --dump-pass all --time-passes").stderr;
    for name in simc_ir::pass_names() {
        assert!(all.contains(&format!("; after {name}\n")) && all.contains(&format!("\n{name} ")), "{name}");
    }
    for phase in ["front-end", "verify", "llvm-generate", "link", "total"] {
        assert!(all.contains(&format!("\n{phase} ")), "{phase}");
    }
}
