//! The queries that have an `expect`, for the editor's list of tests.

use pitpn_engine::Expectation;
use pitpn_lang::{ClauseKind, NamedQuery};
use serde_json::{Value, json};

use crate::workspace::view::{Status, View};

pub(super) fn tests(view: &View) -> Value {
    let is_test = |declared: &NamedQuery| {
        declared.expect.is_some()
            || declared.clauses.iter().any(|own| own.kind == ClauseKind::Expect)
    };
    let tests =
        view.results().filter(|(declared, _)| is_test(declared)).map(|(declared, query)| {
            let state = match (query.status, query.expectation(declared)) {
                (Status::Running, _) => "running",
                (_, Some(Expectation::Met)) => "passed",
                (_, Some(Expectation::Contradicted(_))) => "failed",
                _ => "undecided",
            };
            let message = query.contradiction(declared).into_iter().chain(query.line());
            json!({
                "name": query.name,
                "range": view.revision.range(declared.site.declaration),
                "state": state,
                "message": message.collect::<Vec<_>>().join("\n"),
            })
        });
    tests.collect()
}
