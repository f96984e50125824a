//! Each of simc's own parsers, as a function of bytes that must not panic. The test suite runs them too.

use clap::Parser;
use simc_abi::Interface;
use simc_front::diagnostic::render;
use simc_front::{Language, Purpose, Workspace};
use simc_runtime::{Console, Ending, Engine, Failure, Reporter, Run, RunOptions};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

pub struct Reader {
    /// Also the ending of the files under `tests` and `examples` that are its samples.
    pub name: &'static str,
    read: fn(&Path, &[u8]),
}

pub const READERS: [Reader; 7] = [
    Reader { name: "scenario", read: |folder, input| _ = compile(folder, Language::Siml, input) },
    Reader { name: "kal", read: |folder, input| _ = compile(folder, Language::Kal, input) },
    Reader { name: "def", read: |folder, input| _ = compile(folder, Language::Def, input) },
    Reader { name: "while", read: |folder, input| _ = compile(folder, Language::While, input) },
    Reader { name: "csv", read: table },
    Reader { name: "shard", read: shard },
    Reader { name: "options", read: options },
];

impl Reader {
    pub fn try_on(&self, input: &[u8]) {
        let folder = tempfile::tempdir().unwrap();
        let thread = std::thread::Builder::new().stack_size(simc_front::limits::COMPILER_STACK_BYTES);
        std::thread::scope(|scope| _ = thread.spawn_scoped(scope, || (self.read)(folder.path(), input)).unwrap());
    }
}

fn write(folder: &Path, name: &str, content: &[u8]) -> PathBuf {
    std::fs::write(folder.join(name), content).unwrap();
    folder.join(name)
}

fn compile(folder: &Path, language: Language, source: &[u8]) -> Option<Interface> {
    let mut workspace = Workspace::default();
    let program = workspace.check(&write(folder, "program", source), language, Purpose::Run).ok()?;
    for diagnostic in workspace.diagnostics.iter().take(10) {
        render::human(diagnostic, &workspace.sources, false);
        render::json(diagnostic, &workspace.sources);
    }
    let program = program?;
    if let Err(bug) =
        simc_ir::compile(&program, &workspace.sources, simc_ir::Options::NATIVE, &simc_ir::Probe::default())
    {
        panic!("{}", bug.0);
    }
    Some(program.interface(&workspace.sources))
}

fn table(folder: &Path, input: &[u8]) {
    write(folder, "table.csv", input);
    let source = r#"enum Sex { Female, Male }
        const float income[] from "table.csv";
        type Person { void Person(int age, float income, bool smoker, Sex sex) {} void iterate(int t) {} }
        create Person from "table.csv";"#;
    compile(folder, Language::Siml, source.as_bytes());
}

fn shard(folder: &Path, input: &[u8]) {
    // With the checksum mended, the damage reaches the code that joins the shards.
    let body = &input[..input.len().saturating_sub("end 01234567\n".len())];
    let mended = [body, format!("end {:08x}\n", crc32fast::hash(body)).as_bytes()].concat();
    for (content, across) in [(input, false), (&mended, false), (&mended, true)] {
        _ = simc_runtime::study::merge(&[write(folder, "shard", content)], across, Some(Path::new("/dev/null")));
    }
}

fn options(folder: &Path, input: &[u8]) {
    #[derive(Parser)]
    struct CommandLine {
        #[command(flatten)]
        options: RunOptions,
    }
    static INTERFACE: OnceLock<Interface> = OnceLock::new();
    let source = "enum E { A, B } int n; float p; bool b; E e; type T { void iterate(int t) {} } create n of T();";
    let interface = INTERFACE.get_or_init(|| compile(folder, Language::Siml, source.as_bytes()).unwrap());
    let text = String::from_utf8_lossy(input);
    if let Ok(CommandLine { options }) = CommandLine::try_parse_from(["sim"].into_iter().chain(text.split_whitespace()))
    {
        let options = RunOptions { output: Some("/dev/null".into()), threads: Some(1), quiet: true, ..options };
        _ = simc_runtime::run(&StopsAtOnce(interface), &options, None);
    }
}

struct StopsAtOnce<'a>(&'a Interface);

impl Engine for StopsAtOnce<'_> {
    fn interface(&self) -> &Interface {
        self.0
    }

    fn stack_bytes(&self) -> u64 {
        1 << 20
    }

    fn simulate(&self, _: &Run, _: &mut Reporter) -> Result<(), Failure> {
        Err(Failure::ClosedPipe)
    }

    fn execute(&self, _: &[Option<u64>], _: &mut Console) -> Result<Ending, Failure> {
        Err(Failure::ClosedPipe)
    }
}
