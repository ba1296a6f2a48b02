//! An open document: its latest revision, the results that it asks for, and its open trace.
//!
//! A document's lock is taken before the runner's, and is never held while compiling.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use pitpn_engine::Cancel;
use tokio::sync::watch;
use tower_lsp_server::ls_types::TextDocumentContentChangeEvent;

use super::revision::Revision;
use super::sources::OpenFile;
use super::view::{OpenTrace, QueryView, Status, View, no_such_query};
use crate::analysis::key::Key;
use crate::analysis::outcome::Outcome;
use crate::analysis::runner::Runner;
use crate::analysis::store::{Entry, Job, Lane};
use crate::client::settings::Settings;
use crate::support::guard::lock;

/// How long a broken file keeps its analyses: the first `/` of a comment must not cost a long run.
const BROKEN_GRACE: Duration = Duration::from_secs(1);

pub(crate) struct Document {
    pub(crate) number: u64,
    runner: Arc<Runner>,
    state: Mutex<State>,
    /// When the user last did something whose results are still on their way.
    pub(crate) unsettled: watch::Sender<Option<Instant>>,
}

struct State {
    revision: Arc<Revision>,
    /// Whether the store has yet to hear which keys this revision asks for.
    keys_changed: bool,
    broken_since: Option<Instant>,
    live_due: Option<Instant>,
    /// What the user has stopped since `live_due` was set, and so does not start then.
    stopped: HashSet<Key>,
    /// The latest outcome of each query, by name, to show while there is no current one.
    latest: HashMap<String, Outcome>,
    trace: Option<Opened>,
    probe: Cancel,
    closed: bool,
}

impl State {
    fn run_live_after(&mut self, delay: Option<Duration>) {
        self.live_due = delay.map(|delay| Instant::now() + delay);
        self.stopped.clear();
    }
}

/// An open trace, and the key of its query at the time.
struct Opened {
    key: Key,
    trace: OpenTrace,
}

impl Document {
    pub(crate) fn new(number: u64, runner: Arc<Runner>, revision: Revision) -> Self {
        let state = State {
            revision: Arc::new(revision),
            keys_changed: true,
            broken_since: None,
            live_due: None,
            stopped: HashSet::new(),
            latest: HashMap::new(),
            trace: None,
            probe: Cancel::default(),
            closed: false,
        };
        Self { number, runner, state: Mutex::new(state), unsettled: watch::Sender::default() }
    }

    pub(crate) fn revision(&self) -> Arc<Revision> {
        lock(&self.state).revision.clone()
    }

    pub(crate) fn is_closed(&self) -> bool {
        lock(&self.state).closed
    }

    /// Makes a new revision. Its queries run after `live_delay`, if there is one.
    pub(crate) fn edit(
        &self,
        version: i32,
        changes: &[TextDocumentContentChangeEvent],
        live_delay: Option<Duration>,
    ) {
        let mut state = lock(&self.state);
        let mut text = state.revision.text.clone();
        changes.iter().for_each(|change| text.apply(change));
        let file = OpenFile { uri: state.revision.uri.clone(), version, text };
        state.revision = Arc::new(Revision::new(file, state.revision.home.clone()));
        state.keys_changed = true;
        state.run_live_after(live_delay);
        self.stir();
    }

    /// Makes a new revision of the same text, since what it imports may have changed.
    pub(crate) fn renew(&self, live_delay: Option<Duration>) {
        let mut state = lock(&self.state);
        let (file, home) = (state.revision.as_file(), state.revision.home.clone());
        state.revision = Arc::new(Revision::new(file, home));
        state.keys_changed = true;
        if live_delay.is_some() {
            state.run_live_after(live_delay);
        }
        self.stir();
    }

    /// Has the queries that lack a result run after the delay.
    pub(crate) fn run_live_after(&self, delay: Duration) {
        let mut state = lock(&self.state);
        state.run_live_after(Some(delay));
        self.stir();
    }

    pub(crate) fn close(&self) {
        let mut state = lock(&self.state);
        state.closed = true;
        state.probe.cancel();
        self.runner.store().want(self.number, Vec::new(), false);
        self.stir();
    }

    /// Does what has become due, and returns when something next will.
    pub(crate) fn advance(&self, settings: &Settings) -> Option<Instant> {
        let (revision, mut state) = self.compiled();
        let keys = revision.keys(&self.runner).iter().flatten();
        let store = self.runner.store();
        let is_missing = |key: &&Key| store.get(key).is_none() && !state.stopped.contains(key);
        let missing: Vec<&Key> = keys.clone().filter(is_missing).collect();
        let since = *self.unsettled.borrow();
        let is_awaited = |job: &Job| Some(job.created) >= since || job.cancel.is_cancelled();
        let mut busy = keys.filter_map(|key| store.get(key)?.job.as_ref()).any(is_awaited);
        drop(store);

        if missing.is_empty() || state.broken_since.is_some() || state.closed {
            state.live_due = None;
        }
        busy |= state.live_due.is_some();
        if state.live_due.take_if(|due| *due <= Instant::now()).is_some() {
            self.runner.start(&missing, Lane::Live, settings);
        }
        if !busy {
            self.unsettled.send_if_modified(|since| since.take().is_some());
        }
        let grace = state.broken_since.filter(|_| state.keys_changed && !state.closed);
        state.live_due.or(grace.map(|since| since + BROKEN_GRACE))
    }

    /// Starts the named queries, or all if none is named. Returns each new job with its name and key.
    pub(crate) fn run(
        &self,
        names: &[String],
        settings: &Settings,
    ) -> Result<Vec<(String, Key, u64)>, String> {
        let (revision, state) = self.compiled();
        let chosen = self.runnable(&revision, &state, names)?;
        self.stir();
        let keys: Vec<&Key> = chosen.iter().map(|(_, key)| *key).collect();
        let jobs = chosen.into_iter().zip(self.runner.start(&keys, Lane::Asked, settings));
        Ok(jobs.filter_map(|((name, key), id)| Some((name.to_owned(), key.clone(), id?))).collect())
    }

    /// Stops the named queries, or all if none is named.
    pub(crate) fn stop(&self, names: &[String]) {
        let (revision, mut state) = self.compiled();
        state.probe.cancel();
        self.want_keys(&mut state);
        for (_, key) in self.named_keys(&revision, names) {
            self.runner.store().stop(key);
            state.stopped.insert(key.clone());
        }
        self.stir();
    }

    /// Cancels the probe before it. Returns the key of the query, and what cancels this probe.
    pub(crate) fn begin_probe(&self, name: &str) -> Result<(Key, Cancel), String> {
        let (revision, mut state) = self.compiled();
        let key = self.runnable(&revision, &state, &[name.to_owned()])?[0].1.clone();
        std::mem::take(&mut state.probe).cancel();
        Ok((key, state.probe.clone()))
    }

    /// Shows a run of the query that has this key, or none.
    pub(crate) fn show_trace(&self, shown: Option<(Key, OpenTrace)>) {
        let mut state = lock(&self.state);
        state.trace = shown.map(|(key, trace)| Opened { key, trace });
        self.stir();
    }

    /// Moves through the open trace, as far as it goes.
    pub(crate) fn step(&self, to: impl FnOnce(usize) -> usize) -> Result<(), String> {
        self.view().open_trace()?;
        if let Some(Opened { trace, .. }) = &mut lock(&self.state).trace {
            trace.step = to(trace.step).min(trace.last_step());
        }
        self.runner.news.send_replace(());
        Ok(())
    }

    pub(crate) fn view(&self) -> View {
        self.view_of(self.revision())
    }

    pub(crate) fn view_of(&self, revision: Arc<Revision>) -> View {
        let (compiled, keys) = (revision.compiled(), revision.keys(&self.runner));
        let broken = compiled.has_errors();
        let mut state = lock(&self.state);
        let store = self.runner.store();
        let queries = compiled.queries.iter().zip(keys).map(|(declared, key)| {
            let entry = key.as_ref().and_then(|key| store.get(key)).cloned().unwrap_or_default();
            query_view(&declared.name, entry, state.latest.get(&declared.name), broken)
        });
        let queries: Vec<QueryView> = queries.collect();
        drop(store);

        let trace = state.trace.as_ref().filter(|_| !broken);
        let opened = trace.and_then(|opened| opened.follow(&queries, keys));
        let trace = opened.as_ref().map(|opened| opened.trace.clone());
        if !broken && Arc::ptr_eq(&revision, &state.revision) {
            let latest = |query: &QueryView| Some((query.name.clone(), query.outcome.clone()?));
            state.latest = queries.iter().filter_map(latest).collect();
            state.trace = opened.or(state.trace.take());
        }
        View { revision, queries, trace }
    }

    /// The latest revision, compiled and made known to the store, and the lock that keeps it so.
    fn compiled(&self) -> (Arc<Revision>, MutexGuard<'_, State>) {
        loop {
            let revision = self.revision();
            revision.keys(&self.runner);
            let mut state = lock(&self.state);
            if !Arc::ptr_eq(&revision, &state.revision) {
                continue;
            }
            let broken = revision.compiled().has_errors();
            state.broken_since = broken.then(|| state.broken_since.unwrap_or_else(Instant::now));
            if state.broken_since.is_none_or(|since| since.elapsed() >= BROKEN_GRACE) {
                self.want_keys(&mut state);
            }
            return (revision, state);
        }
    }

    fn want_keys(&self, state: &mut State) {
        if std::mem::take(&mut state.keys_changed) && !state.closed {
            let keys = state.revision.keys(&self.runner).iter().flatten().cloned().collect();
            self.runner.store().want(self.number, keys, state.broken_since.is_some());
            state.probe.cancel();
        }
    }

    fn named_keys<'a>(&self, revision: &'a Revision, names: &[String]) -> Vec<(&'a str, &'a Key)> {
        let all = revision.compiled().queries.iter().zip(revision.keys(&self.runner));
        let names: HashSet<_> = names.iter().collect();
        let chosen = all.filter(|(declared, _)| names.is_empty() || names.contains(&declared.name));
        chosen.filter_map(|(declared, key)| Some((declared.name.as_str(), key.as_ref()?))).collect()
    }

    /// At least one query, with its key.
    fn runnable<'a>(
        &self,
        revision: &'a Revision,
        state: &State,
        names: &[String],
    ) -> Result<Vec<(&'a str, &'a Key)>, String> {
        if let Some(error) = revision.compiled().diagnostics.iter().find(|found| found.is_error()) {
            let line = revision.range(error.span).start.line + 1;
            return Err(format!("Mend the error on line {line} first: {}.", error.message));
        }
        match (self.named_keys(revision, names), names.first()) {
            _ if state.closed => Err("The file was closed.".to_owned()),
            (chosen, _) if !chosen.is_empty() => Ok(chosen),
            (_, Some(name)) => Err(no_such_query(name)),
            (_, None) => Err("The file has no query.".to_owned()),
        }
    }

    /// Notes that the user did something. Call it under the lock, so `advance` cannot miss it.
    fn stir(&self) {
        self.unsettled.send_replace(Some(Instant::now()));
        self.runner.news.send_replace(());
    }
}

fn query_view(name: &str, entry: Entry, latest: Option<&Outcome>, broken: bool) -> QueryView {
    let status = match (&entry.job, &entry.outcome, latest) {
        (Some(_), _, _) => Status::Running,
        (None, Some(_), _) if !broken => Status::Current,
        (None, None, None) => Status::NotRun,
        _ => Status::OutOfDate,
    };
    let is_fresh = entry.outcome.is_some() && !broken;
    let outcome = entry.outcome.or_else(|| latest.cloned());
    let is_stale = outcome.is_some() && !is_fresh;
    QueryView { name: name.to_owned(), status, outcome, is_stale, job: entry.job }
}

impl Opened {
    /// What to show now. After an edit that is the query's new run, as soon as there is one.
    fn follow(&self, queries: &[QueryView], keys: &[Option<Key>]) -> Option<Self> {
        let name = &self.trace.name;
        let (query, key) = queries.iter().zip(keys).find(|(query, _)| query.name == *name)?;
        let key = key.clone()?;
        let is_same_run = |outcome: &Outcome| {
            outcome.is(&self.trace.outcome) || outcome.trace() == Some(self.trace.trace())
        };
        if key == self.key && (self.trace.probed || query.current().is_none_or(is_same_run)) {
            return Some(Self { key, trace: self.trace.clone() });
        }
        Some(Self { key, trace: OpenTrace::new(name, query.current()?, false)? })
    }
}
