//! The engine whose symbolic states are formulas.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use pitpn_engine::{
    Engine, Expectation, Method, Obstacle, Options, ParamId, Proof, Region, Verdict, check,
};
use pitpn_lang::{CompileOptions, compile, report};

use crate::{Asked, campaign, options, table};

const JOBS: &str = "
    param x: int
    place waiting = x, idle = 1, busy, done
    transition start: waiting + idle -> busy in [0, 1]
    transition finish: busy -> idle + done in [2, 3]";

/// The pairs leave no token over exactly when `x` is even.
const PAIRS: &str = "
    param x: int
    place single = x
    transition pair: 2*single -> none in [1, 1]";

fn with_z3(model: &str, query: &str) -> Asked {
    Asked::new(model, query, &options(Engine::Smt, 1000))
}

#[test]
fn it_proves_the_scheduling_net_by_itself() {
    let rows = table::rows();
    let row = rows.iter().find(|row| (row.model, row.name) == ("scheduling", "safe")).unwrap();
    let answer = check(&row.net, &row.query, &options(Engine::Smt, 5000)).unwrap();
    assert_eq!(report::region(&row.net, &answer.holds, &answer.domain), "a > 48");
    assert!(answer.unknown.is_empty() && answer.proofs.is_empty());
    assert_eq!(answer.stats.method, Method::Smt);
}

#[test]
fn it_agrees_with_the_classes_on_the_conformance_cases() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/conformance/cases");
    let mut compared = 0;
    for file in folder.read_dir().unwrap().map(|file| file.unwrap().path()) {
        let compiled = compile(&std::fs::read_to_string(file).unwrap(), &CompileOptions::default());
        let net = compiled.net.as_ref().unwrap();
        for named in &compiled.queries {
            let ask = |engine| check(net, named.query.as_ref().unwrap(), &options(engine, 50_000));
            let by_z3 = ask(Engine::Smt).unwrap();
            if matches!(by_z3.obstacles[..], [Obstacle::Unsupported(_)]) {
                continue;
            }
            let expected = Region::of(net, &named.expect.as_ref().unwrap().constraint);
            assert_eq!(by_z3.compare_with(&expected), Expectation::Met, "{}", named.name);
            assert!(campaign::same(&by_z3.holds, &ask(Engine::Classes).unwrap().holds));
            compared += 1;
        }
    }
    assert!(compared >= 37, "only {compared} safety queries were compared");
}

#[test]
fn any_number_of_jobs_wait_at_one_server() {
    for engine in [Engine::Auto, Engine::Smt] {
        let ask = |query| Asked::new(JOBS, query, &options(engine, 1000));
        let served = ask("EF done >= 3").holds_exactly("x >= 3").answer;
        assert_eq!(served.stats.method, Method::Smt);
        assert_eq!(served.trace.unwrap().steps.len(), 6);
        let exclusive = ask("AG busy <= 1").holds_exactly("true").answer;
        assert!(matches!(exclusive.proofs[..], [Proof::Invariant(_)]));
        ask("AG waiting + busy + done == x").holds_exactly("true");
        ask("EF[0, 7] done >= 3 and waiting > 0").holds_exactly("x >= 4");
        ask("EF[0, 5] done >= 3").holds_exactly("false");
    }
}

#[test]
fn unknown_counts_meet_every_kind_of_arc() {
    let model = "
        param x, y: int
        place p = x, q = y, go = 1, a, b, c, once = 1
        transition first: go -> a read 2*p unless 5*p in [1, 1]
        transition second: a -> b inhibit 3*q while q in [1, 1]
        transition third: b -> c reset p in (0, 1)";
    with_z3(model, "EF a == 1").holds_exactly("2 <= x <= 4");
    with_z3(model, "EF b == 1").holds_exactly("2 <= x <= 4 and 1 <= y <= 2");
    with_z3(model, "EF c == 1 and p > 0").holds_exactly("false");
    with_z3(model, "AG bounded(3) where y == 0").holds_exactly("x <= 3");
}

#[test]
fn a_region_that_needs_divisibility_stays_unknown_with_a_reason() {
    for engine in [Engine::Auto, Engine::Smt] {
        let Asked { case, answer } = Asked::new(PAIRS, "EF single == 0", &options(engine, 30));
        let verdict = |x: u32| crate::valuations::verdict_at(&answer, &valuation(x));
        assert_eq!([0, 1, 2, 3].map(verdict), [true, false, true, false].map(Some));
        assert!((0..500).all(|x| verdict(x).is_none_or(|holds| holds == (x % 2 == 0))));
        assert_eq!([1_000_000, 1_000_001].map(verdict), [None, None], "{}", case.text);
        assert!(answer.obstacles.contains(&Obstacle::UnboundedParameter(ParamId(0))));
    }
}

fn valuation(x: u32) -> pitpn_engine::Valuation {
    pitpn_engine::Valuation::new(vec![x.into()])
}

#[test]
fn other_queries_on_unknown_counts_get_their_sound_part() {
    let ask = |query| Asked::new(JOBS, query, &options(Engine::Auto, 5000));
    let inevitable = ask("AF done >= 3");
    assert_eq!(inevitable.regions(), ["3 <= x <= 16", "x >= 17"]);
    assert_eq!(inevitable.answer.obstacles, [Obstacle::UnboundedParameter(ParamId(0))]);
    ask("busy > 1 leadsto done > 0").holds_exactly("true");

    let refused = with_z3(JOBS, "AF done >= 3").answer;
    assert!(refused.holds.is_empty() && refused.fails.is_empty());
    assert!(matches!(refused.obstacles[..], [Obstacle::Unsupported(_)]));
}

#[test]
fn it_keeps_to_each_limit() {
    let ends_with = |obstacle: Obstacle, change: &dyn Fn(&mut Options)| {
        let mut options = Options::default();
        options.engine = Engine::Smt;
        change(&mut options);
        let answer = Asked::new(PAIRS, "EF single == 0", &options).answer;
        assert_eq!((answer.verdict(), &answer.obstacles[0]), (Verdict::Unknown, &obstacle));
    };
    let moment = Duration::from_millis(50);
    ends_with(Obstacle::Timeout(moment), &|options| options.timeout = Some(moment));
    ends_with(Obstacle::ClassLimit(7), &|options| options.max_classes = Some(7));
    ends_with(Obstacle::MemoryLimit(100_000), &|options| options.max_memory = Some(100_000));
    ends_with(Obstacle::FirstFound, &|options| options.first = true);
    ends_with(Obstacle::Cancelled, &|options| options.cancel.cancel());
    ends_with(Obstacle::Cancelled, &|options| {
        let cancel = options.cancel.clone();
        options.on_progress = Some(Arc::new(move |_| cancel.cancel()));
    });
}
