//! The textbooks' analyses. Each takes every job of a busy period into account.

use crate::tasks::{HYPERPERIOD, Task};

/// No busy period of these small sets has more jobs of one task, or else its responses repeat.
const JOBS: u32 = 24;

/// The least `w`, from `own` on, that covers `own` and the jobs that `urgent` tasks release before
/// `w + beyond`.
fn window(own: u32, urgent: &[Task], beyond: u32) -> u32 {
    let mut window = own;
    loop {
        let work = |it: &Task| (window + beyond + it.jitter).div_ceil(it.period) * it.work;
        match own + urgent.iter().map(work).sum::<u32>() {
            longer if longer > window => window = longer,
            _ => return window,
        }
    }
}

/// The worst response, given when each job of the busy period ends. A job that is released after the
/// busy period gives no more than its true response.
fn worst(task: &Task, end: impl Fn(u32) -> u32) -> u32 {
    let response = |job| (end(job) + task.jitter).saturating_sub(job * task.period);
    (0..JOBS).map(response).max().unwrap()
}

/// Joseph and Pandya (1986), with the jitter and backlog of Tindell, Burns and Wellings (1994).
pub(crate) fn preemptive(tasks: &[Task], index: usize) -> u32 {
    worst(&tasks[index], |job| window((job + 1) * tasks[index].work, &tasks[..index], 0))
}

/// Bril, Lukkien and Verhaegh (2009). A job that blocks began just before the others' release, so
/// it also ends just before a release that falls on its nominal end.
pub(crate) fn non_preemptive(tasks: &[Task], index: usize) -> u32 {
    blocked(tasks, index, u32::from(index + 1 == tasks.len()))
}

/// Davis, Burns, Bril and Lukkien (2007).
pub(crate) fn can_bus(tasks: &[Task], index: usize, bit: u32) -> u32 {
    blocked(tasks, index, bit)
}

fn blocked(tasks: &[Task], index: usize, beyond: u32) -> u32 {
    let blocking = tasks[index + 1..].iter().map(|task| task.work).max().unwrap_or(0);
    let task = &tasks[index];
    worst(task, |job| window(blocking + job * task.work, &tasks[..index], beyond) + task.work)
}

/// Baruah, Rosier and Howell (1990): each window, with how many jobs of each task are due in it.
pub(crate) fn demands(tasks: &[Task]) -> Vec<(u32, Vec<u32>)> {
    let due =
        |window: u32| tasks.iter().map(move |it| (window + it.period - it.deadline) / it.period);
    (1..=HYPERPERIOD).map(|window| (window, due(window).collect())).collect()
}
