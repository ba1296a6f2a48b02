//! How numbers are written.

use pitpn_engine::{Int, Net, Rational};

use crate::unit::TimeUnit;

/// A decimal with more places is used only if the fraction is no shorter.
const MOST_PLACES: usize = 6;

/// Words what is known of a net for people: with decimals where they are exact and short, and in
/// the file's unit. The functions of the same names write fractions, as JSON and exports do.
#[derive(Clone, Copy, Debug)]
pub struct Wording<'a> {
    pub(super) net: &'a Net,
    pub(super) unit: Option<TimeUnit>,
    has_decimals: bool,
}

impl<'a> Wording<'a> {
    /// `unit` is [`Compiled::unit`](crate::Compiled::unit).
    pub fn new(net: &'a Net, unit: Option<TimeUnit>) -> Self {
        Self { net, unit, has_decimals: true }
    }

    pub(super) fn fractions(net: &'a Net) -> Self {
        Self { net, unit: None, has_decimals: false }
    }

    /// The net that is spoken of.
    pub fn net(self) -> &'a Net {
        self.net
    }

    /// `145.008`, `1/3`.
    pub fn number(self, number: &Rational) -> String {
        if self.has_decimals { decimal(number) } else { number.to_string() }
    }

    /// `2.5 ms`, or `2.5` in a file without a unit.
    pub fn time(self, time: &Rational) -> String {
        match self.unit {
            Some(unit) => format!("{} {}", self.number(time), unit.symbol()),
            None => self.number(time),
        }
    }

    /// `times in ms`, for text whose numbers are bare.
    pub(super) fn unit_note(self) -> Option<String> {
        self.unit.map(|unit| format!("times in {}", unit.symbol()))
    }
}

/// A number as a decimal where that is exact and short, and otherwise as a fraction.
pub fn decimal(number: &Rational) -> String {
    let fraction = number.to_string();
    if number.is_int() {
        return fraction;
    }
    let (sign, size) = if *number < Rational::ZERO { ("-", -number) } else { ("", number.clone()) };
    let mut places = 1..=MOST_PLACES.max(fraction.len().min(4 * MOST_PLACES));
    let exact = places.find_map(|places| {
        let scaled = &size * Rational::from(Int::from(10).pow(places));
        let digits = scaled.is_int().then(|| format!("{:0>1$}", scaled.to_string(), places + 1))?;
        let (whole, rest) = digits.split_at(digits.len() - places);
        Some((places, format!("{sign}{whole}.{rest}")))
    });
    match exact {
        Some((places, text)) if places <= MOST_PLACES || text.len() <= fraction.len() => text,
        _ => fraction,
    }
}
