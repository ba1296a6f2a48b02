//! A transition's arcs and interval.

use pitpn_engine::{Interval, Linear, Rational, Tokens, Transition, Weighted};

use super::number::{Use, VARIABLE_STEPS};
use super::{Lowerer, every};
use crate::compiled::{Node, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::domain::Origin;
use crate::names::shown;
use crate::syntax::token::{Lexeme, Tok};
use crate::syntax::tree::{self, Expr, ExprKind, Level};
use crate::text::Span;

const REMEMBERED_INTERVALS: usize = 2_000;

const WEIGHT: Use = Use::constant("an arc's weight");

impl Lowerer<'_> {
    pub(super) fn transition(&mut self, declared: &tree::Transition, declaration: Span) {
        let mut transition = Transition::default();
        transition.inputs = self.side(declared.inputs.as_ref());
        transition.outputs = self.side(declared.outputs.as_ref());
        for (keyword, list) in &declared.lists {
            let mut arcs = Vec::new();
            for arc in list {
                if self.arcs(arc, &Rational::ONE, &mut arcs).is_some() {
                    self.refuse_sum(*keyword, arc);
                }
            }
            match keyword {
                Tok::Read => transition.reads.extend(arcs),
                Tok::While => transition.runs_while.extend(arcs),
                Tok::Unless => transition.disabled_by.extend(arcs),
                Tok::Inhibit => transition.paused_by.extend(arcs),
                _ => transition.resets.extend(arcs.iter().map(|arc| arc.place)),
            }
            if *keyword == Tok::Reset {
                list.iter().for_each(|arc| self.refuse_weight(arc));
            }
        }
        // All of a `read` or `while` list must be covered; one of the other two is enough.
        merge(&mut transition.reads, |a, b| Some(a.max(b)));
        merge(&mut transition.runs_while, |a, b| Some(a.max(b)));
        merge(&mut transition.disabled_by, |a, b| Some(a.min(b)));
        merge(&mut transition.paused_by, |a, b| Some(a.min(b)));
        transition.resets.sort_unstable();
        transition.resets.dedup();
        self.firing_interval(declared, declaration, &mut transition);
        declared.target.as_ref().and_then(|target| self.store(target, transition));
    }

    fn store(&mut self, target: &tree::Reference, mut transition: Transition) -> Option<()> {
        let nodes = self.nodes(target)?;
        for (position, &node) in nodes.iter().enumerate() {
            let Node::Transition(id) = node else { continue };
            let mut own = if position + 1 < nodes.len() {
                self.spend(size(&transition), target.span)?;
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
        declared: &tree::Transition,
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
        let text = self.indices.is_empty().then(|| self.source(interval.span));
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

    fn new_interval(&mut self, interval: &tree::Interval, declaration: Span) -> Option<Interval> {
        let (value, [starts_in_time, ordered]) = self.time_interval(interval)?;
        let [low, high] = interval.ends.each_ref().map(|end| end.span);
        let is_strict = interval.open.contains(&true);
        let origin = |low, high, is_strict| Origin::Interval { low, high, is_strict, declaration };
        self.constrain(starts_in_time, origin(None, low, false), interval.span);
        self.constrain(ordered, origin(Some(low), high, is_strict), interval.span);
        Some(value)
    }

    /// The inputs or the outputs.
    fn side(&mut self, expr: Option<&Expr>) -> Vec<Weighted> {
        let mut arcs = Vec::new();
        if let Some(expr) = expr.filter(|expr| !expr.is_literal(Tok::None)) {
            self.arcs(expr, &Rational::ONE, &mut arcs);
            if merge(&mut arcs, Tokens::checked_add).is_none() {
                self.fail::<()>(too_heavy(expr.span));
            }
        }
        arcs.shrink_to_fit();
        arcs
    }

    /// Adds the arcs of `weight * expr`.
    fn arcs(&mut self, expr: &Expr, weight: &Rational, into: &mut Vec<Weighted>) -> Option<()> {
        self.spend(1, expr.span)?;
        match &expr.kind {
            ExprKind::Error => self.give_up(),
            // No arc, so the place need not exist: `(i - 1)*p[i - 1]` suits the first member too.
            ExprKind::Reference(_) if weight.is_zero() && self.mentions_place(expr) => Some(()),
            ExprKind::Reference(reference) => {
                let nodes = self.nodes_of_kind(reference, SymbolKind::Place)?;
                let weight = self.tokens(weight, expr.span)?;
                into.extend(nodes.into_iter().filter_map(|node| match node {
                    Node::Place(place) => Some(Weighted { place, weight }),
                    _ => None,
                }));
                Some(())
            }
            ExprKind::Parenthesized(inner) => self.arcs(inner, weight, into),
            ExprKind::Fold(Tok::Sum, binder, body) => {
                self.repeat(binder, |lowerer| lowerer.arcs(body, weight, into))
            }
            ExprKind::Chain(Level::Sum, first, rest)
                if rest.iter().all(|((sign, _), _)| *sign == Tok::Plus) =>
            {
                let terms = std::iter::once(&**first).chain(rest.iter().map(|(_, term)| term));
                every(terms.map(|term| self.arcs(term, weight, into))).map(drop)
            }
            ExprKind::Chain(Level::Product, first, rest) => {
                let (places, weight) = self.split_product(weight, first, rest)?;
                self.arcs(places, weight.offset(), into)
            }
            _ => {
                let message = format!("expected a place, found {}", shown(self.source(expr.span)));
                let error = Diagnostic::error("type-mismatch", expr.span, message);
                self.fail(
                    error.with_hint(
                        "arcs are written `p + 2*q`, or `none` for no inputs or outputs",
                    ),
                )
            }
        }
    }

    /// The factor that holds the places, and `weight` times the others.
    fn split_product<'e>(
        &mut self,
        weight: &Rational,
        first: &'e Expr,
        rest: &'e [(Lexeme, Expr)],
    ) -> Option<(&'e Expr, Linear)> {
        let factors = std::iter::once((Tok::Star, first))
            .chain(rest.iter().map(|((tok, _), own)| (*tok, own)));
        let mut multiplied =
            factors.clone().filter(|(tok, _)| *tok == Tok::Star).map(|(_, own)| own);
        let last = multiplied.clone().last().unwrap_or(first);
        let places = multiplied.find(|own| self.mentions_place(own)).unwrap_or(last);
        let mut product = Linear::constant(Rational::ONE);
        for (operator, factor) in factors.filter(|(_, own)| !std::ptr::eq(*own, places)) {
            if operator == Tok::Percent && factor.span.start > places.span.start {
                let span = first.span.to(factor.span);
                let error = Diagnostic::error("non-linear", span, "`%` cannot be taken of a place");
                return self.fail(error.with_hint("put the weight first, as in `(i % 2)*p`"));
            }
            let value = self.number(factor, WEIGHT)?;
            product = match operator {
                Tok::Star if product.offset().is_one() => value,
                _ => self.multiply((product, first.span), operator, (value, factor.span))?,
            };
        }
        // Last, since `%` does not commute with it.
        Some((places, self.within_limits(product * weight, places.span)?))
    }

    /// Whether it is a place, or starts with one. An unknown name may be a misspelt place.
    fn mentions_place(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Reference(reference) => reference
                .name
                .symbol
                .get()
                .is_none_or(|id| self.symbols.all[id].kind == SymbolKind::Place),
            ExprKind::Parenthesized(inner)
            | ExprKind::Fold(_, _, inner)
            | ExprKind::Chain(Level::Sum, inner, _) => self.mentions_place(inner),
            ExprKind::Chain(Level::Product, first, rest) => {
                self.mentions_place(first)
                    || rest.iter().any(|(_, factor)| self.mentions_place(factor))
            }
            _ => false,
        }
    }

    fn tokens(&mut self, weight: &Rational, span: Span) -> Option<Tokens> {
        let problem = match Tokens::try_from(weight.numerator()) {
            _ if !weight.is_int() => "a whole number",
            Ok(tokens) => return Some(tokens),
            Err(_) if *weight < Rational::ZERO => "0 or more",
            Err(_) => return self.fail(too_heavy(span)),
        };
        let message =
            format!("this arc's weight is {}, but must be {problem}", shown(&weight.to_string()));
        self.fail(Diagnostic::error("bad-count", span, message))
    }

    /// A clause tests each place alone, whereas `p + q` reads as their total.
    fn refuse_sum(&mut self, keyword: Tok, arc: &Expr) {
        match &arc.kind {
            ExprKind::Parenthesized(inner) => self.refuse_sum(keyword, inner),
            ExprKind::Chain(Level::Product, first, rest) => {
                self.refuse_sum(keyword, first);
                rest.iter().for_each(|(_, factor)| self.refuse_sum(keyword, factor));
            }
            ExprKind::Chain(Level::Sum, ..) | ExprKind::Fold(..) if self.mentions_place(arc) => {
                let message = format!("`{}` takes a list of places, not a sum", keyword.text());
                let error = Diagnostic::error("type-mismatch", arc.span, message);
                self.fail::<()>(
                    error.with_hint("write `p, q` or `p[1..n]`; each counts by itself"),
                );
            }
            _ => {}
        }
    }

    fn refuse_weight(&mut self, arc: &Expr) {
        if matches!(arc.without_parentheses().kind, ExprKind::Chain(Level::Product, ..)) {
            let error = Diagnostic::error("type-mismatch", arc.span, "`reset` takes no weights");
            self.fail::<()>(error.with_hint("it empties the place, however many tokens it holds"));
        }
    }
}

fn too_heavy(span: Span) -> Diagnostic {
    Diagnostic::error(
        "limit",
        span,
        format!("an arc's weight is above the limit of {}", Tokens::MAX),
    )
}

/// What a copy of the transition costs, in steps.
fn size(transition: &Transition) -> usize {
    let Transition { inputs, outputs, reads, disabled_by, paused_by, runs_while, interval, .. } =
        transition;
    let arcs = [inputs, outputs, reads, disabled_by, paused_by, runs_while].map(Vec::len);
    let terms = interval.high.iter().chain([&interval.low]).map(|end| end.value.terms().len());
    arcs.iter().sum::<usize>() + transition.resets.len() + 2 * VARIABLE_STEPS * terms.sum::<usize>()
}

/// Leaves one arc to each place, where it is first named. Fails if `combine` does.
fn merge(arcs: &mut Vec<Weighted>, combine: fn(Tokens, Tokens) -> Option<Tokens>) -> Option<()> {
    if arcs.len() < 2 {
        return Some(());
    }
    let mut numbered: Vec<_> = arcs.drain(..).enumerate().collect();
    numbered.sort_by_key(|(_, arc)| arc.place);
    let mut outcome = Some(());
    numbered.dedup_by(|(_, later), (_, kept)| {
        let is_same = later.place == kept.place;
        if is_same {
            match combine(kept.weight, later.weight) {
                Some(weight) => kept.weight = weight,
                None => outcome = None,
            }
        }
        is_same
    });
    numbered.sort_by_key(|(position, _)| *position);
    arcs.extend(numbered.into_iter().map(|(_, arc)| arc));
    outcome
}
