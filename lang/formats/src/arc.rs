//! The kinds of arc, and what each format calls them.

use pitpn_engine::{Transition, Weighted};

/// An arc's meaning, under the name it has in .pitpn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ArcKind {
    Input,
    Output,
    Read,
    Unless,
    Inhibit,
    While,
    Reset,
}

use ArcKind::{Inhibit, Input, Output, Read, Reset, Unless, While};

/// One format's words for the kinds of arc that it has.
pub(crate) struct Spellings(pub(crate) &'static [(ArcKind, &'static str)]);

/// The clauses of a .pitpn transition.
pub(crate) const PITPN: Spellings = Spellings(&[
    (Read, "read"),
    (Unless, "unless"),
    (Inhibit, "inhibit"),
    (While, "while"),
    (Reset, "reset"),
]);

/// The marks before a weight. One that starts another comes after it.
pub(crate) const TINA: Spellings =
    Spellings(&[(Unless, "?-"), (Read, "?"), (Inhibit, "!-"), (While, "!")]);

/// The values of an arc's `<type>`.
pub(crate) const PNML: Spellings = Spellings(&[
    (Input, "normal"),
    (Read, "test"),
    (Unless, "inhibitor"),
    (Inhibit, "stopwatchinhibitor"),
    (While, "stopwatch"),
    (Reset, "reset"),
]);

/// The values of an arc's `type`.
pub(crate) const ROMEO: Spellings = Spellings(&[
    (Input, "PlaceTransition"),
    (Output, "TransitionPlace"),
    (Read, "read"),
    (Unless, "logicalInhibitor"),
    (Inhibit, "timedInhibitor"),
    (Reset, "flush"),
]);

impl Spellings {
    pub(crate) fn word(&self, kind: ArcKind) -> Option<&'static str> {
        self.0.iter().find(|(known, _)| *known == kind).map(|(_, word)| *word)
    }

    pub(crate) fn kind(&self, word: &str) -> Option<ArcKind> {
        self.0.iter().find(|(_, known)| known.eq_ignore_ascii_case(word)).map(|(kind, _)| *kind)
    }

    pub(crate) fn listed(&self) -> String {
        self.0.iter().map(|(_, word)| format!("`{word}`")).collect::<Vec<_>>().join(", ")
    }
}

/// Every arc of a transition, kind by kind. A reset has weight 1.
pub(crate) fn arcs(transition: &Transition) -> impl Iterator<Item = (ArcKind, Weighted)> {
    let weighted = [
        (Input, &transition.inputs),
        (Output, &transition.outputs),
        (Read, &transition.reads),
        (Unless, &transition.disabled_by),
        (Inhibit, &transition.paused_by),
        (While, &transition.runs_while),
    ];
    let resets = transition.resets.iter().map(|&place| (Reset, Weighted { place, weight: 1 }));
    let weighted = weighted.into_iter();
    weighted.flat_map(|(kind, list)| list.iter().map(move |arc| (kind, *arc))).chain(resets)
}
