//! A transition's clauses.

use pitpn_engine::{Interval, Predicate, Rational, Transition};

use super::arcs::{Arcs, merge};
use super::lowerer::{Lowerer, VARIABLE_STEPS};
use super::terms::predicate_steps;
use super::usage::Use;
use super::value::{Scalar, Value};
use crate::compiled::{Node, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::domain::Origin;
use crate::syntax::token::Tok;
use crate::syntax::tree::{self, Expr, ExprKind, Level};
use crate::text::Span;

const REMEMBERED_INTERVALS: usize = 2_000;

impl<'a> Lowerer<'a> {
    pub(super) fn transition(&mut self, declared: &'a tree::Transition, declaration: Span) {
        let mut transition = Transition::default();
        transition.inputs = self.side(declared.inputs.as_ref());
        transition.outputs = self.side(declared.outputs.as_ref());
        for (keyword, list) in &declared.lists {
            list.iter().for_each(|entry| _ = self.clause_entry(*keyword, entry, &mut transition));
        }
        if let [(first, _), (second, _), ..] = declared.updates[..] {
            let error = Diagnostic::error("duplicate", second, "a transition has one `do`");
            self.fail::<()>(error.with_related(first, "the first"));
        }
        let steps_before = self.steps_left;
        let updates = declared.updates.first().and_then(|(_, statements)| self.updates(statements));
        transition.updates = updates.unwrap_or_default();
        let update_steps = steps_before - self.steps_left;
        // All of a `read` or `while` list must be covered; one of the other two is enough.
        merge(&mut transition.reads, |a, b| Some(a.max(b)));
        merge(&mut transition.runs_while, |a, b| Some(a.max(b)));
        merge(&mut transition.disabled_by, |a, b| Some(a.min(b)));
        merge(&mut transition.paused_by, |a, b| Some(a.min(b)));
        transition.resets.sort_unstable();
        transition.resets.dedup();
        self.firing_interval(declared, declaration, &mut transition);
        declared.target.as_ref().and_then(|target| self.store(target, transition, update_steps));
    }

    fn clause_entry(&mut self, keyword: Tok, entry: &'a Expr, into: &mut Transition) -> Option<()> {
        if keyword == Tok::When
            || (matches!(keyword, Tok::While | Tok::Inhibit) && self.is_condition(entry)?)
        {
            return self.condition(keyword, entry, into);
        }
        let mut arcs = Arcs { list: Vec::new(), clause: Some(keyword) };
        self.arcs(entry, &Rational::ONE, &mut arcs)?;
        match keyword {
            Tok::Read => into.reads.extend(arcs.list),
            Tok::While => into.runs_while.extend(arcs.list),
            Tok::Unless => into.disabled_by.extend(arcs.list),
            Tok::Inhibit => into.paused_by.extend(arcs.list),
            _ => {
                let is_product =
                    matches!(entry.without_parentheses().kind, ExprKind::Chain(Level::Product, ..));
                if is_product || arcs.list.iter().any(|arc| arc.weight != 1) {
                    let error =
                        Diagnostic::error("type-mismatch", entry.span, "`reset` takes no weights");
                    return self.fail(
                        error.with_hint("it empties the place, however many tokens it holds"),
                    );
                }
                into.resets.extend(arcs.list.iter().map(|arc| arc.place));
            }
        }
        Some(())
    }

    fn condition(&mut self, keyword: Tok, entry: &'a Expr, into: &mut Transition) -> Option<()> {
        let is_guard = keyword == Tok::When;
        let at = if is_guard { Use::discrete("the condition of `when`") } else { Use::PAUSE };
        let condition = self.predicate(entry, at)?;
        let condition = if keyword == Tok::While { condition.negated() } else { condition };
        let list = if is_guard { &mut into.guards } else { &mut into.pauses };
        list.extend((condition != Predicate::Constant(is_guard)).then_some(condition));
        Some(())
    }

    /// Whether an entry after `while` or `inhibit` is a condition rather than an arc.
    fn is_condition(&mut self, entry: &'a Expr) -> Option<bool> {
        let is_place =
            |id: Option<usize>| id.is_none_or(|id| self.symbols.all[id].kind == SymbolKind::Place);
        match &entry.without_parentheses().kind {
            ExprKind::Chain(Level::Sum | Level::Product, ..) | ExprKind::Fold(Tok::Sum, ..) => {
                Some(false)
            }
            ExprKind::Reference(reference) if is_place(reference.name.symbol.get()) => Some(false),
            ExprKind::Chain(..)
            | ExprKind::Fold(..)
            | ExprKind::Prefix(..)
            | ExprKind::Infix(..) => Some(true),
            _ => Some(match self.value(entry, Use::PAUSE)? {
                Value::Scalar(scalar) => !matches!(scalar, Scalar::Number(_)),
                Value::Picked(_) | Value::Node(Node::Variable(_)) => true,
                _ => false,
            }),
        }
    }

    /// Gives the clauses to each member that the declaration lists.
    fn store(
        &mut self,
        target: &'a tree::Reference,
        mut transition: Transition,
        update_steps: usize,
    ) -> Option<()> {
        let nodes = self.declared_nodes(target)?;
        for (position, &node) in nodes.iter().enumerate() {
            let Node::Transition(id) = node else { continue };
            let mut own = if position + 1 < nodes.len() {
                self.spend(size(&transition) + update_steps, target.span)?;
                transition.clone()
            } else {
                std::mem::take(&mut transition)
            };
            own.name = std::mem::take(&mut self.net.transitions[id.0].name);
            self.net.transitions[id.0] = own;
        }
        Some(())
    }

    fn firing_interval(
        &mut self,
        declared: &'a tree::Transition,
        declaration: Span,
        into: &mut Transition,
    ) -> Option<()> {
        let (first_keyword, interval) = declared.intervals.first()?;
        if let Some((keyword, second)) = declared.intervals.get(1) {
            let error = Diagnostic::error(
                "duplicate",
                keyword.to(second.span),
                "a transition has one interval",
            );
            self.fail::<()>(error.with_related(first_keyword.to(interval.span), "the first"));
        }
        let text = self.env.is_plain().then(|| self.source(interval.span));
        let known = text.and_then(|text| self.intervals.get(text)).cloned();
        let value = known.or_else(|| {
            let value = self.new_interval(interval, declaration)?;
            let is_kept = |_: &&str| self.intervals.len() < REMEMBERED_INTERVALS;
            self.intervals.extend(text.filter(is_kept).map(|text| (text, value.clone())));
            Some(value)
        })?;
        let terms = value.high.iter().chain([&value.low]).map(|end| end.value.terms().len());
        self.spend(terms.sum::<usize>() * VARIABLE_STEPS, interval.span)?;
        into.interval = value;
        Some(())
    }

    fn new_interval(
        &mut self,
        interval: &'a tree::Interval,
        declaration: Span,
    ) -> Option<Interval> {
        let (value, [starts_in_time, ordered]) = self.time_interval(interval)?;
        let [low, high] = interval.ends.each_ref().map(|end| end.span);
        let is_strict = interval.open.contains(&true);
        let origin = |low, high, is_strict| Origin::Interval { low, high, is_strict, declaration };
        self.constrain(starts_in_time, origin(None, low, false), interval.span);
        self.constrain(ordered, origin(Some(low), high, is_strict), interval.span);
        Some(value)
    }
}

/// What a copy of the transition but for its statements costs, in steps.
fn size(transition: &Transition) -> usize {
    let Transition { inputs, outputs, reads, disabled_by, paused_by, runs_while, interval, .. } =
        transition;
    let arcs = [inputs, outputs, reads, disabled_by, paused_by, runs_while].map(Vec::len);
    let terms = interval.high.iter().chain([&interval.low]).map(|end| end.value.terms().len());
    let conditions = transition.guards.iter().chain(&transition.pauses).map(predicate_steps);
    conditions.chain(arcs).sum::<usize>()
        + transition.resets.len()
        + 2 * VARIABLE_STEPS * terms.sum::<usize>()
}
