//! What an executable's `main` calls.

#![allow(unsafe_code)]

use super::{Compiled, EntryFunction};
use crate::system::interrupt;
use crate::{Failure, RunOptions};
use clap::{Args, Command, FromArgMatches};
use simc_abi::{Manifest, VECTOR_FEATURES};
use std::ffi::{CStr, OsStr, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::slice::from_raw_parts;

/// `tables` has every entry point three times over, as `simc_abi::VECTOR_FEATURES` says. `needs` is empty, or has
/// the name that `--cpu` gave and then the features that the code uses, with spaces between.
///
/// # Safety
/// The arguments must be `main`'s, and the rest what simc compiled together.
#[unsafe(no_mangle)]
unsafe extern "C" fn simc_main(
    argument_count: c_int,
    arguments: *const *const c_char,
    manifest: *const u8,
    manifest_bytes: usize,
    tables: *const EntryFunction,
    entry_count: usize,
    needs: *const c_char,
) -> c_int {
    interrupt::survive_failed_writes();
    crate::notices::listen(crate::notices::to_standard_error);
    // SAFETY: the caller vouches for the string.
    let needs = unsafe { CStr::from_ptr(needs) }.to_string_lossy();
    let table = match check_processor(&needs).and_then(|()| choose_table()) {
        Ok(table) => table,
        Err(failure) => return failure.report().into(),
    };
    // SAFETY: the caller vouches for each pointer and its length.
    let (arguments, manifest, entries) = unsafe {
        let arguments =
            from_raw_parts(arguments, argument_count as usize).iter().map(|&argument| CStr::from_ptr(argument));
        (
            arguments.collect::<Vec<_>>(),
            from_raw_parts(manifest, manifest_bytes),
            from_raw_parts(tables.add(table * entry_count), entry_count),
        )
    };
    let manifest =
        Manifest::from_bytes(manifest).map_err(|error| Failure::io("read this executable's own data", error));
    let outcome = manifest.and_then(|mut manifest| {
        let command = Command::new("sim").about("A program compiled by simc").args_override_self(true);
        let command = RunOptions::hide_typed_formats(RunOptions::tailor_help(
            RunOptions::augment_args(command),
            &manifest.interface,
        ));
        let matches = command.get_matches_from(arguments.iter().map(|argument| OsStr::from_bytes(argument.to_bytes())));
        let options = RunOptions::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        if !options.table.is_empty() {
            crate::tables::replace(&mut manifest, &options.table, options.wants_digests(), options.thread_count())?;
        }
        // SAFETY: the caller vouches for the entries, and a table changes only what the plan lets it.
        crate::run(&unsafe { Compiled::new(manifest, entries.to_vec()) }, &options, None)
    });
    outcome.unwrap_or_else(|failure| failure.report()).into()
}

fn check_processor(needs: &str) -> Result<(), Failure> {
    let Some((name, features)) = needs.split_once(' ') else { return Ok(()) };
    let lacking: Vec<_> = features.split_whitespace().filter(|feature| !has_feature(feature)).collect();
    if lacking.is_empty() {
        return Ok(());
    }
    Err(Failure::System(format!(
        "this executable was built for the processor `{name}`, and this one lacks {}; build it without `--cpu` to run \
         on any x86-64",
        lacking.join(", ")
    )))
}

/// The best that the processor can run, and that `SIMC_VECTORS` allows.
fn choose_table() -> Result<usize, Failure> {
    let best = VECTOR_FEATURES.iter().take_while(|features| features.iter().all(|name| has_feature(name))).count();
    let Some(most) = std::env::var_os("SIMC_VECTORS").filter(|most| !most.is_empty()) else { return Ok(best) };
    let allowed = ["none", "avx2", "avx512"].iter().position(|name| most.eq_ignore_ascii_case(name));
    let unknown = || Failure::Usage(format!("SIMC_VECTORS is `{}`; use `none`, `avx2` or `avx512`", most.display()));
    allowed.map(|allowed| allowed.min(best)).ok_or_else(unknown)
}

/// By LLVM's name.
#[cfg(target_arch = "x86_64")]
fn has_feature(name: &str) -> bool {
    match name {
        "sse3" => is_x86_feature_detected!("sse3"),
        "ssse3" => is_x86_feature_detected!("ssse3"),
        "sse4.1" => is_x86_feature_detected!("sse4.1"),
        "sse4.2" => is_x86_feature_detected!("sse4.2"),
        "avx" => is_x86_feature_detected!("avx"),
        "f16c" => is_x86_feature_detected!("f16c"),
        "fma" => is_x86_feature_detected!("fma"),
        "lzcnt" => is_x86_feature_detected!("lzcnt"),
        "avx2" => is_x86_feature_detected!("avx2"),
        "bmi" => is_x86_feature_detected!("bmi1"),
        "bmi2" => is_x86_feature_detected!("bmi2"),
        "popcnt" => is_x86_feature_detected!("popcnt"),
        "avx512f" => is_x86_feature_detected!("avx512f"),
        "avx512bw" => is_x86_feature_detected!("avx512bw"),
        "avx512cd" => is_x86_feature_detected!("avx512cd"),
        "avx512vbmi" => is_x86_feature_detected!("avx512vbmi"),
        "avx512dq" => is_x86_feature_detected!("avx512dq"),
        "avx512vl" => is_x86_feature_detected!("avx512vl"),
        "avx512vbmi2" => is_x86_feature_detected!("avx512vbmi2"),
        _ => unreachable!("there is no test for the feature `{name}`"),
    }
}

#[cfg(not(target_arch = "x86_64"))]
fn has_feature(_: &str) -> bool {
    false
}
