//! Task sets with whole numbers.

use std::fmt;

use rand::Rng;

/// Every period divides this.
pub(crate) const HYPERPERIOD: u32 = 24;
const PERIODS: [u32; 4] = [6, 8, 12, 24];

#[derive(Clone, Copy)]
pub(crate) struct Task {
    pub(crate) period: u32,
    pub(crate) work: u32,
    pub(crate) deadline: u32,
    pub(crate) offset: u32,
    pub(crate) jitter: u32,
}

impl Task {
    pub(crate) fn new(period: u32, work: u32) -> Self {
        Self { period, work, deadline: period, offset: 0, jitter: 0 }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Policy {
    FixedPriority,
    NonPreemptive,
    EarliestDeadline,
    RoundRobin { quantum: u32 },
    CanBus { bit: u32 },
}

/// As arguments of `Scheduler`.
impl fmt::Display for Policy {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::FixedPriority => write!(out, "fixed_priority"),
            Self::NonPreemptive => write!(out, "non_preemptive"),
            Self::EarliestDeadline => write!(out, "earliest_deadline"),
            Self::RoundRobin { quantum } => write!(out, "round_robin, quantum = {quantum}"),
            Self::CanBus { bit } => write!(out, "can_bus, bit = {bit}"),
        }
    }
}

/// A set that keeps the processor busy for at least two thirds of the time, and at most always.
/// Small numbers make ties common, and priorities in any order make backlogs.
pub(crate) fn random(random: &mut impl Rng, count: usize) -> Vec<Task> {
    with_load(random, count, HYPERPERIOD)
}

pub(crate) fn random_below_full_load(random: &mut impl Rng, count: usize) -> Vec<Task> {
    with_load(random, count, HYPERPERIOD - 4)
}

fn with_load(random: &mut impl Rng, count: usize, most: u32) -> Vec<Task> {
    loop {
        let task = |_| Task::new(PERIODS[random.random_range(0..4)], random.random_range(2..=6));
        let tasks: Vec<_> = (0..count).map(task).collect();
        let load = tasks.iter().map(|task| HYPERPERIOD / task.period * task.work).sum();
        if (2 * HYPERPERIOD / 3..=most).contains(&load) {
            return tasks;
        }
    }
}

pub(crate) fn table<T: ToString>(tasks: &[Task], entry: impl Fn(&Task) -> T) -> String {
    let entries: Vec<_> = tasks.iter().map(|task| entry(task).to_string()).collect();
    format!("[{}]", entries.join(", "))
}
