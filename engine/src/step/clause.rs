//! The kinds of clause that a net can use.

/// Something beyond input and output arcs and intervals. A method lists those that its argument
/// covers, so a new one turns every method off until someone has argued otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Clause {
    /// `read` and `unless`.
    Test,
    Reset,
    /// An `inhibit` or `while` arc.
    PauseArc,
    /// A condition on the marking that pauses.
    PauseCondition,
    Priority,
}

impl Clause {
    /// Those that can only forbid a firing, stop a clock or empty a place, by the marking alone,
    /// and priorities.
    pub(crate) const ON_MARKINGS: &[Self] =
        &[Self::Test, Self::Reset, Self::PauseArc, Self::PauseCondition, Self::Priority];
}
