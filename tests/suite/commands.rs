//! The command line, and its mistakes.

use crate::support::{ENGINES, Folder, run_on};

const MODEL: &str = "enum Mode { Bus, Car } float price = 2.5; int seats; bool open; Mode mode; const int fixed = 1;
    type T { watched float x = price * (0.0 ... 1.0); void iterate(int t) {} } create 1 of T();";

#[test]
fn bad_run_options_are_refused_by_every_engine() {
    let folder = Folder::with(MODEL);
    for (args, message) in [
        ("--set prise=1", "price"),
        ("--set fixed=2", "seats"),
        ("--set seats=1.5", "int"),
        ("--set mode=Tram", "Bus"),
        ("--set open=2", "true"),
        ("--seed -1", "unsigned"),
    ] {
        folder.agreed(&ENGINES, args).fails(2, message);
    }
    folder.run("simc m.scenario && simc --target jvm -o m.jar m.scenario").ok();
    for program in ["./m", "java -jar m.jar", "simc run m.scenario"] {
        for args in ["-3", "many", "--threads 0", "--every 0", "--replicate 0", "--format xml", "--unknown", "--seed"] {
            assert_eq!(folder.run(&format!("{program} {args}")).fails(2, "error").stdout, "");
        }
        let help = folder.run(&format!("{program} --help")).ok();
        assert!(help.contains("price") && help.contains("--summary") && !help.contains("fixed"), "{help}");
    }
}

#[test]
fn a_random_seed_is_printed_and_can_be_used_again() {
    let folder = Folder::with(MODEL);
    for engine in ENGINES {
        let ran = run_on(engine, &folder.path("m.scenario"), "--seed random", "");
        let again = folder.run(&format!("simc run m.scenario --seed {}", ran.stderr.strip_prefix("seed: ").unwrap()));
        assert_eq!(ran.ok(), again.ok());
    }
}

#[test]
fn a_wrong_program_leaves_the_output_alone() {
    let folder = Folder::with("int x = ;");
    folder.write("sim", "earlier");
    folder.run("simc -o sim m.scenario").fails(1, "m.scenario:1:9");
    assert_eq!((folder.read("sim"), folder.names().len()), ("earlier".into(), 2));
}

#[test]
fn a_source_file_is_never_overwritten() {
    let folder = Folder::with(&format!("import \"part\"; const int n[] from \"t.csv\"; {MODEL}"));
    folder.write("part", "");
    folder.write("t.csv", "n\n1\n");
    folder.write("other.model", "int kept;");
    folder.run("ln -s m.scenario link && cp m.scenario plain").ok();
    for line in ["-o m.scenario", "-o part", "-o link", "-o other.model", "run -o t.csv"] {
        folder.run(&format!("simc {line} m.scenario")).fails(2, "overwrite a source file");
    }
    folder.run("simc plain").fails(2, "overwrite a source file");
}

#[test]
fn missing_tools_and_files_are_named() {
    let folder = Folder::with(MODEL);
    let bare = "PATH=$(dirname $(which simc)) simc";
    folder.run(&format!("{bare} m.scenario")).fails(4, "`cc`").fails(4, "apt-get install");
    folder.run(&format!("{bare} run --engine jvm m.scenario")).fails(4, "`java`");
    folder.run(&format!("{bare} run m.scenario && {bare} --target jvm -o m.jar m.scenario")).ok();
    folder.run("simc absent.scenario").fails(4, "absent.scenario");
    folder.run("simc -o no/folder m.scenario").fails(4, "no/folder");
    folder.run("simc --cpu z80 m.scenario").fails(2, "z80");
    folder.run("simc --target aarch64-unknown-linux-gnu m.scenario").fails(2, "host only");
}

#[test]
fn each_stage_can_be_written() {
    let folder = Folder::with(MODEL);
    for (kind, mark) in [("ir", "store"), ("llvm-ir", "define "), ("asm", "%ymm"), ("clif", "block0")] {
        assert!(folder.run(&format!("simc --emit {kind} m.scenario")).ok().contains(mark), "{kind}");
    }
    assert!(folder.run("simc --emit obj m.scenario && nm m.o").ok().contains(" T main"));
}

#[test]
fn the_progress_bar_shows_on_a_terminal_only() {
    let folder =
        Folder::with("type T { watched float x; void iterate(int t) { x += 0.0 ... 1.0; } } create 9000 of T();");
    folder.run("simc m.scenario && simc --target jvm -o m.jar m.scenario").ok();
    let line = |program: &str| format!("timeout --foreground 4 {program} 1000000000 --summary --final --threads 1");
    let shown = |program| format!("TERM=xterm script -qc 'stty cols 100; {}' /dev/null", line(program));
    let all = [shown("./m"), shown("java -jar m.jar"), shown("./m --quiet"), line("./m")];
    let started = all.iter().enumerate().map(|(n, line)| format!("{line} >{n} 2>&1 & ")).collect::<String>();
    folder.run(&format!("{started} wait"));
    assert_eq!([0, 1, 2, 3].map(|n| folder.read(&n.to_string()).contains("left")), [true, true, false, false]);
}

#[test]
fn a_command_that_does_not_exist_gets_a_hint() {
    let folder = Folder::with(MODEL);
    for line in ["build m.scenario", "-O2 compile -o sim m.scenario", "build", "rnu m.scenario 10"] {
        folder.run(&format!("simc {line}")).fails(2, "there is no command").fails(2, "`simc FILE`");
    }
    folder.run("mkdir build && simc build m.scenario").fails(2, "there is no command `build`");
    folder.run("simc missing --bogus").fails(2, "--bogus");
    folder.run("simc missing").fails(4, "missing");
    folder.run("cp m.scenario make && simc make --emit ir").ok();
}
