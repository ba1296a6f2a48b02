//! The simplex method for strict and other inequalities, as Dutertre and de Moura give it.
//!
//! Each constraint's expression is a slack variable, numbered after the real ones. A value is a
//! number plus a multiple of an infinitesimal, so that a slack that must be positive is at least
//! that infinitesimal. Bland's rule makes it end.

use std::collections::BTreeMap;

use crate::{Bound, Constraint, Range, Rational, Sense, checkpoint};

type Value = [Rational; 2];

/// A sum of multiples of the variables that are not basic.
type Row = BTreeMap<usize, Rational>;

/// The variable that is always 1.
const ONE: usize = usize::MAX;

pub(crate) fn solve(variables: usize, constraints: &[Constraint]) -> Option<Vec<Rational>> {
    let sense = |var: usize| constraints[var - variables].sense();
    let least = |var| [Rational::ZERO, u8::from(sense(var) == Sense::Positive).into()];
    let mut values = vec![Value::default(); variables];
    let mut rows = BTreeMap::<usize, Row>::new();
    for constraint in constraints {
        let terms =
            constraint.terms().iter().cloned().chain([(ONE, constraint.constant().clone())]);
        rows.insert(values.len(), terms.map(|(var, factor)| (var, factor.into())).collect());
        values.push([constraint.constant().clone().into(), Rational::ZERO]);
    }
    // A real variable has no bound, so once it is basic its row is not needed until the end.
    let mut solved: Vec<(usize, Row)> = Vec::new();
    loop {
        checkpoint(0);
        let is_wrong = |&var: &usize| match sense(var) {
            Sense::Zero => values[var] != least(var),
            _ => values[var] < least(var),
        };
        let Some(leaving) = rows.keys().copied().find(is_wrong) else { break };
        let (must_rise, mut row) = (values[leaving] < least(leaving), rows.remove(&leaving)?);
        let helps = |(var, factor): &(&usize, &Rational)| {
            **var != ONE
                && ((**factor > Rational::ZERO) == must_rise || values[**var] > least(**var))
        };
        let free = row.range(..variables).next_back();
        let entering = *free.or_else(|| row.iter().find(helps))?.0;
        let scale = -Rational::ONE / row.remove(&entering)?;
        // A slack that must be 0 stays so from now on.
        row.extend((sense(leaving) != Sense::Zero).then_some((leaving, Rational::NEG_ONE)));
        row.values_mut().for_each(|factor| *factor *= &scale);
        let step = [0, 1].map(|part| (&values[leaving][part] - &least(leaving)[part]) * &scale);
        let mut advance = |var: usize, factor: &Rational| {
            values[var].iter_mut().zip(&step).for_each(|(part, by)| *part += by * factor);
        };
        advance(entering, &Rational::ONE);
        for (&basic, other) in &mut rows {
            let Some(factor) = other.remove(&entering) else { continue };
            advance(basic, &factor);
            for (&var, own) in &row {
                let sum = other.remove(&var).unwrap_or_default() + own * &factor;
                other.extend((!sum.is_zero()).then_some((var, sum)));
            }
        }
        values[leaving] = least(leaving);
        if entering < variables {
            solved.push((entering, row))
        } else {
            rows.extend([(entering, row)])
        }
    }

    let mut values = with_real_infinitesimal(values, variables)?;
    for (var, row) in solved.into_iter().rev() {
        let term =
            |(var, factor): (usize, Rational)| factor * values.get(var).unwrap_or(&Rational::ONE);
        values[var] = row.into_iter().map(term).fold(Rational::ZERO, |sum, term| sum + term);
    }
    values.truncate(variables);
    Some(values)
}

/// The values, with a simple number that keeps each slack's sign in place of the infinitesimal.
fn with_real_infinitesimal(values: Vec<Value>, variables: usize) -> Option<Vec<Rational>> {
    let mut room = Range::default();
    room.raise(Bound { value: Rational::ZERO, attained: false });
    for [number, small] in values[variables..].iter().filter(|it| it[1] < Rational::ZERO) {
        room.cap(Bound { value: number / -small, attained: false });
    }
    let infinitesimal = room.simple_with_room()?;
    Some(values.into_iter().map(|[number, small]| number + small * &infinitesimal).collect())
}
