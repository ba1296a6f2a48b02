//! The binary's parts, merged, against the engine's answer on the whole domain.

use std::fs;
use std::path::Path;
use std::process::Command;

use pitpn_engine::{Answer, Optimum, Region, Verdict, check, concrete};
use pitpn_lang::report::SavedTrace;
use pitpn_lang::{CompileOptions, compile};
use serde_json::{Value, json};

use crate::campaign::{KINDS, Outcome, TIMINGS, campaign, limited, require, same, telling_case};
use crate::generator::{Case, Generator, Shape};

/// The exit status, and the one line of JSON.
fn pitpn(folder: &Path, words: &str) -> (Option<i32>, Value) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pitpn"));
    let ran = command.args(words.split(' ')).args(["--format", "json"]).current_dir(folder);
    let ran = ran.output().unwrap();
    let line = serde_json::from_slice(&ran.stdout);
    (ran.status.code(), line.unwrap_or_else(|_| panic!("{words}: {ran:?}")))
}

fn region(case: &Case, text: &Value) -> Region {
    let mut options = CompileOptions::default();
    options.ask = Some(format!("EF true expect {}", text.as_str().unwrap()));
    let expect = compile(&case.text, &options).queries.pop().unwrap().expect.unwrap();
    Region::of(&case.net, &expect.constraint)
}

/// The merged answer and its exit status, provided that the parts are disjoint and leave no gap.
fn merged(case: &Case, domain: &Region) -> Result<(Option<i32>, Value), String> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("m.pitpn"), &case.text).unwrap();
    let count = 2 + case.text.len() % 4;
    let (mut covered, mut lines) = (domain.nothing(), String::new());
    for index in 1..=count {
        let flags = "--engine classes --max-classes 400 --jobs 1";
        let (_, line) =
            pitpn(folder.path(), &format!("check m.pitpn --part {index}/{count} {flags}"));
        let part = region(case, &line["queries"][0]["domain"]);
        require(part.intersection(&covered).is_empty(), "two parts overlap")?;
        covered = covered.union(&part);
        lines += &format!("{line}\n");
    }
    require(same(&covered, domain), "the parts are not the domain")?;
    fs::write(folder.path().join("parts.json"), lines).unwrap();
    let (status, mut line) = pitpn(folder.path(), "merge parts.json");
    Ok((status, line["queries"][0].take()))
}

fn equals_the_whole(case: &Case) -> Outcome {
    let whole = check(&case.net, &case.query, &limited()).map_err(|error| error.to_string())?;
    let (status, merged) = merged(case, &whole.domain)?;
    let [holds, fails, unknown] = ["holds", "fails", "unknown"]
        .map(|field| region(case, &merged[field]).intersection(&whole.domain));
    let clash = holds.intersection(&whole.fails).union(&fails.intersection(&whole.holds));
    require(clash.is_empty(), &format!("the merged answer contradicts the whole: {merged}"))?;
    if !whole.unknown.is_empty() || !unknown.is_empty() {
        return Ok(false);
    }
    require(same(&holds, &whole.holds) && same(&fails, &whole.fails), "the regions differ")?;
    require(status == Some((whole.verdict() == Verdict::Fails).into()), "the status differs")?;
    let optimum = whole.optimum.as_ref().map_or(Value::Null, optimum_json);
    require(merged["optimum"] == optimum, &format!("{merged} should have the optimum {optimum}"))?;
    has_a_trace_like(case, &whole, &merged).map(|()| true)
}

fn optimum_json(optimum: &Optimum) -> Value {
    let value = optimum.value.as_ref().map_or("inf".to_owned(), ToString::to_string);
    json!({ "value": value, "attained": optimum.attained })
}

fn has_a_trace_like(case: &Case, whole: &Answer, merged: &Value) -> Result<(), String> {
    let Some(own) = &whole.trace else {
        return require(merged["trace"].is_null(), "the merged answer has a trace of nothing");
    };
    let traces = SavedTrace::read(&case.net, &merged.to_string());
    let trace = traces.map_err(|why| why.to_string())?.remove(0).trace;
    let same_side = whole.holds.contains(&trace.valuation) == whole.holds.contains(&own.valuation);
    require(trace.kind == own.kind && same_side, "the trace shows something else")?;
    let replayed = concrete::replay(&case.net, &case.query.strategy, &trace, |_| {});
    replayed.map(drop).map_err(|error| error.to_string())
}

/// A generator whose nets have a domain worth cutting.
fn generator(seed: u64) -> Generator {
    let mut shape = Shape::of_seed(seed);
    shape.time_params = shape.time_params.max(1);
    Generator::new(seed, shape, TIMINGS[(seed / 3 % 3) as usize])
}

#[test]
fn merged_parts_equal_the_whole_for_every_kind_of_property() {
    for (kind, offset) in KINDS.into_iter().zip((0..).step_by(1_000_000)) {
        let make = |seed| {
            let objective = ["", "minimize a: ", "maximize 2*a + 1: "][(seed / 2 % 3) as usize];
            telling_case(generator(offset + seed), |it| objective.to_owned() + &it.property(kind))
        };
        campaign(15, 50, make, equals_the_whole);
    }
}

#[test]
fn merged_parts_equal_the_whole_when_sampled() {
    let make = |seed| {
        let shape = Shape { time_params: 0, int_param: false, ..Shape::of_seed(seed) };
        let mut generator = Generator::new(seed, shape, TIMINGS[0]);
        let property = format!("EF {} sampled 1/2", generator.predicate());
        generator.case(&property).filter(|_| !shape.grows)
    };
    campaign(12, 25, make, equals_the_whole);
}

#[test]
fn merged_parts_equal_the_whole_for_sup_and_inf() {
    let make = |seed| {
        telling_case(generator(seed), |generator| {
            let (first, second) = (generator.predicate(), generator.predicate());
            let quantity = match generator.pick(&["time", "clock(t0)", "p0 - p1", "delay"]) {
                "delay" => format!("delay({first}, {second})"),
                expr => format!("{expr} when {first}"),
            };
            format!("{}({quantity})", generator.pick(&["sup", "inf"]))
        })
    };
    campaign(40, 40, make, equals_the_whole);
}
