//! What the arcs alone say of every reachable marking: place invariants, bounds and traps.
//!
//! Time, priorities and the arcs that only test a place can forbid a firing but never change its
//! effect, so all this holds for every valuation and under every strategy.

mod flows;
mod traps;

pub(crate) use traps::marked_trap;

use crate::Rational;
use crate::model::{Comparison, Linear, Net, PlaceId, Relation, Transition, Var};
use flows::Weights;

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
    fn new(net: &Net, weights: Vec<(PlaceId, u64)>, can_fall: bool) -> Self {
        let total = weighted_sum(&weights, |place| net.places[place.0].initial.clone());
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

    fn bound(&self, place: PlaceId) -> Option<Linear> {
        let at = self.weights.binary_search_by_key(&place, |&(place, _)| place).ok()?;
        let share = self.total.clone() * &(Rational::ONE / Rational::from(self.weights[at].1));
        Some(share.as_constant().map_or(share.clone(), |most| Linear::constant(most.floor())))
    }
}

fn weighted_sum<W: Copy + Into<Rational>>(
    weights: &[(PlaceId, W)],
    term: impl Fn(PlaceId) -> Linear,
) -> Linear {
    let terms = weights.iter().map(|&(place, weight)| term(place) * &weight.into());
    terms.fold(Linear::default(), |sum, term| sum + term)
}

/// The place invariants of a net.
#[derive(Clone, Debug)]
pub struct Invariants {
    all: Vec<Invariant>,
    /// For each place, the positions in `all` of those that mention it.
    by_place: Vec<Vec<usize>>,
}

impl Invariants {
    /// Finds them with an effort that is linear in the size of the net. A net can have
    /// exponentially many, so some may be missing; those that are found always hold.
    pub fn of(net: &Net) -> Self {
        let effects: Vec<_> = net.transitions.iter().map(effect).collect();
        let is_reset = reset_places(net);

        // A reset only takes tokens away, so a sum that the other arcs keep can at most fall.
        let conserved =
            flows::find(net.places.len(), &effects, Weights::Positive).into_iter().map(|weights| {
                let weights: Vec<_> = weights.iter().map(|&(p, w)| (p, w.unsigned_abs())).collect();
                let can_fall = weights.iter().any(|(place, _)| is_reset[place.0]);
                Invariant::new(net, weights, can_fall)
            });
        let draining = only_drained(net.places.len(), &effects)
            .map(|place| Invariant::new(net, vec![(place, 1)], true));
        let mut all: Vec<_> = conserved.chain(draining).collect();
        all.sort_by_cached_key(|it| (it.relation != Relation::Equal, it.weights.len(), it.clone()));

        let mut by_place = vec![Vec::new(); net.places.len()];
        for (index, invariant) in all.iter().enumerate() {
            invariant.weights.iter().for_each(|(place, _)| by_place[place.0].push(index));
        }
        Self { all, by_place }
    }

    /// Every one found: equations first, and short ones before long ones.
    pub fn all(&self) -> &[Invariant] {
        &self.all
    }

    /// Those that mention the place, in the same order.
    pub fn mentioning(&self, place: PlaceId) -> impl Iterator<Item = &Invariant> {
        self.by_place.get(place.0).into_iter().flatten().map(|&index| &self.all[index])
    }

    /// A number of tokens that the place never exceeds: the least constant that an invariant
    /// gives, or else an expression in `int` parameters. `None` does not mean that it is unbounded.
    pub fn bound(&self, place: PlaceId) -> Option<Linear> {
        let bounds = self.mentioning(place).filter_map(|invariant| invariant.bound(place));
        bounds.min_by_key(|bound| (bound.vars().len(), bound.offset().clone()))
    }

    /// Whether no invariant keeps the place below a fixed number.
    pub(crate) fn may_grow(&self, place: PlaceId) -> bool {
        self.bound(place).is_none_or(|bound| bound.as_constant().is_none())
    }
}

/// Equations between token counts that every reachable marking satisfies. Unlike invariants they
/// may subtract, and so tie together places that grow without end.
pub(crate) fn balances(net: &Net) -> Vec<Comparison> {
    let effects: Vec<_> = net.transitions.iter().map(effect).collect();
    let is_reset = reset_places(net);
    let equation = |weights: Vec<(PlaceId, i64)>| {
        let gain = |p: PlaceId| Linear::var(Var::Place(p)) - net.places[p.0].initial.clone();
        Comparison { expr: weighted_sum(&weights, gain), relation: Relation::Equal }
    };
    let conserved = flows::find(net.places.len(), &effects, Weights::Signed).into_iter();
    conserved.filter(|weights| weights.iter().all(|(p, _)| !is_reset[p.0])).map(equation).collect()
}

fn reset_places(net: &Net) -> Vec<bool> {
    let mut is_reset = vec![false; net.places.len()];
    net.transitions.iter().flat_map(|t| &t.resets).for_each(|place| is_reset[place.0] = true);
    is_reset
}

/// The tokens that a firing adds to each place that it changes, resets aside, in place order.
pub(crate) fn effect(transition: &Transition) -> Vec<(PlaceId, i64)> {
    let mut change = std::collections::BTreeMap::<PlaceId, i64>::new();
    for (arcs, sign) in [(&transition.inputs, -1), (&transition.outputs, 1)] {
        for arc in arcs {
            *change.entry(arc.place).or_default() += sign * i64::from(arc.weight);
        }
    }
    change.into_iter().filter(|&(_, tokens)| tokens != 0).collect()
}

/// The places that some transition lowers and none raises.
fn only_drained(places: usize, effects: &[Vec<(PlaceId, i64)>]) -> impl Iterator<Item = PlaceId> {
    let mut highest = vec![None; places];
    for &(place, tokens) in effects.iter().flatten() {
        highest[place.0] = highest[place.0].max(Some(tokens));
    }
    (0..places).filter(move |&place| highest[place].is_some_and(|most| most < 0)).map(PlaceId)
}
