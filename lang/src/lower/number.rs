//! Arithmetic.

use std::sync::LazyLock;

use pitpn_engine::{Int, Linear, Operator, Rational, Term};

use super::lowerer::Lowerer;
use super::terms::{apply, balanced, negative};
use super::usage::{Allowed, Use};
use super::value::{Number, Scalar};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::names::shown;
use crate::syntax::token::{Lexeme, Tok};
use crate::syntax::tree::{Expr, ExprKind, Level};
use crate::text::Span;
use crate::unit::TimeUnit;

/// A sum that is being added up.
#[derive(Default)]
pub(super) struct Total {
    sum: Linear,
    /// A multiple of every denominator so far, less 1. It bounds their growth without a look at
    /// each term of the sum after each addition.
    denominator_less_one: Rational,
    /// The parts that are not linear.
    terms: Vec<Term>,
}

impl<'a> Lowerer<'a> {
    /// A literal, a negation, a sum or a product.
    pub(super) fn arithmetic(&mut self, expr: &'a Expr, at: Use) -> Option<Number> {
        match &expr.kind {
            ExprKind::Negated(inner) => match negated(self.amount(inner, at)?) {
                Number::Linear(linear) => self.within_limits(linear, expr.span).map(Number::Linear),
                term => Some(term),
            },
            ExprKind::Chain(Level::Sum, first, rest) => self.sum(first, rest, expr.span, at),
            ExprKind::Chain(_, first, rest) => self.product(first, rest, at),
            _ => self.literal(expr.span, at).map(Number::Linear),
        }
    }

    fn literal(&mut self, span: Span, at: Use) -> Option<Linear> {
        let text = self.source(span);
        if let Ok(small) = text.parse::<u64>() {
            return Some(Linear::constant(small));
        }
        let (number, suffix) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        if whole.len() + fraction.len() > limits::DIGITS {
            return self.give_up();
        }
        let digits: Int = format!("{whole}{fraction}").parse().ok()?;
        let value = Rational::from(digits) / Rational::from(Int::from(10).pow(fraction.len()));
        let value = match (TimeUnit::named(suffix), self.unit) {
            (None, _) => value,
            _ if matches!(at.allowed, Allowed::IntParams | Allowed::Discrete) => {
                return self.fail(at.refuse(span, &format!("{} is a time, and so", shown(text))));
            }
            (Some(own), Some(unit)) => value * own.nanoseconds() / unit.nanoseconds(),
            (Some(own), None) => {
                let error = Diagnostic::error(
                    "bad-unit",
                    span,
                    format!("{} has a unit, but the model has none", shown(text)),
                );
                return self.fail(error.with_hint(format!(
                    "say what a bare time means, as in `unit {}`",
                    own.symbol()
                )));
            }
        };
        self.within_limits(Linear::constant(value), span)
    }

    fn sum(
        &mut self,
        first: &'a Expr,
        rest: &'a [(Lexeme, Expr)],
        span: Span,
        at: Use,
    ) -> Option<Number> {
        let mut total = Total::default();
        let mut outcome = Some(());
        let signed = rest.iter().map(|((sign, _), term)| (*sign, term));
        for (sign, term) in std::iter::once((Tok::Plus, first)).chain(signed) {
            let value = self
                .amount(term, at)
                .map(|value| if sign == Tok::Minus { negated(value) } else { value });
            outcome = outcome.and(value).and_then(|value| self.add(&mut total, value, term.span));
        }
        outcome.and_then(|()| self.finish_sum(total, span, at))
    }

    pub(super) fn add(&mut self, total: &mut Total, part: Number, span: Span) -> Option<()> {
        match part {
            Number::Term(term) => total.terms.push(term),
            Number::Linear(linear) => {
                for factor in factors(&linear).filter(|factor| !factor.is_int()) {
                    let common = &total.denominator_less_one + Rational::ONE;
                    let common = &common * Rational::from((&common * factor).denominator().clone());
                    self.fits(&common, span)?;
                    total.denominator_less_one = common - Rational::ONE;
                }
                total.sum += linear;
            }
        }
        Some(())
    }

    pub(super) fn finish_sum(
        &mut self,
        Total { sum, mut terms, .. }: Total,
        span: Span,
        at: Use,
    ) -> Option<Number> {
        let sum = self.within_limits(sum, span)?;
        if terms.is_empty() {
            return Some(Number::Linear(sum));
        }
        if sum != Linear::default() {
            terms.push(self.term(Scalar::Number(Number::Linear(sum)), span, at)?);
        }
        balanced(Operator::Add, terms).map(Number::Term)
    }

    fn product(&mut self, first: &'a Expr, rest: &'a [(Lexeme, Expr)], at: Use) -> Option<Number> {
        let mut product = self.amount(first, at);
        let (mut span, depth) = (first.span, self.depth);
        for ((operator, _), factor) in rest {
            let value = self.amount(factor, at);
            product = product.zip(value).and_then(|(left, right)| {
                self.multiply((left, span), *operator, (right, factor.span), at)
            });
            span = span.to(factor.span);
            // Each factor that is not linear makes the term one level deeper.
            if let Some(Number::Term(_)) = product {
                self.depth += 1;
                product = self.check_depth(span).and(product);
            }
        }
        self.depth = depth;
        product
    }

    pub(super) fn multiply(
        &mut self,
        (left, left_span): (Number, Span),
        operator: Tok,
        (right, right_span): (Number, Span),
        at: Use,
    ) -> Option<Number> {
        let span = left_span.to(right_span);
        self.spend(2, span)?;
        if operator != Tok::Star && right.as_constant().is_some_and(Rational::is_zero) {
            return self.fail(Diagnostic::error(
                "division-by-zero",
                right_span,
                "division by zero",
            ));
        }
        let is_linear = match operator {
            Tok::Star => left.as_constant().or(right.as_constant()).is_some(),
            Tok::Slash => right.as_constant().is_some(),
            _ => left.as_constant().and(right.as_constant()).is_some(),
        };
        let (operator, hint) = match operator {
            Tok::Star => (Operator::Multiply, "one side of `*` must be constant"),
            Tok::Slash => (Operator::Divide, "the right side of `/` must be constant"),
            _ => (Operator::Modulo, "both sides of `%` must be constant"),
        };
        match (left, right) {
            (Number::Linear(left), Number::Linear(right)) if is_linear => {
                let result = match (operator, right.as_constant()) {
                    (Operator::Multiply, Some(factor)) => left * factor,
                    (Operator::Multiply, None) => right * left.offset(),
                    (Operator::Divide, _) => left * &(Rational::ONE / right.offset()),
                    _ => Linear::constant(remainder(left.offset(), right.offset())),
                };
                self.within_limits(result, span).map(Number::Linear)
            }
            (left, right) if at.sees_state() => {
                let left = self.term(Scalar::Number(left), span, at)?;
                Some(Number::Term(apply(
                    operator,
                    left,
                    self.term(Scalar::Number(right), span, at)?,
                )))
            }
            _ => {
                let message = format!("{} is not linear", shown(self.source(span)));
                self.fail(Diagnostic::error("non-linear", span, message).with_hint(hint))
            }
        }
    }

    /// Pays for the size of a value, and refuses one with too many digits.
    pub(super) fn within_limits(&mut self, value: Linear, span: Span) -> Option<Linear> {
        self.spend(value.terms().len(), span)?;
        factors(&value).try_for_each(|factor| self.fits(factor, span))?;
        Some(value)
    }

    pub(super) fn fits(&mut self, value: &Rational, span: Span) -> Option<()> {
        static TOO_LARGE: LazyLock<Int> = LazyLock::new(|| Int::from(10).pow(limits::DIGITS));
        let words =
            value.numerator().as_sign_words().1.len() + value.denominator().as_words().len();
        if words <= 2 {
            return Some(());
        }
        self.spend(8 * words, span)?;
        let parts =
            [value.numerator().clone(), -value.numerator(), value.denominator().clone().into()];
        if parts.iter().all(|part| *part < *TOO_LARGE) {
            return Some(());
        }
        let message = format!("this number grows past the limit of {} digits", limits::DIGITS);
        self.fail(Diagnostic::error("limit", span, message))
    }
}

fn factors(value: &Linear) -> impl Iterator<Item = &Rational> {
    value.terms().map(|(_, factor)| factor).chain([value.offset()])
}

/// Never negative, so that `(i - 2) % n + 1` is the neighbour on the left in a ring.
fn remainder(dividend: &Rational, divisor: &Rational) -> Rational {
    let modulus = divisor.clone().max(-divisor);
    dividend - Rational::from((dividend / &modulus).floor()) * modulus
}

pub(super) fn negated(number: Number) -> Number {
    match number {
        Number::Linear(linear) => Number::Linear(-linear),
        Number::Term(term) => Number::Term(negative(term)),
    }
}
