//! The `simc` command. It reads the command line, has `simc_driver` do the work, and shows what comes of it.

mod cli;
mod commands;
mod error;
mod explain;
mod hints;
mod load;
mod lsp;
mod probe;
mod report;
mod scratch;
mod serve;
mod targets;

use error::Error;
use simc_runtime::{Failure, notices};

fn main() {
    error::own_up_to_panics();
    simc_runtime::system::interrupt::survive_failed_writes();
    let cli = hints::parse();
    let is_serving = matches!(cli.command, Some(cli::Command::Serve));
    notices::listen(if is_serving { serve::pass_on } else { notices::to_standard_error });
    let compiler = std::thread::Builder::new().stack_size(simc_front::limits::COMPILER_STACK_BYTES);
    let outcome = match compiler.spawn(|| commands::dispatch(cli)) {
        Ok(thread) => thread.join().unwrap_or_else(|_| Err(Error::Bug("the compiler's thread ended abruptly".into()))),
        Err(error) => Err(Failure::io("start the compiler's thread", error).into()),
    };
    error::end(outcome.unwrap_or_else(error::report))
}
