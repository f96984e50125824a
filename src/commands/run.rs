//! `simc run`.

use crate::cli::{BuildOptions, Cli, CommonOptions, Engine, RunCommand, Trace};
use crate::error::{Error, say};
use crate::load::{Loaded, load};
use crate::parquet;
use crate::scratch::{Scratch, spawn};
use crate::targets::{auto, jvm, native};
use clap::CommandFactory;
use simc_front::Purpose;
use simc_front::tree::Form;
use simc_ir::{Options, Probe};
use simc_reference::{Reference, Semantics, Tracer};
use simc_runtime::output::{DATA, EXECUTABLE, write_whole};
use simc_runtime::study::Relay;
use simc_runtime::{Failure, RunOptions};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;

pub fn run(command: &RunCommand, common: &CommonOptions, probe: &Arc<Probe>) -> Result<u8, Error> {
    let loaded = command.file.as_deref().map(|file| load(file, Purpose::Run, common, probe)).transpose()?;
    let Some(loaded) = loaded.as_ref().filter(|_| !command.help) else { return help(loaded.as_ref()) };
    let options = &command.options;
    options.output.iter().try_for_each(|output| loaded.check_output(output))?;
    if let Some(trace) = command.trace {
        let semantics = if matches!(trace, Trace::Sos) { Semantics::SmallStep } else { Semantics::Machine };
        let tracer = Tracer(Reference::new(loaded.traceable("--trace")?, &loaded.sources), semantics);
        return Ok(simc_runtime::run(&tracer, options, None)?);
    }
    let run_here = |engine: &dyn simc_runtime::Engine| Ok(simc_runtime::run(engine, options, Some(&parquet::encode))?);
    match choose_engine(command, loaded, common.level) {
        Engine::Auto => run_here(&*auto::start(loaded, common.level, command.explain_engine)?),
        Engine::Jit => {
            let module = loaded.lower(Options { optimise: common.level > 0, ..simc_cranelift::OPTIONS })?;
            run_here(&probe.time("cranelift", || simc_cranelift::compile(module))?)
        }
        Engine::LlvmJit => run_here(&*auto::start_moved(loaded, common.level)?),
        Engine::Reference => run_here(&Reference::new(&loaded.program, &loaded.sources)),
        Engine::Llvm => {
            let (scratch, executable) =
                (Scratch::new()?, native::build(loaded, &BuildOptions::default(), common.level)?);
            let path = scratch.path().join("program");
            write_whole(Some(&path), EXECUTABLE, &executable)?;
            run_child(&mut Command::new(path), "it was built just now", loaded, options)
        }
        Engine::Jvm => {
            let (scratch, mut java) = (Scratch::new()?, Command::new("java"));
            java.args(["-XX:+UseSerialGC", "-XX:-UsePerfData", "-XX:MaxRAMPercentage=75", "-jar"]);
            java.arg(scratch.write("program.jar", &jvm::jar(&jvm::classes(loaded, common)?)?)?);
            run_child(
                &mut java,
                "install Java 11 or later (on Debian: apt-get install default-jre-headless)",
                loaded,
                options,
            )
        }
    }
}

/// `auto` is `jit` where it cannot have LLVM, or would gain nothing by it.
fn choose_engine(command: &RunCommand, loaded: &Loaded, level: u8) -> Engine {
    if command.engine != Engine::Auto {
        return command.engine;
    }
    let reason = if !cfg!(feature = "llvm") {
        "this simc was built without LLVM"
    } else if level == 0 {
        "`-O0` was given"
    } else if loaded.program.form != Form::Scenario {
        "the program is one call, which cannot be moved once it has begun; try `--engine llvm-jit`"
    } else {
        return Engine::Auto;
    };
    if command.explain_engine {
        say(&format!("note: the run stays with Cranelift, since {reason}\n"));
    }
    Engine::Jit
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

/// A child cannot write Parquet, so it writes CSV to a pipe, which is encoded here.
fn run_child(command: &mut Command, remedy: &str, loaded: &Loaded, options: &RunOptions) -> Result<u8, Error> {
    let wait = |mut child: Child| {
        let status = child.wait().map_err(|error| Failure::io("wait for the program", error))?;
        Ok(status.code().unwrap_or_else(|| 128 + status.signal().unwrap_or(0)) as u8)
    };
    let interface = loaded.program.interface(&loaded.sources);
    let Some(mut relay) = Relay::for_parquet(&interface, options, &parquet::encode)? else {
        let (child, _guard) = spawn(command.args(options.to_arguments()), remedy)?;
        return Ok(wait(child)?);
    };
    let (mut child, _guard) = spawn(command.args(relay.options.to_arguments()).stdout(Stdio::piped()), remedy)?;
    let relayed = child.stdout.take().map_or(Ok(()), |rows| relay.pass(rows));
    Ok(relay.close(relayed.and(wait(child)))?)
}
