//! Answers that are known from elsewhere: the cases, the paper's results, and TINA's counts.
//!
//! The `expect` clauses in `cases/` come from a separate implementation on the Parma Polyhedra
//! Library.

mod additions;
mod reductions;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use pitpn_engine::{Answer, Expectation, Net, Options, Region, Verdict, concrete};
use pitpn_lang::report::{self, SavedTrace};
use pitpn_lang::{CompileOptions, Compiled};

fn in_tests(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests").join(path)
}

fn case(name: &str) -> String {
    fs::read_to_string(in_tests(&format!("conformance/cases/{name}.pitpn"))).unwrap()
}

#[track_caller]
fn compile(text: &str, ask: Option<&str>) -> Compiled {
    let mut options = CompileOptions::default();
    options.ask = ask.map(str::to_owned);
    let compiled = pitpn_lang::compile(text, &options);
    assert!(!compiled.has_errors(), "{ask:?}: {:#?}", compiled.diagnostics);
    compiled
}

fn answer(compiled: &Compiled, index: usize, jobs: usize) -> Answer {
    let mut options = Options::default();
    options.jobs = jobs;
    // Only so that a search that has stopped ending fails the test.
    options.timeout = Some(Duration::from_secs(120));
    let (net, query) = (compiled.net.as_ref().unwrap(), &compiled.queries[index]);
    pitpn_engine::check(net, query.query.as_ref().unwrap(), &options)
        .unwrap_or_else(|error| panic!("{}: {error}", query.name))
}

/// The region that `constraint` stands for after `expect`.
fn pasted(text: &str, constraint: &str) -> Region {
    let compiled = compile(text, Some(&format!("EF true expect {constraint}")));
    let expect = compiled.queries[0].expect.as_ref().unwrap();
    Region::of(compiled.net.as_ref().unwrap(), &expect.constraint)
}

fn same(first: &Region, second: &Region) -> bool {
    first.includes(second) && second.includes(first)
}

fn wording(net: &Net, answer: &Answer) -> [String; 2] {
    [&answer.holds, &answer.fails].map(|part| report::region(net, part, &answer.domain))
}

/// Each query gives its expected region, in words that paste back and do not depend on threads.
fn check_case(name: &str) {
    let text = case(name);
    let compiled = compile(&text, None);
    let net = compiled.net.as_ref().unwrap();
    assert!(!compiled.queries.is_empty());
    for (index, named) in compiled.queries.iter().enumerate() {
        let (query, answer) = (named.query.as_ref().unwrap(), answer(&compiled, index, 1));
        let context = format!("{}: {}", named.name, report::summary(net, query, &answer));
        let expected = Region::of(net, &named.expect.as_ref().unwrap().constraint);
        assert_eq!(answer.compare_with(&expected), Expectation::Met, "{context}");

        let words = wording(net, &answer);
        for (part, words) in [&answer.holds, &answer.fails].into_iter().zip(&words) {
            assert!(same(part, &pasted(&text, words).intersection(&answer.domain)), "{context}");
        }
        let domain = report::domain(net, &answer.domain);
        assert!(same(&answer.domain, &pasted(&text, &domain)), "{context}: domain {domain}");
        assert_eq!(wording(net, &self::answer(&compiled, index, 2)), words, "{context}");

        if let Some(trace) = answer.trace {
            let saved = SavedTrace::read(net, &SavedTrace::new(trace).write(net)).unwrap();
            concrete::replay(net, &query.strategy, &saved[0].trace, |_| {}).expect(&context);
        }
    }
}

macro_rules! cases {
    ($($name:ident)*) => {
        const CASES: &[&str] = &[$(stringify!($name)),*];
        mod cases {
            $(#[test] fn $name() { super::check_case(stringify!($name)); })*
        }
    };
}

cases! {
    arcs clock_reset fischer inhibitor no_deadline open_bounds parametric_marking producer_consumer
    producer_consumer_interval runs scheduling
}

#[test]
fn every_case_is_listed() {
    assert_eq!(fs::read_dir(in_tests("conformance/cases")).unwrap().count(), CASES.len());
}

#[test]
fn regions_read_as_a_person_would_write_them() {
    for (name, property, holds, fails) in [
        ("producer_consumer", "AG bounded(1)", "a < 4", "a >= 4"),
        ("scheduling", "AG bounded(1)", "a > 48", "a <= 48"),
        ("fischer", "AG critical1 + critical2 <= 1", "a < b", "b <= a"),
        ("inhibitor", "EF D == 1", "lo1 + lo2 <= hi3", "hi3 < lo1 + lo2"),
        ("open_bounds", "EF left == 1", "a > 1/3", "a <= 1/3"),
        ("open_bounds", "EF left == 1 and a <= 2", "1/3 < a <= 2", "a <= 1/3 or a > 2"),
        ("runs", "AF done == 1", "mode == 2", "mode <= 1"),
        (
            "parametric_marking",
            "AG bounded(1)",
            "x1 == 0 and x3 == 0 and a < 4",
            "a >= 4 or x1 == 1 or x3 == 1",
        ),
    ] {
        let compiled = compile(&case(name), Some(property));
        let words = wording(compiled.net.as_ref().unwrap(), &answer(&compiled, 0, 1));
        assert_eq!(words, [holds, fails], "{name}: {property}");
    }
}

/// Section 4 of the paper, where `t3` has a fixed interval.
mod concrete_results {
    use super::*;

    fn bounded(tokens: u32, [low, high]: [u32; 2], clauses: &str) -> Answer {
        let ask = format!("AG bounded({tokens}) where lo == {low} and hi == {high} {clauses}");
        answer(&compile(&case("producer_consumer_interval"), Some(&ask)), 0, 1)
    }

    #[test]
    fn in_3_4_the_net_is_2_safe_and_not_1_safe() {
        assert_eq!(bounded(2, [3, 4], "").verdict(), Verdict::Holds);
        assert_eq!(bounded(1, [3, 4], "").verdict(), Verdict::Fails);
        assert_eq!(bounded(1, [3, 4], "sampled 1").verdict(), Verdict::Fails);
    }

    #[test]
    fn in_3_4_it_is_first_unsafe_at_time_8() {
        let text = case("producer_consumer_interval") + "param by: time";
        let ask = "minimize by: EF[0, by] not bounded(1) where lo == 3 and hi == 4";
        let optimum = answer(&compile(&text, Some(ask)), 0, 1).optimum.unwrap();
        assert_eq!((optimum.value, optimum.attained), (Some(8.into()), true));
    }

    #[test]
    fn in_2_3_it_is_1_safe_which_sampling_cannot_prove() {
        assert_eq!(bounded(1, [2, 3], "").verdict(), Verdict::Holds);
        assert_eq!(bounded(1, [2, 3], "sampled 1").verdict(), Verdict::Unknown);
    }

    #[test]
    fn in_3_5_it_is_not_even_1000_safe() {
        for clauses in ["", "sampled 1"] {
            let answer = bounded(1000, [3, 5], clauses);
            assert_eq!(answer.verdict(), Verdict::Fails);
            let last = answer.trace.unwrap().steps.pop().unwrap();
            assert_eq!(last.marking.iter().map(|(_, tokens)| *tokens).max(), Some(1001));
        }
    }
}

/// The counts in Bourdil, Berthomieu, Dal Zilio and Vernadat, 2016.
mod tina_counts {
    use super::*;

    fn count(model: &str) -> (u64, u64) {
        let text = fs::read_to_string(in_tests(&format!("bench/models/{model}.pitpn"))).unwrap();
        let net = compile(&text, None).net.unwrap();
        let counts = pitpn_engine::count_graph(&net, &Options::default()).unwrap();
        assert_eq!(counts.obstacle, None);
        (counts.classes, counts.edges)
    }

    #[test]
    fn crossing_4() {
        assert_eq!(count("crossing_4").0, 134_501);
    }

    #[test]
    #[cfg_attr(not(optimised), ignore = "slow without optimisation")]
    fn loops_6() {
        assert_eq!(count("loops_6"), (1_973_488, 11_285_976));
    }
}
