//! The firing rule and state predicates as linear comparisons, for markings that are not known.

use super::conjunction::at_most;
use crate::Rational;
use crate::model::{
    Comparison, Endpoint, Linear, PlaceId, Predicate, Relation, Transition, TransitionId, Var,
    Weighted,
};
use crate::problem::Problem;

fn covered(arc: &Weighted) -> Predicate {
    let tokens = Linear::var(Var::Place(arc.place));
    Predicate::compare(tokens, Relation::GreaterOrEqual, Linear::constant(arc.weight))
}

pub(crate) fn enabled(transition: &Transition) -> Predicate {
    let needed = transition.inputs.iter().chain(&transition.reads).map(covered);
    let forbidden = transition.disabled_by.iter().map(|arc| covered(arc).negated());
    Predicate::And(needed.chain(forbidden).collect())
}

/// Paused by an arc or by the strategy.
pub(crate) fn paused(problem: &Problem, id: TransitionId) -> Predicate {
    let transition = &problem.net.transitions[id.0];
    let inhibited = transition.paused_by.iter().map(covered);
    let starved = transition.runs_while.iter().map(|arc| covered(arc).negated());
    let suspended = problem.suspended[id.0].iter().map(|when| expand(problem, when));
    Predicate::Or(inhibited.chain(starved).chain(suspended).collect())
}

/// The same predicate with no atoms but comparisons.
pub(crate) fn expand(problem: &Problem, predicate: &Predicate) -> Predicate {
    let net = &problem.net;
    let active = |t: TransitionId| {
        Predicate::And(vec![enabled(&net.transitions[t.0]), paused(problem, t).negated()])
    };
    map_atoms(predicate, &mut |atom| match atom {
        Predicate::Enabled(t) => enabled(&net.transitions[t.0]),
        Predicate::Active(t) => active(*t),
        Predicate::Deadlock => {
            Predicate::Or((0..net.transitions.len()).map(TransitionId).map(active).collect())
                .negated()
        }
        Predicate::Bounded(bound) => {
            let tokens = (0..net.places.len()).map(|p| Linear::var(Var::Place(PlaceId(p))));
            let within = |tokens| Predicate::compare(tokens, Relation::LessOrEqual, bound.clone());
            Predicate::And(tokens.map(within).collect())
        }
        _ => atom.clone(),
    })
}

/// The predicate with each atom replaced, and with no constant left inside it.
pub(crate) fn map_atoms(
    predicate: &Predicate,
    replace: &mut impl FnMut(&Predicate) -> Predicate,
) -> Predicate {
    let (parts, neutral) = match predicate {
        Predicate::Constant(_) => return predicate.clone(),
        Predicate::Not(inner) => return map_atoms(inner, replace).negated(),
        Predicate::And(parts) => (parts, true),
        Predicate::Or(parts) => (parts, false),
        atom => return replace(atom),
    };
    let mut kept = Vec::new();
    for part in parts {
        match map_atoms(part, replace) {
            Predicate::Constant(value) if value == neutral => {}
            decisive @ Predicate::Constant(_) => return decisive,
            part => kept.push(part),
        }
    }
    match kept.len() {
        0 => Predicate::Constant(neutral),
        1 => kept.remove(0),
        _ if neutral => Predicate::And(kept),
        _ => Predicate::Or(kept),
    }
}

/// An expanded predicate with each comparison's expression rewritten, and decided if it can be.
pub(crate) fn rewrite(predicate: &Predicate, change: impl Fn(&Linear) -> Linear) -> Predicate {
    map_atoms(predicate, &mut |atom| {
        let Predicate::Compare(Comparison { expr, relation }) = atom else { return atom.clone() };
        let expr = change(expr);
        match expr.as_constant() {
            Some(value) => Predicate::Constant(relation.accepts(value.cmp(&Rational::ZERO))),
            None => Predicate::Compare(Comparison { expr, relation: *relation }),
        }
    })
}

/// The expression with another in place of each variable for which `replacement` gives one.
pub(crate) fn substitute(expr: &Linear, replacement: impl Fn(Var) -> Option<Linear>) -> Linear {
    expr.terms().fold(Linear::constant(expr.offset().clone()), |sum, (var, factor)| {
        sum + replacement(var).unwrap_or_else(|| Linear::var(var)) * factor
    })
}

/// The value of an expression in a marking whose counts are themselves expressions.
pub(crate) fn in_marking(expr: &Linear, marking: &[Linear]) -> Linear {
    substitute(expr, |var| match var {
        Var::Place(place) => Some(marking[place.0].clone()),
        _ => None,
    })
}

pub(crate) fn comparisons(predicate: &Predicate) -> Vec<&Comparison> {
    let mut found = Vec::new();
    predicate.for_each_atom(&mut |atom| {
        if let Predicate::Compare(comparison) = atom {
            found.push(comparison);
        }
    });
    found
}

/// Turns a marking into the intermediate one.
pub(crate) fn take_inputs(transition: &Transition, marking: &mut [Linear]) {
    for arc in &transition.inputs {
        marking[arc.place.0] += -Linear::constant(arc.weight);
    }
    transition.resets.iter().for_each(|place| marking[place.0] = Linear::default());
}

pub(crate) fn give_outputs(transition: &Transition, marking: &mut [Linear]) {
    for arc in &transition.outputs {
        marking[arc.place.0] += Linear::constant(arc.weight);
    }
}

/// The transition's clock has reached this lower end of an interval.
pub(crate) fn has_reached(id: TransitionId, low: &Endpoint) -> Comparison {
    Comparison {
        expr: low.value.clone() - Linear::var(Var::Clock(id)),
        relation: at_most(low.open),
    }
}

/// The transition's clock has not passed this upper end of an interval.
pub(crate) fn has_not_passed(id: TransitionId, high: &Endpoint) -> Comparison {
    Comparison {
        expr: Linear::var(Var::Clock(id)) - high.value.clone(),
        relation: at_most(high.open),
    }
}

pub(crate) fn opposite(comparison: &Comparison) -> Comparison {
    Comparison { expr: comparison.expr.clone(), relation: comparison.relation.negated() }
}

pub(crate) fn is_about_params(expr: &Linear) -> bool {
    expr.vars().all(|var| matches!(var, Var::Param(_)))
}
