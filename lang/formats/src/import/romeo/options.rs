//! What both formats can say of a transition beside its guard and its effect.

use pitpn_engine::{Rational, TransitionId};
use pitpn_lang::{Diagnostic, Span};

use super::expr::{Expr, Kind};
use super::scope::Scope;
use crate::import::draft::Node;
use crate::import::{Parsed, unsupported};

impl<'a> Scope<'a> {
    pub(super) fn priority(&mut self, expr: &Expr<'a>) -> Parsed<Rational> {
        let varies = || unsupported(expr.span, "a priority that depends on the state");
        self.in_state(expr)?.as_constant().cloned().ok_or_else(varies)
    }

    pub(super) fn leave_out_cost(&mut self, cost: &Expr) {
        if !matches!(&cost.kind, Kind::Number(value) if value.is_zero()) {
            self.warn_of_cost(cost.span);
        }
    }

    pub(super) fn warn_of_cost(&mut self, span: Span) {
        let warning = Diagnostic::warning("costs", span, "costs are left out");
        self.draft
            .warn(warning.with_hint("they change no run; only a query about costs needs them"));
    }

    pub(super) fn leave_out_control(&mut self, transition: TransitionId, span: Span) {
        self.draft
            .origin(Node::Transition(transition))
            .notes
            .push("Marked as uncontrollable.".to_owned());
        let warning =
            Diagnostic::warning("control", span, "controllability is kept only as a comment");
        self.draft.warn(warning.with_hint("it changes no run; only `control` and `avoid` need it"));
    }
}
