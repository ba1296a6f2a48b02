//! Comparisons of numbers, conditions and the values of enums.

use pitpn_engine::{Comparison, Linear, Predicate, Rational, Relation, Term, Var};

use super::formula::join_states;
use super::lowerer::{Lowerer, VARIABLE_STEPS, every};
use super::usage::{Allowed, Use};
use super::value::{Number, Scalar};
use crate::diagnostic::Diagnostic;
use crate::syntax::token::{Lexeme, Tok};
use crate::syntax::tree::Expr;
use crate::text::Span;

impl<'a> Lowerer<'a> {
    pub(super) fn comparisons(
        &mut self,
        first: &'a Expr,
        rest: &'a [(Lexeme, Expr)],
        at: Use,
    ) -> Option<Predicate> {
        let operands = std::iter::once(first).chain(rest.iter().map(|(_, own)| own));
        let value = |operand| match self.small(operand) {
            Some(small) => Some(Scalar::Number(Number::constant(small))),
            None => self.scalar(operand, at),
        };
        let mut values = every(operands.map(value))?.into_iter();
        let (mut left, mut left_span) = (values.next(), first.span);
        let mut parts = Vec::new();
        for (((tok, _), operand), right) in rest.iter().zip(values) {
            let span = std::mem::replace(&mut left_span, operand.span).to(operand.span);
            self.spend(4 * VARIABLE_STEPS, span)?;
            let next = if parts.len() + 1 < rest.len() {
                Some(self.copy_scalar(&right, span)?)
            } else {
                None
            };
            let sides = [std::mem::replace(&mut left, next)?, right];
            parts.push(self.compare(sides, relation(*tok), span, at)?);
        }
        Some(join_states(true, parts))
    }

    fn compare(
        &mut self,
        sides: [Scalar; 2],
        relation: Relation,
        span: Span,
        at: Use,
    ) -> Option<Predicate> {
        self.common_sort(sides.each_ref().map(Scalar::sort), span, ["this compares", "with"])?;
        match sides {
            [Scalar::Truth(left), Scalar::Truth(right)] => {
                self.compare_truths([left, right], relation, span)
            }
            [Scalar::Number(Number::Linear(left)), Scalar::Number(Number::Linear(right))]
            | [Scalar::Label(_, Number::Linear(left)), Scalar::Label(_, Number::Linear(right))] => {
                self.compare_linear([left, right], relation, span, at)
            }
            [left, right] => {
                let (left, right) = (self.term(left, span, at)?, self.term(right, span, at)?);
                Some(Predicate::Condition(Term::Compare(left.into(), relation, right.into())))
            }
        }
    }

    fn compare_truths(
        &mut self,
        [left, right]: [Predicate; 2],
        relation: Relation,
        span: Span,
    ) -> Option<Predicate> {
        let right = match relation {
            Relation::Equal => right,
            Relation::NotEqual => right.negated(),
            _ => {
                let error = Diagnostic::error("type-mismatch", span, "conditions have no order");
                return self
                    .fail(error.with_hint("compare them with `==` or `!=`, or write `implies`"));
            }
        };
        let opposite = self.copy_predicate(&right, span)?.negated();
        self.either(left, [right, opposite], span)
    }

    fn compare_linear(
        &mut self,
        [left, right]: [Linear; 2],
        relation: Relation,
        span: Span,
        at: Use,
    ) -> Option<Predicate> {
        self.refuse_mixture(left.vars().chain(right.vars()), span)?;
        let mut expr = self.within_limits(left - right, span)?;
        if at.allowed == Allowed::Pause && expr.vars().any(|var| self.is_time(var)) {
            expr = self.clock_difference(expr, span)?;
        }
        Some(match expr.as_constant() {
            Some(value) => Predicate::Constant(relation.accepts(value.cmp(&Rational::ZERO))),
            None => Predicate::Compare(Comparison { expr, relation }),
        })
    }

    pub(super) fn refuse_mixture(
        &mut self,
        mut vars: impl Iterator<Item = Var> + Clone,
        span: Span,
    ) -> Option<()> {
        let is_count = |var| matches!(var, Var::Place(_) | Var::Variable(_));
        if !(vars.clone().any(is_count) && vars.any(|var| self.is_time(var))) {
            return Some(());
        }
        let message = "this mixes a number of tokens, or a variable, with a time";
        self.fail(Diagnostic::error("type-mismatch", span, message).with_hint(
            "places and variables go with `int` parameters, and clocks with any parameter",
        ))
    }

    /// Scales a comparison that pauses a transition to `clock(t) - clock(u) + ...`.
    fn clock_difference(&mut self, expr: Linear, span: Span) -> Option<Linear> {
        let clocks: Vec<_> = expr.terms().filter(|(var, _)| matches!(var, Var::Clock(_))).collect();
        if let [(_, first), (_, second)] = clocks[..]
            && *first == -second
        {
            let scale = Rational::ONE / first.max(second);
            return self.within_limits(expr * &scale, span);
        }
        let message =
            "a condition that pauses can compare times only as the difference of two clocks";
        self.fail(Diagnostic::error("type-mismatch", span, message).with_hint(
            "write `clock(t) - clock(u) <= d`; to pause at a time, let a transition change the marking then",
        ))
    }
}

fn relation(tok: Tok) -> Relation {
    match tok {
        Tok::Less => Relation::Less,
        Tok::LessEqual => Relation::LessOrEqual,
        Tok::NotEqual => Relation::NotEqual,
        Tok::GreaterEqual => Relation::GreaterOrEqual,
        Tok::Greater => Relation::Greater,
        _ => Relation::Equal,
    }
}
