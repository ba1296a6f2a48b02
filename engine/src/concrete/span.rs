//! Intervals of numbers.

use std::fmt;

use pitpn_polyhedra::Rational;

/// One end of a [`Span`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Bound {
    /// The number.
    pub value: Rational,
    /// Whether the number itself is left out.
    pub open: bool,
}

impl Bound {
    pub(super) fn shifted(&self, by: &Rational) -> Self {
        Self { value: &self.value + by, open: self.open }
    }

    /// Whether, as a lower end, it lets `value` in.
    pub(super) fn is_below(&self, value: &Rational) -> bool {
        if self.open { self.value < *value } else { self.value <= *value }
    }

    /// Whether, as an upper end, it lets `value` in.
    pub(super) fn is_above(&self, value: &Rational) -> bool {
        if self.open { self.value > *value } else { self.value >= *value }
    }
}

/// An interval of numbers; by default `[0, inf)`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    /// The lower end.
    pub low: Bound,
    /// The upper end, or `None` for infinity.
    pub high: Option<Bound>,
}

impl Span {
    /// Whether the number lies in it.
    pub fn contains(&self, value: &Rational) -> bool {
        self.low.is_below(value) && self.high.as_ref().is_none_or(|high| high.is_above(value))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.high
            .as_ref()
            .is_some_and(|high| !self.low.is_below(&high.value) || !high.is_above(&self.low.value))
    }

    pub(super) fn shifted(&self, by: &Rational) -> Self {
        Self { low: self.low.shifted(by), high: self.high.as_ref().map(|high| high.shifted(by)) }
    }

    /// Moves the lower end up to `low`, unless it is there already.
    pub(super) fn start_from(&mut self, low: Bound) {
        if self.low.is_below(&low.value) {
            self.low = low;
        }
    }

    /// Moves the upper end down to `high`, unless it is there already.
    pub(super) fn end_by(&mut self, high: Bound) {
        if self.high.as_ref().is_none_or(|old| old.is_above(&high.value)) {
            self.high = Some(high);
        }
    }
}

impl fmt::Display for Span {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}{}, ", if self.low.open { '(' } else { '[' }, self.low.value)?;
        match &self.high {
            Some(high) => write!(out, "{}{}", high.value, if high.open { ')' } else { ']' }),
            None => write!(out, "inf)"),
        }
    }
}
