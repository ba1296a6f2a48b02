//! The paper's 54 benchmark queries.

use pitpn_engine::{Engine, Expectation, check};
use pitpn_lang::report;

use crate::options;
use crate::table::{self, Row};

/// The regions that the table leaves open. docs/unbounded.md argues for them.
const OPEN_IN_THE_TABLE: [(&str, &str); 4] = [
    ("ready2_over_2", "a < 34"),
    ("ready3_over_2", "a < 130/3"),
    ("fatherDone_over_1", "b < a"),
    ("fatherDone_over_2", "b < a"),
];

#[test]
fn every_query_has_its_exact_region() {
    let rows = table::rows();
    assert_eq!(rows.len(), 54);
    for row in rows {
        let answer = check(&row.net, &row.query, &options(Engine::Auto, 20_000)).unwrap();
        let summary = format!("{}: {}", row.name, report::summary(&row.net, &row.query, &answer));
        assert!(answer.unknown.is_empty(), "{summary}");
        assert_eq!(!answer.holds.is_empty(), row.holds_somewhere, "{summary}");
        match &row.region {
            Some(region) => assert_eq!(answer.compare_with(region), Expectation::Met, "{summary}"),
            None => {
                let holds = report::region(&row.net, &answer.holds, &answer.domain);
                assert!(OPEN_IN_THE_TABLE.contains(&(row.name, &holds)), "{summary}");
            }
        }
    }
}

#[test]
fn every_query_is_decided_when_the_first_run_will_do() {
    let mut options = options(Engine::Auto, 20_000);
    options.first = true;
    for Row { name, net, query, holds_somewhere, .. } in table::rows() {
        let answer = check(&net, &query, &options).unwrap();
        match (name, holds_somewhere) {
            ("safe", _) => assert!(answer.trace.is_some() && !answer.fails.is_empty()),
            (_, true) => assert!(answer.trace.is_some() && !answer.holds.is_empty(), "{name}"),
            (_, false) => assert!(answer.holds.is_empty() && answer.unknown.is_empty(), "{name}"),
        }
    }
}

#[test]
fn an_answer_is_the_same_on_every_run_and_with_any_threads() {
    let hard = ["itemReady_over_1", "buffer_over_2", "joined_over_1"];
    for row in table::rows().iter().filter(|row| hard.contains(&row.name)) {
        let [one, two] = [1, 2].map(|jobs| {
            let mut options = options(Engine::Auto, 20_000);
            options.jobs = jobs;
            let answer = check(&row.net, &row.query, &options).unwrap();
            (report::summary(&row.net, &row.query, &answer), answer.proofs, answer.trace)
        });
        assert_eq!(one, two);
    }
}
