//! The net: first every node is named, and then each gets its range, tokens or arcs.

use pitpn_engine::{
    Comparison, Endpoint, Interval, Linear, Param, ParamId, Place, PlaceId, Predicate, Rational,
    Relation, Tokens, Transition, TransitionId, Var,
};

use super::Lowerer;
use super::number::{Allowed, Use, VARIABLE_STEPS};
use crate::compiled::{Node, Site, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::domain::{Constraint, Origin};
use crate::limits;
use crate::names::{shown, shown_name, split_member};
use crate::reporter::Owner;
use crate::resolve::noun;
use crate::syntax::Parsed;
use crate::syntax::token::Tok;
use crate::syntax::tree::{self, Definition, Item, ItemKind, Reference, SymbolId};
use crate::text::Span;

impl Lowerer<'_> {
    pub(super) fn net(&mut self, parsed: &Parsed) {
        self.expand(&parsed.items, &mut Self::declare);
        self.expand(&parsed.items, &mut Self::define_item);
        for setting in &parsed.settings {
            self.pin(setting);
        }
        self.check_priorities(&[], &[]);
        if self.reporter.is_sound(Owner::Net)
            && let Some(error) = self.domain.settle(&self.net, self.text)
        {
            self.reporter.report(Owner::Net, error);
        }
    }

    fn declare(&mut self, item: &Item) {
        if let ItemKind::Net(name) = &item.kind {
            self.net.name.get_or_insert_with(|| name.text(self.text).into_owned());
        }
        for (position, target) in item.targets().enumerate() {
            let Some(id) = target.name.symbol.get() else { continue };
            let own = match &item.kind {
                ItemKind::Place(definitions) => definitions[position].span,
                ItemKind::Param(..) => target.span,
                _ => item.span,
            };
            let site = Site { name: target.name.span, item: own, declaration: item.span };
            let names = self.spend(1, target.span).and_then(|()| self.member_names(target));
            let added = names.and_then(|names| {
                names.into_iter().try_for_each(|name| self.add_node(id, name, target, site))
            });
            self.symbols.facts[id].is_doubtful |= added.is_none();
        }
    }

    fn add_node(
        &mut self,
        id: SymbolId,
        name: String,
        target: &Reference,
        site: Site,
    ) -> Option<()> {
        let symbol = &self.symbols.all[id];
        let is_member = symbol.indices > 0 || !split_member(&name).1.is_empty();
        let twin = if is_member { self.members.get(&name) } else { symbol.members.first() };
        if let Some(&twin) = twin {
            return self.declared_twice(twin, target);
        }
        let (net, map) = (&mut self.net, &mut self.source_map);
        if net.params.len() + net.places.len() + net.transitions.len() >= limits::NODES {
            return self.too_many_nodes(target);
        }
        let key = is_member.then(|| name.clone());
        let node = match symbol.kind {
            SymbolKind::Param(kind) => {
                net.params.push(Param::new(name, kind));
                map.params.push(site);
                Node::Param(ParamId(net.params.len() - 1))
            }
            SymbolKind::Place => {
                net.places.push(Place::new(name, Linear::default()));
                map.places.push(site);
                Node::Place(PlaceId(net.places.len() - 1))
            }
            _ => {
                net.transitions.push(Transition::new(name));
                map.transitions.push(site);
                Node::Transition(TransitionId(net.transitions.len() - 1))
            }
        };
        self.members.extend(key.map(|key| (key, node)));
        self.symbols.all[id].members.push(node);
        Some(())
    }

    fn declared_twice(&mut self, twin: Node, target: &Reference) -> Option<()> {
        let message = format!("{} is declared twice", shown_name(self.name_of(twin)));
        let error = Diagnostic::error("duplicate", target.span, message);
        let first = self.site_of(twin).name;
        self.fail(if first == target.name.span {
            error.with_hint("each round of a loop declares it again, so give it the loop's variable as an index")
        } else {
            error.with_label("declared again here").with_related(first, "first declared here")
        })
    }

    fn define_item(&mut self, item: &Item) {
        match &item.kind {
            ItemKind::Param(targets, _, Some(range)) => {
                self.param_ranges(targets, range);
            }
            ItemKind::Place(definitions) => {
                for definition in definitions {
                    self.initial_tokens(definition);
                }
            }
            ItemKind::Transition(transition) => self.transition(transition, item.span),
            ItemKind::Assume(constraint) => {
                if let Some(predicate) = self.predicate(constraint, Use::params("an assumption")) {
                    self.assume(predicate, Origin::Assumption, constraint.span);
                }
            }
            ItemKind::Prefer(higher, lower) => {
                if let Some(priority) = self.priority(higher, lower.as_deref(), item.span) {
                    self.net.priorities.push(priority);
                    self.priority_spans.push(item.span);
                }
            }
            _ => {}
        }
    }

    fn param_ranges(&mut self, targets: &[Reference], range: &tree::Interval) -> Option<()> {
        let (interval, _) = self.interval(range, Use::params("a parameter's range"))?;
        let size = interval.high.iter().chain([&interval.low]).map(|end| end.value.terms().len());
        let steps = (4 + size.sum::<usize>()) * VARIABLE_STEPS;
        for target in targets {
            for node in self.nodes(target)? {
                let Node::Param(param) = node else { continue };
                self.spend(steps, range.span)?;
                let value = Endpoint::closed(Linear::var(Var::Param(param)));
                self.constrain(in_order(&interval.low, &value), Origin::Range, range.span);
                if let Some(high) = &interval.high {
                    self.constrain(in_order(&value, high), Origin::Range, range.span);
                }
                self.net.params[param.0].range = interval.clone();
            }
        }
        Some(())
    }

    fn initial_tokens(&mut self, definition: &Definition) -> Option<()> {
        let expr = definition.value.as_ref()?;
        let tokens =
            self.number(expr, Use { allowed: Allowed::IntParams, what: "an initial marking" })?;
        let is_whole =
            tokens.offset().is_int() && tokens.terms().all(|(_, factor)| factor.is_int());
        let problem = match tokens.as_constant() {
            _ if !is_whole => Some(("bad-count", "must be a whole number".to_owned())),
            Some(count) if *count < 0.into() => {
                Some(("bad-count", "cannot be negative".to_owned()))
            }
            Some(count) if *count > Tokens::MAX.into() => {
                Some(("limit", format!("is above the limit of {}", Tokens::MAX)))
            }
            _ => None,
        };
        if let Some((code, problem)) = problem {
            return self.fail(Diagnostic::error(
                code,
                expr.span,
                format!("a number of tokens {problem}"),
            ));
        }
        let at_least_zero = in_order(&Endpoint::default(), &Endpoint::closed(tokens.clone()));
        self.constrain(at_least_zero, Origin::Marking, expr.span);
        for node in self.nodes(&definition.target)? {
            self.spend(tokens.terms().len() * 2 * VARIABLE_STEPS, expr.span)?;
            if let Node::Place(place) = node {
                self.net.places[place.0].initial = self.within_limits(tokens.clone(), expr.span)?;
            }
        }
        Some(())
    }

    /// Evaluates an interval, and refuses one that is empty whatever the parameters are.
    /// Gives also what keeps its ends in order.
    fn interval(&mut self, interval: &tree::Interval, at: Use) -> Option<(Interval, Predicate)> {
        let [low, high] = &interval.ends;
        let is_endless = high.without_parentheses().is_literal(Tok::Inf);
        let (low, high) = (self.number(low, at), (!is_endless).then(|| self.number(high, at)));
        let low = Endpoint { value: low?, open: interval.open[0] };
        let high = match high {
            Some(value) => Some(Endpoint { value: value?, open: interval.open[1] }),
            None => None,
        };
        let Some(high) = high else {
            return Some((Interval { low, high: None }, Predicate::Constant(true)));
        };
        let ordered = in_order(&low, &high);
        if ordered != Predicate::Constant(false) {
            return Some((Interval { low, high: Some(high) }, ordered));
        }
        let message = format!(
            "the interval {} is empty, so it can never be met",
            shown(self.source(interval.span))
        );
        let error = Diagnostic::error("empty-interval", interval.span, message);
        self.fail(if low.value == high.value {
            error.with_hint("an interval of one instant has both ends closed, as in `[2, 2]`")
        } else {
            let [first, second] = interval.ends.each_ref().map(|end| self.source(end.span));
            let span = interval.ends[0].span.to(interval.ends[1].span);
            error.with_hint("the lower end comes first").with_fix(
                "Swap the ends",
                span,
                format!("{second}, {first}"),
            )
        })
    }

    /// Evaluates a firing interval or a window, which must start at 0 or later and not be empty.
    /// Gives what that asks of the parameters.
    pub(super) fn time_interval(
        &mut self,
        interval: &tree::Interval,
    ) -> Option<(Interval, [Predicate; 2])> {
        let (mut value, ordered) = self.interval(interval, Use::TIME)?;
        let is_open = std::mem::take(&mut value.low.open);
        let starts_in_time = in_order(&Endpoint::default(), &value.low);
        value.low.open = is_open;
        if starts_in_time == Predicate::Constant(false) {
            let error = Diagnostic::error(
                "empty-interval",
                interval.ends[0].span,
                "an interval cannot start before 0",
            );
            return self.fail(error.with_hint("clocks start at 0 and only grow"));
        }
        Some((value, [starts_in_time, ordered]))
    }

    /// `--set` of a parameter.
    fn pin(&mut self, setting: &Definition) -> Option<()> {
        let id = self.symbol_of(&setting.target)?;
        let kind = self.symbols.all[id].kind;
        if kind == SymbolKind::Const {
            return Some(());
        }
        if !matches!(kind, SymbolKind::Param(_)) {
            let span = setting.target.span;
            let message = format!("{} is {}", shown(self.source(span)), noun(kind));
            let error = Diagnostic::error("type-mismatch", span, message);
            return self.fail(error.with_hint("only a constant or a parameter can be set"));
        }
        let value =
            Linear::constant(self.constant(setting.value.as_ref()?, Use::constant("a setting"))?);
        for node in self.nodes(&setting.target)? {
            let Node::Param(param) = node else { continue };
            self.spend(2 * VARIABLE_STEPS, setting.span)?;
            let pinned =
                Predicate::compare(Linear::var(Var::Param(param)), Relation::Equal, value.clone());
            self.assume(pinned, Origin::Setting, setting.span);
        }
        Some(())
    }

    fn assume(&mut self, predicate: Predicate, origin: Origin, span: Span) {
        self.constrain(predicate.clone(), origin, span);
        self.net.assumptions.push(predicate);
    }

    pub(super) fn constrain(&mut self, predicate: Predicate, origin: Origin, span: Span) {
        if predicate != Predicate::Constant(true) && !self.domain.repeats(&predicate, &origin) {
            let round = self.round();
            // It is stored twice. The next step will notice if this was one too many.
            self.steps_left = self.steps_left.saturating_sub(8 * VARIABLE_STEPS);
            self.domain.add(Constraint { predicate, origin, span, round });
        }
    }
}

/// Some number lies between the two ends. A constant if that does not depend on the parameters.
pub(super) fn in_order(low: &Endpoint, high: &Endpoint) -> Predicate {
    let relation = if low.open || high.open { Relation::Less } else { Relation::LessOrEqual };
    let is_met_at_zero = relation.accepts(low.value.offset().cmp(high.value.offset()));
    // No parameter is negative, so each end only moves the way that its coefficients point.
    let rises = |end: &Linear| end.terms().all(|(_, factor)| *factor > Rational::ZERO);
    let falls = |end: &Linear| end.terms().all(|(_, factor)| *factor < Rational::ZERO);
    if is_met_at_zero && falls(&low.value) && rises(&high.value) {
        return Predicate::Constant(true);
    }
    let gap = high.value.clone() - low.value.clone();
    match is_met_at_zero {
        true if rises(&gap) => Predicate::Constant(true),
        false if falls(&gap) => Predicate::Constant(false),
        _ => Predicate::Compare(Comparison { expr: gap, relation: relation.flipped() }),
    }
}
