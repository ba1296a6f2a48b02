//! Speeds that are always 0 or 1, as the conditions under which a clock runs.

use pitpn_engine::{Rational, Relation};

use super::term::{Form, Operator, Sort, Term};

/// The condition that `speed` is 1 or more.
pub(super) fn runs(speed: &Term) -> Term {
    match &speed.form {
        Form::Apply(Operator::Min, a, b) => Term::join(true, [runs(a), runs(b)]),
        Form::Apply(Operator::Max, a, b) => Term::join(false, [runs(a), runs(b)]),
        Form::Apply(Operator::Multiply, a, b) if a.range.0 >= 0 && b.range.0 >= 0 => {
            Term::join(true, [runs(a), runs(b)])
        }
        _ if speed.sort == Sort::Truth => speed.clone(),
        _ => speed.compare(Relation::GreaterOrEqual, &Term::constant(1)),
    }
}

/// Whether it is 0 or 1 in every state, given that places are never negative.
pub(super) fn is_stopwatch(speed: &Term, is_place: &[bool]) -> bool {
    speed.range.0 >= 0 && is_at_most_one(speed, is_place)
}

fn is_at_most_one(speed: &Term, is_place: &[bool]) -> bool {
    let is_taken_away = |(factor, part): &(Rational, Term)| {
        *factor < Rational::ZERO && matches!(part.form, Form::Member(store, _) if is_place[store])
    };
    speed.range.1 <= 1
        || match &speed.form {
            Form::Apply(Operator::Min, a, b) => {
                is_at_most_one(a, is_place) || is_at_most_one(b, is_place)
            }
            Form::Apply(Operator::Max, a, b) => {
                is_at_most_one(a, is_place) && is_at_most_one(b, is_place)
            }
            Form::Apply(Operator::Multiply, a, b) => {
                is_stopwatch(a, is_place) && is_stopwatch(b, is_place)
            }
            Form::Sum(parts, offset) => *offset <= Rational::ONE && parts.iter().all(is_taken_away),
            _ => false,
        }
}
