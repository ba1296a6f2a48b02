//! The limits of one analysis, and its reports of progress.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::answer::Obstacle;
use crate::options::{Options, Progress};
use crate::region::Region;
use crate::trace::TraceKind;

const REPORT_INTERVAL: Duration = Duration::from_millis(100);

/// The options of an analysis that has begun.
pub(crate) struct Budget {
    pub(crate) options: Options,
    started: Instant,
    last_report: Mutex<Instant>,
}

impl Budget {
    pub(crate) fn start(options: &Options) -> Self {
        let started = Instant::now();
        Self { options: options.clone(), started, last_report: Mutex::new(started) }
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
            (_, Some(limit)) if bytes >= limit => Err(Obstacle::MemoryLimit(limit)),
            _ => Ok(()),
        }
    }

    /// Tells the listener, if it is due, where runs of this kind have been `found`.
    pub(crate) fn report(&self, classes: u64, kind: TraceKind, found: impl FnOnce() -> Region) {
        let Some(listener) = &self.options.on_progress else { return };
        let Ok(mut last_report) = self.last_report.try_lock() else { return };
        if last_report.elapsed() < REPORT_INTERVAL {
            return;
        }
        let found = found();
        let nothing = found.nothing();
        let (holds, fails) =
            if kind == TraceKind::Witness { (found, nothing) } else { (nothing, found) };
        listener(&Progress { classes, elapsed: self.elapsed(), holds, fails });
        *last_report = Instant::now();
    }
}
