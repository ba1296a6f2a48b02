//! Textbook Fourier-Motzkin elimination on dense fractions. It shares no algorithm with the crate.

use pitpn_polyhedra::{Constraint, Rational, Sense};

/// The widest system in these tests.
const WIDTH: usize = 6;

/// The coefficients and then the constant, and whether the sum must be strictly positive.
type Row = (Vec<Rational>, bool);

fn rows(constraints: &[Constraint]) -> Vec<Row> {
    let mut rows = Vec::new();
    for constraint in constraints {
        let mut row = vec![Rational::ZERO; WIDTH + 1];
        row[WIDTH] = constraint.constant().clone().into();
        for (var, factor) in constraint.terms() {
            row[*var] = factor.clone().into();
        }
        if constraint.sense() == Sense::Zero {
            rows.push((row.iter().map(|value| -value).collect(), false));
        }
        rows.push((row, constraint.sense() == Sense::Positive));
    }
    rows
}

/// The constraints on the other variables under which `var` has a value.
pub(crate) fn eliminate(constraints: &[Constraint], var: usize) -> Vec<Constraint> {
    let rows = rows(constraints);
    let mut result: Vec<Row> = rows.iter().filter(|(row, _)| row[var].is_zero()).cloned().collect();
    for (low, low_strict) in rows.iter().filter(|(row, _)| row[var] > Rational::ZERO) {
        for (high, high_strict) in rows.iter().filter(|(row, _)| row[var] < Rational::ZERO) {
            let sum = low.iter().zip(high).map(|(a, b)| b * &low[var] - a * &high[var]);
            result.push((sum.collect(), *low_strict || *high_strict));
        }
    }
    let constraint = |(mut row, strict): Row| {
        let constant = row.pop().unwrap();
        let sense = if strict { Sense::Positive } else { Sense::NonNegative };
        Constraint::from_fractions(row.into_iter().enumerate(), constant, sense)
    };
    let mut result: Vec<_> =
        result.into_iter().map(constraint).filter(|c| c.truth() != Some(true)).collect();
    result.sort();
    result.dedup();
    result
}

pub(crate) fn is_satisfiable(constraints: &[Constraint]) -> bool {
    (0..WIDTH).fold(constraints.to_vec(), |rest, var| eliminate(&rest, var)).is_empty()
}

pub(crate) fn with(constraints: &[Constraint], more: Constraint) -> Vec<Constraint> {
    [constraints, &[more]].concat()
}

pub(crate) fn implies(premises: &[Constraint], conclusions: &[Constraint]) -> bool {
    let mut ways_out = conclusions.iter().flat_map(Constraint::complement);
    !ways_out.any(|out| is_satisfiable(&with(premises, out)))
}

pub(crate) fn are_equivalent(one: &[Constraint], other: &[Constraint]) -> bool {
    implies(one, other) && implies(other, one)
}

/// Whether every point of `whole` is in one of the two parts.
pub(crate) fn is_covered(whole: &[Constraint], one: &[Constraint], other: &[Constraint]) -> bool {
    one.iter().flat_map(Constraint::complement).all(|out| implies(&with(whole, out), other))
}
