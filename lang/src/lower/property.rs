//! Whole properties, and the errors for those that cannot be handled.

use pitpn_engine::{Linear, Path, Property};

use super::formula::{join, negated};
use super::lowerer::Lowerer;
use super::measure::as_measure;
use super::usage::{Allowed, Depth, Use};
use crate::diagnostic::Diagnostic;
use crate::syntax::token::Tok;
use crate::syntax::tree::{Expr, ExprKind, Operator};
use crate::text::Span;

impl<'a> Lowerer<'a> {
    pub(super) fn property(&mut self, expr: &'a Expr) -> Option<Property> {
        if let Some((direction, call)) = as_measure(expr) {
            return self.measure(direction, call, expr.span);
        }
        let property = match &expr.without_parentheses().kind {
            ExprKind::Prefix(operator, operand) if operator.tok.is_quantifier() => {
                let path = match operator.tok {
                    Tok::Exists | Tok::Forall => {
                        self.refuse_needless_window(operator)?;
                        self.formula(operand, Use::PROPERTY, Depth::Top)?
                    }
                    _ => self.prefixed(operator, operand, Use::PROPERTY, Depth::Top)?,
                };
                match operator.tok {
                    Tok::Exists | Tok::Ef | Tok::Eg => Property::Exists(path),
                    _ => Property::Forall(path),
                }
            }
            ExprKind::Infix(operator, operands) if operator.tok == Tok::Leadsto => {
                self.response(operator, operands)?
            }
            _ => return self.without_quantifier(expr),
        };
        let (Some(next), Some(clock)) = (self.timing.next, self.timing.clock) else {
            return Some(property);
        };
        let message = "`next` cannot share a formula with a clock, `time` or a window";
        let error = unsupported(next, message).with_related(clock, "this depends on time");
        self.fail(error.with_hint(
            "`next` counts firings, not time: write `eventually` or `until`, or ask two queries",
        ))
    }

    fn response(&mut self, operator: &'a Operator, operands: &'a [Expr; 2]) -> Option<Property> {
        let written = operator.window.as_ref();
        let window = self.window(operator)?;
        if let Some(written) = written
            && window.as_ref().is_some_and(|window| window.from != Linear::default())
        {
            let error = unsupported(written.ends[0].span, "the window of `leadsto` starts at 0");
            let error = error
                .with_hint("write `leadsto[0, b]`, and bound a clock for the earliest response");
            return self.fail(error.with_fix("Start at 0", written.ends[0].span, "0"));
        }
        if let Some(within) = window.and_then(|window| window.to) {
            let at = Use { allowed: Allowed::State, what: "a side of `leadsto[0, b]`" };
            let [trigger, response] =
                operands.each_ref().map(|operand| self.predicate(operand, at));
            return Some(Property::Responds { trigger: trigger?, response: response?, within });
        }
        // `leadsto[0, inf)` is Roméo's way to write no bound.
        self.timing.clock = None;
        let inside = Depth::Inside(operator.span);
        let [trigger, response] =
            operands.each_ref().map(|operand| self.formula(operand, Use::PROPERTY, inside));
        let answered =
            join(false, vec![negated(trigger?), Path::Eventually(None, response?.into())]);
        Some(Property::Forall(Path::Always(None, answered.into())))
    }

    fn without_quantifier(&mut self, expr: &'a Expr) -> Option<Property> {
        let start = Span::at(expr.span.start);
        let (hint, choices) = match self.formula(expr, Use::PROPERTY, Depth::Top)? {
            Path::State(_) => {
                ("`AG` asks whether it always holds, and `EF` whether it can", ["AG", "EF"])
            }
            _ => ("`forall` asks it of every run, and `exists` of some run", ["forall", "exists"]),
        };
        let message = "a property must say which runs it is about";
        let error = Diagnostic::error("type-mismatch", expr.span, message).with_hint(hint);
        self.fail(choices.iter().fold(error, |error, word| {
            error.with_fix(format!("Start with `{word}`"), start, format!("{word} "))
        }))
    }

    /// Checks that an operator may stand this deep in a formula.
    pub(super) fn admit(&mut self, operator: &'a Operator, at: Use, depth: Depth) -> Option<()> {
        self.refuse_needless_window(operator)?;
        let word = operator.tok.text();
        let error = match (operator.tok, depth, &operator.window) {
            (Tok::Not | Tok::Implies, ..) => return Some(()),
            _ if self.trail.used_at.is_some() => unsupported(
                operator.span,
                format!("`{word}` cannot be used in a definition or an argument"),
            )
            .with_hint("these are about one state; write the temporal operators in the query"),
            (_, Depth::State, _) if at.allowed == Allowed::State => {
                unsupported(operator.span, format!("`{word}` cannot be used in {}", at.what))
                    .with_hint(
                        "it is about one state; without a window, `leadsto` takes any formula",
                    )
            }
            (_, Depth::State, _) => at.refuse(operator.span, &format!("`{word}`")),
            (Tok::Leadsto, ..) => unsupported(
                operator.span,
                "`leadsto` is a whole property, and cannot be part of one",
            )
            .with_hint(
                "write `s leadsto r` with nothing before it, or `always (s implies eventually r)`",
            ),
            (tok, ..) if tok.is_quantifier() => inner_quantifier(operator, depth),
            (_, Depth::Inside(outer), Some(window)) => unsupported(
                window.span,
                "only an outermost temporal operator takes a window",
            )
            .with_related(outer, "it is inside this one")
            .with_hint("for a deadline after an event, write `s leadsto[0, b] r`")
            .with_hint(
                "for a time since the start, compare `time`, as in `eventually (r and time <= b)`",
            ),
            _ => return Some(()),
        };
        self.fail(error)
    }

    fn refuse_needless_window(&mut self, operator: &'a Operator) -> Option<()> {
        match &operator.window {
            Some(window) if !operator.tok.takes_window() => {
                let error =
                    unsupported(window.span, format!("`{}` takes no window", operator.tok.text()));
                self.fail(error.with_hint("a window goes after `always`, `eventually` or `until`"))
            }
            _ => Some(()),
        }
    }
}

fn unsupported(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("unsupported", span, message)
}

fn inner_quantifier(operator: &Operator, depth: Depth) -> Diagnostic {
    let message = format!("`{}` can only start a property", operator.tok.text());
    let error = unsupported(operator.span, message);
    match (operator.tok, depth) {
        (_, Depth::Top) => error
            .with_hint("`not EF s` is `AG not (s)`, and `not AF s` is `EG not (s)`")
            .with_hint("to combine properties, ask each in a query of its own"),
        (Tok::Af, _) if operator.window.is_some() => {
            error.with_hint("for a deadline after an event, write `s leadsto[0, b] r`")
        }
        (Tok::Af, _) => error.with_hint("`AG (s implies AF r)` is written `s leadsto r`"),
        (Tok::Ef | Tok::Exists, _) => error
            .with_hint("a property is about single runs, so it cannot ask what is still possible")
            .with_hint("`always eventually s` asks for more than `AG EF s`: that `s` does come"),
        _ => error
            .with_hint("a property is about single runs: inside it, write `always` or `eventually`")
            .with_hint("to combine properties, ask each in a query of its own"),
    }
}
