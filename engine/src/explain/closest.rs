//! A more telling trace for a query with a bound of its own, such as the `b` of `leadsto[0, b]`.
//!
//! The first run that a search finds is for the least such bound: a deadline of 0, missed by doing
//! nothing. The run to see is the one that only just misses the longest deadline. It is found by
//! one more search, at a single valuation. The regions do not depend on that search.

use pitpn_polyhedra::{Bound, Constraint, Int, Range, Rational, Sense, Union, checkpoint};

use crate::explore::{Setup, start_search};
use crate::limits::Budget;
use crate::model::{ParamId, Valuation};
use crate::problem::{Findings, Lead, Problem};
use crate::step::Machine;

/// That search may store as many classes as the first did, and this many more.
const SPARE_CLASSES: u64 = 2000;

/// Beside an edge above this, a value within 1 of it is near enough.
const FAR: u8 = 8;

/// A run near the edge of what a complete search has found, if the first run is far from it.
pub(crate) fn closest_call(
    problem: &Problem,
    findings: &Findings,
    budget: &Budget,
) -> Option<Lead> {
    let first = findings.lead.as_ref()?.valuation();
    let mut values = first.values().to_vec();
    for ParamId(param) in bounds_of_query(&problem.net) {
        let (found, domain) = (findings.found.set(), problem.domain.set());
        values[param] =
            near_edge(found, domain, &values, param).unwrap_or_else(|| values[param].clone());
    }
    let valuation = Some(Valuation::new(values)).filter(|valuation| valuation != first)?;
    let domain = problem.domain.at(&valuation);
    if domain.is_empty() {
        return None;
    }
    let budget = budget.varied(|options| {
        (options.max_classes, options.on_progress) = (Some(findings.classes + SPARE_CLASSES), None);
    });
    let mut search =
        start_search(&Problem { domain, ..problem.clone() }, &budget, &Setup::default());
    let has_ended = search.run(&budget, u64::MAX).is_ok();
    // Lets the caller know if time has run out.
    checkpoint(0);
    has_ended.then(|| search.findings(&budget).lead)?
}

/// The parameters that only the query mentions.
fn bounds_of_query(net: &Machine) -> impl Iterator<Item = ParamId> {
    let own = net.own_params();
    (0..net.params.len()).map(ParamId).filter(move |id| !own.contains(id))
}

/// With the other parameters as they are, a simple value of this one at or just below the top of
/// `found`, if the domain goes on above that.
fn near_edge(found: &Union, domain: &Union, values: &[Rational], param: usize) -> Option<Rational> {
    let others = values.iter().enumerate().filter(|(other, _)| *other != param);
    let line: Vec<_> =
        others.map(|(other, value)| Constraint::above(other, value.clone(), Sense::Zero)).collect();
    let domain = domain.constrain(&line);
    let found = found.intersection(&domain);
    let lowest = found.minimum(&[(param, Int::NEG_ONE)])?;
    let top = Bound { value: -lowest.value, attained: lowest.attained };
    let beyond = if top.attained { Sense::Positive } else { Sense::NonNegative };
    if !domain.meets(&[Constraint::above(param, top.value.clone(), beyond)]) {
        return None;
    }
    if &top.value - &values[param] <= Rational::ONE && top.value > Rational::from(FAR) {
        return None;
    }
    if top.attained {
        return Some(top.value);
    }
    let halfway = (&values[param] + &top.value) / Rational::from(2u8);
    let low = Bound { value: halfway.max(&top.value - Rational::ONE), attained: true };
    Range { low: Some(low), high: Some(top) }.simplest()
}
