//! A run under one valuation, without its times.

use std::collections::BTreeSet;

use pitpn_polyhedra::Rational;

use crate::model::{Comparison, Relation, TransitionId, Valuation, Var};

/// Something that measures time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Clock {
    Transition(TransitionId),
    /// Since the start.
    Time,
    /// Since the trigger of a bounded `leadsto` began to wait.
    Response,
    /// Since the last firing.
    Stay,
}

impl Clock {
    pub(crate) fn of(var: Var) -> Option<Self> {
        match var {
            Var::Clock(transition) => Some(Self::Transition(transition)),
            Var::Time => Some(Self::Time),
            _ => None,
        }
    }
}

/// A part of a run.
#[derive(Clone, Debug)]
pub(crate) enum Act {
    /// Some time passes.
    Delay,
    Fire(TransitionId),
    /// The transition may fire now, and would meet a fault of the model.
    Attempt(TransitionId),
    /// These comparisons of clocks hold, and set the latches.
    Latch(Vec<Comparison>),
    /// A weighted sum of clocks, plus a number, now compares in this way with 0.
    Require(Vec<(Clock, Rational)>, Rational, Relation),
    /// The response clock starts from 0.
    AwaitResponse,
}

impl Act {
    /// That a comparison of clocks and parameters holds. Its relation is not `!=`.
    pub(crate) fn require(Comparison { expr, relation }: &Comparison, at: &Valuation) -> Self {
        let clocks =
            expr.terms().filter_map(|(var, factor)| Some((Clock::of(var)?, factor.clone())));
        Self::Require(clocks.collect(), at.evaluate(expr), *relation)
    }
}

/// What a run does, from which its times can be worked out.
pub(crate) struct Plan {
    pub(crate) valuation: Valuation,
    pub(crate) stem: Vec<Act>,
    pub(crate) sequel: Sequel,
}

/// What a run does after its stem.
pub(crate) enum Sequel {
    Anything,
    Rest,
    Repeat(Round),
}

/// Acts that end with a firing, and that follow one or the start.
pub(crate) struct Round {
    pub(crate) acts: Vec<Act>,
    /// The clocks whose values the query or a priority still needs.
    pub(crate) watched: BTreeSet<Clock>,
}
