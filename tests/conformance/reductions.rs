//! Reductions that need nets of a special shape, each against the plain search.

use pitpn_engine::{Answer, Ending, Engine, Error, Obstacle, Options, Verdict};
use pitpn_lang::report;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::compile;

fn try_search(text: &str, plain: bool) -> Result<Answer, Error> {
    let compiled = compile(text, None);
    let mut options = Options::default();
    (options.engine, options.plain, options.max_classes) = (Engine::Classes, plain, Some(600));
    pitpn_engine::check(
        compiled.net.as_ref().unwrap(),
        compiled.queries[0].query.as_ref().unwrap(),
        &options,
    )
}

#[track_caller]
fn search(text: &str, plain: bool) -> Answer {
    try_search(text, plain).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// Where the query holds, which must be known everywhere.
#[track_caller]
fn holds(text: &str) -> String {
    let answer = search(text, false);
    assert_eq!(answer.obstacles, []);
    report::region(compile(text, None).net.as_ref().unwrap(), &answer.holds, &answer.domain)
}

/// Three or four copies of a small process that share a lock. Some nets and queries single one out.
fn family(rng: &mut ChaCha8Rng) -> String {
    let size = rng.random_range(3..=4);
    let mut pick = |options: &[&'static str]| *options.choose(rng).unwrap();
    let mut text = format!(
        "param a: time in [0, 3]\nconst n = {size}\nplace lock = 1, x[1..n] = 1, y[1..n], z[1..n]\n"
    );
    text += "for i in 1..n {\n";
    for (name, arcs) in [
        ("go", pick(&["x[i] -> y[i]", "x[i] + lock -> y[i] + lock", "x[i] -> y[i] read lock"])),
        ("on", pick(&["y[i] + lock -> z[i]", "y[i] -> z[i]", "y[i] -> z[i] reset lock"])),
        (
            "off",
            pick(&["z[i] -> none", "z[i] -> lock reset lock", "z[i] -> x[i] + lock reset lock"]),
        ),
    ] {
        let clause = pick(&[
            "",
            "",
            "",
            "",
            "unless z[1..n]",
            "inhibit z[1..i-1], z[i+1..n]",
            "unless y[i % n + 1]",
        ]);
        let interval = pick(&[
            "[1, 1]", "[0, 1]", "[1, 2]", "(0, 2)", "[a, a]", "[0, a]", "[a, inf)", "[0, inf)",
            "[1, 1]", "[i, 4]",
        ]);
        text += &format!("transition {name}[i]: {arcs} {clause} in {interval}\n");
    }
    let property = pick(&[
        "AG sum(i in 1..n: z[i]) <= 1",
        "EF[0, 2] sum(i in 1..n: z[i]) >= 2",
        "EF[3, 4] all(i in 1..n: y[i] == 1)",
        "EF any(i in 1..n: enabled(off[i]) and not active(off[i]))",
        "EF z[1] == 1 and sum(i in 2..n: x[i]) >= 2",
        "EF z[1] == 1 and y[2] == 1 and x[3] == 1",
        "EF deadlock",
        "lock == 0 leadsto[0, 2] lock == 1",
        "exists lock == 1 until sum(i in 1..n: y[i]) == 2",
        "exists next next sum(i in 1..n: y[i]) == 2",
    ]);
    text + &format!("}}\nquery q: {property}\n")
}

#[test]
fn sorting_interchangeable_parts_does_not_change_the_answer() {
    let mut complete = 0;
    for seed in 0..120 {
        let text = family(&mut ChaCha8Rng::seed_from_u64(seed));
        let (reduced, plain) = (search(&text, false), search(&text, true));
        let clash = reduced
            .holds
            .intersection(&plain.fails)
            .union(&reduced.fails.intersection(&plain.holds));
        assert!(clash.is_empty(), "seed {seed}\n{text}");
        complete += usize::from(reduced.unknown.is_empty() && plain.unknown.is_empty());
    }
    assert!(complete > 60, "only {complete} answers were complete");
}

#[test]
fn twenty_interchangeable_loops_are_not_a_million_markings() {
    let net = "place p[1..20] = 1, q[1..20]
        for i in 1..20 { transition go[i]: p[i] -> q[i] transition back[i]: q[i] -> p[i] }";
    assert_eq!(holds(&format!("{net} query q: AG bounded(1)")), "true");
    let answer =
        search(&format!("{net} query q: EF q[7] == 0 and sum(i in 1..20: q[i]) == 19"), false);
    assert_eq!(answer.trace.unwrap().steps.len(), 19);
}

const RACE: &str = "param a, d: time
    place idle = 1, busy, late
    transition start: idle -> busy in [1, 1]
    transition finish: busy -> idle in [a, a]
    transition alarm: busy -> late in [3, 3]";

#[test]
fn a_window_of_any_length_ends_on_a_net_that_cycles() {
    let text = format!("{RACE} query q: AG[0, d] late == 0");
    assert_eq!(holds(&text), "a < 3 or d < 4");
    assert_eq!(search(&text, true).obstacles.first(), Some(&Obstacle::ClassLimit(600)));
}

#[test]
fn a_later_time_is_not_covered_when_the_query_can_want_it() {
    assert_eq!(holds(&format!("{RACE} query q: EF[6, 6] clock(finish) == 1 where a == 1")), "true");
    assert_eq!(
        holds(&format!("{RACE} query q: EF not (time <= 7) and time < d where a == 1")),
        "d > 7"
    );
}

#[test]
fn a_formula_with_too_many_choices_is_refused() {
    let fair = |count: usize| {
        format!(
            "place p[1..{count}] query q: exists all(i in 1..{count}: (eventually always p[i] == 0) or (always eventually p[i] == 1))"
        )
    };
    assert_eq!(holds(&fair(4)), "true");
    assert!(matches!(try_search(&fair(30), false), Err(Error::FormulaTooLarge)));
}

#[test]
fn six_conditions_of_fairness_do_not_stall_the_search() {
    let net = "place free = 1, busy[1..6]
        for i in 1..6 { transition take[i]: free -> busy[i] in [0, 1]
                        transition give[i]: busy[i] -> free in [1, 2] }";
    let weak = "all(i in 1..6: always eventually busy[i] == 1)";
    let strong = "all(i in 1..6: (always eventually enabled(take[i])) implies always eventually busy[i] == 1)";
    for (fairness, goal, verdict) in [
        (weak, "always eventually free == 1", Verdict::Holds),
        (strong, "always eventually busy[6] == 1", Verdict::Holds),
        (strong, "eventually always busy[6] == 0", Verdict::Fails),
    ] {
        let compiled = compile(&format!("{net} query q: forall {fairness} implies {goal}"), None);
        let answer = crate::answer(&compiled, 0, 1);
        assert_eq!(answer.verdict(), verdict, "{fairness} implies {goal}");
        assert!(answer.stats.classes < 10_000, "{} classes", answer.stats.classes);
    }
}

#[test]
fn steps_that_share_little_room_get_times_of_few_digits() {
    let net = "place done transition t: none -> done in [1, 2)";
    let trace =
        search(&format!("{net} query q: EF done == 40 and time > 81"), false).trace.unwrap();
    assert_eq!(trace.steps.len(), 40);
    assert!(trace.steps.iter().all(|step| step.time.to_string().len() < 80));

    // Here classes merge, so the walk back through them picks points too.
    let late = "place p transition t: none -> none in [1, 2) query q: true leadsto[0, 61] p > 0";
    assert!(search(late, false).trace.unwrap().end_time > 61.into());
}

#[test]
fn a_run_through_many_stages_gets_its_times() {
    let net = "place queue[1..9], busy[1..8], idle[1..8] = 1
        transition feed: none -> queue[1] in [7, 8]
        for i in 1..8 {
          transition start[i]: queue[i] + idle[i] -> busy[i] in [0, 1]
          transition finish[i]: busy[i] -> idle[i] + queue[i + 1] in [2 + i % 2, 4]
        }";
    let compiled = compile(&format!("{net} query q: EF queue[9] == 1"), None);
    let trace = crate::answer(&compiled, 0, 1).trace.unwrap();
    assert!(trace.steps.len() > 17 && trace.end_time >= 27.into(), "{trace:?}");
}

#[test]
fn a_cycle_with_many_clocks_gets_a_round_that_repeats() {
    let loops = "place p[1..5] = 1, q[1..5]
        for i in 1..5 { transition go[i]: p[i] -> q[i] in [1, 2 + i % 2]
                        transition back[i]: q[i] -> p[i] in [0, 2 + i % 3] }
        query live: exists always eventually q[1] == 1";
    let tasks = "param a: time in [51, 83] place ready[1..4] = 1
        for i in 1..4 { transition release[i]: none -> ready[i] in [i*a, i*a]
                        transition run[i]: ready[i] -> none inhibit ready[1..i-1] in [3 + 2*i, 8 + 3*i] }
        query live: exists always eventually ready[4] == 0";
    for text in [loops, tasks] {
        let trace = crate::answer(&compile(text, None), 0, 1).trace.unwrap();
        assert!(matches!(trace.ending, Ending::Loop(_)), "{trace:?}");
    }
}

#[test]
fn whole_parameters_with_wide_ranges_are_not_tried_one_by_one() {
    let ridge = "param x, y: int in [0, 1000000000] param a: time
        query q: minimize a: EF true where a >= 2*x - 2*y - 1 and a >= 2*y - 2*x + 1";
    let optimum = search(ridge, false).optimum.unwrap();
    assert_eq!((optimum.value, optimum.attained), (Some(1.into()), true));

    let slanted = "param x, y, z: int  assume x <= 1000000000
        query q: exists (1000003*x + 1 <= 999983*y + 500009*z)";
    assert!(holds(slanted).contains("1000003*x"));
}
