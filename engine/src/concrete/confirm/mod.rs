//! Checks that a trace is a run, and that the run shows what the trace claims.

mod formula;
mod run;
#[cfg(test)]
mod tests;

use pitpn_polyhedra::Rational;

use super::stretch::{Conditions, Stretch};
use super::{State, System, valuation};
use crate::model::{
    Ending, Linear, Net, Path, Predicate, Property, Query, Trace, TraceKind, Valuation,
};
use run::confirm_formula;

/// Fails, with the reason, if the trace is no witness or counterexample of the query.
///
/// A right trace is never rejected. A wrong one may pass if its fault lies in the timing of a
/// drifting loop, or if it stops early and no simple continuation exposes that.
pub(crate) fn confirm(net: &Net, query: &Query, trace: &Trace) -> Result<(), String> {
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
            confirm_overdue(&system, trigger, response, within, trace)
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
    }
    allowed
}

fn confirm_overdue(
    system: &System,
    trigger: &Predicate,
    response: &Predicate,
    within: &Linear,
    trace: &Trace,
) -> Result<(), String> {
    let within = system.valuation().evaluate(within);
    let (mut due, mut overdue) = (None, false);
    let mut visit = |state: &State, stretch| {
        let (from, to) = match stretch {
            Stretch::Instant => (state.time.clone(), Some(state.time.clone())),
            Stretch::Between { from, to } => (from, to),
        };
        if system.satisfies(state, response) {
            due = None;
        } else if due.is_none() && system.satisfies(state, trigger) {
            due = Some(from + &within);
        }
        overdue |= due.as_ref().is_some_and(|due| to.is_none_or(|to| to > *due));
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
    if overdue { Ok(()) } else { Err(format!("no response takes more than {within}")) }
}
