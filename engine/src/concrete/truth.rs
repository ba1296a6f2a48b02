//! What can be said of a predicate when only part of a state is known.

use std::cmp::Ordering;

use pitpn_polyhedra::Rational;

use super::{Bound, State, System};
use crate::model::{Comparison, Linear, Predicate, Truth, Var};

/// All the states from some time on, perhaps only those with one marking.
pub(crate) struct Future<'a> {
    pub(crate) system: &'a System,
    pub(crate) earliest: Bound,
    pub(crate) marking_of: Option<&'a State>,
}

impl Future<'_> {
    /// The truth of the predicate, if it is plainly the same in all these states.
    pub(crate) fn truth(&self, predicate: &Predicate) -> Truth {
        match predicate {
            Predicate::Constant(value) => (*value).into(),
            Predicate::Not(inner) => !self.truth(inner),
            Predicate::And(parts) => Truth::all(parts.iter().map(|part| self.truth(part))),
            Predicate::Or(parts) => Truth::any(parts.iter().map(|part| self.truth(part))),
            Predicate::Compare(comparison) if depends_on_time_alone(&comparison.expr) => {
                self.truth_over_time(comparison)
            }
            atom => match self.marking_of {
                Some(state) if !atom.mentions_clocks() => self.system.satisfies(state, atom).into(),
                _ => Truth::Unknown,
            },
        }
    }

    fn truth_over_time(&self, Comparison { expr, relation }: &Comparison) -> Truth {
        let slope = expr.terms().find(|(var, _)| *var == Var::Time).map(|(_, factor)| factor);
        let slope = slope.cloned().unwrap_or_default();
        let first = self.system.valuation().evaluate(expr) + &slope * &self.earliest.value;
        let (first, last) = (first.cmp(&Rational::ZERO), slope.cmp(&Rational::ZERO));
        let signs: &[Ordering] = match (first, last) {
            (_, Ordering::Equal) => &[first],
            (Ordering::Equal, _) if self.earliest.open => &[last],
            _ if first == last => &[last],
            _ => &[first, Ordering::Equal, last],
        };
        let truths = signs.iter().map(|&sign| Truth::from(relation.accepts(sign)));
        truths.reduce(|a, b| if a == b { a } else { Truth::Unknown }).unwrap_or(Truth::Unknown)
    }
}

fn depends_on_time_alone(expr: &Linear) -> bool {
    expr.vars().all(|var| matches!(var, Var::Param(_) | Var::Time))
}
