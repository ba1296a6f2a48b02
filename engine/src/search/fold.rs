//! The classes stored at transient locations, folded by inclusion and merged.
//!
//! Every run from a point of a zone is a run from any zone that has the point. So a class that
//! another includes adds no run, and two classes may be replaced by exactly their union. This
//! would be unsound where a run must come back for ever, since it closes cycles that no run
//! follows; a run that reaches the goal visits transient locations only finitely often.

use std::sync::Arc;

use super::expand::Candidate;
use super::node::{Meter, Node, Origin};
use super::scope::Scope;
use crate::answer::Obstacle;
use crate::classes::{LocationId, Representation, System};
use crate::workers::Crew;

pub(super) struct Store<Z> {
    /// By location.
    buckets: Vec<Bucket<Z>>,
}

struct Bucket<Z> {
    members: Vec<Member<Z>>,
    /// The scope's epoch when the members were last narrowed.
    epoch: u32,
}

struct Member<Z> {
    node: Arc<Node<Z>>,
    /// The node's zone as the scope narrowed it, if it has.
    narrowed: Option<Box<Z>>,
    /// The zone with every later time too, where later is no better for the goal.
    postponed: Option<Box<Z>>,
    /// Whether it came after the candidates in hand were tested against the bucket.
    is_fresh: bool,
}

impl<Z> Member<Z> {
    fn zone(&self) -> &Z {
        self.narrowed.as_deref().unwrap_or(&self.node.zone)
    }

    /// The points that need no search now that this is stored.
    fn cover(&self) -> &Z {
        self.postponed.as_deref().unwrap_or_else(|| self.zone())
    }
}

impl<Z> Default for Bucket<Z> {
    fn default() -> Self {
        Self { members: Vec::new(), epoch: 0 }
    }
}

impl<Z> Default for Store<Z> {
    fn default() -> Self {
        Self { buckets: Vec::new() }
    }
}

/// The candidates for one bucket, each with its position among all.
struct Group<Z> {
    location: LocationId,
    bucket: Bucket<Z>,
    candidates: Vec<(usize, Candidate<Z>)>,
}

impl<Z: Send + Sync> Store<Z> {
    /// The memory that it holds apart from its nodes.
    pub(super) fn bytes(&self) -> usize {
        self.buckets.len() * (size_of::<Bucket<Z>>() + 2 * size_of::<Member<Z>>())
    }

    fn members(&self, location: LocationId) -> &[Member<Z>] {
        self.buckets.get(location as usize).map_or(&[], |bucket| &bucket.members)
    }

    pub(super) fn len_at(&self, location: LocationId) -> usize {
        self.members(location).len()
    }

    pub(super) fn covers<R: Representation<Zone = Z>>(
        &self,
        zones: &R,
        location: LocationId,
        zone: &Z,
    ) -> bool {
        self.members(location).iter().rev().any(|member| zones.includes(member.cover(), zone))
    }

    /// Stores classes that it did not cover, and returns the nodes to expand, in their order. Each
    /// location's classes are stored in order, and apart from the others'.
    pub(super) fn add_all<R: Representation<Zone = Z>>(
        &mut self,
        folder: &Folder<'_, R>,
        crew: Crew<'_>,
        candidates: Vec<Candidate<Z>>,
    ) -> Result<Vec<Arc<Node<Z>>>, Obstacle> {
        self.buckets.resize_with(folder.system.location_count(), Bucket::default);
        let mut groups: Vec<Group<Z>> = Vec::new();
        let mut group_of = rustc_hash::FxHashMap::default();
        for (number, candidate) in candidates.into_iter().enumerate() {
            let location = candidate.location;
            let group = *group_of.entry(location).or_insert_with(|| {
                let bucket = std::mem::take(&mut self.buckets[location as usize]);
                groups.push(Group { location, bucket, candidates: Vec::new() });
                groups.len() - 1
            });
            groups[group].candidates.push((number, candidate));
        }
        let stored = crew.run(&mut groups, |part| {
            let mut nodes = Vec::new();
            for Group { bucket, candidates, .. } in part {
                folder.open(bucket);
                let added = std::mem::take(candidates).into_iter();
                nodes.extend(
                    added.filter_map(|(number, class)| Some((number, folder.add(bucket, class)?))),
                );
            }
            nodes
        });
        groups.into_iter().for_each(|group| self.buckets[group.location as usize] = group.bucket);
        let mut nodes: Vec<_> = stored?.into_iter().flatten().collect();
        nodes.sort_by_key(|(number, _)| *number);
        Ok(nodes.into_iter().map(|(_, node)| node).collect())
    }
}

/// What folding needs from the search.
pub(super) struct Folder<'a, R: Representation> {
    pub(super) system: &'a System<R>,
    pub(super) scope: &'a Scope<R>,
    pub(super) meter: &'a Meter,
    pub(super) keeps_origins: bool,
}

impl<R: Representation> Folder<'_, R> {
    /// Readies a bucket for additions of zones that it does not cover.
    fn open(&self, bucket: &mut Bucket<R::Zone>) {
        bucket.members.iter_mut().for_each(|member| member.is_fresh = false);
        if std::mem::replace(&mut bucket.epoch, self.scope.epoch) != self.scope.epoch {
            bucket.members.retain_mut(|member| {
                member.narrowed =
                    self.scope.narrow(&self.system.zones, member.zone()).map(Box::new);
                member.narrowed.is_some()
            });
        }
    }

    /// Stores a class, and returns the node to expand for it unless it has come to be covered.
    fn add(
        &self,
        bucket: &mut Bucket<R::Zone>,
        Candidate { location, zone, origin }: Candidate<R::Zone>,
    ) -> Option<Arc<Node<R::Zone>>> {
        let (zones, members) = (&self.system.zones, &mut bucket.members);
        let mut fresh = members.iter().rev().take_while(|member| member.is_fresh);
        if fresh.any(|member| zones.includes(member.cover(), &zone)) {
            return None;
        }
        let node_of = |zone: R::Zone, origin| {
            let bytes = zones.bytes(&zone);
            Node::new(location, zone, bytes, origin, self.meter)
        };
        let mut node = node_of(zone, origin);
        loop {
            members
                .extract_if(.., |member| zones.includes(&node.zone, member.zone()))
                .for_each(|covered| covered.node.retire());
            let mut merges = members.iter().enumerate().rev().filter_map(|(index, member)| {
                Some((index, zones.merge(&node.zone, member.zone())?))
            });
            let Some((index, union)) = merges.next() else { break };
            let other = members.remove(index).node;
            other.retire();
            node = node_of(
                union,
                if self.keeps_origins { Origin::Merge(other, node) } else { Origin::Forgotten },
            );
        }
        // The firings that reach the goal from a state reach it from the same state at an earlier
        // time too, if the query only ever wants `time` to be small.
        let time = self.system.location(location).scarce_time;
        let postponed = time.map(|dimension| Box::new(zones.lower(&node.zone, dimension)));
        members.push(Member { node: Arc::clone(&node), narrowed: None, postponed, is_fresh: true });
        Some(node)
    }
}
