//! simc among other people's tools. `make test-all` installs them and runs these.

use crate::support::{Folder, project};

const STUDY: &str = "28 --sweep price=20:80:5 --replications 30 --summary --final";
const PYTHON: &str = r#""$PROJECT/target/python/bin/python" -B"#;

fn ticket_price() -> Folder {
    let folder = Folder::new();
    folder.run(r#"cp "$PROJECT"/examples/ticket-price/* . && simc --static ticket-price.scenario"#).ok();
    folder
}

fn assert_shards_merge(folder: &Folder) {
    for across in ["", "--across"] {
        folder
            .run(&format!(
                "simc merge shard-*.csv {across} -o all.csv && ./ticket-price {STUDY} {across} | cmp - all.csv"
            ))
            .ok();
    }
}

#[test]
#[ignore = "needs Slurm"]
fn a_slurm_job_array_with_a_shard_killed_and_rerun() {
    let folder = ticket_price();
    folder.run(r#""$PROJECT/tests/outside/slurm""#).ok();
    assert!(folder.read("first-merge.log").contains("missing shard 2/4"));
    assert_shards_merge(&folder);
}

#[test]
#[ignore = "needs MPI"]
fn mpirun_with_a_shard_lost_and_rerun() {
    let folder = ticket_price();
    let mpirun = "mpirun --allow-run-as-root --oversubscribe --mca oob_tcp_if_include lo --mca plm isolated -n 3";
    folder.run(&format!("{mpirun} ./ticket-price {STUDY} --shard auto -o 'shard-{{shard}}.csv'")).ok();
    assert_shards_merge(&folder);
    folder.run("truncate -s 999 shard-1.csv && simc merge shard-*.csv").fails(4, "(shard 1/3) is cut short");
    folder.run(&format!("./ticket-price {STUDY} --shard 1/3 -o shard-1.csv")).ok();
    assert_shards_merge(&folder);
}

fn python(script: &str) {
    print!("{}", Folder::new().run(&format!(r#"{PYTHON} "$PROJECT/tests/outside/{script}""#)).ok());
}

#[test]
#[ignore = "needs Python"]
fn pyarrow_duckdb_and_pandas_read_the_results() {
    python("dataframes.py");
}

#[test]
#[ignore = "needs Python"]
fn groups_and_quantiles_are_those_of_pandas() {
    python("groups.py");
}

#[test]
#[ignore = "needs Python"]
fn the_functions_of_statistics_are_those_of_mpmath() {
    python("functions.py");
}

#[test]
#[ignore = "needs Python"]
fn spreadsheets_parquet_and_gzip_are_read() {
    python("spreadsheets.py");
}

#[test]
#[ignore = "needs Chromium"]
fn the_maps_slider_moves_in_a_browser() {
    python("map.py");
}

#[test]
#[ignore = "needs Chromium"]
fn the_report_plots_its_values_in_a_browser() {
    let folder = ticket_price();
    folder.run(&format!("./ticket-price {STUDY} --across -o prices.csv && simc report prices.csv")).ok();
    folder.run(&format!(r#"{PYTHON} "$PROJECT/tests/outside/browser.py" prices.html prices.csv"#)).ok();
}

/// Has a command install from `$url`, a copy of the project. Then removes that copy, cargo's clone of it, and `build`.
fn install(folder: &Folder, command: &str) {
    let line = format!(
        r#"set -e; name=simc-copy-$$; mkdir $name; url="file://$PWD/$name"
        tar -C "$PROJECT" --exclude=./target --exclude=./.git -c . | tar -C $name -x
        git -C $name init -q && git -C $name add . && git -C $name -c user.name=test -c user.email=test commit -qm copy
        trap 'rm -rf $name build "${{CARGO_HOME:-$HOME/.cargo}}"/git/{{checkouts,db}}/$name-*' EXIT
        {command}"#
    );
    folder.run(&line).ok();
}

/// The blocks of a page whose fence has this heading.
fn blocks(page: &str, heading: &str) -> String {
    let text = std::fs::read_to_string(project(page)).unwrap();
    text.split(&format!("```{heading}\n")).skip(1).map(|rest| rest.split("```").next().unwrap()).collect()
}

#[test]
#[ignore = "needs the wheel"]
fn the_wheel_works_alone_in_a_new_environment() {
    let folder = Folder::new();
    folder.write("commute.scenario", blocks("README.md", "siml commute.scenario"));
    folder.write("readme.py", blocks("README.md", "python"));
    folder
        .run(r#"python3 -m venv new && new/bin/pip install -q "$PROJECT"/target/wheels/simc-*-py3-none-manylinux*"#)
        .ok();
    let alone = |command: &str| folder.run(&format!("env -i PATH=$PWD/new/bin {command}"));
    assert!(alone("python readme.py").ok().contains("590462"));
    assert!(alone("simc run commute.scenario 30 --summary --final --set price=35").ok().contains("590462"));
    alone("simc run commute.scenario 30 --summary --engine llvm-jit").ok();
    alone("simc commute.scenario").fails(4, "simc run");
    assert_eq!(folder.run("ldd new/bin/simc | grep -ci 'llvm\\|ffi\\|zstd'").stdout, "0\n");
}

#[test]
#[ignore = "needs the wheel"]
fn the_package_passes_its_tests_and_runs_the_manuals_examples() {
    let folder = Folder::new();
    folder.write("manual.py", blocks("docs/python.md", "python"));
    let line = format!(
        r#"set -e; cp -r "$PROJECT/examples" .; export PYTHONPATH=$PWD/installed
        {PYTHON} -m pip install -q --no-deps --target installed "$PROJECT"/target/wheels/*.whl
        {PYTHON} manual.py; timeout 600 {PYTHON} -m pytest -q "$PROJECT/tests/outside/test_package.py" >&2"#
    );
    folder.run(&line).ok();
}

#[test]
#[ignore = "needs R"]
fn r_calls_an_executable_as_the_manual_shows() {
    let folder = Folder::new();
    folder.write("manual.R", blocks("docs/python.md", "r"));
    assert!(folder.run(r#"cp -r "$PROJECT/examples" . && Rscript manual.R"#).ok().contains("state=Recovered 0.5"));
}

const MODEL: &str = "type T { watched int x = 4; void iterate(int t) {} } create 1 of T();";

#[test]
#[ignore = "builds simc again"]
fn pip_install_from_git_and_the_deb_work_with_the_checkout_gone() {
    let folder = Folder::with(MODEL);
    install(
        &folder,
        r#"python3 -m venv installed; installed/bin/pip install -q --no-cache-dir "git+$url"
        $name/packaging/deb installed/bin/simc ."#,
    );
    let script = "import simc; print(simc.Model('m.scenario').run()['x'][0])";
    assert_eq!(folder.run(&format!(r#"installed/bin/python -c "{script}""#)).ok(), "4\n");
    folder.run("dpkg-deb -x simc_*.deb unpacked && apt-get --simulate install ./simc_*.deb").ok();
    for simc in ["installed/bin/simc", "unpacked/usr/bin/simc"] {
        let line = format!(
            "{simc} -O2 -o sim m.scenario && ./sim && {simc} run m.scenario && {simc} --target jvm -o m.jar m.scenario && java -jar m.jar"
        );
        assert_eq!(folder.run(&line).ok(), "Siml/T/x (1): 4\n".repeat(3));
    }
    let depends = folder.run("dpkg-deb -f simc_*.deb Depends").ok();
    assert!(["libc6 ", "libstdc++6", "gcc", "libc6-dev"].iter().all(|package| depends.contains(package)), "{depends}");
    folder.run("cd unpacked/usr/share && zgrep -q sweep man/man1/simc-run.1.gz && . bash-completion/completions/simc && complete -p simc").ok();
}

#[test]
#[ignore = "builds simc again"]
fn without_llvm_and_a_jdk_simc_still_checks_and_runs() {
    let folder = Folder::with(MODEL);
    install(
        &folder,
        r#"cargo install -q --locked --git "$url" --root installed --target-dir build --debug --no-default-features"#,
    );
    assert_eq!(
        folder.run("installed/bin/simc check m.scenario && installed/bin/simc run m.scenario").ok(),
        "Siml/T/x (1): 4\n"
    );
    for (flags, remedy) in [("", "llvm-19-dev"), ("run --engine llvm-jit", "llvm-19-dev"), ("--target jvm", "JDK")] {
        let ran = folder.run(&format!("installed/bin/simc {flags} m.scenario"));
        assert!(ran.status != 0 && ran.stderr.contains(remedy), "{ran:?}");
    }
}
