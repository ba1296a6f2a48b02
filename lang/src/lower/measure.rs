//! `sup`, `inf` and `delay`.

use pitpn_engine::{Direction, Expected, Predicate, Property, Quantity};

use super::evaluate::wrong_count;
use super::lowerer::Lowerer;
use super::usage::{Allowed, Use};
use super::value::{Number, Scalar, Value};
use crate::diagnostic::Diagnostic;
use crate::syntax::token::Tok;
use crate::syntax::tree::{Call, Expr, ExprKind};
use crate::text::Span;

const MEASURED: Use = Use { allowed: Allowed::State, what: "`sup` or `inf`" };

/// Which way a property measures, if it is `sup` or `inf`.
pub(super) fn as_measure(property: &Expr) -> Option<(Direction, &Call)> {
    match property.without_parentheses().built_in()? {
        (Tok::Sup, call) => Some((Direction::Maximize, call)),
        (Tok::Inf, call) => Some((Direction::Minimize, call)),
        _ => None,
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn measure(
        &mut self,
        direction: Direction,
        call: &'a Call,
        span: Span,
    ) -> Option<Property> {
        let [measured] = &call.arguments[..] else {
            return self.fail(wrong_count(
                self.source(call.name.span),
                1,
                call.arguments.len(),
                span,
            ));
        };
        let quantity = match (measured.without_parentheses().built_in(), &call.when) {
            (Some((Tok::Delay, delay)), None) => self.delay(delay, measured.span)?,
            (Some((Tok::Delay, _)), Some(when)) => {
                let error =
                    Diagnostic::error("unsupported", when.span, "a `delay` takes no `when`");
                return self.fail(
                    error.with_hint("put the condition into its start, as in `delay(s and c, r)`"),
                );
            }
            (_, when) => {
                let number = self.amount(measured, MEASURED);
                let when = when
                    .as_ref()
                    .map_or(Some(Predicate::Constant(true)), |own| self.predicate(own, MEASURED));
                match number? {
                    Number::Linear(linear) => {
                        self.refuse_mixture(linear.vars(), measured.span)?;
                        Quantity::Linear(linear, when?)
                    }
                    Number::Term(term) => Quantity::Term(term, when?),
                }
            }
        };
        Some(Property::Measure(direction, quantity))
    }

    fn delay(&mut self, call: &'a Call, span: Span) -> Option<Quantity> {
        match self.plain_arguments(call)? {
            _ if call.is_broken() => self.give_up(),
            [start, end] => {
                let [start, end] = [start, end].map(|side| self.predicate(side, MEASURED));
                Some(Quantity::Delay(start?, end?))
            }
            others => self.fail(wrong_count("delay", 2, others.len(), span)),
        }
    }

    /// What follows the `expect` of a measure.
    pub(super) fn expected_bound(
        &mut self,
        expr: &'a Expr,
        direction: Direction,
    ) -> Option<Expected> {
        let at = Use::constant("the `expect` of a bound");
        let value = match &expr.without_parentheses().kind {
            ExprKind::Literal(Tok::None) => return Some(Expected::Nothing),
            ExprKind::Literal(Tok::Inf) => return Some(Expected::Infinite),
            ExprKind::Negated(inner)
                if inner.is_literal(Tok::Inf) && direction == Direction::Minimize =>
            {
                return Some(Expected::Infinite);
            }
            _ => self.value(expr, at)?,
        };
        if let Value::Scalar(Scalar::Number(number)) = &value {
            return number.as_constant().cloned().map(Expected::Value);
        }
        let message = format!("the answer is a bound, but this is {}", self.describe(&value));
        self.fail(
            Diagnostic::error("type-mismatch", expr.span, message)
                .with_hint("expect a number, `inf` or `none`"),
        )
    }
}
