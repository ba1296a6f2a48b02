//! Shares the threads and the memory among a file's queries.
//!
//! Most queries are quick, and best run side by side on a thread each. A long one needs all the
//! threads it can get. Which is which shows only by trying, so each query first gets a short trial,
//! and those that outlast it start again and share the machine.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use pitpn_engine::{Answer, Error, Obstacle, Options};

use crate::status::catch_panic;

const TRIAL: Duration = Duration::from_millis(200);

/// As much as a main thread usually has, so that no query depends on where it runs.
const STACK_BYTES: usize = 8 << 20;

type Search<'a> = dyn Fn(usize, &Options) -> Result<Answer, Error> + Sync + 'a;

/// Makes a panic the error of one query.
pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_panic(work).unwrap_or_else(|panic| Err(Error::Internal(panic)))
}

/// Runs the searches `0..count` within `options`, and delivers their answers in that order.
///
/// With `one_at_a_time`, each long search has the whole memory limit to itself.
pub(super) fn answer_all(
    count: usize,
    options: &Options,
    one_at_a_time: bool,
    search: &Search,
    deliver: impl FnMut(usize, Result<Answer, Error>),
) {
    let search = |index, options: &Options| guarded(|| search(index, options));
    let mut deliver = in_order(deliver);
    let mut left: Vec<_> = (0..count).collect();
    let mut partial = BTreeMap::new();
    if count.min(options.jobs) > 1 {
        let workers = count.min(options.jobs);
        let mut trial = shared(options, workers);
        trial.jobs = 1;
        trial.timeout = Some(options.timeout.map_or(TRIAL, |timeout| timeout.min(TRIAL)));
        side_by_side(
            &left,
            workers,
            &|index| search(index, &trial),
            |index, result| match result {
                Ok(answer) if was_cut_short(&answer, options) => {
                    drop(partial.insert(index, answer))
                }
                result => deliver(index, result),
            },
        );
        left = partial.keys().copied().collect();
    }
    let workers = if one_at_a_time { 1 } else { left.len().min(options.jobs).max(1) };
    let share = shared(options, workers);
    let finish = |index| match partial.get(&index) {
        Some(known) if options.cancel.is_cancelled() => {
            let mut known = known.clone();
            known.obstacles = vec![Obstacle::Cancelled];
            Ok(known)
        }
        _ => search(index, &share),
    };
    side_by_side(&left, workers, &finish, deliver);
}

/// The options of one of so many searches that run at once.
fn shared(options: &Options, workers: usize) -> Options {
    let mut share = options.clone();
    share.jobs = options.jobs / workers;
    share.max_memory = options.max_memory.map(|bytes| bytes / workers as u64);
    share
}

/// Whether a limit of the trial stopped the search, rather than one that the user set.
fn was_cut_short(answer: &Answer, options: &Options) -> bool {
    answer.obstacles.iter().any(|obstacle| match obstacle {
        Obstacle::Timeout(_) => options.timeout.is_none_or(|timeout| timeout > TRIAL),
        Obstacle::MemoryLimit(_) => true,
        _ => false,
    })
}

/// Holds each result back until those before it have been delivered.
fn in_order<T>(mut deliver: impl FnMut(usize, T)) -> impl FnMut(usize, T) {
    let (mut next, mut waiting) = (0, BTreeMap::new());
    move |index, result| {
        waiting.insert(index, result);
        while let Some(result) = waiting.remove(&next) {
            deliver(next, result);
            next += 1;
        }
    }
}

/// Does the work for each index on up to `workers` threads, and hands over results as they come.
fn side_by_side<T: Send>(
    indices: &[usize],
    workers: usize,
    work: &(impl Fn(usize) -> T + Sync),
    mut done: impl FnMut(usize, T),
) {
    let next = AtomicUsize::new(0);
    let pending = || std::iter::from_fn(|| indices.get(next.fetch_add(1, Ordering::Relaxed)));
    if workers > 1 {
        thread::scope(|scope| {
            let (sender, results) = mpsc::channel();
            for sender in vec![sender; workers] {
                let serve = move || pending().try_for_each(|&it| sender.send((it, work(it))).ok());
                // If the system refuses a thread, the others or the loop below do its part.
                let _ = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, serve);
            }
            results.into_iter().for_each(|(index, result)| done(index, result));
        });
    }
    pending().for_each(|&index| done(index, work(index)));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_the_error_of_its_query_alone() {
        let search = |index, _: &Options| match index {
            1 => panic!("no such class"),
            _ => Err(Error::EmptyDomain),
        };
        for jobs in [1, 3] {
            let (mut options, mut errors) = (Options::default(), Vec::new());
            options.jobs = jobs;
            answer_all(3, &options, false, &search, |_, result| errors.extend(result.err()));
            let panic = Error::Internal("no such class".to_owned());
            assert_eq!(errors, [Error::EmptyDomain, panic, Error::EmptyDomain]);
        }
    }
}
