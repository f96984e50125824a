//! Tidying up when the process is told to stop. A thread of its own does it, so it works even if the model never ends.

use super::workers::lock;
use signal_hook::consts::{SIGALRM, SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ};
use signal_hook::iterator::{Handle, Signals};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Mutex, Once, OnceLock};
use std::time::{Duration, Instant};

/// What terminals, schedulers and limits send to end a process.
const ENDINGS: [i32; 8] = [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGUSR1, SIGUSR2, SIGXCPU, SIGALRM];
/// Set aside, so that there is room to tidy up when memory has run out.
const RESERVE_BYTES: usize = 1 << 20;
pub(super) const TIME_TO_TIDY: Duration = Duration::from_secs(3);

/// Is given the signal.
type Action = Box<dyn FnOnce(i32) + Send>;

static ACTIONS: Mutex<BTreeMap<u64, Action>> = Mutex::new(BTreeMap::new());
static LISTENING: OnceLock<Handle> = OnceLock::new();
static RESERVE: Mutex<Vec<u8>> = Mutex::new(Vec::new());
static LEFTOVER: Mutex<Option<PathBuf>> = Mutex::new(None);
static IS_TIDY: AtomicBool = AtomicBool::new(false);

/// Cancels its action when dropped.
pub struct Guard(u64);

/// Makes something temporary, and arranges for it to be tidied away. No signal is acted on in between.
pub fn guarded<T, E, A: FnOnce(i32) + Send + 'static>(
    make: impl FnOnce() -> Result<(T, A), E>,
) -> Result<(T, Guard), E> {
    static LISTENER: Once = Once::new();
    LISTENER.call_once(listen);
    let mut actions = lock(&ACTIONS);
    let (made, action) = make()?;
    let key = actions.last_key_value().map_or(0, |(last, _)| last + 1);
    actions.insert(key, Box::new(action));
    Ok((made, Guard(key)))
}

impl Drop for Guard {
    fn drop(&mut self) {
        lock(&ACTIONS).remove(&self.0);
    }
}

fn listen() {
    // What was ignored must stay so, such as a hang-up under `nohup`, or an interrupt in a script's background job.
    let Ok(mut signals) = Signals::new(ENDINGS.into_iter().filter(|&signal| !is_ignored(signal))) else { return };
    *lock(&RESERVE) = Vec::with_capacity(RESERVE_BYTES);
    _ = LISTENING.set(signals.handle());
    let listener = std::thread::Builder::new().spawn(move || {
        let signal = signals.forever().next();
        // The lock is held to the end, so that nothing temporary is made meanwhile.
        let mut actions = lock(&ACTIONS);
        std::mem::take(&mut *actions).into_values().rev().for_each(|action| action(signal.unwrap_or(SIGTERM)));
        std::mem::forget(actions);
        IS_TIDY.store(true, SeqCst);
        if let Some(signal) = signal {
            _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
    drop(listener);
}

/// Names the file that [`tidy_up`] removes if the actions cannot finish.
pub(crate) fn remove_at_worst(path: Option<&Path>) {
    let path = path.map(Path::to_owned);
    *lock(&LEFTOVER) = path;
}

/// Has the actions done for a thread that is out of memory. It may hold a lock that they need, so the wait is limited.
pub(super) fn tidy_up() {
    let Some(listener) = LISTENING.get() else { return };
    *lock(&RESERVE) = Vec::new();
    listener.close();
    let start = Instant::now();
    while !IS_TIDY.load(SeqCst) && start.elapsed() < TIME_TO_TIDY {
        std::thread::sleep(Duration::from_millis(5));
    }
    if let Some(path) = &*lock(&LEFTOVER) {
        _ = std::fs::remove_file(path);
    }
}

#[allow(unsafe_code)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: a `sigaction` may be all zeros, and with no new action the call only reads the current one into it.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut current) == 0 && current.sa_sigaction == libc::SIG_IGN
    }
}

/// Makes a closed pipe and a file-size limit into errors that can be handled.
#[allow(unsafe_code)]
pub fn survive_failed_writes() {
    for signal in [SIGPIPE, SIGXFSZ] {
        // SAFETY: ignoring a signal installs no code.
        unsafe { libc::signal(signal, libc::SIG_IGN) };
    }
}

/// Passes a signal on to a child process, and waits for it to end.
#[allow(unsafe_code)]
pub fn forward(signal: i32, child: u32) {
    // A JVM has its own uses for some of the others.
    let signal = if matches!(signal, SIGINT | SIGHUP) { signal } else { SIGTERM };
    // SAFETY: neither call is given any memory.
    unsafe {
        libc::kill(child as libc::pid_t, signal);
        libc::waitpid(child as libc::pid_t, std::ptr::null_mut(), 0);
    }
}
