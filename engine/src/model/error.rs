//! Why a query has no answer at all.

use std::fmt;

/// The most readings of one letter that a formula may allow. Eight conditions of strong fairness
/// stay within it, and any number of weak ones.
pub(crate) const MOST_BRANCHES: u64 = 10_000;

/// Why a query has no answer at all. Reaching a limit is not an error: see [`crate::Obstacle`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// No valuation satisfies the ranges, assumptions and intervals.
    EmptyDomain,
    /// The domain has too many corners or pieces to work with.
    DomainTooLarge,
    /// The formula's automaton could branch in too many ways at one step.
    FormulaTooLarge,
    /// The net or the query breaks a rule that its type documents.
    Invalid(String),
    /// The engine caught itself in a mistake, such as a trace that does not replay.
    Internal(String),
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::EmptyDomain => write!(out, "no parameter values satisfy the constraints"),
            Self::DomainTooLarge => write!(
                out,
                "the parameters' domain has too many corners or pieces; give some parameters one value"
            ),
            Self::FormulaTooLarge => write!(
                out,
                "the formula's automaton could branch more than {MOST_BRANCHES} ways at one step; ask about fewer temporal choices at once"
            ),
            Self::Invalid(what) => write!(out, "{what}"),
            Self::Internal(what) => write!(out, "internal error: {what}"),
        }
    }
}

impl std::error::Error for Error {}
