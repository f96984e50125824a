//! The `auto` engine. No verdict here rests on timing: a run that writes far more than a pipe holds cannot go on until
//! its output is read, and these tests read none of it before simc has said that it got to the point in question.

use crate::support::{Folder, Ran};
use std::io::{BufRead, BufReader, Read};
use std::process::{Child, ChildStderr, Stdio};

const WITH_LANES: &str = "note: the run has moved to LLVM's code, with vector lanes\n";
const WITHOUT_LANES: &str = "note: the run has moved to LLVM's code, without vector lanes\n";

const MODEL: &str = include_str!("../samples/swapped.scenario");

/// A run that is held up by its unread output.
struct Held {
    child: Child,
    stderr: BufReader<ChildStderr>,
}

impl Held {
    /// Also gives the first line of standard error.
    fn start(folder: &Folder, line: &str) -> (Self, String) {
        let mut command = folder.shell(&format!("exec {line}"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut stderr = BufReader::new(child.stderr.take().unwrap());
        let mut said = String::new();
        stderr.read_line(&mut said).unwrap();
        (Held { child, stderr }, said)
    }

    /// Reads no more of standard error until the run has ended.
    fn finish(mut self) -> Ran {
        let mut ran = Ran::of(self.child.wait_with_output().unwrap());
        self.stderr.read_to_string(&mut ran.stderr).unwrap();
        ran
    }
}

fn note_on_this_processor() -> &'static str {
    #[cfg(target_arch = "x86_64")]
    if !(is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi2")) {
        return WITHOUT_LANES;
    }
    WITH_LANES
}

/// Gives a run that has swapped its code before its end, and has done just what Cranelift's alone does.
#[track_caller]
fn swapped(simc: &str, note: &str, args: &str) -> Ran {
    let folder = Folder::with(MODEL);
    let usual = folder.run(&format!("simc run m.scenario {args} --engine jit"));
    assert!(usual.stdout.len() > 8 << 20, "too short to be held up: {}", usual.stderr);
    let (held, said) = Held::start(&folder, &format!("{simc} run m.scenario {args} --explain-engine"));
    assert_eq!(said, note);
    let ran = held.finish();
    assert_eq!((ran.status, &ran.stderr), (usual.status, &usual.stderr));
    assert!(ran.stdout == usual.stdout, "the output differs with {args}");
    ran
}

#[test]
fn a_run_that_lasts_moves_to_llvm_with_the_same_bytes() {
    for args in ["300 --threads 1", "300 --threads 3 --format csv", "300 --threads 2 -O3 --format jsonl"] {
        swapped("simc", note_on_this_processor(), args).ok();
    }
}

#[test]
fn a_fault_after_the_swap_is_the_same_fault() {
    swapped("simc", note_on_this_processor(), "400 --threads 2 --set doom=300").fails(3, "Walker 210, iteration 300");
}

#[test]
fn a_study_moves_too() {
    swapped("simc", note_on_this_processor(), "8 --threads 2 --replications 20 --sweep drift=0,0.5").ok();
}

#[test]
fn a_processor_without_avx2_moves_to_scalar_code() {
    // The second lacks SSE 4.1 too.
    for cpu in ["Nehalem", "core2duo"] {
        let simc = format!(r#"qemu-x86_64 -cpu {cpu} "$(command -v simc)""#);
        swapped(&simc, WITHOUT_LANES, "120 --threads 2 --set doom=110").fails(3, "iteration 110");
    }
}

/// Has gdb stop simc at its first call of LLVM's optimiser, obey these commands, and let it go on. Gives the first line
/// of standard error, and the rest of the run. Static destructors would make gdb stop again, and the run fail.
fn meddled(commands: &str) -> (String, Ran) {
    let folder = Folder::with(MODEL);
    let usual = folder.run("simc run m.scenario 300 --engine jit").ok();
    let start = "break exit\ntbreak *LLVMRunPasses\nrun run m.scenario 300 >&3 2>&4\nset language c";
    folder.write("script", format!("{start}\n{commands}\ncontinue\nquit $_exitcode\n"));
    let (held, said) = Held::start(&folder, "gdb -nx -batch -x script simc 3>&1 4>&2 >log 2>&1");
    let ran = held.finish();
    assert!(ran.status == 0 && ran.stdout == usual, "{said}{}{}", ran.stderr, folder.read("log"));
    (said, ran)
}

#[test]
fn the_end_of_a_run_neither_waits_for_llvm_nor_destroys_it() {
    let (said, ran) = meddled("set $rdi = 1000000\nset $pc = &sleep\nshell echo asleep >&4");
    assert_eq!(said + &ran.stderr, "asleep\n");
}

#[test]
fn a_fatal_error_in_llvm_costs_only_speed() {
    // The second argument, which names the passes, becomes the message of `llvm::report_fatal_error`.
    let (said, ran) = meddled("set $rdi = $rsi\nset $pc = &_ZN4llvm18report_fatal_errorEPKcb");
    assert!(said.starts_with("warning: simc has met a bug"), "{said}");
    assert!(ran.stderr.contains("in LLVM: default<O2>"), "{}", ran.stderr);
}

#[test]
fn what_cannot_gain_stays_with_cranelift() {
    let folder = Folder::with(MODEL);
    for (args, reason) in [("m.scenario 0 -O0", "`-O0`"), ("$PROJECT/examples/while/root.while", "one call")] {
        let ran = folder.run(&format!("simc run {args} --explain-engine --time-passes"));
        assert!(ran.stderr.starts_with("note: the run stays with Cranelift") && ran.stderr.contains(reason), "{ran:?}");
        assert!(ran.stderr.contains("\ncranelift ") && !ran.stderr.contains("\nllvm-"));
        ran.ok();
    }
}
