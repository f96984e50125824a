//! Shards, and `simc merge`.

use crate::support::Folder;

const MODEL: &str = "float p; type T { watched float x; void iterate(int t) { x += p ... 1.0; } } create 3 of T();";
const STUDY: &str = "2 --sweep p=0.1,0.2 --replications 4";

fn sharded(args: &str) -> Folder {
    let folder = Folder::with(MODEL);
    let shards = format!("for i in 0 1 2; do ./m {STUDY} {args} --shard $i/3 -o 's{{shard}}' || exit; done");
    folder.run(&format!("simc m.scenario && {shards}")).ok();
    folder
}

#[test]
fn merged_shards_are_the_bytes_of_the_whole_run() {
    for (args, merging) in
        [("", ""), ("--format jsonl", ""), ("--summary --format text", ""), ("--across", ""), ("--summary", "--across")]
    {
        let folder = sharded(args);
        let whole = folder.run(&format!("./m {STUDY} {args} {merging}")).ok();
        assert_eq!(folder.run(&format!("simc merge s2 s0 s1 {merging}")).ok(), whole, "{args}");
        folder.run(&format!("simc run m.scenario {STUDY} {args} --shard 1/3 | cmp - s1")).ok();
    }
}

#[test]
fn there_may_be_more_shards_than_runs() {
    let line = "for i in 0 1 2; do simc run m.scenario --replications 2 --shard $i/3 -o s$i; done
        simc merge s? -o all.csv && simc run m.scenario --replications 2 | cmp - all.csv";
    Folder::with(MODEL).run(line).ok();
}

#[test]
fn a_bad_shard_is_named() {
    let folder = sharded("");
    folder.write("other.scenario", MODEL.replace("1.0", "2.0"));
    let others = format!(
        "head -c -20 s1 >short; sed 's/,T,1,/,T,2,/' s1 >changed; ./m {STUDY} >plain; cp s1 copy
        ./m {STUDY} --seed 2 --shard 1/3 -o seed; ./m {STUDY} --shard 1/4 -o split
        simc run other.scenario {STUDY} --shard 1/3 -o model; sed '1s/1/2/' s1 >newer"
    );
    folder.run(&others).ok();
    for (files, message) in [
        ("", "missing shard 1/3"),
        ("s1 copy", "`copy` (shard 1/3) is repeated"),
        ("short", "`short` (shard 1/3) is cut short"),
        ("changed", "`changed` (shard 1/3) is damaged"),
        ("plain", "`plain` is not a shard"),
        ("seed", "other options"),
        ("split", "another split"),
        ("model", "another model"),
        ("newer", "newer simc"),
    ] {
        folder.run(&format!("simc merge s0 s2 {files} -o all.csv")).fails(4, message);
        assert!(!folder.path("all.csv").exists());
    }
    folder.run("simc merge s0 s1 s2 -o s1").fails(2, "s1");
}

/// These files were written by a release, and are never written again.
#[test]
fn stored_shards_of_format_1_still_merge() {
    let line = r#"cd "$PROJECT/tests/stored" && simc merge v1-?.shard | cmp - v1-merged.txt &&
        simc merge --across v1-?.shard | cmp - v1-across.txt"#;
    Folder::new().run(line).ok();
}
