//! The one way in which tests run simc and what it builds.

mod case;
mod rows;

pub use case::{check_folder, files_in, with_and_without_kil};
pub use rows::Rows;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use tempfile::TempDir;

/// Another copy of simc may be named, so that a long campaign can go on while this one is rebuilt.
pub fn simc_path() -> PathBuf {
    std::env::var_os("SIMC").map_or(env!("CARGO_BIN_EXE_simc").into(), PathBuf::from)
}

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Engine {
    Reference,
    Jit,
    Unoptimised,
    Optimised,
    /// What `auto` moves to.
    LlvmJit,
    Jvm,
}

pub const ENGINES: [Engine; 6] =
    [Engine::Reference, Engine::Jit, Engine::Unoptimised, Engine::Optimised, Engine::LlvmJit, Engine::Jvm];
/// For populations that the reference engine would take too long over.
pub const COMPILED: [Engine; 5] = [Engine::Jit, Engine::Unoptimised, Engine::Optimised, Engine::LlvmJit, Engine::Jvm];

impl Engine {
    pub fn flags(self) -> &'static [&'static str] {
        match self {
            Engine::Reference => &["--engine=reference"],
            Engine::Jit => &["--engine=jit"],
            Engine::Unoptimised => &["--engine=llvm", "-O0"],
            Engine::Optimised => &["--engine=llvm", "-O2"],
            Engine::LlvmJit => &["--engine=llvm-jit"],
            Engine::Jvm => &["--engine=jvm"],
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Ran {
    /// As a shell gives it: 128 and more for a signal.
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    pub fn of(output: std::process::Output) -> Self {
        use std::os::unix::process::ExitStatusExt;
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        let status = output.status.code().unwrap_or_else(|| 128 + output.status.signal().unwrap());
        Ran { status, stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }

    /// Gives the standard output of a run that must succeed.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, 0, "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn fails(self, status: i32, message: &str) -> Self {
        assert!(
            self.status == status && self.stderr.contains(message),
            "expected status {status} and {message:?}: {self:?}"
        );
        self
    }
}

#[track_caller]
pub fn run_with_input(command: &mut Command, input: &str) -> Ran {
    let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child = child.unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    Ran::of(child.wait_with_output().unwrap())
}

#[track_caller]
pub fn run(command: &mut Command) -> Ran {
    run_with_input(command, "")
}

pub fn run_on(engine: Engine, file: &Path, args: &str, input: &str) -> Ran {
    let mut command = Command::new(simc_path());
    command.current_dir(file.parent().unwrap()).arg("run").args(engine.flags()).arg(file.file_name().unwrap());
    run_with_input(command.args(args.split_whitespace()), input)
}

/// Runs a program on each engine, and gives what they must all agree on.
#[track_caller]
pub fn agreed(engines: &[Engine], file: &Path, args: &str) -> Ran {
    let first = run_on(engines[0], file, args, "");
    for &engine in &engines[1..] {
        let other = run_on(engine, file, args, "");
        let line = first.stdout.lines().zip(other.stdout.lines()).find(|(a, b)| a != b);
        assert!(
            first == other,
            "{engine:?} differs from {:?}: {line:?}\n{}\n{}",
            engines[0],
            other.stderr,
            first.stderr
        );
    }
    first
}

/// A temporary folder to work in.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Folder(tempfile::tempdir().unwrap())
    }

    /// Holds `m.scenario`.
    pub fn with(source: &str) -> Self {
        let folder = Self::new();
        folder.write("m.scenario", source);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, content).unwrap();
        path
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Sorted, hidden ones included.
    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<_> =
            self.0.path().read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// A bash command line, run here with `simc` on its path and `$PROJECT` set.
    pub fn shell(&self, line: &str) -> Command {
        let path = format!("{}:{}", simc_path().parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut command = Command::new("bash");
        command.args(["-c", line]).current_dir(self.0.path()).env("PATH", path).env("PROJECT", project(""));
        command
    }

    #[track_caller]
    pub fn run(&self, line: &str) -> Ran {
        run(&mut self.shell(line))
    }

    /// Builds a library of `tests/mocks`, and gives the words that preload it into a command.
    pub fn mock(&self, name: &str) -> String {
        self.run(&format!(r#"cc -shared -fPIC -o {name}.so "$PROJECT/tests/mocks/{name}.c""#)).ok();
        format!("LD_PRELOAD={}", self.path(&format!("{name}.so")).display())
    }

    /// Runs `m.scenario` on each engine.
    #[track_caller]
    pub fn agreed(&self, engines: &[Engine], args: &str) -> Ran {
        agreed(engines, &self.path("m.scenario"), args)
    }
}

/// Completes a program whose point lies elsewhere.
pub const NO_OBJECTS: &str = "\ntype Nobody { void iterate(int t) {} }\ncreate 0 of Nobody();\n";

/// Runs the text of a program on every engine.
#[track_caller]
pub fn everywhere(name: &str, source: &str, args: &str) -> Ran {
    let folder = Folder::new();
    agreed(&ENGINES, &folder.write(name, source), args)
}

/// What `simc check` says of each program, for a snapshot. All must end in this status.
#[track_caller]
pub fn messages(name: &str, status: i32, programs: &[&str]) -> String {
    let said = |source: &&str| {
        let folder = Folder::new();
        folder.write(name, source);
        let ran = folder.run(&format!("simc check {name}"));
        assert!(ran.status == status && ran.stderr.contains(&format!("{name}:")), "{source}\n{ran:?}");
        ran.stderr
    };
    programs.iter().map(said).collect()
}
