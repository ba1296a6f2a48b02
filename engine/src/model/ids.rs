//! How the parts of a net are referred to.

/// A number of tokens. A count that would not fit stops the analysis; it never wraps.
pub type Tokens = u32;

/// A position in [`Net::params`](super::Net::params).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ParamId(pub usize);

/// A position in [`Net::places`](super::Net::places).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PlaceId(pub usize);

/// A position in [`Net::variables`](super::Net::variables).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VariableId(pub usize);

/// A position in [`Net::transitions`](super::Net::transitions).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TransitionId(pub usize);

/// Something an expression can mention.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Var {
    /// A parameter's value.
    Param(ParamId),
    /// The number of tokens in a place.
    Place(PlaceId),
    /// A transition's clock, which is 0 while the transition is disabled.
    Clock(TransitionId),
    /// The time since the start.
    Time,
    /// A variable's value.
    Variable(VariableId),
}

impl Var {
    /// Whether a delay can change it.
    pub(crate) fn is_clock(self) -> bool {
        matches!(self, Self::Clock(_) | Self::Time)
    }
}
