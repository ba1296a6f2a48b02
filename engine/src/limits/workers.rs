//! Threads for one analysis, started only once it has proved long.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::limits::Budget;
use crate::model::Obstacle;

/// A shorter analysis would spend more on starting threads than they save.
const WORTH_THREADS: Duration = Duration::from_millis(5);

/// Less work than this is done before another thread would have woken.
const WORTH_SHARING: Duration = Duration::from_micros(750);

/// A core that sleeps between two phases can take as long to wake as a phase lasts, above all in a
/// virtual machine.
const AWAKE: Duration = Duration::from_millis(3);

/// The two things that an analysis does by turns.
#[derive(Clone, Copy)]
pub(crate) enum Phase {
    Expand,
    Store,
}

/// Each thread's share is split this many ways, so that one slow part does not hold up the rest.
const PARTS_PER_THREAD: usize = 8;

#[derive(Default)]
pub(crate) struct Workers {
    /// The threads besides the caller's. Holds `None` if the system gave none.
    pool: OnceLock<Option<ThreadPool>>,
    /// For each phase, the nanoseconds that an item has lately taken.
    paces: [AtomicU64; 2],
}

impl Workers {
    /// The threads, for work under a budget of which `held` bytes are in use.
    pub(crate) fn crew<'a>(&'a self, phase: Phase, budget: &'a Budget, held: u64) -> Crew<'a> {
        Crew { pool: &self.pool, pace: &self.paces[phase as usize], budget, held }
    }
}

pub(crate) struct Crew<'a> {
    pool: &'a OnceLock<Option<ThreadPool>>,
    pace: &'a AtomicU64,
    budget: &'a Budget,
    held: u64,
}

impl Crew<'_> {
    /// Applies `work` to consecutive parts of `items`, and returns the results in order. Where the
    /// parts end depends on the threads, so the results must not.
    pub(crate) fn run<I: Send, T: Send>(
        self,
        items: &mut [I],
        work: impl Fn(&mut [I]) -> T + Sync,
    ) -> Result<Vec<T>, Obstacle> {
        let Self { pool, pace, budget, held } = self;
        let jobs = budget.options.jobs;
        let timed = |part: &mut [I]| {
            let started = Instant::now();
            let result = budget.guard(held, || work(part));
            // One slow item must not send many quick ones to the threads.
            let (old, new) = (
                pace.load(Relaxed),
                started.elapsed().as_nanos() as u64 / part.len().max(1) as u64,
            );
            pace.store(old - old / 4 + new / 4, Relaxed);
            result
        };
        let expected = Duration::from_nanos(pace.load(Relaxed).saturating_mul(items.len() as u64));
        let is_worth_it = jobs > 1
            && items.len() > 1
            && expected > WORTH_SHARING
            && budget.elapsed() > WORTH_THREADS;
        let start = || ThreadPoolBuilder::new().num_threads(jobs - 1).build().ok();
        let Some(pool) = is_worth_it.then(|| pool.get_or_init(start).as_ref()).flatten() else {
            return Ok(vec![timed(items)?]);
        };
        let size = items.len().div_ceil(jobs.saturating_mul(PARTS_PER_THREAD));
        let mut results: Vec<_> = items.chunks(size).map(|_| None).collect();
        let parts = Mutex::new(items.chunks_mut(size).zip(&mut results));
        // Taken from both ends, the same items tend to go to the same core's cache each time.
        let serve = |from_back: bool| {
            let next = || {
                let mut parts = parts.lock().ok()?;
                if from_back { parts.next_back() } else { parts.next() }
            };
            std::iter::from_fn(next).for_each(|(part, result)| *result = Some(timed(part)));
        };
        // This thread takes part, and does not sleep while the others finish.
        let helping = AtomicUsize::new(jobs - 1);
        pool.in_place_scope(|scope| {
            for _ in 1..jobs {
                scope.spawn(|_| {
                    serve(true);
                    helping.fetch_sub(1, Relaxed);
                    rayon::spawn(linger);
                });
            }
            serve(false);
            stay_awake(|| helping.load(Relaxed) == 0);
        });
        results.into_iter().flatten().collect()
    }
}

/// Keeps a helper awake until it is given other work, as it usually soon is.
fn linger() {
    stay_awake(|| rayon::yield_now() != Some(rayon::Yield::Idle));
}

/// Waits without sleeping, for a short time at most.
fn stay_awake(is_over: impl Fn() -> bool) {
    let started = Instant::now();
    while !is_over() && started.elapsed() < AWAKE {
        std::thread::yield_now();
    }
}

/// Drops a value on a thread of its own if it holds so much that a caller would notice the wait.
pub(crate) fn discard<T: Send + 'static>(value: T, bytes: u64) {
    if bytes > 4 << 20 {
        // If there is no thread to be had, the closure is dropped here, and the value with it.
        drop(std::thread::Builder::new().spawn(move || drop(value)));
    }
}
