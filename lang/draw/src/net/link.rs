//! A net's arcs, as links between nodes.

use pitpn_engine::Tokens;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum ArcKind {
    Input,
    Output,
    Read,
    Unless,
    While,
    Inhibit,
    Reset,
}

impl ArcKind {
    pub(super) fn carries_tokens(self) -> bool {
        matches!(self, Self::Input | Self::Output)
    }
}

/// An arc between two nodes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub(super) place: usize,
    pub(super) transition: usize,
    pub(super) kind: ArcKind,
    pub(super) weight: Tokens,
}
