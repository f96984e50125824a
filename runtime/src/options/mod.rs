//! The run options: as typed ([`RunOptions`]), and checked against the program ([`Request`]).

mod grid;
mod inputs;
mod listings;
mod request;
pub(crate) mod settings;
mod spellings;
mod sweep;

pub(crate) use request::{FOREIGN_ENDINGS, Request};
pub use settings::Setting;
pub(crate) use settings::parse_value;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Command, ValueEnum};
use simc_abi::{Form, Interface};
use spellings::count;
use std::path::PathBuf;

/// More threads than this only cost memory.
const MOST_THREADS: u64 = 1024;

#[derive(Args, Clone, Debug, Default, PartialEq)]
#[command(next_help_heading = "Run options", about = None, long_about = None)]
pub struct RunOptions {
    /// How many iterations to run [default: 1]
    #[arg(value_parser = count(0), allow_negative_numbers = true)]
    pub iterations: Option<u64>,
    /// An unsigned 64-bit number, or `random` [default: 1]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    pub seed: Option<String>,
    /// Which replicate to run [default: 1]
    #[arg(long, value_name = "R", value_parser = count(1))]
    pub replicate: Option<u64>,
    /// Replace a parameter's initial value, or an element's
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<String>,
    /// Set parameters from a table with the columns `name` and `value`
    #[arg(long, value_name = "FILE")]
    pub parameters: Option<String>,
    /// Read FILE in place of the table whose file is called NAME
    #[arg(long, value_name = "NAME=FILE")]
    pub table: Vec<String>,
    /// [default: from the ending of -o; else text, or csv for a summary or a study]
    #[arg(long)]
    pub format: Option<Format>,
    /// Write statistics of each watched variable, in place of every object's value
    #[arg(long)]
    pub summary: bool,
    /// Split a summary by watched bool, enum or int members; NAME:10 makes bands of 10
    #[arg(long, value_name = "A,B")]
    pub by: Vec<String>,
    /// Add these quantiles to a summary: of the objects, or with --across of the replicates
    #[arg(long, value_name = "P,Q", allow_hyphen_values = true)]
    pub quantiles: Option<String>,
    /// Also write iteration 0
    #[arg(long)]
    pub initial: bool,
    /// Write each K-th iteration, and the last
    #[arg(long, value_name = "K", value_parser = count(1))]
    pub every: Option<u64>,
    /// Write the last iteration alone
    #[arg(long = "final", conflicts_with = "every")]
    pub final_only: bool,
    /// Write to FILE, which appears only when whole
    #[arg(short, long, value_name = "FILE", allow_hyphen_values = true)]
    pub output: Option<PathBuf>,
    /// Never changes the output [default: every core]
    #[arg(long, value_name = "N", value_parser = count(1))]
    pub threads: Option<u64>,
    /// Show no progress bar
    #[arg(long)]
    pub quiet: bool,
    /// Run replicates 1 to N
    #[arg(long, value_name = "N", value_parser = count(1), conflicts_with = "replicate")]
    pub replications: Option<u64>,
    /// Run with each value of a parameter: NAME=A,B,C or NAME=LOW:HIGH:STEP; repeat it for a grid
    #[arg(long, value_name = "NAME=VALUES")]
    pub sweep: Vec<String>,
    /// Run with each row of a table whose columns are parameters, and perhaps `label`
    #[arg(long, value_name = "FILE")]
    pub points: Option<String>,
    /// Write the mean over the replicates, its 95% interval, and the paired difference from the first grid point
    #[arg(long, requires = "replications")]
    pub across: bool,
    /// Do only runs I, I+N, ... (from 0), for `simc merge`; `auto` asks Slurm or MPI
    #[arg(long, value_name = "I/N")]
    pub shard: Option<String>,
    /// Print the result of a program whose result is its exit status
    #[arg(long)]
    pub print_result: bool,
}

#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Text,
    Csv,
    Jsonl,
    Parquet,
    Arrow,
}

impl Format {
    pub fn name(self) -> &'static str {
        match self {
            Format::Text => "text",
            Format::Csv => "csv",
            Format::Jsonl => "jsonl",
            Format::Parquet => "parquet",
            Format::Arrow => "arrow",
        }
    }

    /// Whether its columns have types. Only `simc run` writes those.
    pub fn is_typed(self) -> bool {
        matches!(self, Format::Parquet | Format::Arrow)
    }
}

impl RunOptions {
    /// Hides the options that this program does not take, and lists its parameters.
    pub fn tailor_help(command: Command, interface: &Interface) -> Command {
        let own = Self::augment_args(Command::new(""));
        let command = command.mut_args(|arg| {
            let is_own = own.get_arguments().any(|it| it.get_id() == arg.get_id());
            let applies = match arg.get_id().as_str() {
                "print_result" => interface.form == Form::Status,
                "set" => matches!(interface.form, Form::Scenario | Form::State),
                _ => interface.form == Form::Scenario || !is_own,
            };
            if applies { arg } else { arg.hide(true) }
        });
        let tables: String = interface.tables.iter().map(|table| format!("\n  {}", table.name)).collect();
        let lists = [("Parameters:", settings::list(interface)), ("Tables:", tables)];
        let lists: Vec<_> =
            lists.iter().filter(|(_, list)| !list.is_empty()).map(|(title, list)| format!("{title}{list}")).collect();
        if lists.is_empty() { command } else { command.after_help(lists.join("\n\n")) }
    }

    /// All that the process may use, unless `--threads` says otherwise.
    pub fn thread_count(&self) -> usize {
        let cores = || crate::system::workers::cores() as u64;
        self.threads.unwrap_or_else(cores).min(MOST_THREADS) as usize
    }

    /// Whether the output says which model it is from.
    pub fn wants_digests(&self) -> bool {
        self.shard.is_some() || self.chosen_format().is_some_and(Format::is_typed)
    }

    pub fn chosen_format(&self) -> Option<Format> {
        self.format.or_else(|| Format::of_file(self.output.as_deref()?))
    }

    /// For an executable. It still knows their names, so that it can say what writes them.
    pub(crate) fn hide_typed_formats(command: Command) -> Command {
        let names = Format::value_variants().iter().map(|&it| PossibleValue::new(it.name()).hide(it.is_typed()));
        let parser = PossibleValuesParser::new(names).try_map(|name| Format::from_str(&name, false));
        command.mut_args(|arg| if arg.get_id() == "format" { arg.value_parser(parser.clone()) } else { arg })
    }

    /// The command line that gives these options, for handing them to another process. The tables are built into that.
    pub fn to_arguments(&self) -> Vec<std::ffi::OsString> {
        let numbers = [
            ("replicate", self.replicate),
            ("every", self.every),
            ("threads", self.threads),
            ("replications", self.replications),
        ];
        let texts = [
            ("seed", self.seed.as_deref()),
            ("format", self.format.map(Format::name)),
            ("shard", self.shard.as_deref()),
            ("parameters", self.parameters.as_deref()),
            ("points", self.points.as_deref()),
            ("quantiles", self.quantiles.as_deref()),
        ];
        let flags = [
            ("summary", self.summary),
            ("final", self.final_only),
            ("quiet", self.quiet),
            ("across", self.across),
            ("initial", self.initial),
        ];
        let mut arguments = Vec::from_iter(self.iterations.map(|count| count.to_string()));
        arguments.extend(numbers.iter().filter_map(|(name, value)| Some(format!("--{name}={}", (*value)?))));
        arguments.extend(texts.iter().filter_map(|(name, value)| Some(format!("--{name}={}", (*value)?))));
        arguments.extend(flags.iter().filter(|(_, is_set)| *is_set).map(|(name, _)| format!("--{name}")));
        arguments.extend(self.print_result.then(|| "--print-result".into()));
        arguments.extend(self.set.iter().map(|setting| format!("--set={setting}")));
        arguments.extend(self.sweep.iter().map(|sweep| format!("--sweep={sweep}")));
        arguments.extend(self.by.iter().map(|names| format!("--by={names}")));
        let output = self.output.iter().flat_map(|path| ["-o".into(), path.into()]);
        arguments.into_iter().map(Into::into).chain(output).collect()
    }
}
