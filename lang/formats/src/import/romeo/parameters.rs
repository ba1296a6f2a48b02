//! Constraints on parameters, which in Roméo may be negative and here may not.

use pitpn_engine::{Endpoint, Interval, Linear, ParamId, Rational, Relation, Var};
use pitpn_lang::{Diagnostic, Span};

use super::expr::{Expr, Kind};
use super::scope::{Context, Scope};
use super::spelling::{Binding, Speller};
use super::term::{Form, Term};
use crate::import::draft::{is_empty, narrow};
use crate::import::{Parsed, malformed, unsupported};
use crate::text::shown;

impl<'a> Scope<'a> {
    pub(super) fn constraint(&mut self, expr: &Expr<'a>) -> Parsed<Term> {
        let term =
            self.inside(Context::Time, |scope| scope.frozen(|scope| scope.condition(expr)))?;
        if term.has(|form| {
            matches!(form, Form::Member(..) | Form::Word(_) | Form::Timing(Var::Clock(_)))
        }) {
            return Err(unsupported(expr.span, "a bound that depends on a place or a clock"));
        }
        Ok(term)
    }

    /// Takes in a constraint on the parameters. A bound on one of them goes into its range.
    pub(super) fn assume(&mut self, expr: &Expr<'a>) -> Parsed<()> {
        if let Kind::And(parts) = &expr.kind {
            return parts.iter().try_for_each(|part| self.assume(part));
        }
        let constraint = self.constraint(expr)?;
        self.constraints.push(constraint.clone());
        if let Some((param, range)) = as_range(&constraint) {
            if range.high.is_some()
                && is_empty(&Interval { low: Endpoint::default(), ..range.clone() })
            {
                return Err(self.negative(param, expr.span));
            }
            let known = &mut self.draft.net.params[param.0].range;
            narrow(known, range);
            if is_empty(known) {
                return Err(malformed(
                    expr.span,
                    "no value of the parameter meets this and its other bounds",
                ));
            }
        } else if constraint.as_truth() != Some(true) {
            let text = Speller::default().term(self, &constraint, Binding::Implies);
            self.draft.will_print(text.len(), expr.span)?;
            self.draft.assumptions.push(text);
        }
        Ok(())
    }

    fn negative(&self, param: ParamId, span: Span) -> Diagnostic {
        let name = &self.draft.net.params[param.0].name;
        unsupported(span, format!("negative values of the parameter {}", shown(name))).with_hint(
            "parameters are at least 0 here: say so in a constraint, or count from the least value",
        )
    }

    /// Refuses a parameter whose negative values would be lost. `more` holds for every query too.
    pub(super) fn refuse_negative_values(&mut self, more: &[Term]) -> Parsed<()> {
        /// Bounds pass from one parameter to the next, in any order of declaration.
        const ROUNDS: usize = 4;
        let net = &self.draft.net;
        let (mut is_timing, mut facts) = (vec![false; net.params.len()], Vec::new());
        for Interval { low, high } in net.transitions.iter().map(|transition| &transition.interval)
        {
            let length = high.as_ref().map(|high| high.value.clone() - low.value.clone());
            for fact in
                [low.value.clone()].into_iter().chain(length).filter(|fact| fact.vars().len() > 0)
            {
                params(&fact).for_each(|(param, _)| is_timing[param] = true);
                facts.push(fact);
            }
        }
        let mut bounds = Bounds(vec![[None, None]; net.params.len()]);
        for _ in 0..ROUNDS {
            self.constraints
                .iter()
                .chain(more)
                .for_each(|constraint| bounds.learn(constraint, true));
            facts.iter().for_each(|fact| bounds.not_negative(fact));
        }
        for (param, [least, _]) in bounds.0.iter().enumerate() {
            if least.as_ref().map_or(is_timing[param], |least| *least < Rational::ZERO) {
                let error = self.negative(ParamId(param), self.parameter_spans[param]);
                self.draft.recover(Err(error))?;
            }
        }
        Ok(())
    }
}

fn params(expr: &Linear) -> impl Iterator<Item = (usize, &Rational)> {
    expr.terms().filter_map(|(var, factor)| match var {
        Var::Param(param) => Some((param.0, factor)),
        _ => None,
    })
}

/// For each parameter, a lower bound of it and one of its opposite.
#[derive(Clone)]
struct Bounds(Vec<[Option<Rational>; 2]>);

impl Bounds {
    fn learn(&mut self, fact: &Term, holds: bool) {
        match (&fact.form, holds) {
            (Form::Not(inner), _) => self.learn(inner, !holds),
            (Form::And(parts), true) | (Form::Or(parts), false) => {
                parts.iter().for_each(|part| self.learn(part, holds));
            }
            (Form::And(parts) | Form::Or(parts), _) => {
                let cases = parts.iter().map(|part| {
                    let mut case = self.clone();
                    case.learn(part, holds);
                    case
                });
                if let Some(hull) = cases.reduce(Self::hull) {
                    *self = hull;
                }
            }
            (Form::Compare(left, relation, right), _) => {
                let relation = if holds { *relation } else { relation.negated() };
                let Some(difference) = left.minus(right).as_linear() else { return };
                if matches!(
                    relation,
                    Relation::Greater | Relation::GreaterOrEqual | Relation::Equal
                ) {
                    self.not_negative(&difference);
                }
                if matches!(relation, Relation::Less | Relation::LessOrEqual | Relation::Equal) {
                    self.not_negative(&(Linear::default() - difference));
                }
            }
            _ => {}
        }
    }

    fn hull(mut self, other: Self) -> Self {
        for (ours, theirs) in self.0.iter_mut().flatten().zip(other.0.into_iter().flatten()) {
            *ours = ours.take().min(theirs);
        }
        self
    }

    fn not_negative(&mut self, fact: &Linear) {
        let size = |factor: &Rational| factor.clone().max(-factor);
        let greatest = |(param, factor): (usize, &Rational)| {
            let bound = self.0[param][usize::from(*factor > Rational::ZERO)].as_ref();
            bound.map(|bound| -(bound * size(factor)))
        };
        let greatest: Vec<_> = params(fact).map(greatest).collect();
        let unbounded = greatest.iter().filter(|term| term.is_none()).count();
        let total = greatest.iter().flatten().fold(fact.offset().clone(), |sum, term| sum + term);
        for ((param, factor), own) in params(fact).zip(greatest) {
            if unbounded == usize::from(own.is_none()) {
                let bound = &mut self.0[param][usize::from(*factor < Rational::ZERO)];
                *bound = bound.take().max(Some((own.unwrap_or_default() - &total) / size(factor)));
            }
        }
    }
}

/// A comparison as the range of its only parameter.
fn as_range(constraint: &Term) -> Option<(ParamId, Interval)> {
    let Form::Compare(left, relation, right) = &constraint.form else { return None };
    let difference = left.minus(right).as_linear()?;
    let (param, factor) = params(&difference).next().filter(|_| difference.terms().len() == 1)?;
    let relation = if *factor < Rational::ZERO { relation.flipped() } else { *relation };
    let open = matches!(relation, Relation::Less | Relation::Greater);
    let end = Endpoint { value: Linear::constant(-difference.offset() / factor), open };
    let range = match relation {
        Relation::Less | Relation::LessOrEqual => {
            Interval { high: Some(end), ..Interval::default() }
        }
        Relation::Greater | Relation::GreaterOrEqual => Interval { low: end, high: None },
        Relation::Equal => Interval { low: end.clone(), high: Some(end) },
        _ => return None,
    };
    Some((ParamId(param), range))
}
