//! From an expression to a term.

use pitpn_engine::{Endpoint, Int, Interval, Linear, Rational, Relation, Tokens, Var};
use pitpn_lang::{Diagnostic, Span, quote_name, report};

use super::expr::{Bounds, Expr, Kind, Quantified, Range};
use super::scope::{Context, FAULT, Meaning, Scope};
use super::term::{ANY, Form, Operator, Sort, Term};
use crate::import::{Parsed, limits, malformed, number, unsupported};
use crate::text::{shown, tidy};

impl<'a> Scope<'a> {
    pub(super) fn value(&mut self, expr: &Expr<'a>) -> Parsed<Term> {
        let term = self.deeper(expr.span, |scope| scope.compute(expr))?;
        self.checked(term, expr.span)
    }

    /// The term, unless it has grown too large to print.
    pub(super) fn checked(&self, term: Term, span: Span) -> Parsed<Term> {
        limits::OPERANDS.check(term.size, span)?;
        limits::NESTING.check(term.depth, span)?;
        let is_too_large = |number: &Rational| {
            let size = Int::from(number.denominator().clone());
            [number.numerator(), &-number.numerator(), &size].iter().any(|n| **n >= self.too_large)
        };
        let has_too_large = term.range == ANY
            && match &term.form {
                Form::Constant(value) => is_too_large(value),
                Form::Sum(parts, offset) => {
                    parts.iter().map(|(factor, _)| factor).chain([offset]).any(is_too_large)
                }
                _ => false,
            };
        limits::DIGITS.check(if has_too_large { usize::MAX } else { 0 }, span).map(|()| term)
    }

    fn compute(&mut self, expr: &Expr<'a>) -> Parsed<Term> {
        match &expr.kind {
            Kind::Number(value) if !value.is_int() && self.context == Context::Code => {
                Err(unsupported(expr.span, "a fraction that is not a time"))
            }
            Kind::Number(value) => Ok(Term::constant(Rational::clone(value))),
            Kind::Name(name) => self.named(name, expr),
            Kind::Access(..) => self.read_scalar(expr),
            Kind::Call(name, arguments) => self.called(name, arguments, expr.span),
            Kind::Sum(terms) => {
                let values = self.operands(terms.iter().map(|(_, term)| term))?;
                let signed = terms.iter().zip(values);
                Ok(Term::sum(
                    signed
                        .map(|((sign, _), term)| if *sign == "-" { term.opposite() } else { term }),
                ))
            }
            Kind::Product(parts) | Kind::Bits(parts) => self.chain(parts, expr.span),
            Kind::Complement(inner) => Ok(self.value(inner)?.complement()),
            Kind::Compare(left, relation, right) => self.comparison([left, right], *relation),
            Kind::Not(inner) => Ok(self.condition(inner)?.negated()),
            Kind::And(parts) => self.connected(true, parts),
            Kind::Or(parts) => self.connected(false, parts),
            Kind::Implies(left, right) => match self.condition(left)? {
                premise if premise.as_truth() == Some(false) => Ok(Term::truth(true)),
                premise => Ok(premise.implies(self.if_needed(right)?.to(Sort::Truth))),
            },
            Kind::Quantified(quantified) => self.quantified(quantified),
            Kind::List(_) => Err(malformed(expr.span, "a list stands where a number should")),
            Kind::Temporal(_) => {
                Err(unsupported(expr.span, "a temporal formula inside a larger one")
                    .with_hint("give each temporal formula a `check` of its own"))
            }
        }
    }

    pub(super) fn condition(&mut self, expr: &Expr<'a>) -> Parsed<Term> {
        Ok(self.test(expr)?.to(Sort::Truth))
    }

    /// The value of what stands as a condition. A transition's name says that it fired last.
    fn test(&mut self, expr: &Expr<'a>) -> Parsed<Term> {
        let value = self.value(expr)?;
        if let Form::Timing(Var::Clock(transition)) = value.form {
            let name = quote_name(&self.draft.net.transitions[transition.0].name);
            return Ok(Term::condition(Form::Word(format!("fired({name})"))));
        }
        if value.sort != Sort::Truth && value.has(|form| matches!(form, Form::Timing(_))) {
            return Err(malformed(expr.span, "this is neither a variable nor a condition"));
        }
        Ok(value)
    }

    fn named(&mut self, name: &str, expr: &Expr<'a>) -> Parsed<Term> {
        let may_be_timed = matches!(self.context, Context::Time | Context::Query);
        match (self.meaning(name), name) {
            (Some(Meaning::Variable(_)), _) => self.read_scalar(expr),
            (Some(Meaning::Value(value)), _) if may_be_timed || value.as_constant().is_some() => {
                Ok(value.clone())
            }
            (Some(_), _) => {
                Err(unsupported(expr.span, format!("{}, which is a time", shown(name))))
            }
            (None, "true" | "false") => Ok(Term::truth(name == "true")),
            (None, "deadlock") if self.context == Context::Query => self.nothing_enabled(expr.span),
            (None, "cost") if self.context == Context::Query => {
                Err(unsupported(expr.span, "a bound on the cost"))
            }
            (None, _) if !may_be_timed || name == "inf" || name.starts_with('$') => {
                Err(malformed(expr.span, format!("nothing is called {}", shown(name))))
            }
            (None, _) => {
                let param = Var::Param(self.draft.add_param(&tidy(name), expr.span)?);
                let param = Term::new(Form::Timing(param), Sort::Number, ANY);
                self.parameter_spans.push(expr.span);
                self.globals.insert(tidy(name).into_owned(), Meaning::Value(param.clone()));
                Ok(param)
            }
        }
    }

    fn called(&mut self, name: &str, arguments: &[Expr<'a>], span: Span) -> Parsed<Term> {
        match (name, arguments) {
            ("min" | "max", [_, ..]) => {
                let operator = if name == "min" { Operator::Min } else { Operator::Max };
                let values = self.operands(arguments.iter())?;
                values[1..].iter().try_fold(values[0].clone(), |best, next| {
                    self.checked(best.apply(operator, next), span)
                })
            }
            ("bounded", [bound]) if self.context == Context::Query => self.all_bounded(bound),
            _ => self.call(name, arguments, span)?.ok_or_else(|| {
                malformed(span, format!("the function {} returns no value", shown(name)))
            }),
        }
    }

    /// Their values from left to right. A call among them does not change those before it.
    fn operands<'e>(&mut self, exprs: impl Iterator<Item = &'e Expr<'a>>) -> Parsed<Vec<Term>>
    where
        'a: 'e,
    {
        let mut values: Vec<Term> = Vec::new();
        for expr in exprs {
            let before = self.actions.len();
            let value = self.value(expr)?;
            if self.actions.len() > before {
                let later = self.actions.split_off(before);
                values
                    .iter_mut()
                    .for_each(|earlier| *earlier = self.kept("value", earlier.clone()));
                self.actions.extend(later);
            }
            values.push(value);
        }
        Ok(values)
    }

    fn chain(&mut self, parts: &[(&str, Expr<'a>)], span: Span) -> Parsed<Term> {
        let values = self.operands(parts.iter().map(|(_, part)| part))?;
        let mut result = values[0].clone();
        for ((operator, _), next) in parts.iter().zip(&values).skip(1) {
            let is_fraction = |term: &Term| term.as_constant().is_some_and(|value| !value.is_int());
            result = match *operator {
                "*" => result.apply(Operator::Multiply, next),
                _ if is_fraction(&result) || is_fraction(next) => {
                    return Err(unsupported(span, "whole-number division of a fraction"));
                }
                "/" | "%" if next.as_whole() == Some(0) => {
                    return Err(Diagnostic::error(FAULT, span, "division by zero"));
                }
                "/" => result.apply(Operator::Quotient, next),
                "%" => result.apply(Operator::Remainder, next),
                _ => result.on_bits(operator, next),
            };
            result = self.checked(result, span)?;
        }
        Ok(result)
    }

    fn comparison(&mut self, sides: [&Expr<'a>; 2], relation: Relation) -> Parsed<Term> {
        let (span, known_params) = (sides[0].span.to(sides[1].span), self.draft.net.params.len());
        let values = self.operands(sides.into_iter())?;
        let has = |is_it: fn(&Form) -> bool| values.iter().any(|value| value.has(is_it));
        if let Some(new) = self.draft.net.params.get(known_params)
            && self.context == Context::Query
            && !has(|form| matches!(form, Form::Timing(Var::Clock(_))))
        {
            let message = format!("nothing is called {}", shown(&new.name));
            return Err(malformed(span, message).with_hint(
                "Roméo would take it for a parameter; if it is one, bound it after `parameters`",
            ));
        }
        if has(|form| matches!(form, Form::Timing(_))) {
            values.iter().try_for_each(|value| linear(value, span).map(drop))?;
        }
        Ok(values[0].compare(relation, &values[1]))
    }

    /// An operand that is evaluated only if those before it leave the answer open.
    fn if_needed(&mut self, expr: &Expr<'a>) -> Parsed<Term> {
        match self.frozen(|scope| scope.test(expr)) {
            Err(error) if error.code == FAULT && self.context == Context::Code => {
                Ok(Term::condition(Form::Fault))
            }
            other => other,
        }
    }

    fn connected(&mut self, is_and: bool, parts: &[Expr<'a>]) -> Parsed<Term> {
        let mut terms = Vec::new();
        for part in parts {
            let value = if terms.is_empty() { self.test(part)? } else { self.if_needed(part)? };
            if is_and && (value.range.0 < 0 || value.range.1 > 1) {
                let message = "this number is read as in C, where it is true unless it is 0";
                let hint = "Roméo's `and` works bit by bit, so the two agree only on 0 and 1";
                self.draft.warn(
                    Diagnostic::warning("number-as-truth", part.span, message).with_hint(hint),
                );
            }
            let truth = value.to(Sort::Truth);
            let decides = truth.as_truth() == Some(!is_and);
            terms.push(truth);
            if decides {
                break;
            }
        }
        Ok(Term::join(is_and, terms))
    }

    fn quantified(&mut self, quantified: &Quantified<'a>) -> Parsed<Term> {
        let mut parts = Vec::new();
        self.repeat(&quantified.range, quantified.body_tokens, |scope, _| {
            parts.push(scope.if_needed(&quantified.body)?.to(Sort::Truth));
            Ok(())
        })?;
        Ok(Term::join(quantified.is_forall, parts))
    }

    /// The value of a guard, a speed or anything else of a transition that is not a statement.
    pub(super) fn in_state(&mut self, expr: &Expr<'a>) -> Parsed<Term> {
        self.inside(Context::Code, |scope| scope.frozen(|scope| scope.value(expr)))
    }

    pub(super) fn constant(&mut self, expr: &Expr<'a>) -> Parsed<Rational> {
        let value = self.frozen(|scope| scope.value(expr))?;
        let varies = || unsupported(expr.span, "an expression that must be constant here");
        value.as_constant().cloned().ok_or_else(varies)
    }

    pub(super) fn tokens(&mut self, expr: &Expr<'a>) -> Parsed<Tokens> {
        number::tokens(&self.constant(expr)?, expr.span)
    }

    /// A time, which may depend on parameters only.
    pub(super) fn time(&mut self, expr: &Expr<'a>) -> Parsed<Linear> {
        let value = self.inside(Context::Time, |scope| scope.frozen(|scope| scope.value(expr)))?;
        if value.has(|form| matches!(form, Form::Member(..) | Form::Timing(Var::Clock(_)))) {
            return Err(unsupported(expr.span, "a bound that depends on a place or a clock"));
        }
        let value = linear(&value, expr.span)?;
        self.draft.will_print(report::linear(&self.draft.net, &value).len(), expr.span)?;
        Ok(value)
    }

    pub(super) fn interval(&mut self, bounds: &Bounds<'a>) -> Parsed<Interval> {
        let mut end =
            |(expr, open): &(Expr<'a>, bool)| Ok(Endpoint { value: self.time(expr)?, open: *open });
        let low: Parsed<_> = end(&bounds.low);
        Ok(Interval { low: low?, high: bounds.high.as_ref().map(end).transpose()? })
    }

    /// Calls `turn` for each value of the index, after checking that so many turns are allowed.
    pub(super) fn repeat(
        &mut self,
        range: &Range<'a>,
        body_tokens: usize,
        mut turn: impl FnMut(&mut Self, &Int) -> Parsed<()>,
    ) -> Parsed<()> {
        let mut index = self.constant(&range.first)?.ceil();
        let last = self.constant(&range.last)?.floor();
        let turns = (&last - &index + Int::ONE).max(Int::ZERO);
        let turns = usize::try_from(turns).unwrap_or(usize::MAX);
        self.unroll(
            turns.max(1).saturating_mul(body_tokens),
            range.index.span.to(range.last.span),
        )?;
        for _ in 0..turns {
            self.scoped(|scope| {
                scope
                    .locals
                    .push((range.index.name(), Meaning::Value(Term::constant(index.clone()))));
                turn(scope, &index)
            })?;
            index += Int::ONE;
        }
        Ok(())
    }
}

/// A term with a parameter or a clock, which must have nothing else.
fn linear(term: &Term, span: Span) -> Parsed<Linear> {
    term.to(Sort::Number).as_linear().ok_or_else(|| {
        let divides =
            |form: &Form| matches!(form, Form::Apply(Operator::Quotient | Operator::Remainder, ..));
        unsupported(
            span,
            match term {
                _ if term.reads_state => "a comparison of tokens with a time",
                _ if term.has(divides) => "whole-number division of a time",
                _ => "a time that is not linear",
            },
        )
    })
}
