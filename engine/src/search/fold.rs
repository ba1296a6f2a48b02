//! The classes stored at one transient location, folded by inclusion and merged.
//!
//! Every run from a point of a zone is a run from any zone that has the point. So a class that
//! another includes adds no run, and two classes may be replaced by exactly their union. This
//! would be unsound where a run must come back for ever, since it closes cycles that no run
//! follows; a run that reaches the goal visits transient locations only finitely often.

use std::sync::Arc;

use super::node::{Meter, Node, Origin};
use super::scope::Scope;
use crate::classes::{LocationId, Representation};

/// What folding needs from the search.
pub(super) struct Folder<'a, R: Representation> {
    pub(super) zones: &'a R,
    pub(super) scope: &'a Scope<R>,
    pub(super) meter: &'a Meter,
    pub(super) keeps_origins: bool,
}

pub(super) struct Bucket<Z> {
    members: Vec<Member<Z>>,
    /// The scope's epoch when the members were last narrowed.
    epoch: u32,
}

struct Member<Z> {
    node: Arc<Node<Z>>,
    /// The node's zone as the scope narrowed it, if it has.
    narrowed: Option<Z>,
    is_fresh: bool,
}

impl<Z> Member<Z> {
    fn zone(&self) -> &Z {
        self.narrowed.as_ref().unwrap_or(&self.node.zone)
    }
}

impl<Z> Default for Bucket<Z> {
    fn default() -> Self {
        Self { members: Vec::new(), epoch: 0 }
    }
}

impl<Z> Bucket<Z> {
    pub(super) fn len(&self) -> usize {
        self.members.len()
    }
}

impl<R: Representation> Folder<'_, R> {
    pub(super) fn covers(&self, bucket: &Bucket<R::Zone>, zone: &R::Zone) -> bool {
        bucket.members.iter().rev().any(|member| self.zones.includes(member.zone(), zone))
    }

    /// Readies a bucket for additions of zones that it does not cover.
    pub(super) fn open(&self, bucket: &mut Bucket<R::Zone>) {
        bucket.members.iter_mut().for_each(|member| member.is_fresh = false);
        if std::mem::replace(&mut bucket.epoch, self.scope.epoch) != self.scope.epoch {
            bucket.members.retain_mut(|member| {
                member.narrowed = self.scope.narrow(self.zones, member.zone());
                member.narrowed.is_some()
            });
        }
    }

    /// Stores a class, and returns the node to expand for it unless it has come to be covered.
    pub(super) fn add(
        &self,
        bucket: &mut Bucket<R::Zone>,
        location: LocationId,
        zone: R::Zone,
        origin: Origin<R::Zone>,
    ) -> Option<Arc<Node<R::Zone>>> {
        let members = &mut bucket.members;
        if members
            .iter()
            .rev()
            .take_while(|member| member.is_fresh)
            .any(|member| self.zones.includes(member.zone(), &zone))
        {
            return None;
        }
        let node_of = |zone: R::Zone, origin| {
            let bytes = self.zones.bytes(&zone);
            Node::new(location, zone, bytes, origin, self.meter)
        };
        let mut node = node_of(zone, origin);
        loop {
            members.retain(|member| {
                let is_covered = self.zones.includes(&node.zone, member.zone());
                if is_covered {
                    member.node.retire();
                }
                !is_covered
            });
            let mut merges = members.iter().enumerate().rev().filter_map(|(index, member)| {
                Some((index, self.zones.merge(&node.zone, member.zone())?))
            });
            let Some((index, union)) = merges.next() else { break };
            let other = members.remove(index).node;
            other.retire();
            node = node_of(
                union,
                if self.keeps_origins { Origin::Merge(other, node) } else { Origin::Forgotten },
            );
        }
        members.push(Member { node: Arc::clone(&node), narrowed: None, is_fresh: true });
        Some(node)
    }
}
