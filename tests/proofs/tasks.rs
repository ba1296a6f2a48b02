//! The workload bound, known times and longest times, against the search of classes alone.

use std::fmt::Write;

use pitpn_engine::{Answer, Engine, Expectation, Options, Proof, check};
use pitpn_lang::{CompileOptions, compile};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Makes a net wide, so that the methods come before the search.
const IDLE: &str =
    "place _never = 1 for i in 1..10 { transition idle[i]: none -> none inhibit _never in [1, 1] }";

fn answer(text: &str, engine: Engine, classes: u64) -> (Answer, Option<Expectation>) {
    let compiled = compile(text, &CompileOptions::default());
    let net = compiled.net.as_ref().unwrap_or_else(|| panic!("{text}\n{:?}", compiled.diagnostics));
    let (asked, mut options) = (&compiled.queries[0], Options::default());
    (options.engine, options.max_classes) = (engine, Some(classes));
    let answer = check(net, asked.query.as_ref().unwrap(), &options)
        .unwrap_or_else(|why| panic!("{why}\n{text}"));
    let expectation = asked.expect.as_ref().map(|it| answer.judge(&it.expected));
    (answer, expectation)
}

/// Small numbers, so that jobs often end on a release, and now and then something that breaks a
/// premise.
fn task_set(seed: u64) -> String {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let (tasks, mut lines) = (rng.random_range(2..=3), Vec::new());
    for i in 1..=tasks {
        let (period, most) = (
            [4, 6, 8, 12][rng.random_range(0..4)],
            rng.random_range(0..=2) + usize::from(i == tasks),
        );
        let least = rng.random_range(0..=most);
        let most = if i == 1 && seed % 5 == 4 { format!("{least} + c") } else { most.to_string() };
        let gap = if rng.random_ratio(1, 6) {
            format!("[{period}, inf)")
        } else {
            format!("[{period}, {period}]")
        };
        let offset = rng.random_range(0..4);
        lines.push(match rng.random_range(0..3) {
            0 => format!(
                "place ready[{i}], off[{i}] = 1, on[{i}]
                transition start[{i}]: off[{i}] -> on[{i}] + ready[{i}] in [{offset}, {offset}]
                transition release[{i}]: on[{i}] -> on[{i}] + ready[{i}] in {gap}"
            ),
            _ => format!(
                "place ready[{i}] = {} transition release[{i}]: none -> ready[{i}] in {gap}",
                u8::from(offset > 0)
            ),
        });
        let above = if rng.random_ratio(1, 8) { (i - 1).max(1) } else { 1 };
        lines.push(format!("transition run[{i}]: ready[{i}] -> none inhibit ready[{above}..{i}-1] in [{least}, {most}]"));
    }
    lines.push(match rng.random_range(0..12) {
        0..4 => format!("order run[1..{tasks}] before release[1..{tasks}]"),
        4 => format!("prefer run[1..{tasks}] over release[1..{tasks}]"),
        5 => "order run[2] before release[1]".to_owned(),
        6 => "transition drop: ready[1] -> none in [1, 3]".to_owned(),
        7 => "transition extra: none -> ready[2] unless ready[1] in [3, 3]".to_owned(),
        8 => "place other = 1 transition spin: other -> other in [1, 2]".to_owned(),
        9 => "place once = 1, stopped transition stop: once -> stopped in [3, 3]
            transition spin: stopped -> stopped in [0, 0]"
            .to_owned(),
        _ => String::new(),
    });
    lines.shuffle(rng);
    let mut text = format!("param b: time param c: time in [0, 3] {IDLE}\n{}", lines.join("\n"));
    let last = format!("ready[{tasks}]");
    let property = match seed % 4 {
        0 => "AG bounded(1)".to_owned(),
        1 => format!("sup(delay({last} > 0, {last} == 0))"),
        _ => format!("{last} > 0 leadsto[0, b] {last} == 0"),
    };
    write!(text, "\nquery q: {property}").unwrap();
    text
}

#[test]
fn task_sets_get_the_same_answer_with_and_without_the_methods() {
    let seeds = std::env::var("PITPN_TASK_SEEDS").map_or(100, |it| it.parse().unwrap());
    let (mut compared, mut proofs) = (0, Vec::new());
    for text in (0..seeds).map(task_set) {
        let [(helped, _), (alone, _)] =
            [Engine::Auto, Engine::Classes].map(|engine| answer(&text, engine, 300));
        if helped.unknown.is_empty() && alone.unknown.is_empty() {
            assert_eq!(helped.optimum, alone.optimum, "{text}");
            compared += 1;
            proofs.extend(helped.proofs.clone());
        }
        assert!(helped.holds.intersection(&alone.fails).is_empty(), "{text}");
        assert!(helped.fails.intersection(&alone.holds).is_empty(), "{text}");
    }
    let count = |is_meant: fn(&Proof) -> bool| proofs.iter().filter(|it| is_meant(it)).count();
    let counts = [
        count(|it| matches!(it, Proof::Workload(_))),
        count(|it| *it == Proof::KnownTimes),
        count(|it| *it == Proof::LongestTimes),
    ];
    assert!(compared > 40 && counts.iter().all(|count| *count > 4), "{compared}, {counts:?}");
}

#[test]
fn task_sets_of_real_size_are_exact_with_their_worst_run() {
    for name in [
        "periodic_20",
        "periodic_40",
        "intervals_8",
        "intervals_20",
        "offsets_16",
        "chain_10",
        "can_17",
        "coprime_3",
        "coprime_20",
        "coprime_100",
        "sporadic_8",
        "sporadic_40",
        "region_3",
    ] {
        let path =
            format!("{}/../tests/bench/models/scheduling/{name}.pitpn", env!("CARGO_MANIFEST_DIR"));
        let (answer, expectation) =
            answer(&std::fs::read_to_string(path).unwrap(), Engine::Auto, 200_000);
        assert_eq!((expectation, answer.trace.is_some()), (Some(Expectation::Met), true), "{name}");
    }
}

#[test]
fn a_short_job_may_end_at_the_instant_when_time_stops() {
    let text = format!(
        "place q = 1, once = 1, z {IDLE}
        transition run: q -> none in [1, 5]
        transition stop: once -> z in [3, 3]
        transition spin: z -> z in [0, 0]
        transition release: none -> q read z in [9, 9]
        query d: sup(delay(q > 0, q == 0))"
    );
    let optimum = answer(&text, Engine::Auto, 1500).0.optimum.unwrap();
    assert_eq!((optimum.value, optimum.attained), (Some(3.into()), true));
}

#[test]
fn a_wait_that_never_ends_is_shown_for_the_simplest_bound() {
    let text = format!(
        "param b: time place p = 1, q, r {IDLE}
        transition t: p -> q in [1, 1]
        query d: q > 0 leadsto[0, b] r > 0"
    );
    assert_eq!(answer(&text, Engine::Auto, 1500).0.trace.unwrap().end_time, 2.into());
}

#[test]
fn a_counterexample_ends_before_the_late_response() {
    let text = format!(
        "place job = 1 {IDLE}
        transition tick: none -> none in [2, 2]
        transition run: job -> none in [9, 9]
        query d: job > 0 leadsto[0, 5] job == 0"
    );
    let trace = answer(&text, Engine::Auto, 1500).0.trace.unwrap();
    assert!(trace.end_time > 5.into() && trace.end_time <= 6.into(), "{}", trace.end_time);
    assert_eq!(trace.steps.len(), 2);
}
