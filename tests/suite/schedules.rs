//! Each schedule is chosen for the models that it is meant for, and cannot be told from plain steps.

use crate::support::{ENGINES, Engine, Folder, Ran, Rows};

/// Jars have none of the schedules.
const NATIVE: [Engine; 4] = [Engine::Reference, Engine::Jit, Engine::Optimised, Engine::LlvmJit];

/// A model whose explanation has all these phrases.
#[track_caller]
fn model(source: &str, phrases: &[&str]) -> Folder {
    let folder = Folder::with(source);
    let explanation = folder.run("simc check -w --explain-speed m.scenario").stderr;
    for phrase in phrases {
        assert!(explanation.contains(phrase), "{phrase:?} is not in\n{explanation}");
    }
    folder
}

#[track_caller]
fn agreed(folder: &Folder, args: &str) -> Ran {
    folder.agreed(&NATIVE, &format!("-w {args} --threads 2"))
}

const IN_LANES: &str = "runs in vector lanes and on threads";
const IN_ORDER: &str = "runs in creation order";
const RESTS: &str = "can no longer change are left out";
const PUTS_OFF: &str = "can be put off";
const AHEAD: &str = "is worked out ahead";

#[test]
fn the_benchmark_models_get_their_schedules_and_the_reference_engine_s_results() {
    for (name, size, phrases) in [
        ("annuity", "lives", &[RESTS][..]),
        ("markov", "patients", &[RESTS, AHEAD, "`next` are checked and summed once"]),
        ("markov-filled", "patients", &[RESTS, AHEAD, "`next` are checked and summed once"]),
        ("claims", "policies", &[PUTS_OFF]),
        ("takings", "travellers", &[IN_LANES, "`takings` is a tally", "`tickets` is a tally"]),
        ("credit", "loans", &[IN_LANES, RESTS, AHEAD, PUTS_OFF, "`defaults` is a tally"]),
        ("customers", "households", &[IN_LANES, "one iteration at a time", "`cancellations` is a tally"]),
        ("machines", "pumps", &[PUTS_OFF]),
    ] {
        let source =
            std::fs::read_to_string(crate::support::project(&format!("bench/models/{name}.scenario"))).unwrap();
        agreed(&model(&source, phrases), &format!("60 --summary --every 7 --set {size}=1500")).ok();
    }
}

#[test]
fn an_object_at_rest_wakes_when_a_discount_is_no_longer_finite() {
    let folder = model(
        "enum State { Ill, Dead }
        const float next[State][State] = {{0.7, 0.3}, {0.0, 1.0}}, price[State] = {5.0, 0.0};
        float discount;
        type T {
            State state; watched float cost;
            void iterate(int t) { state = categorical(next[state]); cost += discount * price[state]; }
        }
        void before_iteration(int t) { discount = 1.0 / floatify(40 - t); }
        create 700 of T();",
        &[RESTS, AHEAD],
    );
    let costs =
        |iterations| Rows::parse(&agreed(&folder, &format!("{iterations} --final --format csv")).ok()).numbers("cost");
    assert!(costs(39).iter().all(|cost| cost.is_finite()));
    assert!(costs(45).iter().all(|cost| cost.is_nan()));
}

#[test]
fn the_first_fault_is_reported_after_objects_have_moved_or_been_put_off() {
    let source = "type T {
        bool alive = true; watched float x;
        void iterate(int t) {
            if (!alive) return;
            if (id() % 100 < 90 && bernoulli(0.2)) { alive = false; return; }
            if (id() == 95 || bernoulli(0.005)) x += lognormal(0.0, t == 30 && id() == 95 ? -1.0 : 1.0);
            assert(t < 30 || id() % 100 < 96);
        }
    }
    create 3000 of T();";
    agreed(&model(source, &[RESTS, PUTS_OFF]), "40 --summary --final").fails(3, "in T 95, iteration 30");
    let later = source.replace("id() == 95", "id() == 297");
    agreed(&model(&later, &[RESTS, PUTS_OFF]), "40 --summary --final").fails(3, "in T 96, iteration 30");
}

#[test]
fn weights_that_a_hook_rewrites_are_followed_and_checked() {
    let folder = model(
        "float weights[3][20];
        int spoilt = 99;
        type T { watched int x; void iterate(int t) { x = categorical(weights[x % 3]); } }
        void before_iteration(int t) {
            for (int k = 0; k < 60; k++) weights[k % 3][k / 3] = k % 7 == t % 7 ? 0.0 : (0.0 ... 1.0) * 1e-320;
            if (t == spoilt) weights[2][11] = -4.0;
        }
        create 600 of T();",
        &[AHEAD, "once an iteration"],
    );
    agreed(&folder, "12 --summary --every 5").ok();
    agreed(&folder, "12 --summary --set spoilt=9").fails(3, "-4.0");
}

#[test]
fn an_initialiser_can_choose_from_weights_that_steps_have_a_table_for() {
    let folder = model(
        "float weights[] = {1.0, 3.0}; int picks[40];
        bool fill() { for (int k = 0; k < 40; k++) if (bernoulli(0.5)) picks[k] = categorical(weights); return true; }
        bool filled = fill();
        type T { watched int x; void iterate(int t) { x = categorical(weights) + picks[id()]; } }
        create 40 of T();",
        &["checked and summed once"],
    );
    agreed(&folder, "2").ok();
}

#[test]
fn only_the_part_of_a_hook_that_objects_need_runs_ahead() {
    let source = "watched float total, last; float level;
        type T { watched float x; void iterate(int t) { x += level; total += x; } }
        void before_iteration(int t) { last = total; total = 0.0; float skipped = 0.0 ... 1.0; level = normal(level, 1.0); }
        void after_iteration(int t) { if (t % 3 == 0) return; level += 0.0 ... 1.0; }
        create 600 of T();";
    agreed(&model(source, &[AHEAD]), "20 --summary").ok();
    let coupled = source.replace("level += 0.0 ... 1.0", "level += total / 1e6");
    agreed(&model(&coupled, &["one iteration at a time"]), "20 --summary").ok();
}

#[test]
fn float_tallies_keep_creation_order_across_types_and_loops() {
    let folder = model(
        "watched float total, third; float bins[4], many[1000];
        void add(float x) { total = total + x - 0.1; bins[0 ... 3] += x; many[0 ... 999] -= x; }
        type A { void iterate(int t) { for (int k = 0 ... 2; k > 0; k--) add(exp(normal(0.0, 9.0))); } }
        type B { bool alive = true; void iterate(int t) { if (!alive) return; total -= -1e9 ... 1e9; alive = bernoulli(0.9); } }
        void after_iteration(int t) { third = bins[2] + many[t]; }
        create 700 of A(); create 900 of B(); create 5 of A(); create 3 of B(); create 600 of A();",
        &["A: runs in vector lanes", "B: runs in vector lanes", "`many` is a tally"],
    );
    folder.agreed(&ENGINES, "25 --threads 3").ok();
}

#[test]
fn equal_addends_keep_creation_order_when_they_are_only_counted() {
    let types = "watched float total; watched int visits;
        type A { void iterate(int t) { if (bernoulli(0.5)) { total += 0.1 * floatify(t); visits += t; } } }
        type B { void iterate(int t) { if (id() % 2 == 0) total += 1e15; else total -= 1e15; visits--; } }";
    for creates in ["create 700 of A(); create 5 of B();", "create 300 of A(); create 5 of B(); create 400 of A();"] {
        agreed(&model(&format!("{types} {creates}"), &["`total` is a tally"]), "9 --summary").ok();
    }
}

#[test]
fn elements_that_constants_name_are_tallies_of_their_own() {
    let source = "enum Budget { Courts, Prisons } float spent[Budget][2]; int counts[3]; watched float a, b; watched int n;
        type T { void iterate(int t) { spent[Prisons][1] += normal(0.0, 1e6); spent[Courts][1] -= 0.1; counts[2]++; spent[Prisons][1] += 0.3; } }
        void after_iteration(int t) { a = spent[Prisons][1]; b = spent[Courts][1] + spent[Courts][0]; n = counts[2] - counts[0]; }
        create 700 of T();";
    agreed(&model(source, &[IN_LANES]), "6").ok();
    agreed(&model(&source.replace("[1] += 0.3", "[id() % 2] += 0.3"), &[IN_LANES]), "6").ok();
}

#[test]
fn a_type_that_adds_a_float_in_every_step_changes_pace_unseen() {
    let folder = model(
        "watched float total; watched int steps; float level;
        type T {
            float size = 1.0 ... 2.0; watched float x;
            void iterate(int t) { x += normal(level, sqrt(size)); total += x; steps++; }
        }
        void before_iteration(int t) { level = floatify(t % 3); if (t % 5 == 0) total = 0.0; }
        create 5000 of T();",
        &[IN_LANES, AHEAD, "once an object"],
    );
    agreed(&folder, "20 --summary").ok();
}

#[test]
fn a_step_that_calls_a_recursive_function_never_stores_a_tally() {
    let folder = model(
        "watched float total; float level;
        int depth(int n) { return n == 0 ? 0 : 1 + depth(n - 1); }
        type T { void iterate(int t) { total += level + floatify(depth(id() % 9)) * (0.0 ... 1.0); } }
        void after_iteration(int t) { level = total / 1e9; }
        create 60_000 of T();",
        &["not in vector lanes", "`total` is a tally"],
    );
    agreed(&folder, "8").ok();
}

#[test]
fn an_int_tally_overflows_where_it_would_in_order() {
    let folder = model(
        "int swing = 0;
        watched int total = 9_000_000_000_000_000_000;
        type T { void iterate(int t) { total += t < 6 ? 1 : id() == 800 ? swing : id() == 801 ? -swing : 0; } }
        create 2000 of T();",
        &[IN_LANES],
    );
    let whole = agreed(&folder, "9 --set swing=200000000000000000").ok();
    assert_eq!(whole.lines().count(), 9);
    let ran = agreed(&folder, "9 --set swing=300000000000000000").fails(3, "in T 800, iteration 6");
    assert_eq!(ran.stdout.lines().count(), 5);
}

#[test]
fn more_additions_than_the_logs_hold_are_all_made() {
    let folder = model(
        "int turns = 1; watched float total;
        type T { void iterate(int t) { for (int k = 0; k < (t == 3 ? turns : 1); k++) total += 0.1 * floatify(id() + k); } }
        create 512 of T();",
        &[IN_LANES],
    );
    for turns in [100, 9000] {
        assert_eq!(agreed(&folder, &format!("4 --set turns={turns}")).ok().lines().count(), 4);
    }
}

#[test]
fn tallies_keep_memory_flat() {
    let folder = model(
        "watched float total; type T { float x = 0.0 ... 1.0; void iterate(int t) { total += x; } } create 400_000 of T();",
        &[IN_LANES],
    );
    let expected = folder.run("simc run -O0 --engine jit m.scenario 300 --summary --final").ok();
    assert_eq!(
        folder.run("simc m.scenario && ulimit -v 600000 && ./m 300 --summary --final --threads 2").ok(),
        expected
    );
}

#[test]
fn a_global_that_an_object_can_see_is_no_tally() {
    for step in ["n++; x = n;", "n += bump();", "n *= 2;", "n = 1 + n;"] {
        let source = format!(
            "watched int n; int bump() {{ n++; return 1; }}
            type T {{ watched int x; void iterate(int t) {{ {step} }} }} create 100 of T();"
        );
        agreed(&model(&source, &[IN_ORDER]), "3").ok();
    }
}

#[test]
fn a_long_choice_names_the_weight_that_is_wrong() {
    let arms: Vec<_> = (0..40).map(|arm| format!("floatify(t * t - {arm} * (t - 1)) : {arm} + x")).collect();
    let folder = Folder::with(&format!(
        "type T {{ watched int x; void iterate(int t) {{ x = \n{}; }} }} create 30 of T();",
        arms.join("\n| ")
    ));
    assert_eq!(folder.agreed(&ENGINES, "2").fails(3, "m.scenario:7:").stdout.lines().count(), 30);
}

#[test]
fn lanes_divide_exactly_by_a_shared_divisor() {
    let folder = Folder::with(
        "int d = 3;
        type T {
            watched int q, r;
            void iterate(int t) { int x = (2 ^ t / d - id() / 3) * d * (id() % 2 * 2 - 1) + id() % 3 - 1; q = x / d; r = x % 49; }
        }
        create 96 of T();",
    );
    for divisor in [3, 7, 49, -10, 1_000_003] {
        agreed(&folder, &format!("60 --set d={divisor}")).ok();
    }
}

#[test]
fn a_recursive_call_that_is_never_made_leaves_each_object_its_own_draws() {
    let folder = Folder::with(
        "int walk(int n) { return n == 0 ? 0 : walk(n - 1) + (0 ... 3); }
        type T {
            int zero;
            bool never = 10 <= zero;
            watched float x;
            void T() { if (never) zero = walk(2); x = 0.0 ... 1.0; }
            void iterate(int t) { x += 0.0 ... 1.0; }
        }
        create 100 of T();",
    );
    agreed(&folder, "3").ok();
}

/// So few objects run in order from the start, and so many do after the fault.
#[test]
fn a_step_in_order_needs_no_logs_when_its_last_call_turns_out_dead() {
    let source = |count, ending| {
        format!(
            "watched int total;
            void down(int n) {{ total += 7; if (n > 0) down(n - 1); }}
            type T {{ int age; void iterate(int t) {{ age = 1; if (id() % 2 == 0) total += t; if (age == 0) down(t); {ending} }} }}
            create {count} of T();"
        )
    };
    let rows = Rows::parse(&agreed(&Folder::with(&source(10, "")), "3 --summary").ok());
    assert_eq!(rows.last("total", "sum"), 30.0);
    assert_eq!(agreed(&Folder::with(&source(200, "age += 10 / (3 - t);")), "3").status, 3);
}
