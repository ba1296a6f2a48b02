//! From answers on parts of a query's domain, which may overlap, to one answer on all of it.
//!
//! Whether a property holds for one valuation does not depend on the others, so what any part has
//! proved stays proved.

use pitpn_engine::{Answer, Error, Int, Net, Property, Query, Region, TraceKind};
use pitpn_lang::report;
use serde_json::{Value, json};

use super::measure;
use crate::saved::{Known, Remarks};

/// The joined answer, or the error that kept every part from having one.
pub(super) type Joined = Result<(Answer, Remarks), Error>;

/// Fails, and says where, if two parts contradict each other.
pub(super) fn join(net: &Net, query: &Query, parts: &[Known]) -> Result<Joined, String> {
    if let Some(error) = common_error(parts) {
        return Ok(Err(error));
    }
    let domain = pitpn_engine::domain(net, Some(query));
    let mut whole = Answer::unknown(domain.clone());
    for Known { answer, .. } in parts {
        whole.holds = whole.holds.union(&answer.holds);
        whole.fails = whole.fails.union(&answer.fails);
        if answer.stats.classes > 0 {
            whole.stats.method = answer.stats.method;
        }
        whole.stats.classes = whole.stats.classes.saturating_add(answer.stats.classes);
        whole.stats.elapsed = whole.stats.elapsed.saturating_add(answer.stats.elapsed);
    }
    if let Some(at) = whole.holds.intersection(&whole.fails).sample() {
        let [holds, fails] = [|it: &Answer| it.holds.clone(), |it: &Answer| it.fails.clone()]
            .map(|region| parts.iter().find(|part| region(&part.answer).contains(&at)))
            .map(|part| part.map_or("", |part| &part.label));
        let values = report::valuation(net, &at);
        let place = if values.is_empty() { values } else { format!("for {values} ") };
        return Err(format!("{place}it holds in {holds} and fails in {fails}"));
    }
    whole.unknown = domain.difference(&whole.holds).difference(&whole.fails);
    whole.optimum = query.objective.as_ref().and_then(|objective| whole.holds.optimum(objective));
    let shown = match &query.property {
        Property::Measure(direction, quantity) => {
            measure::join(&mut whole, parts, *direction, quantity)?
        }
        _ => most_telling(parts).or(parts.iter().find(|it| it.remarks.trace_given_up.is_some())),
    };
    let mut remarks = remarks(net, parts, &whole);
    if let Some(shown) = shown {
        whole.trace = shown.answer.trace.clone();
        remarks.excluded_by = shown.remarks.excluded_by.clone();
        remarks.trace_given_up = shown.remarks.trace_given_up.clone();
    }
    Ok(Ok((whole, remarks)))
}

fn common_error(parts: &[Known]) -> Option<Error> {
    let mut asked = parts.iter().filter(|part| !part.answer.domain.is_empty());
    let message = asked.next()?.error.as_ref()?;
    asked.all(|part| part.error.is_some()).then(|| match message.strip_prefix("internal error: ") {
        Some(what) => Error::Internal(what.to_owned()),
        None => Error::Invalid(message.clone()),
    })
}

/// The part with the run to show: one where the answer changes, since a deadline that is only just
/// missed lies in one of those, and otherwise the one whose run has the simplest values.
fn most_telling(parts: &[Known]) -> Option<&Known> {
    let traced = parts.iter().filter_map(|part| Some((part, part.answer.trace.as_ref()?)));
    let best = traced.min_by_key(|(Known { answer, .. }, trace)| {
        let values = trace.valuation.values();
        let size = values.iter().map(|it| it.numerator() + Int::from(it.denominator().clone()));
        let is_uniform = answer.holds.is_empty() || answer.fails.is_empty();
        (trace.kind == TraceKind::Fault, is_uniform, size.sum::<Int>(), values)
    });
    best.map(|(part, _)| part)
}

/// Every proof, and one obstacle of each kind from the parts that still have something unknown.
fn remarks(net: &Net, parts: &[Known], whole: &Answer) -> Remarks {
    let mut remarks = Remarks::default();
    let mut uncovered = whole.unknown.clone();
    let is_open = |region: &Region| !region.intersection(&whole.unknown).is_empty();
    // A later file is likely to be a later attempt, with the limits that count now.
    for part in parts.iter().rev().filter(|part| is_open(&part.answer.unknown)) {
        let error = part.error.iter().map(|why| obstacle("error", format!("A part failed: {why}")));
        for obstacle in part.remarks.obstacles.iter().cloned().chain(error) {
            if remarks.obstacles.iter().all(|known| known["code"] != obstacle["code"]) {
                remarks.obstacles.push(obstacle);
            }
        }
        uncovered = uncovered.difference(&part.answer.domain);
    }
    if !uncovered.is_empty() {
        let message = match report::region(net, &uncovered, &whole.domain).as_str() {
            "true" => "No file covers any of the domain.".to_owned(),
            region => format!("No file covers {region}."),
        };
        remarks.obstacles.insert(0, obstacle("uncovered", message));
    }
    for proof in parts.iter().flat_map(|part| &part.remarks.proofs) {
        if !remarks.proofs.contains(proof) {
            remarks.proofs.push(proof.clone());
        }
    }
    remarks
}

fn obstacle(code: &str, message: String) -> Value {
    json!({ "code": code, "message": message })
}
