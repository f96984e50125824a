//! Executables: LLVM's object file, linked with the runtime by the system's `cc`.

use crate::cli::{BuildOptions, Emit};
use crate::error::Error;
use crate::load::Loaded;
use crate::scratch::{Scratch, spawn};
use simc_ir::Options;
use simc_llvm::Target;
use simc_runtime::Failure;
use std::process::{Command, Stdio};

const RUNTIME: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.o"));
const STATIC_ADVICE: &str =
    "\n`--static` needs the C library's archives (on Debian: libc6-dev; on Fedora and Red Hat: glibc-static)";

/// Gives the executable, or the stage that `--emit` asks for.
pub fn build(loaded: &Loaded, options: &BuildOptions, level: u8) -> Result<Vec<u8>, Error> {
    let target = Target::new(options.target.as_deref(), options.cpu.as_deref()).map_err(Error::usage)?;
    if options.emit.is_none() && !target.is_host() {
        return Err(Error::usage(
            "an executable is linked for the host only; for another target, add `--emit obj` or `--emit asm`",
        ));
    }
    let module = loaded.lower(Options { optimise: level > 0, debug_info: options.debug_info, ..Options::NATIVE })?;
    let emit = match options.emit {
        Some(Emit::LlvmIr) => simc_llvm::Emit::LlvmIr,
        Some(Emit::Asm) => simc_llvm::Emit::Assembly,
        Some(_) => simc_llvm::Emit::Object,
        None => {
            let objects = simc_llvm::compile_apart(&module, &target, level, options.debug_info, &loaded.probe)?;
            return loaded.probe.time("link", || link(&objects, options.is_static));
        }
    };
    Ok(simc_llvm::compile(&module, &target, level, options.debug_info, emit, &loaded.probe)?)
}

/// The linker sees only names of our own, in a folder of our own.
fn link(objects: &[Vec<u8>], is_static: bool) -> Result<Vec<u8>, Error> {
    let scratch = Scratch::new()?;
    let names: Vec<_> = (0..objects.len()).map(|number| format!("program{number}.o")).collect();
    for (name, object) in names.iter().zip(objects) {
        scratch.write(name, object)?;
    }
    scratch.write("runtime.o", RUNTIME)?;
    let mut cc = Command::new("cc");
    cc.current_dir(scratch.path()).env("TMPDIR", scratch.path()).stdin(Stdio::null()).stderr(Stdio::piped());
    cc.args(["-o", "program"]).args(names).args(["runtime.o", "-static-libgcc", "-Wl,--as-needed"]);
    cc.args(is_static.then_some("-static-pie")).args(["-lpthread", "-ldl", "-lm"]);
    let remedy = "simc needs it as its linker: install a C compiler (on Debian: apt-get install gcc libc6-dev), or use `simc run`";
    let (child, _guard) = spawn(&mut cc, remedy)?;
    let linked = child.wait_with_output().map_err(|error| Failure::io("run the linker `cc`", error))?;
    if !linked.status.success() {
        let said = String::from_utf8_lossy(&linked.stderr);
        let advice = if is_static { STATIC_ADVICE } else { "" };
        return Err(Error::system(format!("the linker `cc` failed:\n{}{advice}", said.trim_end())));
    }
    Ok(std::fs::read(scratch.path().join("program"))
        .map_err(|error| Failure::io("read what the linker `cc` made", error))?)
}
