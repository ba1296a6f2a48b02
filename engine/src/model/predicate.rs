//! Predicates over states, and as a special case over parameters alone.

use super::relation::Relation;
use super::term::Term;
use super::{Linear, TransitionId, Var};

/// `expr relation 0`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Comparison {
    /// The left side minus the right side.
    pub expr: Linear,
    /// How it compares with 0.
    pub relation: Relation,
}

/// A statement about one state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Predicate {
    /// `true` or `false`.
    Constant(bool),
    /// A linear comparison, which does not mix places or variables with clocks or `time`.
    Compare(Comparison),
    /// No place holds more than this many tokens. The bound is linear in `int` parameters.
    Bounded(Linear),
    /// No transition is active.
    Deadlock,
    /// The transition is enabled.
    Enabled(TransitionId),
    /// The transition is enabled and not paused.
    Active(TransitionId),
    /// The opposite.
    Not(Box<Predicate>),
    /// Every one of these.
    And(Vec<Predicate>),
    /// At least one of these.
    Or(Vec<Predicate>),
    /// The term is not 0. A comparison that is linear is better given as one.
    Condition(Term),
    /// The last firing was of this transition.
    Fired(TransitionId),
}

impl Predicate {
    /// `left relation right`.
    pub fn compare(left: Linear, relation: Relation, right: Linear) -> Self {
        Self::Compare(Comparison { expr: left - right, relation })
    }

    /// The predicate that holds exactly when this one does not.
    pub fn negated(self) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(!value),
            Self::Not(inner) => *inner,
            other => Self::Not(Box::new(other)),
        }
    }

    /// Calls `visit` on each part that is not `not`, `and` or `or`.
    pub fn for_each_atom<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        match self {
            Self::Not(inner) => inner.for_each_atom(visit),
            Self::And(parts) | Self::Or(parts) => {
                parts.iter().for_each(|part| part.for_each_atom(visit));
            }
            atom => visit(atom),
        }
    }

    /// Whether it mentions `time` or a transition's clock, and so can change during a delay.
    pub fn mentions_clocks(&self) -> bool {
        let mut found = false;
        self.for_each_atom(&mut |atom| {
            if let Self::Compare(comparison) = atom {
                found |= comparison.expr.vars().any(Var::is_clock);
            }
        });
        found
    }

    /// The truth of the whole, given that of each part that is not a constant, `not`, `and` or `or`.
    pub fn evaluate(&self, truth_of: &mut impl FnMut(&Self) -> bool) -> bool {
        match self {
            Self::Constant(value) => *value,
            Self::Not(inner) => !inner.evaluate(truth_of),
            Self::And(parts) => parts.iter().all(|part| part.evaluate(truth_of)),
            Self::Or(parts) => parts.iter().any(|part| part.evaluate(truth_of)),
            atom => truth_of(atom),
        }
    }
}
