//! A shard's file: a stored format, described in `docs/studies.md`. Any change needs a new version, and a reader for
//! the earlier ones. A study that version 1 can hold is written in that.

use super::{Group, GroupValue, Mean, Results, Shard};
use crate::options::Request;
use crate::output::{Batch, Cell, Column, ColumnType, Layout, Output, group_columns};
use crate::{Failure, Format};
use clap::ValueEnum;
use std::io::{BufRead, Read, Write};

const MARK: &str = "simc-shard";
const LATEST_VERSION: u64 = 2;
/// In version 2, these stand for the characters that cannot be in a word. The first is undone last.
const ESCAPES: [(&str, &str); 4] = [("%", "%25"), (" ", "%20"), ("\n", "%0A"), ("\r", "%0D")];
const TYPE_NAMES: [(ColumnType, &str); 4] =
    [(ColumnType::Bool, "bool"), (ColumnType::Int, "int"), (ColumnType::Float, "float"), (ColumnType::Text, "enum")];
/// Longer text is cut into pieces, and a longer line is damage, so reading needs little memory.
const LONGEST_PIECE: usize = 16 << 20;
const MOST_MEANS_A_LINE: usize = LONGEST_PIECE / 64;

/// What all the shards of a study have in common.
#[derive(PartialEq)]
pub struct Description {
    pub model: String,
    pub options: String,
    pub format: Format,
    pub runs: u64,
    pub replications: u64,
    pub swept: Vec<(String, ColumnType)>,
    /// The columns of `--by`.
    pub groups: Vec<(String, ColumnType)>,
    /// The type and variable of each row of a summary.
    pub variables: Vec<[String; 2]>,
    /// What stands above the rows.
    pub header: Vec<u8>,
}

impl Description {
    pub fn new(layout: &Layout, request: &Request) -> Self {
        let (interface, rows) = (layout.interface, layout.summary.iter().flat_map(|summary| &summary.rows));
        let typed = |columns: Vec<Column>| columns.into_iter().map(|column| (column.name, column.ty)).collect();
        let (mut model, mut options) = (interface.digest.clone(), request.canonical(interface));
        // An executable cannot work out the digest of a build with its new tables.
        if request.shard.is_some() && interface.tables.iter().any(|table| table.is_replaced) {
            model = interface.source_digest.clone();
            options.extend(
                interface.tables.iter().map(|table| format!(" --table {}={}", escape(&table.name), table.digest)),
            );
        }
        Description {
            model,
            options,
            format: request.format,
            runs: request.runs,
            replications: request.replications,
            swept: typed(request.grid.columns(interface)),
            groups: layout.summary.as_ref().map_or(Vec::new(), |summary| typed(group_columns(summary, interface))),
            variables: rows.map(|row| [row.owner.clone(), row.variable.clone()]).collect(),
            header: layout.header(),
        }
    }

    pub fn has_option(&self, option: &str) -> bool {
        self.options.split(' ').any(|word| word == option)
    }

    pub fn quantiles(&self) -> Vec<f64> {
        let list = self.options.split(' ').skip_while(|&word| word != "--quantiles").nth(1);
        list.iter()
            .flat_map(|list| list.split(','))
            .filter_map(|p| p.parse().ok())
            .filter(|p| (0.0..=1.0).contains(p))
            .collect()
    }

    fn version(&self) -> u64 {
        if ["--points", "--by", "--quantiles", "--final"].iter().any(|option| self.has_option(option)) { 2 } else { 1 }
    }
}

fn escape(text: &str) -> String {
    ESCAPES.iter().fold(text.into(), |text: String, (plain, escaped)| text.replace(plain, escaped))
}

fn unescape(word: &str) -> String {
    ESCAPES.iter().rfold(word.into(), |text: String, (plain, escaped)| text.replace(escaped, plain))
}

pub struct ShardWriter<'a> {
    output: &'a mut dyn Output,
    checksum: crc32fast::Hasher,
    wants_rows: bool,
}

impl<'a> ShardWriter<'a> {
    pub fn new(output: &'a mut dyn Output, description: &Description, shard: Shard) -> Result<Self, Failure> {
        let Description { model, options, format, runs, replications, swept, groups, variables, header } = description;
        let mut writer =
            ShardWriter { output, checksum: Default::default(), wants_rows: !description.has_option("--across") };
        let type_name = |ty| TYPE_NAMES.iter().find(|(known, _)| *known == ty).map_or("enum", |(_, name)| name);
        let typed = |columns: &[(String, ColumnType)]| {
            String::from_iter(columns.iter().map(|(name, ty)| format!(" {name}:{}", type_name(*ty))))
        };
        let (version, swept) = (description.version(), typed(swept));
        let groups = if version > 1 { format!("groups{}\n", typed(groups)) } else { String::new() };
        let variables: String = variables.iter().map(|[owner, variable]| format!(" {owner}:{variable}")).collect();
        let lines = format!(
            "{MARK} {version}\nmodel {model}\noptions {options}\nshard {}/{}\nformat {}\nruns {runs}\n\
             replications {replications}\nswept{swept}\n{groups}variables{variables}\nheader {}\n",
            shard.index,
            shard.count,
            format.name(),
            header.len()
        );
        writer.write(lines.as_bytes())?;
        writer.write(header)?;
        writer.output.mark_whole()?;
        Ok(writer)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        self.checksum.update(bytes);
        self.output.write(bytes)
    }

    pub fn finish(self) -> Result<(), Failure> {
        self.output.write(format!("end {:08x}\n", self.checksum.finalize()).as_bytes())
    }
}

impl Results for ShardWriter<'_> {
    fn begin_run(&mut self, index: u64, swept: &[String]) -> Result<(), Failure> {
        self.write(
            format!("run {index}{}\n", swept.iter().map(|value| format!(" {}", escape(value))).collect::<String>())
                .as_bytes(),
        )
    }

    fn started(&mut self) -> Result<(), Failure> {
        Ok(())
    }

    fn wants_rows(&self) -> bool {
        self.wants_rows
    }

    fn rows(&mut self, batch: &Batch) -> Result<(), Failure> {
        batch.text.chunks(LONGEST_PIECE).try_for_each(|piece| {
            self.write(format!("rows {}\n", piece.len()).as_bytes())?;
            self.write(piece)
        })
    }

    fn end_iteration(&mut self, means: &[Mean]) -> Result<(), Failure> {
        for means in means.chunk_by(|a, b| a.group == b.group).flat_map(|means| means.chunks(MOST_MEANS_A_LINE)) {
            let first = &means[0];
            if let Some(values) = &first.group {
                let word = |value: &Option<GroupValue>| {
                    value.as_ref().map_or(" -".into(), |it| format!(" {}:{}", it.order, it.text))
                };
                self.write(format!("group{}\n", String::from_iter(values.iter().map(word))).as_bytes())?;
            }
            let mut line = format!("means {}", first.iteration).into_bytes();
            for mean in means {
                _ = write!(line, " {}:", mean.row);
                Cell::Float(mean.value).write(&mut line);
            }
            line.push(b'\n');
            self.write(&line)?;
        }
        self.output.mark_whole()
    }

    fn end_run(&mut self) -> Result<(), Failure> {
        self.write(b"done\n")
    }
}

/// What is wrong with a shard's file, as the rest of a sentence that begins with its name.
pub enum Problem {
    Foreign(String),
    CutShort,
    Damaged,
    /// Not the shard's own.
    Failed(Failure),
}

impl From<Failure> for Problem {
    fn from(failure: Failure) -> Self {
        Problem::Failed(failure)
    }
}

pub struct ShardReader<R> {
    input: R,
    checksum: crc32fast::Hasher,
}

impl<R: BufRead> ShardReader<R> {
    pub fn open(mut input: R) -> Result<(Self, Description, Shard), Problem> {
        let start = input.fill_buf().map_err(|error| Failure::io("read a shard", error))?;
        if let Some(change) = change_in_transit(start) {
            return Err(Problem::Foreign(format!("has had its {change} changed; copy it again, as a binary file")));
        } else if !start.starts_with(&MARK.as_bytes()[..start.len().min(MARK.len())]) {
            return Err(Problem::Foreign("is not a shard; a run with `--shard I/N` writes one".into()));
        }
        let mut reader = ShardReader { input, checksum: Default::default() };
        let version = number(&reader.field(MARK)?)?;
        if !(1..=LATEST_VERSION).contains(&version) {
            return Err(Problem::Foreign(format!("is a shard of format version {version}, which needs a newer simc")));
        }
        let (model, options) = (reader.field("model")?, reader.field("options")?);
        let shard = reader.field("shard")?;
        let shard = Shard::parse(&shard).ok().filter(|_| shard != "auto").ok_or(Problem::Damaged)?;
        let format = Format::from_str(&reader.field("format")?, false)
            .ok()
            .filter(|it| !it.is_typed())
            .ok_or(Problem::Damaged)?;
        let (runs, replications) = (number(&reader.field("runs")?)?, number(&reader.field("replications")?)?);
        let column_type =
            |name: &str| TYPE_NAMES.iter().find(|(_, known)| *known == name).map(|&(ty, _)| ty).ok_or(Problem::Damaged);
        let mut typed = |field| pairs(&reader.field(field)?, |name, ty| Ok((name.into(), column_type(ty)?)));
        let (swept, groups) = (typed("swept")?, if version > 1 { typed("groups")? } else { Vec::new() });
        let variables = pairs(&reader.field("variables")?, |owner, variable| Ok([owner.into(), variable.into()]))?;
        let length = reader.field("header")?;
        let header = reader.piece(&length)?;
        if replications == 0 {
            return Err(Problem::Damaged);
        }
        Ok((
            reader,
            Description { model, options, format, runs, replications, swept, groups, variables, header },
            shard,
        ))
    }

    fn line(&mut self) -> Result<String, Problem> {
        let mut line = Vec::new();
        self.input
            .by_ref()
            .take(LONGEST_PIECE as u64)
            .read_until(b'\n', &mut line)
            .map_err(|error| Failure::io("read a shard", error))?;
        self.checksum.update(&line);
        if line.pop() != Some(b'\n') {
            return Err(Problem::CutShort);
        }
        String::from_utf8(line).or(Err(Problem::Damaged))
    }

    fn field(&mut self, name: &str) -> Result<String, Problem> {
        Ok(self.line()?.strip_prefix(name).ok_or(Problem::Damaged)?.trim_start().into())
    }

    fn piece(&mut self, length: &str) -> Result<Vec<u8>, Problem> {
        let mut bytes = vec![0; length.parse().ok().filter(|&length| length <= LONGEST_PIECE).ok_or(Problem::Damaged)?];
        self.input.read_exact(&mut bytes).or(Err(Problem::CutShort))?;
        self.checksum.update(&bytes);
        Ok(bytes)
    }

    /// Plays back the next run, which must be the study's run of this index.
    pub fn play_run(
        &mut self,
        index: u64,
        description: &Description,
        results: &mut dyn Results,
    ) -> Result<(), Problem> {
        let line = self.field("run")?;
        let words: Vec<_> = line.split(' ').map(unescape).collect();
        if number(&words[0])? != index || words.len() != 1 + description.swept.len() {
            return Err(Problem::Damaged);
        }
        results.begin_run(index, &words[1..])?;
        results.started()?;
        let mut group = None;
        loop {
            let line = self.line()?;
            match line.split_once(' ') {
                None if line == "done" => return Ok(results.end_run()?),
                Some(("rows", length)) => results.rows(&Batch { text: self.piece(length)?, columns: Vec::new() })?,
                Some(("group", values)) => group = read_group(values, description)?,
                Some(("means", rest)) => {
                    let (iteration, means) = rest.split_once(' ').ok_or(Problem::Damaged)?;
                    let mean = |row: &str, value: &str| {
                        Ok(Mean {
                            iteration: number(iteration)?,
                            group: group.clone(),
                            row: number(row)?,
                            value: value.parse().or(Err(Problem::Damaged))?,
                        })
                    };
                    results.end_iteration(&pairs(means, mean)?)?;
                }
                _ => return Err(Problem::Damaged),
            }
        }
    }

    pub fn finish(mut self) -> Result<(), Problem> {
        let expected = format!("{:08x}", self.checksum.clone().finalize());
        let is_whole = self.field("end")? == expected && self.input.fill_buf().is_ok_and(|rest| rest.is_empty());
        if is_whole { Ok(()) } else { Err(Problem::Damaged) }
    }
}

fn read_group(line: &str, description: &Description) -> Result<Group, Problem> {
    let value = |word: &str| match word.split_once(':') {
        Some((order, text)) => {
            Ok(Some(GroupValue { order: order.parse().or(Err(Problem::Damaged))?, text: text.into() }))
        }
        None => Ok(None),
    };
    let values = line.split(' ').map(value).collect::<Result<Vec<_>, Problem>>()?;
    if values.len() == description.groups.len() { Ok(Some(values.into())) } else { Err(Problem::Damaged) }
}

/// What an editor, or a transfer in text mode, has done to a shard that begins so.
fn change_in_transit(start: &[u8]) -> Option<&'static str> {
    let letters: Vec<u8> = start.iter().take(64).copied().filter(|byte| (1..0x80).contains(byte)).collect();
    let rest = letters.strip_prefix(MARK.as_bytes())?;
    if !start.starts_with(MARK.as_bytes()) {
        return Some("encoding");
    }
    (rest.iter().find(|byte| matches!(byte, b'\r' | b'\n')) == Some(&b'\r')).then_some("line endings")
}

fn number(text: &str) -> Result<u64, Problem> {
    text.parse().or(Err(Problem::Damaged))
}

fn pairs<T>(line: &str, make: impl Fn(&str, &str) -> Result<T, Problem>) -> Result<Vec<T>, Problem> {
    line.split_whitespace()
        .map(|word| word.split_once(':').map_or(Err(Problem::Damaged), |(a, b)| make(a, b)))
        .collect()
}
