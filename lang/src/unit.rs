//! Units of time.

use pitpn_engine::Rational;

/// What a bare time means in a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TimeUnit {
    /// `ns`
    Nanosecond,
    /// `us`
    Microsecond,
    /// `ms`
    Millisecond,
    /// `s`
    Second,
}

impl TimeUnit {
    /// How it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Nanosecond => "ns",
            Self::Microsecond => "us",
            Self::Millisecond => "ms",
            Self::Second => "s",
        }
    }

    pub(crate) fn named(symbol: &str) -> Option<Self> {
        match symbol {
            "ns" => Some(Self::Nanosecond),
            // The micro sign and the Greek letter.
            "us" | "\u{b5}s" | "\u{3bc}s" => Some(Self::Microsecond),
            "ms" => Some(Self::Millisecond),
            "s" => Some(Self::Second),
            _ => None,
        }
    }

    pub(crate) fn nanoseconds(self) -> Rational {
        Rational::from(1000_u32.pow(self as u32))
    }
}
