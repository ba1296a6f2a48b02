//! The second pass: each node gets its range, tokens or arcs.

use pitpn_engine::{
    Comparison, Endpoint, Interval, Linear, Predicate, Rational, Relation, Strategy, Tokens, Var,
};

use super::expand::Pass;
use super::lowerer::{Lowerer, VARIABLE_STEPS};
use super::rules::without_repeats;
use super::usage::{Allowed, Use};
use super::value::Value;
use crate::compiled::{Node, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::domain::Origin;
use crate::names::shown;
use crate::reporter::Owner;
use crate::syntax::Parsed;
use crate::syntax::token::Tok;
use crate::syntax::tree::{self, Definition, Item, ItemKind, Reference};
use crate::text::Span;

impl<'a> Lowerer<'a> {
    pub(super) fn define_net(&mut self, parsed: &'a Parsed) {
        self.evaluate_constants();
        let mut rules = Strategy::default();
        let visit = &mut |lowerer: &mut Self, item| lowerer.define_item(item, &mut rules);
        self.expand(parsed.items(), &mut Pass { only: None, visit });
        (self.net.priorities, self.net.rules) = (rules.priorities, without_repeats(rules.rules));
        for setting in &parsed.settings {
            self.pin(setting);
        }
        self.check_rankings(0);
        if self.reporter.is_sound(Owner::Net)
            && let Some(error) = self.domain.settle(&self.net, self.text)
        {
            self.reporter.report(Owner::Net, error);
        }
    }

    fn define_item(&mut self, item: &'a Item, rules: &mut Strategy) {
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
            ItemKind::Instance(instance) => _ = self.define_instances(instance),
            ItemKind::Var(variables) => _ = self.define_variables(variables),
            _ => _ = self.shared_rule(item, None, rules),
        }
    }

    fn param_ranges(&mut self, targets: &'a [Reference], range: &'a tree::Interval) -> Option<()> {
        let (interval, _) = self.interval(range, Use::params("a parameter's range"))?;
        let size = interval.high.iter().chain([&interval.low]).map(|end| end.value.terms().len());
        let steps = (4 + size.sum::<usize>()) * VARIABLE_STEPS;
        for target in targets {
            for node in self.declared_nodes(target)? {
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

    fn initial_tokens(&mut self, definition: &'a Definition) -> Option<()> {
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
        for node in self.declared_nodes(&definition.target)? {
            self.spend(tokens.terms().len() * 2 * VARIABLE_STEPS, expr.span)?;
            if let Node::Place(place) = node {
                self.net.places[place.0].initial = self.within_limits(tokens.clone(), expr.span)?;
            }
        }
        Some(())
    }

    /// Evaluates an interval, and refuses one that is empty whatever the parameters are.
    /// Gives also what keeps its ends in order.
    fn interval(&mut self, interval: &'a tree::Interval, at: Use) -> Option<(Interval, Predicate)> {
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
        } else if self.env.instance.is_some() {
            error.with_hint("with this instance's arguments, its lower end is above its upper one")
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
        interval: &'a tree::Interval,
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
    fn pin(&mut self, setting: &'a Definition) -> Option<()> {
        let id = self.symbol_of(&setting.target.name)?;
        let kind = self.symbols.all[id].kind;
        if kind == SymbolKind::Const {
            return Some(());
        }
        if !matches!(kind, SymbolKind::Param(_)) {
            let span = setting.target.span;
            let message = format!("{} is {}", shown(self.source(span)), kind.noun());
            let error = Diagnostic::error("type-mismatch", span, message);
            return self.fail(error.with_hint("only a constant or a parameter can be set"));
        }
        let value =
            Linear::constant(self.constant(setting.value.as_ref()?, Use::constant("a setting"))?);
        let params = self.reference(&setting.target, Use::NODES)?;
        self.for_each_leaf(params, setting.span, Use::NODES, &mut |lowerer, leaf| {
            let Value::Node(Node::Param(param)) = leaf else { return lowerer.give_up() };
            lowerer.spend(2 * VARIABLE_STEPS, setting.span)?;
            let pinned =
                Predicate::compare(Linear::var(Var::Param(param)), Relation::Equal, value.clone());
            lowerer.assume(pinned, Origin::Setting, setting.span);
            Some(())
        })
    }

    fn assume(&mut self, predicate: Predicate, origin: Origin, span: Span) {
        self.constrain(predicate.clone(), origin, span);
        self.net.assumptions.push(predicate);
    }

    pub(super) fn constrain(&mut self, predicate: Predicate, origin: Origin, span: Span) {
        if predicate != Predicate::Constant(true) && !self.domain.repeats(&predicate, &origin) {
            // It is stored twice. The next step will notice if this was one too many.
            self.steps_left = self.steps_left.saturating_sub(8 * VARIABLE_STEPS);
            self.domain.add(self.constraint(predicate, origin, span));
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
