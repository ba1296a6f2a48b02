//! Arithmetic: linear expressions, and what each kind of place in the text lets them mention.

use std::sync::LazyLock;

use pitpn_engine::{Int, Linear, ParamKind, Rational, Var};

use super::Lowerer;
use crate::compiled::{Node, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::names::shown;
use crate::resolve::noun;
use crate::syntax::token::{Lexeme, Tok};
use crate::syntax::tree::{Expr, ExprKind, Level, Reference};
use crate::text::Span;

/// What a stored expression with a variable costs, in steps: it takes some hundred bytes.
pub(super) const VARIABLE_STEPS: usize = 6;

/// What an expression may mention besides constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Allowed {
    Nothing,
    IntParams,
    Params,
    Marking,
    State,
}

/// Where an expression stands.
#[derive(Clone, Copy, Debug)]
pub(super) struct Use {
    pub(super) allowed: Allowed,
    /// Such as "a time bound".
    pub(super) what: &'static str,
}

impl Use {
    pub(super) const TIME: Self = Self::params("a time bound");

    pub(super) const fn constant(what: &'static str) -> Self {
        Self { allowed: Allowed::Nothing, what }
    }

    pub(super) const fn params(what: &'static str) -> Self {
        Self { allowed: Allowed::Params, what }
    }

    /// The error for something that this place does not allow.
    pub(super) fn refuse(self, span: Span, subject: &str) -> Diagnostic {
        let what = self.what;
        let hint = match self.allowed {
            Allowed::Nothing => "numbers, constants and loop variables",
            Allowed::IntParams => "numbers, constants and `int` parameters",
            Allowed::Params => "numbers, constants and parameters",
            Allowed::Marking => "numbers, constants, places, `bounded` and `enabled`",
            Allowed::State => "places, parameters, `clock(t)` and `time`",
        };
        Diagnostic::error("type-mismatch", span, format!("{subject} cannot be used in {what}"))
            .with_hint(format!("{what} is made of {hint}"))
    }
}

/// A sum that is being added up.
#[derive(Default)]
struct Total {
    sum: Linear,
    /// A multiple of every denominator so far, less 1. It bounds their growth without a look at
    /// each term of the sum after each addition.
    denominator_less_one: Rational,
}

impl Lowerer<'_> {
    pub(super) fn constant(&mut self, expr: &Expr, at: Use) -> Option<Rational> {
        self.number(expr, at).map(|value| value.offset().clone())
    }

    pub(super) fn index(&mut self, expr: &Expr, at: Use) -> Option<i64> {
        if let Some(small) = self.small(expr) {
            return Some(small);
        }
        let value = self.constant(expr, at)?;
        let problem = match i64::try_from(value.numerator()) {
            _ if !value.is_int() => "is not a whole number",
            Ok(index) => return Some(index),
            Err(_) => "is too large",
        };
        let message = format!("{} in {} {problem}", shown(&value.to_string()), at.what);
        self.fail(Diagnostic::error("bad-index", expr.span, message))
    }

    pub(super) fn number(&mut self, expr: &Expr, at: Use) -> Option<Linear> {
        self.small(expr).map(Linear::constant).or_else(|| self.exact(expr, at))
    }

    fn exact(&mut self, expr: &Expr, at: Use) -> Option<Linear> {
        self.spend(1, expr.span)?;
        match &expr.kind {
            ExprKind::Error => self.give_up(),
            ExprKind::Number => self.literal(expr.span),
            ExprKind::Reference(reference) => self.named_number(reference, at),
            ExprKind::Parenthesized(inner) => self.exact(inner, at),
            ExprKind::Negated(inner) => {
                let value = self.exact(inner, at)?;
                self.within_limits(-value, expr.span)
            }
            ExprKind::Chain(Level::Sum, first, rest) => self.sum(first, rest, at),
            ExprKind::Chain(Level::Product, first, rest) => self.product(first, rest, at),
            ExprKind::Fold(Tok::Sum, binder, body) => {
                let mut total = Total::default();
                self.repeat(binder, |lowerer| {
                    let term = lowerer.exact(body, at)?;
                    lowerer.add(&mut total, term, expr.span)
                })?;
                self.within_limits(total.sum, expr.span)
            }
            ExprKind::Literal(Tok::Time) | ExprKind::Call(Tok::Clock, _) => self.clock(expr, at),
            _ => self.not_a_number(expr),
        }
    }

    fn literal(&mut self, span: Span) -> Option<Linear> {
        let text = self.source(span);
        if let Ok(small) = text.parse::<u64>() {
            return Some(Linear::constant(small));
        }
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        if whole.len() + fraction.len() > limits::DIGITS {
            return self.give_up();
        }
        let digits: Int = format!("{whole}{fraction}").parse().ok()?;
        let value = Rational::from(digits) / Rational::from(Int::from(10).pow(fraction.len()));
        self.within_limits(Linear::constant(value), span)
    }

    fn named_number(&mut self, reference: &Reference, at: Use) -> Option<Linear> {
        let id = self.symbol_of(reference)?;
        let symbol = &self.symbols.all[id];
        let is_allowed = match (symbol.kind, at.allowed) {
            (SymbolKind::Index, _) => {
                return self.value_of_index(id).map(Linear::constant).or_else(|| self.give_up());
            }
            (SymbolKind::Const, _) => {
                let value = symbol.value.clone().or_else(|| self.give_up())?;
                return self.within_limits(Linear::constant(value), reference.span);
            }
            (SymbolKind::Param(kind), Allowed::IntParams) => kind == ParamKind::Int,
            (SymbolKind::Param(_), Allowed::Params | Allowed::State) => true,
            (SymbolKind::Place, Allowed::Marking | Allowed::State) => true,
            _ => false,
        };
        if !is_allowed {
            let name = self.source(reference.span);
            let subject = format!("{} is {}, and so", shown(name), noun(symbol.kind));
            let mut error =
                at.refuse(reference.span, &subject).with_related(symbol.site.name, "declared here");
            if symbol.kind == SymbolKind::Transition && at.allowed == Allowed::State {
                error = error.with_rewrite(reference.span, format!("clock({name})"));
            }
            return self.fail(error);
        }
        match self.node(reference)? {
            Node::Param(param) => Some(Linear::var(Var::Param(param))),
            Node::Place(place) => Some(Linear::var(Var::Place(place))),
            Node::Transition(_) => self.give_up(),
        }
    }

    fn clock(&mut self, expr: &Expr, at: Use) -> Option<Linear> {
        if at.allowed != Allowed::State {
            return self.fail(at.refuse(expr.span, &shown(self.source(expr.span))));
        }
        self.timing.clock.get_or_insert(expr.span);
        Some(Linear::var(match &expr.kind {
            ExprKind::Call(_, argument) => Var::Clock(self.transition_argument(argument)?),
            _ => Var::Time,
        }))
    }

    fn not_a_number(&mut self, expr: &Expr) -> Option<Linear> {
        let error = |message: &str| Diagnostic::error("type-mismatch", expr.span, message);
        self.fail(match expr.kind {
            ExprKind::Literal(Tok::Inf) => {
                error("`inf` can only be the whole upper end of an interval")
            }
            ExprKind::Literal(Tok::None) => {
                error("`none` can only be a transition's inputs or outputs")
            }
            ExprKind::Range(_) => error("a range cannot stand for one member")
                .with_hint("write `sum(i in 1..n: p[i])`, or `all(...)` or `any(...)` likewise"),
            _ => error("expected a number, found a condition"),
        })
    }

    fn sum(&mut self, first: &Expr, rest: &[(Lexeme, Expr)], at: Use) -> Option<Linear> {
        let mut total = Total::default();
        let mut outcome = Some(());
        let signed = rest.iter().map(|((sign, _), term)| (*sign, term));
        for (sign, term) in std::iter::once((Tok::Plus, first)).chain(signed) {
            let value =
                self.exact(term, at).map(|value| if sign == Tok::Minus { -value } else { value });
            outcome = outcome.and(value).and_then(|value| self.add(&mut total, value, term.span));
        }
        outcome.and_then(|()| self.within_limits(total.sum, first.span))
    }

    fn add(&mut self, total: &mut Total, term: Linear, span: Span) -> Option<()> {
        for factor in factors(&term).filter(|factor| !factor.is_int()) {
            let common = &total.denominator_less_one + Rational::ONE;
            let common = &common * Rational::from((&common * factor).denominator().clone());
            self.fits(&common, span)?;
            total.denominator_less_one = common - Rational::ONE;
        }
        total.sum += term;
        Some(())
    }

    fn product(&mut self, first: &Expr, rest: &[(Lexeme, Expr)], at: Use) -> Option<Linear> {
        let mut product = self.exact(first, at);
        let mut span = first.span;
        for ((operator, _), factor) in rest {
            let value = self.exact(factor, at);
            product = product.zip(value).and_then(|(left, right)| {
                self.multiply((left, span), *operator, (right, factor.span))
            });
            span = span.to(factor.span);
        }
        product
    }

    pub(super) fn multiply(
        &mut self,
        (left, left_span): (Linear, Span),
        operator: Tok,
        (right, right_span): (Linear, Span),
    ) -> Option<Linear> {
        let span = left_span.to(right_span);
        self.spend(2, span)?;
        let result = match (operator, left.as_constant(), right.as_constant()) {
            (Tok::Star, _, Some(factor)) => left * factor,
            (Tok::Star, Some(factor), _) => right * factor,
            (_, _, Some(divisor)) if divisor.is_zero() => {
                return self.fail(Diagnostic::error(
                    "division-by-zero",
                    right_span,
                    "division by zero",
                ));
            }
            (Tok::Slash, _, Some(divisor)) => left * &(Rational::ONE / divisor),
            (Tok::Percent, Some(dividend), Some(divisor)) => {
                Linear::constant(remainder(dividend, divisor))
            }
            _ => {
                let hint = match operator {
                    Tok::Star => "one side of `*` must be constant",
                    Tok::Slash => "the right side of `/` must be constant",
                    _ => "both sides of `%` must be constant",
                };
                let message = format!("{} is not linear", shown(self.source(span)));
                return self.fail(Diagnostic::error("non-linear", span, message).with_hint(hint));
            }
        };
        self.within_limits(result, span)
    }

    /// Pays for the size of a value, and refuses one with too many digits.
    pub(super) fn within_limits(&mut self, value: Linear, span: Span) -> Option<Linear> {
        self.spend(value.terms().len(), span)?;
        factors(&value).try_for_each(|factor| self.fits(factor, span))?;
        Some(value)
    }

    fn fits(&mut self, value: &Rational, span: Span) -> Option<()> {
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
