//! Checks types and expands families, from the syntax tree to the engine's net and queries.
//!
//! A function that gives `None` has reported an error, or has met one that was reported before.

mod arcs;
mod constants;
mod formula;
mod members;
mod nodes;
mod number;
mod priorities;
mod property;
mod query;
mod rules;
mod small;

use std::ops::RangeInclusive;

use pitpn_engine::{Interval, Net};
use rustc_hash::{FxHashMap, FxHashSet};

use self::number::Use;
use crate::compiled::{NamedQuery, NamedStrategy, Node, SourceMap};
use crate::diagnostic::Diagnostic;
use crate::domain::Domain;
use crate::limits;
use crate::names::quote_name;
use crate::reporter::{Owner, Reporter};
use crate::resolve::Symbols;
use crate::syntax::Parsed;
use crate::syntax::tree::{Binder, Expr, Item, ItemKind, SymbolId, for_each_item};
use crate::text::Span;

/// What wording an error costs, in steps of expansion.
const ERROR_STEPS: usize = 30;

/// The model, as far as it is free of errors.
pub(crate) struct Lowered {
    pub(crate) net: Net,
    pub(crate) source_map: SourceMap,
    pub(crate) strategies: Vec<NamedStrategy>,
    pub(crate) queries: Vec<NamedQuery>,
    pub(crate) domain: Domain,
}

struct Lowerer<'a> {
    text: &'a str,
    symbols: &'a mut Symbols,
    reporter: &'a mut Reporter,
    owner: Owner,
    net: Net,
    source_map: SourceMap,
    /// Each node whose name ends in an index.
    members: FxHashMap<String, Node>,
    /// The loop variables in scope with their values, outermost first.
    indices: Vec<(SymbolId, i64)>,
    steps_left: usize,
    /// The parts that have been told that the steps ran out.
    out_of_steps: FxHashSet<Owner>,
    domain: Domain,
    /// Where each of the net's priorities is declared.
    priority_spans: Vec<Span>,
    timing: formula::Timing,
    /// The firing intervals outside loops, by their text. Large nets repeat a few.
    intervals: FxHashMap<&'a str, Interval>,
}

pub(crate) fn lower(
    text: &str,
    parsed: &Parsed,
    symbols: &mut Symbols,
    reporter: &mut Reporter,
) -> Lowered {
    let mut lowerer = Lowerer {
        text,
        symbols,
        reporter,
        owner: Owner::Net,
        net: Net::default(),
        source_map: SourceMap::default(),
        members: FxHashMap::default(),
        indices: Vec::new(),
        steps_left: limits::EXPANSION_STEPS,
        out_of_steps: FxHashSet::default(),
        domain: Domain::default(),
        priority_spans: Vec::new(),
        timing: formula::Timing::default(),
        intervals: FxHashMap::default(),
    };
    lowerer.constants(parsed);
    lowerer.net(parsed);
    let strategies = lowerer.strategies(parsed);
    let queries = lowerer.queries(parsed, &strategies);
    let Lowerer { net, source_map, domain, .. } = lowerer;
    Lowered { net, source_map, strategies, queries, domain }
}

/// Every result, if none is missing. Unlike `collect`, it goes on after one is, to find more errors.
fn every<T>(results: impl Iterator<Item = Option<T>>) -> Option<Vec<T>> {
    let results: Vec<_> = results.collect();
    results.into_iter().collect()
}

impl<'a> Lowerer<'a> {
    /// Reports an error, with the values of the loop variables if it arises in a loop. The same
    /// error in a later round is not reported again.
    fn fail<T>(&mut self, mut error: Diagnostic) -> Option<T> {
        self.steps_left = self.steps_left.saturating_sub(ERROR_STEPS);
        error.message += &self.round();
        self.reporter.report(self.owner, error);
        None
    }

    /// Gives up because of an error that was reported before.
    fn give_up<T>(&mut self) -> Option<T> {
        self.reporter.spoil(self.owner);
        None
    }

    /// ` (when i = 2)`, or nothing outside loops.
    fn round(&self) -> String {
        let name = |id: SymbolId| quote_name(&self.symbols.all[id].name);
        let values: Vec<_> =
            self.indices.iter().map(|&(id, value)| format!("{} = {value}", name(id))).collect();
        if values.is_empty() { String::new() } else { format!(" (when {})", values.join(", ")) }
    }

    /// Accounts for work, so that time and memory stay bounded whatever the input.
    fn spend(&mut self, steps: usize, span: Span) -> Option<()> {
        if let Some(left) = self.steps_left.checked_sub(steps) {
            self.steps_left = left;
            return Some(());
        }
        let message = format!(
            "expanding this takes more than the limit of {} steps",
            limits::EXPANSION_STEPS
        );
        self.stop_expanding(span, message)
    }

    fn stop_expanding<T>(&mut self, span: Span, message: String) -> Option<T> {
        self.steps_left = 0;
        if !self.out_of_steps.contains(&Owner::Net) && self.out_of_steps.insert(self.owner) {
            let error =
                Diagnostic::error("limit", span, message).with_hint("make the ranges smaller");
            self.reporter.report(self.owner, error);
        }
        self.give_up()
    }

    /// The numbers of `from..to`, each paid for in advance.
    fn range(&mut self, [from, to]: &[Expr; 2]) -> Option<RangeInclusive<i64>> {
        let ends =
            (self.index(from, Use::constant("a range")), self.index(to, Use::constant("a range")));
        let (first, last) = (ends.0?, ends.1?);
        let count = (i128::from(last) - i128::from(first) + 1).max(0);
        self.spend(usize::try_from(count).unwrap_or(usize::MAX), from.span.to(to.span))?;
        Some(first..=last)
    }

    /// Calls `body` for each value of a loop variable. Fails if any round does.
    fn repeat(
        &mut self,
        binder: &Binder,
        mut body: impl FnMut(&mut Self) -> Option<()>,
    ) -> Option<()> {
        let id = binder.name.symbol.get().or_else(|| self.give_up())?;
        let mut outcome = Some(());
        for value in self.range(&binder.range)? {
            self.indices.push((id, value));
            outcome = body(self).and(outcome);
            self.indices.pop();
            if self.steps_left == 0 {
                return self.spend(1, binder.name.span);
            }
        }
        outcome
    }

    /// Calls `visit` on each item that is not a loop, once for each round of the loops around it.
    fn expand(&mut self, items: &[Item], visit: &mut dyn FnMut(&mut Self, &Item)) {
        for item in items {
            if self.spend(1, item.keyword.1).is_none() {
                return;
            }
            let ItemKind::For(binder, body) = &item.kind else {
                visit(self, item);
                continue;
            };
            let round = |lowerer: &mut Self| {
                lowerer.expand(body, visit);
                Some(())
            };
            if binder.as_ref().and_then(|binder| self.repeat(binder, round)).is_none() {
                self.reporter.spoil(self.owner);
                self.doubt_declarations(body);
            }
        }
    }

    fn doubt_declarations(&mut self, items: &[Item]) {
        for_each_item(items, &mut |item| {
            self.steps_left = self.steps_left.saturating_sub(1);
            for id in item.targets().filter_map(|target| target.name.symbol.get()) {
                self.steps_left = self.steps_left.saturating_sub(1);
                self.symbols.facts[id].is_doubtful = true;
            }
        });
    }

    fn value_of_index(&self, id: SymbolId) -> Option<i64> {
        self.indices.iter().rfind(|(own, _)| *own == id).map(|(_, value)| *value)
    }

    fn source(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }
}
