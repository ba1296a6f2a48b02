//! How an analysis is run: its limits, its engine, and who hears of its progress.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::Region;

/// How an analysis is run. By default: no limit, one thread, every reduction.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The wall time after which the search stops.
    pub timeout: Option<Duration>,
    /// The number of classes after which the search stops.
    pub max_classes: Option<u64>,
    /// The bytes that the search may hold.
    pub max_memory: Option<u64>,
    /// The number of threads; 0 counts as 1. A complete answer does not depend on it.
    pub jobs: usize,
    /// Which engine answers.
    pub engine: Engine,
    /// Stop at the first witness or counterexample.
    pub first: bool,
    /// Search without any reduction. Slow; it is what the reductions are tested against.
    pub plain: bool,
    /// Stops the search from another thread.
    pub cancel: Cancel,
    /// Called about ten times a second while a search runs.
    pub on_progress: Option<ProgressListener>,
}

/// What [`Options::on_progress`] holds.
pub type ProgressListener = Arc<dyn Fn(&Progress) + Send + Sync>;

/// Which engine answers a query.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// State classes, helped by proofs and abstractions where the search does not end.
    #[default]
    Auto,
    /// State classes alone.
    Classes,
    /// Symbolic states as formulas, through Z3.
    Smt,
}

/// A switch that stops every analysis that was given a clone of it.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Asks the analyses to stop and return what they know.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Cancel::cancel`] was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The switch that is on while the flag is, which a signal handler can set.
impl From<Arc<AtomicBool>> for Cancel {
    fn from(flag: Arc<AtomicBool>) -> Self {
        Self(flag)
    }
}

/// How far a running search has come.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The classes found so far.
    pub classes: u64,
    /// The time since the start.
    pub elapsed: Duration,
    /// Where the property is already known to hold.
    pub holds: Region,
    /// Where it is already known to fail.
    pub fails: Region,
}
