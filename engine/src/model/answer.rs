//! What the engine says of a query.

use std::sync::Arc;
use std::time::{Duration, Instant};

use pitpn_polyhedra::{Rational, StopTest, interruptible};

use super::ids::VariableId;
use super::invariant::Invariant;
use super::net::RunRules;
use super::options::Cancel;
use super::predicate::Predicate;
use super::query::Direction;
use super::{ParamId, PlaceId, Region, Tokens, Trace, TransitionId, Valuation};
use crate::model::Optimum;

/// The answer to a query: its domain, split in three.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// The valuations that the query is about.
    pub domain: Region,
    /// Where the property is proved to hold.
    pub holds: Region,
    /// Where it is proved to fail.
    pub fails: Region,
    /// The rest of the domain.
    pub unknown: Region,
    /// Why part of the domain is unknown, the main reason first. Empty if none is.
    pub obstacles: Vec<Obstacle>,
    /// What settled a part of the domain that the search alone did not.
    pub proofs: Vec<Proof>,
    /// A run that explains the answer, replayed by the concrete semantics.
    pub trace: Option<Trace>,
    /// What stopped the building of a trace. There is then none, or a less telling one.
    pub trace_given_up: Option<Obstacle>,
    /// The bound of the query's objective over `holds`, if it has one and `holds` is not empty.
    /// While `unknown` is not empty, the true bound may be better.
    pub optimum: Option<Optimum>,
    /// For a `sup` or `inf` that is unknown, what is known of it. For one that is known the verdict
    /// is that it holds, and `optimum` is the bound, or `None` if no state qualifies.
    pub bounds: Option<Bounds>,
    /// The rules that would exclude an infinite trace, of those that the query does not have.
    pub excluded_by: RunRules,
    /// What the answer cost.
    pub stats: Stats,
    /// What was left of the analysis's limits, for work on the answer.
    pub(crate) patience: Patience,
}

/// How long a question about an answer may take.
#[derive(Clone, Debug)]
pub(crate) struct Patience {
    pub(crate) time_left: Option<Duration>,
    pub(crate) cancel: Cancel,
}

impl Patience {
    /// Enough for any ordinary region, also after a limit.
    const LEAST: Duration = Duration::from_millis(40);

    fn allow<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        let (Self { time_left, cancel }, began) = (self.clone(), Instant::now());
        let is_over = move |spent| cancel.is_cancelled() || time_left.is_some_and(|it| spent > it);
        let should_stop: StopTest =
            Arc::new(move |_| began.elapsed() > Self::LEAST && is_over(began.elapsed()));
        interruptible(&should_stop, work)
    }
}

impl Answer {
    /// The answer that knows nothing of a domain, and has no limits.
    pub fn unknown(domain: Region) -> Self {
        Self {
            holds: domain.nothing(),
            fails: domain.nothing(),
            unknown: domain.clone(),
            domain,
            obstacles: Vec::new(),
            proofs: Vec::new(),
            trace: None,
            trace_given_up: None,
            optimum: None,
            bounds: None,
            excluded_by: RunRules::default(),
            stats: Stats { method: Method::Polyhedra, classes: 0, elapsed: Duration::ZERO },
            patience: Patience { time_left: None, cancel: Cancel::default() },
        }
    }

    /// The answer in one word.
    pub fn verdict(&self) -> Verdict {
        if !self.unknown.is_empty() {
            Verdict::Unknown
        } else if self.fails.is_empty() {
            Verdict::Holds
        } else if self.holds.is_empty() {
            Verdict::Fails
        } else {
            Verdict::Depends
        }
    }

    /// Whether, within the domain, the property holds exactly on `expected`. This too keeps to
    /// the limits of the analysis, and is undecided if it reaches one.
    pub fn compare_with(&self, expected: &Region) -> Expectation {
        self.compare(|| expected.clone())
    }

    /// Whether the answer is as expected, likewise.
    pub fn judge(&self, expected: &Expected) -> Expectation {
        match expected {
            Expected::Region(constraint) => self.compare(|| self.domain.restricted(constraint)),
            Expected::Value(value) => self.compare_bound(Some(Some(value))),
            Expected::Infinite => self.compare_bound(Some(None)),
            Expected::Nothing => self.compare_bound(None),
        }
    }

    fn compare_bound(&self, expected: Option<Option<&Rational>>) -> Expectation {
        let is_wrong = match &self.bounds {
            Some(bounds) => bounds.exclude(expected),
            None if !self.unknown.is_empty() || !self.obstacles.is_empty() => {
                return Expectation::Undecided;
            }
            None => self.optimum.as_ref().map(|it| it.value.as_ref()) != expected,
        };
        let shown = || self.trace.as_ref().map(|trace| trace.valuation.clone());
        match is_wrong.then(|| shown().or_else(|| self.patience.allow(|| self.domain.sample())?)) {
            Some(Some(valuation)) => Expectation::Contradicted(valuation),
            None if self.bounds.is_none() => Expectation::Met,
            _ => Expectation::Undecided,
        }
    }

    /// The domain's valuation, if it is seen within the limits to have exactly one.
    pub fn only_valuation(&self) -> Option<Valuation> {
        self.patience.allow(|| self.domain.only_valuation())?
    }

    fn compare(&self, expected: impl FnOnce() -> Region) -> Expectation {
        let wrong = self.patience.allow(|| {
            let expected = expected();
            self.holds.difference(&expected).union(&self.fails.intersection(&expected)).sample()
        });
        match wrong {
            Some(Some(valuation)) => Expectation::Contradicted(valuation),
            Some(None) if self.unknown.is_empty() => Expectation::Met,
            _ => Expectation::Undecided,
        }
    }
}

/// What a query's answer should be.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Expected {
    /// The property holds exactly where this constraint on parameters does.
    Region(Predicate),
    /// The bound is this number, attained or not.
    Value(Rational),
    /// There is no bound.
    Infinite,
    /// No state qualifies.
    Nothing,
}

/// What is known of a `sup` or `inf` at a limit.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bounds {
    /// Which bound is sought.
    pub direction: Direction,
    /// The best value that runs are known to reach or approach.
    pub reached: Option<Optimum>,
    /// A value that none is better than.
    pub proved: Option<Optimum>,
}

impl Bounds {
    /// Nothing is known yet.
    pub fn new(direction: Direction) -> Self {
        Self { direction, reached: None, proved: None }
    }

    /// Whether the bound cannot be this, where the inner `None` is infinite.
    fn exclude(&self, bound: Option<Option<&Rational>>) -> bool {
        let is_better = |one: &Rational, other: &Rational| match self.direction {
            Direction::Maximize => one > other,
            Direction::Minimize => one < other,
        };
        let [reached, proved] = [&self.reached, &self.proved].map(|it| it.as_ref()?.value.as_ref());
        match bound {
            None => reached.is_some(),
            Some(None) => reached.is_some() && proved.is_some(),
            Some(Some(value)) => {
                reached.is_some_and(|it| is_better(it, value))
                    || proved.is_some_and(|it| is_better(value, it))
            }
        }
    }
}

/// An answer in one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// On the whole domain.
    Holds,
    /// On the whole domain.
    Fails,
    /// It holds in one part and fails in the rest.
    Depends,
    /// Some part is unknown.
    Unknown,
}

/// How an answer compares with what was expected.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expectation {
    /// They agree on the whole domain.
    Met,
    /// They differ at this valuation.
    Contradicted(Valuation),
    /// They agree wherever the answer is known.
    Undecided,
}

/// What kept part of the domain unknown.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// The time limit was reached.
    Timeout(Duration),
    /// The limit on classes was reached.
    ClassLimit(u64),
    /// The limit on memory, in bytes, was reached.
    MemoryLimit(u64),
    /// The analysis was cancelled.
    Cancelled,
    /// The first run was asked for, and found.
    FirstFound,
    /// This place would hold more tokens than can be counted.
    TokenOverflow(PlaceId),
    /// This place was still growing when the search stopped.
    GrowingPlace(PlaceId),
    /// This `int` parameter of the initial marking has no upper bound, and only some of its values
    /// could be settled.
    UnboundedParameter(ParamId),
    /// A sampled analysis found no run with this step.
    NoneAtThisStep(Rational),
    /// The chosen engine cannot answer this; the text says why.
    Unsupported(String),
    /// A run meets a fault of the model, and stops there.
    ModelFault(Box<ModelFault>),
    /// This variable was still growing when the search stopped.
    GrowingVariable(VariableId),
}

/// A value outside its range, negative tokens, a missing index or a division by zero.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ModelFault {
    /// The transition whose firing meets it, unless the initial state does.
    pub transition: Option<TransitionId>,
    /// The statement or condition, and what is wrong.
    pub message: String,
    /// The run that leads to it, unless a limit left no time for that.
    pub run: Option<Trace>,
}

/// An argument that settles valuations without visiting every state.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Proof {
    /// Every reachable marking satisfies this.
    Invariant(Invariant),
    /// No numbers of firings add up to a marking that is sought.
    StateEquation,
    /// These places never all become empty once one of them is marked.
    Trap(Vec<PlaceId>),
    /// The part of the net around these places reaches no state that is sought, whatever the
    /// rest does.
    Slice(Vec<PlaceId>),
    /// No state that is sought is reached even if counts from this one up are not told apart.
    Threshold(Tokens),
    /// Repeating these firings often enough leads to a state that is sought.
    Loop(Vec<TransitionId>),
    /// No run that is sought exists even if each marking has all the timings between its own.
    Hulls,
    /// A run goes on for ever as is sought, and so serves for every bound on time.
    EndlessRun,
    /// All the work that can come for these places while any of them is marked takes a bounded time.
    Workload(Vec<PlaceId>),
    /// Every transition fires at a known time, so single states were followed, with one order for
    /// independent firings at one instant.
    KnownTimes,
    /// Under fixed priorities no job ends later than it does when all take their longest time.
    LongestTimes,
}

/// What an answer cost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stats {
    /// What did the search.
    pub method: Method,
    /// The classes or states stored.
    pub classes: u64,
    /// Wall time.
    pub elapsed: Duration,
}

/// What did a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// State classes as integer difference matrices.
    Matrices,
    /// State classes as polyhedra.
    Polyhedra,
    /// Symbolic states as formulas.
    Smt,
    /// Explicit states with a fixed time step.
    Sampled,
}
