//! `simc FILE`: an executable, a jar, a folder of classes, or a stage on the way.

use super::named_after;
use crate::cli::{BuildOptions, CommonOptions, Emit};
use crate::error::Error;
use crate::load::{load, show};
use crate::scratch::Scratch;
use crate::targets::{Files, jvm, native};
use simc_front::{Language, Purpose};
use simc_ir::{Options, Probe};
use simc_runtime::Failure;
use simc_runtime::output::{DATA, EXECUTABLE, write_whole};
use std::fs;
use std::path::Path;
use std::sync::Arc;

pub fn build(options: &BuildOptions, common: &CommonOptions, probe: &Arc<Probe>) -> Result<(), Error> {
    let (file, is_jvm) = (options.file.as_deref().unwrap_or(Path::new("")), options.target.as_deref() == Some("jvm"));
    if is_jvm && (options.cpu.is_some() || options.is_static || options.emit.is_some_and(|stage| stage != Emit::Ir)) {
        return Err(Error::usage("`--target jvm` takes no `--cpu` or `--static`, and no `--emit` but `ir`"));
    }
    let ending = match options.emit {
        None => Some(if is_jvm { ".jar" } else { "" }),
        Some(Emit::Obj) => Some(".o"),
        Some(_) => None,
    };
    let output = options.output.clone().or_else(|| Some(named_after(file, ending?)));
    let mut loaded = load(file, purpose(options.emit, file, common)?, None, common, probe)?;
    if !is_jvm {
        loaded.program.open_tables();
    }
    output.iter().try_for_each(|output| match options.emit {
        Some(Emit::Kil) => loaded.check_translation(output, Language::Kil),
        _ => loaded.check_output(output),
    })?;
    let optimise = common.level > 0;
    let (bytes, mode) = match (options.emit, output.as_deref()) {
        (Some(Emit::Ir), _) => (loaded.lower(Options { optimise, ..Options::NATIVE })?.to_string().into(), DATA),
        (Some(Emit::Clif), _) => {
            (simc_cranelift::print(&loaded.lower(Options { optimise, ..simc_cranelift::OPTIONS })?)?.into(), DATA)
        }
        (Some(Emit::Am), _) => (simc_reference::machine_code(loaded.traceable("--emit am")?).into(), DATA),
        (Some(Emit::Semantics), _) => (loaded.meaning.into(), DATA),
        (Some(Emit::Kil), _) => {
            let code = simc_front::emit_kil(&loaded.program)
                .inspect_err(|error| show([error].into_iter(), &loaded.sources, common));
            (code.or(Err(Error::Program))?.into(), DATA)
        }
        (Some(_), _) => (native::build(&loaded, options, common.level)?, DATA),
        (None, Some(folder)) if is_jvm && names_folder(folder) => {
            return write_folder(folder, &jvm::classes(&loaded, common)?);
        }
        (None, _) if is_jvm => (jvm::jar(&jvm::classes(&loaded, common)?)?, DATA),
        (None, _) => (native::build(&loaded, options, common.level)?, EXECUTABLE),
    };
    Ok(write_whole(output.as_deref(), mode, &bytes)?)
}

fn purpose(stage: Option<Emit>, file: &Path, common: &CommonOptions) -> Result<Purpose, Error> {
    match (stage, &common.grammar) {
        (Some(Emit::Kil), grammar) if grammar.is_some() || common.language_of(file) != Language::Kal => {
            Err(Error::usage("`--emit kil` is for KAL programs"))
        }
        (Some(Emit::Semantics), None) => Err(Error::usage("`--emit semantics` is for a program with `--grammar`")),
        (Some(Emit::Semantics), _) => Ok(Purpose::Meaning),
        _ => Ok(Purpose::Run),
    }
}

/// A device or a pipe is given the jar.
fn names_folder(output: &Path) -> bool {
    let is_stream = output == Path::new("-") || output.starts_with("/dev") && !output.is_dir() && output.exists();
    let is_pipe = output.exists() && !output.is_dir() && !output.is_file();
    !(is_stream || is_pipe || output.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("jar")))
}

/// Every file is written before any takes its place, and other files in the folder stay.
fn write_folder(folder: &Path, files: &Files) -> Result<(), Error> {
    let failure = |error| Failure::io(format_args!("write classes in `{}`", folder.display()), error);
    fs::create_dir_all(folder).map_err(failure)?;
    let scratch = Scratch::inside(folder)?;
    let staged = files.iter().map(|(name, bytes)| Ok((scratch.write(name, bytes)?, folder.join(name))));
    for (from, to) in staged.collect::<Result<Vec<_>, Error>>()? {
        to.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::rename(from, &to)).map_err(failure)?;
    }
    Ok(())
}
