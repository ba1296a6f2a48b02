//! Strategies.

use pitpn_engine::{Strategy, TransitionId};
use rustc_hash::FxHashMap;

use super::Lowerer;
use super::number::{Allowed, Use};
use crate::compiled::{NamedStrategy, Site};
use crate::diagnostic::Diagnostic;
use crate::names::shown_name;
use crate::reporter::Owner;
use crate::syntax::Parsed;
use crate::syntax::token::Tok;
use crate::syntax::tree::{Expr, Item, ItemKind, Reference, for_each_item};
use crate::text::Span;

/// A strategy whose rules are being read.
#[derive(Default)]
struct Draft {
    strategy: Strategy,
    priority_spans: Vec<Span>,
    /// Whether a transition is `eager` or `lazy`, and where it says so.
    paces: FxHashMap<TransitionId, (Tok, Span)>,
}

impl Lowerer<'_> {
    pub(super) fn strategies(&mut self, parsed: &Parsed) -> Vec<NamedStrategy> {
        let mut strategies = Vec::new();
        for_each_item(&parsed.items, &mut |item| {
            let ItemKind::Strategy(name, rules) = &item.kind else { return };
            self.owner = item.owner;
            let mut draft = Draft::default();
            self.expand(rules, &mut |lowerer, rule| {
                lowerer.rule(rule, &mut draft);
            });
            self.check_priorities(&draft.strategy.priorities, &draft.priority_spans);
            let is_sound = self.reporter.is_sound(item.owner) && self.reporter.is_sound(Owner::Net);
            strategies.push(NamedStrategy {
                name: name.text(self.text).into_owned(),
                site: Site { name: name.span, item: item.span, declaration: item.span },
                strategy: is_sound.then_some(draft.strategy),
            });
        });
        strategies
    }

    fn rule(&mut self, rule: &Item, draft: &mut Draft) -> Option<()> {
        match &rule.kind {
            ItemKind::Prefer(higher, lower) => {
                draft.strategy.priorities.push(self.priority(
                    higher,
                    lower.as_deref(),
                    rule.span,
                )?);
                draft.priority_spans.push(rule.span);
            }
            ItemKind::Pace(targets) => {
                for target in targets {
                    for transition in
                        self.transitions(std::slice::from_ref(target)).unwrap_or_default()
                    {
                        self.pace(rule.keyword.0, transition, target.span, draft);
                    }
                }
            }
            ItemKind::Suspend(targets, condition) => self.suspend(targets, condition, draft)?,
            _ => {}
        }
        Some(())
    }

    fn suspend(
        &mut self,
        targets: &[Reference],
        condition: &Expr,
        draft: &mut Draft,
    ) -> Option<()> {
        let transitions = self.transitions(targets);
        let steps_before = self.steps_left;
        let at = Use { allowed: Allowed::Marking, what: "the condition of `suspend`" };
        let predicate = self.predicate(condition, at)?;
        let size = steps_before - self.steps_left;
        for transition in transitions? {
            self.spend(size, condition.span)?;
            draft.strategy.suspended.push((transition, predicate.clone()));
        }
        Some(())
    }

    fn pace(&mut self, pace: Tok, id: TransitionId, span: Span, draft: &mut Draft) -> Option<()> {
        let transition = &self.net.transitions[id.0];
        let name = || shown_name(&transition.name);
        if let Some(&(earlier, earlier_span)) = draft.paces.get(&id) {
            let message =
                (earlier != pace).then(|| format!("{} is both eager and lazy", name()))?;
            let error = Diagnostic::error("bad-rule", span, message);
            return self.fail(error.with_related(earlier_span, format!("{} here", earlier.text())));
        }
        let problem = match (pace, &transition.interval.high) {
            (Tok::Eager, _) if transition.interval.low.open => {
                Some("no first instant: its lower end is open")
            }
            (Tok::Lazy, Some(high)) if high.open => Some("no last instant: its upper end is open"),
            // An interval that has an error is left at `[0, inf)`.
            (Tok::Lazy, None) if !self.reporter.is_sound(Owner::Net) => return self.give_up(),
            (Tok::Lazy, None) => Some("no last instant: it has no upper end"),
            _ => None,
        };
        if let Some(problem) = problem {
            let message =
                format!("{} cannot be {}, since its interval has {problem}", name(), pace.text());
            let declared = self.source_map.transitions[id.0].name;
            return self.fail(
                Diagnostic::error("bad-rule", span, message)
                    .with_related(declared, "declared here"),
            );
        }
        draft.paces.insert(id, (pace, span));
        let list =
            if pace == Tok::Eager { &mut draft.strategy.eager } else { &mut draft.strategy.lazy };
        list.push(id);
        Some(())
    }
}
