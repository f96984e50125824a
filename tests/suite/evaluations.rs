//! `simc report --cost --effect`, on a case worked out by hand.

use crate::support::Folder;

/// The cost and the effect in each of two replicates. The means are (0, 1), (300, 2), (400, 4), (500, 3) and (1000, 5).
/// So `weak` lies above the line from `none` to `good`, and `good` beats `poor` on both counts.
const STRATEGIES: [(&str, [(f64, f64); 2]); 5] = [
    ("none", [(0.0, 1.0), (0.0, 1.0)]),
    ("best", [(1000.0, 7.0), (1000.0, 3.0)]),
    ("poor", [(500.0, 3.0), (500.0, 3.0)]),
    ("weak", [(300.0, 2.0), (300.0, 2.0)]),
    ("good", [(500.0, 3.0), (300.0, 5.0)]),
];

fn study() -> Folder {
    let mut summary = String::from("label,replicate,iteration,type,variable,count,sum,mean,sd,min,max\n");
    for (label, outcomes) in STRATEGIES {
        for (replicate, (cost, effect)) in (1..).zip(outcomes) {
            for (name, x) in [("cost", cost), ("qalys", effect)] {
                summary += &format!("{label},{replicate},1,P,{name},1,{x:?},{x:?},0.0,{x:?},{x:?}\n");
            }
        }
    }
    let folder = Folder::new();
    folder.write("r.csv", summary);
    folder
}

/// Each row below the heading, with `|` between its cells.
fn table(id: &str) -> Vec<String> {
    let page = study().run("simc report r.csv --cost cost --effect qalys -o -").ok();
    let rows = page.split(&format!("<table id=\"{id}\">")).nth(1).unwrap().split("</table>").next().unwrap();
    let cell = regex::Regex::new("<t[hd]>([^<]*)<").unwrap();
    let cells = |row| cell.captures_iter(row).map(|found| found[1].to_string()).collect::<Vec<_>>().join("|");
    rows.lines().skip(2).map(cells).collect()
}

#[test]
fn ratios_are_taken_along_the_frontier() {
    let expected = [
        "none|0|1.0000||||cheapest",
        "weak|300.00|2.0000||||extendedly dominated",
        "good|400.00|4.0000|400.00|3.0000|133.33|on the frontier",
        "poor|500.00|3.0000||||dominated by good",
        "best|1,000.0|5.0000|600.00|1.0000|600.00|on the frontier",
    ];
    assert_eq!(table("ratios"), expected);
}

/// At 100 a unit, the first replicate's net benefits for `none`, `best` and `good` are 100, -300 and -200, and the
/// second's 100, -700 and 200: `none` is best on average, and knowing would gain 100 half of the time. At 500 they are
/// 500, 2500, 1000 and 500, 500, 2200: `good` is, and knowing would gain 1500 half of the time.
#[test]
fn acceptability_and_the_value_of_information() {
    let rows = table("thresholds");
    assert_eq!(rows[0], "0|none|1.000|0.000|0.000|0.000|0.000|0");
    assert_eq!(rows[1], "100|none|0.500|0.000|0.000|0.000|0.500|50.00");
    assert_eq!(rows[5], "500|good|0.000|0.500|0.000|0.000|0.500|750.0");
}

#[test]
fn a_variable_that_is_not_there_is_named() {
    study().run("simc report r.csv --cost costs --effect qalys").fails(2, "P.cost");
    study().run("simc report r.csv --cost cost").fails(2, "--effect");
}
