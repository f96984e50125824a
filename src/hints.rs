//! Reads the command line, with a hint for a command that simc does not have.

use crate::cli::Cli;
use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, Parser};
use std::path::{Path, PathBuf};

/// What other compilers call the thing that simc does without a command.
const BUILDING: [&str; 3] = ["build", "compile", "make"];

/// Ends the process if the line is wrong, or asks for help.
pub fn parse() -> Cli {
    let parsed = Cli::try_parse();
    let mistaken = match &parsed {
        Ok(cli) => cli.build.file.clone().filter(|file| BUILDING.iter().any(|word| file.as_os_str() == *word)),
        Err(error) if has_word_too_many(error) => first_word(),
        Err(_) => None,
    };
    match mistaken.filter(|word| looks_like_command(word)) {
        Some(word) => no_such_command(&word).exit(),
        None => parsed.unwrap_or_else(|error| error.exit()),
    }
}

fn has_word_too_many(error: &clap::Error) -> bool {
    let is_option = error.get(ContextKind::InvalidArg).is_some_and(|arg| arg.to_string().starts_with('-'));
    matches!(error.kind(), ErrorKind::UnknownArgument | ErrorKind::InvalidSubcommand) && !is_option
}

/// The word that was taken for the file to build.
fn first_word() -> Option<PathBuf> {
    Cli::command().ignore_errors(true).try_get_matches().ok()?.remove_one("file")
}

fn looks_like_command(word: &Path) -> bool {
    word.to_str().is_some_and(|word| word.chars().all(char::is_alphabetic)) && !word.is_file()
}

fn no_such_command(word: &Path) -> clap::Error {
    let mut simc = Cli::command();
    let commands: Vec<_> = simc.get_subcommands().filter(|it| !it.is_hide_set()).map(|it| it.get_name()).collect();
    let message = format!(
        "there is no command `{}`\n\n  tip: to build, give just the file: `simc FILE`\n  tip: the commands are {}",
        word.display(),
        commands.join(", ")
    );
    simc.error(ErrorKind::InvalidSubcommand, message)
}
