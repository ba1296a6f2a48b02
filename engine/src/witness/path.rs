//! The jumps that lead to a class under one valuation.
//!
//! A merged class has two histories, and only one of them may lead on to the goal. So the walk
//! back carries a point that does, and follows the part of each merge that has the point.

use std::sync::Arc;

use pitpn_polyhedra::{Constraint, Inequalities, Int, Rational, Sense};

use crate::classes::{Event, JumpId, Representation, System};
use crate::model::Valuation;
use crate::search::{Cycle, Node, Origin};

/// The jumps from the start to `last`. If `detour` is not empty, `last` is reached from the
/// detour's first class by its jumps, rather than the way the search first came.
pub(super) fn leading_to<R: Representation>(
    system: &System<R>,
    last: &Origin<R::Zone>,
    detour: &Cycle<R::Zone>,
    valuation: &Valuation,
) -> Option<Vec<JumpId>> {
    let mut detour = detour.iter().rev();
    let needs_point = |node: &Node<R::Zone>, detour: usize| node.has_merges || detour > 0;
    let (mut jumps, mut point) = (Vec::new(), None);
    let mut origin = last.clone();
    loop {
        origin = match origin {
            Origin::Forgotten => return None,
            Origin::Merge(one, other) => {
                let point: &Vec<Rational> = point.as_ref()?;
                let has_point =
                    system.zones.constraints(&one.zone).iter().all(|bound| bound.holds_at(point));
                if has_point { one.origin.clone() } else { other.origin.clone() }
            }
            Origin::Jump(parent, jump) => {
                jumps.push(jump);
                let Some(parent) = parent else { break };
                if needs_point(&parent, detour.len()) {
                    point = Some(step_back(system, &parent, jump, point.as_deref(), valuation)?);
                }
                detour.next().map_or_else(
                    || parent.origin.clone(),
                    |(node, jump)| Origin::Jump(Some(Arc::clone(node)), *jump),
                )
            }
        };
    }
    jumps.reverse();
    Some(jumps)
}

/// A point of the parent from which the jump and a delay lead to `target`, or lead anywhere.
fn step_back<R: Representation>(
    system: &System<R>,
    parent: &Node<R::Zone>,
    jump: JumpId,
    target: Option<&[Rational]>,
    valuation: &Valuation,
) -> Option<Vec<Rational>> {
    let (jump, source) = (system.jump(jump), system.location(parent.location));
    let (params, dimension) =
        (source.layout.params, source.layout.params + source.layout.variables.len());
    // The unknowns are the parent's variables at the jump, and the delays before and after it.
    let (before, after) = (dimension, dimension + 1);
    let (conditions, sources) = system.explain(jump, source);
    let is_zero_unless = |var: usize, may_pass: bool| {
        Constraint::new(
            [(var, Int::ONE)],
            Int::ZERO,
            if may_pass { Sense::NonNegative } else { Sense::Zero },
        )
    };

    let mut unknowns = Inequalities::default();
    system.zones.constraints(&parent.zone).iter().for_each(|bound| unknowns.add(bound));
    unknowns.substitute(|var| {
        source.layout.running.contains(&var).then_some(([var, before], Rational::ZERO))
    });
    let delay = is_zero_unless(before, jump.event == Event::Cross);
    conditions
        .iter()
        .chain(&source.layout.deadlines())
        .chain([&delay])
        .for_each(|bound| unknowns.add(bound));

    // For each variable that is known up to the delay after the jump: whether it runs, and its value.
    let mut known: Vec<Option<(bool, &Rational)>> = vec![None; dimension + 2];
    known
        .iter_mut()
        .zip(valuation.values())
        .for_each(|(known, value)| *known = Some((false, value)));
    if let Some((target, location)) = target.zip(jump.target.map(|id| system.location(id))) {
        unknowns.add(&is_zero_unless(after, location.lets_time_pass()));
        for (index, (variable, source)) in location.layout.variables.iter().zip(sources).enumerate()
        {
            let var = source.unwrap_or(known.len());
            if source.is_none() {
                known.push(None);
                variable
                    .initial_bounds(&system.rules.problem.net, var)
                    .iter()
                    .for_each(|bound| unknowns.add(bound));
            }
            known[var] = Some((
                location.layout.running.contains(&(params + index)),
                &target[params + index],
            ));
        }
    }
    unknowns
        .substitute(|var| known[var].map(|(runs, value)| (runs.then_some(after), value.clone())));

    let solution = unknowns.solve()?;
    let solved = |var: usize| solution.get(&var).cloned().unwrap_or_default();
    let coordinate = |var: usize| {
        let at_jump = match known[var] {
            Some((true, value)) => value + solved(after),
            Some((false, value)) => value.clone(),
            None => solved(var),
        };
        if source.layout.running.contains(&var) { at_jump + solved(before) } else { at_jump }
    };
    Some((0..dimension).map(coordinate).collect())
}
