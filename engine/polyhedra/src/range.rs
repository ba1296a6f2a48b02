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
        if self.contains(&Rational::ZERO) {
            return Some(Rational::ZERO);
        }
        let negated =
            |end: &Option<Bound>| end.as_ref().map(|end| Bound { value: -&end.value, ..*end });
        if self.high.as_ref().is_some_and(|high| high.value <= Rational::ZERO) {
            return Some(
                -Self { low: negated(&self.high), high: negated(&self.low) }.simplest_positive()?,
            );
        }
        self.simplest_positive()
    }

    /// The simplest number, unless that is an awkward fraction beside an open end. In a sequence of
    /// choices such a number can use up nearly all the room that the later ones share, which doubles
    /// their digits each time. One from the middle of the range leaves them a fixed share of it.
    pub fn simple_with_room(&self) -> Option<Rational> {
        const PLAIN_DENOMINATOR: u8 = 12;
        let simplest = self.simplest()?;
        let (Some(low), Some(high)) = (&self.low, &self.high) else { return Some(simplest) };
        if low.attained && high.attained || *simplest.denominator() <= PLAIN_DENOMINATOR.into() {
            return Some(simplest);
        }
        let quarter = (&high.value - &low.value) / Rational::from(4);
        let end = |value| Some(Bound { value, attained: true });
        Self { low: end(&low.value + &quarter), high: end(&high.value - &quarter) }.simplest()
    }

    /// Expands the range's numbers as continued fractions for as long as they agree.
    fn simplest_positive(&self) -> Option<Rational> {
        let (mut low, mut high) = (self.low.clone()?, self.high.clone());
        if high.as_ref().is_some_and(|high| high.value <= low.value) {
            return self.contains(&low.value).then_some(low.value);
        }
        let mut wholes = Vec::new();
        let last = loop {
            let floor = Rational::from(low.value.floor());
            let next = if low.attained && low.value.is_int() {
                floor.clone()
            } else {
                &floor + Rational::ONE
            };
            let Some(top) =
                high.filter(|high| high.value < next || high.value == next && !high.attained)
            else {
                break next;
            };
            let invert = |end: Bound| {
                (end.value != floor)
                    .then(|| Bound { value: Rational::ONE / (&end.value - &floor), ..end })
            };
            (low, high) = (invert(top)?, invert(low));
            wholes.push(floor);
        };
        Some(wholes.into_iter().rev().fold(last, |rest, whole| whole + Rational::ONE / rest))
    }
}
