//! A class, and how the search came to it.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use crate::explore::classes::{JumpId, LocationId};
use crate::limits::Meter;

pub(crate) struct Node<Z> {
    pub(crate) location: LocationId,
    /// Closed under delay.
    pub(crate) zone: Z,
    pub(crate) origin: Origin<Z>,
    /// Whether some ancestor, or this node, is the union of two others.
    pub(crate) has_merges: bool,
    retired: AtomicBool,
    bytes: usize,
    meter: Meter,
}

/// A successor that nothing stored was seen to cover.
pub(super) struct Candidate<Z> {
    pub(super) location: LocationId,
    pub(super) zone: Z,
    pub(super) origin: Origin<Z>,
}

pub(crate) enum Origin<Z> {
    /// No trace will be built, so the ancestors are free to go.
    Forgotten,
    /// A jump from a parent, which the first jump does not have.
    Jump(Option<Arc<Node<Z>>>, JumpId),
    /// The zone is the union of these two.
    Merge(Arc<Node<Z>>, Arc<Node<Z>>),
}

impl<Z> Clone for Origin<Z> {
    fn clone(&self) -> Self {
        match self {
            Self::Forgotten => Self::Forgotten,
            Self::Jump(parent, jump) => Self::Jump(parent.clone(), *jump),
            Self::Merge(one, other) => Self::Merge(Arc::clone(one), Arc::clone(other)),
        }
    }
}

impl<Z> Origin<Z> {
    fn into_parents(self) -> impl Iterator<Item = Arc<Node<Z>>> {
        let parents = match self {
            Self::Forgotten => [None, None],
            Self::Jump(parent, _) => [parent, None],
            Self::Merge(one, other) => [Some(one), Some(other)],
        };
        parents.into_iter().flatten()
    }
}

impl<Z> Node<Z> {
    pub(super) fn new(
        location: LocationId,
        zone: Z,
        zone_bytes: usize,
        origin: Origin<Z>,
        meter: &Meter,
    ) -> Arc<Self> {
        // The counts of the `Arc`, the allocator's headers, and a place in the queue.
        const OVERHEAD: usize = 56;
        let bytes = size_of::<Self>() + zone_bytes + OVERHEAD;
        meter.add(bytes);
        let has_merges = match &origin {
            Origin::Forgotten | Origin::Jump(None, _) => false,
            Origin::Jump(Some(parent), _) => parent.has_merges,
            Origin::Merge(..) => true,
        };
        Arc::new(Self {
            location,
            zone,
            origin,
            has_merges,
            retired: AtomicBool::new(false),
            bytes,
            meter: meter.clone(),
        })
    }

    /// Marks it as covered by another class, so that it need not be expanded.
    pub(super) fn retire(&self) {
        self.retired.store(true, Relaxed);
    }

    pub(super) fn is_retired(&self) -> bool {
        self.retired.load(Relaxed)
    }
}

impl<Z> Drop for Node<Z> {
    /// Unlinks ancestors in a loop, because a run can be longer than the stack is deep.
    fn drop(&mut self) {
        self.meter.remove(self.bytes);
        let take = |node: &mut Self| {
            std::mem::replace(&mut node.origin, Origin::Forgotten)
                .into_parents()
                .filter_map(Arc::into_inner)
        };
        let mut orphans: Vec<Self> = take(self).collect();
        while let Some(mut orphan) = orphans.pop() {
            orphans.extend(take(&mut orphan));
        }
    }
}
