//! `--across`: the mean over replicates at each grid point, and its paired difference from the first point.

use super::shard_file::Description;
use super::{Mean, Results};
use crate::output::{Cell, Column, ColumnType, Output, Table};
use crate::statistics::interval::{Reaches, Sample};
use crate::system::memory;
use crate::{Failure, warn};
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use tempfile::SpooledTempFile;

/// Beyond this, the first point's results go to a nameless file, so that memory does not grow with the replicates.
const BASELINE_BYTES_IN_MEMORY: usize = 1 << 20;
/// For one mean: its samples in a tree that is half full, and its pair from the first point.
const BYTES_A_MEAN: usize = 2 * size_of::<((u64, u64), [Sample; 2])>() + size_of::<Mean>();
const KEPT_MEANS: &str = "`--across` over so many iterations (try `--every` or `--final`)";

pub struct Across<'a> {
    output: &'a mut dyn Output,
    description: &'a Description,
    table: Table,
    /// Of the current run.
    index: u64,
    swept: Vec<String>,
    means: Vec<Mean>,
    /// By iteration and row: the means, and their differences from the first point's.
    samples: BTreeMap<(u64, u64), [Sample; 2]>,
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
    let mut fixed = vec![count("iteration"), names("type", 0), names("variable", 1), count("replications")];
    fixed.extend(
        ["mean", "se", "low", "high", "diff", "diff_low", "diff_high"]
            .map(|name| Column::number(name, ColumnType::Float)),
    );
    Table::new(
        description.format,
        description.swept.iter().map(|(name, ty)| Column::number(name, *ty)).collect(),
        fixed,
        Vec::new(),
    )
}

impl<'a> Across<'a> {
    pub fn new(output: &'a mut dyn Output, description: &'a Description, is_on_terminal: bool) -> Self {
        Across {
            output,
            description,
            table: table(description).brief_if(is_on_terminal),
            index: 0,
            swept: Vec::new(),
            means: Vec::new(),
            samples: BTreeMap::new(),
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
                let words = self.means.iter().flat_map(|mean| [mean.iteration, mean.row, mean.value.to_bits()]);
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
        (0..word()?).map(|_| Ok(Mean { iteration: word()?, row: word()?, value: f64::from_bits(word()?) })).collect()
    }

    fn write_point(&mut self) -> Result<(), Failure> {
        let mut text = Vec::new();
        for ((iteration, row), [sample, differences]) in std::mem::take(&mut self.samples) {
            let Some([owner, variable]) = self.description.variables.get(row as usize) else { continue };
            let ([mean, low, high], paired) = (self.reaches.interval(&sample), self.reaches.interval(&differences));
            let names = [iteration.into(), Cell::Name(owner), Cell::Name(variable), sample.count.into()];
            let figures = [mean, sample.standard_error(), low, high].into_iter().chain(paired).map(Cell::Float);
            text.clear();
            self.table.row(self.swept.iter().map(|value| Cell::swept(value)).chain(names).chain(figures), &mut text);
            self.output.write(&text)?;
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

    fn rows(&mut self, _: &[u8]) -> Result<(), Failure> {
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
        // A type has rows only in the runs where it has objects, so either side may lack some.
        let key = |mean: &Mean| (mean.iteration, mean.row);
        let mut paired = paired.iter().peekable();
        for mean in &self.means {
            let [sample, differences] = self.samples.entry(key(mean)).or_default();
            sample.add(mean.value);
            while paired.next_if(|first| key(first) < key(mean)).is_some() {}
            if let Some(first) = paired.next_if(|first| key(first) == key(mean)) {
                differences.add(mean.value - first.value);
            }
        }
        if (self.index + 1).is_multiple_of(self.description.replications) { self.write_point() } else { Ok(()) }
    }
}
