//! Checks that a trace is a run, and that the run shows what the trace claims.

mod formula;
mod run;
#[cfg(test)]
mod tests;

use pitpn_polyhedra::Rational;

use super::stretch::{Conditions, Stretch};
use super::{State, System, valuation};
use crate::model::{
    Ending, Latency, Linear, Net, Path, Predicate, Property, Quantity, Query, Trace, TraceKind,
    Valuation,
};
use run::confirm_formula;

/// Fails, with the reason, if the trace is no witness or counterexample of the query.
///
/// A right trace is never rejected. A wrong one may pass if its fault lies in the timing of a
/// drifting loop, or if it stops early and no simple continuation exposes that.
pub(crate) fn confirm(
    net: &Net,
    query: &Query,
    sought: Latency,
    trace: &Trace,
) -> Result<(), String> {
    let system =
        System::new(net, &query.strategy, &trace.valuation).map_err(|fault| fault.to_string())?;
    if !is_in_domain(query, &trace.valuation) {
        return Err("its valuation is outside the query's domain".to_owned());
    }
    system.replay(trace, |_| {}).map_err(|error| error.to_string())?;
    match (&query.property, trace.kind) {
        (Property::Exists(path), TraceKind::Witness) => confirm_formula(&system, path, trace),
        (Property::Forall(path), TraceKind::Counterexample) => {
            confirm_formula(&system, &Path::Not(Box::new(path.clone())), trace)
        }
        (Property::Responds { trigger, response, within }, TraceKind::Counterexample) => {
            let (within, seen) =
                (trace.valuation.evaluate(within), latencies(&system, [trigger, response], trace)?);
            let is_found = seen.iter().any(|(length, has_ended)| match (sought, length) {
                (Latency::AtMost, _) => *has_ended && length.as_ref() <= Some(&within),
                (_, None) => true,
                (_, Some(length)) => {
                    *length > within
                        || sought == Latency::AtLeast && *has_ended && *length == within
                }
            });
            is_found
                .then_some(())
                .ok_or_else(|| format!("no response takes as long as is claimed, beside {within}"))
        }
        _ => Err("it is not the kind of trace that settles the query".to_owned()),
    }
}

fn is_in_domain(query: &Query, valuation: &Valuation) -> bool {
    let value = |expr: &Linear| valuation.evaluate(expr);
    let mut allowed = valuation::satisfies(&query.restriction, valuation);
    match &query.property {
        Property::Exists(path) | Property::Forall(path) => path.for_each_part(&mut |part| {
            allowed &= part.window().is_none_or(|window| {
                let from = value(&window.from);
                from >= Rational::ZERO && window.to.as_ref().is_none_or(|to| from <= value(to))
            });
        }),
        Property::Responds { within, .. } => allowed &= value(within) >= Rational::ZERO,
        Property::Measure(..) => {}
    }
    allowed
}

/// A term's or an expression's value in the last state of a trace, which has been confirmed.
pub(crate) fn value_at_end(
    system: &System,
    quantity: &Quantity,
    trace: &Trace,
) -> Option<Rational> {
    let state = system.replay(trace, |_| {}).ok()?;
    match quantity {
        Quantity::Linear(expr, _) => Some(system.value(&state, expr)),
        Quantity::Term(term, _) => system.data(&state).value(term).ok(),
        Quantity::Delay(..) => None,
    }
}

/// The length of each latency along a trace, or `None` if it has no end, and whether it has ended.
pub(crate) fn latencies(
    system: &System,
    [trigger, response]: [&Predicate; 2],
    trace: &Trace,
) -> Result<Vec<(Option<Rational>, bool)>, String> {
    let (mut began, mut all) = (None, Vec::new());
    let mut visit = |state: &State, stretch| {
        let (from, to) = match stretch {
            Stretch::Instant => (state.time.clone(), Some(state.time.clone())),
            Stretch::Between { from, to } => (from, to),
        };
        if began.is_none() && system.satisfies(state, trigger) {
            began = Some(from.clone());
            all.push((None, false));
        }
        let (Some(start), Some(last)) = (&began, all.last_mut()) else { return };
        let has_ended = system.satisfies(state, response);
        *last = (if has_ended { Some(from) } else { to }.map(|end| end - start), has_ended);
        began.take_if(|_| has_ended);
    };
    let conditions = Conditions::of([trigger, response]);
    let mut state = system.initial();
    visit(&state, Stretch::Instant);
    for step in &trace.steps {
        conditions.wait(system, &mut state, Some(&step.time), &mut visit);
        system.fire(&mut state, step.fire).map_err(|fault| fault.to_string())?;
        visit(&state, Stretch::Instant);
    }
    let end = (trace.ending != Ending::Rest).then_some(&trace.end_time);
    conditions.wait(system, &mut state, end, visit);
    Ok(all)
}
