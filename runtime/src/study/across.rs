//! `--across`: the mean over replicates at each grid point, and its paired difference from the first point.

use super::shard_file::Description;
use super::{Group, Mean, Results};
use crate::output::{Batch, Cell, Column, ColumnType, Output, Table};
use crate::statistics::interval::{Reaches, Sample};
use crate::statistics::quantiles::quantile;
use crate::system::memory;
use crate::{Failure, warn};
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use tempfile::SpooledTempFile;

/// Beyond this, the first point's results go to a nameless file, so that memory does not grow with the replicates.
const BASELINE_BYTES_IN_MEMORY: usize = 1 << 20;
/// For one mean: its samples in a tree that is half full, and its pair from the first point.
const BYTES_A_MEAN: usize = 2 * size_of::<(Key, Pool)>() + size_of::<Mean>();
const KEPT_MEANS: &str = "`--across` over so many iterations (try `--every` or `--final`)";

/// In the order of the output: the iteration, the first row of the type, the group, and the row.
type Key = (u64, u64, Group, u64);

/// One mean, over the replicates that have it.
#[derive(Default)]
struct Pool {
    means: Sample,
    /// From the first point's.
    differences: Sample,
    /// For quantiles.
    values: Vec<f64>,
    /// The latest that any of them is from.
    iteration: u64,
}

pub struct Across<'a> {
    output: &'a mut dyn Output,
    description: &'a Description,
    table: Table,
    /// Of the current run.
    index: u64,
    swept: Vec<String>,
    means: Vec<Mean>,
    samples: BTreeMap<Key, Pool>,
    quantiles: Vec<f64>,
    /// Whether the runs' last iterations go together, though they differ.
    pools_last: bool,
    /// For each row of a summary, the first of its type.
    first_rows: Vec<u64>,
    /// Those of the first point, which its file has by their numbers.
    groups: Vec<Group>,
    group_numbers: BTreeMap<Group, u64>,
    recording: Option<BufWriter<SpooledTempFile>>,
    baseline: Option<BufReader<SpooledTempFile>>,
    reaches: Reaches,
    /// By row, the number of runs in which a mean was NaN or infinite.
    spoilt_runs: BTreeMap<u64, u64>,
}

pub fn table(description: &Description) -> Table {
    let names =
        |name, part: usize| Column::of_names(name, description.variables.iter().map(|names| names[part].as_str()));
    let count = |name| Column::new(name, ColumnType::Int, 0);
    let users = |columns: &[(String, ColumnType)]| {
        Vec::from_iter(columns.iter().map(|(name, ty)| Column::number(name, *ty).of_user()))
    };
    let mut columns = users(&description.swept);
    columns.extend([count("iteration"), names("type", 0)]);
    columns.extend(users(&description.groups));
    columns.extend([names("variable", 1), count("replications")]);
    columns.extend(
        ["mean", "se", "low", "high", "diff", "diff_low", "diff_high"]
            .map(|name| Column::number(name, ColumnType::Float)),
    );
    columns.extend(Column::of_quantiles(&description.quantiles()));
    Table::new(description.format, columns)
}

impl<'a> Across<'a> {
    pub fn new(output: &'a mut dyn Output, description: &'a Description, is_on_terminal: bool) -> Self {
        let mut first_rows = Vec::new();
        for rows in description.variables.chunk_by(|[a, _], [b, _]| a == b) {
            first_rows.extend(std::iter::repeat_n(first_rows.len() as u64, rows.len()));
        }
        Across {
            output,
            description,
            table: table(description).brief_if(is_on_terminal),
            index: 0,
            swept: Vec::new(),
            means: Vec::new(),
            samples: BTreeMap::new(),
            quantiles: description.quantiles(),
            pools_last: description.has_option("--final"),
            first_rows,
            groups: Vec::new(),
            group_numbers: BTreeMap::new(),
            recording: Some(BufWriter::new(SpooledTempFile::new(BASELINE_BYTES_IN_MEMORY))),
            baseline: None,
            reaches: Reaches::default(),
            spoilt_runs: BTreeMap::new(),
        }
    }

    /// The means of the current replicate at the first grid point.
    fn paired_means(&mut self) -> io::Result<Vec<Mean>> {
        let Description { replications, runs, .. } = *self.description;
        if self.index < replications {
            if let Some(file) = self.recording.as_mut().filter(|_| runs > replications) {
                let words = self.means.iter().flat_map(|mean| {
                    let group = self.group_numbers.entry(mean.group.clone()).or_insert_with(|| {
                        self.groups.push(mean.group.clone());
                        self.groups.len() as u64 - 1
                    });
                    [mean.iteration, *group, mean.row, mean.value.to_bits()]
                });
                [self.means.len() as u64]
                    .into_iter()
                    .chain(words)
                    .try_for_each(|word| file.write_all(&word.to_le_bytes()))?;
            }
            return Ok(self.means.clone());
        }
        if let Some(recording) = self.recording.take() {
            self.baseline = Some(BufReader::new(recording.into_inner().map_err(io::IntoInnerError::into_error)?));
        }
        let file = self.baseline.as_mut().ok_or(io::ErrorKind::NotFound)?;
        if self.index.is_multiple_of(replications) {
            file.rewind()?;
        }
        let mut word = || {
            let mut bytes = [0; 8];
            file.read_exact(&mut bytes).map(|()| u64::from_le_bytes(bytes))
        };
        let count = word()?;
        let mut mean = || {
            Ok(Mean {
                iteration: word()?,
                group: self.groups[word()? as usize].clone(),
                row: word()?,
                value: f64::from_bits(word()?),
            })
        };
        (0..count).map(|_| mean()).collect()
    }

    fn key(&self, mean: &Mean) -> Key {
        let iteration = if self.pools_last { mean.iteration.min(1) } else { mean.iteration };
        (iteration, self.first_rows.get(mean.row as usize).copied().unwrap_or(0), mean.group.clone(), mean.row)
    }

    fn write_point(&mut self) -> Result<(), Failure> {
        let mut batch = self.table.batch();
        for ((_, _, group, row), Pool { means, differences, mut values, iteration }) in
            std::mem::take(&mut self.samples)
        {
            let Some([owner, variable]) = self.description.variables.get(row as usize) else { continue };
            let swept = self.swept.iter().zip(&self.description.swept).map(|(text, &(_, ty))| Cell::read(text, ty));
            let keys = group.iter().flat_map(|values| values.iter()).zip(&self.description.groups);
            let keys =
                keys.map(|(value, &(_, ty))| value.as_ref().map_or(Cell::Empty, |value| Cell::read(&value.text, ty)));
            let names = swept
                .chain([iteration.into(), Cell::Name(owner)])
                .chain(keys)
                .chain([Cell::Name(variable), means.count.into()]);
            let ([mean, low, high], paired) = (self.reaches.interval(&means), self.reaches.interval(&differences));
            let quantiles = self.quantiles.iter().map(|&p| quantile(&mut values, p));
            let figures = [mean, means.standard_error(), low, high].into_iter().chain(paired).chain(quantiles);
            batch.clear();
            self.table.row(names.chain(figures.map(Cell::Float)), &mut batch);
            self.output.write_rows(&batch)?;
        }
        self.output.mark_whole()
    }

    /// One such run leaves nothing of its grid point's statistics, and the output does not show why.
    fn note_spoilt_means(&mut self) {
        let rows: BTreeSet<_> = self.means.iter().filter(|mean| !mean.value.is_finite()).map(|mean| mean.row).collect();
        for row in rows {
            *self.spoilt_runs.entry(row).or_default() += 1;
        }
    }

    pub fn warn_of_spoilt_means(&self) {
        for (&row, count) in &self.spoilt_runs {
            let Some([owner, variable]) = self.description.variables.get(row as usize) else { continue };
            warn(&format!(
                "`{owner}.{variable}` is NaN or infinite in {count} of {} runs, and so are the statistics that include \
                 them; `--summary` without `--across` shows which",
                self.description.runs
            ));
        }
    }
}

impl Results for Across<'_> {
    fn begin_run(&mut self, index: u64, swept: &[String]) -> Result<(), Failure> {
        (self.index, self.swept) = (index, swept.to_vec());
        self.means.clear();
        Ok(())
    }

    fn started(&mut self) -> Result<(), Failure> {
        if self.index > 0 {
            return Ok(());
        }
        self.output.write(&self.table.header())?;
        self.output.mark_whole()
    }

    fn wants_rows(&self) -> bool {
        false
    }

    fn rows(&mut self, _: &Batch) -> Result<(), Failure> {
        Ok(())
    }

    fn end_iteration(&mut self, means: &[Mean]) -> Result<(), Failure> {
        if self.means.len() + means.len() > self.means.capacity() {
            memory::require(2 * size_of_val(&self.means[..]) as u128, KEPT_MEANS)?;
        }
        self.means.extend_from_slice(means);
        Ok(())
    }

    fn end_run(&mut self) -> Result<(), Failure> {
        memory::require((self.means.len().saturating_sub(self.samples.len()) * BYTES_A_MEAN) as u128, KEPT_MEANS)?;
        self.note_spoilt_means();
        let paired = self
            .paired_means()
            .map_err(|error| Failure::io("keep the first grid point's results in a temporary file", error))?;
        // A type or a group has rows only in the runs where it has objects, so either side may lack some.
        let mut paired =
            Vec::from_iter(paired.iter().map(|first| (self.key(first), first.value))).into_iter().peekable();
        for mean in &self.means {
            let key = self.key(mean);
            while paired.next_if(|(first, _)| *first < key).is_some() {}
            let first = paired.next_if(|(first, _)| *first == key);
            let pool = self.samples.entry(key).or_default();
            pool.means.add(mean.value);
            pool.values.extend((!self.quantiles.is_empty()).then_some(mean.value));
            pool.iteration = pool.iteration.max(mean.iteration);
            if let Some((_, first)) = first {
                pool.differences.add(mean.value - first);
            }
        }
        if (self.index + 1).is_multiple_of(self.description.replications) { self.write_point() } else { Ok(()) }
    }
}
