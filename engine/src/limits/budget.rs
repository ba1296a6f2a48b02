//! The limits of one analysis, and its reports of progress.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use pitpn_polyhedra::{StopTest, interruptible};

use crate::model::{Error, Obstacle, Options, Patience, Progress, Region, TraceKind};

const REPORT_INTERVAL: Duration = Duration::from_millis(100);

/// Work beside the search may hold this fraction of the memory limit.
const MEMORY_SHARE: u64 = 8;

/// What each closing step gets even if those before it were late.
const LEAST_GRACE: Duration = Duration::from_millis(25);

/// The steps in which an analysis says what it knows, each with the milliseconds by which it may
/// overrun a cancel, or the time limit and a twentieth of it.
#[derive(Clone, Copy)]
pub(crate) enum Closing {
    /// What the unexplored states can still touch.
    Frontier = 25,
    Regions = 200,
    Trace = 270,
    Wording = 330,
}

/// The options of an analysis that has begun.
pub(crate) struct Budget {
    pub(crate) options: Options,
    started: Instant,
    last_report: Mutex<Instant>,
    /// Memory that the analysis has taken for good, beside what its search holds.
    set_aside: AtomicU64,
    /// When a closing step first saw a cancel.
    cancelled_at: Arc<OnceLock<Instant>>,
}

impl Budget {
    pub(crate) fn start(options: &Options) -> Self {
        let started = Instant::now();
        Self {
            options: options.clone(),
            started,
            last_report: Mutex::new(started),
            set_aside: AtomicU64::new(0),
            cancelled_at: Arc::default(),
        }
    }

    /// A budget with the same deadline and cancel, and with its other options changed.
    pub(crate) fn varied(&self, change: impl FnOnce(&mut Options)) -> Self {
        let (started, cancelled_at) = (self.started, Arc::clone(&self.cancelled_at));
        let mut varied = Self { started, cancelled_at, ..Self::start(&self.options) };
        change(&mut varied.options);
        varied
    }

    /// A budget for work beside the search, with memory of its own.
    pub(crate) fn aside(&self) -> Self {
        self.varied(|options| {
            options.max_memory = options.max_memory.map(|limit| limit / MEMORY_SHARE);
            options.jobs = 1;
        })
    }

    /// What is left for questions about the answer.
    pub(crate) fn patience(&self) -> Patience {
        let time_left = self.options.timeout.map(|limit| limit.saturating_sub(self.elapsed()));
        Patience { time_left, cancel: self.options.cancel.clone() }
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

    /// The result of work that rounds an analysis off, unless it runs well past a limit.
    pub(crate) fn close<T>(&self, step: Closing, work: impl FnOnce() -> T) -> Result<T, Obstacle> {
        let (overrun, began) = (Duration::from_millis(step as u64), Instant::now());
        let (cancel, cancelled_at) = (self.options.cancel.clone(), Arc::clone(&self.cancelled_at));
        let allowed = self.options.timeout.map(|limit| limit.saturating_add(limit / 20 + overrun));
        let started = self.started;
        let should_stop: StopTest = Arc::new(move |_| {
            let now = Instant::now();
            let is_late = allowed.is_some_and(|allowed| now - started > allowed)
                || cancel.is_cancelled() && now - *cancelled_at.get_or_init(|| now) > overrun;
            is_late && now - began > LEAST_GRACE
        });
        interruptible(&should_stop, work)
            .ok_or_else(|| self.check_time().err().unwrap_or(Obstacle::Cancelled))
    }

    /// Tells the listener, if it is due, where runs of this kind have been `found`.
    pub(crate) fn report(&self, classes: u64, kind: TraceKind, found: impl FnOnce() -> Region) {
        let Ok(mut last_report) = self.last_report.try_lock() else { return };
        if self.options.on_progress.is_some() && last_report.elapsed() >= REPORT_INTERVAL {
            self.announce(classes, || {
                let (found, _) = found().split_off_excess(None);
                let nothing = found.nothing();
                if kind == TraceKind::Witness { [found, nothing] } else { [nothing, found] }
            });
            *last_report = Instant::now();
        }
    }

    /// Tells the listener of a long analysis where the property holds and where it fails. It may
    /// word those regions, so it too is stopped at a limit.
    pub(crate) fn announce(&self, classes: u64, known: impl FnOnce() -> [Region; 2]) {
        let (listener, elapsed) = (self.options.on_progress.as_ref(), self.elapsed());
        let Some(listener) = listener.filter(|_| elapsed >= REPORT_INTERVAL) else { return };
        let tell =
            |[holds, fails]: [Region; 2]| listener(&Progress { classes, elapsed, holds, fails });
        let _ = self.guard(0, || tell(known()));
    }
}

/// Turns a broken assumption of the engine's into that one analysis's error.
pub(crate) fn without_panic<T>(work: impl FnOnce() -> T) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let text = payload
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(payload.downcast_ref::<&str>().copied());
        Error::Internal(text.unwrap_or("the analysis panicked").to_owned())
    })
}
