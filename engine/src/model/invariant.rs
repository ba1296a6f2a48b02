//! A place invariant.

use pitpn_polyhedra::Rational;

use super::ids::{PlaceId, Var};
use super::linear::Linear;
use super::net::Place;
use super::predicate::Comparison;
use super::relation::Relation;

/// A weighted sum of token counts that firing cannot raise.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Invariant {
    /// The places in the net's order, each with a positive weight.
    pub weights: Vec<(PlaceId, u64)>,
    /// [`Relation::Equal`], or [`Relation::LessOrEqual`] if the sum can fall.
    pub relation: Relation,
    /// The sum at the start, linear in `int` parameters.
    pub total: Linear,
}

impl Invariant {
    pub(crate) fn new(places: &[Place], weights: Vec<(PlaceId, u64)>, can_fall: bool) -> Self {
        let total = weighted_sum(&weights, |place| places[place.0].initial.clone());
        let relation = if can_fall { Relation::LessOrEqual } else { Relation::Equal };
        Self { weights, relation, total }
    }

    /// The weighted sum of places.
    pub fn sum(&self) -> Linear {
        weighted_sum(&self.weights, |place| Linear::var(Var::Place(place)))
    }

    pub(crate) fn comparison(&self) -> Comparison {
        Comparison { expr: self.sum() - self.total.clone(), relation: self.relation }
    }

    pub(crate) fn bound(&self, place: PlaceId) -> Option<Linear> {
        let at = self.weights.binary_search_by_key(&place, |&(place, _)| place).ok()?;
        let share = self.total.clone() * &(Rational::ONE / Rational::from(self.weights[at].1));
        Some(share.as_constant().map_or(share.clone(), |most| Linear::constant(most.floor())))
    }
}

pub(crate) fn weighted_sum<W: Copy + Into<Rational>>(
    weights: &[(PlaceId, W)],
    term: impl Fn(PlaceId) -> Linear,
) -> Linear {
    let terms = weights.iter().map(|&(place, weight)| term(place) * &weight.into());
    terms.fold(Linear::default(), |sum, term| sum + term)
}
