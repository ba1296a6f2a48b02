//! Intervals of fractions, and the simplest number in one.

use crate::{Constraint, Rational, Sense};

/// A finite end of a [`Range`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bound {
    /// Where the range ends.
    pub value: Rational,
    /// Whether that value is in the range.
    pub attained: bool,
}

/// An interval, in which a missing end is infinite.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Range {
    /// The lower end.
    pub low: Option<Bound>,
    /// The upper end.
    pub high: Option<Bound>,
}

impl Range {
    /// Keeps the numbers that are at least, or above, the bound.
    pub fn raise(&mut self, bound: Bound) {
        if self
            .low
            .as_ref()
            .is_none_or(|low| (&bound.value, !bound.attained) > (&low.value, !low.attained))
        {
            self.low = Some(bound);
        }
    }

    /// Keeps the numbers that are at most, or below, the bound.
    pub fn cap(&mut self, bound: Bound) {
        if self
            .high
            .as_ref()
            .is_none_or(|high| (&bound.value, bound.attained) < (&high.value, high.attained))
        {
            self.high = Some(bound);
        }
    }

    /// Whether the number is in the range.
    pub fn contains(&self, value: &Rational) -> bool {
        self.low
            .as_ref()
            .is_none_or(|low| low.value < *value || low.attained && low.value == *value)
            && self
                .high
                .as_ref()
                .is_none_or(|high| *value < high.value || high.attained && high.value == *value)
    }

    /// The constraints that keep a variable in the range.
    pub fn constraints(&self, var: usize) -> Vec<Constraint> {
        let sense =
            |bound: &Bound| if bound.attained { Sense::NonNegative } else { Sense::Positive };
        let low = self.low.iter().map(|low| Constraint::above(var, low.value.clone(), sense(low)));
        let high =
            self.high.iter().map(|high| Constraint::below(var, high.value.clone(), sense(high)));
        low.chain(high).collect()
    }

    /// The number with the least denominator, and of those the nearest to 0. `None` if empty.
    pub fn simplest(&self) -> Option<Rational> {
        let ends = || self.low.iter().chain(&self.high);
        // The whole number nearest to 0 is 0 itself or within 1 of an end.
        let near_ends = ends().flat_map(|end| {
            let floor = Rational::from(end.value.floor());
            [&floor - Rational::ONE, &floor + Rational::ONE, floor]
        });
        let between = match (&self.low, &self.high) {
            (Some(low), Some(high))
                if low.value < high.value && !(low.attained && low.value.is_int()) =>
            {
                Some(Rational::simplest_in(low.value.clone(), high.value.clone()))
            }
            _ => None,
        };
        let candidates = near_ends
            .chain(ends().map(|end| end.value.clone()))
            .chain(between)
            .chain([Rational::ZERO]);
        candidates
            .filter(|value| self.contains(value))
            .min_by_key(|value| (value.denominator().clone(), dashu_base::Abs::abs(value.clone())))
    }
}
