//! From exact numbers to pixels, and round numbers to write beside them.

use pitpn_engine::{Int, Rational};

/// Maps a range of numbers onto a range of pixels.
#[derive(Clone, Debug)]
pub(crate) struct Scale {
    pub(crate) low: Rational,
    pub(crate) high: Rational,
    pub(crate) pixels: (f64, f64),
}

impl Scale {
    /// The share is taken exactly, so numbers too large or too close for a float are still placed.
    pub(crate) fn pixel(&self, value: &Rational) -> f64 {
        let share = (value - &self.low) / (&self.high - &self.low);
        self.pixels.0 + share.to_f64_fast() * (self.pixels.1 - self.pixels.0)
    }

    /// The number at a pixel, or at the nearer end if the pixel lies outside.
    pub(crate) fn value(&self, pixel: f64) -> Rational {
        let share = (pixel - self.pixels.0) / (self.pixels.1 - self.pixels.0);
        &self.low + self.share_of_range(share.clamp(0.0, 1.0))
    }

    /// The least of 1, 2 or 5 times a power of ten that takes up this many pixels.
    pub(crate) fn round_step(&self, pixels: f64) -> Rational {
        round_up(&self.share_of_range(pixels / (self.pixels.1 - self.pixels.0).abs()))
    }

    /// The multiples of `step` in the range that are not negative.
    pub(crate) fn multiples(&self, step: &Rational) -> impl Iterator<Item = Rational> {
        let first = Rational::from((&self.low / step).ceil().max(Int::ZERO)) * step;
        std::iter::successors(Some(first), move |value| Some(value + step))
            .take_while(|value| *value <= self.high)
    }

    fn share_of_range(&self, share: f64) -> Rational {
        Rational::try_from(share).unwrap_or_default() * (&self.high - &self.low)
    }
}

/// The least of 1, 2 or 5 times a power of ten that is at least `value`, or 1 if that is 0.
pub(crate) fn round_up(value: &Rational) -> Rational {
    if *value <= Rational::ZERO {
        return Rational::ONE;
    }
    let digits = |number: &dyn ToString| number.to_string().len();
    let ten_to = |exponent: usize| Rational::from(10).pow(exponent);
    let mut power = ten_to(digits(value.numerator())) / ten_to(digits(value.denominator()) + 1);
    loop {
        let mut steps = [1, 2, 5].into_iter().map(|factor| &power * Rational::from(factor));
        if let Some(step) = steps.find(|step| step >= value) {
            return step;
        }
        power *= Rational::from(10);
    }
}

/// The number as a decimal if that is short and exact, else as a fraction.
pub(crate) fn label(value: &Rational) -> String {
    let decimal = (1..=4).find_map(|places| {
        let shifted = value * Rational::from(10).pow(places);
        let digits =
            shifted.is_int().then(|| format!("{:0>1$}", shifted.to_string(), places + 1))?;
        let (whole, fraction) = digits.split_at(digits.len() - places);
        Some(format!("{whole}.{fraction}"))
    });
    let decimal = decimal.filter(|_| !value.is_int() && *value > Rational::ZERO);
    crate::svg::shortened(&decimal.unwrap_or_else(|| value.to_string()), 14)
}

/// Stretches of a line that labels have taken.
#[derive(Default)]
pub(crate) struct Taken(Vec<(f64, f64)>);

impl Taken {
    /// Takes the stretch of this length around `middle`, unless part of it is taken already.
    pub(crate) fn claim(&mut self, middle: f64, length: f64) -> bool {
        let (from, to) = (middle - length / 2.0, middle + length / 2.0);
        let index = self.0.partition_point(|&(_, end)| end <= from);
        let is_free = self.0.get(index).is_none_or(|&(start, _)| to <= start);
        if is_free {
            self.0.insert(index, (from, to));
        }
        is_free
    }
}
