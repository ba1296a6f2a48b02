//! An axis of a plot: its range, its labels, and the value that a click on it means.

use std::collections::BTreeSet;

use pitpn_engine::Rational;

use super::slice::Slice;
use crate::scale::{Scale, Taken, label, round_up};

/// Whole numbers are drawn one by one if each gets this many pixels.
const LEAST_WHOLE_GAP: f64 = 8.0;
/// A click this close to a boundary means that boundary.
const SNAP: f64 = 5.0;

#[derive(Clone, Debug)]
pub(super) struct Axis {
    pub(super) scale: Scale,
    pub(super) is_whole: bool,
    /// Whether the domain goes on past the end of the axis.
    pub(super) is_unbounded: bool,
    /// The values at which the answer changes.
    pub(super) landmarks: BTreeSet<Rational>,
}

/// A number written on an axis.
pub(super) struct Tick {
    pub(super) pixel: f64,
    pub(super) text: String,
    pub(super) is_landmark: bool,
}

impl Axis {
    /// An axis that shows all of `values` and, where the slice goes on for ever, some way beyond.
    pub(super) fn new(slice: &Slice, index: usize, values: &[Rational], is_whole: bool) -> Self {
        let low = values.iter().min().cloned().unwrap_or_default();
        let mut high = values.iter().max().cloned().unwrap_or_default();
        let is_unbounded = slice.is_unbounded(index);
        if is_unbounded {
            let span = &high - &low;
            let span = if span.is_zero() { low.clone().max(10.into()) } else { span };
            let step = round_up(&(&span / Rational::from(8)));
            let wanted = high + span * Rational::from(3) / Rational::from(5);
            high = Rational::from((wanted / &step).ceil()) * step;
        }
        let margin = if low == high { Rational::ONE } else { (&high - &low) / Rational::from(28) };
        let margin = if is_whole { margin.max(Rational::ONE / Rational::from(2)) } else { margin };
        let scale = Scale { low: low - &margin, high: high + margin, pixels: (0.0, 1.0) };
        Self { scale, is_whole, is_unbounded, landmarks: BTreeSet::new() }
    }

    /// Its whole numbers, if it takes no others and they are few enough to draw one by one.
    pub(super) fn whole_values(&self) -> Option<Vec<Rational>> {
        (self.is_whole && self.scale.round_step(LEAST_WHOLE_GAP) <= Rational::ONE)
            .then(|| self.scale.multiples(&Rational::ONE).collect())
    }

    /// The landmarks and then round numbers, as far as there is room. `size` measures a label.
    pub(super) fn ticks(&self, spacing: f64, size: impl Fn(&str) -> f64) -> Vec<Tick> {
        let step = self.step(spacing);
        let landmarks = self.landmarks.iter().map(|value| (value.clone(), true));
        let values = landmarks.chain(self.scale.multiples(&step).map(|value| (value, false)));
        let mut taken = Taken::default();
        values
            .filter(|(value, _)| !self.is_whole || value.is_int())
            .map(|(value, is_landmark)| Tick {
                pixel: self.scale.pixel(&value),
                text: label(&value),
                is_landmark,
            })
            .filter(|tick| taken.claim(tick.pixel, size(&tick.text) + 6.0))
            .collect()
    }

    /// The landmark next to the pixel if there is one, or else a round number.
    pub(super) fn value_at(&self, pixel: f64) -> Rational {
        let distance = |value: &Rational| (self.scale.pixel(value) - pixel).abs();
        let nearest = self.landmarks.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        match nearest {
            Some(value) if distance(value) <= SNAP && (!self.is_whole || value.is_int()) => {
                value.clone()
            }
            _ => {
                let step = self.step(SNAP);
                let rounded = Rational::from((self.scale.value(pixel) / &step).round()) * step;
                rounded.max(Rational::ZERO)
            }
        }
    }

    fn step(&self, pixels: f64) -> Rational {
        let step = self.scale.round_step(pixels);
        if self.is_whole { step.max(Rational::ONE) } else { step }
    }
}
