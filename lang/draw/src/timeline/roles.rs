//! Which transitions share a lane, and what each does there.
//!
//! Names say whose a transition is: an instance's, or that of one index of several families. Arcs
//! say whether that owner is a task.

use std::collections::BTreeSet;

use pitpn_engine::concrete::State;
use pitpn_engine::{Interval, Linear, Net, PlaceId, Strategy, Transition, TransitionId};
use pitpn_lang::split_member;

use crate::family;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Transition,
    /// An instance or an index with several transitions.
    Process,
    /// One whose jobs are released, wait and run.
    Task,
}

pub(super) struct Owner {
    pub(super) name: String,
    pub(super) kind: Kind,
    pub(super) members: Vec<TransitionId>,
    /// Those whose clocks are drawn. In a task, they do the work of a job.
    pub(super) timed: Vec<TransitionId>,
    /// Where a task's unfinished jobs are.
    jobs: BTreeSet<PlaceId>,
}

impl Owner {
    /// The transition whose clock to draw in this state, and whether that stands still.
    pub(super) fn shown(&self, state: &State) -> Option<(TransitionId, bool)> {
        let find =
            |test: &dyn Fn(TransitionId) -> bool| self.timed.iter().copied().find(|&id| test(id));
        let has_job = || self.jobs.iter().any(|place| state.marking()[place.0] > 0);
        let waiting = || find(&|id| state.is_enabled(id)).or_else(|| find(&|_| has_job()));
        find(&|id| state.is_active(id)).map(|id| (id, false)).or_else(|| Some((waiting()?, true)))
    }

    /// Whether the transition gives the task a new job.
    pub(super) fn is_released_by(&self, transition: &Transition) -> bool {
        let count = |arcs: &[pitpn_engine::Weighted]| {
            arcs.iter().filter(|arc| self.jobs.contains(&arc.place)).count()
        };
        count(&transition.outputs) > count(&transition.inputs)
    }

    pub(super) fn has_place(&self, place: PlaceId) -> bool {
        self.jobs.contains(&place)
    }
}

/// The instance and the first index: `("cpu", "[3]")` for `cpu.run[3]`.
fn owner_of(name: &str) -> (&str, &str) {
    let (instance, own) = name.rsplit_once('.').unwrap_or(("", name));
    (instance, split_member(own).1.split_inclusive(']').next().unwrap_or_default())
}

/// `run` for `cpu.run[3]`.
pub(super) fn verb(name: &str) -> &str {
    split_member(name.rsplit('.').next().unwrap_or(name)).0
}

/// Every transition has one owner.
pub(super) fn owners(net: &Net, strategy: &Strategy) -> Vec<Owner> {
    let keys = net.transitions.iter().enumerate().map(|(at, transition)| {
        (at, Some(owner_of(&transition.name)).filter(|owner| *owner != ("", "")).ok_or(at))
    });
    let mut groups = family::group(keys);
    if let [all] = &groups[..] {
        groups = all.iter().map(|&at| vec![at]).collect();
    }
    // The most urgent task is never paused, but its like are.
    let can_pause =
        |own: &&Transition| own.paused_by.len() + own.runs_while.len() + own.pauses.len() > 0;
    let suspended = strategy.suspended.iter().map(|(id, _)| &net.transitions[id.0]);
    let pausing = net.transitions.iter().filter(can_pause).chain(suspended);
    let pausing: BTreeSet<_> = pausing.map(|own| verb(&own.name)).collect();
    let owner =
        |members: Vec<usize>| owner(net, &pausing, members.into_iter().map(TransitionId).collect());
    groups.into_iter().map(owner).collect()
}

fn owner(net: &Net, pausing: &BTreeSet<&str>, members: Vec<TransitionId>) -> Owner {
    let name = &net.transitions[members[0].0].name;
    if members.len() == 1 {
        let (name, timed) = (name.clone(), members.clone());
        return Owner { name, kind: Kind::Transition, members, timed, jobs: BTreeSet::new() };
    }
    let those = |test: &dyn Fn(&Transition) -> bool| -> Vec<_> {
        members.iter().copied().filter(|id| test(&net.transitions[id.0])).collect()
    };
    let is_own = |place: PlaceId| owner_of(&net.places[place.0].name) == owner_of(name);
    let takes_time = |own: &Transition| {
        own.interval.high.as_ref().is_some_and(|high| high.value != Linear::default())
    };
    let renews_itself = |own: &Transition| own.inputs.iter().all(|arc| own.outputs.contains(arc));
    let frees_a_resource = |own: &Transition| {
        !own.updates.is_empty() || own.outputs.iter().any(|arc| !is_own(arc.place))
    };
    let is_job = |own: &Transition| takes_time(own) && !renews_itself(own);

    let mut work = those(&|own| is_job(own) && pausing.contains(verb(&own.name)));
    let has_source =
        !those(&|own| renews_itself(own) && own.interval.low.value != Linear::default()).is_empty();
    if work.is_empty() && has_source {
        let is_fed = |own: &Transition| {
            !those(&|other| other.outputs.iter().any(|arc| own.inputs.contains(arc))).is_empty()
        };
        // What only watches a waiting job, as a deadline does, shares its places with what starts it.
        let is_rival = |own: &Transition, other: &Transition| {
            other.name != own.name
                && !takes_time(other)
                && other.inputs.iter().any(|arc| own.inputs.contains(arc))
        };
        work = those(&|own| {
            is_job(own)
                && frees_a_resource(own)
                && is_fed(own)
                && those(&|other| is_rival(own, other)).is_empty()
        });
    }
    let own_inputs = |ids: &[TransitionId]| -> Vec<_> {
        let arcs = ids.iter().flat_map(|id| &net.transitions[id.0].inputs);
        arcs.map(|arc| arc.place).filter(|&place| is_own(place)).collect()
    };
    let mut jobs = BTreeSet::from_iter(own_inputs(&work));
    let starters = those(&|own| {
        let contends = own.inputs.iter().any(|arc| !is_own(arc.place)) || !own.guards.is_empty();
        contends && !takes_time(own) && own.outputs.iter().any(|arc| jobs.contains(&arc.place))
    });
    jobs.extend(own_inputs(&starters));

    let kind = if jobs.is_empty() { Kind::Process } else { Kind::Task };
    let timed =
        if kind == Kind::Task { work } else { those(&|own| own.interval != Interval::default()) };
    let name = match (owner_of(name), kind) {
        ((instance, ""), _) => instance.to_owned(),
        ((instance, index), Kind::Task) => {
            format!("{instance} task {}", index.trim_matches(['[', ']']))
        }
        ((instance, index), _) => format!("{instance} {index}"),
    };
    Owner { name: name.trim_start().to_owned(), kind, members, timed, jobs }
}
