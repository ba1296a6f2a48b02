//! The threads that run analyses, away from the protocol's.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use pitpn_engine::{Answer, Cancel, Error, Net, Obstacle, Options, ProgressListener, Query};
use tokio::sync::watch;

use super::key::Key;
use super::outcome::{Outcome, Partial};
use super::store::{Lane, Store};
use crate::client::settings::Settings;
use crate::support::guard::{contain, lock};

/// As much as a main thread has, so that what the command can answer the server can too.
pub(crate) const STACK_SIZE: usize = 8 << 20;
/// The most analyses that one lane runs at once, which bounds their memory together.
const MOST_THREADS: usize = 4;
/// The memory that an analysis may take when nobody asked for it.
const LIVE_MEMORY: u64 = 256 << 20;
/// The first try of a live query that others wait for, so that quick ones never queue for long.
const GLANCE: Duration = Duration::from_millis(50);

/// What answers a query: [`pitpn_engine::check`], except in tests.
pub(crate) type Analysis = fn(&Net, &Query, &Options) -> Result<Answer, Error>;

/// The store, and the queues of work that lead into it.
pub(crate) struct Runner {
    analysis: Analysis,
    /// The most bytes that one analysis may hold, whatever the settings say.
    memory_share: u64,
    store: Mutex<Store>,
    live: Mutex<Queue>,
    asked: Mutex<Queue>,
    /// Signals that a job has begun, got further or ended.
    pub(crate) news: watch::Sender<()>,
}

#[derive(Default)]
struct Queue {
    waiting: VecDeque<Task>,
    threads: usize,
}

struct Task {
    key: Key,
    id: u64,
    options: Options,
    glanced_at: bool,
}

impl Runner {
    /// `memory` is what all analyses may hold together, in bytes.
    pub(crate) fn new(analysis: Analysis, memory: u64) -> Self {
        Self {
            analysis,
            // One share is for the live lane as a whole.
            memory_share: memory / (threads_per_lane() as u64 + 1),
            store: Mutex::default(),
            live: Mutex::default(),
            asked: Mutex::default(),
            news: watch::Sender::default(),
        }
    }

    pub(crate) fn store(&self) -> MutexGuard<'_, Store> {
        lock(&self.store)
    }

    /// Queues an analysis for each key, unless one as good is under way. Returns each new job.
    pub(crate) fn start(
        self: &Arc<Self>,
        keys: &[&Key],
        lane: Lane,
        settings: &Settings,
    ) -> Vec<Option<u64>> {
        let options = self.limits(lane, settings);
        let mut queue = lock(self.queue(lane));
        let add = |key: &&Key| {
            let id = self.store().add_job(key, lane)?;
            let task =
                Task { key: Key::clone(key), id, options: options.clone(), glanced_at: false };
            let place = queue.waiting.partition_point(|waiting| !waiting.glanced_at);
            queue.waiting.insert(place, task);
            Some(id)
        };
        let jobs = keys.iter().map(add).collect();
        self.staff(lane, &mut queue);
        self.news.send_replace(());
        jobs
    }

    /// The limits of an analysis in this lane.
    pub(crate) fn limits(&self, lane: Lane, settings: &Settings) -> Options {
        let live_memory = LIVE_MEMORY.min(self.memory_share / MOST_THREADS as u64);
        let (timeout, memory, jobs) = match lane {
            Lane::Live => (Some(settings.live_timeout), live_memory, 1),
            Lane::Asked => (settings.run_timeout, self.memory_share, settings.run_jobs),
        };
        let mut options = Options::default();
        options.timeout = timeout;
        options.max_memory = Some(memory.min(settings.max_memory));
        options.jobs = jobs;
        options
    }

    /// Waits until no analysis runs, but no longer than this.
    pub(crate) fn wait_until_idle(&self, patience: Duration) {
        let since = Instant::now();
        let is_busy = || [&self.live, &self.asked].into_iter().any(|queue| lock(queue).threads > 0);
        while is_busy() && since.elapsed() < patience {
            thread::sleep(Duration::from_millis(1));
        }
    }

    /// Runs an analysis on this thread.
    pub(crate) fn analyse(&self, key: &Key, options: &Options) -> Outcome {
        let answer =
            || (self.analysis)(&key.net, &key.query, options).map_err(|error| error.to_string());
        contain(|| Ok(Outcome::answered(key, answer()?)))
            .unwrap_or_else(|why| Outcome::failed(key, why))
    }

    fn queue(&self, lane: Lane) -> &Mutex<Queue> {
        match lane {
            Lane::Live => &self.live,
            Lane::Asked => &self.asked,
        }
    }

    fn staff(self: &Arc<Self>, lane: Lane, queue: &mut Queue) {
        let free = threads_per_lane().saturating_sub(queue.threads);
        for _ in 0..free.min(queue.waiting.len()) {
            let runner = self.clone();
            let builder = thread::Builder::new().name("analysis".into()).stack_size(STACK_SIZE);
            match builder.spawn(move || runner.work(lane)) {
                Ok(_) => queue.threads += 1,
                Err(_) if queue.threads > 0 => {}
                Err(error) => queue.waiting.drain(..).for_each(|task| {
                    let refusal = format!("the analysis could not get a thread: {error}");
                    self.store().finish(&task.key, task.id, Outcome::failed(&task.key, refusal));
                }),
            }
        }
    }

    fn work(self: Arc<Self>, lane: Lane) {
        loop {
            let mut queue = lock(self.queue(lane));
            let Some(task) = queue.waiting.pop_front() else {
                queue.threads -= 1;
                return;
            };
            let others_wait = queue.waiting.front().is_some_and(|next| !next.glanced_at);
            drop(queue);
            let glance = lane == Lane::Live && others_wait && !task.glanced_at;
            if let Some(unfinished) = self.run(task, glance) {
                lock(self.queue(lane)).waiting.push_back(Task { glanced_at: true, ..unfinished });
            }
            self.news.send_replace(());
        }
    }

    /// Returns the task if a glance was not enough for it.
    fn run(self: &Arc<Self>, task: Task, glance: bool) -> Option<Task> {
        let mut options = task.options.clone();
        options.cancel = self.begin(&task)?;
        if glance {
            options.timeout = options.timeout.min(Some(GLANCE));
        }
        options.on_progress = Some(self.listener(&task));
        let outcome = self.analyse(&task.key, &options);

        let glanced = Obstacle::Timeout(GLANCE);
        let cut_short =
            outcome.answer.as_ref().is_ok_and(|answer| answer.obstacles.contains(&glanced));
        let mut store = self.store();
        if glance && cut_short && !options.cancel.is_cancelled() {
            store.job(&task.key, task.id)?.started = false;
            return Some(task);
        }
        store.finish(&task.key, task.id, outcome);
        None
    }

    fn begin(&self, task: &Task) -> Option<Cancel> {
        let mut store = self.store();
        let job = store.job(&task.key, task.id)?;
        job.started = true;
        self.news.send_replace(());
        Some(job.cancel.clone())
    }

    fn listener(self: &Arc<Self>, task: &Task) -> ProgressListener {
        let (runner, key, id, domain) = (self.clone(), task.key.clone(), task.id, OnceLock::new());
        Arc::new(move |progress| {
            let domain = domain.get_or_init(|| pitpn_engine::domain(&key.net, Some(&key.query)));
            let partial = Arc::new(Partial::new(&key, progress, domain));
            if let Some(job) = runner.store().job(&key, id) {
                job.progress = Some(partial);
                runner.news.send_replace(());
            }
        })
    }
}

fn threads_per_lane() -> usize {
    thread::available_parallelism().map_or(1, usize::from).clamp(2, MOST_THREADS)
}
