//! The kinds of clause that a net can use.

/// Something beyond input and output arcs and intervals. A method lists those that its argument
/// covers, so a new one turns every method off until someone has argued otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Clause {
    /// `read` and `unless`.
    Test,
    Reset,
    /// An `inhibit` or `while` arc, or a condition that pauses.
    Pause,
    Priority,
    /// `when`.
    Guard,
    /// `do`, and what a run remembers for `fired`.
    Update,
    Order,
    /// A pause condition that compares clocks.
    Latch,
    /// `progress`, `fair` and `nonzeno`.
    Liveness,
    /// A statement or condition that the variables' ranges do not show to be free of faults.
    Fault,
}

impl Clause {
    /// Every clock runs while it is enabled.
    pub(crate) const WITHOUT_PAUSES: &[Self] = &[
        Self::Test,
        Self::Reset,
        Self::Priority,
        Self::Guard,
        Self::Update,
        Self::Order,
        Self::Liveness,
        Self::Fault,
    ];
}
