//! Slices: the part of a net around the target, with the rest left free to do anything.
//!
//! A slice keeps some places, and each transition that takes from, gives to or resets one of them.
//! A transition that also depends on a dropped place is *loosened*: it loses those arcs and its
//! deadline. It is then enabled and running whenever it is in the net, so its clock is never
//! behind, and it can fire whenever it can in the net. The clock of any other is the same as in the
//! net, since only kept transitions touch its places, in the intermediate marking too. A priority
//! stays only if the preferred transition is of that exact kind.
//!
//! So each run of the net, less its dropped firings, is a run of the slice with the same times and
//! the same counts in the kept places: a target that the slice cannot reach, the net cannot reach.
//! The converse fails even if nothing is loosened, because a dropped part can stop time by firing
//! for ever. Nothing that a slice finds is therefore believed.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{
    Linear, Path, PlaceId, Predicate, TransitionId, Var, comparisons, rewrite, substitute,
};
use crate::problem::{Goal, Problem};
use crate::step::Machine;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Slice {
    pub(super) places: BTreeSet<PlaceId>,
    pub(super) transitions: BTreeSet<TransitionId>,
}

impl Slice {
    /// The least slice that can tell the truth of the target, whose atoms are all comparisons.
    pub(super) fn around(net: &Machine, target: &Predicate) -> Self {
        let mut slice = Self::default();
        for var in comparisons(target).into_iter().flat_map(|it| it.expr.vars()) {
            match var {
                Var::Place(place) => drop(slice.places.insert(place)),
                Var::Clock(id) => slice.keep_exactly(net, id),
                _ => {}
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
            for &id in net[id].gives_way_to.iter().chain([&id]) {
                wider.keep_exactly(net, id);
            }
        }
        wider.places.retain(|&place| allowed(place));
        wider.with_writers(net)
    }

    /// The slice of all that can affect this one through places that are `allowed`.
    pub(super) fn closed(&self, net: &Machine, allowed: impl Fn(PlaceId) -> bool) -> Self {
        let mut writers = vec![Vec::new(); net.places.len()];
        for (index, transition) in net.transitions.iter().enumerate() {
            transition.written().for_each(|place| writers[place.0].push(TransitionId(index)));
        }
        let mut closed = self.clone();
        let mut pending: Vec<_> = self.transitions.iter().copied().collect();
        while let Some(id) = pending.pop() {
            let tested = net[id].read();
            let new_places = tested.filter(|&place| allowed(place) && closed.places.insert(place));
            let needed =
                new_places.flat_map(|place| &writers[place.0]).chain(&net[id].gives_way_to);
            pending.extend(needed.filter(|&&other| closed.transitions.insert(other)));
        }
        closed
    }

    fn keep_exactly(&mut self, net: &Machine, id: TransitionId) {
        self.transitions.insert(id);
        self.places.extend(net[id].read());
    }

    fn with_writers(mut self, net: &Machine) -> Self {
        for (index, transition) in net.transitions.iter().enumerate() {
            if transition.written().any(|place| self.places.contains(&place)) {
                self.transitions.insert(TransitionId(index));
            }
        }
        self
    }

    /// This slice as a net of its own, with the target in its terms. It includes the slice `around`
    /// the target.
    pub(super) fn of(&self, problem: &Problem, target: &Predicate) -> (Problem, Predicate) {
        let places: BTreeMap<_, _> = self.places.iter().copied().zip((0..).map(PlaceId)).collect();
        let ids: BTreeMap<_, _> =
            self.transitions.iter().copied().zip((0..).map(TransitionId)).collect();
        let renamed = |predicate: &Predicate| {
            let rename = |var| match var {
                Var::Place(place) => Some(Linear::var(Var::Place(places[&place]))),
                Var::Clock(id) => Some(Linear::var(Var::Clock(ids[&id]))),
                _ => None,
            };
            rewrite(predicate, |expr| substitute(expr, rename))
        };
        let is_exact =
            |id: &TransitionId| problem.net[*id].read().all(|it| places.contains_key(&it));
        let rule = |id: &TransitionId| {
            let mut rule = problem.net[*id].moved(|place| places.get(&place).copied());
            rule.interval.high.take_if(|_| !is_exact(id));
            let rivals = rule.gives_way_to.iter().filter(|it| is_exact(it));
            rule.gives_way_to = rivals.filter_map(|it| ids.get(it).copied()).collect();
            rule
        };
        let target = renamed(target);
        let sliced = Problem {
            net: Machine {
                params: problem.net.params.clone(),
                places: places.keys().map(|place| problem.net.places[place.0].clone()).collect(),
                transitions: ids.keys().map(rule).collect(),
            },
            goal: Goal::Run(Path::Eventually(None, Box::new(Path::State(target.clone())))),
            kind: problem.kind,
            domain: problem.domain.clone(),
        };
        (sliced, target)
    }
}
