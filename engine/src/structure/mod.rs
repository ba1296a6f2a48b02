//! What the arcs alone say of every reachable marking: place invariants, bounds and traps.
//!
//! Time, priorities and the arcs that only test a place can forbid a firing but never change its
//! effect, so all this holds for every valuation and under every strategy.

mod flows;
mod tasks;
mod traps;

pub use crate::model::Invariant;
pub(crate) use tasks::{Level, Tasks};
pub(crate) use traps::marked_trap;

use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::ops::Range;

use crate::model::{
    Comparison, Linear, Net, Obstacle, Place, PlaceId, Relation, Var, weighted_sum,
};
use crate::step::{Machine, Rule};
use flows::Weights;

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
        Self::among(
            &net.places,
            net.places.len(),
            &net.transitions.iter().map(Rule::of).collect::<Vec<_>>(),
        )
    }

    pub(crate) fn of_machine(net: &Machine) -> Self {
        Self::among(&net.places, net.own_places(), &net.transitions)
    }

    fn among(places: &[Place], own: usize, rules: &[Rule]) -> Self {
        let effects = effects(rules, own..places.len());
        let is_reset = emptied_places(places.len(), rules);

        // A reset only takes tokens away, so a sum that the other arcs keep can at most fall.
        let conserved =
            flows::find(places.len(), &effects, Weights::Positive).into_iter().map(|weights| {
                let weights: Vec<_> = weights.iter().map(|&(p, w)| (p, w.unsigned_abs())).collect();
                let can_fall = weights.iter().any(|(place, _)| is_reset[place.0]);
                Invariant::new(places, weights, can_fall)
            });
        let draining = only_drained(places.len(), &effects)
            .map(|place| Invariant::new(places, vec![(place, 1)], true));
        let mut all: Vec<_> = conserved.chain(draining).collect();
        all.sort_by_cached_key(|it| (it.relation != Relation::Equal, it.weights.len(), it.clone()));

        let mut by_place = vec![Vec::new(); places.len()];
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
}

/// Names the first of these places that no invariant bounds. Any other only seems to grow, perhaps
/// because later runs start with more tokens.
pub(crate) fn unbounded_among(net: &Machine, places: Vec<PlaceId>) -> Option<Obstacle> {
    let invariants = LazyCell::new(|| Invariants::of_machine(net));
    places
        .into_iter()
        .filter(|&place| invariants.bound(place).is_none())
        .find_map(|place| net.growth(place))
}

/// Equations between token counts that every reachable marking satisfies. Unlike invariants they
/// may subtract, and so tie together places that grow without end.
pub(crate) fn balances(net: &Machine) -> Vec<Comparison> {
    let effects = effects(&net.transitions, net.own_places()..net.places.len());
    let is_reset = emptied_places(net.places.len(), &net.transitions);
    let equation = |weights: Vec<(PlaceId, i64)>| {
        let gain = |p: PlaceId| Linear::var(Var::Place(p)) - net.places[p.0].initial.clone();
        Comparison { expr: weighted_sum(&weights, gain), relation: Relation::Equal }
    };
    let conserved = flows::find(net.places.len(), &effects, Weights::Signed).into_iter();
    conserved.filter(|weights| weights.iter().all(|(p, _)| !is_reset[p.0])).map(equation).collect()
}

/// What each transition's arcs add to each place. A place that a statement assigns can change by
/// itself, which keeps it out of every sum that is conserved; and cells are kept out likewise.
fn effects(rules: &[Rule], cells: Range<usize>) -> Vec<Vec<(PlaceId, i64)>> {
    let free: BTreeSet<_> =
        rules.iter().flat_map(Rule::assigned).chain(cells.map(PlaceId)).collect();
    rules.iter().map(Rule::effect).chain(free.into_iter().map(|place| vec![(place, 1)])).collect()
}

fn emptied_places(places: usize, rules: &[Rule]) -> Vec<bool> {
    let mut is_reset = vec![false; places];
    rules.iter().flat_map(Rule::emptied).for_each(|place| is_reset[place.0] = true);
    is_reset
}

/// The places that no transition raises and some lowers.
fn only_drained(places: usize, effects: &[Vec<(PlaceId, i64)>]) -> impl Iterator<Item = PlaceId> {
    let mut highest = vec![None; places];
    for &(place, tokens) in effects.iter().flatten() {
        highest[place.0] = highest[place.0].max(Some(tokens));
    }
    (0..places).filter(move |&place| highest[place].is_some_and(|most| most < 0)).map(PlaceId)
}
