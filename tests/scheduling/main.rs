//! `std.scheduling` against the textbooks' analyses and a simulation, on seeded random task sets.

mod analysis;
mod simulation;
mod tasks;

use std::fmt::Write;

use pitpn_engine::{Expectation, Options, check};
use pitpn_lang::{CompileOptions, compile, report};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use tasks::{Policy, Task, table};

/// Far above what any of these models needs; it ends a search that has gone wrong.
const CLASS_LIMIT: u64 = 50_000;

fn seeds(count: u64) -> impl Iterator<Item = ChaCha8Rng> {
    (0..count).map(ChaCha8Rng::seed_from_u64)
}

fn model(tasks: &[Task], policy: Policy, more: &str) -> String {
    let (period, work) = (table(tasks, |it| it.period), table(tasks, |it| it.work));
    format!("import std.scheduling\ninstance cpu = Scheduler({period}, {work}, {policy}{more})\n")
}

/// `name = [...]` for a further argument.
fn column<T: ToString>(name: &str, tasks: &[Task], entry: impl Fn(&Task) -> T) -> String {
    format!(", {name} = {}", table(tasks, entry))
}

fn response(task: usize, expected: u32) -> String {
    let i = task + 1;
    format!("query r{i}: sup(delay(cpu.pending({i}), cpu.finished({i}))) expect {expected}\n")
}

#[track_caller]
fn assert_met(text: &str) {
    let compiled = compile(text, &CompileOptions::default());
    let said: String = compiled.diagnostics.iter().map(|it| it.render("", text, false)).collect();
    assert!(said.is_empty() && !compiled.queries.is_empty(), "{text}\n{said}");
    let (net, mut options) = (compiled.net.as_ref().unwrap(), Options::default());
    options.max_classes = Some(CLASS_LIMIT);
    for named in &compiled.queries {
        let query = named.query.as_ref().unwrap();
        let answer = check(net, query, &options).unwrap_or_else(|error| panic!("{text}\n{error}"));
        let expectation = answer.judge(&named.expect.as_ref().unwrap().expected);
        let summary = report::summary(net, query, &answer);
        assert_eq!(expectation, Expectation::Met, "{text}\n{}: {summary}", named.name);
    }
}

/// Checks each task's worst response, following its jobs singly where they can pile up.
fn assert_responses(tasks: &[Task], policy: Policy, more: &str, worst: &[u32]) {
    let mut plain = model(tasks, policy, more);
    let overruns = |task: usize| worst[task] > tasks[task].period;
    for (task, &worst) in worst.iter().enumerate() {
        if overruns(task) {
            let more = format!("{more}, follow = {}", task + 1);
            assert_met(&(model(tasks, policy, &more) + &response(task, worst)));
        } else {
            plain += &response(task, worst);
        }
    }
    let is_on_time = tasks.iter().zip(worst).all(|(task, worst)| *worst <= task.deadline);
    writeln!(plain, "query on_time: AG cpu.on_time expect {is_on_time}").unwrap();
    assert_met(&plain);
}

#[test]
fn every_policy_agrees_with_a_simulation() {
    let mut overruns = 0;
    for mut random in seeds(12) {
        let mut tasks = tasks::random(&mut random, 3);
        let mut more = String::new();
        if random.random() {
            tasks.iter_mut().for_each(|task| task.offset = random.random_range(0..task.period));
            more = column("offset", &tasks, |it| it.offset);
        }
        let quantum = random.random_range(1..=3);
        for policy in [
            Policy::FixedPriority,
            Policy::NonPreemptive,
            Policy::EarliestDeadline,
            Policy::RoundRobin { quantum },
            Policy::CanBus { bit: 1 },
        ] {
            let worst = simulation::worst_responses(&tasks, policy);
            overruns += tasks.iter().zip(&worst).filter(|(task, it)| **it > task.period).count();
            assert_responses(&tasks, policy, &more, &worst);
        }
    }
    assert!(overruns >= 5, "only {overruns} tasks had a backlog");
}

#[test]
fn fixed_priority_with_jitter_and_intervals_agrees_with_the_recurrence() {
    for mut random in seeds(10) {
        let mut tasks = tasks::random(&mut random, 3);
        tasks.iter_mut().for_each(|task| task.jitter = random.random_range(0..=2));
        // The recurrence has all the tasks become ready together, each as late as it may.
        let more = column("jitter", &tasks, |it| it.jitter)
            + &column("offset", &tasks, |it| 2 - it.jitter)
            + &column("least", &tasks, |it| it.work.div_ceil(2));
        let worst: Vec<_> = (0..3).map(|task| analysis::preemptive(&tasks, task)).collect();
        assert_responses(&tasks, Policy::FixedPriority, &more, &worst);
    }
}

#[test]
fn sporadic_tasks_agree_with_the_recurrences() {
    for (index, mut random) in seeds(8).enumerate() {
        let tasks = tasks::random_below_full_load(&mut random, 2 + index % 2);
        let more = column("sporadic", &tasks, |_| true);
        let each = |worst: &dyn Fn(usize) -> u32| (0..tasks.len()).map(worst).collect::<Vec<_>>();
        let worst = each(&|task| analysis::preemptive(&tasks, task));
        assert_responses(&tasks, Policy::FixedPriority, &more, &worst);
        let worst = each(&|task| analysis::non_preemptive(&tasks, task));
        assert_responses(&tasks, Policy::NonPreemptive, &more, &worst);
        let worst = each(&|task| analysis::can_bus(&tasks, task, 1));
        assert_responses(&tasks, Policy::CanBus { bit: 1 }, &more, &worst);
    }
}

#[test]
fn earliest_deadline_first_agrees_with_the_demand_test() {
    for mut random in seeds(10) {
        let mut tasks = tasks::random(&mut random, 3);
        tasks.iter_mut().for_each(|it| it.deadline = random.random_range(it.work..=it.period));
        let work = format!("[{}, {}, c]", tasks[0].work, tasks[1].work);
        let (period, deadline) = (table(&tasks, |it| it.period), table(&tasks, |it| it.deadline));
        let demands = analysis::demands(&tasks).into_iter().map(|(window, jobs)| {
            let fixed = jobs[0] * tasks[0].work + jobs[1] * tasks[1].work;
            format!("{fixed} + {}*c <= {window}", jobs[2])
        });
        assert_met(&format!(
            "import std.scheduling
            param c: time in (0, inf)
            instance cpu = Scheduler({period}, {work}, earliest_deadline, deadline = {deadline})
            query slack: AG cpu.on_time expect {}",
            demands.collect::<Vec<_>>().join(" and ")
        ));
    }
}

/// The last of these frames takes 3000 when all are queued together, and 3500 the next time.
#[test]
fn a_later_frame_of_the_busy_period_can_be_the_worst() {
    let tasks = [2500, 3500, 3500].map(|period| Task::new(period, 1000));
    let worst: Vec<_> = (0..3).map(|task| analysis::can_bus(&tasks, task, 8)).collect();
    assert_eq!(worst, [2000, 3000, 3500]);
    assert_responses(&tasks, Policy::CanBus { bit: 8 }, ", sporadic = [true, true, true]", &worst);
}

#[test]
fn periods_offsets_and_jitter_may_be_parameters() {
    for (arguments, property, expected) in [
        // The second task ends at 11, unless a third job of the first comes before that.
        ("[x + 4, 12], [2, 7]", "AG time <= 13 implies not cpu.late(2)", "x >= 3/2"),
        ("[10, 10], [2, 3], offset = [x, 0], deadline = [10, 4]", "AG cpu.on_time", "x >= 3"),
        ("[10, 10], [2, 3], jitter = [x, 0], deadline = [7, 10]", "AG cpu.on_time", "x <= 5"),
    ] {
        assert_met(&format!(
            "import std.scheduling
            param x: time in [0, 8]
            instance cpu = Scheduler({arguments})
            query q: {property} expect {expected}"
        ));
    }
}

#[test]
fn the_default_is_the_plain_net() {
    let net = |text: &str| compile(text, &CompileOptions::default()).net.unwrap();
    let by_hand = net("place cpu.ready[1..3] = 1
        for i in 1..3 { transition cpu.release[i]: none -> cpu.ready[i] in [4*i, 4*i] }
        for i in 1..3 { transition cpu.run[i]: cpu.ready[i] -> none inhibit cpu.ready[1..i-1] in [i, i] }
        order cpu.run[1..3] before cpu.release[1..3]");
    let made = net("import std.scheduling instance cpu = Scheduler([4, 8, 12], [1, 2, 3])");
    assert_eq!(made, by_hand);
}
