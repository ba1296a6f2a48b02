//! Each method of the default engine, on a net that needs it and on one that could mislead it.

use pitpn_engine::{Engine, Obstacle, PlaceId, Proof, Rational, Valuation, Verdict};
use pitpn_lang::report;

use crate::{Asked, options};

const PRODUCER: &str = "
    param a: time
    place itemReady, buffer, itemReceived, readyConsumer = 1, readyProducer = 1
    transition produce: readyProducer -> itemReady in [2, 6]
    transition deposit: itemReady -> buffer + readyProducer in [2, 4]
    transition take: buffer + readyConsumer -> itemReceived in [a, a]
    transition consume: itemReceived -> readyConsumer in [0, 0]";

/// Keeps any search from ending.
const CLUTTER: &str = "
    place heap
    transition litter: none -> heap in [0, 1]";

fn ask(model: &str, query: &str) -> Asked {
    Asked::new(model, query, &options(Engine::Auto, 20_000))
}

fn cluttered(model: &str, query: &str) -> Asked {
    ask(&format!("{model}{CLUTTER}"), query)
}

#[test]
fn a_query_that_the_search_answers_needs_nothing_else() {
    assert_eq!(ask(PRODUCER, "AG bounded(1)").holds_exactly("a < 4").answer.proofs, []);
}

#[test]
fn an_answer_names_the_invariant_that_proved_it() {
    let Asked { case, answer } = ask(PRODUCER, "AG itemReady <= 1").holds_exactly("true");
    let [Proof::Invariant(invariant)] = &answer.proofs[..] else { panic!("{:?}", answer.proofs) };
    let [sum, total] = [&invariant.sum(), &invariant.total].map(|it| report::linear(&case.net, it));
    assert_eq!(format!("{sum} == {total}"), "itemReady + readyProducer == 1");
}

#[test]
fn the_state_equation_knows_that_firings_are_whole() {
    let model = "place p = 1  transition up: none -> 2*p  transition down: 2*p -> none";
    assert_eq!(ask(model, "AG p > 0").holds_exactly("true").answer.proofs, [Proof::StateEquation]);
}

#[test]
fn a_trap_excludes_what_the_state_equation_allows() {
    let model = "
        place p = 1, q
        transition grow: p -> p + q
        transition merge: p + q -> q
        transition back: q -> p";
    let proofs = ask(model, "AG p + q > 0").holds_exactly("true").answer.proofs;
    assert_eq!(proofs, [Proof::StateEquation, Proof::Trap(vec![PlaceId(0), PlaceId(1)])]);
}

#[test]
fn a_reset_breaks_an_equation_and_a_trap() {
    let model = "
        place p = 1, q, late = 1
        transition there: p -> q in [1, 1]
        transition back: q -> p in [1, 1]
        transition wipe: late -> none reset p, q in [500, 500]";
    cluttered(model, "AG p + q == 1").holds_exactly("false");
    cluttered(model, "AG p + q <= 1").holds_exactly("true");
}

#[test]
fn a_slice_proves_what_depends_on_timing() {
    let model = "
        param period: time in [1, 10]
        place job
        transition arrive: none -> job in [period, period]
        transition serve: job -> none in [1, 3]";
    let answer = cluttered(model, "AG job <= 1").holds_exactly("period > 3").answer;
    assert!(answer.proofs.contains(&Proof::Slice(vec![PlaceId(0)])));
}

#[test]
fn a_slice_that_reaches_the_target_proves_nothing() {
    // `spin` stops time, so `go` never fires, though it would without the rest of the net.
    let model = "
        place ready = 1, gone, turns
        transition go: ready -> gone in [1, 1]
        transition spin: none -> turns in [0, 0]";
    let answer = ask(model, "EF gone == 1").holds_exactly("false").answer;
    assert_eq!(answer.trace, None);
}

#[test]
fn a_slice_keeps_a_loop_that_restarts_a_clock_and_a_rival_that_it_gives_way_to() {
    let model = "
        place p = 1, q, stock = 300
        transition churn: p + stock -> p in [1, 1]
        transition slow: p -> q in [2, 2]";
    cluttered(model, "EF q == 1").holds_exactly("true");
    cluttered(model, "EF[0, 301] q == 1").holds_exactly("false");

    let model = "
        place p = 1, q, fuel = 1
        transition high: none -> none read fuel
        transition low: p -> q
        transition burn: fuel -> none in [400, 400]
        prefer high over low";
    cluttered(model, "EF q == 1").holds_exactly("true");
}

#[test]
fn a_threshold_closes_a_backlog_that_matters() {
    // The queue grows for ever, but only if it were ever empty again could the alarm ring.
    let model = "
        place queue = 2, alarm
        transition arrive: none -> 2*queue in [1, 1]
        transition serve: queue -> none in [1, 1]
        transition ring: none -> alarm unless queue in [2, 2]";
    let proofs = ask(model, "AG alarm == 0").holds_exactly("true").answer.proofs;
    assert!(proofs.iter().any(|proof| matches!(proof, Proof::Threshold(_))), "{proofs:?}");
}

#[test]
fn a_loop_reaches_the_limit_of_ever_more_pieces() {
    for (query, region) in [("EF itemReceived > 0", "true"), ("EF buffer > 2", "a > 4")] {
        let proofs = ask(PRODUCER, query).holds_exactly(region).answer.proofs;
        assert!(proofs.iter().any(|proof| matches!(proof, Proof::Loop(_))), "{proofs:?}");
    }
}

#[test]
fn a_loop_of_fixed_length_outlasts_any_timer_but_does_not_hit_every_moment() {
    let model = "
        param a, b: time
        place armed = 1, rung
        transition tick: none -> none in [b, b]
        transition ring: armed -> rung in [a, a]";
    ask(model, "EF rung == 1 where b > 0").holds_exactly("true");

    // That needs `a` to be a multiple of 3.
    let query = "EF enabled(ring) and clock(ring) == a and clock(tick) == 0 where b == 3";
    let answer = Asked::new(model, query, &options(Engine::Auto, 300)).answer;
    assert!(!answer.holds.is_empty());
    for a in (0..100u32).chain(3000..3010) {
        let valuation = pitpn_engine::Valuation::new(vec![a.into(), 3u8.into()]);
        let verdict = crate::valuations::verdict_at(&answer, &valuation);
        assert!(verdict.is_none_or(|holds| holds == (a % 3 == 0)), "a = {a}");
    }
}

#[test]
fn a_loop_counts_down_any_number_of_tokens() {
    let model = "
        param x, y: int
        place waiting = x, done
        transition serve: waiting -> done in [1, 2]";
    ask(model, "EF waiting == 0").holds_exactly("true");
    ask(model, "EF done >= y").holds_exactly("y <= x");
}

#[test]
fn a_long_run_is_found_and_replayed() {
    let answer = ask(PRODUCER, "EF buffer > 100 where a >= 6").holds_exactly("true").answer;
    assert!(answer.trace.unwrap().steps.len() > 200);
}

#[test]
fn proofs_serve_other_queries_too() {
    ask(PRODUCER, "itemReady > 1 leadsto false").holds_exactly("true");
    ask(PRODUCER, "exists buffer < 1000000 until itemReceived > 1").holds_exactly("false");
}

#[test]
fn an_unknown_answer_names_the_place_that_keeps_growing() {
    let query = "forall always eventually itemReceived > 0 where a == 20";
    let answer = Asked::new(PRODUCER, query, &options(Engine::Auto, 2000)).answer;
    assert_eq!(answer.verdict(), Verdict::Unknown);
    assert_eq!(answer.obstacles, [Obstacle::ClassLimit(2000), Obstacle::GrowingPlace(PlaceId(1))]);
}

#[test]
fn a_time_parameter_does_not_hide_that_a_count_must_be_even() {
    let model = "param a: time  param x: int  assume x == 2*a
        place jobs = x, done
        transition pair: 2*jobs -> done in [1, 1]";
    let limited = options(Engine::Auto, 200);
    let answer = Asked::new(model, "EF jobs == 0 and x == 2*a", &limited).answer;
    let at = |x: u32| Valuation::new(vec![Rational::from(x) / Rational::from(2u8), x.into()]);
    assert!(answer.holds.contains(&at(4)));
    assert!([5, 101, 100_001].into_iter().all(|x| !answer.holds.contains(&at(x))));
}
