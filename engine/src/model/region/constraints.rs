//! Between comparisons of parameters and the constraints of polyhedra.

use pitpn_polyhedra::{Constraint, Rational, Sense, Union};

use crate::model::{Comparison, Linear, ParamId, Predicate, Relation, Var};

pub(super) fn not_negative(param: usize) -> Constraint {
    Constraint::above(param, Rational::ZERO, Sense::NonNegative)
}

pub(super) fn param_index(var: Var) -> usize {
    match var {
        Var::Param(param) => param.0,
        _ => unreachable!("the expression mentions parameters only"),
    }
}

/// The terms of an expression over parameters, in which variable `i` is parameter `i`.
pub(crate) fn param_terms(expr: &Linear) -> impl Iterator<Item = (usize, Rational)> {
    expr.terms().map(|(var, factor)| (param_index(var), factor.clone()))
}

/// That a sum compares in this way with 0. The relation is not `!=`.
pub(crate) fn constraint(
    terms: impl IntoIterator<Item = (usize, Rational)>,
    constant: Rational,
    relation: Relation,
) -> Constraint {
    let sense = match relation {
        Relation::Equal => Sense::Zero,
        Relation::Less | Relation::Greater => Sense::Positive,
        _ => Sense::NonNegative,
    };
    let above = Constraint::from_fractions(terms, constant, sense);
    if matches!(relation, Relation::Less | Relation::LessOrEqual) {
        above.mirrored(sense)
    } else {
        above
    }
}

/// The constraint as a comparison, in which variable `i` is `var_of(i)`.
pub(crate) fn comparison(constraint: &Constraint, var_of: impl Fn(usize) -> Var) -> Comparison {
    let mut expr = Linear::constant(constraint.constant().clone());
    for (var, factor) in constraint.terms() {
        expr += Linear::var(var_of(*var)) * &factor.clone().into();
    }
    let relation = match constraint.sense() {
        Sense::Zero => Relation::Equal,
        Sense::NonNegative => Relation::GreaterOrEqual,
        Sense::Positive => Relation::Greater,
    };
    Comparison { expr, relation }
}

pub(super) fn comparisons(constraints: &[Constraint]) -> Vec<Comparison> {
    constraints
        .iter()
        .map(|constraint| comparison(constraint, |param| Var::Param(ParamId(param))))
        .collect()
}

/// Constraints whose union is where a comparison over parameters has this truth.
fn cases(comparison: &Comparison, truth: bool) -> Vec<Constraint> {
    let Comparison { expr, relation } = comparison;
    let convex = match if truth { *relation } else { relation.negated() } {
        Relation::NotEqual => vec![Relation::Less, Relation::Greater],
        convex => vec![convex],
    };
    convex.into_iter().map(|it| constraint(param_terms(expr), expr.offset().clone(), it)).collect()
}

/// The part of the set in which the predicate has this truth.
pub(super) fn restrict(set: &Union, predicate: &Predicate, truth: bool) -> Union {
    let (mut convex, mut choices) = (Vec::new(), Vec::new());
    split_conjuncts(predicate, truth, &mut convex, &mut choices);
    // Equalities come first, so that pinned parameters never multiply the vertices.
    convex.sort_by(|one, other| (one.sense(), one).cmp(&(other.sense(), other)));
    convex.dedup();
    let mut set = set.constrain(&convex);
    for (choice, truth) in choices {
        let options: Vec<Union> = match choice {
            Predicate::And(parts) | Predicate::Or(parts) => {
                parts.iter().map(|part| restrict(&set, part, truth)).collect()
            }
            Predicate::Compare(comparison) => {
                cases(comparison, truth).into_iter().map(|case| set.constrain(&[case])).collect()
            }
            _ => Vec::new(),
        };
        set = set.with_pieces(options.iter().flat_map(Union::pieces).cloned());
    }
    set
}

/// Sorts what must all hold into single constraints and the rest, which offer a choice.
fn split_conjuncts<'a>(
    predicate: &'a Predicate,
    truth: bool,
    convex: &mut Vec<Constraint>,
    choices: &mut Vec<(&'a Predicate, bool)>,
) {
    match (predicate, truth) {
        (Predicate::Constant(value), _) if *value == truth => {}
        (Predicate::Not(inner), _) => split_conjuncts(inner, !truth, convex, choices),
        (Predicate::And(parts), true) | (Predicate::Or(parts), false) => {
            parts.iter().for_each(|part| split_conjuncts(part, truth, convex, choices));
        }
        (Predicate::Compare(comparison), _) => {
            match <[Constraint; 1]>::try_from(cases(comparison, truth)) {
                Ok([constraint]) if constraint.truth() == Some(true) => {}
                Ok([constraint]) => convex.push(constraint),
                Err(_) => choices.push((predicate, truth)),
            }
        }
        _ => choices.push((predicate, truth)),
    }
}
