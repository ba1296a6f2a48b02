//! The valuations that a net and a query are about.

use super::Region;
use crate::model::{
    Endpoint, Error, Interval, Linear, Net, ParamId, Predicate, Property, Query, Relation, Var,
};
use pitpn_polyhedra::within_effort;

/// The effort that [`try_domain`] spends, in checkpoints and in bytes for one polyhedron. It
/// allows eleven parameters that each have a range of their own, or some hundreds of pieces.
const MOST_CHECKPOINTS: u64 = 3_000;
const MOST_BYTES: usize = 1 << 20;

/// As [`domain`], but with bounded effort, and an error for a domain that is empty.
pub fn try_domain(net: &Net, query: Option<&Query>) -> Result<Region, Error> {
    let region = within_effort(MOST_CHECKPOINTS, MOST_BYTES, || domain(net, query))
        .ok_or(Error::DomainTooLarge)?;
    if region.is_empty() { Err(Error::EmptyDomain) } else { Ok(region) }
}

/// The valuations that the net allows and, if one is given, that the query is about.
pub fn domain(net: &Net, query: Option<&Query>) -> Region {
    let mut constraints = net.assumptions.clone();
    for (index, param) in net.params.iter().enumerate() {
        let value = Endpoint::closed(Linear::var(Var::Param(ParamId(index))));
        constraints.push(in_order(&param.range.low, &value));
        constraints.extend(param.range.high.iter().map(|high| in_order(&value, high)));
    }
    for place in &net.places {
        constraints.push(in_order(&Endpoint::default(), &Endpoint::closed(place.initial.clone())));
    }
    for variable in &net.variables {
        let [low, high] =
            [variable.low, variable.high].map(|it| Endpoint::closed(Linear::constant(it)));
        let initial = Endpoint::closed(variable.initial.clone());
        constraints.extend([in_order(&low, &initial), in_order(&initial, &high)]);
    }
    let windows = query.map(|query| windows(&query.property)).unwrap_or_default();
    for interval in net.transitions.iter().map(|transition| &transition.interval).chain(&windows) {
        constraints
            .push(in_order(&Endpoint::default(), &Endpoint::closed(interval.low.value.clone())));
        constraints.extend(interval.high.iter().map(|high| in_order(&interval.low, high)));
    }
    constraints.extend(query.map(|query| query.restriction.clone()));
    Region::of(net, &Predicate::And(constraints))
}

/// Some number lies between the two ends.
fn in_order(low: &Endpoint, high: &Endpoint) -> Predicate {
    let relation = if low.open || high.open { Relation::Less } else { Relation::LessOrEqual };
    Predicate::compare(low.value.clone(), relation, high.value.clone())
}

fn windows(property: &Property) -> Vec<Interval> {
    let mut found = Vec::new();
    match property {
        Property::Exists(path) | Property::Forall(path) => path.for_each_part(&mut |part| {
            found.extend(part.window().map(|window| Interval {
                low: Endpoint::closed(window.from.clone()),
                high: window.to.clone().map(Endpoint::closed),
            }));
        }),
        Property::Responds { within, .. } => {
            found.push(Interval::closed(Linear::default(), within.clone()));
        }
        Property::Measure(..) => {}
    }
    found
}
