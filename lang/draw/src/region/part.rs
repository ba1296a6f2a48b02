//! The three parts of an answer, as a plot names and paints them.

use crate::svg::Paint;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    Holds,
    Fails,
    Unknown,
}

impl Part {
    pub(super) const ALL: [Self; 3] = [Self::Holds, Self::Fails, Self::Unknown];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Fails => "fails",
            Self::Unknown => "unknown",
        }
    }

    pub(super) fn paint(self) -> Paint {
        match self {
            Self::Holds => Paint::Holds,
            Self::Fails => Paint::Fails,
            Self::Unknown => Paint::Unknown,
        }
    }
}
