//! Expressions, intervals, valuations and markings as text.

use std::fmt::Display;

use pitpn_engine::{Int, Interval, Linear, Net, PlaceId, Rational, Valuation, Var};

use super::name;

/// `2*a + b - 1/2`.
pub fn linear(net: &Net, expr: &Linear) -> String {
    linear_with(expr, &|var| variable(net, var))
}

/// `[2, a]`, `(1/3, inf)`.
pub fn interval(net: &Net, interval: &Interval) -> String {
    let opening = if interval.low.open { '(' } else { '[' };
    let low = linear(net, &interval.low.value);
    match &interval.high {
        Some(high) => {
            let closing = if high.open { ')' } else { ']' };
            format!("{opening}{low}, {}{closing}", linear(net, &high.value))
        }
        None => format!("{opening}{low}, inf)"),
    }
}

/// `a = 4, b = 7/2`; empty for a net without parameters.
pub fn valuation(net: &Net, valuation: &Valuation) -> String {
    let values = net.params.iter().zip(valuation.values());
    let values = values.map(|(param, value)| format!("{} = {value}", name(&param.name)));
    values.collect::<Vec<_>>().join(", ")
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

pub(super) fn variable(net: &Net, var: Var) -> String {
    match var {
        Var::Param(param) => name(&net.params[param.0].name).into_owned(),
        Var::Place(place) => name(&net.places[place.0].name).into_owned(),
        Var::Clock(transition) => format!("clock({})", name(&net.transitions[transition.0].name)),
        _ => "time".to_owned(),
    }
}

/// What is added comes before what is taken away: `10 - a`, not `-a + 10`.
pub(super) fn linear_with(expr: &Linear, spell: &dyn Fn(Var) -> String) -> String {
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
            None => size.to_string(),
        };
    }
    text
}

/// `a`, `2*a`, `a/2`, `3*a/2`.
fn product(factor: &Rational, mut text: String) -> String {
    if *factor.numerator() != Int::ONE {
        text = format!("{}*{text}", factor.numerator());
    }
    if factor.denominator().is_one() { text } else { format!("{text}/{}", factor.denominator()) }
}
