//! The bound that an objective, a `sup` or an `inf` asks for, in words.

use pitpn_engine::{
    Answer, Bounds, Direction, Expected, Linear, Objective, Optimum, ParamKind, Property, Quantity,
    Query, Rational, Var,
};

use super::wording::Wording;

impl Wording<'_> {
    /// `minimum of b is 96` for an objective, and `sup is 16 ms` for a measure, as far as it is
    /// known.
    pub fn optimum(self, query: &Query, answer: &Answer) -> Option<String> {
        let Property::Measure(direction, quantity) = &query.property else {
            return self.objective(query.objective.as_ref()?, answer);
        };
        let word = if *direction == Direction::Minimize { "inf" } else { "sup" };
        let is_time = self.is_a_time(quantity);
        Some(match (&answer.optimum, &answer.bounds) {
            (_, Some(bounds)) => format!("{word} is {}", self.bounds(bounds, is_time)?),
            (Some(Optimum { value: Some(value), attained, .. }), _) => {
                let reach = if *attained { "" } else { ", not attained" };
                format!("{word} is {}{reach}", self.amount(value, is_time))
            }
            (Some(_), _) => format!("{word} is infinite: {}", why_infinite(*direction, quantity)),
            (None, _) if !answer.unknown.is_empty() => return None,
            (None, _) if matches!(quantity, Quantity::Delay(..)) => {
                format!("{word} is none: no latency ever starts")
            }
            (None, _) => format!("{word} is none: no state qualifies"),
        })
    }

    fn objective(self, objective: &Objective, answer: &Answer) -> Option<String> {
        let (optimum, expr) = (answer.optimum.as_ref()?, self.linear(&objective.expr));
        let (attained, approached, side) = match objective.direction {
            Direction::Minimize => ("minimum", "infimum", "lower"),
            _ => ("maximum", "supremum", "upper"),
        };
        let so_far = if answer.unknown.is_empty() { "" } else { " so far" };
        let is_time = self.has_time(&objective.expr);
        Some(match optimum.value.as_ref().map(|value| self.amount(value, is_time)) {
            Some(value) if optimum.attained => format!("{attained} of {expr}{so_far} is {value}"),
            Some(value) => format!("{approached} of {expr}{so_far} is {value}, not attained"),
            None => format!("{expr} has no {side} bound"),
        })
    }

    /// `at least 12 (reached) and at most 20 (proved)`.
    fn bounds(self, bounds: &Bounds, is_time: bool) -> Option<String> {
        let mut sides = [(&bounds.reached, "reached"), (&bounds.proved, "proved")];
        if bounds.direction == Direction::Minimize {
            sides.reverse();
        }
        let known = ["least", "most"].into_iter().zip(sides).filter_map(|(side, (bound, how))| {
            let value = self.amount(bound.as_ref()?.value.as_ref()?, is_time);
            Some(format!("at {side} {value} ({how})"))
        });
        Some(known.collect::<Vec<_>>().join(" and ")).filter(|text| !text.is_empty())
    }

    /// `expected 15 ms, but sup is 16 ms`, if the query is a measure.
    pub(super) fn wrong_bound(
        self,
        query: &Query,
        answer: &Answer,
        expected: &Expected,
    ) -> Option<String> {
        let Property::Measure(_, quantity) = &query.property else { return None };
        let expected = match expected {
            Expected::Value(value) => self.amount(value, self.is_a_time(quantity)),
            Expected::Infinite => "inf".to_owned(),
            Expected::Nothing => "none".to_owned(),
            _ => return None,
        };
        Some(format!("expected {expected}, but {}", self.optimum(query, answer)?))
    }

    fn amount(self, value: &Rational, is_time: bool) -> String {
        if is_time { self.time(value) } else { self.number(value) }
    }

    fn is_a_time(self, quantity: &Quantity) -> bool {
        match quantity {
            Quantity::Linear(expr, _) => self.has_time(expr),
            other => matches!(other, Quantity::Delay(..)),
        }
    }

    fn has_time(self, expr: &Linear) -> bool {
        expr.vars().any(|var| match var {
            Var::Param(id) => self.net.params[id.0].kind == ParamKind::Time,
            Var::Place(_) | Var::Variable(_) => false,
            _ => true,
        })
    }
}

fn why_infinite(direction: Direction, quantity: &Quantity) -> &'static str {
    match (direction, quantity) {
        (Direction::Minimize, Quantity::Delay(..)) => "no latency ever ends",
        (Direction::Minimize, _) => "there is no lower bound",
        _ => "there is no upper bound",
    }
}
