//! `simc report`. What the page looks like in a browser is under `outside.rs`.

use crate::support::Folder;

#[test]
fn names_from_the_file_stay_text() {
    let folder = Folder::new();
    let header = "<i>p</i>,replicate,iteration,type,variable,count,sum,mean,sd,min,max";
    let rows = ["<u>", "</svg>"].map(|point| format!("{point},1,1,<b>T</b>,<script>x,2,3,1.5,NaN,1,2\n"));
    folder.write("<em>.csv", format!("{header}\n{}", rows.concat()));
    let page = folder.run("simc report '<em>.csv' -o /dev/stdout").ok();
    assert!(page.contains("&lt;script&gt;x") && page.contains("&lt;u&gt;"));
    assert!(["<i>p", "<u>", "<b>T", "<script", "<em>"].iter().all(|markup| !page.contains(markup)));
}

#[test]
fn a_file_of_another_kind_is_told_how_to_make_the_right_one() {
    let folder = Folder::with("type T { watched int x; void iterate(int t) {} } create 2 of T();");
    folder.run("simc run m.scenario -o objects.csv && simc run m.scenario -o r.parquet && touch empty").ok();
    folder.run("simc run m.scenario --summary -o r.csv && simc run m.scenario --summary --shard 0/2 -o shard").ok();
    for (file, advice) in
        [("objects.csv", "--summary"), ("r.parquet", "--summary"), ("empty", "--summary"), ("shard", "simc merge")]
    {
        let ran = folder.run(&format!("simc report {file} -o page.html"));
        assert!(ran.status != 0 && ran.stderr.contains(advice) && !folder.path("page.html").exists(), "{ran:?}");
    }
    folder.run("simc report r.csv -o r.csv").fails(2, "r.csv");
    folder.run("simc report r.csv && grep -q '<svg' r.html").ok();
}

const STUDY: &str = "simc run m.scenario 4 --sweep p=0.25,1 --sweep on=false,true --replications 3";

fn study() -> Folder {
    Folder::with(
        "float p; bool on; int stop; enum S { A, B }
        type T { watched float x; watched S s; void iterate(int t) { x += p ... 2.0; assert(p < 1.0 || t != stop); } }
        create 1000 of T();",
    )
}

#[test]
fn results_that_were_saved_again_give_the_same_page() {
    let folder = study();
    for kind in ["--summary", "--across"] {
        let page = folder.run(&format!("mkdir -p again; {STUDY} {kind} -o r.csv && simc report r.csv -o -")).ok();
        for change in [
            r#"awk '{ print (NR == 1 ? "" : NR - 2) "," $0 }'"#,
            r#"awk '{ print (NR == 1 ? "X" : NR - 1) "," $0 "," (NR == 1 ? "notes" : NR % 2) }'"#,
            r"sed 's/\.0,/,/g; s/true/TRUE/; s/false/FALSE/' | tr ,. ';,'",
            r"sed 's/,1000,/,1.000,/' | sed 's/,/;/g; s/\./,/g; s/;1,000;/;1.000;/'",
            r"tr , '\t' | sed 's/$/\r/' | iconv -t utf-16",
            r"sed '1s/iteration/Iteration/; 1s/^/Results\n\n/; $s/$/\n,,,/'",
            r#"awk -F, '{ for (i = NF; i > 1; i--) printf "%s,", $i; print $1 }'"#,
        ] {
            let ran = folder.run(&format!("({change}) <r.csv >again/r.csv && simc report again/r.csv -o -"));
            assert!(ran.stdout == page && ran.stderr.is_empty(), "{kind} {change}: {}", ran.stderr);
        }
    }
}

#[test]
fn the_baseline_is_found_in_sorted_rows() {
    let folder = study();
    let sorted = folder.run(&format!(
        "{STUDY} --across -o r.csv; (head -1 r.csv; tail -n+2 r.csv | tac) | simc report /dev/stdin -o -"
    ));
    let page = sorted.ok();
    let mut baselines = page.lines().filter(|row| row.contains(">baseline<"));
    assert!(baselines.next().unwrap().contains("<td>0.25</td>"));
    folder.run("grep -v ^0.25 r.csv >rest.csv; simc report rest.csv").fails(0, "differences");
    assert!(!folder.read("rest.html").contains(">baseline<"));
}

#[test]
fn an_unfinished_setting_is_left_out() {
    let folder = study();
    folder.run(&format!("{STUDY} --summary --set stop=3 -o r.csv")).fails(3, "iteration 3");
    folder.run("simc report r.csv.partial").fails(0, "cut short");
    folder
        .run("mv r.csv.partial r.csv; simc report r.csv")
        .fails(0, "nothing at p = 1.0, on = false reaches iteration 4");
    let page = folder.read("r.html");
    assert!(page.contains("2 settings") && page.contains("left out") && !page.contains("<td>1.0</td>"));
    let ran = folder.run(&format!("{STUDY} --summary | head -n -4 >r.csv; simc report r.csv"));
    ran.fails(0, "`T.x` at p = 1.0, on = true has only 2 of the 3 replicates");
}

#[test]
fn doubtful_rows_are_refused_at_their_line() {
    let folder = Folder::new();
    for (rows, message) in
        [("1;T;x;2;1,125;0", "r.csv:2: `1,125`"), ("1;T;x;2;1;0\n1;T;x;2;3;0", "r.csv:3: an earlier row")]
    {
        folder.write("r.csv", format!("iteration;type;variable;count;mean;sd\n{rows}\n"));
        folder.run("simc report r.csv").fails(4, message);
    }
}

#[test]
fn figures_show_no_noise_and_no_needless_decimals() {
    let folder = Folder::new();
    let rows = [
        "1,1,T,share,3,0.5,0,0.5,0.5,0,0,0",
        "1,1,T,income,3,52000,50,51800,52200,0,0,0",
        "2,1,T,share,3,0.502,0,0.502,0.502,0.00200000000000005,0.002,0.0020000000000001",
        "2,1,T,income,3,51414,50,51214,51614,-586,-786,-386",
    ];
    let header = "p,iteration,type,variable,replications,mean,se,low,high,diff,diff_low,diff_high";
    folder.write("r.csv", format!("{header}\n{}\n", rows.join("\n")));
    let page = folder.run("simc report r.csv -o -").ok();
    assert!(page.contains(">+0.002000<") && page.contains(">−586</td><td>−786 to −386<"), "{page}");
}

#[test]
fn every_chart_says_how_many_grid_points_it_leaves_out() {
    let page = study().run("simc run m.scenario 2 --sweep p=0.1:0.7:0.05 --summary | simc report /dev/stdin -o -").ok();
    assert!(page.contains("8 of 13 grid points") && page.contains("4 of 13 grid points"));
}

#[test]
fn groups_are_lines_quantiles_are_bands_and_points_have_their_labels() {
    let folder = Folder::with(
        "float p; enum S { A, B }
        type T { watched float x; watched S s = id() < 5 ? A : B; void iterate(int t) { x += p ... 2.0; } } create 9 of T();",
    );
    folder.write("p.csv", "label,p\n<Low>,0.1\n=High,0.9\n");
    let run = "simc run m.scenario 4 --points p.csv --replications 3 --across --by s --quantiles 0.1,0.9";
    let [text, typed] = ["csv", "parquet"].map(|ending| {
        let page = folder.run(&format!("{run} -o r.{ending} && simc report r.{ending} -o -")).ok();
        page.replace(&format!("r.{ending}"), "")
    });
    for part in ["&lt;Low&gt;", ">=High", "s = B", "<polygon", "bound the mean", "bound the replicates"] {
        assert!(text.contains(part), "{part}");
    }
    assert!(text == typed);
}
