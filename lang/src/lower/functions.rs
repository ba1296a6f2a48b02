//! The built-in functions.

use pitpn_engine::{Linear, Operator, Predicate, Rational, Term, TransitionId, Var};

use super::evaluate::wrong_count;
use super::formula::join_states;
use super::lowerer::{Lowerer, VARIABLE_STEPS, every};
use super::number::{Total, negated};
use super::terms::balanced;
use super::usage::{Allowed, Use};
use super::value::{Number, Scalar, Value};
use crate::compiled::SymbolKind;
use crate::diagnostic::Diagnostic;
use crate::names::shown;
use crate::syntax::token::Tok;
use crate::syntax::tree::{Binder, Call, Expr, ExprKind};
use crate::text::Span;

impl<'a> Lowerer<'a> {
    pub(super) fn function(
        &mut self,
        function: Tok,
        call: &'a Call,
        expr: &Expr,
        at: Use,
    ) -> Option<Value<'a>> {
        let span = expr.span;
        self.admit_function(function, span, at)?;
        let arguments = self.plain_arguments(call)?;
        let argument = match (function, arguments) {
            (Tok::Min | Tok::Max, _) => {
                return self.extreme_of_list(function, arguments, span, at).map(Value::from);
            }
            (Tok::Fired, [_, ..]) => return self.fired(arguments).map(Value::from),
            (_, [only]) => only,
            _ => return self.fail(wrong_count(function.text(), 1, arguments.len(), span)),
        };
        Some(match function {
            Tok::Clock => {
                self.timing.clock.get_or_insert(span);
                Number::Linear(Linear::var(Var::Clock(self.one_transition(argument)?))).into()
            }
            Tok::Enabled => Predicate::Enabled(self.one_transition(argument)?).into(),
            Tok::Active => Predicate::Active(self.one_transition(argument)?).into(),
            Tok::Bounded => {
                let allowed = if at.allowed == Allowed::State {
                    Allowed::IntParams
                } else {
                    Allowed::Nothing
                };
                self.spend(VARIABLE_STEPS, span)?;
                Predicate::Bounded(
                    self.number(argument, Use { allowed, what: "a bound on tokens" })?,
                )
                .into()
            }
            Tok::Len => self.len(argument)?.into(),
            _ => {
                let number = self.amount(argument, at)?;
                match function {
                    Tok::Floor => self.floor(number, span, at)?,
                    Tok::Ceil => negated(self.floor(negated(number), span, at)?),
                    _ => {
                        let opposite = negated(self.copy_number(&number, span)?);
                        self.extreme(Tok::Max, vec![number, opposite], span, at)?
                    }
                }
                .into()
            }
        })
    }

    fn admit_function(&mut self, function: Tok, span: Span, at: Use) -> Option<()> {
        let least = match function {
            Tok::Bounded => Allowed::Discrete,
            Tok::Enabled | Tok::Clock => Allowed::Pause,
            Tok::Active | Tok::Fired => Allowed::State,
            Tok::Sup | Tok::Inf | Tok::Delay => {
                let (message, hint) = match function {
                    Tok::Delay => (
                        "`delay` stands alone inside `sup` or `inf`".to_owned(),
                        "write `sup(delay(s, r))`",
                    ),
                    _ => (
                        format!(
                            "`{}` is a whole property, and cannot be part of one",
                            function.text()
                        ),
                        "ask for the bound in a query of its own, and test it with `expect`",
                    ),
                };
                return self.fail(Diagnostic::error("unsupported", span, message).with_hint(hint));
            }
            _ => Allowed::Nothing,
        };
        if at.allowed < least {
            return self.fail(at.refuse(span, &shown(self.source(span))));
        }
        Some(())
    }

    fn listed_transitions(&mut self, argument: &'a Expr) -> Option<(Vec<TransitionId>, bool)> {
        if let ExprKind::Reference(reference) = &argument.kind {
            self.check_kind(reference, SymbolKind::Transition)?;
        }
        let value = self.value(argument, Use::NODES)?;
        let is_list = value.has_entries();
        Some((self.as_transitions(value, argument.span)?, is_list))
    }

    /// The `t` of `clock(t)`, `enabled(t)` or `active(t)`.
    fn one_transition(&mut self, argument: &'a Expr) -> Option<TransitionId> {
        if let (transitions, false) = self.listed_transitions(argument)? {
            return transitions.first().copied();
        }
        let error = Diagnostic::error(
            "type-mismatch",
            argument.span,
            "expected one transition, found a list of them",
        );
        self.fail(error.with_hint("write `all(i in 1..n: ...)` or `any(i in 1..n: ...)`"))
    }

    fn fired(&mut self, arguments: &'a [Expr]) -> Option<Predicate> {
        let mut parts = Vec::new();
        for argument in arguments {
            let (transitions, _) = self.listed_transitions(argument)?;
            self.spend(transitions.len() * VARIABLE_STEPS, argument.span)?;
            parts.extend(transitions.into_iter().map(Predicate::Fired));
        }
        Some(join_states(false, parts))
    }

    fn len(&mut self, argument: &'a Expr) -> Option<Number> {
        let value = self.value(argument, Use::NODES)?;
        if value.has_entries() {
            return Some(Number::constant(self.size(&value, argument.span)));
        }
        let message = format!(
            "{} is {}, not a table",
            shown(self.source(argument.span)),
            self.describe(&value)
        );
        self.fail(Diagnostic::error("type-mismatch", argument.span, message))
    }

    fn floor(&mut self, number: Number, span: Span, at: Use) -> Option<Number> {
        match &number {
            Number::Linear(linear) if self.is_whole(linear) => Some(number),
            _ => Some(match number.as_constant() {
                Some(constant) => Number::constant(Rational::from(constant.floor())),
                None => {
                    Number::Term(Term::Floor(self.term(Scalar::Number(number), span, at)?.into()))
                }
            }),
        }
    }

    /// `sum`, `min` or `max` over a range.
    pub(super) fn fold(
        &mut self,
        function: Tok,
        binder: &'a Binder,
        body: &'a Expr,
        span: Span,
        at: Use,
    ) -> Option<Number> {
        let (mut total, mut parts) = (Total::default(), Vec::new());
        self.repeat(binder, |lowerer| {
            let part = lowerer.amount(body, at)?;
            if function == Tok::Sum {
                return lowerer.add(&mut total, part, span);
            }
            parts.push(part);
            lowerer.spend(VARIABLE_STEPS, span)
        })?;
        match function {
            Tok::Sum => self.finish_sum(total, span, at),
            _ => self.extreme(function, parts, span, at),
        }
    }

    /// `min(a, b)`, or `min(period)` of a table.
    fn extreme_of_list(
        &mut self,
        function: Tok,
        arguments: &'a [Expr],
        span: Span,
        at: Use,
    ) -> Option<Number> {
        let lists = every(arguments.iter().map(|argument| {
            let value = self.value(argument, at)?;
            let entries = match value.has_entries() {
                true => self.entries(&value, argument.span, at)?,
                false => vec![(0, value)],
            };
            let number = |(_, entry)| {
                let scalar = self.as_scalar(entry, argument.span, at)?;
                self.as_number(scalar, argument.span)
            };
            entries.into_iter().map(number).collect::<Option<Vec<_>>>()
        }))?;
        self.extreme(function, lists.into_iter().flatten().collect(), span, at)
    }

    fn extreme(
        &mut self,
        function: Tok,
        parts: Vec<Number>,
        span: Span,
        at: Use,
    ) -> Option<Number> {
        let (constants, mut parts): (Vec<_>, Vec<_>) =
            parts.into_iter().partition(|own| own.as_constant().is_some());
        let constants = constants.iter().filter_map(Number::as_constant);
        let best = if function == Tok::Min { constants.min() } else { constants.max() };
        parts.extend(best.cloned().map(Number::constant));
        if parts.is_empty() {
            let message = format!("`{}` of no numbers has no value", function.text());
            return self.fail(Diagnostic::error("bad-argument", span, message));
        }
        if parts.len() == 1 {
            return parts.pop();
        }
        let terms = parts.into_iter().map(|part| self.term(Scalar::Number(part), span, at));
        let operator = if function == Tok::Min { Operator::Min } else { Operator::Max };
        balanced(operator, terms.collect::<Option<_>>()?).map(Number::Term)
    }
}
