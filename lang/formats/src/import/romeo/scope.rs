//! What Roméo's names stand for, and the value of its arithmetic.

use std::collections::BTreeMap;

use pitpn_engine::{Endpoint, Int, Interval, Linear, Rational, Tokens, TransitionId, Var};
use pitpn_lang::{Diagnostic, Span, report};
use rustc_hash::{FxHashMap, FxHashSet};

use super::expr::{Bounds, Expr, Kind, Range};
use super::lexer::Token;
use crate::import::draft::Draft;
use crate::import::{Parsed, limits, malformed, number, unsupported};
use crate::text::{shown, tidy};

/// What to make of a name that nothing declares.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unknown {
    /// Roméo declares parameters by using them.
    Parameter,
    Error,
}

pub(super) struct Scope<'d> {
    pub(super) draft: &'d mut Draft,
    /// The names of `int` itself.
    pub(super) types: FxHashSet<String>,
    /// A constant stands for its value, and any other name for its variable.
    names: FxHashMap<String, Linear>,
    /// Each transition's priority, where it has one.
    ranks: FxHashMap<TransitionId, Rational>,
    /// What Roméo's `deadlock` asks beyond ours. Commands follow all transitions, so it is made once.
    pub(super) deadlock_clauses: Option<String>,
    unrolled: usize,
    /// The smallest number with too many digits.
    too_large: Int,
}

impl<'d> Scope<'d> {
    pub(super) fn new(draft: &'d mut Draft) -> Self {
        Self {
            draft,
            types: ["int".to_owned()].into_iter().collect(),
            names: FxHashMap::default(),
            ranks: FxHashMap::default(),
            deadlock_clauses: None,
            unrolled: 0,
            too_large: Int::from(10).pow(limits::DIGITS.most),
        }
    }

    pub(super) fn declare(&mut self, name: Token, value: Linear) -> Parsed<()> {
        if self.offer(name.text, value) {
            return Ok(());
        }
        Err(malformed(name.span, format!("{} is already in use", shown(name.text))))
    }

    /// Gives `name` this meaning unless it has one, and says whether it did.
    pub(super) fn offer(&mut self, name: &str, value: Linear) -> bool {
        let is_new = self.meaning(name).is_none();
        if is_new {
            self.names.insert(tidy(name).into_owned(), value);
        }
        is_new
    }

    pub(super) fn meaning(&self, name: &str) -> Option<&Linear> {
        self.names.get(tidy(name).as_ref())
    }

    pub(super) fn linear(&mut self, expr: &Expr, unknown: Unknown) -> Parsed<Linear> {
        match &expr.kind {
            Kind::Number(value) => Ok(Linear::constant(Rational::clone(value))),
            Kind::Name(name) => self.named(name, expr.span, unknown),
            Kind::Sum(terms) => terms.iter().try_fold(Linear::default(), |sum, (sign, term)| {
                let term = self.linear(term, unknown)?;
                Ok(if *sign == "-" { sum - term } else { sum + term })
            }),
            Kind::Product(factors) => self.product(factors, expr.span, unknown),
            Kind::Call(name, arguments) => {
                let call = || unsupported(expr.span, format!("this call of {}", shown(name)));
                if !matches!(*name, "min" | "max") {
                    return Err(call());
                }
                let values = arguments.iter().map(|argument| self.constant(argument));
                let values = values.collect::<Parsed<Vec<_>>>()?.into_iter();
                let value = if *name == "min" { values.min() } else { values.max() };
                value.map(Linear::constant).ok_or_else(call)
            }
            _ => Err(unsupported(expr.span, "a condition that is used as a number")),
        }
    }

    fn named(&mut self, name: &str, span: Span, unknown: Unknown) -> Parsed<Linear> {
        if let Some(value) = self.meaning(name) {
            return Ok(value.clone());
        }
        if unknown == Unknown::Error || matches!(name, "true" | "false" | "inf" | "cost") {
            let what = format!("{}, which is not a place or a constant", shown(name));
            return Err(unsupported(span, what));
        }
        let param = Linear::var(Var::Param(self.draft.add_param(&tidy(name), span)?));
        self.offer(name, param.clone());
        Ok(param)
    }

    fn product(
        &mut self,
        factors: &[(&str, Expr)],
        span: Span,
        unknown: Unknown,
    ) -> Parsed<Linear> {
        let mut scale = Rational::ONE;
        let mut varying = None;
        for (operator, factor) in factors {
            let value = self.linear(factor, unknown)?;
            scale = match (*operator, value.as_constant()) {
                ("*", Some(value)) => scale * value,
                ("*", None) if varying.is_none() => {
                    varying = Some(value);
                    scale
                }
                (_, Some(divisor)) if varying.is_none() => divide(&scale, operator, divisor, span)?,
                ("*", None) => return Err(unsupported(span, "a product that is not linear")),
                _ => {
                    return Err(unsupported(span, "whole-number division of what is not constant"));
                }
            };
            self.check_size(&scale, span)?;
        }
        let product = varying.unwrap_or_else(|| Linear::constant(1)) * &scale;
        let mut numbers = product.terms().map(|(_, factor)| factor).chain([product.offset()]);
        numbers.try_for_each(|number| self.check_size(number, span))?;
        drop(numbers);
        Ok(product)
    }

    fn check_size(&self, number: &Rational, span: Span) -> Parsed<()> {
        let parts =
            [number.numerator().clone(), -number.numerator(), number.denominator().clone().into()];
        let is_too_large = parts.iter().any(|part| *part >= self.too_large);
        limits::DIGITS.check(if is_too_large { usize::MAX } else { 0 }, span)
    }

    pub(super) fn constant(&mut self, expr: &Expr) -> Parsed<Rational> {
        let value = self.linear(expr, Unknown::Error)?;
        let varies = || unsupported(expr.span, "an expression that must be constant here");
        value.as_constant().cloned().ok_or_else(varies)
    }

    pub(super) fn tokens(&mut self, expr: &Expr) -> Parsed<Tokens> {
        number::tokens(&self.constant(expr)?, expr.span)
    }

    /// A time, which may depend on parameters only.
    pub(super) fn time(&mut self, expr: &Expr) -> Parsed<Linear> {
        let value = self.linear(expr, Unknown::Parameter)?;
        if !value.vars().all(|var| matches!(var, Var::Param(_))) {
            return Err(unsupported(expr.span, "a bound that depends on a place or a clock"));
        }
        self.draft.will_print(report::linear(&self.draft.net, &value).len(), expr.span)?;
        Ok(value)
    }

    pub(super) fn interval(&mut self, bounds: &Bounds) -> Parsed<Interval> {
        let mut end =
            |(expr, open): &(Expr, bool)| Ok(Endpoint { value: self.time(expr)?, open: *open });
        let low: Parsed<_> = end(&bounds.low);
        Ok(Interval { low: low?, high: bounds.high.as_ref().map(end).transpose()? })
    }

    /// Calls `turn` for each value of the index, after checking that so many turns are allowed.
    pub(super) fn repeat(
        &mut self,
        range: &Range,
        body_tokens: usize,
        mut turn: impl FnMut(&mut Self, &Int) -> Parsed<()>,
    ) -> Parsed<()> {
        let span = range.index.span.to(range.last.span);
        let mut index = self.constant(&range.first)?.ceil();
        let last = self.constant(&range.last)?.floor();
        let turns = (&last - &index + Int::ONE).max(Int::ZERO);
        let turns = usize::try_from(turns).unwrap_or(usize::MAX);
        limits::UNROLLED.spend(
            &mut self.unrolled,
            turns.max(1).saturating_mul(body_tokens),
            span,
        )?;

        let name = tidy(range.index.text).into_owned();
        let outer = self.names.remove(&name);
        let outcome = (0..turns).try_for_each(|_| {
            self.names.insert(name.clone(), Linear::constant(index.clone()));
            turn(self, &index)?;
            index += Int::ONE;
            Ok(())
        });
        self.names.remove(&name);
        self.names.extend(outer.map(|value| (name, value)));
        outcome
    }

    pub(super) fn rank(&mut self, transition: TransitionId, priority: Rational) {
        self.ranks.insert(transition, priority);
    }

    /// Turns the ranks into rules. The larger wins, and having none is below even a negative one.
    pub(super) fn add_priorities(&mut self) -> Parsed<()> {
        let mut levels: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for transition in (0..self.draft.net.transitions.len()).map(TransitionId) {
            levels.entry(self.ranks.get(&transition)).or_default().push(transition);
        }
        let levels: Vec<_> = levels.into_values().rev().collect();
        levels.windows(2).try_for_each(|pair| {
            self.draft.prefer(pair[0].clone(), pair[1].clone(), Span::default())
        })
    }
}

/// As in C: toward zero.
fn divide(dividend: &Rational, operator: &str, divisor: &Rational, span: Span) -> Parsed<Rational> {
    if divisor.is_zero() {
        return Err(malformed(span, "division by zero"));
    }
    if !dividend.is_int() || !divisor.is_int() {
        return Err(unsupported(span, "whole-number division of a fraction"));
    }
    let (dividend, divisor) = (dividend.numerator(), divisor.numerator());
    Ok(if operator == "/" { dividend / divisor } else { dividend % divisor }.into())
}

/// Says in which part of the model an error lies, as in "the guard of transition `t`".
pub(super) fn within(part: &str, mut error: Diagnostic) -> Diagnostic {
    if error.code == "unsupported" {
        let reason = error.message.trim_start_matches("cannot import ");
        error.message = format!("cannot import {part}: it has {reason}");
    } else {
        error.message = format!("{}, in {part}", error.message);
    }
    error
}
