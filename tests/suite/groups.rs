//! `--by`, `--quantiles`, `--initial` and watched arrays. `tests/outside/groups.py` checks their figures against pandas.

use crate::support::{ENGINES, Engine, Folder, Rows};

const NATIVE: [Engine; 3] = [Engine::Reference, Engine::Jit, Engine::Optimised];

fn model() -> Folder {
    Folder::with(
        "enum Sex { M, F } int n = 6; watched int day;
        type P {
            watched Sex sex = id() % 2 == 0 ? F : M; watched int age = id() * 7 - 8; watched float x = floatify(id());
            void iterate(int t) { if (n > 6) { x = normal(x, 1.0); age = (age + (0 ... 3)) % 90; } }
        }
        type Q { watched int age = 3; watched bool b; void iterate(int t) {} }
        create n of P(); create 2 of Q();",
    )
}

#[test]
fn groups_come_in_order_of_value() {
    let output = model().agreed(&NATIVE, "--by sex,age:20").ok();
    let shown: Vec<_> = output.lines().map(|line| line.split(',').take(7).collect::<Vec<_>>().join(",")).collect();
    let expected = [
        "iteration,type,sex,age,variable,count,sum",
        "1,P,M,-20,x,1,1.0",
        "1,P,M,0,x,1,3.0",
        "1,P,M,20,x,1,5.0",
        "1,P,F,-20,x,1,0.0",
        "1,P,F,0,x,1,2.0",
        "1,P,F,20,x,1,4.0",
        "1,Q,,0,b,2,0",
        "1,Scenario,,,day,1,0",
    ];
    assert_eq!(shown, expected);
}

#[test]
fn quantiles_are_interpolated() {
    let rows = Rows::parse(&model().agreed(&NATIVE, "--quantiles 0,0.025,0.5,1").ok());
    assert_eq!(["q0", "q0.025", "q0.5", "q1"].map(|name| rows.last("x", name)), [0.0, 0.125, 2.5, 5.0]);
}

#[test]
fn threads_and_lanes_change_no_byte() {
    let folder = model();
    folder.run("simc -o m m.scenario").ok();
    for options in ["--by sex,age:5", "--by age --quantiles 0.1,0.5 --final", "--by sex --across --replications 2"] {
        let options = format!("3 --set n=70000 {options}");
        let expected = folder.run(&format!("simc run m.scenario --engine jit --threads 1 {options}")).ok();
        for threads in [1, 2, 5] {
            assert_eq!(folder.run(&format!("./m --threads {threads} {options}")).ok(), expected);
        }
    }
}

#[test]
fn groups_keep_memory_flat() {
    let line = "simc -o m m.scenario && ulimit -v 400000 && ./m --set n=30000000 --by sex,age:10 --threads 2";
    let rows = Rows::parse(&model().run(line).ok());
    assert_eq!(rows.with("type", "P").numbers("count").iter().sum::<f64>(), 3e7);
}

#[test]
fn shards_of_groups_and_points_merge() {
    let folder = model();
    folder.write("p.csv", "label,n\n\"a 100%,\n\"\"b\"\"\",7\n,9\n");
    for options in ["--points p.csv", "--by sex,age:3 --set n=9", "--by sex --quantiles 0.5 --points p.csv"] {
        let run = format!("simc run m.scenario 2 --summary --replications 3 {options}");
        folder.run(&format!("for i in 0 1; do {run} --shard $i/2 -o $i; done && head -1 0 | grep 'simc-shard 2'")).ok();
        for across in ["", "--across"] {
            assert_eq!(
                folder.run(&format!("simc merge 0 1 {across}")).ok(),
                folder.run(&format!("{run} {across}")).ok()
            );
        }
    }
}

#[test]
fn bad_groups_and_quantiles_are_refused() {
    let folder = model();
    let options =
        ["by x", "by sx", "by day", "by age:0", "by sex:2", "by age,age", "quantiles 1.5", "quantiles 0.5,0.50"];
    let said = options.map(|option| folder.run(&format!("simc run m.scenario --{option}")).fails(2, "error").stderr);
    insta::assert_snapshot!(said.concat());
}

#[test]
fn initial_writes_the_state_once_everything_is_made() {
    let folder = Folder::with(
        "watched int made; type T { watched int x = 5; void T() { made++; } void iterate(int t) { x++; } } create 1 of T();",
    );
    let text = |options| folder.agreed(&NATIVE, options).ok().replace("Siml/", "").replace("Scenario/", "");
    assert_eq!(text("0 --initial"), "T/x (0): 5\nmade (0): 1\n");
    assert_eq!(text("3 --initial --final"), "T/x (0): 5\nmade (0): 1\nT/x (3): 8\nmade (3): 1\n");
    let rows = Rows::parse(&folder.agreed(&NATIVE, "1 --initial --across --replications 2").ok());
    assert_eq!(rows.with("variable", "x").numbers("mean"), [5.0, 6.0]);
}

#[test]
fn a_watched_array_is_a_variable_an_element() {
    let folder = Folder::with(
        "enum State { Well, Ill } int n = 2; watched int flow[State][State], visits[n];
        type T {
            watched bool seen[2]; watched State last[1];
            void iterate(int t) { seen[id()] = true; last[0] = Ill; flow[Well][Ill]++; visits[n - 1] += 3; }
        }
        create 2 of T();",
    );
    let expected = "iteration,type,id,flow[Well][Well],flow[Well][Ill],flow[Ill][Well],flow[Ill][Ill],\
        visits[0],visits[1],visits[2],seen[0],seen[1],last[0]\n\
        1,T,0,,,,,,,,true,false,Ill\n1,T,1,,,,,,,,false,true,Ill\n1,Scenario,0,0,2,0,0,0,0,6,,,\n";
    assert_eq!(folder.agreed(&ENGINES, "--format csv --set n=3").ok(), expected);
    assert_eq!(Rows::parse(&folder.agreed(&ENGINES, "--summary").ok()).last("last[0]=Ill", "sum"), 2.0);
    folder.run("simc run m.scenario --sweep n=2,3").fails(2, "would change from 2 to 3");
}
