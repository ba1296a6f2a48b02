//! A document's results for programs.

use pitpn_lang::report;
use serde_json::{Value, json};

use crate::workspace::view::{OpenTrace, View};

pub(crate) fn results(view: &View) -> Value {
    let queries = view.results().map(|(declared, query)| {
        let answer = query.outcome.as_ref().map(|outcome| match &outcome.answer {
            Ok(answer) => {
                let (net, expectation) = (&outcome.net, query.expectation(declared));
                report::answer_json(net, &query.name, &outcome.query, answer, expectation.as_ref())
            }
            Err(why) => json!({ "name": query.name, "error": why }),
        });
        json!({
            "name": query.name,
            "status": query.status.as_str(),
            "text": query.line(),
            "answer": answer,
            "stale": query.is_stale,
        })
    });
    json!({
        "version": view.revision.version,
        "queries": queries.collect::<Vec<_>>(),
        "trace": view.trace.as_ref().map(open_trace),
    })
}

pub(crate) fn open_trace(open: &OpenTrace) -> Value {
    json!({ "query": open.name, "step": open.step, "steps": open.trace().steps.len() })
}
