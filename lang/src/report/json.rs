//! Answers as JSON. Scripts rely on these fields: add to them, and never change one.

use pitpn_engine::{
    Answer, Ending, Expectation, Method, Net, Obstacle, Optimum, Property, Query, Trace, Valuation,
    Variable, VariableKind,
};
use serde_json::{Map, Value, json};

use super::trace::{excluding_rules, values_after};
use super::{domain, obstacle, proof, region, trace_kind, verdict};

/// The `version` of the JSON that the command prints.
pub const JSON_VERSION: u32 = 1;

/// One item of `queries`. `expectation` is how the answer compares with the query's `expect`.
pub fn answer_json(
    net: &Net,
    name: &str,
    query: &Query,
    answer: &Answer,
    expectation: Option<&Expectation>,
) -> Value {
    let within = |part| region(net, part, &answer.domain);
    let mut json = json!({
        "name": name,
        "verdict": verdict(answer.verdict()),
        "domain": domain(net, &answer.domain),
        "holds": within(&answer.holds),
        "fails": within(&answer.fails),
        "unknown": within(&answer.unknown),
        "expect": expectation.map(|expectation| match expectation {
            Expectation::Met => "met",
            Expectation::Contradicted(_) => "contradicted",
            _ => "undecided",
        }),
        "trace": answer.trace.as_ref().map(|trace| trace_json(net, trace)),
        "obstacles": answer.obstacles.iter().map(|it| obstacle_json(net, it)).collect::<Value>(),
        "proofs": answer.proofs.iter().map(|it| proof(net, it)).collect::<Value>(),
        "stats": {
            "engine": method(answer.stats.method),
            "classes": answer.stats.classes,
            "seconds": answer.stats.elapsed.as_secs_f64(),
        },
    });
    if let Some(Expectation::Contradicted(at)) = expectation {
        json["contradicted_at"] = valuation_json(net, at);
    }
    if let Some(why) = &answer.trace_given_up {
        json["trace_given_up"] = obstacle_json(net, why);
    }
    if query.objective.is_some() || matches!(query.property, Property::Measure(..)) {
        json["optimum"] = optimum_json(answer.optimum.as_ref());
    }
    if let Some(bounds) = &answer.bounds {
        let [reached, proved] =
            [&bounds.reached, &bounds.proved].map(|it| optimum_json(it.as_ref()));
        json["bounds"] = json!({ "reached": reached, "proved": proved });
    }
    let rules = excluding_rules(net, answer);
    if !rules.is_empty() {
        json["excluded_by"] = rules.into();
    }
    json
}

fn optimum_json(optimum: Option<&Optimum>) -> Value {
    optimum.map_or(Value::Null, |optimum| {
        let value = optimum.value.as_ref().map_or("inf".to_owned(), ToString::to_string);
        json!({ "value": value, "attained": optimum.attained })
    })
}

/// The item of `queries` for a query that has no answer: all is unknown, and `error` says why.
pub fn error_json(name: &str, has_expect: bool, message: &str) -> Value {
    json!({
        "name": name,
        "verdict": "unknown",
        "domain": "true",
        "holds": "false",
        "fails": "false",
        "unknown": "true",
        "expect": has_expect.then_some("undecided"),
        "trace": null,
        "obstacles": [],
        "proofs": [],
        "stats": { "engine": "none", "classes": 0, "seconds": 0.0 },
        "error": message,
    })
}

/// An obstacle's stable code and its sentence, and for a fault of the model its run.
pub fn obstacle_json(net: &Net, which: &Obstacle) -> Value {
    let code = match which {
        Obstacle::Timeout(_) => "timeout",
        Obstacle::ClassLimit(_) => "max-classes",
        Obstacle::MemoryLimit(_) => "max-memory",
        Obstacle::Cancelled => "cancelled",
        Obstacle::FirstFound => "first",
        Obstacle::TokenOverflow(_) => "token-overflow",
        Obstacle::GrowingPlace(_) => "growing-place",
        Obstacle::NoneAtThisStep(_) => "none-at-this-step",
        Obstacle::UnboundedParameter(_) => "unbounded-parameter",
        Obstacle::ModelFault(_) => "model-fault",
        Obstacle::GrowingVariable(_) => "growing-variable",
        _ => "unsupported",
    };
    let mut json = json!({ "code": code, "message": obstacle(net, which) });
    if let Obstacle::ModelFault(fault) = which {
        json["trace"] = fault.run.as_ref().map(|run| trace_json(net, run)).into();
    }
    json
}

/// The `trace` object.
pub fn trace_json(net: &Net, trace: &Trace) -> Value {
    let steps = (1..).zip(&trace.steps).map(|(number, step)| {
        let marking = step.marking.iter();
        let marking =
            marking.map(|(place, tokens)| (net.places[place.0].name.clone(), json!(tokens)));
        let mut json = json!({
            "time": step.time.to_string(),
            "fire": net.transitions[step.fire.0].name,
            "marking": marking.collect::<Map<_, _>>(),
        });
        if !net.variables.is_empty() {
            let values = net.variables.iter().zip(values_after(net, trace, number));
            json["variables"] =
                values.map(|(it, value)| (it.name.clone(), value_json(it, value))).collect();
        }
        json
    });
    let (ending, loop_from) = match trace.ending {
        Ending::Rest => ("rest", json!("rest")),
        Ending::Loop(from) => ("loop", json!(from)),
        Ending::ZenoLoop(from) => ("zeno", json!(from)),
        Ending::DriftingLoop(from) => ("drifting", json!(from)),
        _ => ("finite", Value::Null),
    };
    let mut json = json!({
        "kind": trace_kind(trace.kind),
        "valuation": valuation_json(net, &trace.valuation),
        "steps": steps.collect::<Value>(),
        "end_time": trace.end_time.to_string(),
        "loop_from": loop_from,
        "ending": ending,
    });
    if let Some(failing) = trace.failing {
        json["failing"] = net.transitions[failing.0].name.as_str().into();
    }
    json
}

fn value_json(variable: &Variable, value: i32) -> Value {
    match variable.kind {
        VariableKind::Bool => (value != 0).into(),
        VariableKind::Enum(_) => variable.spell(value).into(),
        _ => value.into(),
    }
}

fn valuation_json(net: &Net, valuation: &Valuation) -> Value {
    let values = net.params.iter().zip(valuation.values());
    values.map(|(param, value)| (param.name.clone(), value.to_string())).collect()
}

fn method(method: Method) -> &'static str {
    match method {
        Method::Matrices => "matrices",
        Method::Polyhedra => "polyhedra",
        Method::Smt => "smt",
        Method::Sampled => "sampled",
        _ => "other",
    }
}
