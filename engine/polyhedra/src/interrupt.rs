//! Stopping an operation part of the way through.
//!
//! One operation on a polyhedron can take exponential time and memory. Rather than thread a
//! `Result` through all the geometry, long loops call [`checkpoint`], which unwinds to the nearest
//! [`interruptible`]. Operations never change their operands, so nothing is left half done.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Says whether to stop, given the bytes that the operation in hand holds.
pub type StopTest = Arc<dyn Fn(usize) -> bool + Send + Sync>;

thread_local! {
    static STOP_TEST: RefCell<Option<StopTest>> = const { RefCell::new(None) };
}

struct Interrupted;

/// The result of `work`, or `None` if `should_stop` said so while it ran on this thread.
pub fn interruptible<T>(should_stop: &StopTest, work: impl FnOnce() -> T) -> Option<T> {
    let outer = STOP_TEST.replace(Some(Arc::clone(should_stop)));
    let result = catch_unwind(AssertUnwindSafe(work));
    STOP_TEST.set(outer);
    match result {
        Ok(value) => Some(value),
        Err(payload) if payload.is::<Interrupted>() => None,
        Err(payload) => resume_unwind(payload),
    }
}

/// The result of `work`, unless it passes this many checkpoints, needs this many bytes for one
/// polyhedron, or is stopped by the [`interruptible`] around it.
pub fn within_effort<T>(checkpoints: u64, bytes: usize, work: impl FnOnce() -> T) -> Option<T> {
    let (outer, passed) = (STOP_TEST.with_borrow(Clone::clone), AtomicU64::new(0));
    let is_too_much: StopTest = Arc::new(move |held| {
        held > bytes
            || passed.fetch_add(1, Relaxed) > checkpoints
            || outer.as_ref().is_some_and(|should_stop| should_stop(held))
    });
    let result = interruptible(&is_too_much, work);
    checkpoint(0);
    result
}

/// Wraps `work` for a new thread, where it is then interrupted as it would be on this one. Whoever
/// joins that thread must resume its unwinding.
pub fn with_this_stop_test<T>(work: impl FnOnce() -> T) -> impl FnOnce() -> T {
    let test = STOP_TEST.with_borrow(Clone::clone);
    move || {
        STOP_TEST.set(test);
        work()
    }
}

/// Leaves the nearest [`interruptible`] if its test says so. `bytes` is what the caller holds.
pub fn checkpoint(bytes: usize) {
    if STOP_TEST.with_borrow(|test| test.as_ref().is_some_and(|should_stop| should_stop(bytes))) {
        resume_unwind(Box::new(Interrupted));
    }
}
