//! Rewriting predicates and linear expressions.

use std::hash::BuildHasher;

use pitpn_polyhedra::Rational;
use rustc_hash::FxBuildHasher;

use super::conjunction::at_most;
use super::term::Term;
use super::{Comparison, Endpoint, Linear, PlaceId, Predicate, TransitionId, Var};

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

/// The places that the comparisons and conditions of a predicate mention.
pub(crate) fn places_in(predicate: &Predicate) -> Vec<PlaceId> {
    let mut places = Vec::new();
    predicate.for_each_atom(&mut |atom| match atom {
        Predicate::Compare(comparison) => places.extend(comparison.expr.places()),
        Predicate::Condition(term) => term.for_each_part(&mut |part| {
            if let Term::Place(place) = part {
                places.push(*place);
            }
        }),
        _ => {}
    });
    places
}

/// The predicate with the operands of `and` and `or` in a fixed order, where none can shield
/// another from a fault.
pub(crate) fn sorted(predicate: Predicate) -> Predicate {
    let all = |parts: Vec<Predicate>| {
        let mut parts: Vec<_> = parts.into_iter().map(sorted).collect();
        if !parts.iter().any(has_conditions) {
            parts.sort_by_cached_key(|part| FxBuildHasher.hash_one(part));
        }
        parts
    };
    match predicate {
        Predicate::Not(inner) => Predicate::Not(Box::new(sorted(*inner))),
        Predicate::And(parts) => Predicate::And(all(parts)),
        Predicate::Or(parts) => Predicate::Or(all(parts)),
        atom => atom,
    }
}

pub(crate) fn has_conditions(predicate: &Predicate) -> bool {
    let mut found = false;
    predicate.for_each_atom(&mut |atom| found |= matches!(atom, Predicate::Condition(_)));
    found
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
