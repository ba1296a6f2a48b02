//! What the engine says of a query.

use std::time::Duration;

use pitpn_polyhedra::Rational;

use crate::model::{ParamId, PlaceId, Tokens, TransitionId, Valuation};
use crate::region::Region;
use crate::structure::Invariant;
use crate::trace::Trace;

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
    /// The bound of the query's objective over `holds`, if it has one and `holds` is not empty.
    /// While `unknown` is not empty, the true bound may be better.
    pub optimum: Option<Optimum>,
    /// What the answer cost.
    pub stats: Stats,
}

impl Answer {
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

    /// Whether, within the domain, the property holds exactly on `expected`.
    pub fn compare_with(&self, expected: &Region) -> Expectation {
        let wrong = self.holds.difference(expected).union(&self.fails.intersection(expected));
        match wrong.sample() {
            Some(valuation) => Expectation::Contradicted(valuation),
            None if self.unknown.is_empty() => Expectation::Met,
            None => Expectation::Undecided,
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
}

/// The bound of an expression over a region.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Optimum {
    /// The bound, or `None` if the expression is unbounded.
    pub value: Option<Rational>,
    /// Whether some valuation gives exactly that value.
    pub attained: bool,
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
