//! `--dump-pass` and `--time-passes`.

use crate::cli::PassOptions;
use crate::error::say;
use simc_ir::{Probe, Timing};
use std::time::Duration;

pub fn new(options: &PassOptions) -> Probe {
    Probe::new(options.time_passes, options.dump_pass.clone(), say)
}

/// Empty if nothing was timed.
pub fn table(timings: &[Timing]) -> String {
    if timings.is_empty() {
        return String::new();
    }
    let total: Duration = timings.iter().map(|timing| timing.time).sum();
    let row = |name: &str, runs: &str, time: Duration| {
        let seconds = time.as_secs_f64();
        format!("{name:<20}{runs:>8}{:>12.2}{:>7.1}%\n", 1e3 * seconds, 100.0 * seconds / total.as_secs_f64())
    };
    let mut text = format!("{:<20}{:>8}{:>12}{:>8}\n", "pass", "runs", "ms", "share");
    for timing in timings {
        text += &row(timing.name, &timing.runs.to_string(), timing.time);
    }
    text + &row("total", "", total)
}
