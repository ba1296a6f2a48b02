//! Threads for one analysis, started only once it has proved long.

use std::sync::OnceLock;
use std::time::Duration;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::answer::Obstacle;
use crate::budget::Budget;

/// A shorter analysis would spend more on starting threads than they save.
const WORTH_THREADS: Duration = Duration::from_millis(5);

/// Each thread's share is split this many ways, so that one slow part does not hold up the rest.
const PARTS_PER_THREAD: usize = 8;

#[derive(Default)]
pub(crate) struct Workers {
    /// Holds `None` if the system gave no threads.
    pool: OnceLock<Option<ThreadPool>>,
}

impl Workers {
    /// The threads, for work under a budget of which `held` bytes are in use.
    pub(crate) fn crew<'a>(&'a self, budget: &'a Budget, held: u64) -> Crew<'a> {
        Crew { workers: self, budget, held }
    }
}

pub(crate) struct Crew<'a> {
    workers: &'a Workers,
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
        let Self { workers, budget, held } = self;
        let jobs = budget.options.jobs;
        let start = || ThreadPoolBuilder::new().num_threads(jobs).build().ok();
        let is_worth_it = jobs > 1 && items.len() > 1 && budget.elapsed() > WORTH_THREADS;
        let Some(pool) = is_worth_it.then(|| workers.pool.get_or_init(start).as_ref()).flatten()
        else {
            return Ok(vec![budget.guard(held, || work(items))?]);
        };
        let size = items.len().div_ceil(jobs.saturating_mul(PARTS_PER_THREAD));
        pool.install(|| {
            items
                .par_chunks_mut(size)
                .with_max_len(1)
                .map(|part| budget.guard(held, || work(part)))
                .collect()
        })
    }
}

/// Drops a value on a thread of its own if it holds so much that a caller would notice the wait.
pub(crate) fn discard<T: Send + 'static>(value: T, bytes: u64) {
    if bytes > 4 << 20 {
        // If there is no thread to be had, the closure is dropped here, and the value with it.
        drop(std::thread::Builder::new().spawn(move || drop(value)));
    }
}
