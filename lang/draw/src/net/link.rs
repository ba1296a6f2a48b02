//! A net's arcs, as links between nodes.

use pitpn_engine::{PlaceId, Tokens, Transition};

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
    /// Its keyword, if it has one.
    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Output => "output",
            Self::Read => "read",
            Self::Unless => "unless",
            Self::While => "while",
            Self::Inhibit => "inhibit",
            Self::Reset => "reset",
        }
    }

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
    /// 0 if it stands for arcs of several weights.
    pub(super) weight: Tokens,
}

/// The transition's arcs.
pub(super) fn links_of(transition: &Transition, node: usize) -> Vec<Link> {
    let link =
        |place: PlaceId, kind, weight| Link { place: place.0, transition: node, kind, weight };
    let weighted = [
        (ArcKind::Input, &transition.inputs),
        (ArcKind::Output, &transition.outputs),
        (ArcKind::Read, &transition.reads),
        (ArcKind::Unless, &transition.disabled_by),
        (ArcKind::While, &transition.runs_while),
        (ArcKind::Inhibit, &transition.paused_by),
    ];
    (weighted.into_iter())
        .flat_map(|(kind, arcs)| arcs.iter().map(move |arc| link(arc.place, kind, arc.weight)))
        .chain(transition.resets.iter().map(|&place| link(place, ArcKind::Reset, 1)))
        .collect()
}
