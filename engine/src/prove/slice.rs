//! Slices: the part of a net around the target, with the rest left free to do anything.
//!
//! A slice keeps some places, and each transition that takes from, gives to or resets one of them.
//! A transition that also depends on a dropped place is *loosened*: it loses those arcs and its
//! deadline. It is then enabled and running whenever it is in the net, so its clock is never
//! behind, and it can fire whenever it can in the net. The clock of any other is the same as in the
//! net, since only kept transitions touch its places, in the intermediate marking too. A priority
//! stays only if the preferred transition is of that exact kind.
//!
//! A transition whose statements assign a kept place keeps all that they read and assign. An order
//! stays as a priority does.
//!
//! So each run of the net, less its dropped firings, is a run of the slice with the same times and
//! the same counts in the kept places: a target that the slice cannot reach, the net cannot reach.
//! The converse fails even if nothing is loosened, because a dropped part can stop time by firing
//! for ever. Nothing that a slice finds is therefore believed.

use std::collections::{BTreeMap, BTreeSet};

use pitpn_polyhedra::checkpoint;

use crate::model::{Path, PlaceId, Predicate, TransitionId, Var, comparisons, places_in};
use crate::problem::{Goal, Problem};
use crate::step::{Machine, Renumbering};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Slice {
    pub(super) places: BTreeSet<PlaceId>,
    pub(super) transitions: BTreeSet<TransitionId>,
}

impl Slice {
    /// The least slice that can tell the truth of the target, which has been expanded.
    pub(super) fn around(net: &Machine, target: &Predicate) -> Self {
        let mut slice = Self { places: places_in(target).into_iter().collect(), ..Self::default() };
        for var in comparisons(target).into_iter().flat_map(|it| it.expr.vars()) {
            if let Var::Clock(id) = var {
                slice.keep_exactly(net, id);
            }
        }
        slice.with_writers(net)
    }

    pub(super) fn whole(net: &Machine) -> Self {
        Self {
            places: (0..net.places.len()).map(PlaceId).collect(),
            transitions: (0..net.transitions.len()).map(TransitionId).collect(),
        }
    }

    /// The next larger slice, in which all this one's transitions and their priorities are exact,
    /// as far as that needs only places that are `allowed`.
    pub(super) fn widened(&self, net: &Machine, allowed: impl Fn(PlaceId) -> bool) -> Self {
        let mut wider = self.clone();
        for &id in &self.transitions {
            for &id in net[id].rivals().chain([&id]) {
                wider.keep_exactly(net, id);
            }
        }
        wider.places.retain(|&place| allowed(place));
        wider.with_writers(net)
    }

    /// The slice of all that can affect this one through places that are `allowed`, and through
    /// orders if so asked.
    pub(super) fn closed(
        &self,
        net: &Machine,
        allowed: impl Fn(PlaceId) -> bool,
        with_orders: bool,
    ) -> Self {
        let mut writers = vec![Vec::new(); net.places.len()];
        for (index, transition) in net.transitions.iter().enumerate() {
            transition.written().for_each(|place| writers[place.0].push(TransitionId(index)));
        }
        let mut closed = self.clone();
        let mut pending: Vec<_> = self.transitions.iter().copied().collect();
        while let Some(id) = pending.pop() {
            let tested = net[id].tested().chain(net[id].computed());
            let new_places = tested.filter(|&place| allowed(place) && closed.places.insert(place));
            let rivals =
                net[id].gives_way_to.iter().chain(net[id].follows.iter().filter(|_| with_orders));
            let needed = new_places.flat_map(|place| &writers[place.0]).chain(rivals);
            pending.extend(needed.filter(|&&other| closed.transitions.insert(other)));
        }
        closed.with_writers(net)
    }

    fn keep_exactly(&mut self, net: &Machine, id: TransitionId) {
        self.transitions.insert(id);
        self.places.extend(net[id].tested());
    }

    fn with_writers(mut self, net: &Machine) -> Self {
        loop {
            checkpoint(0);
            let kept = self.places.len();
            for (id, rule) in net.ids().zip(&net.transitions) {
                if rule.written().any(|place| self.places.contains(&place)) {
                    self.transitions.insert(id);
                }
                if rule.assigned().iter().any(|place| self.places.contains(place)) {
                    self.places.extend(rule.computed());
                }
            }
            if self.places.len() == kept {
                return self;
            }
        }
    }

    /// This slice as a net of its own, with the target in its terms. It includes the slice `around`
    /// the target.
    pub(super) fn of(&self, problem: &Problem, target: &Predicate) -> (Problem, Predicate) {
        let net = &problem.net;
        let is_exact = |id: &TransitionId| net[*id].tested().all(|it| self.places.contains(&it));
        let numbers = Numbers {
            places: self.places.iter().copied().zip((0..).map(PlaceId)).collect(),
            exact: self
                .transitions
                .iter()
                .copied()
                .zip((0..).map(TransitionId))
                .filter(|(id, _)| is_exact(id))
                .collect(),
        };
        let rule = |id: &TransitionId| {
            let mut rule = net[*id].renumbered(&numbers);
            rule.interval.high.take_if(|_| !is_exact(id));
            rule
        };
        let target =
            numbers.predicate(target).unwrap_or_else(|| unreachable!("all that it needs is kept"));
        let sliced = Problem {
            net: net.part(&self.places, self.transitions.iter().map(rule).collect()),
            goal: Goal::Run(Path::Eventually(None, Box::new(Path::State(target.clone())))),
            kind: problem.kind,
            domain: problem.domain.clone(),
            prize: None,
        };
        (sliced, target)
    }
}

/// The new names of the kept places, and of the transitions whose clocks are as in the net.
struct Numbers {
    places: BTreeMap<PlaceId, PlaceId>,
    exact: BTreeMap<TransitionId, TransitionId>,
}

impl Renumbering for Numbers {
    fn place(&self, place: PlaceId) -> Option<PlaceId> {
        self.places.get(&place).copied()
    }

    fn transition(&self, id: TransitionId) -> Option<TransitionId> {
        self.exact.get(&id).copied()
    }
}
