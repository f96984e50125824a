//! The options, checked against the program before anything runs.

use super::grid::Grid;
use super::sweep::Sweep;
use super::{Format, RunOptions, Setting, inputs, listings, settings, spellings};
use crate::output::{goes_to_terminal, is_staged};
use crate::statistics::Split;
use crate::study::Shard;
use crate::{Failure, Formats, Printer, Run, Schedule, warn};
use simc_abi::{Form, Interface};
use std::collections::{BTreeMap, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};

/// These endings promise a format that they do not choose.
pub(crate) const FOREIGN_ENDINGS: &str =
    "arrow bz2 db dta feather gz h5 html json ndjson ods pq rds sav sqlite tab tsv xls xlsx xml xz zip zst";

pub(crate) struct Request {
    pub schedule: Schedule,
    pub seed: u64,
    /// Those that are the same at every grid point.
    pub settings: Vec<Setting>,
    pub grid: Grid,
    first_replicate: u64,
    pub replications: u64,
    /// Grid points times replications.
    pub runs: u64,
    /// Whether rows begin with the swept values and the replicate.
    pub is_study: bool,
    pub summary: bool,
    pub by: Vec<Split>,
    pub quantiles: Vec<f64>,
    pub across: bool,
    /// Whether `--across` must pool the last iterations, since they may differ.
    pools_last: bool,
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
    pub fn new(options: &RunOptions, interface: &Interface, formats: Option<Formats>) -> Result<Self, Failure> {
        check_form(options, interface.form)?;
        let (settings, grid) = settings_and_grid(options, interface, formats)?;
        let replications = options.replications.unwrap_or(1);
        let Some(runs) = grid.size().and_then(|size| size.checked_mul(replications)) else {
            return refuse("the study has more runs than 64 bits can count");
        };
        let (by, quantiles) = (Split::parse(&options.by)?, quantiles(options.quantiles.as_deref())?);
        let is_study = options.replications.is_some() || grid.targets().next().is_some();
        let summary = options.summary || options.across || !by.is_empty() || !quantiles.is_empty();
        let format = options.chosen_format().unwrap_or(if summary || is_study { Format::Csv } else { Format::Text });
        let shard = options.shard.as_deref().map(Shard::parse).transpose()?;
        if format == Format::Text && is_study && !summary {
            return refuse(
                "per-object text has no place for the replicate and the swept values; use `--format csv` or `--summary`",
            );
        } else if options.across && replications < 2 {
            return refuse("`--across` needs `--replications` of 2 or more");
        } else if format.is_typed() && shard.is_some() {
            return refuse(&format!("a shard cannot be {format:?}; write it as CSV"));
        } else if format.is_typed() && formats.is_none() {
            return refuse(&format!("only `simc run` writes {format:?}; use `--format csv` here"));
        }
        let is_shard_found = options.shard.as_deref() == Some("auto");
        let output = options.output.as_deref().map(|path| shard.map_or(path.into(), |shard| shard.name_file(path)));
        if let Some(path) = &output {
            inputs::spare(path, interface, options)?;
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
        Ok(Request {
            schedule: Schedule {
                iterations,
                every: if options.final_only { iterations.max(1) } else { options.every.unwrap_or(1) },
                initial: options.initial,
            },
            seed: seed(options.seed.as_deref(), shard.is_some())?,
            settings,
            grid,
            first_replicate: options.replicate.unwrap_or(1),
            replications,
            runs,
            is_study,
            summary,
            by,
            quantiles,
            across: options.across,
            pools_last: options.final_only && interface.may_stop,
            is_on_terminal: shard.is_none() && goes_to_terminal(output.as_deref()),
            output,
            is_shard_found,
            shard,
            format,
            threads: if interface.form == Form::Scenario { options.thread_count() } else { 1 },
            quiet: options.quiet,
        })
    }

    /// Runs go in grid order, and then in replicate order. Also gives the text of each of the grid's columns.
    pub fn run(&self, index: u64, threads: usize, interface: &Interface) -> (Run, Vec<String>) {
        let (swept, texts) = self.grid.at(index / self.replications, interface);
        let (settings, replicate) =
            ([&self.settings[..], &swept].concat(), self.first_replicate + index % self.replications);
        (
            Run { seed: self.seed, replicate, settings, schedule: self.schedule, threads, printer: Printer::default() },
            texts,
        )
    }

    /// Every option that bears on the results, in one spelling.
    pub fn canonical(&self, interface: &Interface) -> String {
        let Schedule { iterations, every, initial } = self.schedule;
        let mut text = format!("{iterations} --seed {} --every {every} --format {}", self.seed, self.format.name());
        text += &match (self.is_study, self.first_replicate) {
            (true, 1) => format!(" --replications {}", self.replications),
            (_, replicate) => format!(" --replicate {replicate}"),
        };
        for Setting { target, bits } in &self.settings {
            text += &format!(" --set {}={}", target.name, target.spell(*bits, interface));
        }
        text += &self.grid.canonical(interface);
        let by: Vec<_> = self.by.iter().map(Split::to_string).collect();
        for (option, values) in [("by", by), ("quantiles", self.quantiles.iter().map(f64::to_string).collect())] {
            text.extend((!values.is_empty()).then(|| format!(" --{option} {}", values.join(","))));
        }
        let flags =
            [("initial", initial), ("final", self.pools_last), ("summary", self.summary), ("across", self.across)];
        text.extend(flags.iter().filter(|(_, is_set)| *is_set).map(|(name, _)| format!(" --{name}")));
        text
    }
}

/// `--set`, `--sweep` and `--points` all win over `--parameters`, and none over another.
fn settings_and_grid(
    options: &RunOptions,
    interface: &Interface,
    formats: Option<Formats>,
) -> Result<(Vec<Setting>, Grid), Failure> {
    let (mut values, unpack) = (BTreeMap::new(), formats.map(|it| it.unpack));
    for text in &options.set {
        let (target, value) = settings::split("--set", text, interface)?;
        values.insert(target.clone(), target.value(value, interface)?);
    }
    let points = options.points.as_deref().map(|file| listings::points(file, interface, unpack)).transpose()?;
    let sweeps = options.sweep.iter().map(|text| Sweep::parse(text, interface)).collect::<Result<_, _>>()?;
    let (grid, mut swept) = (Grid { points, sweeps }, HashSet::new());
    if let Some(target) = grid.targets().flatten().find(|&target| values.contains_key(target) || !swept.insert(target))
    {
        let options = if grid.points.is_some() { "`--set`, `--sweep` and `--points`" } else { "`--set` and `--sweep`" };
        return refuse(&format!("`{}` is given twice among {options}", target.name));
    }
    let listed =
        options.parameters.as_deref().map_or(Ok(Vec::new()), |file| listings::parameters(file, interface, unpack))?;
    for Setting { target, bits } in listed.into_iter().filter(|setting| !swept.contains(&setting.target)) {
        values.entry(target).or_insert(bits);
    }
    let settings: Vec<_> = values.into_iter().map(|(target, bits)| Setting { target, bits }).collect();
    settings::warn_of_futile(&[&settings[..], &grid.at(0, interface).0].concat(), interface);
    Ok((settings, grid))
}

fn quantiles(text: Option<&str>) -> Result<Vec<f64>, Failure> {
    let mut quantiles = Vec::new();
    for part in text.iter().flat_map(|text| text.split(',')) {
        match part.trim().parse::<f64>().ok().filter(|p| (0.0..=1.0).contains(p)) {
            Some(p) if quantiles.contains(&p) => return refuse(&format!("`--quantiles` has {part} twice")),
            Some(p) => quantiles.push(p + 0.0),
            None => {
                return refuse(&format!(
                    "`{part}` is not a probability from 0 to 1; write for example `--quantiles 0.025,0.5,0.975`"
                ));
            }
        }
    }
    Ok(quantiles)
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
            warn(&format!(
                "the ending `.{ending}` chooses no format, so `{path}` gets the format `{format}`; see `--format`"
            ));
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
            crate::notices::note(&format!("seed: {seed}"));
            Ok(seed)
        }
        Some(text) => {
            let seed = spellings::whole(text).and_then(|seed| u64::try_from(seed).ok());
            seed.map_or_else(|| refuse(&format!("`--seed {text}` is not an unsigned 64-bit number or `random`")), Ok)
        }
    }
}
