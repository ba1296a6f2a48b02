//! Walks the declarations, once for each round of a loop and each instance of a component.

use std::ops::RangeInclusive;

use pitpn_engine::Predicate;

use super::lowerer::{Lowerer, Trail};
use super::usage::Use;
use super::value::{Env, Value};
use crate::compiled::Node;
use crate::syntax::token::Tok;
use crate::syntax::tree::{Binder, Expr, Item, ItemKind, for_each_item};

/// One walk over the declarations.
pub(super) struct Pass<'v, 'a> {
    /// The one kind of declaration that it is after, if not all.
    pub(super) only: Option<Tok>,
    /// Called on each declaration but `for` and `if`, and on an instance before its inside.
    pub(super) visit: &'v mut dyn FnMut(&mut Lowerer<'a>, &'a Item),
}

impl<'a> Lowerer<'a> {
    /// The numbers of `from..to`, each paid for in advance.
    pub(super) fn range(&mut self, [from, to]: &'a [Expr; 2]) -> Option<RangeInclusive<i64>> {
        let at = Use::constant("a range");
        let ends = (self.whole(from, at), self.whole(to, at));
        let (first, last) = (ends.0?, ends.1?);
        let count = (i128::from(last) - i128::from(first) + 1).max(0);
        self.spend(usize::try_from(count).unwrap_or(usize::MAX), from.span.to(to.span))?;
        Some(first..=last)
    }

    /// Calls `body` for each value of a loop variable. Fails if any round does.
    pub(super) fn repeat(
        &mut self,
        binder: &'a Binder,
        mut body: impl FnMut(&mut Self) -> Option<()>,
    ) -> Option<()> {
        let id = binder.name.symbol.get().or_else(|| self.give_up())?;
        let mut outcome = Some(());
        for value in self.range(&binder.range)? {
            self.trail.rounds.push((id, value));
            outcome = self.within(self.env.with(id, Value::whole(value)), &mut body).and(outcome);
            self.trail.rounds.pop();
            if self.steps_left == 0 {
                return self.spend(1, binder.name.span);
            }
        }
        outcome
    }

    /// The truth of the condition of an `if` that chooses between declarations or arcs.
    pub(super) fn decide(&mut self, condition: &'a Expr) -> Option<bool> {
        let at = Use::constant("the condition of this `if`");
        Some(self.predicate(condition, at)? == Predicate::Constant(true))
    }

    pub(super) fn expand(&mut self, items: &'a [Item], pass: &mut Pass<'_, 'a>) {
        let is_nested = self.depth > 0;
        self.depth += 1;
        for item in items {
            let is_wanted = pass.only.is_none_or(|keyword| may_hold(item, keyword));
            if is_nested && self.spend(1, item.keyword.1).is_none() {
                break;
            }
            if is_wanted && self.expand_item(item, pass).is_none() {
                self.reporter.spoil(self.owner);
                item.blocks().iter().for_each(|block| self.doubt_declarations(block));
            }
        }
        self.depth -= 1;
    }

    fn expand_item(&mut self, item: &'a Item, pass: &mut Pass<'_, 'a>) -> Option<()> {
        match &item.kind {
            ItemKind::For(binder, body) => self.repeat(binder.as_ref()?, |lowerer| {
                lowerer.expand(body, pass);
                Some(())
            })?,
            ItemKind::If(condition, branches) => {
                let holds = self.decide(condition.as_ref()?)?;
                self.expand(&branches[usize::from(!holds)], pass);
            }
            ItemKind::Instance(instance) => {
                (pass.visit)(self, item);
                for node in self.declared_nodes(instance.target.as_ref()?)? {
                    let Node::Instance(instance) = node else { continue };
                    self.check_depth(item.keyword.1)?;
                    self.expand_instance(instance, pass);
                }
            }
            _ => (pass.visit)(self, item),
        }
        Some(())
    }

    fn expand_instance(&mut self, instance: usize, pass: &mut Pass<'_, 'a>) {
        let scope = &self.scopes[instance];
        let (_, body) = self.definitions.components[&scope.component];
        if scope.is_broken {
            return self.reporter.spoil(self.owner);
        }
        self.in_instance(instance, |lowerer| {
            if lowerer.is_declaring {
                lowerer.evaluate_constants();
            }
            lowerer.expand(body, pass);
        });
    }

    /// Runs `inside` as if among the declarations of an instance.
    pub(super) fn in_instance<T>(
        &mut self,
        instance: usize,
        inside: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let trail = Trail { instance: Some(instance), ..Trail::default() };
        let outer = std::mem::replace(&mut self.trail, trail);
        let result = self.within(Env::of(Some(instance)), inside);
        self.trail = outer;
        result
    }

    pub(super) fn doubt_declarations(&mut self, items: &[Item]) {
        for_each_item(items, &mut |item| {
            self.steps_left = self.steps_left.saturating_sub(1);
            for id in item.targets().filter_map(|target| target.name.symbol.get()) {
                self.steps_left = self.steps_left.saturating_sub(1);
                self.symbols.facts[id].is_doubtful = true;
            }
        });
    }
}

fn may_hold(item: &Item, keyword: Tok) -> bool {
    [keyword, Tok::Instance].contains(&item.keyword.0)
        || item.blocks().iter().flatten().any(|inner| may_hold(inner, keyword))
}
