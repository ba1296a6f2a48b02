//! Tasks under fixed priorities, as the arcs show them.
//!
//! A *queue* is a place with a *server*: a transition with a deadline that takes one token from it
//! and is active unless certain other queues are marked.

use std::collections::BTreeSet;

use pitpn_polyhedra::checkpoint;

use crate::model::{PlaceId, TransitionId};
use crate::step::{Machine, Rule};

/// The servers and the sources of each place.
pub(crate) struct Tasks<'a> {
    net: &'a Machine,
    /// Each with the queues that pause it.
    servers: Vec<Option<(TransitionId, Vec<PlaceId>)>>,
    sources: Vec<Vec<TransitionId>>,
}

/// A queue with all those that can pause it, directly or not. While any is marked, a server runs.
pub(crate) struct Level {
    /// Each with its server. The one that was asked for is the last.
    pub(crate) queues: Vec<(PlaceId, TransitionId)>,
    /// The transitions that give to the queues.
    pub(crate) sources: BTreeSet<TransitionId>,
    /// Whether each is paused by just those before it.
    pub(crate) is_chain: bool,
}

impl<'a> Tasks<'a> {
    pub(crate) fn of(net: &'a Machine) -> Self {
        let (mut servers, mut sources) =
            (vec![None; net.places.len()], vec![Vec::new(); net.places.len()]);
        for (id, rule) in net.ids().zip(&net.transitions) {
            rule.fed().for_each(|place| sources[place.0].push(id));
            let Some((queue, above)) = rule.as_server().filter(|_| rule.interval.high.is_some())
            else {
                continue;
            };
            // Any would do. One that nothing pauses, beside one that is paused, is a time-out.
            let is_better = |(_, known): &(_, Vec<_>)| above.len() > known.len();
            if servers[queue.0].as_ref().is_none_or(is_better) {
                servers[queue.0] = Some((id, above));
            }
        }
        net.transitions.iter().flat_map(Rule::assigned).for_each(|place| servers[place.0] = None);
        Self { net, servers, sources }
    }

    /// The level of these queues together, unless one has no server or they pause each other.
    pub(crate) fn level(&self, wanted: &[PlaceId]) -> Option<Level> {
        let above = |queue: PlaceId| self.servers[queue.0].as_ref().map(|(_, above)| above);
        let (mut all, mut pending) = (BTreeSet::from_iter(wanted.iter().copied()), wanted.to_vec());
        while let Some(queue) = pending.pop() {
            pending.extend(above(queue)?.iter().filter(|other| all.insert(**other)));
        }
        let mut left = Vec::from_iter(all);
        left.sort_by_key(|&queue| above(queue).map(Vec::len));
        let (mut queues, mut placed, mut is_chain) = (Vec::new(), BTreeSet::new(), true);
        while !left.is_empty() {
            checkpoint(0);
            let is_free = |queue: &PlaceId| {
                above(*queue).is_some_and(|it| it.iter().all(|it| placed.contains(it)))
            };
            let queue = left.remove(left.iter().position(is_free)?);
            is_chain &= above(queue)?.len() == placed.len();
            placed.insert(queue);
            queues.push((queue, self.servers[queue.0].as_ref()?.0));
        }
        let sources = placed.iter().flat_map(|queue| &self.sources[queue.0]).copied().collect();
        Some(Level { queues, sources, is_chain })
    }

    /// The transitions that give to a place.
    pub(crate) fn sources(&self, place: PlaceId) -> &[TransitionId] {
        &self.sources[place.0]
    }

    /// Whether no source of the level can fire while one of its servers is due.
    pub(crate) fn serves_first(&self, level: &Level) -> bool {
        level.sources.iter().all(|&source| {
            let rivals: BTreeSet<_> = self.net[source].rivals().collect();
            level.queues.iter().all(|(_, server)| rivals.contains(server))
        })
    }
}
