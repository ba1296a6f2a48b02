//! `sampled`: the paper's concrete results, and random nets against the explicit checker.

use pitpn_engine::{
    Answer, Ending, Method, Obstacle, Options, Property, Rational, Valuation, Verdict,
};

use crate::agreement::agrees_with_explicit;
use crate::campaign::{KINDS, TIMINGS, answer, campaign, limited, require};
use crate::explicit;
use crate::generator::{Case, Generator, Kind, Shape, Timing};

fn ask(net: &str, property: &str) -> Answer {
    let case = Case::compile(&format!("{net}\nquery q: {property}")).unwrap();
    let mut options = Options::default();
    options.max_classes = Some(1_000_000);
    answer(&case, &options).unwrap()
}

fn producer_consumer(take: &str) -> String {
    format!(
        "place p1, p2, p3, p4 = 1, p5 = 1
        transition t1: p5 -> p1 in [2, 6]
        transition t2: p1 -> p2 + p5 in [2, 4]
        transition t3: p2 + p4 -> p3 in {take}
        transition t4: p3 -> p4 in [0, 0]"
    )
}

#[track_caller]
fn assert_none_at_step_1(net: &str, property: &str) {
    let answer = ask(net, &format!("{property} sampled 1"));
    assert_eq!(answer.obstacles, [Obstacle::NoneAtThisStep(Rational::ONE)], "{property}");
    assert_eq!((answer.verdict(), answer.stats.method), (Verdict::Unknown, Method::Sampled));
}

#[test]
fn the_papers_safety_results() {
    let net = producer_consumer("[3, 4]");
    let overflow = ask(&net, "AG bounded(1) sampled 1");
    assert_eq!(overflow.verdict(), Verdict::Fails);
    assert_eq!(overflow.trace.unwrap().end_time, Rational::from(8));
    assert_none_at_step_1(&net, "EF[0, 7] not bounded(1)");
    assert_none_at_step_1(&net, "AG bounded(2)");
    assert_eq!(ask(&net, "EF[5, 10] not bounded(1) sampled 1").verdict(), Verdict::Holds);
    assert_none_at_step_1(&producer_consumer("[2, 3]"), "AG bounded(1)");
    let slow = producer_consumer("[3, 5]");
    assert_eq!(ask(&slow, "AG bounded(1000) sampled 1").verdict(), Verdict::Fails);
}

#[test]
fn the_papers_liveness_results() {
    let net = producer_consumer("[3, 4]");
    assert_none_at_step_1(
        &net,
        "forall (always eventually p3 == 0) and (always eventually p3 == 1)",
    );
    let lasso = ask(&net, "forall eventually p2 == 2 sampled 1").trace.unwrap();
    assert!(matches!(lasso.ending, Ending::Loop(_)));
}

#[test]
fn a_window_ends_the_search_of_an_unbounded_net() {
    let net = producer_consumer("[3, 5]");
    assert_none_at_step_1(&net, "EF[0, 30] p2 > 10");
    assert_none_at_step_1(&net, "exists p2 < 50 until[0, 30] p2 > 10");
}

#[test]
fn clocks_without_a_deadline_and_time_stay_finite() {
    let net = "place tick = 1, waiting = 1, done
        transition ticker: tick -> tick in [1, 1]
        transition maybe: waiting -> done in [3, inf)";
    assert_none_at_step_1(net, "EF done > 1");
    assert_none_at_step_1(net, "EF time > 7 and clock(maybe) > 9 and done > 0");
    assert_none_at_step_1(net, "EF time - clock(ticker) > 5 and done > 1");
    assert_none_at_step_1(net, "forall eventually always time > 20");
}

#[test]
fn conditions_between_two_samples_count() {
    let net = "place p = 1, q transition t: p -> q in [2, 2]";
    let between = ask(net, "EF 1/3 < clock(t) < 1/2 sampled 1").trace.unwrap();
    assert!(between.end_time < Rational::ONE);
    assert_none_at_step_1(net, "EG time != 1/2");
    assert_none_at_step_1(net, "p > 0 leadsto[0, 1] 2*time == 1 or time == 3/2 or q > 0");
}

#[test]
fn a_fault_of_the_query_after_a_delay_is_no_counterexample() {
    let net = "const size = [1, 2] var v: int in [0, 3] = 1
        transition t: none -> none when v < 3 in [1, 1] do { v += 1 }";
    for property in ["AG time < 3 or size[v] > 0", "v == 3 leadsto[0, 2] time >= 3 and size[v] > 0"]
    {
        let answer = ask(net, &format!("{property} sampled 1"));
        assert!(matches!(answer.obstacles[..], [Obstacle::ModelFault(_), ..]), "{property}");
    }
}

#[test]
fn a_run_that_it_finds_is_real() {
    let make = |seed: u64| {
        let shape = Shape { time_params: 0, int_param: false, ..Shape::of_seed(seed) };
        let mut generator = Generator::new(seed, shape, TIMINGS[(seed / 3 % 3) as usize]);
        let (kind, step) =
            (generator.pick(&KINDS), generator.pick(&["1", "1/2", "1/2", "1/3", "2"]));
        let property = generator.property(kind);
        generator.case(&format!("{property} sampled {step}"))
    };
    campaign(300, 25, make, |case| agrees_with_explicit(case, &answer(case, &limited())?));
}

/// With closed bounds, no priority and no pause, every firing sequence can be run in whole units.
#[test]
fn it_misses_no_firing_sequence_of_a_closed_net() {
    let make = |seed| {
        let mut generator = Generator::new(seed, Shape::default(), Timing::Untimed);
        let kind = generator.pick(&[Kind::Reach, Kind::Inevitable, Kind::Leadsto, Kind::Nested]);
        let property = generator.property(kind);
        let case = generator.case(&format!("{property} sampled 1/2"))?;
        let lines = case.text.lines().filter(|line| !line.contains("prefer"));
        let close = |line: &str| match line.starts_with("  in ") {
            true => line.replace('(', "[").replace(')', "]") + "\n",
            false => format!("{line}\n"),
        };
        Case::compile(&lines.map(close).collect::<String>()).ok()
    };
    campaign(150, 70, make, |case| {
        let sampled = answer(case, &limited())?;
        let truth = explicit::holds(&case.net, &case.query, &Valuation::default());
        let has_run =
            truth.map(|holds| holds == matches!(case.query.property, Property::Exists(_)));
        let was_cut = sampled.obstacles.iter().any(|o| matches!(o, Obstacle::ClassLimit(_)));
        let Some(has_run) = has_run.filter(|_| !was_cut) else { return Ok(false) };
        require(sampled.trace.is_some() == has_run, "the samples disagree with the regions")?;
        Ok(true)
    });
}
