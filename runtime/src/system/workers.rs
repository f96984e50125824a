//! Work on several threads whose results are used in order, so that the number of threads cannot show.

use super::waiting::{briefly_until, engaged, linger};
use crate::Failure;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// For the runtime's own frames, beneath the program's.
const OWN_STACK_BYTES: u64 = 2 << 20;
/// How many finished tasks may wait for an earlier one, for each thread.
pub const WAITING_TASKS: usize = 2;
/// Less work than this is done sooner by one thread than it can be handed out.
const WORTH_SHARING: Duration = Duration::from_micros(25);

pub fn cores() -> usize {
    static CORES: LazyLock<usize> = LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
    *CORES
}

/// Runs `work` in a pool that lasts as long as it does.
pub fn with_threads<R: Send>(threads: usize, stack_bytes: u64, work: impl FnOnce() -> R + Send) -> Result<R, Failure> {
    let stack_bytes = stack_bytes.saturating_add(OWN_STACK_BYTES);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(stack_bytes as usize).build();
    let failure =
        |error| format!("cannot start {threads} threads with {} MiB of stack each: {error}", stack_bytes >> 20);
    Ok(pool.map_err(|error| Failure::System(failure(error)))?.install(work))
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Queue<I, R, E> {
    tasks: std::iter::Enumerate<I>,
    taken: usize,
    consumed: usize,
    finished: BTreeMap<usize, R>,
    error: Option<E>,
    sleepers: usize,
}

/// Gives each task's result to `consume`, in the tasks' order, until that fails. Each thread has its own `state`.
pub fn in_order<I: Iterator + Send, S, R: Send, E: Send>(
    threads: usize,
    mut tasks: I,
    state: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, I::Item) -> R + Sync,
    mut consume: impl FnMut(R) -> Result<(), E> + Send,
) -> Result<(), E> {
    let threads = threads.min(tasks.size_hint().1.unwrap_or(threads));
    if threads <= 1 {
        let mut state = state();
        return tasks.try_for_each(|task| consume(work(&mut state, task)));
    }
    let queue =
        Queue { tasks: tasks.enumerate(), taken: 0, consumed: 0, finished: BTreeMap::new(), error: None, sleepers: 0 };
    let (queue, consume, progress) = (Mutex::new(queue), Mutex::new(consume), Condvar::new());
    // For threads that wait awake, and must leave the lock to those that work.
    let (consumptions, serving) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let serve = || {
        serving.fetch_add(1, Relaxed);
        let mut state = state();
        let mut guard = lock(&queue);
        while guard.error.is_none() {
            if guard.taken >= guard.consumed + threads * (1 + WAITING_TASKS) {
                let seen = guard.consumed;
                drop(guard);
                briefly_until(|| consumptions.load(Relaxed) != seen);
                guard = lock(&queue);
                if guard.consumed == seen {
                    guard.sleepers += 1;
                    guard = progress.wait(guard).unwrap_or_else(PoisonError::into_inner);
                }
                continue;
            }
            let Some((index, task)) = guard.tasks.next() else { break };
            guard.taken += 1;
            drop(guard);
            let result = work(&mut state, task);
            guard = lock(&queue);
            guard.finished.insert(index, result);
            // Only one thread at a time finds the next result here, and the others work on while it is consumed.
            while let Queue { consumed, finished, error: None, .. } = &mut *guard
                && let Some(result) = finished.remove(consumed)
            {
                drop(guard);
                let outcome = lock(&consume)(result);
                guard = lock(&queue);
                (guard.consumed, guard.error) = (guard.consumed + 1, outcome.err());
                consumptions.store(guard.consumed, Relaxed);
                if std::mem::take(&mut guard.sleepers) > 0 {
                    progress.notify_all();
                }
            }
        }
        serving.fetch_sub(1, Relaxed);
    };
    let help = || {
        engaged(serve);
        linger();
    };
    engaged(|| {
        rayon::in_place_scope(|scope| {
            (1..threads).for_each(|_| scope.spawn(|_| help()));
            serve();
            briefly_until(|| serving.load(Relaxed) == 0);
        })
    });
    lock(&queue).error.take().map_or(Ok(()), Err)
}

/// Remembers whether a job that comes round every iteration is too short to share.
#[derive(Default)]
pub struct Grain {
    is_fine: AtomicBool,
}

impl Grain {
    /// Runs the job with the number of threads that suited it last time.
    pub fn run<R>(&self, threads: usize, tasks: usize, job: impl FnOnce(usize) -> R) -> R {
        if threads.min(tasks) <= 1 {
            return job(1);
        }
        let (was_fine, start) = (self.is_fine.load(Relaxed), Instant::now());
        let result = job(if was_fine { 1 } else { threads });
        self.is_fine.store(start.elapsed() < WORTH_SHARING, Relaxed);
        result
    }
}
