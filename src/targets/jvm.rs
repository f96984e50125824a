//! Jars and folders of classes: the model's classes beside the Java runtime's.

use super::Files;
use crate::cli::CommonOptions;
use crate::error::Error;
use crate::load::{Loaded, show};
use simc_front::diagnostic::Diagnostic;
use simc_ir::Options;
use simc_runtime::Failure;
use std::io::{Cursor, Write};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipWriter};

const RUNTIME: &[(&str, &[u8])] = &include!(concat!(env!("OUT_DIR"), "/classes.rs"));
const JAR_MANIFEST: &str = "Manifest-Version: 1.0\r\nMain-Class: Siml.Scenario\r\n\r\n";

pub fn classes(loaded: &Loaded, options: &CommonOptions) -> Result<Files, Error> {
    let mut module = loaded.lower(Options { optimise: options.level > 0, ..simc_jvm::OPTIONS })?;
    module.manifest.plan.stack_bytes = module.manifest.plan.stack_bytes.min(simc_jvm::MOST_STACK_BYTES);
    let manifest = simc_runtime::jars::forms(&module.manifest.interface)?.to_bytes_with(&module.manifest.plan);
    let manifest = manifest.map_err(|error| Failure::io("store the program's data", error))?;
    let model = loaded.probe.time("jvm", || simc_jvm::compile(&module, manifest)).map_err(|limit| {
        let message = format!("`{}` is too large for the JVM: {}", limit.function, limit.reason);
        let place = module.place(limit.place);
        let file = &module.manifest.plan.files[place.file as usize];
        let span = loaded.sources.name_at(file, place.line, place.column);
        let error =
            Diagnostic::error(span, message).help("give it fewer parameters or local arrays, or use another target");
        show([error].iter(), &loaded.sources, options);
        Error::Program
    })?;
    Ok(RUNTIME.iter().map(|&(name, bytes)| (name.into(), bytes.into())).chain(model).collect())
}

/// The same bytes whenever and wherever it is made. Stored entries start faster than compressed ones.
pub fn jar(files: &Files) -> Result<Vec<u8>, Error> {
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Stored)
        .last_modified_time(DateTime::DEFAULT);
    let pack = || {
        let mut jar = ZipWriter::new(Cursor::new(Vec::new()));
        let files = files.iter().map(|(name, bytes)| (name.as_str(), &bytes[..]));
        for (name, bytes) in [("META-INF/MANIFEST.MF", JAR_MANIFEST.as_bytes())].into_iter().chain(files) {
            jar.start_file(name, options)?;
            jar.write_all(bytes)?;
        }
        std::io::Result::Ok(jar.finish()?.into_inner())
    };
    Ok(pack().map_err(|error| Failure::io("pack the jar", error))?)
}
