//! Rules and strategies.

use pitpn_engine::{RunRules, Strategy, TransitionId};
use rustc_hash::FxHashMap;

use super::expand::Pass;
use super::lowerer::{Lowerer, Ranking};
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
        let first_ranking = self.rankings.len();
        let visit =
            &mut |lowerer: &mut Self, rule| _ = lowerer.rule(rule, into.list.len(), &mut draft);
        self.expand(rules, &mut Pass { only: None, visit });
        self.check_rankings(first_ranking);
        draft.strategy.rules = without_repeats(draft.strategy.rules);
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

    /// Adds a rule that may stand in the strategy at this position, or outside any.
    pub(super) fn shared_rule(
        &mut self,
        item: &'a Item,
        strategy: Option<usize>,
        into: &mut Strategy,
    ) -> Option<()> {
        let Item { keyword, span, .. } = *item;
        match &item.kind {
            ItemKind::Ranking(higher, separator, lower) => {
                let rule = self.priority(higher, lower, span)?;
                let list = if keyword.0 == Tok::Order {
                    &mut into.rules.orders
                } else {
                    &mut into.priorities
                };
                list.push(rule.clone());
                let (separator, instance) = (*separator, self.env.instance);
                self.rankings.push(Ranking { rule, keyword, separator, span, strategy, instance });
            }
            ItemKind::Fair(Some(listed)) => into.rules.fair.extend(self.transitions(listed)?),
            ItemKind::Fair(None) => into.rules.fair = self.all_but(&[], span)?,
            ItemKind::Switch if keyword.0 == Tok::Progress => into.rules.progress = true,
            ItemKind::Switch => into.rules.nonzeno = true,
            _ => {}
        }
        Some(())
    }

    fn rule(&mut self, rule: &'a Item, strategy: usize, draft: &mut Draft) -> Option<()> {
        match &rule.kind {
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
            _ => self.shared_rule(rule, Some(strategy), &mut draft.strategy)?,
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

pub(super) fn without_repeats(mut rules: RunRules) -> RunRules {
    rules.fair.sort_unstable();
    rules.fair.dedup();
    rules
}
