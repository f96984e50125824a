//! `--table`: the result is that of a build with the other table.

use crate::support::{Engine, Folder};

const MODEL: &str = r#"enum State { Well, Ill }
    const float next[State][State] from "data/moves.csv";
    const float risk[] from "data/risk.csv" by age else 0.5;
    watched int ages = length(risk);
    type Person {
        watched State state; watched int years; watched bool hit;
        void Person(int age) { years = age; }
        void iterate(int t) { state = categorical(next[state]); hit = bernoulli(risk[min(years, ages - 1)]); }
    }
    create Person from "data/people.csv" where town == "A";"#;

/// Each table's name, what it is built with, and another.
const TABLES: [[&str; 3]; 3] = [
    ["moves.csv", ",Well,Ill\nWell,0.9,0.1\nIll,0.5,0.5\n", "x;Ill;Well\nIll;1;0\nWell;0,4;0,6\n"],
    ["risk.csv", "age,risk\n0-1,0.1\n", "age,risk\n3-40,2%\n41+,1\n"],
    ["people.csv", "town,age\nA,1\nB,2\n", "age,count,town\n30,700,A\n50,1,B\n60,900,A\n"],
];

fn built() -> Folder {
    let folder = Folder::with(MODEL);
    for [name, first, other] in TABLES {
        folder.write(&format!("data/{name}"), first);
        folder.write(&format!("other/{name}"), other);
    }
    folder.run("simc -o m m.scenario").ok();
    folder
}

#[test]
fn the_bytes_are_those_of_a_new_build() {
    let folder = built();
    let all: String = TABLES.iter().map(|[name, ..]| format!(" --table {name}=other/{name}")).collect();
    let runs = ["5 --format csv", "5 --summary --replications 2"];
    let engines = [Engine::Reference, Engine::Jit, Engine::Optimised, Engine::LlvmJit];
    let replaced = runs.map(|run| {
        let output = folder.run(&format!("./m {run} {all}")).ok();
        assert_eq!(folder.agreed(&engines, &format!("{run} {all}")).ok(), output);
        assert_ne!(folder.run(&format!("./m {run}")).ok(), output);
        output
    });
    folder.run("cp other/* data && simc -o m m.scenario").ok();
    assert_eq!(runs.map(|run| folder.run(&format!("./m {run}")).ok()), replaced);
}

#[test]
fn help_lists_the_tables() {
    let folder = built();
    for command in ["./m --help", "simc run m.scenario --help"] {
        let help = folder.run(command).ok();
        assert!(TABLES.iter().all(|[name, ..]| help.contains(name)), "{help}");
    }
}

#[test]
fn a_bad_table_gets_the_error_of_a_build() {
    let folder = built();
    folder.write("bad.csv", "age,risk\n0,0.1\n0,0.2\n");
    let message = folder.run("cp bad.csv data/risk.csv; simc check m.scenario").fails(1, "risk.csv:3").stderr;
    folder.run("cp other/risk.csv data").ok();
    for command in ["./m", "simc run m.scenario"] {
        let run = |option: &str| folder.run(&format!("{command} --table {option}"));
        run("risk.csv=bad.csv").fails(2, "bad.csv:3").fails(2, message.lines().next().unwrap());
        run("risks.csv=bad.csv").fails(2, "risk.csv");
        run("risk.csv=absent.csv").fails(2, "absent.csv");
        run("risk.csv").fails(2, "NAME=FILE");
        run("risk.csv=other/risk.csv -o other/risk.csv").fails(2, "other/risk.csv");
    }
    assert_eq!(folder.read("other/risk.csv"), TABLES[1][2]);
}

#[test]
fn only_simc_run_unpacks_and_a_jar_refuses() {
    let folder = built();
    folder.run("gzip -k other/risk.csv").ok();
    let expected = folder.run("./m --table risk.csv=other/risk.csv").ok();
    for engine in ["auto", "llvm"] {
        let line = format!("simc run m.scenario --engine {engine} --table risk.csv=other/risk.csv.gz");
        assert_eq!(folder.run(&line).ok(), expected);
    }
    folder.run("./m --table risk.csv=other/risk.csv.gz").fails(2, "simc run");
    folder.run("simc --target jvm -o m.jar m.scenario && java -jar m.jar --table risk.csv=x").fails(2, "--table");
    assert!(folder.path("m").metadata().unwrap().len() < 4_000_000);
}

#[test]
fn shards_know_their_tables() {
    let folder = built();
    let shard =
        |index, table| folder.run(&format!("./m --replications 2 --shard {index}/2 -o {index} --table {table}")).ok();
    shard(0, "risk.csv=other/risk.csv");
    shard(1, "risk.csv=data/risk.csv");
    folder.run("simc merge 0 1").fails(4, "risk.csv");
    folder.run("cp other/risk.csv copy.csv").ok();
    shard(1, "risk.csv=copy.csv");
    folder.run("simc merge 0 1 | cmp - <(./m --replications 2 --table risk.csv=copy.csv)").ok();
}

#[test]
fn a_name_that_two_tables_have_is_refused() {
    let folder = Folder::with(r#"const int a[] from "x/t.csv", b[] from "y/t.csv"; void after_iteration(int t) {}"#);
    for name in ["x/t.csv", "y/t.csv"] {
        folder.write(name, "a,b\n1,2\n");
    }
    for command in ["simc -o m m.scenario && ./m", "simc run m.scenario"] {
        folder.run(&format!("{command} --table t.csv=x/t.csv")).fails(2, "two tables");
    }
}

#[test]
fn a_length_that_sizes_a_member_needs_a_new_build() {
    let folder = Folder::with(
        r#"const int a[] from "t.csv"; type T { watched int b[length(a)]; void iterate(int t) {} } create 1 of T();"#,
    );
    folder.write("t.csv", "a\n1\n");
    folder.write("long.csv", "a\n1\n2\n");
    assert_eq!(folder.run("simc run m.scenario --table t.csv=long.csv").ok().lines().count(), 2);
    folder.run("simc -o m m.scenario && ./m --table t.csv=long.csv").fails(2, "build");
}

/// A large table is read on threads, by other code than a small one.
#[test]
fn a_large_table_is_read_as_a_small_one_is() {
    let folder = Folder::with(
        r#"enum Sex { F, M }
        type T {
            watched int a; watched float x; watched bool b; watched Sex s;
            void T(int age, float pay, bool card, Sex sex) { a = age * (id() % 7); x = pay; b = card; s = sex; }
            void iterate(int t) {}
        }
        create T from "t.csv";"#,
    );
    let mut rng = fastrand::Rng::with_seed(1);
    let mut row = || {
        let (card, sex) = (["yes", "0", "TRUE"][rng.usize(..3)], ["F", "m"][rng.usize(..2)]);
        format!("{},{:.4},{card},some words to fill the line up,{sex}\r\n", rng.i32(-5..300), rng.f64() * 1e4)
    };
    let rows: String = (0..400_000).map(|_| row()).collect();
    let header = "age,pay,card,note,sex\r\n";
    folder.write("t.csv", header);
    folder.run("simc -o m m.scenario").ok();
    let summary = |table: String| {
        folder.write("large.csv", table);
        folder.run("./m --summary --table t.csv=large.csv")
    };
    // UTF-16 is decoded first, and then read in the usual way.
    let expected = summary(format!("{header}{rows}")).ok();
    let line = "iconv -t UTF-16 large.csv > wide.csv && ./m --summary --table t.csv=wide.csv";
    assert_eq!(folder.run(line).ok(), expected);
    assert_eq!(
        summary(format!(
            "{header}{}",
            rows.replacen("some words", "\"some\nwords\"", 1).replacen("\" to fill the line up", "\"", 1)
        ))
        .ok(),
        expected
    );
    summary(format!("{header}{rows}1,x,0,,F\n{rows}")).fails(2, "large.csv:400002");
    summary(format!("{header}{rows}1,1,0,F\n")).fails(2, "large.csv:400002");
}
