//! Conjunctions of linear comparisons, and the elimination of a variable from one.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use pitpn_polyhedra::{Constraint, Rational, checkpoint, common_denominator};

use super::{Comparison, Linear, Predicate, Relation, Var};
use crate::model::constraint;

/// Comparisons that all hold, each as `expr < 0`, `expr <= 0` or `expr == 0`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Conjunction(Vec<Comparison>);

impl Conjunction {
    pub(crate) fn comparisons(&self) -> &[Comparison] {
        &self.0
    }

    /// Adds a comparison, whose relation is not `!=`.
    pub(crate) fn add(&mut self, Comparison { expr, relation }: Comparison) {
        debug_assert_ne!(relation, Relation::NotEqual);
        if expr.as_constant().is_some_and(|value| relation.accepts(value.cmp(&Rational::ZERO))) {
            return;
        }
        self.0.push(match relation {
            Relation::Greater | Relation::GreaterOrEqual => {
                Comparison { expr: -expr, relation: relation.flipped() }
            }
            _ => Comparison { expr, relation },
        });
    }

    pub(crate) fn require(&mut self, left: Linear, relation: Relation, right: Linear) {
        self.add(Comparison { expr: left - right, relation });
    }

    pub(crate) fn to_predicate(&self) -> Predicate {
        Predicate::And(self.0.iter().cloned().map(Predicate::Compare).collect())
    }

    /// The comparisons as constraints on variables that are numbered by `position`.
    pub(crate) fn constraints(&self, position: impl Fn(Var) -> usize) -> Vec<Constraint> {
        let convert = |Comparison { expr, relation }: &Comparison| {
            let terms = expr.terms().map(|(var, factor)| (position(var), factor.clone()));
            constraint(terms, expr.offset().clone(), *relation)
        };
        self.0.iter().map(convert).collect()
    }

    /// The same comparisons about other expressions.
    pub(crate) fn map(&self, rewrite: impl Fn(&Linear) -> Linear) -> Self {
        self.0.iter().map(|it| Comparison { expr: rewrite(&it.expr), ..*it }).collect()
    }

    /// What holds exactly if some real value of `var` satisfies this (Fourier and Motzkin).
    pub(crate) fn eliminate(&self, var: Var) -> Self {
        let (bounds, rest): (Vec<_>, Vec<_>) =
            self.0.iter().partition(|it| !coefficient(&it.expr, var).is_zero());
        if let Some(equation) = bounds.iter().find(|it| it.relation == Relation::Equal) {
            let pivot = coefficient(&equation.expr, var);
            let cancelled = |expr: &Linear| {
                expr.clone() - equation.expr.clone() * &(coefficient(expr, var) / &pivot)
            };
            return self.map(cancelled).tidied();
        }
        let (upper, lower): (Vec<_>, Vec<_>) =
            bounds.into_iter().partition(|it| coefficient(&it.expr, var) > Rational::ZERO);
        let mut result: Self = rest.into_iter().cloned().collect();
        for (up, low) in upper.iter().flat_map(|up| lower.iter().map(move |low| (up, low))) {
            let expr = up.expr.clone() * &-coefficient(&low.expr, var)
                + low.expr.clone() * &coefficient(&up.expr, var);
            checkpoint(size_of_val(result.comparisons()));
            let is_strict = up.relation == Relation::Less || low.relation == Relation::Less;
            result.add(Comparison { expr, relation: at_most(is_strict) });
        }
        result.tidied()
    }

    /// Whether tidying has shown that nothing satisfies it.
    pub(crate) fn is_contradictory(&self) -> bool {
        self.0.iter().any(|it| it.expr.as_constant().is_some())
    }

    /// The same set, in the form that is cheap to reach: each equation defines a variable that
    /// nothing else mentions, and no two bounds are parallel.
    pub(crate) fn tidied(&self) -> Self {
        let equations =
            |all: &Self| all.0.iter().filter(|it| it.relation == Relation::Equal).count();
        let solved = self.clone().solved();
        let result = solved.tightened();
        if equations(&result) > equations(&solved) { result.tidied() } else { result }
    }

    /// Solves each equation for its last variable, so clocks go before parameters do.
    fn solved(mut self) -> Self {
        for index in 0..self.0.len() {
            let Comparison { expr, relation: Relation::Equal } = &self.0[index] else { continue };
            let Some((var, factor)) = expr.terms().last() else { continue };
            let unit = expr.clone() * &(Rational::ONE / factor);
            for (_, other) in self.0.iter_mut().enumerate().filter(|(at, _)| *at != index) {
                let factor = coefficient(&other.expr, var);
                if !factor.is_zero() {
                    other.expr += unit.clone() * &-factor;
                }
            }
        }
        self.into_iter().collect()
    }

    /// Keeps the tightest of parallel bounds, and makes an equation of opposite ones that meet.
    fn tightened(&self) -> Self {
        let contradiction =
            || Self(vec![Comparison { expr: Linear::default(), relation: Relation::Less }]);
        if self.is_contradictory() {
            return contradiction();
        }
        // For each direction, the greatest `(offset, is_strict)` in `direction + offset <= 0`.
        let mut tightest = BTreeMap::<Linear, (Rational, bool)>::new();
        let mut bound = |expr: Linear, is_strict: bool| {
            let first = expr.terms().next().map_or(Rational::ONE, |(_, factor)| factor.clone());
            let size = first.clone().max(-first);
            let expr = if size.is_one() { expr } else { expr * &(Rational::ONE / size) };
            let bound = (expr.offset().clone(), is_strict);
            let direction = expr - Linear::constant(bound.0.clone());
            let known = tightest.entry(direction).or_insert_with(|| bound.clone());
            *known = bound.max(known.clone());
        };
        for Comparison { expr, relation } in &self.0 {
            bound(expr.clone(), *relation == Relation::Less);
            if *relation == Relation::Equal {
                bound(-expr.clone(), false);
            }
        }
        let mut result = Self::default();
        while let Some((direction, (offset, is_strict))) = tightest.pop_first() {
            let opposite = -direction.clone();
            let mut relation = at_most(is_strict);
            if let Some((other, is_other_strict)) = tightest.get(&opposite) {
                match (&offset + other).cmp(&Rational::ZERO) {
                    Ordering::Less => {}
                    Ordering::Equal if !is_strict && !is_other_strict => {
                        tightest.remove(&opposite);
                        relation = Relation::Equal;
                    }
                    _ => return contradiction(),
                }
            }
            result.add(Comparison { expr: direction + Linear::constant(offset), relation });
        }
        result
    }
}

impl IntoIterator for Conjunction {
    type Item = Comparison;
    type IntoIter = std::vec::IntoIter<Comparison>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl Extend<Comparison> for Conjunction {
    fn extend<I: IntoIterator<Item = Comparison>>(&mut self, comparisons: I) {
        comparisons.into_iter().for_each(|comparison| self.add(comparison));
    }
}

impl FromIterator<Comparison> for Conjunction {
    fn from_iter<I: IntoIterator<Item = Comparison>>(comparisons: I) -> Self {
        let mut result = Self::default();
        result.extend(comparisons);
        result
    }
}

/// `<` or `<=`.
pub(crate) fn at_most(is_strict: bool) -> Relation {
    if is_strict { Relation::Less } else { Relation::LessOrEqual }
}

pub(crate) fn coefficient(expr: &Linear, var: Var) -> Rational {
    expr.terms().find(|&(other, _)| other == var).map_or(Rational::ZERO, |(_, it)| it.clone())
}

/// A positive multiple of the expression that has no fraction.
pub(crate) fn with_whole_coefficients(expr: &Linear) -> Linear {
    let numbers = expr.terms().map(|(_, factor)| factor).chain([expr.offset()]);
    expr.clone() * &common_denominator(numbers).into()
}
