//! Swapping and freeing machine code, seen from inside a process. It is apart from the suite because it links LLVM.

#![cfg(feature = "llvm")]

use simc_front::{Language, Purpose, Workspace};
use simc_ir::{Module, Options, Probe};
use simc_llvm::jit::Code;
use simc_runtime::RunOptions;
use simc_runtime::native::Compiled;
use std::io::Read;
use std::os::fd::AsRawFd;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// One test counts the process's memory, so none may run beside another.
fn alone() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives the scalar module and the whole one.
fn lower(source: &str) -> (Module, Module) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("m.scenario");
    std::fs::write(&path, source).unwrap();
    let (mut workspace, probe) = (Workspace::default(), Probe::default());
    let program = workspace.check(&path, Language::Siml, Purpose::Run).ok().flatten().unwrap();
    let (scalars, deferred) = simc_ir::compile_scalars(&program, &workspace.sources, Options::NATIVE, &probe).unwrap();
    (scalars, deferred.finish(&probe).unwrap())
}

fn writer_of(digit: u32) -> (Module, Module) {
    lower(&format!("type T {{ watched int x = 0; void iterate(int t) {{ x = {digit}; }} }} create 1000 of T();"))
}

fn by_llvm(module: Module) -> Code {
    Code::compile(module, 2, &Probe::default()).unwrap()
}

/// Gives a run's output. `midway` is called after its first byte, while the run is held up by the unread rest.
fn output(program: &Compiled, options: &RunOptions, midway: impl FnOnce()) -> String {
    let (mut reader, writer) = std::io::pipe().unwrap();
    let pipe = format!("/proc/self/fd/{}", writer.as_raw_fd());
    let options = RunOptions { output: Some(pipe.into()), threads: Some(2), quiet: true, ..options.clone() };
    std::thread::scope(move |scope| {
        scope.spawn(move || {
            assert!(matches!(simc_runtime::run(program, &options, None), Ok(0)));
            drop(writer);
        });
        let mut bytes = vec![0];
        reader.read_exact(&mut bytes).unwrap();
        midway();
        reader.read_to_end(&mut bytes).unwrap();
        assert!(bytes.len() > 4 << 20, "{} bytes are too few to hold a run up", bytes.len());
        String::from_utf8(bytes).unwrap()
    })
}

fn iterations(count: u64) -> RunOptions {
    RunOptions { iterations: Some(count), ..RunOptions::default() }
}

#[test]
fn a_run_begins_in_one_code_and_ends_in_the_other() {
    let _alone = alone();
    // The two differ in one constant, which shows whose code has run.
    let (fives, _) = writer_of(5);
    let (_, mut sixes) = writer_of(6);
    sixes.manifest = fives.manifest.clone();
    let program = simc_cranelift::compile(fives).unwrap();
    let text = output(&program, &iterations(400), || by_llvm(sixes).swap_into(&program).unwrap());
    let mut values: Vec<_> = text.lines().filter_map(|line| line.rsplit(' ').next()).collect();
    values.dedup();
    assert_eq!((values.first(), values.last()), (Some(&"5"), Some(&"6")));
}

#[test]
fn a_swap_midway_changes_no_byte() {
    let _alone = alone();
    let (scalars, whole) = lower(include_str!("samples/swapped.scenario"));
    let summary = RunOptions { summary: true, ..iterations(10_000) };
    let study = RunOptions { replications: Some(20), sweep: vec!["drift=0,0.5".into()], ..iterations(4) };
    for options in [iterations(200), summary, study] {
        let program = simc_cranelift::compile(scalars.clone()).unwrap();
        let usual = output(&program, &options, || {});
        let swapped = output(&program, &options, || by_llvm(whole.clone()).swap_into(&program).unwrap());
        assert!(swapped == usual, "the output differs with {options:?}");
    }
}

#[test]
fn another_programs_code_is_refused() {
    let _alone = alone();
    let program = simc_cranelift::compile(writer_of(5).0).unwrap();
    assert!(by_llvm(writer_of(6).1).swap_into(&program).is_err());
}

/// In bytes, of code that comes from no file.
fn generated_code() -> u64 {
    let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
    let size = |line: &str| {
        let [span, "r-xp", _, _, _] = line.split_whitespace().collect::<Vec<_>>()[..] else { return None };
        let (start, end) = span.split_once('-')?;
        Some(u64::from_str_radix(end, 16).ok()? - u64::from_str_radix(start, 16).ok()?)
    };
    maps.lines().filter_map(size).sum()
}

#[test]
fn all_code_goes_with_its_program() {
    let _alone = alone();
    let (scalars, whole) = writer_of(5);
    let before = generated_code();
    let program = simc_cranelift::compile(scalars).unwrap();
    let of_cranelift = generated_code();
    by_llvm(whole).swap_into(&program).unwrap();
    assert!(before < of_cranelift && of_cranelift < generated_code());
    drop(program);
    assert_eq!(generated_code(), before);
}
