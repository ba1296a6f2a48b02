//! Gauges: the expressions over clocks and parameters whose sign a query or a priority needs.
//!
//! A mode fixes the sign of every gauge, so classes are split wherever a comparison changes its
//! truth, and a comparison and its negation never both hold in one class.

use std::cmp::Ordering;

use pitpn_polyhedra::{Constraint, Rational, Sense};

use crate::model::{Comparison, Linear, Relation, Tokens, TransitionId, Var};

/// Something that measures time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Clock {
    Transition(TransitionId),
    /// Since the start.
    Time,
    /// Since the trigger of a bounded `leadsto` began to wait.
    Response,
}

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
        let clock = |var: Var| match var {
            Var::Clock(transition) => Some(Clock::Transition(transition)),
            Var::Time => Some(Clock::Time),
            Var::Param(_) | Var::Place(_) => None,
        };
        let mut terms = comparison.expr.terms();
        let leading = terms.clone().find(|(var, _)| clock(*var).is_some()).or_else(|| terms.next());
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
                .filter_map(|(var, factor)| Some((clock(var)?, factor.clone())))
                .collect(),
            rest: expr.substitute(|var| clock(var).map(|_| Rational::ZERO)),
            inclusive: false,
            is_deadline: false,
            observed,
        };
        gauge.inclusive =
            gauge.is_threshold() && matches!(relation, Relation::Less | Relation::GreaterOrEqual);
        (gauge, relation)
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

    /// The constraint that it has this sign. Variable `i` is parameter `i`; `term_of` gives the
    /// variable and factor that make up a clock's value, or `None` if the value is 0.
    pub(crate) fn has_sign(
        &self,
        sign: Ordering,
        marking: &[Tokens],
        term_of: impl Fn(Clock) -> Option<(usize, Rational)>,
    ) -> Constraint {
        let mut constant = self.rest.offset().clone();
        let mut terms = Vec::new();
        for (var, factor) in self.rest.terms() {
            match var {
                Var::Param(param) => terms.push((param.0, factor.clone())),
                Var::Place(place) => constant += factor * Rational::from(marking[place.0]),
                Var::Clock(_) | Var::Time => unreachable!("clocks are kept apart"),
            }
        }
        terms.extend(
            self.clocks.iter().filter_map(|(clock, factor)| {
                term_of(*clock).map(|(var, unit)| (var, unit * factor))
            }),
        );
        let positive = Constraint::from_fractions(terms, constant, Sense::Positive);
        match sign {
            Ordering::Less => positive.mirrored(Sense::Positive),
            Ordering::Equal => positive.with_sense(Sense::Zero),
            Ordering::Greater if self.inclusive => positive.closure(),
            Ordering::Greater => positive,
        }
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
