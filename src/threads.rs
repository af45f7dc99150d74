//! Small helpers for work on threads.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};

/// The number of cores that this process may use.
pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Locks a mutex, also after a panic elsewhere: a panic costs one input, not the run.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work`, and turns a panic into its message.
pub(crate) fn contain<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or_else(|| payload.downcast_ref::<&str>().copied());
        format!("internal error, please report it: {}", text.unwrap_or("a panic"))
    })
}

/// The stack of a worker. Only the pages that are touched take memory.
const STACK: usize = 64 << 20;

/// Runs one level of a recursion, on a new piece of stack if this one is nearly full.
#[cfg(feature = "extract")]
pub(crate) fn deep<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(512 << 10, 8 << 20, work)
}

/// Runs `work` with at least so many bytes of stack, for recursion in other crates.
#[cfg(feature = "extract")]
pub(crate) fn with_stack<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(bytes, bytes, work)
}

/// Runs `work` on `0..count` with `threads` threads, and hands what each item sends to `each`, in
/// order, on the calling thread. Work runs at most `window` items ahead of `each`. Sending waits while
/// an earlier result of the item has not been taken, and says whether more are wanted.
pub(crate) fn in_order<T: Send>(
    count: usize,
    threads: usize,
    window: usize,
    work: impl Fn(usize, &dyn Fn(T) -> bool) + Sync,
    mut each: impl FnMut(usize, T) -> ControlFlow<()>,
) {
    let (tickets, waiting) = mpsc::channel::<(usize, mpsc::SyncSender<T>)>();
    let (waiting, cancelled) = (Mutex::new(waiting), AtomicBool::new(false));
    std::thread::scope(|scope| {
        for _ in 0..threads.clamp(1, count.max(1)) {
            let worker = || {
                let next = || lock(&waiting).recv();
                while let Ok((index, result)) = next() {
                    if !cancelled.load(Relaxed) {
                        // The receiver is gone once `each` has asked to stop.
                        work(index, &|value| result.send(value).is_ok());
                    }
                }
            };
            std::thread::Builder::new()
                .stack_size(STACK)
                .spawn_scoped(scope, worker)
                .expect("the system starts a thread");
        }
        let (tickets, mut pending) = (tickets, VecDeque::new());
        for index in 0..count {
            while pending.len() < window.max(1) && index + pending.len() < count {
                let (result, receiver) = mpsc::sync_channel(1);
                tickets
                    .send((index + pending.len(), result))
                    .expect("the receiver outlives the scope");
                pending.push_back(receiver);
            }
            let results = pending.pop_front().into_iter().flatten();
            if results.map(|result| each(index, result)).any(|flow| flow.is_break()) {
                break;
            }
        }
        cancelled.store(true, Relaxed);
    });
}

/// Maps `items` on `threads` threads, the calling one among them.
pub(crate) fn map<I: Sync, T: Send>(
    items: &[I],
    threads: usize,
    work: impl Fn(&I) -> T + Sync,
) -> Vec<T> {
    let next = AtomicUsize::new(0);
    let share = || -> Vec<(usize, T)> {
        let taken = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        taken.map_while(|index| Some((index, work(items.get(index)?)))).collect()
    };
    let mut results = std::thread::scope(|scope| {
        let spawn =
            |_| std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, share).ok();
        let others: Vec<_> = (1..threads.min(items.len())).filter_map(spawn).collect();
        let mut results = share();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_by_cached_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Counts the threads of a run that have no file to read, so that a large file can use them.
#[derive(Default)]
pub(crate) struct IdleThreads(AtomicIsize);

/// Threads that are in use until this is dropped.
pub(crate) struct Loan<'a> {
    from: &'a IdleThreads,
    pub count: usize,
}

impl IdleThreads {
    pub fn set(&self, count: usize) {
        self.0.store(count as isize, Relaxed);
    }

    /// Takes one, even if none is idle.
    pub fn occupy(&self) -> Loan<'_> {
        self.0.fetch_sub(1, Relaxed);
        Loan { from: self, count: 1 }
    }

    pub fn borrow(&self, most: usize) -> Loan<'_> {
        let share = |idle: isize| idle.clamp(0, most as isize);
        let (Ok(before) | Err(before)) =
            self.0.fetch_update(Relaxed, Relaxed, |idle| Some(idle - share(idle)));
        Loan { from: self, count: share(before) as usize }
    }
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        self.from.0.fetch_add(self.count as isize, Relaxed);
    }
}
