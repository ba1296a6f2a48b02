//! Guards, assignments and speeds, recognised as arcs.

use std::collections::BTreeMap;

use pitpn_engine::{Linear, PlaceId, Rational, Relation, TransitionId, Var, Weighted};
use pitpn_lang::{Diagnostic, Span};

use super::expr::{Expr, Kind};
use super::lexer::Token;
use super::parser::Parser;
use super::scope::{Scope, Unknown};
use crate::arc::ArcKind;
use crate::import::draft::Node;
use crate::import::{Parsed, number, unsupported};
use crate::text::shown;

/// `target = value`, or with `+=` or `-=`.
pub(super) struct Assignment<'a> {
    target: Token<'a>,
    operator: &'a str,
    value: Expr<'a>,
}

impl<'a> Parser<'a> {
    /// `{ P = P - 1, Q = Q + 1; }`
    pub(super) fn assignments(&mut self) -> Parsed<Vec<Assignment<'a>>> {
        self.expect("{")?;
        let mut assignments = Vec::new();
        while !self.eat("}") {
            if self.eat(";") || self.eat(",") {
                continue;
            }
            let target = self.name("an assignment or `}`")?;
            let operator = self.advance().text;
            let value = match operator {
                "=" | "+=" | "-=" => self.expr()?,
                "+" | "-" if self.eat(operator) => {
                    Expr { kind: Kind::Number(Rational::ONE.into()), span: self.since(target) }
                }
                _ => {
                    return Err(unsupported(
                        target.span,
                        format!("C code at {}", shown(target.text)),
                    ));
                }
            };
            assignments.push(Assignment { target, operator, value });
        }
        Ok(assignments)
    }
}

/// What a transition asks of one place and does to it.
struct Usage {
    at_least: Rational,
    below: Option<Rational>,
    /// The count in the intermediate marking and after the firing, given the count before.
    during: Linear,
    after: Linear,
    span: Span,
}

/// A transition's usage of each place, in the order in which the places were declared.
#[derive(Default)]
pub(super) struct Behaviour(BTreeMap<PlaceId, Usage>);

impl Behaviour {
    fn usage(&mut self, place: PlaceId, span: Span) -> &mut Usage {
        let same = || Linear::var(Var::Place(place));
        let unused =
            || Usage { at_least: Rational::ZERO, below: None, during: same(), after: same(), span };
        self.0.entry(place).or_insert_with(unused)
    }

    /// Takes in a conjunction of bounds on single places.
    pub(super) fn guard(&mut self, scope: &mut Scope, guard: &Expr) -> Parsed<()> {
        match &guard.kind {
            Kind::Name("true") => Ok(()),
            Kind::And(parts) => parts.iter().try_for_each(|part| self.guard(scope, part)),
            _ => {
                let (place, at_least, below) = place_bounds(scope, guard)?;
                let usage = self.usage(place, guard.span);
                usage.at_least = at_least.max(usage.at_least.clone());
                usage.below = usage.below.take().into_iter().chain(below).min();
                Ok(())
            }
        }
    }

    /// Takes in the assignments of `intermediate` or of the body.
    pub(super) fn assign(
        &mut self,
        scope: &mut Scope,
        assignments: &[Assignment],
        is_intermediate: bool,
    ) -> Parsed<()> {
        for Assignment { target, operator, value } in assignments {
            let span = target.span.to(value.span);
            let name = Expr { kind: Kind::Name(target.text), span: target.span };
            let old = scope.linear(&name, Unknown::Error)?;
            let value = scope.linear(value, Unknown::Error)?;
            let new = match *operator {
                "=" => value,
                "+=" | "+" => old.clone() + value,
                _ => old.clone() - value,
            };
            let change = new.clone() - old.clone();
            let place = single_place(&old).map(|(place, _)| place);
            let Some(place) =
                place.filter(|_| change.as_constant().or(new.as_constant()).is_some())
            else {
                return Err(unsupported(span, "an assignment that no arc makes").with_hint(
                    "an arc adds a constant to a place, takes one, or empties the place",
                ));
            };
            let usage = self.usage(place, span);
            let count = if is_intermediate { &mut usage.during } else { &mut usage.after };
            *count = if new.as_constant().is_some() { new } else { count.clone() + change };
            usage.span = span;
        }
        Ok(())
    }

    pub(super) fn add_arcs(self, scope: &mut Scope, transition: TransitionId) -> Parsed<()> {
        for (place, usage) in self.0 {
            let arcs = usage.arcs().map_err(|complaint| {
                let place = scope.draft.describe(Node::Place(place));
                unsupported(usage.span, format!("{complaint} {place}"))
            })?;
            for (kind, weight) in arcs {
                let arc = Weighted { place, weight: number::tokens(&weight, usage.span)? };
                scope.draft.add_arc(transition, kind, arc, usage.span)?;
            }
        }
        Ok(())
    }
}

impl Usage {
    /// The arcs with the same effect on the place and on every clock.
    ///
    /// A clock survives if its guard holds before, in the intermediate marking and after. A guard
    /// bounds each place on its own, so only the least and the greatest of those three counts
    /// matter. An input of the weight that reaches the same least count is therefore exact, also
    /// where `intermediate` is missing or takes less than the body does.
    fn arcs(&self) -> Result<Vec<(ArcKind, Rational)>, &'static str> {
        let zero = Rational::ZERO;
        let only_count =
            self.below.as_ref().is_some_and(|below| *below == &self.at_least + Rational::ONE);
        // What a count has gained, if that is the same whenever the guard holds.
        let gain = |count: &Linear| match count.as_constant() {
            Some(value) => only_count.then(|| value - &self.at_least),
            None => Some(count.offset().clone()),
        };
        let mut arcs = Vec::new();
        let mut taken = zero.clone();
        match (gain(&self.during), gain(&self.after)) {
            (Some(during), Some(after)) if during <= zero || during <= after => {
                taken = -during.min(after.clone()).min(zero);
                if taken > self.at_least {
                    return Err("an update that takes more than the guard asks of");
                }
                arcs.extend([(ArcKind::Input, taken.clone()), (ArcKind::Output, &taken + after)]);
            }
            (during, None) if self.empties(during.as_ref()) => {
                arcs.extend([
                    (ArcKind::Reset, zero),
                    (ArcKind::Output, self.after.offset().clone()),
                ]);
            }
            _ => return Err("an update and an `intermediate` that together fit no arc of"),
        }
        arcs.extend((self.at_least > taken).then(|| (ArcKind::Read, self.at_least.clone())));
        arcs.extend(self.below.clone().map(|below| (ArcKind::Unless, below)));
        Ok(arcs)
    }

    /// Whether the least count is 0, given that the body sets the count outright.
    fn empties(&self, gain_during: Option<&Rational>) -> bool {
        match gain_during {
            None => self.during.offset().is_zero(),
            Some(gain) => {
                self.after.offset().is_zero() && *gain <= Rational::ZERO && -gain <= self.at_least
            }
        }
    }
}

/// The place and its factor, if `value` is a multiple of one place plus a constant.
fn single_place(value: &Linear) -> Option<(PlaceId, &Rational)> {
    let mut terms = value.terms();
    match (terms.next(), terms.next()) {
        (Some((Var::Place(place), factor)), None) => Some((place, factor)),
        _ => None,
    }
}

/// A comparison as `at_least <= place < below`.
fn place_bounds(scope: &mut Scope, test: &Expr) -> Parsed<(PlaceId, Rational, Option<Rational>)> {
    let no_arc = || {
        unsupported(test.span, "a condition that no arc tests")
            .with_hint("an arc compares one place with a constant, and all arcs must agree")
    };
    let Kind::Compare(left, relation, right) = &test.kind else { return Err(no_arc()) };
    let difference = scope.linear(left, Unknown::Error)? - scope.linear(right, Unknown::Error)?;
    let (place, factor) = single_place(&difference).ok_or_else(no_arc)?;
    let relation = if *factor < Rational::ZERO { relation.flipped() } else { *relation };
    let bound = -difference.offset() / factor;
    let reached = Rational::from(bound.ceil());
    let passed = Rational::from(bound.floor()) + Rational::ONE;
    let (at_least, below) = match relation {
        Relation::GreaterOrEqual => (reached, None),
        Relation::Greater => (passed, None),
        Relation::NotEqual if bound.is_zero() => (passed, None),
        Relation::Less => (Rational::ZERO, Some(reached)),
        Relation::LessOrEqual => (Rational::ZERO, Some(passed)),
        Relation::Equal => (reached, Some(passed)),
        _ => return Err(no_arc()),
    };
    let natural = |count: Rational| count.max(Rational::ZERO);
    Ok((place, natural(at_least), below.map(natural)))
}

/// Adds the arcs that pause a transition whose speed is always 0 or 1.
pub(super) fn add_speed(scope: &mut Scope, transition: TransitionId, speed: &Expr) -> Parsed<()> {
    if pauses(scope, transition, speed)? {
        return Ok(());
    }
    Err(not_a_stopwatch(speed.span))
}

/// Adds arcs that pause when `speed`, a whole number, is 0. Returns whether it is otherwise 1.
fn pauses(scope: &mut Scope, transition: TransitionId, speed: &Expr) -> Parsed<bool> {
    let mut each = |parts: Vec<&Expr>| -> Parsed<Vec<bool>> {
        parts.into_iter().map(|part| pauses(scope, transition, part)).collect()
    };
    match &speed.kind {
        Kind::Call("min", parts) => Ok(each(parts.iter().collect())?.contains(&true)),
        Kind::Product(parts) if parts.iter().all(|(operator, _)| *operator == "*") => {
            Ok(!each(parts.iter().map(|(_, part)| part).collect())?.contains(&false))
        }
        Kind::Call("max", parts) if parts.len() == 2 => {
            let first = scope.linear(&parts[0], Unknown::Error)?;
            let second = scope.linear(&parts[1], Unknown::Error)?;
            let (floor, slack) =
                if first == Linear::default() { (first, second) } else { (second, first) };
            let offset = slack.offset();
            let (place, kind, weight) = match single_place(&slack) {
                _ if floor != Linear::default() => return Err(not_a_stopwatch(speed.span)),
                Some((place, factor)) if *factor == Rational::NEG_ONE => {
                    (place, ArcKind::Inhibit, offset.clone())
                }
                Some((place, factor)) if factor.is_one() => {
                    (place, ArcKind::While, Rational::ONE - offset)
                }
                _ => return Err(not_a_stopwatch(speed.span)),
            };
            let weight = number::tokens(&weight, speed.span)?;
            scope.draft.add_arc(transition, kind, Weighted { place, weight }, speed.span)?;
            Ok(kind == ArcKind::Inhibit && weight == 1)
        }
        _ => match scope.linear(speed, Unknown::Error)?.as_constant() {
            Some(value) if value.is_int() && *value > Rational::ZERO => Ok(value.is_one()),
            _ => Err(not_a_stopwatch(speed.span)),
        },
    }
}

fn not_a_stopwatch(span: Span) -> Diagnostic {
    unsupported(span, "a rate that no arc gives")
        .with_hint("a clock here runs at rate 1 or is paused, as with `min(1,max(0,k-P))`")
}
