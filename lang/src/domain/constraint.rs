//! Constraints on parameters, with where they come from.

use pitpn_engine::Predicate;

use crate::text::Span;

/// Something that the parameters must satisfy.
#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub(crate) predicate: Predicate,
    pub(crate) origin: Origin,
    pub(crate) span: Span,
    /// The values of the loop variables, as a message ends with them.
    pub(crate) round: String,
    /// The name of the outermost instance that it arises in.
    pub(crate) instance: Option<Span>,
}

/// Where a constraint comes from. Of constraints that clash, the last in this order is blamed.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Origin {
    Range,
    Assumption,
    Marking,
    /// A variable starts within its range.
    FirstValue,
    /// A firing interval needs `low`, or else 0, to come before `high`.
    Interval {
        declaration: Span,
        low: Option<Span>,
        high: Span,
        is_strict: bool,
    },
    Setting,
    Window,
    Restriction,
}
