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
    Linear, Net, Path, PlaceId, Predicate, Transition, TransitionId, Var, Weighted,
};
use crate::problem::{Goal, Problem};
use crate::smt::conditions::{comparisons, enabled, expand, paused, rewrite, substitute};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Slice {
    pub(super) places: BTreeSet<PlaceId>,
    pub(super) transitions: BTreeSet<TransitionId>,
}

impl Slice {
    /// The least slice that can tell the truth of the target, whose atoms are all comparisons.
    pub(super) fn around(problem: &Problem, target: &Predicate) -> Self {
        let mut slice = Self::default();
        for var in comparisons(target).into_iter().flat_map(|it| it.expr.vars()) {
            match var {
                Var::Place(place) => drop(slice.places.insert(place)),
                Var::Clock(id) => slice.keep_exactly(problem, id),
                _ => {}
            }
        }
        slice.with_writers(&problem.net)
    }

    pub(super) fn whole(net: &Net) -> Self {
        Self {
            places: (0..net.places.len()).map(PlaceId).collect(),
            transitions: (0..net.transitions.len()).map(TransitionId).collect(),
        }
    }

    /// The next larger slice, in which all this one's transitions and their priorities are exact,
    /// as far as that needs only places that are `allowed`.
    pub(super) fn widened(&self, problem: &Problem, allowed: impl Fn(PlaceId) -> bool) -> Self {
        let mut wider = self.clone();
        for id in &self.transitions {
            for &id in problem.preferred[id.0].iter().chain([id]) {
                wider.keep_exactly(problem, id);
            }
        }
        wider.places.retain(|&place| allowed(place));
        wider.with_writers(&problem.net)
    }

    /// The slice of all that can affect this one through places that are `allowed`.
    pub(super) fn closed(&self, problem: &Problem, allowed: impl Fn(PlaceId) -> bool) -> Self {
        let mut writers = vec![Vec::new(); problem.net.places.len()];
        for (index, transition) in problem.net.transitions.iter().enumerate() {
            written_by(transition).for_each(|place| writers[place.0].push(TransitionId(index)));
        }
        let mut closed = self.clone();
        let mut pending: Vec<_> = self.transitions.iter().copied().collect();
        while let Some(id) = pending.pop() {
            let tested = tested_by(problem, id).into_iter();
            let new_places = tested.filter(|&place| allowed(place) && closed.places.insert(place));
            let needed =
                new_places.flat_map(|place| &writers[place.0]).chain(&problem.preferred[id.0]);
            pending.extend(needed.filter(|&&other| closed.transitions.insert(other)));
        }
        closed
    }

    fn keep_exactly(&mut self, problem: &Problem, id: TransitionId) {
        self.transitions.insert(id);
        self.places.extend(tested_by(problem, id));
    }

    fn with_writers(mut self, net: &Net) -> Self {
        for (index, transition) in net.transitions.iter().enumerate() {
            if written_by(transition).any(|place| self.places.contains(&place)) {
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
        let is_kept = |place| places.contains_key(&place);
        let exact: BTreeSet<_> =
            ids.keys().filter(|&&id| tested_by(problem, id).into_iter().all(is_kept)).collect();

        let transition =
            |id: &TransitionId| cut(&problem.net.transitions[id.0], &places, exact.contains(id));
        let suspended = |id: &TransitionId| {
            let conditions = problem.suspended[id.0].iter().map(|when| expand(problem, when));
            conditions.filter(|when| places_in(when).all(is_kept)).map(|it| renamed(&it)).collect()
        };
        let preferred = |id: &TransitionId| {
            problem.preferred[id.0]
                .iter()
                .filter(|it| exact.contains(it))
                .map(|it| ids[it])
                .collect()
        };
        let target = renamed(target);
        let sliced = Problem {
            net: Net {
                params: problem.net.params.clone(),
                places: places.keys().map(|place| problem.net.places[place.0].clone()).collect(),
                transitions: ids.keys().map(transition).collect(),
                ..Net::default()
            },
            suspended: ids.keys().map(suspended).collect(),
            preferred: ids.keys().map(preferred).collect(),
            goal: Goal::Run(Path::Eventually(None, Box::new(Path::State(target.clone())))),
            kind: problem.kind,
            domain: problem.domain.clone(),
        };
        (sliced, target)
    }
}

fn cut(transition: &Transition, places: &BTreeMap<PlaceId, PlaceId>, is_exact: bool) -> Transition {
    let kept = |arcs: &[Weighted]| {
        let renamed = |arc: &Weighted| Some(Weighted { place: *places.get(&arc.place)?, ..*arc });
        arcs.iter().filter_map(renamed).collect()
    };
    let mut interval = transition.interval.clone();
    interval.high = interval.high.filter(|_| is_exact);
    Transition {
        name: transition.name.clone(),
        interval,
        inputs: kept(&transition.inputs),
        outputs: kept(&transition.outputs),
        reads: kept(&transition.reads),
        disabled_by: kept(&transition.disabled_by),
        paused_by: kept(&transition.paused_by),
        runs_while: kept(&transition.runs_while),
        resets: transition.resets.iter().filter_map(|place| places.get(place).copied()).collect(),
    }
}

fn written_by(transition: &Transition) -> impl Iterator<Item = PlaceId> {
    let moved = transition.inputs.iter().chain(&transition.outputs).map(|arc| arc.place);
    moved.chain(transition.resets.iter().copied())
}

/// The places that decide whether a transition is enabled or paused.
fn tested_by(problem: &Problem, id: TransitionId) -> Vec<PlaceId> {
    let tests = [enabled(&problem.net.transitions[id.0]), paused(problem, id)];
    tests.iter().flat_map(places_in).collect()
}

fn places_in(predicate: &Predicate) -> impl Iterator<Item = PlaceId> {
    comparisons(predicate).into_iter().flat_map(|it| it.expr.vars()).filter_map(|var| match var {
        Var::Place(place) => Some(place),
        _ => None,
    })
}
