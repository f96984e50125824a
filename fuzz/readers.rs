//! Each of simc's own parsers, as a function of bytes that must not panic. The test suite runs them too.

use clap::Parser;
use simc_abi::{ArrayRequest, Axis, Filter, Interface, Literal, TableColumn, TableGoal, TableRequest};
use simc_front::diagnostic::{Severity, render};
use simc_front::tree::{Enumeration, Type};
use simc_front::{Language, Purpose, Workspace};
use simc_runtime::{Console, Ending, Engine, Failure, Reporter, Run, RunOptions, Setting};
use simc_table::{Origin, Sheet, Table};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

pub struct Reader {
    /// For a `Whole` reader, also the ending of the files under `tests` and `examples` that are its samples.
    pub name: &'static str,
    read: Read,
}

enum Read {
    /// Cheap enough for millions of inputs. It tells whether it got past the first line.
    InMemory(fn(&str) -> bool),
    /// From the bytes of a file in the folder, as far as the compiler goes without a back end.
    Whole(fn(&Path, &[u8])),
}

pub const READERS: [Reader; 12] = [
    Reader { name: "source", read: Read::InMemory(source) },
    Reader { name: "table", read: Read::InMemory(table) },
    Reader::whole("scenario", |folder, input| _ = compile(folder, Language::Siml, input)),
    Reader::whole("kal", |folder, input| _ = compile(folder, Language::Kal, input)),
    Reader::whole("def", |folder, input| _ = compile(folder, Language::Def, input)),
    Reader::whole("while", |folder, input| _ = compile(folder, Language::While, input)),
    Reader::whole("kil", |folder, input| _ = compile(folder, Language::Kil, input)),
    Reader::whole("sg", |folder, input| _ = TRANSLATED.map(|(_, program)| translate(folder, input, program))),
    Reader::whole("prog", |folder, input| _ = TRANSLATED.map(|(grammar, _)| translate(folder, grammar, input))),
    Reader::whole("csv", program_with_table),
    Reader::whole("shard", shard),
    Reader::whole("options", options),
];

/// Grammars with a program each. An input takes the place of one or the other.
const TRANSLATED: [(&[u8], &[u8]); 3] = [
    (
        include_bytes!("../tests/programs/grammars/calc/calc.sg"),
        include_bytes!("../tests/programs/grammars/calc/gcd.prog"),
    ),
    (
        include_bytes!("../tests/programs/grammars/jumps/jumps.sg"),
        include_bytes!("../tests/programs/grammars/jumps/countdown.prog"),
    ),
    (
        include_bytes!("../tests/programs/grammars/tour/tour.sg"),
        include_bytes!("../tests/programs/grammars/tour/unknown.prog"),
    ),
];

impl Reader {
    const fn whole(name: &'static str, read: fn(&Path, &[u8])) -> Self {
        Reader { name, read: Read::Whole(read) }
    }

    /// Tells whether the input got past its first line, if the reader knows. Call it within [`with_deep_stack`].
    pub fn try_on(&self, input: &[u8]) -> Option<bool> {
        match self.read {
            Read::InMemory(read) => Some(read(&String::from_utf8_lossy(input).replace('\r', ""))),
            Read::Whole(read) => {
                read(tempfile::tempdir().unwrap().path(), input);
                None
            }
        }
    }
}

pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let thread = std::thread::Builder::new().stack_size(simc_front::limits::COMPILER_STACK_BYTES);
    std::thread::scope(|scope| thread.spawn_scoped(scope, work).unwrap().join().unwrap())
}

/// An input is past its first line if it has a second line of code, and no error before that.
fn source(text: &str) -> bool {
    let workspace = simc_front::check_without_library(text);
    let errors = workspace.diagnostics.iter().filter(|it| it.severity == Severity::Error);
    let first_error = errors.min_by_key(|error| error.span.start);
    if let Some(error) = first_error {
        render::human(error, &workspace.sources, false);
    }
    let sound = text.get(..first_error.map_or(text.len(), |error| error.span.start as usize)).unwrap_or(text);
    sound.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//")).nth(1).is_some()
}

/// An input is past its first line if a header is found, with a row below it.
fn table(text: &str) -> bool {
    let enums = [Enumeration { name: "Sex".into(), values: vec!["Female".into(), "Male".into()] }];
    let column = |header: &str, ty| TableColumn { header: header.into(), ty };
    let (ints, sexes) = (Axis::of_ints(None), Axis { length: Some(2), index_type: Type::Enum(0) });
    let array = |axes: &[Axis], keys: &[&str], otherwise| {
        let keys = keys.iter().map(|&key| key.into()).collect();
        TableGoal::Array(ArrayRequest {
            name: "income".into(),
            values: column("income", Type::Float),
            axes: axes.into(),
            keys,
            otherwise,
        })
    };
    let parameters = vec![column("age", Type::Int), column("smoker", Type::Bool), column("sex", Type::Enum(0))];
    let goals = [
        array(&[ints], &[], None),
        array(&[sexes], &[], Some(0)),
        array(&[Axis::of_ints(Some(200)), sexes], &["age", "sex"], Some(0)),
        array(&[Axis::of_ints(Some(200)), sexes], &[], None),
        TableGoal::Population { parameters, count: Some(("count".into(), false)), unset: vec!["income".into()] },
    ];
    let mut table = Table::new(Sheet { text: text.into(), origin: Origin::Text });
    let filters = |number: usize| {
        Vec::from_iter((number % 2 == 1).then(|| Filter { header: "smoker".into(), value: Literal::Bool(true) }))
    };
    let requests = (0..).zip(goals).map(|(number, goal)| TableRequest { goal, filters: filters(number) });
    let lengths: Vec<_> = requests.filter_map(|request| table.ask(request, &enums, 1).ok()).collect();
    let answers = table.read(&enums);
    for (answer, lengths) in answers.iter().zip(&lengths) {
        assert!(answer.problems.iter().all(|problem| text.get(problem.range.clone()).is_some()));
        let mut columns = answer.values.iter().flat_map(|values| &values.columns);
        assert!(lengths.is_empty() || columns.all(|column| column.len() as u64 == lengths.iter().product::<u64>()));
    }
    let has_objects = answers.iter().flat_map(|answer| &answer.values).any(|values| values.objects > 0);
    has_objects || lengths.first().is_some_and(|lengths| lengths.iter().any(|&length| length > 0))
}

fn write(folder: &Path, name: &str, content: &[u8]) -> PathBuf {
    std::fs::write(folder.join(name), content).unwrap();
    folder.join(name)
}

fn compile(folder: &Path, language: Language, source: &[u8]) -> Option<Interface> {
    compile_in(Workspace::default(), folder, language, source)
}

fn translate(folder: &Path, grammar: &[u8], source: &[u8]) -> Option<Interface> {
    let mut workspace = Workspace::default();
    workspace.load_grammar(&write(folder, "grammar", grammar)).ok()?;
    compile_in(workspace, folder, Language::Siml, source)
}

fn compile_in(mut workspace: Workspace, folder: &Path, language: Language, source: &[u8]) -> Option<Interface> {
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

fn program_with_table(folder: &Path, input: &[u8]) {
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

    fn measure(&self, _: &Run) -> Result<Vec<u64>, Failure> {
        Err(Failure::ClosedPipe)
    }

    fn execute(&self, _: &[Setting], _: &mut Console) -> Result<Ending, Failure> {
        Err(Failure::ClosedPipe)
    }
}
