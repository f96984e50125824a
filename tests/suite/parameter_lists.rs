//! Elements of arrays as parameters, `--parameters` and `--points`.

use crate::support::{ENGINES, Folder, Rows};

fn model() -> Folder {
    Folder::with(
        "enum State { Well, Ill }
        float next[State][State] = {{0.9, 0.1}, {0.5, 0.5}};
        int n = 2, doses[n]; const int fixed[] = {1}; State start;
        watched float risk = next[Well][Ill];
        watched int dose = doses[n - 1];
        type T { watched State state = start; void iterate(int t) { state = categorical(next[state]); } }
        create 20 of T();",
    )
}

fn column(folder: &Folder, options: &str, name: &str) -> Vec<f64> {
    Rows::parse(&folder.run(&format!("simc run m.scenario --format csv {options}")).ok())
        .with("type", "Scenario")
        .numbers(name)
}

#[test]
fn an_element_is_set_before_later_initialisers_and_draws_see_it() {
    let settings = "--format csv --set next[Well][Ill]=1 --set next[well][Well]=0 --set n=5 --set doses[4]=7";
    let rows = Rows::parse(&model().agreed(&ENGINES, settings).ok());
    assert_eq!(rows.with("type", "T").texts("state"), ["Ill"; 20]);
    let globals = rows.with("type", "Scenario");
    assert_eq!((globals.numbers("risk"), globals.numbers("dose")), (vec![1.0], vec![7.0]));
}

#[test]
fn an_element_is_swept() {
    let folder = model();
    for name in ["next[Well][Ill]", "risk"] {
        assert_eq!(column(&folder, "--sweep 'next[Well][Ill]=0.2:0.4:0.1'", name), [0.2, 0.3, 0.4]);
    }
}

#[test]
fn an_element_that_is_not_there_is_refused() {
    let folder = model();
    let mistakes =
        ["next[Well][Dead]=1", "next[Well]=1", "next=1", "doses[2]=1", "doses[-1]=1", "fixed[0]=1", "n[0]=1"];
    for mistake in mistakes {
        for engine in ["reference", "jit", "jvm"] {
            let ran = folder.run(&format!("simc run m.scenario --engine {engine} --set '{mistake}'"));
            assert!(ran.fails(2, mistake.split(['[', '=']).next().unwrap()).stdout.is_empty());
        }
    }
}

#[test]
fn a_sheet_sets_parameters_and_set_wins() {
    let folder = model();
    folder.write("p.csv", "Name;Source;Value\nnext[Well][Ill];a trial;12,5%\ndoses[1];;3\n");
    assert_eq!(column(&folder, "--parameters p.csv", "risk"), [0.125]);
    assert_eq!(column(&folder, "--parameters p.csv", "dose"), [3.0]);
    assert_eq!(column(&folder, "--set 'doses[1]=4' --parameters p.csv", "dose"), [4.0]);
}

#[test]
fn points_come_first_and_vary_slowest() {
    let folder = model();
    folder.write("p.csv", "label,doses[1],start\n\"Low, late\",1,Well\n=1+1,2,ill\n");
    let output = folder.run("simc run m.scenario --points p.csv --sweep n=2,3 --summary | grep -v ',T,\\|risk'").ok();
    let starts = [
        "label,doses[1],start,n,replicate,iteration,type,variable,count,sum",
        "\"Low, late\",1,Well,2,1,1,Scenario,dose,1,1,",
        "\"Low, late\",1,Well,3,1,1,Scenario,dose,1,0,",
        "'=1+1,2,Ill,2,1,1,Scenario,dose,1,2,",
        "'=1+1,2,Ill,3,1,1,Scenario,dose,1,0,",
    ];
    assert!(
        output.lines().count() == 5 && output.lines().zip(starts).all(|(line, it)| line.starts_with(it)),
        "{output}"
    );
}

#[test]
fn a_label_is_never_a_formula() {
    let folder = model();
    folder.write("p.csv", "label,n\n=a,1\n+b,1\n-c,1\n@d,1\n");
    let rows = Rows::parse(&folder.run("simc run m.scenario --points p.csv --format csv").ok());
    assert_eq!(rows.with("type", "Scenario").texts("label"), ["'=a", "'+b", "'-c", "'@d"]);
    assert!(
        folder.run("simc run m.scenario --points p.csv --format jsonl").ok().starts_with(r#"{"label":"=a","n":1,"#)
    );
}

#[test]
fn doubtful_lists_are_refused() {
    let folder = model();
    let cases = [
        ("--points", "n,dosis\n1,2\n", ""),
        ("--points", "n\n1\n", "--set n=2"),
        ("--points", "n\n1\n", "--sweep n=2,3"),
        ("--points", "n,N\n1,1\n", ""),
        ("--points", "n,start\n1,Well\n,Ill\n", ""),
        ("--points", "n\n1\n2.5\n", ""),
        ("--points", "n\n", ""),
        ("--parameters", "name,value\nn,1\nn,2\n", ""),
        ("--parameters", "name,value\nm,1\n", ""),
        ("--parameters", "name,value\nstart,Dead\n", ""),
        ("--parameters", "name,value\nrisk,\"1,250\"\n", ""),
        ("--parameters", "parameter,value\nn,1\n", ""),
    ];
    let said = cases.map(|(option, table, more)| {
        folder.write("p.csv", table);
        folder.run(&format!("simc run m.scenario {option} p.csv {more}")).fails(2, "error").stderr
    });
    insta::assert_snapshot!(said.concat());
}

#[test]
fn a_jar_refuses_the_new_options_by_name() {
    let folder = model();
    folder.run("simc --target jvm -o m.jar m.scenario").ok();
    for option in ["--parameters p.csv", "--points p.csv", "--initial", "--by state", "--quantiles 0.5"] {
        folder.run(&format!("java -jar m.jar {option}")).fails(2, option.split(' ').next().unwrap());
    }
}
