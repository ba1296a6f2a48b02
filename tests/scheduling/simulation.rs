//! Periodic tasks with fixed execution times, run one unit of time after another.

use std::collections::VecDeque;

use crate::tasks::{HYPERPERIOD, Policy, Task};

struct Job {
    released: u32,
    left: u32,
}

/// A bit of the CAN bus lasts one unit here, so the frames that join an arbitration are those of
/// its instant, as without preemption.
pub(crate) fn worst_responses(tasks: &[Task], policy: Policy) -> Vec<u32> {
    let mut jobs: Vec<VecDeque<Job>> = tasks.iter().map(|_| VecDeque::new()).collect();
    let mut worst = vec![0; tasks.len()];
    let (mut unfinished, mut queue, mut slice) = (None, VecDeque::new(), 0);
    for now in 0..20 * HYPERPERIOD {
        for (index, task) in tasks.iter().enumerate() {
            if now >= task.offset && (now - task.offset).is_multiple_of(task.period) {
                jobs[index].push_back(Job { released: now, left: task.work });
            }
        }
        let mut ready = (0..tasks.len()).filter(|&index| !jobs[index].is_empty());
        let chosen = match policy {
            Policy::FixedPriority => ready.next(),
            Policy::NonPreemptive | Policy::CanBus { .. } => unfinished.or(ready.next()),
            Policy::EarliestDeadline => {
                ready.min_by_key(|&index| jobs[index][0].released + tasks[index].deadline)
            }
            Policy::RoundRobin { quantum } => {
                let joining: Vec<_> = ready.filter(|index| !queue.contains(index)).collect();
                queue.extend(joining);
                if slice == quantum {
                    queue.rotate_left(1);
                    slice = 0;
                }
                queue.front().copied()
            }
        };
        let Some(index) = chosen else { continue };
        jobs[index][0].left -= 1;
        (unfinished, slice) = (chosen, slice + 1);
        if jobs[index][0].left == 0 {
            worst[index] = worst[index].max(now + 1 - jobs[index][0].released);
            jobs[index].pop_front();
            (unfinished, slice) = (None, 0);
            queue.pop_front();
        }
    }
    worst
}
