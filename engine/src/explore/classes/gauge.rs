//! Gauges: the expressions over clocks and parameters whose sign a query or a priority needs.
//!
//! A mode fixes the sign of every gauge, so classes are split wherever a comparison changes its
//! truth, and a comparison and its negation never both hold in one class.

use std::cmp::Ordering;

use pitpn_polyhedra::{Constraint, Rational};

use crate::model::{Comparison, Linear, Relation, Tokens, Var, constraint, param_terms};
use crate::problem::Clock;

/// A weighted sum of clocks, plus `rest`. The first weight is 1.
#[derive(Clone, Debug)]
pub(crate) struct Gauge {
    pub(crate) clocks: Vec<(Clock, Rational)>,
    /// Over parameters and, if there is no clock, places.
    pub(crate) rest: Linear,
    /// Whether 0 counts as positive, because nothing tells the two apart.
    pub(crate) inclusive: bool,
    /// Whether it is a threshold that the goal only ever wants to stay below.
    pub(super) is_deadline: bool,
    /// Whether the query looks at it. If not, it only says when a preferred transition is firable.
    pub(crate) observed: bool,
}

impl Gauge {
    /// The gauge of a comparison, and the relation to 0 in which the comparison wants it.
    pub(super) fn of(comparison: &Comparison, observed: bool) -> (Self, Relation) {
        let mut terms = comparison.expr.terms();
        let leading =
            terms.clone().find(|(var, _)| Clock::of(*var).is_some()).or_else(|| terms.next());
        let scale = leading.map_or(Rational::ONE, |(_, factor)| Rational::ONE / factor);
        let relation = if scale < Rational::ZERO {
            comparison.relation.flipped()
        } else {
            comparison.relation
        };
        let expr = comparison.expr.clone() * &scale;
        let mut gauge = Self {
            clocks: expr
                .terms()
                .filter_map(|(var, factor)| Some((Clock::of(var)?, factor.clone())))
                .collect(),
            rest: expr.substitute(|var| Clock::of(var).map(|_| Rational::ZERO)),
            inclusive: false,
            is_deadline: false,
            observed,
        };
        gauge.inclusive =
            gauge.is_threshold() && matches!(relation, Relation::Less | Relation::GreaterOrEqual);
        (gauge, relation)
    }

    /// The time since the last firing.
    pub(super) fn stay() -> Self {
        let (clocks, rest) = (vec![(Clock::Stay, Rational::ONE)], Linear::default());
        Self { clocks, rest, inclusive: false, is_deadline: false, observed: true }
    }

    pub(super) fn counts_tokens(&self) -> bool {
        self.rest.vars().any(|var| matches!(var, Var::Place(_)))
    }

    /// Whether it compares one clock with parameters. Such a gauge, once positive, stays so until
    /// the clock restarts, and so no longer needs the clock's value.
    pub(super) fn is_threshold(&self) -> bool {
        self.clocks.len() == 1
    }

    /// Whether this sign can never change again.
    pub(super) fn is_final(&self, sign: Ordering) -> bool {
        match self.clocks[..] {
            [] => !self.counts_tokens(),
            [(Clock::Time, _)] => sign.is_gt(),
            _ => false,
        }
    }

    /// The direction in which it moves while these clocks run.
    pub(super) fn trend(&self, is_running: impl Fn(Clock) -> bool) -> Ordering {
        let running = self.clocks.iter().filter(|(clock, _)| is_running(*clock));
        running.fold(Rational::ZERO, |rate, (_, factor)| rate + factor).cmp(&Rational::ZERO)
    }

    /// How it compares with 0 when it has this sign.
    pub(crate) fn relation(&self, sign: Ordering) -> Relation {
        match sign {
            Ordering::Less => Relation::Less,
            Ordering::Equal => Relation::Equal,
            Ordering::Greater if self.inclusive => Relation::GreaterOrEqual,
            Ordering::Greater => Relation::Greater,
        }
    }

    /// The constraint that it has this sign. Variable `i` is parameter `i`; `term_of` gives the
    /// variable and factor that make up a clock's value, or `None` if the value is 0.
    pub(crate) fn has_sign(
        &self,
        sign: Ordering,
        marking: &[Tokens],
        term_of: impl Fn(Clock) -> Option<(usize, Rational)>,
    ) -> Constraint {
        let count = |var| if let Var::Place(it) = var { Some(marking[it.0].into()) } else { None };
        let rest = self.rest.substitute(count);
        let clocks = self
            .clocks
            .iter()
            .filter_map(|(clock, factor)| term_of(*clock).map(|(var, unit)| (var, unit * factor)));
        constraint(param_terms(&rest).chain(clocks), rest.offset().clone(), self.relation(sign))
    }
}

/// Adds a gauge unless an equal one is there, and returns its position.
pub(super) fn intern(gauges: &mut Vec<Gauge>, gauge: Gauge) -> usize {
    let Some(index) =
        gauges.iter().position(|known| known.clocks == gauge.clocks && known.rest == gauge.rest)
    else {
        gauges.push(gauge);
        return gauges.len() - 1;
    };
    gauges[index].inclusive &= gauge.inclusive;
    gauges[index].is_deadline &= gauge.is_deadline;
    gauges[index].observed |= gauge.observed;
    index
}
