//! Three-valued logic.

use std::ops::Not;

/// Ordered so that `min` is "and" and `max` is "or".
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Truth {
    False,
    Unknown,
    True,
}

impl From<bool> for Truth {
    fn from(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }
}

impl Not for Truth {
    type Output = Self;

    fn not(self) -> Self {
        [Self::True, Self::Unknown, Self::False][self as usize]
    }
}

impl Truth {
    pub(crate) fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let so_far = |all: Self, part| (part != Self::False).then(|| all.min(part));
        parts.into_iter().try_fold(Self::True, so_far).unwrap_or(Self::False)
    }

    pub(crate) fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        !Self::all(parts.into_iter().map(Not::not))
    }
}
