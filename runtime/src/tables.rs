//! The tables that a run reads: those that options name, and those that take the place of an executable's own.

use crate::{Failure, warn};
use simc_abi::{Input, Load, LoadTarget, LoadedLength, Manifest, Plan, Setup, TableGoal};
use simc_table::{Book, MOST_BYTES, Problem, Sheet, Unpack, Values, split_sheet};
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Each `--table`, as a name and a file.
pub fn replacements(options: &[String]) -> Result<Vec<(String, String)>, Failure> {
    let mut pairs: Vec<(String, String)> = Vec::new();
    for text in options {
        let pair = text.split_once('=').filter(|(name, file)| !name.is_empty() && !file.is_empty());
        let (name, file) = pair.ok_or_else(|| Failure::Usage(format!("`--table {text}` is not NAME=FILE")))?;
        pairs.retain(|(earlier, _)| earlier != name);
        pairs.push((name.into(), file.into()));
    }
    Ok(pairs)
}

impl Failure {
    pub fn no_table(name: &str, known: &[String]) -> Self {
        let known = if known.is_empty() {
            "the program has none".into()
        } else {
            format!("its tables are: {}", known.join(", "))
        };
        Failure::Usage(format!("the program has no table `{name}`; {known}"))
    }

    pub fn shared_table(name: &str) -> Self {
        Failure::Usage(format!(
            "two tables in different folders are named `{name}`; rename one, so that `--table` can tell them apart"
        ))
    }
}

pub(crate) fn unreadable(file: &str, reason: impl std::fmt::Display) -> Failure {
    Failure::Usage(format!("cannot read `{file}`: {reason}"))
}

pub(crate) fn open(file: &str, unpack: Option<Unpack>) -> Result<Book, Failure> {
    let too_large = || unreadable(file, format!("it is larger than the limit of {} MiB a file", MOST_BYTES >> 20));
    if Path::new(file).metadata().is_ok_and(|it| it.len() > MOST_BYTES) {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    File::open(file)
        .and_then(|it| it.take(MOST_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| unreadable(file, error))?;
    if bytes.len() as u64 > MOST_BYTES {
        return Err(too_large());
    }
    Book::open(bytes, unpack, None).map_err(|reason| unreadable(file, reason))
}

pub(crate) fn describe(problem: &Problem, file: &str, sheet: &Sheet) -> String {
    let mut text = format!("{}\n  at {file}:{}", problem.message, sheet.line_at(problem.range.start));
    for (kind, advice) in [("note", &problem.note), ("help", &problem.help)] {
        text.extend(advice.iter().map(|advice| format!("\n  {kind}: {advice}")));
    }
    text
}

/// Reads each file that `--table` gives into the plan. Only shards need the digests, and so the whole text.
pub(crate) fn replace(
    manifest: &mut Manifest,
    options: &[String],
    wants_digests: bool,
    threads: usize,
) -> Result<(), Failure> {
    for (name, file) in replacements(options)? {
        let Manifest { interface, plan } = &mut *manifest;
        let names: Vec<_> = interface.tables.iter().map(|table| table.name.clone()).collect();
        let number = names.iter().position(|known| *known == name).ok_or_else(|| Failure::no_table(&name, &names))?;
        if interface.tables[number].is_shared {
            return Err(Failure::shared_table(&name));
        }
        let (file, enums) = (split_sheet(&file).0, &interface.enums);
        let mut loads: Vec<_> = plan.loads.iter().filter(|load| load.table as usize == number).cloned().collect();
        loads.retain(|load| {
            let values =
                (!wants_digests).then(|| simc_table::read_large_file(Path::new(file), &load.request, enums, threads));
            values.flatten().map(|values| install(plan, load, &[], values)).is_none()
        });
        interface.tables[number].is_replaced = true;
        interface.inputs.push(Input { path: file.into(), opening: String::new() });
        if loads.is_empty() && !wants_digests {
            continue;
        }
        let Some(mut table) = open(file, None)?.tables.pop() else { continue };
        if wants_digests {
            interface.tables[number].digest = simc_table::digest([&*table.sheet.text]);
        }
        let sheet = table.sheet.clone();
        let lengths =
            loads.iter().map(|load| table.ask(load.request.clone(), enums, threads)).collect::<Result<Vec<_>, _>>();
        let lengths = lengths.map_err(|problem| Failure::Usage(describe(&problem, file, &sheet)))?;
        let answers = table.read(enums);
        report(answers.iter().flat_map(|answer| &answer.problems), file, &sheet)?;
        for ((load, lengths), values) in loads.iter().zip(lengths).zip(answers.into_iter().filter_map(|it| it.values)) {
            check_lengths(load, &lengths, file)?;
            install(plan, load, &lengths, values);
        }
    }
    Ok(())
}

fn report<'a>(problems: impl Iterator<Item = &'a Problem>, file: &str, sheet: &Sheet) -> Result<(), Failure> {
    let (mut said, mut errors) = (Vec::new(), Vec::new());
    for problem in problems {
        if !said.contains(&problem) {
            said.push(problem);
            let text = describe(problem, file, sheet);
            if problem.is_error { errors.push(text) } else { warn(&text) }
        }
    }
    if errors.is_empty() { Ok(()) } else { Err(Failure::Usage(errors.join("\nerror: "))) }
}

fn check_lengths(load: &Load, found: &[u64], file: &str) -> Result<(), Failure> {
    let (LoadTarget::Array { lengths, .. }, TableGoal::Array(array)) = (&load.target, &load.request.goal) else {
        return Ok(());
    };
    for (length, &found) in lengths.iter().zip(found) {
        if let LoadedLength::Fixed(length) = *length
            && length != found
        {
            return Err(Failure::Usage(format!(
                "`{file}` gives `{}` a length of {found}, but this executable was built for {length}, since the length of a \
                 member or a local array depends on it; build it again, or use `simc run`",
                array.name
            )));
        }
    }
    Ok(())
}

fn install(plan: &mut Plan, load: &Load, found: &[u64], Values { mut columns, ends, objects }: Values) {
    let mut set = |wanted: u32, new: u64| {
        for step in &mut plan.setup {
            if let Setup::Set { word, value } = step
                && *word == wanted
            {
                *value = new;
            }
        }
    };
    match &load.target {
        LoadTarget::Array { slot, lengths } => {
            for (length, &found) in lengths.iter().zip(found) {
                if let LoadedLength::Word(word) = *length {
                    set(word, found);
                }
            }
            let mut steps = plan
                .setup
                .iter_mut()
                .skip_while(|step| !matches!(step, Setup::Allocate { slot: own, .. } if own == slot));
            if let Some(Setup::Fill(values)) = steps.nth(1) {
                *values = columns.pop().unwrap_or_default();
            }
        }
        LoadTarget::Population { columns: slots, ends: ends_slot, objects_word, ends_word } => {
            set(*objects_word, objects);
            set(*ends_word, ends.len() as u64);
            for (slot, words) in slots.iter().chain([ends_slot]).zip(columns.into_iter().chain([ends])) {
                if let Some(constant) = plan.constants.iter_mut().find(|constant| constant.slot == *slot) {
                    constant.words = words.into();
                }
            }
        }
    }
}
