//! Expressions, intervals, valuations and markings as text.

use std::fmt::Display;

use pitpn_engine::{Int, Interval, Linear, Net, PlaceId, Rational, Valuation, Var};

use super::name;
use super::wording::Wording;

impl Wording<'_> {
    /// `2*a + b - 1/2`.
    pub fn linear(self, expr: &Linear) -> String {
        self.linear_with(expr, &|var| variable(self.net, var))
    }

    /// `[2, a]`, `(1/3, inf)`.
    pub fn interval(self, interval: &Interval) -> String {
        let opening = if interval.low.open { '(' } else { '[' };
        let low = self.linear(&interval.low.value);
        match &interval.high {
            Some(high) => {
                let closing = if high.open { ')' } else { ']' };
                format!("{opening}{low}, {}{closing}", self.linear(&high.value))
            }
            None => format!("{opening}{low}, inf)"),
        }
    }

    /// `a = 4, b = 7/2`; empty for a net without parameters.
    pub fn valuation(self, valuation: &Valuation) -> String {
        let values = self.net.params.iter().zip(valuation.values());
        let values =
            values.map(|(param, value)| format!("{} = {}", name(&param.name), self.number(value)));
        values.collect::<Vec<_>>().join(", ")
    }

    /// What is added comes before what is taken away: `10 - a`, not `-a + 10`.
    pub(super) fn linear_with(self, expr: &Linear, spell: &dyn Fn(Var) -> String) -> String {
        let mut terms: Vec<_> = expr.terms().map(|(var, factor)| (Some(var), factor)).collect();
        if terms.is_empty() || !expr.offset().is_zero() {
            terms.push((None, expr.offset()));
        }
        terms.sort_by_key(|(_, factor)| **factor < Rational::ZERO);

        let mut text = String::new();
        for (var, factor) in terms {
            let negative = *factor < Rational::ZERO;
            text += match (text.is_empty(), negative) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            let size = if negative { -factor } else { factor.clone() };
            text += &match var {
                Some(var) => product(&size, spell(var)),
                None => self.number(&size),
            };
        }
        text
    }
}

/// `ready + 2*buffer`, as arcs are written, or `none`. Empty places are left out.
pub fn marking<N: Display>(net: &Net, tokens: impl IntoIterator<Item = (PlaceId, N)>) -> String {
    let marked = tokens.into_iter().filter_map(|(place, tokens)| {
        let place = name(&net.places[place.0].name);
        match tokens.to_string().as_str() {
            "0" => None,
            "1" => Some(place.into_owned()),
            tokens => Some(format!("{tokens}*{place}")),
        }
    });
    let marked: Vec<_> = marked.collect();
    if marked.is_empty() { "none".to_owned() } else { marked.join(" + ") }
}

/// `owner = 2, slot[0] = short`, from a value for each variable. Those at 0, `false` or their first
/// value are left out, as empty places are.
pub fn variables(net: &Net, values: &[i32]) -> String {
    let set = net.variables.iter().zip(values).filter(|(_, value)| **value != 0);
    let set = set.map(|(it, &value)| format!("{} = {}", name(&it.name), it.spell(value)));
    set.collect::<Vec<_>>().join(", ")
}

pub(super) fn variable(net: &Net, var: Var) -> String {
    match var {
        Var::Param(param) => name(&net.params[param.0].name).into_owned(),
        Var::Place(place) => name(&net.places[place.0].name).into_owned(),
        Var::Clock(transition) => format!("clock({})", name(&net.transitions[transition.0].name)),
        Var::Variable(variable) => name(&net.variables[variable.0].name).into_owned(),
        _ => "time".to_owned(),
    }
}

/// `a`, `2*a`, `a/2`, `3*a/2`.
fn product(factor: &Rational, mut text: String) -> String {
    if *factor.numerator() != Int::ONE {
        text = format!("{}*{text}", factor.numerator());
    }
    if factor.denominator().is_one() { text } else { format!("{text}/{}", factor.denominator()) }
}
