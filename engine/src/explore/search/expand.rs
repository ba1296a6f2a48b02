//! The expansion of classes. It only reads what is stored, so threads can share it.

use std::sync::Arc;

use pitpn_polyhedra::Polyhedron;

use super::cycles::NodeId;
use super::fold::Store;
use super::node::{Candidate, Node, Origin};
use super::scope::Scope;
use super::seeds::Seed;
use crate::explore::classes::{JumpId, Outcome, Representation, System};
use crate::limits::Meter;
use crate::step::Halt;

/// A class that waits to be expanded.
pub(super) struct Pending<Z> {
    pub(super) node: Arc<Node<Z>>,
    /// Its number, if it is compared by equality.
    pub(super) exact: Option<NodeId>,
    /// An epoch of the scope for which its zone is narrow enough.
    pub(super) epoch: u32,
}

/// A successor that is compared by equality.
pub(super) struct Exact<Z> {
    pub(super) class: Candidate<Z>,
    pub(super) key: Vec<u8>,
    /// The edge to it, if that comes from another such class.
    pub(super) via: Option<(NodeId, JumpId)>,
}

/// What the expansion of some classes gave.
pub(super) struct Harvest<Z> {
    pub(super) transient: Vec<Candidate<Z>>,
    pub(super) exact: Vec<Exact<Z>>,
    pub(super) goals: Vec<(Polyhedron, Origin<Z>)>,
    pub(super) halts: Vec<(Halt, Polyhedron, Origin<Z>)>,
    pub(super) work: u64,
}

impl<Z> Default for Harvest<Z> {
    fn default() -> Self {
        Self {
            transient: Vec::new(),
            exact: Vec::new(),
            goals: Vec::new(),
            halts: Vec::new(),
            work: 0,
        }
    }
}

pub(super) struct Expander<'a, R: Representation> {
    pub(super) system: &'a System<R>,
    pub(super) scope: &'a Scope<R>,
    pub(super) store: &'a Store<R::Zone>,
    pub(super) keeps_origins: bool,
    pub(super) plain: bool,
    /// The successors in hand. Those of one batch can take a good part of the memory limit.
    pub(super) in_hand: Meter,
}

impl<R: Representation> Expander<'_, R> {
    pub(super) fn sow(&self, seed: Seed) -> Harvest<R::Zone> {
        let mut harvest = Harvest::default();
        match seed.marking {
            Ok(marking) => self.system.start(marking, &seed.valuations, &mut |outcome| {
                self.gather(outcome, None, &mut harvest)
            }),
            Err(place) => {
                harvest.halts.push((Halt::Overflow(place), seed.valuations, Origin::Forgotten))
            }
        }
        harvest
    }

    pub(super) fn expand_all(&self, classes: &[Pending<R::Zone>]) -> Harvest<R::Zone> {
        let mut harvest = Harvest::default();
        classes.iter().for_each(|pending| self.expand(pending, &mut harvest));
        harvest
    }

    fn expand(&self, pending: &Pending<R::Zone>, harvest: &mut Harvest<R::Zone>) {
        pitpn_polyhedra::checkpoint(self.in_hand.bytes());
        let (zones, node) = (&self.system.zones, &pending.node);
        let mut zone = &node.zone;
        let narrowed;
        if !self.plain {
            if pending.epoch != self.scope.epoch {
                let Some(part) = self.scope.narrow(zones, zone) else { return };
                narrowed = part;
                // A narrowed zone would no longer equal the zones that come round to it again.
                zone = if pending.exact.is_none() { &narrowed } else { zone };
            }
            if !self.scope.cares_for(zones, zone) {
                return;
            }
        }
        self.system.successors(node.location, zone, &mut |outcome| {
            self.gather(outcome, Some(pending), harvest)
        });
    }

    fn gather(
        &self,
        outcome: Outcome<R::Zone>,
        parent: Option<&Pending<R::Zone>>,
        harvest: &mut Harvest<R::Zone>,
    ) {
        harvest.work += 1;
        let zones = &self.system.zones;
        let origin_by = |jump| match self.keeps_origins {
            true => Origin::Jump(parent.map(|parent| Arc::clone(&parent.node)), jump),
            false => Origin::Forgotten,
        };
        let (jump, zone) = match outcome {
            Outcome::Arrives(jump, zone) => (jump, zone),
            Outcome::Halts(jump, why) => {
                return harvest.halts.push((why.0, why.1, origin_by(jump)));
            }
        };
        let origin = || origin_by(jump);
        let Some(location) = self.system.jump(jump).target else {
            return harvest.goals.push((zones.shadow(&zone), origin()));
        };
        let candidate = |zone| {
            let zone = self.system.elapse(location, zone);
            self.in_hand.add(zones.bytes(&zone));
            Candidate { location, zone, origin: origin() }
        };
        if self.system.location(location).is_transient && !self.plain {
            // Only what comes from a transient class has been narrowed already.
            let is_narrow = parent.is_some_and(|parent| parent.exact.is_none());
            let Some(zone) = (if is_narrow { Some(zone) } else { self.scope.narrow(zones, &zone) })
            else {
                return;
            };
            // Stored zones are closed under delay, so the test need not wait for the delay.
            harvest.work += self.store.len_at(location) as u64 / 16;
            if !self.store.covers(zones, location, &zone) {
                harvest.transient.push(candidate(zone));
            }
        } else {
            let class = candidate(zone);
            let mut key = location.to_le_bytes().to_vec();
            zones.write_key(&class.zone, &mut key);
            let via = parent.and_then(|parent| parent.exact).map(|from| (from, jump));
            harvest.exact.push(Exact { class, key, via });
        }
    }
}
