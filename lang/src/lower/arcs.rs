//! Arcs.

use pitpn_engine::{Linear, Rational, Tokens, Var, Weighted};

use super::lowerer::{Lowerer, every};
use super::usage::Use;
use super::value::{Number, Scalar, Value};
use crate::compiled::{Node, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::names::shown;
use crate::syntax::token::{Lexeme, Tok};
use crate::syntax::tree::{BaseType, Expr, ExprKind, Level};
use crate::text::Span;

/// The arcs of a transition's side or clause so far.
pub(super) struct Arcs {
    pub(super) list: Vec<Weighted>,
    /// The keyword of the clause, which takes no sum.
    pub(super) clause: Option<Tok>,
}

const WEIGHT: Use = Use::constant("an arc's weight");

impl<'a> Lowerer<'a> {
    /// The inputs or the outputs.
    pub(super) fn side(&mut self, expr: Option<&'a Expr>) -> Vec<Weighted> {
        let mut arcs = Arcs { list: Vec::new(), clause: None };
        if let Some(expr) = expr.filter(|expr| !expr.is_literal(Tok::None)) {
            self.arcs(expr, &Rational::ONE, &mut arcs);
            if merge(&mut arcs.list, Tokens::checked_add).is_none() {
                self.fail::<()>(too_heavy(expr.span));
            }
        }
        arcs.list.shrink_to_fit();
        arcs.list
    }

    /// Adds the arcs of `weight * expr`.
    pub(super) fn arcs(
        &mut self,
        expr: &'a Expr,
        weight: &Rational,
        into: &mut Arcs,
    ) -> Option<()> {
        self.spend(1, expr.span)?;
        match &expr.kind {
            ExprKind::Error => self.give_up(),
            // No arc, so the place need not exist: `(i - 1)*p[i - 1]` suits the first member too.
            ExprKind::Reference(_) if weight.is_zero() && self.mentions_place(expr) => Some(()),
            ExprKind::Reference(reference) => {
                self.check_kind(reference, SymbolKind::Place)?;
                let places = self.reference(reference, Use::NODES)?;
                self.arcs_to(places, weight, expr.span, into)
            }
            ExprKind::Call(_) | ExprKind::Indexed(..) => {
                let places = self.value(expr, Use::NODES)?;
                self.arcs_to(places, weight, expr.span, into)
            }
            ExprKind::Parenthesized(inner) => self.arcs(inner, weight, into),
            ExprKind::Choice(parts) => match &parts[if self.decide(&parts[0])? { 1 } else { 2 }] {
                none if none.is_literal(Tok::None) => Some(()),
                branch => self.arcs(branch, weight, into),
            },
            ExprKind::Fold(Tok::Sum, binder, body) => {
                self.admit_sum(into.clause, expr.span)?;
                self.repeat(binder, |lowerer| lowerer.arcs(body, weight, into))
            }
            ExprKind::Chain(Level::Sum, first, rest)
                if rest.iter().all(|((sign, _), _)| *sign == Tok::Plus) =>
            {
                self.admit_sum(into.clause, expr.span)?;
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

    /// Adds the arcs to a place, to each in a list, or to each in the sum that a definition gives.
    fn arcs_to(
        &mut self,
        places: Value<'a>,
        weight: &Rational,
        span: Span,
        into: &mut Arcs,
    ) -> Option<()> {
        let is_sum_of_places = |sum: &Linear| {
            sum.offset().is_zero()
                && sum.terms().len() > 0
                && sum.vars().all(|var| matches!(var, Var::Place(_)))
        };
        let tokens = self.tokens(weight, span).filter(|tokens| *tokens > 0);
        let Some(tokens) = tokens else { return weight.is_zero().then_some(()) };
        self.for_each_leaf(places, span, Use::NODES, &mut |lowerer, leaf| {
            match &leaf {
                Value::Node(Node::Place(place)) => {
                    into.list.push(Weighted { place: *place, weight: tokens })
                }
                Value::Scalar(Scalar::Number(Number::Linear(sum))) if is_sum_of_places(sum) => {
                    lowerer.admit_sum(into.clause.filter(|_| sum.terms().len() > 1), span)?;
                    for (var, factor) in sum.terms() {
                        let Var::Place(place) = var else { continue };
                        let weight = lowerer.tokens(&(factor * weight), span)?;
                        into.list.push(Weighted { place, weight });
                    }
                }
                _ => {
                    return lowerer.fail(lowerer.wrong_kind(
                        span,
                        &lowerer.describe(&leaf),
                        SymbolKind::Place,
                    ));
                }
            }
            Some(())
        })
    }

    /// The factor that holds the places, and `weight` times the others.
    fn split_product(
        &mut self,
        weight: &Rational,
        first: &'a Expr,
        rest: &'a [(Lexeme, Expr)],
    ) -> Option<(&'a Expr, Linear)> {
        let factors = std::iter::once((Tok::Star, first))
            .chain(rest.iter().map(|((tok, _), own)| (*tok, own)));
        let mut multiplied =
            factors.clone().filter(|(tok, _)| *tok == Tok::Star).map(|(_, own)| own);
        let last = multiplied.clone().last().unwrap_or(first);
        let places = multiplied.find(|own| self.mentions_place(own)).unwrap_or(last);
        let mut product = Rational::ONE;
        for (operator, factor) in factors.filter(|(_, own)| !std::ptr::eq(*own, places)) {
            if operator == Tok::Percent && factor.span.start > places.span.start {
                let span = first.span.to(factor.span);
                let error = Diagnostic::error("non-linear", span, "`%` cannot be taken of a place");
                return self.fail(error.with_hint("put the weight first, as in `(i % 2)*p`"));
            }
            let value = self.constant(factor, WEIGHT)?;
            product = match operator {
                Tok::Star if product.is_one() => value,
                _ => {
                    let (left, right) = (Number::constant(product), Number::constant(value));
                    let result =
                        self.multiply((left, first.span), operator, (right, factor.span), WEIGHT)?;
                    result.as_constant()?.clone()
                }
            };
        }
        // Last, since `%` does not commute with it.
        Some((places, self.within_limits(Linear::constant(product * weight), places.span)?))
    }

    /// Whether it is a place, or starts with one. An unknown name may be a misspelt place.
    fn mentions_place(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Reference(reference) => reference.name.symbol.get().is_none_or(|id| {
                self.symbols.all[id].kind == SymbolKind::Place
                    || self.symbols.facts[id].base == Some(BaseType::Place)
            }),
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
    fn admit_sum(&mut self, clause: Option<Tok>, span: Span) -> Option<()> {
        let Some(keyword) = clause else { return Some(()) };
        let message = format!("`{}` takes a list of places, not a sum", keyword.text());
        let error = Diagnostic::error("type-mismatch", span, message);
        self.fail(error.with_hint("write `p, q` or `p[1..n]`; each counts by itself"))
    }
}

fn too_heavy(span: Span) -> Diagnostic {
    Diagnostic::error(
        "limit",
        span,
        format!("an arc's weight is above the limit of {}", Tokens::MAX),
    )
}

/// Leaves one arc to each place, where it is first named. Fails if `combine` does.
pub(super) fn merge(
    arcs: &mut Vec<Weighted>,
    combine: fn(Tokens, Tokens) -> Option<Tokens>,
) -> Option<()> {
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
