//! Tables with labels, bands, filters and other headers.

use crate::support::{ENGINES, Folder, Ran, Rows};

const ENUMS: &str = "enum Sex { Female, Male } enum State { Well, Very_ill }";

/// A program that prints the elements of the array `q`, row by row.
fn model(declaration: &str) -> String {
    let dimensions: Vec<_> = declaration.split(" from ").next().unwrap().split(['[', ']']).skip(1).step_by(2).collect();
    let (mut loops, mut element) = (String::new(), String::from("q"));
    for (depth, dimension) in dimensions.into_iter().enumerate() {
        loops += &match dimension {
            "Sex" | "State" => format!("for ({dimension} k{depth}) "),
            _ => format!("for (int k{depth} = 0; k{depth} < length({element}); k{depth}++) "),
        };
        element += &format!("[k{depth}]");
    }
    format!("{ENUMS}\nconst {declaration};\nvoid after_iteration(int t) {{ {loops}print({element}); }}")
}

fn read(declaration: &str, table: &str) -> Ran {
    let folder = Folder::with(&model(declaration));
    folder.write("t.csv", table);
    folder.run("simc run m.scenario")
}

#[track_caller]
fn assert_gives(declaration: &str, table: &str, elements: &str) {
    let ran = read(declaration, table);
    let printed: Vec<_> =
        ran.stderr.lines().map(|line| line.strip_prefix("Scenario 0, iteration 1: ").unwrap_or(line)).collect();
    assert_eq!((ran.status, printed.join(" ")), (0, elements.into()));
}

#[test]
fn labels_place_rows_that_come_in_any_order() {
    let table = "sex,q,age\nmale,4,1\nFEMALE,1,0\nfemale,3,1\n Male ,2,0\n";
    assert_gives(r#"int q[][Sex] from "t.csv" by age, sex"#, table, "1 2 3 4");
    assert_gives(r#"int q[Sex][2] from "t.csv" by sex, age"#, table, "1 3 2 4");
}

#[test]
fn the_last_dimension_may_run_across() {
    assert_gives(r#"int q[][Sex] from "t.csv" by age"#, "age,Male,Total,Female\n1,4,7,3\n0,2,3,1\n", "1 2 3 4");
    assert_gives(r#"int q[Sex][] from "t.csv" by sex"#, "sex,0,1-2,note\nMale,3,4,a\nFemale,1,2,b\n", "1 2 2 3 4 4");
    let table = "age,state,Female,Male\n0,Well,1,2\n0,Very ill,3,4\n";
    assert_gives(r#"int q[][State][Sex] from "t.csv" by age, state"#, table, "1 2 3 4");
}

#[test]
fn a_matrix_needs_no_clause() {
    for corner in ["", "from", "\"\""] {
        let table = format!("{corner},Very ill,Well\nvery-ill,0.75,0.25\nWell,0.1,0.9\n");
        assert_gives(r#"float q[State][State] from "t.csv""#, &table, "0.9 0.1 0.25 0.75");
    }
}

#[test]
fn a_band_fills_its_indices_and_an_open_one_its_first() {
    assert_gives(r#"int q[] from "t.csv" by age"#, "age,q\n0,1\n1-2,2\n3–5,3\n6+,4\n", "1 2 2 3 3 3 4");
}

#[test]
fn where_compares_numbers_as_numbers_and_text_as_headers() {
    let table =
        "year,region,age,q\n2020.0,north_east,0,1\n2021,North East,0,2\n2020,South,0,3\n2.02e3,North-east,1,4\n";
    assert_gives(r#"int q[] from "t.csv" by age where year == 2020 && region == "North East""#, table, "1 4");
    assert_gives(r#"int q[] from "t.csv" where region == "north east""#, table, "1 2 4");
}

#[test]
fn with_gives_any_name_its_header() {
    let declaration =
        r#"int q[] from "t.csv" by age where year == 1 with q = "Deaths (n)", age = "x", year = "Period""#;
    assert_gives(declaration, "x,Period,Deaths (n),q\n1,1,6,0\n0,1,5,0\n0,2,9,0\n", "5 6");
}

#[test]
fn else_stands_for_what_is_not_given() {
    assert_gives(r#"float q[4] from "t.csv" by age else -1.0"#, "age,q\n0,\n1,NA\n2,7\n", "-1.0 -1.0 7.0 -1.0");
}

#[test]
fn columns_may_be_aligned_with_spaces() {
    let table = "Utopia, Life tables (period 1x1)\tLast modified: 01 Jan 2020\n\n  \
        Year      Age        Female          Male\n  \
        2019        0      0.003000      0.004000\n  \
        2020        0      0.002500      0.003500\n  \
        2020       1+      1.000000      1.000000\n";
    assert_gives(r#"float q[][Sex] from "t.csv" by age where year == 2020"#, table, "0.0025 0.0035 1.0 1.0");
}

#[test]
fn percentages_and_currency() {
    let table = "q\n2.5%\n0.7 %\n$12.50\n-£3\n4 €\n\"$1,200.5\"\n";
    assert_gives(r#"float q[] from "t.csv""#, table, "0.025 0.007 12.5 -3.0 4.0 1200.5");
}

#[test]
fn doubtful_tables_are_refused_at_their_line() {
    let by_age = r#"float q[] from "t.csv" by age"#;
    let cases = [
        (by_age, "age,year,q\n0,2019,1\n0,2020,2\n"),
        (by_age, "age,q\n0-4,1\n4-9,2\n"),
        (by_age, "age,q\n0,1\n2,2\n"),
        (by_age, "age,q\n0,1\n1,NA\n"),
        (by_age, "age,q\n0,1\nold,2\n"),
        (by_age, "age,q\n5-1,1\n"),
        (by_age, "age,q\n0,1\n99999999999999,1\n"),
        (by_age, "age,q\n0,$5%\n"),
        (by_age, "Age.group,q\n0,1\n"),
        (r#"float q[2] from "t.csv" by age"#, "age,q\n0-2,1\n"),
        (r#"int q[] from "t.csv" by age"#, "age,q\n0,2.5%\n"),
        (r#"float q[Sex] from "t.csv" by sex"#, "sex,q\nFemale,1\nMail,2\n"),
        (r#"float q[][Sex] from "t.csv" by age"#, "age,Female,Men\n0,1,2\n"),
        (r#"float q[] from "t.csv" where year == 2030"#, "year,q\n2019,1\n2020,2\n"),
        (r#"float q[] from "t.csv" with p = "x""#, "q,x\n1,2\n"),
        (r#"float q[][][] from "t.csv" by age"#, "age,q\n0,1\n"),
        (r#"int q[] from "t.csv" by age else true"#, "age,q\n0,1\n"),
        (r#"float q[] from "t.csv" where year == 1 by age"#, "age,year,q\n0,1,1\n"),
    ];
    let said: String =
        cases.iter().map(|(declaration, table)| read(declaration, table).fails(1, "error").stderr).collect();
    insta::assert_snapshot!(said);
}

#[test]
fn a_population_is_filtered_and_renamed() {
    let folder = Folder::with(
        r#"type Person { watched int years; void Person(int age) { years = age; } void iterate(int t) {} }
        create Person from "t.csv" where region == "North" with age = "AGEP", count = "PWGTP";"#,
    );
    folder.write("t.csv", "region,AGEP,PWGTP,count\nNorth,30,2,9\nSouth,n/a,1,9\nnorth,50,1,9\n");
    assert_eq!(Rows::parse(&folder.agreed(&ENGINES, "--format csv").ok()).numbers("years"), [30.0, 30.0, 50.0]);
}

#[test]
fn the_words_of_the_clauses_are_not_reserved() {
    let folder = Folder::with(
        r#"const int by[] from "t.csv" by with where where == 1; watched int stream = by[0], print = 1, stop = 2, sd = 3;
        void after_iteration(int t) {}"#,
    );
    folder.write("t.csv", "with,where,by\n0,1,7\n");
    assert_eq!(folder.run("simc run m.scenario --format csv | tail -1").ok(), "1,Scenario,0,7,1,2,3\n");
}
