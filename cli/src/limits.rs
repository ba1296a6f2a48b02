//! What stops a search: the limit flags, the machine's memory, and Ctrl-C.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock, Once};

use pitpn_engine::{Cancel, Obstacle, Options};
use signal_hook::consts::SIGINT;
use signal_hook::flag;

use crate::args::Limits;

/// The default limit where the system does not say how much memory is free.
const FALLBACK_MEMORY: u64 = 4 << 30;

/// The addresses that a thread's stack and allocator set aside, which count against `ulimit -v`.
const RESERVED_PER_THREAD: u64 = 72 << 20;

/// The status with which a shell reports a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

static STOPPED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Stops every search of this process.
pub(crate) static CANCEL: LazyLock<Cancel> = LazyLock::new(|| Arc::clone(&STOPPED).into());

impl Limits {
    /// The options of a search that has all the threads and all the memory to itself.
    pub(crate) fn options(&self) -> Options {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let mut options = Options::default();
        options.timeout = Some(self.timeout).filter(|timeout| !timeout.is_zero());
        options.max_classes = self.max_classes;
        options.jobs = self.jobs.map_or_else(cores, usize::from);
        options.max_memory =
            Some(self.max_memory.map_or_else(|| default_memory(options.jobs), left_for_search));
        options.cancel = CANCEL.clone();
        options
    }

    /// Makes obstacles name `--max-memory` as it was given, rather than the search's part of it.
    pub(crate) fn restate<'a>(&self, obstacles: impl IntoIterator<Item = &'a mut Obstacle>) {
        for obstacle in obstacles {
            if let (Obstacle::MemoryLimit(part), Some(given)) = (obstacle, self.max_memory) {
                *part = given;
            }
        }
    }
}

/// From now on Ctrl-C stops the searches, and a second one ends the process.
pub(crate) fn catch_interrupts() {
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| {
        // Without a handler Ctrl-C still ends the process, only with less to show.
        let _ = flag::register_conditional_shutdown(SIGINT, INTERRUPTED, Arc::clone(&STOPPED))
            .and_then(|_| flag::register(SIGINT, Arc::clone(&STOPPED)));
    });
}

/// The limit is on the whole process, which already holds some megabytes of code.
fn left_for_search(limit: u64) -> u64 {
    let held = number_after("/proc/self/status", "VmRSS:").map_or(0, |kibibytes| kibibytes << 10);
    limit.saturating_sub(held).max(limit / 2)
}

/// What the language server's analyses may hold together. It keeps a few threads busy.
pub(crate) fn server_memory() -> u64 {
    default_memory(4)
}

/// Half of what the process could take, so that it stops before the system kills it.
fn default_memory(jobs: usize) -> u64 {
    let available = number_after("/proc/meminfo", "MemAvailable:").map(|kibibytes| kibibytes << 10);
    let address_space = number_after("/proc/self/limits", "Max address space").map(|bytes| {
        let reserved = (jobs as u64 + 2) * RESERVED_PER_THREAD;
        bytes.saturating_sub(reserved).max(bytes / 16)
    });
    let least = [available, address_space, control_group_limit()].into_iter().flatten().min();
    least.map_or(FALLBACK_MEMORY, |bytes| bytes / 2)
}

/// The least limit of the process's control group and of those above it, as in a container.
fn control_group_limit() -> Option<u64> {
    let groups = read("/proc/self/cgroup")?;
    let limits = groups.lines().filter_map(|line| {
        let (root, file, group) = match line.split_once(':')?.1.split_once(":/")? {
            ("", group) => ("/sys/fs/cgroup", "memory.max", group),
            ("memory", group) => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => return None,
        };
        let files =
            Path::new(group).ancestors().map(|group| Path::new(root).join(group).join(file));
        files.filter_map(|file| number_after(file, "")).min()
    });
    limits.min()
}

fn number_after(file: impl AsRef<Path>, label: &str) -> Option<u64> {
    read(file)?
        .lines()
        .find_map(|line| line.strip_prefix(label))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()
}

/// One of the system's short files, in a single read. They report no size, and the usual way of
/// reading takes up to ten calls for each.
fn read(file: impl AsRef<Path>) -> Option<String> {
    let mut bytes = [0; 4096];
    let length = File::open(file).ok()?.read(&mut bytes).ok()?;
    Some(String::from_utf8_lossy(&bytes[..length]).into_owned())
}
