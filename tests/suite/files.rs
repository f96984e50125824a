//! A result file appears whole or not at all, from an executable, `simc run` and a jar alike.

use crate::support::{Folder, NO_OBJECTS};
use std::process::Stdio;
use std::time::Duration;

const PROGRAMS: [&str; 3] = ["../m", "simc run ../m.scenario", "java -jar ../m.jar"];

/// Each program runs in `out`, where `r.csv` holds an earlier result.
fn each_program(test: impl Fn(&Folder, &str)) {
    let folder = Folder::with(
        "int stop = -1; type T { watched int x; void iterate(int t) { x = t + 0 / (t - stop); } } create 100 of T();",
    );
    folder.run("simc m.scenario && simc --target jvm -o m.jar m.scenario").ok();
    for program in PROGRAMS {
        folder.run("rm -rf out && mkdir out && echo earlier >out/r.csv").ok();
        test(&folder, program);
    }
}

fn listing(folder: &Folder) -> String {
    folder.run("cd out && echo $(ls -A)").ok()
}

#[test]
fn a_fault_leaves_the_whole_iterations_in_a_partial_file() {
    each_program(|folder, program| {
        folder.run(&format!("cd out && {program} 9 --set stop=3 -o r.csv")).fails(3, "iteration 3");
        assert_eq!((listing(folder), folder.read("out/r.csv")), ("r.csv r.csv.partial\n".into(), "earlier\n".into()));
        folder
            .run(&format!("cd out && {program} 2 -o r.csv && simc run ../m.scenario 2 --format csv | cmp - r.csv"))
            .ok();
        assert_eq!(listing(folder), "r.csv\n", "a good run removes the stale part");
    });
}

#[test]
fn signals_never_spoil_an_earlier_file() {
    each_program(|folder, program| {
        for (signal, status) in
            [("INT", 130), ("TERM", 143), ("USR1", 138), ("USR2", 140), ("XCPU", 152), ("KILL", 137)]
        {
            let line = format!(
                "cd out && rm -f *.partial && ulimit -c 0 && exec env --default-signal {program} 9000000000000 --every 2000 -o r.csv"
            );
            let child = folder.shell(&line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
            // Until it has written something.
            while folder.run(&format!("stat -Lc '%F %s' /proc/{}/fd/* | grep -qE '^regular file [0-9]{{5}}' && ls -l /proc/{0}/fd | grep -q /out/", child.id())).status != 0 {
                std::thread::sleep(Duration::from_millis(20));
            }
            folder.run(&format!("sleep 0.2; kill -{signal} {}", child.id())).ok();
            assert_eq!(crate::support::Ran::of(child.wait_with_output().unwrap()).status, status, "{program}");
            assert_eq!(folder.read("out/r.csv"), "earlier\n");
            if signal != "KILL" {
                assert_eq!(listing(folder), "r.csv r.csv.partial\n", "{program}");
                let partial = folder.read("out/r.csv.partial");
                assert!(partial.is_empty() || partial.ends_with('\n') && partial.lines().count() % 100 == 1);
            }
        }
    });
}

#[test]
fn a_full_disk_is_an_error_that_keeps_the_whole_iterations() {
    each_program(|folder, program| {
        folder.run(&format!("cd out && {program} 9 >/dev/full")).fails(4, "No space left");
        // A limit on a file's size fails a write just as a full disk does, and needs no privilege.
        folder.run(&format!("cd out && ulimit -f 100 && {program} 9000 -o r.csv")).fails(4, "r.csv.partial");
        assert_eq!((listing(folder), folder.read("out/r.csv")), ("r.csv r.csv.partial\n".into(), "earlier\n".into()));
        // The limit is 102,400 bytes, which the header and 95 iterations fit in.
        folder.run("./m 95 --format csv | cmp - out/r.csv.partial").ok();
    });
}

#[test]
fn pipes_and_devices() {
    each_program(|folder, program| {
        let first = "Siml/T/x (1): 1\n";
        let closed = folder.run(&format!("set -o pipefail; cd out && {program} 9000000000 | head -1"));
        assert_eq!((closed.status, &*closed.stdout, &*closed.stderr), (0, first, ""));
        assert_eq!(folder.run(&format!("cd out && {program} -o /dev/stdout")).ok(), first.repeat(100));
        let appended = format!("cd out && echo kept >log && {program} -o /dev/stdout >>log && head -2 log");
        assert_eq!(folder.run(&appended).ok(), format!("kept\n{first}"));
        let named = format!("cd out && mkfifo p && {{ {program} -o p & cat p; wait $!; }} && test -p p");
        assert_eq!(folder.run(&named).ok(), first.repeat(100));
    });
}

#[test]
fn a_build_that_fails_or_is_stopped_leaves_no_temporary_files() {
    let folder = Folder::with("type T { void iterate(int t) { while (true) {} } } create 1 of T();");
    folder.write("bin/cc", "#!/bin/sh\nkill -TERM $PPID; exec sleep 9");
    folder.run("mkdir tmp && echo earlier >m && chmod +x bin/cc").ok();
    assert_eq!(folder.run("TMPDIR=$PWD/tmp PATH=$PWD/bin:$PATH simc m.scenario").status, 143);
    folder.run("ulimit -f 100; TMPDIR=$PWD/tmp simc m.scenario").fails(4, "error");
    assert_eq!(folder.run("TMPDIR=$PWD/tmp timeout 2 simc run --engine llvm m.scenario").status, 124);
    assert_eq!(folder.run("ls -A . tmp; cat m").ok(), ".:\nbin\nm\nm.scenario\ntmp\n\ntmp:\nearlier\n");
}

#[test]
fn odd_names_stay_plain_text() {
    let folder = Folder::new();
    let name = "-a b'$(touch x);\"模型";
    folder.write(
        &format!("{name}.scenario"),
        "type 人 { watched int 年 = 1; void iterate(int t) { 年 /= 2 - t; } } create 1 of 人;",
    );
    let run = |line: &str| crate::support::run(folder.shell(line).env("N", name).env("LC_ALL", "C.UTF-8"));
    run(r#"simc -g -o "$N" -- "$N.scenario" && simc --target jvm -o "$N.jar" -- "$N.scenario""#).ok();
    for program in [r#""./$N""#, r#"java -jar "./$N.jar""#, r#"simc run --engine jvm "./$N.scenario""#] {
        run(&format!(r#"{program} 2 -o "$N.jsonl""#)).fails(3, &format!("{name}.scenario:1:"));
        assert_eq!(
            folder.read(&format!("{name}.jsonl.partial")),
            "{\"iteration\":1,\"type\":\"人\",\"id\":0,\"年\":1}\n"
        );
    }
    assert_eq!(folder.names().len(), 4);
}

#[test]
fn an_error_at_sync_or_close_spares_the_earlier_file() {
    each_program(|folder, program| {
        for call in ["fsync", "close"] {
            let line = format!("cd out && {} FAILING={call} {program} -o r.csv", folder.mock("quota"));
            folder.run(&line).fails(4, "quota");
            assert_eq!((listing(folder), folder.read("out/r.csv")), ("r.csv\n".into(), "earlier\n".into()));
        }
    });
}

#[test]
fn every_command_checks_its_output() {
    let folder = Folder::with("type T { watched int x; void iterate(int t) {} } create 2 of T();");
    folder.run("mkdir out; simc run m.scenario --summary -o r.csv; simc run m.scenario --shard 0/1 -o shard").ok();
    let quota = folder.mock("quota");
    for command in ["merge shard", "report r.csv", "--emit ir m.scenario", "run m.scenario --format parquet"] {
        folder.run("rm -f out/o; echo earlier >out/o").ok();
        folder.run(&format!("{quota} FAILING=close simc {command} -o out/o")).fails(4, "quota");
        folder.run(&format!("chmod a-w out/o; simc {command} -o out/o")).fails(4, "read-only");
        assert_eq!((listing(&folder), folder.read("out/o")), ("o\n".into(), "earlier\n".into()));
    }
    folder.run(&format!("{quota} FAILING=close simc --target jvm -o out/classes m.scenario")).fails(4, "quota");
    folder.run(&format!("{quota} FAILING=close simc run m.scenario >out/redirected")).fails(4, "quota");
}

#[test]
fn a_finished_run_outlives_a_refused_rename() {
    each_program(|folder, program| {
        for kept in ["r.csv.kept-1", "r.csv.kept-2"] {
            folder.run(&format!("cd out && {} {program} 2 -o r.csv", folder.mock("rename"))).fails(4, kept);
            folder.run(&format!("./m 2 --format csv | cmp - out/{kept}")).ok();
        }
        assert_eq!(folder.read("out/r.csv"), "earlier\n");
    });
}

#[test]
fn a_read_only_file_is_refused_before_the_run() {
    each_program(|folder, program| {
        folder.run(&format!("cd out && chmod a-w r.csv && {program} --set stop=1 -o r.csv")).fails(4, "read-only");
        assert_eq!((listing(folder), folder.read("out/r.csv")), ("r.csv\n".into(), "earlier\n".into()));
    });
}

#[test]
fn a_failure_to_keep_the_part_is_reported_beside_the_fault() {
    each_program(|folder, program| {
        let ran = folder.run(&format!("cd out && mkdir r.csv.partial && {program} 9 --set stop=3 -o r.csv"));
        ran.fails(3, "iteration 3").fails(3, "r.csv.partial").fails(3, "r.csv.kept-1");
        folder.run("./m 2 --format csv | cmp - out/r.csv.kept-1").ok();
    });
}

#[test]
fn an_ignored_signal_stays_ignored() {
    each_program(|folder, program| {
        let line = format!(
            "cd out; trap '' INT USR1; {program} 9000000000000 --final -o r.csv &
            until ls -A | grep -q simc; do sleep 0.02; done
            kill -INT $!; kill -USR1 $!; sleep 0.3; kill -TERM $!; wait $!"
        );
        assert_eq!(folder.run(&line).status, 143, "{program}");
    });
}

#[test]
fn an_ending_that_promises_another_format_gets_a_warning() {
    each_program(|folder, program| {
        for name in ["r.xlsx", "r.TSV", "r.json"] {
            folder.run(&format!("cd out && {program} -o {name}")).fails(0, "gets the format `text`");
        }
        let line = format!("cd out && {program} -o r.out && {program} --format jsonl -o r.json");
        assert_eq!(folder.run(&line).stderr, "");
    });
}

#[test]
fn a_program_spares_what_it_was_made_from() {
    let folder = Folder::new();
    folder.write("model/t.csv", "q\r\n0.5\r\n");
    folder.write("model/m.scenario", format!("const float q[] from \"t.csv\"; watched float v = q[0];{NO_OBJECTS}"));
    folder
        .run("cd model && simc m.scenario && simc --target jvm -o m.jar m.scenario && ln -s model/t.csv ../link")
        .ok();
    for (program, itself) in [("model/m", "model/m"), ("java -jar model/m.jar", "model/m.jar")] {
        for output in ["model/t.csv", "link", "model/m.scenario", itself] {
            folder.run(&format!("{program} -o {output}")).fails(2, "would overwrite");
        }
        folder.run(&format!("{program} -o model/../r.csv && {program} -o r.csv")).ok();
    }
    folder.run("cd model && echo edited >t.csv && ./m -o t.csv").fails(2, "would overwrite");
}
