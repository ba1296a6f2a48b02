//! Why a run cannot start or go on.

use std::fmt;

use pitpn_polyhedra::Rational;

use super::Span;
use crate::model::Tokens;

/// Why a run cannot start or go on. Places and transitions are given by name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The net, the strategy or the trace is malformed; the text says how.
    Invalid(String),
    /// The valuation is not one that the net allows; the text says why.
    OutsideDomain(String),
    /// Time would run backwards.
    Backwards,
    /// The delay would take a transition past its upper bound.
    Overdue {
        /// The transition that must fire first.
        transition: String,
        /// The clock values at which it may fire.
        interval: Box<Span>,
    },
    /// The transition is not enabled.
    Disabled(String),
    /// The transition is paused.
    Paused(String),
    /// The transition's clock has not reached its interval.
    Early {
        /// The transition.
        transition: String,
        /// Its clock.
        clock: Box<Rational>,
        /// The clock values at which it may fire.
        interval: Box<Span>,
    },
    /// A preferred transition is firable.
    Outranked {
        /// The transition that gives way.
        transition: String,
        /// The preferred one.
        by: String,
    },
    /// The place would hold more tokens than can be counted.
    TokenOverflow(String),
    /// A trace records another marking than the one its firing leads to.
    WrongMarking {
        /// A place where they differ.
        place: String,
        /// Its tokens in the trace.
        recorded: Tokens,
        /// Its tokens after the firing.
        actual: Tokens,
    },
    /// The run cannot go on as its trace says; the text says why.
    WrongEnding(String),
    /// A fault of the model; the text names the statement or condition.
    Model(String),
    /// An `order` forbids the firing.
    OutOfOrder {
        /// The transition that is ordered first.
        first: String,
        /// The one that is ordered after it, if it is that one that cannot fire yet.
        then: Option<String>,
    },
    /// A trace records another value than the one its firing leads to.
    WrongValue {
        /// A variable where they differ.
        variable: String,
        /// Its value in the trace.
        recorded: String,
        /// Its value after the firing.
        actual: String,
    },
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Invalid(why) | Self::OutsideDomain(why) | Self::WrongEnding(why) => {
                write!(out, "{why}")
            }
            Self::Model(what) => write!(out, "a fault of the model: {what}"),
            Self::OutOfOrder { first, then: Some(then) } => {
                write!(out, "`{first}` is due, and comes before `{then}`")
            }
            Self::OutOfOrder { first, then: None } => {
                write!(
                    out,
                    "`{first}` must run for some time, since a transition that is ordered after it has fired"
                )
            }
            Self::WrongValue { variable, recorded, actual } => {
                write!(out, "`{variable}` is {actual}, but the trace says {recorded}")
            }
            Self::Backwards => write!(out, "time cannot run backwards"),
            Self::Overdue { transition, interval } => {
                write!(
                    out,
                    "the delay takes `{transition}` past the end of its interval {interval}"
                )
            }
            Self::Disabled(transition) => write!(out, "`{transition}` is not enabled"),
            Self::Paused(transition) => write!(out, "`{transition}` is paused"),
            Self::Early { transition, clock, interval } => {
                write!(out, "`{transition}` fires in {interval}, but its clock is at {clock}")
            }
            Self::Outranked { transition, by } => {
                write!(out, "`{transition}` gives way to `{by}`, which is firable")
            }
            Self::TokenOverflow(place) => {
                write!(out, "`{place}` would hold more than {} tokens", Tokens::MAX)
            }
            Self::WrongMarking { place, recorded, actual } => {
                write!(out, "`{place}` holds {actual}, but the trace says {recorded}")
            }
        }
    }
}

impl std::error::Error for Fault {}
