//! The variables of a mode's zones.

use pitpn_polyhedra::{Constraint, Int, Rational, Sense};

use crate::limits::heap;
use crate::model::{Endpoint, Interval, Relation, TransitionId, at_most, constraint, param_terms};
use crate::problem::Clock;
use crate::step::Machine;

/// A variable of a zone, other than a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Variable {
    /// The time that an enabled transition will stay active before it fires.
    ///
    /// A transition with the interval `[0, inf)` has none, unless it is ordered before another:
    /// it would be free in every zone.
    Left(TransitionId),
    /// Minus the value of a clock, so that it falls as the others do.
    Age(Clock),
}

impl Variable {
    /// The values that it starts with, when it is variable `dimension`.
    pub(crate) fn initial_bounds(self, net: &Machine, dimension: usize) -> Vec<Constraint> {
        match self {
            Self::Left(transition) => within(&net.transitions[transition.0].interval, dimension),
            Self::Age(_) => vec![Constraint::above(dimension, Rational::ZERO, Sense::Zero)],
        }
    }
}

fn within(interval: &Interval, dimension: usize) -> Vec<Constraint> {
    let bound = |end: &Endpoint, relation| {
        let terms = param_terms(&end.value).chain([(dimension, Rational::NEG_ONE)]);
        constraint(terms, end.value.offset().clone(), relation)
    };
    if interval.high.as_ref() == Some(&interval.low) {
        return vec![bound(&interval.low, Relation::Equal)];
    }
    let high = interval.high.iter().map(|high| bound(high, at_most(high.open).flipped()));
    [bound(&interval.low, at_most(interval.low.open))].into_iter().chain(high).collect()
}

/// A zone's variables are the parameters and then these.
#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    pub(crate) params: usize,
    /// In order.
    pub(crate) variables: Vec<Variable>,
    /// The dimensions that fall as time passes.
    pub(crate) running: Vec<usize>,
    pub(super) active: Vec<TransitionId>,
}

impl Layout {
    /// The memory that it holds on the heap.
    pub(super) fn bytes(&self) -> usize {
        heap(&self.variables) + heap(&self.running) + heap(&self.active)
    }

    /// The layout with the same parameters and nothing else.
    pub(super) fn of_params(&self) -> Self {
        Self { params: self.params, ..Self::default() }
    }

    pub(crate) fn dimension_of(&self, variable: Variable) -> Option<usize> {
        self.variables.binary_search(&variable).ok().map(|index| self.params + index)
    }

    pub(super) fn is_active(&self, transition: TransitionId) -> bool {
        self.active.binary_search(&transition).is_ok()
    }

    pub(super) fn is_running(&self, clock: Clock) -> bool {
        match clock {
            Clock::Transition(transition) => self.is_active(transition),
            Clock::Time | Clock::Response | Clock::Stay => true,
        }
    }

    /// A clock's value as a multiple of a variable, if it has one.
    pub(super) fn term_of(&self, clock: Clock) -> Option<(usize, Rational)> {
        self.dimension_of(Variable::Age(clock)).map(|dimension| (dimension, Rational::NEG_ONE))
    }

    /// That time does not pass the firing of an active transition.
    pub(crate) fn deadlines(&self) -> Vec<Constraint> {
        let left = self.running.iter().filter(|&&dimension| {
            matches!(self.variables[dimension - self.params], Variable::Left(_))
        });
        left.map(|&dimension| {
            Constraint::new([(dimension, Int::ONE)], Int::ZERO, Sense::NonNegative)
        })
        .collect()
    }
}
