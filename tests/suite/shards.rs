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
        simc run other.scenario {STUDY} --shard 1/3 -o model; sed '1s/1/3/' s1 >newer"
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

#[test]
fn a_stored_shard_merges_with_a_new_one_of_a_model_that_names_its_table_twice() {
    let line = r#"cp "$PROJECT"/tests/stored/twice* . && study='simc run twice.scenario --replications 2 --summary' &&
        $study --shard 1/2 -o twice-1.shard && simc merge twice-?.shard | cmp - <($study)"#;
    Folder::new().run(line).ok();
}

#[test]
fn a_rerun_of_some_tasks_spares_the_good_shards() {
    let folder = sharded("");
    let task = |id: u32, first: u32| {
        let array = format!("SLURM_ARRAY_TASK_ID={id} SLURM_ARRAY_TASK_MIN={first} SLURM_ARRAY_TASK_MAX=2");
        folder.run(&format!("{array} ./m {STUDY} --shard auto -o 's{{shard}}'"))
    };
    task(1, 1).fails(2, "`--shard I/3`");
    task(2, 2).fails(2, "holds shard 0/3");
    task(1, 0).ok();
    assert_eq!(folder.run("simc merge s?").ok(), folder.run(&format!("./m {STUDY}")).ok());
}

#[test]
fn two_ranks_never_share_a_file() {
    let folder = sharded("");
    let rank = |rank: u32| format!("PMI_RANK={rank} PMI_SIZE=3 ./m {STUDY} --shard auto");
    folder.run(&format!("{} -o all", rank(0))).fails(0, "{shard}");
    folder.run(&format!("{} -o all", rank(1))).fails(2, "{shard}");
    assert_eq!(folder.read("all"), folder.read("s0"));
    assert_eq!(folder.run(&format!("{} -o by-the-shell-1", rank(1))).stderr, "");

    // Rank 0 is held up while rank 1 begins and ends.
    let long = "PMI_SIZE=2 ./m 3000000 --final --replications 2 --shard auto -o both";
    let line = format!(
        "PMI_RANK=0 {long} & until compgen -G '.simc-*' || [ -e both ]; do :; done
        kill -STOP $!; PMI_RANK=1 {long}; kill -CONT $!; wait $!"
    );
    folder.run(&line).fails(4, "both.kept-1");
    folder.run("simc merge both both.kept-1").ok();
}

#[test]
fn every_placeholder_is_filled() {
    let line =
        "mkdir run-1 && simc run m.scenario --replications 2 --shard 1/2 -o 'run-{shard}/part-{shard}' && ls run-1";
    assert_eq!(Folder::with(MODEL).run(line).ok(), "part-1\n");
}

#[test]
fn a_shard_that_was_changed_in_transit_is_told_from_a_newer_one() {
    let folder = sharded("");
    folder.run(r"sed 's/$/\r/' s1 >dos; simc merge s0 dos s2").fails(4, "line endings");
    folder.run(r"tr '\n' '\r' <s1 >mac; simc merge s0 mac s2").fails(4, "line endings");
    folder.run("iconv -t utf-16 s1 >wide; simc merge s0 wide s2").fails(4, "encoding");
}
