//! The progress bar, shown on a terminal's standard error once a second has passed.

use super::workers::lock;
use indicatif::{ProgressBar, ProgressStyle};
use std::io::IsTerminal;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, mpsc};
use std::time::{Duration, Instant};

/// The whole study, in the units that are counted.
const WHOLE: f64 = (1u64 << 60) as f64;

static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

pub struct Progress {
    done: Option<AtomicU64>,
    units_a_run: f64,
}

impl Progress {
    pub fn during<R>(runs: u64, quiet: bool, work: impl FnOnce(&Progress) -> R) -> R {
        let is_shown = !quiet && std::io::stderr().is_terminal();
        let progress = Progress { done: is_shown.then(AtomicU64::default), units_a_run: WHOLE / runs as f64 };
        let (running, stopped) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            if let Some(done) = &progress.done {
                // Without a thread for the bar, the run goes on without one.
                _ = std::thread::Builder::new().spawn_scoped(scope, move || draw(done, &stopped));
            }
            let result = work(&progress);
            drop(running);
            result
        })
    }

    pub fn add(&self, share_of_a_run: f64) {
        if let Some(done) = &self.done {
            done.fetch_add((share_of_a_run * self.units_a_run) as u64, Relaxed);
        }
    }
}

fn draw(done: &AtomicU64, stopped: &mpsc::Receiver<()>) {
    let (start, mut wait) = (Instant::now(), Duration::from_secs(1));
    while stopped.recv_timeout(wait) == Err(mpsc::RecvTimeoutError::Timeout) {
        let share = (done.load(Relaxed) as f64 / WHOLE).min(1.0);
        let left = Duration::try_from_secs_f64(start.elapsed().as_secs_f64() * (1.0 - share) / share);
        let mut bar = lock(&BAR);
        let bar = bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{bar:40} {percent:>3}% {msg}");
            ProgressBar::new(1000).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        });
        bar.set_message(left.map_or(String::new(), |left| format!("{} left", indicatif::HumanDuration(left))));
        bar.set_position((share * 1000.0) as u64);
        wait = Duration::from_millis(200);
    }
    lock(&BAR).take().into_iter().for_each(|bar| bar.finish_and_clear());
}

/// Takes the bar off the screen while `write` prints there.
pub fn make_way<R>(write: impl FnOnce() -> R) -> R {
    match lock(&BAR).clone() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}
