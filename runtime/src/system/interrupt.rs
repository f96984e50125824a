//! Tidying up when the process is told to stop. A thread of its own does it, so it works even if the model never ends.

use super::workers::lock;
use signal_hook::consts::{SIGHUP, SIGINT, SIGPIPE, SIGTERM, SIGXFSZ};
use std::collections::BTreeMap;
use std::sync::{Mutex, Once};

/// Is given the signal.
type Action = Box<dyn FnOnce(i32) + Send>;

static ACTIONS: Mutex<BTreeMap<u64, Action>> = Mutex::new(BTreeMap::new());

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
    // Under `nohup` a hang-up is ignored, and must stay so.
    let wanted = [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&signal| signal != SIGHUP || !is_ignored(signal));
    let Ok(mut signals) = signal_hook::iterator::Signals::new(wanted) else { return };
    let listener = std::thread::Builder::new().spawn(move || {
        let Some(signal) = signals.forever().next() else { return };
        // The lock is held to the end, so that nothing temporary is made meanwhile.
        let mut actions = lock(&ACTIONS);
        std::mem::take(&mut *actions).into_values().rev().for_each(|action| action(signal));
        _ = signal_hook::low_level::emulate_default_handler(signal);
    });
    drop(listener);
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
    // SAFETY: neither call is given any memory.
    unsafe {
        libc::kill(child as libc::pid_t, signal);
        libc::waitpid(child as libc::pid_t, std::ptr::null_mut(), 0);
    }
}
