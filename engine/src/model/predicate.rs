//! Predicates over states, and as a special case over parameters alone.

use std::cmp::Ordering;

use super::{Linear, TransitionId, Var};

/// How two numbers compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
    /// `==`
    Equal,
    /// `!=`
    NotEqual,
    /// `>=`
    GreaterOrEqual,
    /// `>`
    Greater,
}

impl Relation {
    /// Whether the relation holds between two numbers that are in this order.
    pub fn accepts(self, order: Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::GreaterOrEqual => order.is_ge(),
            Self::Greater => order.is_gt(),
        }
    }

    /// The relation that says the same with its sides swapped.
    pub fn flipped(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::GreaterOrEqual => Self::LessOrEqual,
            Self::Greater => Self::Less,
            Self::Equal | Self::NotEqual => self,
        }
    }

    /// The relation that holds exactly when this one does not.
    pub fn negated(self) -> Self {
        match self {
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::GreaterOrEqual => Self::Less,
            Self::Greater => Self::LessOrEqual,
        }
    }
}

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
    /// A linear comparison, which does not mix places with clocks or `time`.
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
