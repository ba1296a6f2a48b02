//! The one store of results, keyed by the compiled net and query, and the jobs that will fill it.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::Arc;
use std::time::{Duration, Instant};

use pitpn_engine::{Answer, Cancel, Net, Obstacle};
use rustc_hash::FxHashSet;

use super::key::Key;
use super::outcome::{Outcome, Partial};

/// Results that no open file asks for are kept, so that an undo is answered at once, until they have
/// this many places, transitions and steps between them.
const SPARE_WEIGHT: usize = 100_000;
/// What a result weighs without its net and its trace.
const RESULT_WEIGHT: usize = 100;

/// Who wanted an analysis. Each lane has its own threads, so a long run delays no live result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lane {
    Live,
    Asked,
}

/// An analysis that waits or runs.
#[derive(Clone)]
pub(crate) struct Job {
    pub(crate) id: u64,
    pub(crate) lane: Lane,
    pub(crate) created: Instant,
    pub(crate) started: bool,
    pub(crate) cancel: Cancel,
    pub(crate) progress: Option<Arc<Partial>>,
}

impl Job {
    /// Whether the user asked for it, and has not stopped it.
    pub(crate) fn is_asked(&self) -> bool {
        self.lane == Lane::Asked && !self.cancel.is_cancelled()
    }
}

/// What is known of one key. In the store it has at least one of its parts.
#[derive(Clone, Default)]
pub(crate) struct Entry {
    pub(crate) outcome: Option<Outcome>,
    pub(crate) job: Option<Job>,
}

impl Entry {
    fn answer(&self) -> Option<&Answer> {
        self.outcome.as_ref()?.answer.as_deref().ok()
    }
}

#[derive(Default)]
pub(crate) struct Store {
    nets: FxHashSet<Arc<Net>>,
    entries: HashMap<Key, Entry>,
    /// The keys of each open file, by its number.
    wanted: HashMap<u64, Vec<Key>>,
    /// The keys of each open file when it last had no error. Mending it will ask for them again.
    last_whole: HashMap<u64, Vec<Key>>,
    /// The keys that no open file asks for, the latest first.
    spare: VecDeque<Key>,
    jobs_made: u64,
}

impl Store {
    pub(crate) fn intern(&mut self, net: Arc<Net>) -> Arc<Net> {
        self.nets.retain(|known| Arc::strong_count(known) > 1);
        self.nets.get(&net).cloned().unwrap_or_else(|| {
            self.nets.insert(net.clone());
            net
        })
    }

    pub(crate) fn get(&self, key: &Key) -> Option<&Entry> {
        self.entries.get(key)
    }

    /// Makes a job for the key and returns its number, unless one under way is as good.
    pub(crate) fn add_job(&mut self, key: &Key, lane: Lane) -> Option<u64> {
        let entry = self.entries.entry(key.clone()).or_default();
        if let Some(job) = &entry.job {
            if lane == Lane::Live || job.is_asked() {
                return None;
            }
            job.cancel.cancel();
        }
        self.jobs_made += 1;
        let (id, created, cancel) = (self.jobs_made, Instant::now(), Cancel::default());
        entry.job = Some(Job { id, lane, created, started: false, cancel, progress: None });
        Some(id)
    }

    /// The job with this number, if it is still wanted.
    pub(crate) fn job(&mut self, key: &Key, id: u64) -> Option<&mut Job> {
        self.entries.get_mut(key)?.job.as_mut().filter(|job| job.id == id)
    }

    /// Ends a job. A run that was stopped early does not wipe out what an earlier one found.
    pub(crate) fn finish(&mut self, key: &Key, id: u64, outcome: Outcome) {
        let Some(entry) = self.entries.get_mut(key) else { return };
        if entry.job.take_if(|job| job.id == id).is_none() {
            return;
        }
        match (entry.answer(), &outcome.answer) {
            (Some(old), Ok(new)) if !old.unknown.includes(&new.unknown) => {}
            _ => entry.outcome = Some(outcome),
        }
    }

    /// Asks the key's job to return what it knows.
    pub(crate) fn stop(&mut self, key: &Key) {
        let Some(entry) = self.entries.get_mut(key) else { return };
        entry.job.take_if(|job| !job.started);
        match (&entry.job, &entry.outcome) {
            (Some(job), _) => job.cancel.cancel(),
            (None, Some(_)) => {}
            (None, None) => drop(self.entries.remove(key)),
        }
    }

    pub(crate) fn stop_job(&mut self, id: u64) {
        let has_job = |entry: &Entry| entry.job.as_ref().is_some_and(|job| job.id == id);
        if let Some((key, _)) = self.entries.iter().find(|(_, entry)| has_job(entry)) {
            self.stop(&key.clone());
        }
    }

    /// Sets the keys that a file asks for. Jobs that no file asks for any more are cancelled.
    /// A file that `is_broken` keeps the results that it had before, however many.
    pub(crate) fn want(&mut self, file: u64, keys: Vec<Key>, is_broken: bool) {
        if !is_broken {
            self.last_whole.insert(file, keys.clone());
            self.last_whole.retain(|_, keys| !keys.is_empty());
        }
        self.wanted.insert(file, keys);
        self.wanted.retain(|_, keys| !keys.is_empty());
        let wanted: HashSet<&Key> = self.wanted.values().flatten().collect();
        let awaited: HashSet<&Key> = self.last_whole.values().flatten().collect();
        self.spare.retain(|key| !wanted.contains(key));
        let already_spare: HashSet<Key> = self.spare.iter().cloned().collect();
        self.entries.retain(|key, entry| {
            if wanted.contains(key) || already_spare.contains(key) {
                return true;
            }
            entry.job.take().iter().for_each(|job| job.cancel.cancel());
            if entry.outcome.is_some() && !awaited.contains(key) {
                self.spare.push_front(key.clone());
            }
            entry.outcome.is_some()
        });
        self.trim_spare();
    }

    fn trim_spare(&mut self) {
        let (mut total, mut nets) = (0, HashSet::new());
        let light_enough = self.spare.iter().take_while(|key| {
            if nets.insert(Arc::as_ptr(&key.net)) {
                total += key.net.places.len() + key.net.transitions.len();
            }
            let trace = self.entries.get(key).and_then(|entry| entry.answer()?.trace.as_ref());
            total += RESULT_WEIGHT + trace.map_or(0, |trace| trace.steps.len());
            total <= SPARE_WEIGHT
        });
        for key in self.spare.split_off(light_enough.count()) {
            self.entries.remove(&key);
        }
    }

    /// Forgets the results that ran out of less time than this.
    pub(crate) fn forget_timeouts_under(&mut self, time: Duration) {
        let is_limit = |why: &Obstacle| matches!(why, Obstacle::Timeout(had) if *had < time);
        self.entries.retain(|_, entry| match (entry.answer(), &entry.job) {
            (Some(answer), None) => !answer.obstacles.iter().any(is_limit),
            _ => true,
        });
    }
}
