//! The jumps that lead to a class under one valuation.
//!
//! A merged class has two histories, and only one of them may lead on to the goal. So the walk
//! back carries a point that does, and follows the part of each merge that has the point.

use std::sync::Arc;

use pitpn_polyhedra::{Constraint, Int, Rational, Sense};

use super::node::{Node, Origin};
use super::recurrence::Cycle;
use crate::explore::classes::{Event, JumpId, Representation, System};
use crate::model::Valuation;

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

    let mut unknowns = system.zones.constraints(&parent.zone);
    substitute_all(&mut unknowns, |var| {
        source.layout.running.contains(&var).then(|| (vec![var, before], Rational::ZERO))
    });
    unknowns.extend(conditions.into_iter().chain(source.layout.deadlines()));
    unknowns.push(is_zero_unless(before, jump.event == Event::Cross));

    // For each variable that is known up to the delay after the jump: whether it runs, and its value.
    let mut known: Vec<Option<(bool, &Rational)>> = vec![None; dimension + 2];
    known
        .iter_mut()
        .zip(valuation.values())
        .for_each(|(known, value)| *known = Some((false, value)));
    if let Some((target, location)) = target.zip(jump.target.map(|id| system.location(id))) {
        unknowns.push(is_zero_unless(after, location.lets_time_pass()));
        for (index, (variable, source)) in location.layout.variables.iter().zip(sources).enumerate()
        {
            let var = source.unwrap_or(known.len());
            if source.is_none() {
                known.push(None);
                unknowns.extend(variable.initial_bounds(&system.rules.problem.net, var));
            }
            known[var] = Some((
                location.layout.running.contains(&(params + index)),
                &target[params + index],
            ));
        }
    }
    substitute_all(&mut unknowns, |var| {
        known[var].map(|(runs, value)| (Vec::from_iter(runs.then_some(after)), value.clone()))
    });

    let solution = pitpn_polyhedra::solve(known.len(), &unknowns)?;
    let solved = |var: usize| solution[var].clone();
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

/// Replaces each variable for which `by` gives a sum of variables and a constant.
fn substitute_all(all: &mut [Constraint], by: impl Fn(usize) -> Option<(Vec<usize>, Rational)>) {
    for bound in all {
        let (mut terms, mut constant) = (Vec::new(), Rational::from(bound.constant().clone()));
        for (var, factor) in bound.terms() {
            let (vars, value) = by(*var).unwrap_or_else(|| (vec![*var], Rational::ZERO));
            terms.extend(vars.into_iter().map(|var| (var, factor.clone().into())));
            constant += value * factor;
        }
        *bound = Constraint::from_fractions(terms, constant, bound.sense());
    }
}
