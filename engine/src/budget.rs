//! The limits of one analysis, and its reports of progress.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use pitpn_polyhedra::{StopTest, interruptible};

use crate::answer::Obstacle;
use crate::options::{Options, Progress};
use crate::region::Region;
use crate::trace::TraceKind;

const REPORT_INTERVAL: Duration = Duration::from_millis(100);

/// How long an analysis that must stop may spend on saying what it knows.
const GRACE: Duration = Duration::from_millis(25);
const LAST_GRACE: Duration = Duration::from_secs(3);

/// The options of an analysis that has begun.
pub(crate) struct Budget {
    pub(crate) options: Options,
    started: Instant,
    last_report: Mutex<Instant>,
    /// Memory that the analysis has taken for good, beside what its search holds.
    set_aside: AtomicU64,
}

impl Budget {
    pub(crate) fn start(options: &Options) -> Self {
        let started = Instant::now();
        Self {
            options: options.clone(),
            started,
            last_report: Mutex::new(started),
            set_aside: AtomicU64::new(0),
        }
    }

    /// Leaves this much less of the memory limit to the search, unless as much is set aside already.
    pub(crate) fn set_aside(&self, bytes: u64) {
        self.set_aside.fetch_max(bytes, Relaxed);
    }

    /// What is left of the memory limit, if there is one, when the search holds this much.
    fn room(&self, held: u64) -> Option<u64> {
        Some(self.options.max_memory?.saturating_sub(held + self.set_aside.load(Relaxed)))
    }

    pub(crate) fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// Fails once the analysis is cancelled or out of time.
    pub(crate) fn check_time(&self) -> Result<(), Obstacle> {
        if self.options.cancel.is_cancelled() {
            return Err(Obstacle::Cancelled);
        }
        match self.options.timeout {
            Some(limit) if self.elapsed() >= limit => Err(Obstacle::Timeout(limit)),
            _ => Ok(()),
        }
    }

    /// Fails once any limit is reached by a search that holds this much.
    pub(crate) fn check(&self, classes: u64, bytes: u64) -> Result<(), Obstacle> {
        self.check_time()?;
        match (self.options.max_classes, self.options.max_memory) {
            (Some(limit), _) if classes >= limit => Err(Obstacle::ClassLimit(limit)),
            (_, Some(limit)) if self.room(bytes) == Some(0) => Err(Obstacle::MemoryLimit(limit)),
            _ => Ok(()),
        }
    }

    /// The result of geometric work, unless a limit is reached in the middle of it. `held` is the
    /// memory that is in use already.
    pub(crate) fn guard<T>(&self, held: u64, work: impl FnOnce() -> T) -> Result<T, Obstacle> {
        let (cancel, started, timeout) =
            (self.options.cancel.clone(), self.started, self.options.timeout);
        let room = self.room(held);
        let should_stop: StopTest = Arc::new(move |bytes| {
            cancel.is_cancelled()
                || timeout.is_some_and(|limit| started.elapsed() >= limit)
                || room.is_some_and(|room| bytes as u64 > room)
        });
        interruptible(&should_stop, work).ok_or_else(|| {
            self.check_time()
                .err()
                .unwrap_or(Obstacle::MemoryLimit(self.options.max_memory.unwrap_or_default()))
        })
    }

    /// The result of work that rounds an analysis off, unless it runs well past a time limit or a
    /// cancel.
    pub(crate) fn wind_down<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        self.with_grace(GRACE, work)
    }

    /// The same for work without which there is no answer at all.
    pub(crate) fn conclude<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        self.with_grace(LAST_GRACE, work)
    }

    fn with_grace<T>(&self, grace: Duration, work: impl FnOnce() -> T) -> Option<T> {
        let (cancel, began) = (self.options.cancel.clone(), Instant::now());
        let patience =
            self.options.timeout.map(|limit| limit.saturating_sub(self.elapsed()) + limit / 10);
        let should_stop: StopTest = Arc::new(move |_| {
            let spent = began.elapsed();
            spent > grace
                && (cancel.is_cancelled() || patience.is_some_and(|patience| spent > patience))
        });
        interruptible(&should_stop, work)
    }

    /// Tells the listener, if it is due, where runs of this kind have been `found`.
    pub(crate) fn report(&self, classes: u64, kind: TraceKind, found: impl FnOnce() -> Region) {
        let Some(listener) = &self.options.on_progress else { return };
        let Ok(mut last_report) = self.last_report.try_lock() else { return };
        if last_report.elapsed() < REPORT_INTERVAL {
            return;
        }
        let (found, _) = found().split_off_excess(None);
        let nothing = found.nothing();
        let (holds, fails) =
            if kind == TraceKind::Witness { (found, nothing) } else { (nothing, found) };
        listener(&Progress { classes, elapsed: self.elapsed(), holds, fails });
        *last_report = Instant::now();
    }
}

/// The result of geometric work that has no time limit, unless it passes this many checkpoints or
/// needs this many bytes for one polyhedron.
pub(crate) fn within_effort<T>(
    checkpoints: u64,
    most_bytes: usize,
    work: impl FnOnce() -> T,
) -> Option<T> {
    let passed = AtomicU64::new(0);
    let is_too_much: StopTest =
        Arc::new(move |bytes| bytes > most_bytes || passed.fetch_add(1, Relaxed) > checkpoints);
    interruptible(&is_too_much, work)
}
