//! Watches a compilation for its caller, and changes nothing in it. Threads may share one.

use std::fmt::Display;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

type Sink = Box<dyn Fn(&str) + Send + Sync>;

/// The default one watches nothing.
#[derive(Default)]
pub struct Probe {
    timings: Option<Mutex<Vec<Timing>>>,
    dumped: Vec<String>,
    sink: Option<Sink>,
}

/// The sum over every run of a pass, or of a phase around the passes.
#[derive(Clone)]
pub struct Timing {
    pub name: &'static str,
    pub runs: u64,
    pub time: Duration,
}

impl Probe {
    /// Stands for every pass.
    pub const ALL: &str = "all";

    /// `sink` is given the IR after each pass in `dumped`, at once, so that it is out before a later pass can fail.
    pub fn new(is_timed: bool, dumped: Vec<String>, sink: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Probe { timings: is_timed.then(Mutex::default), dumped, sink: Some(Box::new(sink)) }
    }

    /// Calls must not nest, or their time counts twice.
    pub fn time<T>(&self, name: &'static str, work: impl FnOnce() -> T) -> T {
        let Some(timings) = &self.timings else { return work() };
        let start = Instant::now();
        let result = work();
        let time = start.elapsed();
        let mut timings = timings.lock().unwrap_or_else(PoisonError::into_inner);
        match timings.iter_mut().find(|timing| timing.name == name) {
            Some(timing) => {
                timing.runs += 1;
                timing.time += time;
            }
            None => timings.push(Timing { name, runs: 1, time }),
        }
        result
    }

    /// In the order in which they first ended.
    pub fn timings(&self) -> Vec<Timing> {
        match &self.timings {
            Some(timings) => timings.lock().unwrap_or_else(PoisonError::into_inner).clone(),
            None => Vec::new(),
        }
    }

    pub(crate) fn dump(&self, pass: &str, ir: &dyn Display) {
        if let Some(sink) = &self.sink
            && self.dumped.iter().any(|name| name == pass || name == Self::ALL)
        {
            sink(&format!("; after {pass}\n{ir}\n"));
        }
    }
}
