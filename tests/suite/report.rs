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
