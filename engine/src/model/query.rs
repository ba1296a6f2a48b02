//! Queries: a property, and the clauses that say where and how it is asked.

use pitpn_polyhedra::Rational;

use super::ids::Var;
use super::net::RunRules;
use super::relation::Relation;
use super::term::Term;
use super::{Linear, Predicate, Priority, TransitionId};

/// A question about a net.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Query {
    /// What is asked.
    pub property: Property,
    /// `where`: a constraint on parameters that narrows the domain.
    pub restriction: Predicate,
    /// `under`: the rules that runs follow.
    pub strategy: Strategy,
    /// `sampled`: the positive step of an explicit-state analysis.
    pub sampled: Option<Rational>,
    /// `minimize` or `maximize`.
    pub objective: Option<Objective>,
}

impl Query {
    /// The query that asks `property` on the net's whole domain, of all runs.
    pub fn new(property: Property) -> Self {
        Self {
            property,
            restriction: Predicate::Constant(true),
            strategy: Strategy::default(),
            sampled: None,
            objective: None,
        }
    }
}

/// A statement about the runs of a net under one valuation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Property {
    /// Some run satisfies the formula.
    Exists(Path),
    /// Every run satisfies the formula.
    Forall(Path),
    /// `trigger leadsto[0, within] response`.
    Responds {
        /// The states that start the wait.
        trigger: Predicate,
        /// The states that end it.
        response: Predicate,
        /// The longest wait allowed, linear in parameters.
        within: Linear,
    },
    /// `sup` or `inf`: the bound of a quantity over all reachable states and the whole domain. The
    /// query has no objective.
    Measure(Direction, Quantity),
}

impl Property {
    /// Its state predicates.
    pub(crate) fn predicates(&self) -> Vec<&Predicate> {
        match self {
            Self::Exists(path) | Self::Forall(path) => {
                let mut found = Vec::new();
                path.for_each_part(&mut |part| {
                    if let Path::State(predicate) = part {
                        found.push(predicate);
                    }
                });
                found
            }
            Self::Responds { trigger, response, .. }
            | Self::Measure(_, Quantity::Delay(trigger, response)) => vec![trigger, response],
            Self::Measure(_, Quantity::Linear(_, when) | Quantity::Term(_, when)) => vec![when],
        }
    }
}

/// What a [`Property::Measure`] bounds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quantity {
    /// An expression, in the states that satisfy the predicate. It does not mix places or
    /// variables with clocks or `time`.
    Linear(Linear, Predicate),
    /// The same for one that is not linear.
    Term(Term, Predicate),
    /// A latency. One starts at a state where the first holds and none is under way, and ends at
    /// the first state from there on where the second does.
    Delay(Predicate, Predicate),
}

/// Which latencies of a [`Property::Responds`] are sought, beside its bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Latency {
    /// One that has lasted longer. That is what breaks the property.
    Longer,
    /// That, or one that ends just at the bound.
    AtLeast,
    /// One that ends by the bound.
    AtMost,
}

/// A statement about one run, in linear temporal logic.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Path {
    /// The run's first state satisfies the predicate.
    State(Predicate),
    /// The opposite.
    Not(Box<Path>),
    /// Every one of these.
    And(Vec<Path>),
    /// At least one of these.
    Or(Vec<Path>),
    /// Holds after one firing. Not in a formula with clocks, `time` or a window.
    Next(Box<Path>),
    /// Holds from every state in the window.
    Always(Option<Window>, Box<Path>),
    /// Holds from some state in the window.
    Eventually(Option<Window>, Box<Path>),
    /// The second holds from some state in the window, and the first from every state before it.
    Until(Box<Path>, Option<Window>, Box<Path>),
}

impl Path {
    /// Calls `visit` on this formula and on each formula inside it.
    pub fn for_each_part<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        match self {
            Self::State(_) => {}
            Self::Not(inner)
            | Self::Next(inner)
            | Self::Always(_, inner)
            | Self::Eventually(_, inner) => inner.for_each_part(visit),
            Self::And(parts) | Self::Or(parts) => {
                parts.iter().for_each(|part| part.for_each_part(visit))
            }
            Self::Until(first, _, second) => {
                first.for_each_part(visit);
                second.for_each_part(visit);
            }
        }
    }

    /// The same formula about other predicates.
    pub(crate) fn map(&self, change: &impl Fn(&Predicate) -> Predicate) -> Self {
        let one = |part: &Self| Box::new(part.map(change));
        let all = |parts: &[Self]| parts.iter().map(|part| part.map(change)).collect();
        match self {
            Self::State(predicate) => Self::State(change(predicate)),
            Self::Not(inner) => Self::Not(one(inner)),
            Self::And(parts) => Self::And(all(parts)),
            Self::Or(parts) => Self::Or(all(parts)),
            Self::Next(inner) => Self::Next(one(inner)),
            Self::Always(window, inner) => Self::Always(window.clone(), one(inner)),
            Self::Eventually(window, inner) => Self::Eventually(window.clone(), one(inner)),
            Self::Until(kept, window, end) => Self::Until(one(kept), window.clone(), one(end)),
        }
    }

    /// The window of the outermost operator, if it has one.
    pub fn window(&self) -> Option<&Window> {
        match self {
            Self::Always(window, _) | Self::Eventually(window, _) | Self::Until(_, window, _) => {
                window.as_ref()
            }
            _ => None,
        }
    }
}

/// A closed stretch of time, counted from the start of the run and linear in parameters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Window {
    /// Its first instant.
    pub from: Linear,
    /// Its last instant, or `None` if it never ends.
    pub to: Option<Linear>,
}

impl Window {
    /// The states whose time lies in it.
    pub(crate) fn predicate(&self) -> Predicate {
        let time = |relation, bound: &Linear| {
            Predicate::compare(Linear::var(Var::Time), relation, bound.clone())
        };
        let from =
            (self.from != Linear::default()).then(|| time(Relation::GreaterOrEqual, &self.from));
        let to = self.to.as_ref().map(|to| time(Relation::LessOrEqual, to));
        Predicate::And(from.into_iter().chain(to).collect())
    }
}

/// Rules that restrict the runs.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Strategy {
    /// Added to the net's own priorities.
    pub priorities: Vec<Priority>,
    /// These fire at the lower end of their interval, which is closed.
    pub eager: Vec<TransitionId>,
    /// These fire at the upper end of their interval, which is finite and closed.
    pub lazy: Vec<TransitionId>,
    /// Each is paused while its predicate holds. The predicate is like those of
    /// [`Transition::pauses`](super::Transition::pauses).
    pub suspended: Vec<(TransitionId, Predicate)>,
    /// Added to the net's own rules.
    pub rules: RunRules,
}

/// An expression whose bound is sought over the valuations where the property holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Objective {
    /// Which bound.
    pub direction: Direction,
    /// Linear in parameters.
    pub expr: Linear,
}

/// Which way an expression is pushed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Direction {
    /// Down.
    Minimize,
    /// Up.
    Maximize,
}
