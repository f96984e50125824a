//! `simc run`.

use crate::cli::{BuildOptions, Cli, CommonOptions, Engine, RunCommand, Trace};
use crate::error::Error;
use crate::load::{Loaded, load};
use crate::scratch::{Scratch, spawn};
use crate::targets::{jvm, native};
use clap::CommandFactory;
use simc_driver::engines;
use simc_driver::formats::FORMATS;
use simc_front::Purpose;
use simc_ir::Probe;
use simc_reference::{Reference, Semantics, Tracer};
use simc_runtime::output::{DATA, EXECUTABLE, write_whole};
use simc_runtime::study::Relay;
use simc_runtime::{Failure, Format, RunOptions};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;

pub fn run(command: &RunCommand, common: &CommonOptions, probe: &Arc<Probe>) -> Result<u8, Error> {
    let loaded = command
        .file
        .as_deref()
        .map(|file| load(file, Purpose::Run, Some(&command.options), common, probe))
        .transpose()?;
    let Some(loaded) = loaded.as_ref().filter(|_| !command.help) else { return help(loaded.as_ref()) };
    let options = &command.options;
    options.output.iter().try_for_each(|output| loaded.check_output(output))?;
    if let Some(trace) = command.trace {
        let semantics = if matches!(trace, Trace::Sos) { Semantics::SmallStep } else { Semantics::Machine };
        let tracer = Tracer(Reference::new(loaded.traceable("--trace")?, &loaded.sources), semantics);
        return Ok(simc_runtime::run(&tracer, options, None)?);
    }
    let run_here = |engine: &dyn simc_runtime::Engine| Ok(simc_runtime::run(engine, options, Some(FORMATS))?);
    match command.engine {
        Engine::Auto => run_here(&*engines::auto(loaded, common.level, command.explain_engine)?),
        Engine::Jit => run_here(&*engines::jit(loaded, common.level)?),
        Engine::LlvmJit => run_here(&*engines::llvm_jit(loaded, common.level)?),
        // The same code runs here, where typed columns can be written.
        Engine::Llvm if options.chosen_format().is_some_and(Format::is_typed) => {
            run_here(&*engines::llvm_jit(loaded, common.level)?)
        }
        Engine::Reference => run_here(&Reference::new(&loaded.program, &loaded.sources)),
        Engine::Llvm => {
            let (scratch, executable) =
                (Scratch::new()?, native::build(loaded, &BuildOptions::default(), common.level)?);
            let path = scratch.path().join("program");
            write_whole(Some(&path), EXECUTABLE, &executable)?;
            let (child, _guard) = spawn(Command::new(path).args(options.to_arguments()), "it was built just now")?;
            Ok(wait(child)?)
        }
        Engine::Jvm => {
            let scratch = Scratch::new()?;
            run_jar(&scratch.write("program.jar", &jvm::jar(&jvm::classes(loaded, common)?)?)?, loaded, options)
        }
    }
}

fn help(loaded: Option<&Loaded>) -> Result<u8, Error> {
    let mut simc = Cli::command();
    simc.build();
    let mut run = simc.find_subcommand("run").cloned().unwrap_or(simc);
    if let Some(Loaded { program, sources, .. }) = loaded {
        run = RunOptions::tailor_help(run, &program.interface(sources));
    }
    write_whole(None, DATA, run.render_help().to_string().as_bytes())?;
    Ok(0)
}

fn wait(mut child: Child) -> Result<u8, Failure> {
    let status = child.wait().map_err(|error| Failure::io("wait for the program", error))?;
    Ok(status.code().unwrap_or_else(|| 128 + status.signal().unwrap_or(0)) as u8)
}

/// A jar cannot write typed columns, so it writes CSV to a pipe, which is encoded here.
fn run_jar(jar: &Path, loaded: &Loaded, options: &RunOptions) -> Result<u8, Error> {
    let (mut java, remedy) =
        (Command::new("java"), "install Java 11 or later (on Debian: apt-get install default-jre-headless)");
    java.args(["-XX:+UseSerialGC", "-XX:-UsePerfData", "-XX:MaxRAMPercentage=75", "-jar"]).arg(jar);
    let Some(mut relay) = Relay::new(&Reference::new(&loaded.program, &loaded.sources), options, FORMATS)? else {
        let (child, _guard) = spawn(java.args(options.to_arguments()), remedy)?;
        return Ok(wait(child)?);
    };
    let (mut child, _guard) = spawn(java.args(relay.options.to_arguments()).stdout(Stdio::piped()), remedy)?;
    let relayed = child.stdout.take().map_or(Ok(()), |rows| relay.pass(rows));
    Ok(relay.close(relayed.and(wait(child)))?)
}
