//! The command line. The manual page and the shell completions are made from these definitions.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgAction, Args, ColorChoice, Parser, Subcommand, ValueEnum, ValueHint, value_parser};
use simc_front::Language;
use simc_front::diagnostic::Class;
use simc_ir::{PassSet, Probe};
use simc_runtime::RunOptions;
use std::path::{Path, PathBuf};

/// Compiles Siml, a small language for simulating populations, to fast executables
#[derive(Parser)]
#[command(
    name = "simc",
    version,
    subcommand_negates_reqs = true,
    arg_required_else_help = true,
    args_override_self = true
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub build: BuildOptions,
    #[command(flatten)]
    pub common: CommonOptions,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile a program and run it at once
    #[command(disable_help_flag = true, args_override_self = true)]
    Run(Box<RunCommand>),
    /// Look for errors, and build nothing
    Check {
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
    },
    /// Lay Siml files out in one style
    Fmt {
        #[arg(value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
        files: Vec<PathBuf>,
        /// Change nothing, but name the files that would change, and fail if there are any
        #[arg(long)]
        check: bool,
    },
    /// Join the shards of a study into the output of the unsharded run
    Merge {
        #[arg(value_name = "SHARD", required = true, value_hint = ValueHint::FilePath)]
        shards: Vec<PathBuf>,
        /// Write the statistics across replicates
        #[arg(long)]
        across: bool,
        /// [default: standard output]
        #[arg(short, long, value_name = "OUT", allow_hyphen_values = true)]
        output: Option<PathBuf>,
    },
    /// Chart a summary, an --across file or a map of objects, as one HTML page
    Report {
        #[arg(value_name = "RESULTS.csv", value_hint = ValueHint::FilePath)]
        file: PathBuf,
        /// [default: the file's stem, with .html]
        #[arg(short, long, value_name = "OUT", allow_hyphen_values = true)]
        output: Option<PathBuf>,
        /// With --effect: compare the grid points' cost-effectiveness, by this variable's mean
        #[arg(long, value_name = "VARIABLE", requires = "effect")]
        cost: Option<String>,
        /// The variable of which more is better, such as life years
        #[arg(long, value_name = "VARIABLE", requires = "cost")]
        effect: Option<String>,
    },
    /// Serve an editor by the Language Server Protocol
    Lsp {
        /// Some editors pass this; it is the only way in any case
        #[arg(long, hide = true)]
        stdio: bool,
        /// Some editors pass this; the server ends with its input in any case
        #[arg(long = "clientProcessId", value_name = "PID", hide = true)]
        client_process_id: Option<String>,
    },
    /// Hold a model for the Python package
    #[command(hide = true)]
    Serve,
    /// Write the manual pages and shell completions under a folder, as under /usr/share
    #[command(hide = true)]
    Manual { folder: PathBuf },
}

#[derive(Args, Default, PartialEq)]
pub struct BuildOptions {
    /// The program to build
    #[arg(required = true, value_hint = ValueHint::FilePath)]
    pub file: Option<PathBuf>,
    /// [default: the file's stem, or standard output for text]
    #[arg(short, long, value_name = "OUT", allow_hyphen_values = true)]
    pub output: Option<PathBuf>,
    /// Let a debugger step through the source; turns optimisation off
    #[arg(short = 'g')]
    pub debug_info: bool,
    /// Build for this processor alone: `native`, or a name such as `znver3`
    #[arg(long, value_name = "NAME")]
    pub cpu: Option<String>,
    /// Put the C library inside the executable, for machines that have an older one
    #[arg(long = "static", conflicts_with = "emit")]
    pub is_static: bool,
    /// `jvm` for a jar or a folder of classes; with --emit, any x86_64 or aarch64 triple
    #[arg(long, value_name = "TRIPLE|jvm")]
    pub target: Option<String>,
    /// Write this stage in place of an executable
    #[arg(long, value_name = "KIND")]
    pub emit: Option<Emit>,
}

#[derive(Args)]
pub struct RunCommand {
    /// The program to run
    #[arg(required_unless_present = "help", value_hint = ValueHint::FilePath)]
    pub file: Option<PathBuf>,
    /// What runs the program; the output is the same
    #[arg(long, default_value = "auto")]
    pub engine: Engine,
    /// Say when the `auto` engine moves to LLVM's code, or why it will not
    #[arg(long)]
    pub explain_engine: bool,
    /// For While: print each step of these semantics
    #[arg(long, value_name = "SEMANTICS", conflicts_with = "engine")]
    pub trace: Option<Trace>,
    /// Print help; with FILE, list its parameters too
    #[arg(short, long, action = ArgAction::SetTrue)]
    pub help: bool,
    #[command(flatten)]
    pub options: RunOptions,
}

#[derive(Args)]
#[command(next_help_heading = "Options for every command")]
pub struct CommonOptions {
    /// How hard to optimise, from 0 to 3
    #[arg(short = 'O', value_name = "LEVEL", global = true, default_value_t = 2, value_parser = value_parser!(u8).range(0..=3))]
    pub level: u8,
    /// Also look here for imports and tables
    #[arg(short = 'I', value_name = "DIR", global = true, allow_hyphen_values = true, value_hint = ValueHint::DirPath)]
    pub search_path: Vec<PathBuf>,
    /// Show no warnings
    #[arg(short = 'w', global = true)]
    pub no_warnings: bool,
    /// Make warnings into errors, or turn one class of them off
    #[arg(short = 'W', value_name = "WHAT", global = true, value_parser = warning_options())]
    pub warnings: Vec<String>,
    /// [default: from the file's ending]
    #[arg(long, global = true, value_parser = languages())]
    pub language: Option<Language>,
    /// Take the program to be in the language that this semantic grammar defines
    #[arg(long, value_name = "FILE.sg", global = true, conflicts_with = "language", value_hint = ValueHint::FilePath)]
    pub grammar: Option<PathBuf>,
    /// Colour in diagnostics; `auto` heeds NO_COLOR
    #[arg(long, value_name = "WHEN", global = true, default_value = "auto")]
    pub color: ColorChoice,
    /// The form of diagnostics
    #[arg(long, value_name = "FORMAT", global = true, default_value = "human")]
    pub message_format: MessageFormat,
    /// Say for each type whether it runs in vector lanes and on threads, and if not, which line prevents it
    #[arg(long, global = true)]
    pub explain_speed: bool,
    #[command(flatten)]
    pub passes: PassOptions,
}

impl CommonOptions {
    /// With a grammar, it does not count.
    pub fn language_of(&self, file: &Path) -> Language {
        self.language.unwrap_or_else(|| Language::of(file))
    }
}

#[derive(Args)]
#[command(next_help_heading = "Options for work on the compiler")]
pub struct PassOptions {
    /// Write the IR on standard error each time that this pass has run
    #[arg(long, value_name = "NAME", global = true, value_parser = dumped_passes())]
    pub dump_pass: Vec<String>,
    /// Write on standard error how long each pass and phase took
    #[arg(long, global = true)]
    pub time_passes: bool,
    /// Leave out an optional pass; the results stay the same
    #[arg(long, value_name = "NAME", global = true, value_parser = PassSet::optional)]
    pub disable_pass: Vec<PassSet>,
}

#[derive(ValueEnum, Clone, Copy, PartialEq)]
pub enum Emit {
    Ir,
    LlvmIr,
    Asm,
    Obj,
    Clif,
    /// The abstract machine's code, for While
    Am,
    /// The stack machine's code, for KAL
    Kil,
    /// The simplified meaning, with --grammar
    Semantics,
}

#[derive(ValueEnum, Clone, Copy, PartialEq)]
pub enum Engine {
    /// Starts as `jit`, and moves to LLVM's code if the run lasts
    Auto,
    /// Cranelift's code, without vector lanes
    Jit,
    /// The code that `auto` moves to, from the start
    LlvmJit,
    /// Builds an executable, and runs that
    Llvm,
    /// Builds a jar, and runs that
    Jvm,
    /// A slow, plain interpreter
    Reference,
}

#[derive(ValueEnum, Clone, Copy)]
pub enum Trace {
    /// Structural operational semantics
    Sos,
    /// The abstract machine
    Am,
}

#[derive(ValueEnum, Clone, Copy, PartialEq)]
pub enum MessageFormat {
    Human,
    Short,
    Json,
}

fn warning_options() -> PossibleValuesParser {
    let of_classes =
        ["no-", "error="].into_iter().flat_map(|prefix| Class::ALL.map(|class| format!("{prefix}{}", class.name())));
    PossibleValuesParser::new(["error".to_string()].into_iter().chain(of_classes))
}

fn dumped_passes() -> PossibleValuesParser {
    PossibleValuesParser::new([Probe::ALL].into_iter().chain(simc_ir::pass_names()))
}

fn languages() -> impl TypedValueParser<Value = Language> {
    let named =
        |name: String| Language::ALL.into_iter().find(|language| language.name() == name).ok_or("unknown language");
    PossibleValuesParser::new(Language::ALL.map(Language::name)).try_map(named)
}
