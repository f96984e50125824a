//! Everything that happens after compilation, in an executable and in `simc run` alike.
//!
//! [`run`] checks the options against the program, then has an [`Engine`] simulate each run of the study. The engine
//! hands each iteration to a [`Reporter`], which formats it. `native` is the engine for compiled code.
//!
//! Every executable carries this crate, so heavy dependencies belong in `simc_driver` instead. `../java` is its twin for jars.

mod console;
mod engine;
mod failure;
pub mod jars;
pub mod native;
pub mod notices;
mod options;
pub mod output;
mod printer;
pub mod statistics;
mod store;
pub mod study;
pub mod system;
mod tables;

pub use console::Console;
pub use engine::{Ending, Engine, Run, Schedule};
pub use failure::{Failure, Fault};
pub use notices::warn;
pub use options::{Format, RunOptions, Setting};
pub use output::Reporter;
pub use printer::Printer;
pub use store::{Store, Stretch};
pub use tables::replacements;

use options::Request;
use simc_abi::Form;

/// The formats that are too heavy for an executable to carry.
#[derive(Clone, Copy)]
pub struct Formats<'a> {
    pub encode: &'a output::Encoder,
    pub unpack: simc_table::Unpack,
}

/// Gives the exit status.
pub fn run(engine: &dyn Engine, options: &RunOptions, formats: Option<Formats>) -> Result<u8, Failure> {
    let request = Request::new(options, engine.interface(), formats)?;
    system::workers::with_threads(request.threads, engine.stack_bytes(), || match engine.interface().form {
        Form::Scenario => study::run(engine, &request, formats.map(|it| it.encode)).map(|()| 0),
        _ => console::run(engine, &request.settings, options.print_result),
    })?
}
