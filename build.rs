//! Builds the runtimes that `simc` carries inside it, so that it needs no file of its own once installed.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

fn main() {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    println!("cargo::rerun-if-changed=build.rs");
    if cfg!(feature = "llvm") {
        native_runtime(&out);
        static_libffi(&out);
    }
    if cfg!(feature = "jvm") {
        java_runtime(&out);
    }
}

/// Cargo cannot yet depend on another crate's static library, so a second cargo makes it.
fn native_runtime(out: &Path) {
    for input in ["runtime/src", "runtime/abi", "runtime/Cargo.toml", "runtime/prelink.ld", "table/src", "Cargo.lock"] {
        println!("cargo::rerun-if-changed={input}");
    }
    let (target, folder) = (env::var("TARGET").expect("cargo sets TARGET"), out.join("runtime"));
    let mut cargo = Command::new(env::var_os("CARGO").expect("cargo sets CARGO"));
    cargo.args(["rustc", "--locked", "--package=simc-runtime", "--crate-type=staticlib", "--profile=embedded"]);
    cargo.args(["--target", &target]).arg("--target-dir").arg(&folder);
    // Executables must run on any processor, and at full speed, however simc itself is built.
    for inherited in ["CARGO_ENCODED_RUSTFLAGS", "RUSTFLAGS", "RUSTC_WORKSPACE_WRAPPER", "CARGO_INCREMENTAL"] {
        cargo.env_remove(inherited);
    }
    run(&mut cargo, "cargo could not build the runtime");
    let mut cc = Command::new("cc");
    cc.args(["-r", "-nostdlib", "-Wl,--gc-sections,--undefined=simc_main,--strip-debug,-T,runtime/prelink.ld", "-o"]);
    cc.arg(out.join("runtime.o")).arg(folder.join(target).join("embedded/libsimc_runtime.a"));
    run(&mut cc, "cc could not join the runtime into one object");
}

/// LLVM links libffi, whose version differs from one system to the next, so a wheel could not count on it.
fn static_libffi(out: &Path) {
    let found = Command::new("cc").arg("-print-file-name=libffi_pic.a").output().map(|output| output.stdout);
    if std::fs::copy(String::from_utf8_lossy(&found.unwrap_or_default()).trim(), out.join("libffi.a")).is_ok() {
        println!("cargo::rustc-link-search=native={}", out.display());
    }
}

/// Writes a Rust list of the class files, each with its path in a jar.
fn java_runtime(out: &Path) {
    println!("cargo::rerun-if-changed=runtime/java");
    let folder = out.join("classes");
    _ = std::fs::remove_dir_all(&folder);
    let mut javac = Command::new("javac");
    // Joining strings through `invokedynamic` would add to every jar's start-up time.
    javac.args(["--release", "11", "-encoding", "UTF-8", "-XDstringConcat=inline", "-d"]).arg(&folder);
    let complaint = "javac could not build the Java runtime; install a JDK, or build without the feature `jvm`";
    run(javac.args(files_under(Path::new("runtime/java"))), complaint);
    let entries = files_under(&folder).into_iter().map(|path| {
        format!("({:?}, include_bytes!({path:?})),", path.strip_prefix(&folder).expect("it was found there"))
    });
    std::fs::write(out.join("classes.rs"), format!("[{}]", entries.collect::<String>())).expect("OUT_DIR is writable");
}

fn files_under(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = path.read_dir() else { return vec![path.into()] };
    let mut files: Vec<_> = entries.flatten().flat_map(|entry| files_under(&entry.path())).collect();
    files.sort();
    files
}

fn run(command: &mut Command, complaint: &str) {
    let status = command.status().unwrap_or_else(|error| panic!("{complaint}: {error}"));
    assert!(status.success(), "{complaint}");
}
