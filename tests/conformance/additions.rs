//! A case for each of variables, components, the rules about ties and infinite runs, and measures.
//!
//! Most `expect` clauses in `additions/` come from a separate implementation on the Parma Polyhedra
//! Library. Those for components, queues, measures and faults of the model are argued.

use std::fs;

use pitpn_engine::{Expectation, Obstacle, Region, Verdict, concrete};
use pitpn_lang::report::{self, SavedTrace};

use crate::{answer, compile, in_tests, pasted, same};

fn text(name: &str) -> String {
    fs::read_to_string(in_tests(&format!("conformance/additions/{name}.pitpn"))).unwrap()
}

/// Each query gives what it expects, formatted or not, and its trace replays once it is saved.
fn check_case(name: &str) {
    let text = text(name);
    let compiled = compile(&text, None);
    let formatted = compile(&pitpn_lang::format(&text).unwrap(), None);
    assert_eq!(compiled.net, formatted.net);
    let net = compiled.net.as_ref().unwrap();
    let mut judged = 0;
    for (index, named) in compiled.queries.iter().enumerate() {
        assert_eq!(named.query, formatted.queries[index].query);
        let Some(expect) = &named.expect else { continue };
        let (query, answer) = (named.query.as_ref().unwrap(), answer(&compiled, index, 1));
        let context = format!("{}: {}", named.name, report::summary(net, query, &answer));
        assert_eq!(answer.judge(&expect.expected), Expectation::Met, "{context}");
        if let Some(trace) = answer.trace {
            let saved = SavedTrace::read(net, &SavedTrace::new(trace).write(net)).unwrap();
            concrete::replay(net, &query.strategy, &saved[0].trace, |_| {}).expect(&context);
        }
        judged += 1;
    }
    assert!(judged > 0);
}

macro_rules! cases {
    ($($(#[$note:meta])* $name:ident)*) => {
        const CASES: &[&str] = &[$(stringify!($name)),*];
        $(#[test] $(#[$note])* fn $name() { check_case(stringify!($name)); })*
    };
}

cases! {
    branch_at_firing components fired guard_clocks keywords_as_names measures model_fault
    order order_instant queue variables
    fairness
}

#[test]
fn every_case_is_listed() {
    assert_eq!(fs::read_dir(in_tests("conformance/additions")).unwrap().count(), CASES.len());
}

#[test]
fn a_fault_of_the_model_leaves_unknown_what_reaches_it() {
    let text = text("model_fault");
    let answer = answer(&compile(&text, None), 1, 1);
    assert_eq!(answer.verdict(), Verdict::Unknown);
    let is = |region: &Region, constraint| same(region, &pasted(&text, constraint));
    assert!(is(&answer.holds, "b < 3") && is(&answer.unknown, "b >= 3") && answer.fails.is_empty());
    let [Obstacle::ModelFault(fault)] = &answer.obstacles[..] else { panic!("{answer:?}") };
    assert!(fault.message.contains("n += 1") && fault.run.is_some(), "{fault:?}");
}
