//! State predicates, compiled so that a mode decides them.

use std::cmp::Ordering;

use pitpn_polyhedra::{Int, Rational, common_denominator};

use super::caps::Caps;
use super::gauge::{self, Gauge};
use crate::model::{
    Comparison, PlaceId, Predicate, Relation, Tokens, TransitionId, Truth, Var, places_in,
};
use crate::problem::Problem;
use crate::step::{Machine, holds};

pub(super) enum Test {
    Constant(bool),
    /// A weighted sum of token counts plus a constant, compared with 0.
    Count(Vec<(PlaceId, Int)>, Int, Relation),
    /// No place holds more.
    Bounded(Tokens),
    /// A term, with the places that it reads.
    Condition(Predicate, Vec<PlaceId>),
    Deadlock,
    Enabled(TransitionId),
    Active(TransitionId),
    /// The gauge at this position, compared with 0.
    Sign(usize, Relation),
    Not(Box<Test>),
    And(Vec<Test>),
    Or(Vec<Test>),
}

/// What a test is decided on.
pub(super) struct Scene<'a> {
    pub(super) problem: &'a Problem,
    pub(super) caps: &'a Caps,
    pub(super) gauges: &'a [Gauge],
    pub(super) marking: &'a [Tokens],
    pub(super) signs: &'a [Ordering],
}

impl Test {
    /// Compiles a predicate, and adds the gauges that it needs. `wanted` is the truth that favours
    /// the goal.
    pub(super) fn of(
        predicate: &Predicate,
        wanted: bool,
        net: &Machine,
        gauges: &mut Vec<Gauge>,
    ) -> Self {
        let mut all = |parts: &[Predicate]| {
            parts.iter().map(|part| Self::of(part, wanted, net, gauges)).collect()
        };
        match predicate {
            Predicate::Constant(value) => Self::Constant(*value),
            Predicate::Compare(comparison) => Self::of_comparison(comparison, wanted, gauges),
            Predicate::Bounded(bound) => {
                match bound.as_constant().and_then(|bound| Tokens::try_from(bound.floor()).ok()) {
                    Some(most) => Self::Bounded(most),
                    None => Self::of(&net.expand(predicate), wanted, net, gauges),
                }
            }
            Predicate::Condition(_) => Self::Condition(predicate.clone(), places_in(predicate)),
            Predicate::Fired(_) => unreachable!("a cell stands for it"),
            Predicate::Deadlock => Self::Deadlock,
            Predicate::Enabled(transition) => Self::Enabled(*transition),
            Predicate::Active(transition) => Self::Active(*transition),
            Predicate::Not(inner) => Self::Not(Box::new(Self::of(inner, !wanted, net, gauges))),
            Predicate::And(parts) => Self::And(all(parts)),
            Predicate::Or(parts) => Self::Or(all(parts)),
        }
    }

    fn of_comparison(comparison: &Comparison, wanted: bool, gauges: &mut Vec<Gauge>) -> Self {
        let expr = &comparison.expr;
        let scale =
            common_denominator(expr.terms().map(|(_, factor)| factor).chain([expr.offset()]));
        let whole = |value: &Rational| (value * &scale).into_parts().0;
        let count = |(var, factor)| {
            if let Var::Place(place) = var { Some((place, whole(factor))) } else { None }
        };
        match expr.terms().map(count).collect() {
            Some(terms) => Self::Count(terms, whole(expr.offset()), comparison.relation),
            None => {
                let (mut gauge, relation) = Gauge::of(comparison, true);
                let favoured = if wanted { relation } else { relation.negated() };
                gauge.is_deadline = gauge.is_threshold()
                    && matches!(favoured, Relation::Less | Relation::LessOrEqual);
                Self::Sign(gauge::intern(gauges, gauge), relation)
            }
        }
    }

    /// Its truth, unless that depends on how many tokens a place at its cap really holds.
    pub(super) fn now(&self, scene: &Scene<'_>) -> Truth {
        let (net, marking) = (&scene.problem.net, scene.marking);
        self.combine(&|atom| match atom {
            Self::Count(terms, constant, relation) => count(terms, constant, *relation, scene),
            Self::Condition(condition, read)
                if !read.iter().any(|it| scene.caps.is_reached(*it, marking)) =>
            {
                holds(condition, marking).into()
            }
            Self::Bounded(most)
                if marking[..net.own_places()].iter().any(|tokens| tokens > most) =>
            {
                Truth::False
            }
            Self::Bounded(_) if !scene.caps.any_reached(marking) => Truth::True,
            Self::Deadlock => (!net.transitions.iter().any(|it| it.is_active(marking))).into(),
            Self::Enabled(transition) => net[*transition].is_enabled(marking).into(),
            Self::Active(transition) => net[*transition].is_active(marking).into(),
            Self::Sign(gauge, relation) => relation.accepts(scene.signs[*gauge]).into(),
            _ => Truth::Unknown,
        })
    }

    /// Its truth, if that can never change again.
    pub(super) fn for_ever(&self, scene: &Scene<'_>) -> Truth {
        self.combine(&|atom| match *atom {
            Self::Sign(at, _) if scene.gauges[at].is_final(scene.signs[at]) => atom.now(scene),
            _ => Truth::Unknown,
        })
    }

    fn combine(&self, truth_of: &impl Fn(&Self) -> Truth) -> Truth {
        match self {
            Self::Constant(value) => (*value).into(),
            Self::Not(inner) => !inner.combine(truth_of),
            Self::And(parts) => Truth::all(parts.iter().map(|part| part.combine(truth_of))),
            Self::Or(parts) => Truth::any(parts.iter().map(|part| part.combine(truth_of))),
            atom => truth_of(atom),
        }
    }
}

fn count(terms: &[(PlaceId, Int)], constant: &Int, relation: Relation, scene: &Scene<'_>) -> Truth {
    let marked = || terms.iter().filter(|(place, _)| scene.marking[place.0] > 0);
    let sum = marked()
        .fold(constant.clone(), |sum, (place, factor)| sum + factor * scene.marking[place.0]);
    let sign = sum.cmp(&Int::ZERO);
    let (mut least, mut most) = (sign, sign);
    for (_, factor) in marked().filter(|(place, _)| scene.caps.is_reached(*place, scene.marking)) {
        if *factor > Int::ZERO {
            most = Ordering::Greater;
        } else {
            least = Ordering::Less;
        }
    }
    let signs = [Ordering::Less, Ordering::Equal, Ordering::Greater].into_iter();
    let mut possible = signs.filter(|other| (least..=most).contains(other));
    let truth = relation.accepts(sign);
    if possible.all(|other| relation.accepts(other) == truth) {
        truth.into()
    } else {
        Truth::Unknown
    }
}
