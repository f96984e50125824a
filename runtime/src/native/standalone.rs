//! What an executable's `main` calls.

#![allow(unsafe_code)]

use super::{Compiled, EntryFunction};
use crate::system::interrupt;
use crate::{Failure, RunOptions};
use clap::{Args, Command, FromArgMatches};
use simc_abi::Manifest;
use std::ffi::{CStr, OsStr, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::slice::from_raw_parts;

/// `portable` and `tuned` each list every entry point. The tuned ones need AVX2, unless the two tables are one.
///
/// # Safety
/// The arguments must be `main`'s, and the rest what simc compiled together.
#[unsafe(no_mangle)]
unsafe extern "C" fn simc_main(
    argument_count: c_int,
    arguments: *const *const c_char,
    manifest: *const u8,
    manifest_bytes: usize,
    portable: *const EntryFunction,
    tuned: *const EntryFunction,
    entry_count: usize,
) -> c_int {
    interrupt::survive_failed_writes();
    let entries = if has_avx2() { tuned } else { portable };
    // SAFETY: the caller vouches for each pointer and its length.
    let (arguments, program) = unsafe {
        let arguments =
            from_raw_parts(arguments, argument_count as usize).iter().map(|&argument| CStr::from_ptr(argument));
        let manifest = Manifest::from_bytes(from_raw_parts(manifest, manifest_bytes));
        (
            arguments.collect::<Vec<_>>(),
            manifest.map(|manifest| Compiled::new(manifest, from_raw_parts(entries, entry_count).to_vec())),
        )
    };
    let outcome = program.map_err(|error| Failure::io("read this executable's own data", error)).and_then(|program| {
        let command = Command::new("sim").about("A program compiled by simc").args_override_self(true);
        let command = RunOptions::tailor_help(RunOptions::augment_args(command), &program.manifest.interface);
        let matches = command.get_matches_from(arguments.iter().map(|argument| OsStr::from_bytes(argument.to_bytes())));
        crate::run(&program, &RunOptions::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()), None)
    });
    outcome.unwrap_or_else(|failure| failure.report()).into()
}

fn has_avx2() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt");
    #[cfg(not(target_arch = "x86_64"))]
    false
}
