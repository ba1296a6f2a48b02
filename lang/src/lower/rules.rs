//! Strategies.

use pitpn_engine::{Strategy, TransitionId};
use rustc_hash::FxHashMap;

use super::expand::Pass;
use super::lowerer::Lowerer;
use super::usage::Use;
use crate::compiled::{NamedStrategy, Site};
use crate::diagnostic::Diagnostic;
use crate::names::shown_name;
use crate::reporter::Owner;
use crate::syntax::Parsed;
use crate::syntax::token::Tok;
use crate::syntax::tree::{Expr, Item, ItemKind, Name, Reference};
use crate::text::Span;

#[derive(Default)]
pub(super) struct Strategies {
    pub(super) list: Vec<NamedStrategy>,
    /// The position of each by its name, or `None` if two have that name.
    pub(super) positions: FxHashMap<String, Option<usize>>,
}

/// A strategy whose rules are being read.
#[derive(Default)]
struct Draft {
    strategy: Strategy,
    priority_spans: Vec<Span>,
    /// Whether a transition is `eager` or `lazy`, and where it says so.
    paces: FxHashMap<TransitionId, (Tok, Span)>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn strategies(&mut self, parsed: &'a Parsed) -> Strategies {
        let mut strategies = Strategies::default();
        let visit = &mut |lowerer: &mut Self, item: &'a Item| {
            if let ItemKind::Strategy(name, rules) = &item.kind {
                lowerer.owner = item.owner;
                lowerer.add_strategy(name, rules, item, &mut strategies);
                lowerer.owner = Owner::Net;
            }
        };
        self.expand(parsed.items(), &mut Pass { only: Some(Tok::Strategy), visit });
        strategies
    }

    fn add_strategy(
        &mut self,
        title: &Name,
        rules: &'a [Item],
        item: &'a Item,
        into: &mut Strategies,
    ) {
        let (mut draft, instance) = (Draft::default(), self.env.instance);
        let name = self.qualified(instance, &title.text(self.text));
        if instance.is_some() {
            self.spend(20 + name.len() / 16, title.span);
        }
        let visit = &mut |lowerer: &mut Self, rule| _ = lowerer.rule(rule, &mut draft);
        self.expand(rules, &mut Pass { only: None, visit });
        self.check_priorities(&draft.strategy.priorities, &draft.priority_spans);
        let position = into.positions.entry(name.clone()).or_insert(Some(into.list.len()));
        if let Some(first) = position.take_if(|first| *first < into.list.len()) {
            let first = into.list[first].site.name;
            self.declared_twice(&name, [title.span; 2], first);
        }
        let is_sound = self.reporter.is_sound(item.owner) && self.reporter.is_sound(Owner::Net);
        let site = Site { name: title.span, item: item.span, declaration: item.span };
        into.list.push(NamedStrategy {
            name,
            site,
            instance,
            strategy: is_sound.then_some(draft.strategy),
        });
    }

    fn rule(&mut self, rule: &'a Item, draft: &mut Draft) -> Option<()> {
        match &rule.kind {
            ItemKind::Fair(_) | ItemKind::Switch => return self.not_yet(rule.keyword.1),
            ItemKind::Ranking(..) if rule.keyword.0 == Tok::Order => {
                return self.not_yet(rule.keyword.1);
            }
            ItemKind::Ranking(higher, lower) => {
                draft.strategy.priorities.push(self.priority(higher, lower, rule.span)?);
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
        targets: &'a [Reference],
        condition: &'a Expr,
        draft: &mut Draft,
    ) -> Option<()> {
        let transitions = self.transitions(targets);
        let predicate = self.predicate(condition, Use::PAUSE)?;
        for transition in transitions? {
            let own = self.copy_predicate(&predicate, condition.span)?;
            draft.strategy.suspended.push((transition, own));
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
