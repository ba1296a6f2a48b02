//! The classes stored at transient locations, folded by inclusion and merged.
//!
//! Every run from a point of a zone is a run from any zone that has the point. So a class that
//! another includes adds no run, and two classes may be replaced by exactly their union. This
//! would be unsound where a run must come back for ever, since it closes cycles that no run
//! follows; a run that reaches the goal visits transient locations only finitely often.

use std::sync::Arc;

use pitpn_polyhedra::{Sketch, checkpoint};

use super::node::{Candidate, Node, Origin};
use super::scope::Scope;
use crate::explore::classes::{LocationId, Representation, System};
use crate::limits::{Crew, Meter};
use crate::model::Obstacle;

/// A class that was stored.
pub(super) struct Stored<Z> {
    pub(super) node: Arc<Node<Z>>,
    /// How many classes it took the place of.
    pub(super) replaced: usize,
}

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
    /// Of the cover. Held here so that most tests of inclusion follow no pointer.
    sketch: Sketch,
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

    #[inline]
    fn covers<R: Representation<Zone = Z>>(&self, zones: &R, zone: &Z, sketch: &Sketch) -> bool {
        self.sketch.may_include(sketch) && zones.includes(self.cover(), zone)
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
        size_of_val(&self.buckets[..])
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
        let sketch = zones.sketch(zone);
        self.members(location).iter().rev().any(|member| member.covers(zones, zone, &sketch))
    }

    /// Stores classes that it did not cover, and returns those to expand, in their order. Each
    /// location's classes are stored in order, and apart from the others'.
    pub(super) fn add_all<R: Representation<Zone = Z>>(
        &mut self,
        folder: &Folder<'_, R>,
        crew: Crew<'_>,
        candidates: Vec<Candidate<Z>>,
    ) -> Result<Vec<Stored<Z>>, Obstacle> {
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
    /// Whether a location keeps just the hull of its zones.
    pub(super) is_coarse: bool,
}

impl<R: Representation> Folder<'_, R> {
    /// Readies a bucket for additions of zones that it does not cover.
    fn open(&self, bucket: &mut Bucket<R::Zone>) {
        bucket.members.iter_mut().for_each(|member| member.is_fresh = false);
        if std::mem::replace(&mut bucket.epoch, self.scope.epoch) != self.scope.epoch {
            bucket.members.retain_mut(|member| {
                member.narrowed =
                    self.scope.narrow(&self.system.zones, member.zone()).map(Box::new);
                let narrow =
                    |zone: Box<R::Zone>| self.scope.narrow(&self.system.zones, &zone).map(Box::new);
                member.postponed = member.postponed.take().and_then(narrow);
                member.narrowed.is_some()
            });
        }
    }

    /// Stores a class, unless it has come to be covered.
    fn add(
        &self,
        bucket: &mut Bucket<R::Zone>,
        Candidate { location, zone, origin }: Candidate<R::Zone>,
    ) -> Option<Stored<R::Zone>> {
        let (zones, members) = (&self.system.zones, &mut bucket.members);
        let sketch = zones.sketch(&zone);
        let mut fresh = members.iter().rev().take_while(|member| member.is_fresh);
        if fresh.any(|member| member.covers(zones, &zone, &sketch)) {
            return None;
        }
        checkpoint(0);
        let before = members.len();
        let mut new = self.member(location, zone, origin);
        loop {
            let covered =
                members.extract_if(.., |member| new.covers(zones, member.cover(), &member.sketch));
            covered.for_each(|member| member.node.retire());
            let merge = |(index, member): (usize, &Member<R::Zone>)| {
                Some((index, self.join(location, &new, member)?))
            };
            let Some((index, union)) =
                members.iter().enumerate().rev().take(R::MERGE_WINDOW).find_map(merge)
            else {
                break;
            };
            let other = members.remove(index).node;
            other.retire();
            let origin =
                if self.keeps_origins { Origin::Merge(other, new.node) } else { Origin::Forgotten };
            new = self.member(location, union, origin);
        }
        let stored = Stored { node: Arc::clone(&new.node), replaced: before - members.len() };
        // Most buckets only ever have one member.
        members.reserve_exact(usize::from(members.capacity() == 0));
        members.push(new);
        Some(stored)
    }

    /// The zone that can take the place of both, if there is one.
    #[inline]
    fn join(
        &self,
        location: LocationId,
        one: &Member<R::Zone>,
        other: &Member<R::Zone>,
    ) -> Option<R::Zone> {
        let zones = &self.system.zones;
        if self.is_coarse {
            // Unlike a union, a hull has points whose delays neither part has.
            return Some(self.system.elapse(location, zones.hull(one.zone(), other.zone())));
        }
        one.sketch.may_merge(&other.sketch).then(|| zones.merge(one.zone(), other.zone()))?
    }

    fn member(
        &self,
        location: LocationId,
        zone: R::Zone,
        origin: Origin<R::Zone>,
    ) -> Member<R::Zone> {
        let zones = &self.system.zones;
        debug_assert!(
            zones.includes(&zone, &self.system.elapse(location, zone.clone())),
            "a stored zone is closed under delay"
        );
        // The firings that reach the goal from a state reach it from the same state at an earlier
        // time too, if the query only ever wants `time` to be small.
        let time = self.system.location(location).scarce_time;
        let postponed = time.map(|dimension| Box::new(zones.lower(&zone, dimension)));
        let sketch = zones.sketch(postponed.as_deref().unwrap_or(&zone));
        let held = postponed.as_deref().map_or(0, |zone| size_of::<R::Zone>() + zones.bytes(zone));
        let bytes = zones.bytes(&zone) + held + size_of::<Member<R::Zone>>();
        let node = Node::new(location, zone, bytes, origin, self.meter);
        Member { node, narrowed: None, postponed, sketch, is_fresh: true }
    }
}
