//! The manual pages and shell completions, for a package.

use crate::cli::Cli;
use crate::error::Error;
use clap::CommandFactory;
use clap_complete::Shell;
use simc_runtime::Failure;
use std::path::Path;

/// Lays them out as under `/usr/share`.
pub fn write(share: &Path) -> Result<(), Error> {
    let completions = [
        (Shell::Bash, "bash-completion/completions", "simc"),
        (Shell::Zsh, "zsh/vendor-completions", "_simc"),
        (Shell::Fish, "fish/vendor_completions.d", "simc.fish"),
    ];
    let folder = |name: &str| std::fs::create_dir_all(share.join(name)).map(|()| share.join(name));
    let write_all = || {
        for (shell, place, name) in completions {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "simc", &mut script);
            std::fs::write(folder(place)?.join(name), script)?;
        }
        clap_mangen::generate_to(Cli::command(), folder("man/man1")?)
    };
    Ok(write_all().map_err(|error| Failure::io(format_args!("write in `{}`", share.display()), error))?)
}
