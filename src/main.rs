//! The `simc` command. It joins the front end, the IR, a back end and the runtime, and holds no compiler logic.

mod cli;
mod commands;
mod error;
mod explain;
mod formats;
mod hints;
mod load;
mod lsp;
mod probe;
mod report;
mod scratch;
mod targets;

use error::Error;
use simc_runtime::Failure;

fn main() {
    error::own_up_to_panics();
    simc_runtime::system::interrupt::survive_failed_writes();
    let cli = hints::parse();
    let compiler = std::thread::Builder::new().stack_size(simc_front::limits::COMPILER_STACK_BYTES);
    let outcome = match compiler.spawn(|| commands::dispatch(cli)) {
        Ok(thread) => thread.join().unwrap_or_else(|_| Err(Error::Bug("the compiler's thread ended abruptly".into()))),
        Err(error) => Err(Failure::io("start the compiler's thread", error).into()),
    };
    error::end(outcome.unwrap_or_else(Error::report))
}
