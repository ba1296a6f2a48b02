//! Arithmetic on the state that is not linear, which the engine evaluates as it goes.

use std::sync::Arc;

use pitpn_engine::{Linear, Lookup, Operator, ParamKind, Predicate, Rational, Term, Var};

use super::lowerer::{Lowerer, VARIABLE_STEPS};
use super::usage::Use;
use super::value::{Number, Picked, Scalar, Sort};
use crate::diagnostic::Diagnostic;
use crate::names::shown;
use crate::text::Span;

impl<'a> Lowerer<'a> {
    /// Whether it takes values that are not whole.
    pub(super) fn is_time(&self, var: Var) -> bool {
        match var {
            Var::Param(param) => self.net.params[param.0].kind == ParamKind::Time,
            _ => matches!(var, Var::Clock(_) | Var::Time),
        }
    }

    /// A part of the expression at `span`, which is not linear.
    pub(super) fn term(&mut self, scalar: Scalar, span: Span, at: Use) -> Option<Term> {
        let term = match scalar {
            _ if !at.sees_state() => None,
            Scalar::Number(Number::Term(term)) | Scalar::Label(_, Number::Term(term)) => {
                return Some(term);
            }
            Scalar::Number(Number::Linear(linear)) | Scalar::Label(_, Number::Linear(linear)) => {
                self.linear_term(&linear)
            }
            Scalar::Truth(predicate) => self.truth_term(predicate),
        };
        let term = term.or_else(|| self.not_linear(span, at))?;
        self.spend(term_steps(&term), span)?;
        Some(term)
    }

    pub(super) fn not_linear<T>(&mut self, span: Span, at: Use) -> Option<T> {
        let hint = match at.sees_state() {
            true => {
                "only places, variables and `int` parameters can be used in this way".to_owned()
            }
            false => format!("in {}, only constants can be used in this way", at.what),
        };
        let message = format!("{} is not linear", shown(self.source(span)));
        self.fail(Diagnostic::error("non-linear", span, message).with_hint(hint))
    }

    fn linear_term(&self, linear: &Linear) -> Option<Term> {
        let part = |(var, factor): (Var, &Rational)| {
            let term = match var {
                _ if self.is_time(var) => return None,
                Var::Param(param) => Term::Param(param),
                Var::Place(place) => Term::Place(place),
                Var::Variable(variable) => Term::Variable(variable),
                _ => return None,
            };
            Some(if factor.is_one() {
                term
            } else {
                apply(Operator::Multiply, Term::Number(factor.clone()), term)
            })
        };
        let mut parts: Vec<_> = linear.terms().map(part).collect::<Option<_>>()?;
        if parts.is_empty() || !linear.offset().is_zero() {
            parts.push(Term::Number(linear.offset().clone()));
        }
        balanced(Operator::Add, parts)
    }

    fn truth_term(&self, predicate: Predicate) -> Option<Term> {
        let all = |parts: Vec<Predicate>| {
            parts.into_iter().map(|own| self.truth_term(own)).collect::<Option<_>>()
        };
        Some(match predicate {
            Predicate::Constant(holds) => Term::Number(u8::from(holds).into()),
            Predicate::Compare(comparison) => {
                let offset = comparison.expr.offset().clone();
                let left =
                    self.linear_term(&(comparison.expr - Linear::constant(offset.clone())))?;
                Term::Compare(left.into(), comparison.relation, Term::Number(-offset).into())
            }
            Predicate::Condition(term) => term,
            Predicate::Not(inner) => Term::Not(self.truth_term(*inner)?.into()),
            Predicate::And(parts) => Term::And(all(parts)?),
            Predicate::Or(parts) => Term::Or(all(parts)?),
            _ => return None,
        })
    }

    /// The value of the member that the state picks.
    pub(super) fn look_up(&mut self, picked: &Picked<'a>, span: Span, at: Use) -> Option<Scalar> {
        let (mut sort, mut members) = (None, Vec::new());
        for (position, member) in &picked.members {
            let scalar = self.as_scalar(member.clone(), span, at)?;
            let first = *sort.get_or_insert(scalar.sort());
            self.common_sort([first, scalar.sort()], span, ["one entry is", "and another"])?;
            members.push((*position, self.term(scalar, span, at)?));
        }
        let lookup = Lookup::new(picked.name.clone(), members);
        let term = Term::Index(self.copy_term(&picked.index, span)?.into(), Arc::new(lookup));
        Some(of_sort(term, sort.unwrap_or(Sort::Number)))
    }

    /// A copy is paid for, since copies of copies would otherwise grow without bound.
    pub(super) fn copy_term(&mut self, term: &Term, span: Span) -> Option<Term> {
        self.spend(term_steps(term), span)?;
        Some(term.clone())
    }

    pub(super) fn copy_predicate(
        &mut self,
        predicate: &Predicate,
        span: Span,
    ) -> Option<Predicate> {
        self.spend(predicate_steps(predicate), span)?;
        Some(predicate.clone())
    }

    pub(super) fn copy_number(&mut self, number: &Number, span: Span) -> Option<Number> {
        match number {
            Number::Term(term) => self.copy_term(term, span).map(Number::Term),
            linear => Some(linear.clone()),
        }
    }

    pub(super) fn copy_scalar(&mut self, scalar: &Scalar, span: Span) -> Option<Scalar> {
        Some(match scalar {
            Scalar::Number(number) => Scalar::Number(self.copy_number(number, span)?),
            Scalar::Truth(predicate) => Scalar::Truth(self.copy_predicate(predicate, span)?),
            Scalar::Label(of, number) => Scalar::Label(*of, self.copy_number(number, span)?),
        })
    }
}

pub(super) fn apply(operator: Operator, left: Term, right: Term) -> Term {
    Term::Apply(operator, left.into(), right.into())
}

pub(super) fn negative(term: Term) -> Term {
    apply(Operator::Subtract, Term::Number(Rational::ZERO), term)
}

/// Joins terms by an associative operator, so that the depth is the logarithm of their number.
pub(super) fn balanced(operator: Operator, mut terms: Vec<Term>) -> Option<Term> {
    if terms.len() < 2 {
        return terms.pop();
    }
    let right = terms.split_off(terms.len().div_ceil(2));
    Some(apply(operator, balanced(operator, terms)?, balanced(operator, right)?))
}

/// What a copy of a predicate costs.
pub(super) fn predicate_steps(predicate: &Predicate) -> usize {
    let mut steps = 0;
    predicate.for_each_atom(&mut |atom| {
        steps += match atom {
            Predicate::Compare(comparison) => 2 * VARIABLE_STEPS + comparison.expr.terms().len(),
            Predicate::Condition(term) => term_steps(term),
            _ => 2 * VARIABLE_STEPS,
        }
    });
    steps
}

pub(super) fn term_steps(term: &Term) -> usize {
    let mut steps = 0;
    term.for_each_part(&mut |_| steps += VARIABLE_STEPS / 2);
    steps
}

/// A term that stands for a condition is always 1 or 0.
pub(super) fn of_sort(term: Term, sort: Sort) -> Scalar {
    match sort {
        Sort::Number => Scalar::Number(Number::Term(term)),
        Sort::Truth => Scalar::Truth(Predicate::Condition(term)),
        Sort::Label(of) => Scalar::Label(of, Number::Term(term)),
    }
}
