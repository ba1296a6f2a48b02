//! The valuations for which a cycle of equal classes can be followed for ever.
//!
//! Such a cycle can be followed any number of times. That makes an infinite run if no clock pauses
//! in it and no two are compared, for then finitely many regions of clock values behave alike; and
//! also if its bounds are closed and the clocks that matter are bounded, by compactness. Otherwise
//! it need not: a task that gains some fixed time in each round, however little, ends in the end,
//! and so does a countdown from any number. There we look for a set of points from which the cycle
//! leads back into the set.
//!
//! Under `nonzeno` such a cycle must also fire a transition whose lower bound is positive, so that
//! every round takes at least that long.

use std::collections::BTreeSet;
use std::sync::Arc;

use pitpn_polyhedra::{Constraint, Edit, Int, Polyhedron, Rational, Sense, Union};

use super::node::Node;
use crate::explore::classes::{Event, JumpId, Layout, Representation, System, Variable};
use crate::model::{Linear, Predicate, Region, Relation};

/// Sets that shrink for longer than this are given up on.
const MOST_ROUNDS: usize = 8;

/// Classes, each with the jump that leaves it for the next.
pub(crate) type Cycle<Z> = [(Arc<Node<Z>>, JumpId)];

/// The part of `share`, the cycle's valuations, for which an infinite run is certain.
pub(super) fn recurrent<R: Representation>(
    system: &System<R>,
    cycle: &Cycle<R::Zone>,
    share: &Union,
) -> Union {
    if cycle.is_empty() || !is_irregular(system, cycle) {
        return share.clone();
    }
    let net = &system.rules.problem.net;
    let mut share = Region::from_set(share.clone());
    if net.liveness.nonzeno {
        let takes_time = |(_, jump): &(_, JumpId)| {
            let Event::Fire(id) = system.jump(*jump).event else { return None };
            Some(Predicate::compare(
                net[id].interval.low.value.clone(),
                Relation::Greater,
                Linear::default(),
            ))
        };
        share = share.restricted(&Predicate::Or(cycle.iter().filter_map(takes_time).collect()));
    }
    let share = share.set();
    if is_compact(system, cycle) {
        return share.clone();
    }
    let first = &system.location(cycle[0].0.location).layout;
    let all = Polyhedron::universe(first.params + first.variables.len());
    let round_back = |points: Polyhedron| {
        cycle.iter().rev().try_fold(points, |after, step| step_back(system, cycle, step, &after))
    };
    let mut certain = share.with_pieces([]);
    let mut points = round_back(all);
    for _ in 0..MOST_ROUNDS {
        let Some(now) = points else { break };
        points = round_back(now.clone());
        let Some(next) = &points else { break };
        let shadow = |set: &Polyhedron| set.truncate(first.params);
        let shrinking = share.with_pieces(now.subtract(next).iter().map(shadow));
        certain = share.constrain(&shadow(next).constraints()).difference(&shrinking);
        if shrinking.is_empty() {
            break;
        }
    }
    certain
}

/// Whether two clocks are compared, or one runs in a part of the cycle and is paused in another.
/// One that never runs there has no bearing on it.
fn is_irregular<R: Representation>(system: &System<R>, cycle: &Cycle<R::Zone>) -> bool {
    let mut seen = BTreeSet::new();
    for layout in cycle.iter().map(|(node, _)| &system.location(node.location).layout) {
        let variables = (layout.params..).zip(&layout.variables);
        seen.extend(variables.map(|(dimension, it)| (*it, layout.running.contains(&dimension))));
    }
    system.rules.relates_clocks()
        || seen.iter().any(|(variable, runs)| seen.contains(&(*variable, !runs)))
}

fn is_compact<R: Representation>(system: &System<R>, cycle: &Cycle<R::Zone>) -> bool {
    let params = system.rules.problem.net.params.len();
    let is_strict = |bound: &Constraint| {
        bound.sense() == Sense::Positive && bound.terms().iter().any(|(var, _)| *var >= params)
    };
    let is_compact = |(node, jump): &(Arc<Node<R::Zone>>, JumpId)| {
        let (location, zone) =
            (system.location(node.location), system.zones.constraints(&node.zone));
        let (conditions, _) = system.explain(system.jump(*jump), location);
        let variables = location.layout.variables.iter();
        let fresh = variables.flat_map(|it| it.initial_bounds(&system.rules.problem.net, params));
        !fresh.chain(conditions).chain(zone.iter().cloned()).any(|bound| is_strict(&bound))
            && (!system.rules.relates_clocks() || has_bounded_clocks(&location.layout, &zone))
    };
    cycle.iter().all(is_compact)
}

/// Whether each clock that the zone holds has an upper bound for each valuation.
fn has_bounded_clocks(layout: &Layout, zone: &[Constraint]) -> bool {
    let dimensions = layout.params + layout.variables.len();
    let fixed =
        (0..layout.params).map(|param| Constraint::above(param, Rational::ZERO, Sense::Zero));
    let directions = zone
        .iter()
        .map(|bound| Constraint::new(bound.terms().to_vec(), Int::ZERO, bound.sense()).closure());
    let cone =
        Polyhedron::universe(dimensions).constrain(&fixed.chain(directions).collect::<Vec<_>>());
    let is_age =
        |dimension: &usize| matches!(layout.variables[dimension - layout.params], Variable::Age(_));
    let mut ages = (layout.params..dimensions).filter(is_age);
    cone.is_some_and(|cone| ages.all(|age| cone.range(age).low.is_some()))
}

/// The points of a class from which its jump and a delay lead into `after`.
fn step_back<R: Representation>(
    system: &System<R>,
    cycle: &Cycle<R::Zone>,
    (node, jump): &(Arc<Node<R::Zone>>, JumpId),
    after: &Polyhedron,
) -> Option<Polyhedron> {
    let net = &system.rules.problem.net;
    let (jump, source) = (system.jump(*jump), system.location(node.location));
    let target = system.location(jump.target?);
    let (layout, params) = (&source.layout, source.layout.params);
    let (mut conditions, sources) = system.explain(jump, source);
    conditions.extend(layout.deadlines());

    let fresh =
        target.layout.variables.iter().enumerate().filter(|(index, _)| sources[*index].is_none());
    let bounds: Vec<Constraint> =
        fresh.flat_map(|(index, variable)| variable.initial_bounds(net, params + index)).collect();
    let image = |dimension: usize| {
        sources.iter().position(|source| *source == Some(dimension)).map(|index| params + index)
    };
    let images: Vec<_> =
        (0..params).map(Some).chain((params..params + layout.variables.len()).map(image)).collect();
    // A transition without a deadline that the cycle never fires can be put off for ever.
    let matters = |dimension: &usize| match dimension
        .checked_sub(params)
        .map(|index| layout.variables[index])
    {
        Some(Variable::Left(t)) if net.transitions[t.0].interval.high.is_none() => {
            cycle.iter().any(|(_, jump)| system.jump(*jump).event == Event::Fire(t))
        }
        _ => true,
    };
    let kept: Vec<_> = (0..images.len()).map(|dimension| Some(dimension).filter(matters)).collect();
    after.apply(&[
        Edit::Rewind(if target.lets_time_pass() { &target.layout.running } else { &[] }),
        Edit::Constrain(&bounds),
        Edit::Select(&images),
        Edit::Constrain(&conditions),
        Edit::Rewind(if jump.event == Event::Cross { &layout.running } else { &[] }),
        Edit::Constrain(&system.zones.constraints(&node.zone)),
        Edit::Select(&kept),
    ])
}
