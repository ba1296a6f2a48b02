//! What a whole process costs.

use std::io::Read;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use wait4::Wait4;

/// A command that is quicker than this is run again, for a steadier figure.
const REPEAT_FOR: Duration = Duration::from_secs(2);
const MOST_RUNS: usize = 200;

/// One run of a process.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Run {
    /// User and system time, in seconds.
    pub(crate) cpu: f64,
    /// In seconds.
    pub(crate) wall: f64,
    /// The largest resident set, in bytes.
    pub(crate) peak: u64,
    pub(crate) status: Option<i32>,
    pub(crate) output: String,
}

pub(crate) fn once(command: &mut Command) -> Run {
    let started = Instant::now();
    let child = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn();
    let mut child = child.unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
    let mut output = String::new();
    child.stdout.take().unwrap().read_to_string(&mut output).unwrap();
    let used = child.wait4().unwrap();
    Run {
        cpu: (used.rusage.utime + used.rusage.stime).as_secs_f64(),
        wall: started.elapsed().as_secs_f64(),
        peak: used.rusage.maxrss,
        status: used.status.code(),
        output,
    }
}

/// The run with the median wall time.
pub(crate) fn median(command: &mut Command) -> Run {
    let started = Instant::now();
    let mut runs = vec![once(command)];
    while started.elapsed() < REPEAT_FOR && runs.len() < MOST_RUNS {
        runs.push(once(command));
    }
    runs.sort_by(|first, second| first.wall.total_cmp(&second.wall));
    runs.swap_remove((runs.len() - 1) / 2)
}
