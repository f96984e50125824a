//! The options, checked against the program before anything runs.

use super::sweep::Sweep;
use super::{Format, RunOptions, inputs, settings, spellings};
use crate::output::{goes_to_terminal, is_staged, text_of};
use crate::study::Shard;
use crate::{Failure, Run, Schedule, warn};
use simc_abi::{Form, Interface};
use std::hash::{BuildHasher, RandomState};
use std::io::Write;
use std::path::{Path, PathBuf};

/// More threads than this only cost memory.
const MOST_THREADS: u64 = 1024;
/// These endings promise a format that simc does not write.
pub(crate) const FOREIGN_ENDINGS: &str =
    "arrow bz2 db dta feather gz h5 html json ndjson ods pq rds sav sqlite tab tsv xls xlsx xml xz zip zst";

pub(crate) struct Request {
    pub schedule: Schedule,
    pub seed: u64,
    pub settings: Vec<Option<u64>>,
    pub sweeps: Vec<Sweep>,
    first_replicate: u64,
    pub replications: u64,
    /// Grid points times replications.
    pub runs: u64,
    /// Whether rows begin with the swept values and the replicate.
    pub is_study: bool,
    pub summary: bool,
    pub across: bool,
    pub shard: Option<Shard>,
    /// Whether the shard was found by `--shard auto`.
    pub is_shard_found: bool,
    pub format: Format,
    pub is_on_terminal: bool,
    pub output: Option<PathBuf>,
    pub threads: usize,
    pub quiet: bool,
}

fn refuse<T>(message: &str) -> Result<T, Failure> {
    Err(Failure::Usage(message.into()))
}

impl Request {
    pub fn new(options: &RunOptions, interface: &Interface, has_parquet: bool) -> Result<Self, Failure> {
        check_form(options, interface.form)?;
        let mut settings = vec![None; interface.parameters.len()];
        for text in &options.set {
            let (parameter, value) = settings::split("--set", text, interface)?;
            settings[parameter] = Some(settings::value(parameter, value, interface)?);
        }
        let sweeps = options.sweep.iter().map(|text| Sweep::parse(text, interface)).collect::<Result<Vec<_>, _>>()?;
        for sweep in &sweeps {
            if settings[sweep.parameter].replace(sweep.value(0)).is_some() {
                let name = &interface.parameters[sweep.parameter].variable.name;
                return refuse(&format!("`{name}` is given twice among `--set` and `--sweep`"));
            }
        }
        settings::warn_of_futile(&settings, interface);
        let replications = options.replications.unwrap_or(1);
        let Some(runs) = sweeps.iter().try_fold(replications, |runs, sweep| runs.checked_mul(sweep.points)) else {
            return refuse("the study has more runs than 64 bits can count");
        };
        let (is_study, summary) =
            (options.replications.is_some() || !sweeps.is_empty(), options.summary || options.across);
        let by_ending = options.output.as_deref().and_then(Format::of_file);
        let format =
            options.format.or(by_ending).unwrap_or(if summary || is_study { Format::Csv } else { Format::Text });
        let shard = options.shard.as_deref().map(Shard::parse).transpose()?;
        if format == Format::Text && is_study && !summary {
            return refuse(
                "per-object text has no place for the replicate and the swept values; use `--format csv` or `--summary`",
            );
        } else if options.across && replications < 2 {
            return refuse("`--across` needs `--replications` of 2 or more");
        } else if format == Format::Parquet && shard.is_some() {
            return refuse("a shard cannot be Parquet; write it as CSV");
        } else if format == Format::Parquet && !has_parquet {
            return refuse("only `simc run` writes Parquet; use `--format csv` here");
        }
        let is_shard_found = options.shard.as_deref() == Some("auto");
        let output = options.output.as_deref().map(|path| shard.map_or(path.into(), |shard| shard.name_file(path)));
        if let Some(path) = &output {
            inputs::spare(path, interface)?;
            if options.format.is_none() && shard.is_none() {
                format.warn_of_ending(path);
            }
            // A name with a digit may have been numbered by the shell.
            let is_numbered = path.to_string_lossy().contains(|letter: char| letter.is_ascii_digit());
            if is_shard_found && shard != Some(Shard::WHOLE) && !is_numbered && is_staged(Some(path)) {
                warn(&format!("every shard is given the name `{}`; put `{{shard}}` in `-o`", path.display()));
            }
        }
        let iterations = options.iterations.unwrap_or(1);
        let cores = || std::thread::available_parallelism().map_or(1, |cores| cores.get() as u64);
        Ok(Request {
            schedule: Schedule {
                iterations,
                every: if options.final_only { iterations.max(1) } else { options.every.unwrap_or(1) },
            },
            seed: seed(options.seed.as_deref(), shard.is_some())?,
            settings,
            sweeps,
            first_replicate: options.replicate.unwrap_or(1),
            replications,
            runs,
            is_study,
            summary,
            across: options.across,
            is_on_terminal: shard.is_none() && goes_to_terminal(output.as_deref()),
            output,
            is_shard_found,
            shard,
            format,
            threads: if interface.form == Form::Scenario {
                options.threads.unwrap_or_else(cores).min(MOST_THREADS) as usize
            } else {
                1
            },
            quiet: options.quiet,
        })
    }

    /// Runs go in grid order, with the first sweep slowest, and then in replicate order.
    pub fn run(&self, index: u64, threads: usize) -> Run {
        let (mut settings, mut point) = (self.settings.clone(), index / self.replications);
        for sweep in self.sweeps.iter().rev() {
            settings[sweep.parameter] = Some(sweep.value(point % sweep.points));
            point /= sweep.points;
        }
        let replicate = self.first_replicate + index % self.replications;
        Run { seed: self.seed, replicate, settings, schedule: self.schedule, threads }
    }

    /// Every option that bears on the results, in one spelling.
    pub fn canonical(&self, interface: &Interface) -> String {
        let Schedule { iterations, every } = self.schedule;
        let mut text = format!("{iterations} --seed {} --every {every} --format {}", self.seed, self.format.name());
        text += &match (self.is_study, self.first_replicate) {
            (true, 1) => format!(" --replications {}", self.replications),
            (_, replicate) => format!(" --replicate {replicate}"),
        };
        let spell =
            |parameter: usize, bits| text_of(bits, interface.parameters[parameter].variable.ty, &interface.enums);
        let name = |parameter: usize| &interface.parameters[parameter].variable.name;
        for (parameter, setting) in self.settings.iter().enumerate() {
            if let Some(bits) = setting.filter(|_| self.sweeps.iter().all(|sweep| sweep.parameter != parameter)) {
                text += &format!(" --set {}={}", name(parameter), spell(parameter, bits));
            }
        }
        for sweep in &self.sweeps {
            text +=
                &format!(" --sweep {}={}", name(sweep.parameter), sweep.canonical(|bits| spell(sweep.parameter, bits)));
        }
        text + if self.summary { " --summary" } else { "" } + if self.across { " --across" } else { "" }
    }
}

impl Format {
    pub fn of_file(path: &Path) -> Option<Format> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "txt" => Some(Format::Text),
            "csv" => Some(Format::Csv),
            "jsonl" => Some(Format::Jsonl),
            "parquet" => Some(Format::Parquet),
            _ => None,
        }
    }

    pub(crate) fn warn_of_ending(self, path: &Path) {
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        if FOREIGN_ENDINGS.split(' ').any(|foreign| foreign == ending) {
            let (path, format) = (path.display(), self.name());
            warn(&format!("simc writes no `.{ending}` files, so `{path}` gets the format `{format}`; see `--format`"));
        }
    }
}

fn check_form(options: &RunOptions, form: Form) -> Result<(), Failure> {
    let RunOptions { set, print_result, quiet, threads, .. } = options.clone();
    if print_result && form != Form::Status {
        return refuse("`--print-result` is for a program whose result is its exit status");
    } else if form != Form::Scenario
        && *options != (RunOptions { set, print_result, quiet, threads, ..RunOptions::default() })
    {
        return refuse("this is a plain program: it takes no iterations, and no options for seeds, studies or output");
    }
    Ok(())
}

fn seed(text: Option<&str>, is_shard: bool) -> Result<u64, Failure> {
    match text {
        None => Ok(1),
        Some("random") if is_shard => refuse("shards must share a seed, so `--seed random` cannot go with `--shard`"),
        Some("random") => {
            let seed = RandomState::new().hash_one(());
            _ = writeln!(std::io::stderr(), "seed: {seed}");
            Ok(seed)
        }
        Some(text) => {
            let seed = spellings::whole(text).and_then(|seed| u64::try_from(seed).ok());
            seed.map_or_else(|| refuse(&format!("`--seed {text}` is not an unsigned 64-bit number or `random`")), Ok)
        }
    }
}
