//! The breadth-first loop.
//!
//! Classes are expanded in batches whose size does not depend on the threads, and the results are
//! stored in the order of the batch. So every run of a search does the same, with any threads.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use pitpn_polyhedra::{Polyhedron, Union, checkpoint};

use super::cycles::{Components, Edge, ExactGraph, NodeId};
use super::fold::{Bucket, Folder};
use super::node::{Meter, Node, Origin};
use super::scope::Scope;
use super::seeds::Seeds;
use super::{Search, Setup};
use crate::answer::Obstacle;
use crate::budget::Budget;
use crate::classes::{JumpId, LocationId, Outcome, Representation, System};
use crate::findings::Findings;
use crate::model::{PlaceId, Tokens, Valuation};
use crate::region::Region;
use crate::trace::Trace;
use crate::witness;
use crate::workers::{self, Workers};

const LARGEST_BATCH: usize = 256;

/// With more pieces than this, the open region is widened to their hull.
const MOST_OPEN_PIECES: usize = 24;

/// A class that waits to be expanded.
struct Pending<Z> {
    node: Arc<Node<Z>>,
    /// Its number, if it is compared by equality.
    exact: Option<NodeId>,
    /// An epoch of the scope for which its zone is narrow enough.
    epoch: u32,
}

/// A successor that nothing stored was seen to cover.
struct Candidate<Z> {
    location: LocationId,
    zone: Z,
    origin: Origin<Z>,
}

/// What the expansion of some classes gave.
struct Harvest<Z> {
    transient: Vec<Candidate<Z>>,
    /// Each with its key, and the edge to it if it comes from another such class.
    exact: Vec<(Candidate<Z>, Vec<u8>, Option<(NodeId, JumpId)>)>,
    goals: Vec<(Polyhedron, Origin<Z>)>,
    overflows: Vec<(PlaceId, Polyhedron)>,
    work: u64,
}

impl<Z> Default for Harvest<Z> {
    fn default() -> Self {
        Self {
            transient: Vec::new(),
            exact: Vec::new(),
            goals: Vec::new(),
            overflows: Vec::new(),
            work: 0,
        }
    }
}

pub(super) struct Explorer<R: Representation> {
    system: Arc<System<R>>,
    scope: Scope<R>,
    seeds: Seeds,
    queue: VecDeque<Pending<R::Zone>>,
    /// By location.
    buckets: Vec<Bucket<R::Zone>>,
    graph: ExactGraph<R::Zone>,
    /// How many of the graph's edges the last search for cycles saw.
    edges_searched: usize,
    /// Where a run leads to a marking that cannot be counted, and one place at which it does.
    overflow: Option<(PlaceId, Union)>,
    trace: Option<Trace>,
    wants_trace: bool,
    quiet: bool,
    plain: bool,
    /// Whether work was cut short with classes in hand, so that nothing is ruled out.
    lost_classes: bool,
    classes: u64,
    work: u64,
    meter: Meter,
    workers: Workers,
}

impl<R: Representation> Explorer<R> {
    pub(super) fn new(system: System<R>, plain: bool, setup: &Setup) -> Self {
        let problem = &system.rules.problem;
        Self {
            scope: Scope::new(problem.domain.set()),
            seeds: Seeds::new(problem),
            system: Arc::new(system),
            queue: VecDeque::new(),
            buckets: Vec::new(),
            graph: ExactGraph::default(),
            edges_searched: 0,
            overflow: None,
            trace: None,
            wants_trace: !setup.quiet && setup.caps.is_empty(),
            quiet: setup.quiet,
            plain,
            lost_classes: false,
            classes: 0,
            work: 0,
            meter: Meter::default(),
            workers: Workers::default(),
        }
    }

    fn folder(&self) -> Folder<'_, R> {
        Folder {
            zones: &self.system.zones,
            scope: &self.scope,
            meter: &self.meter,
            keeps_origins: self.wants_trace,
        }
    }

    /// Expands one batch, and starts from one more initial marking if any is left.
    fn step(&mut self, budget: &Budget) -> Result<(), Obstacle> {
        let size = (self.queue.len() / 8).clamp(1, LARGEST_BATCH);
        let waiting = std::iter::from_fn(|| self.queue.pop_front());
        let mut batch: Vec<_> =
            waiting.filter(|pending| !pending.node.is_retired()).take(size).collect();
        let held = self.bytes();
        let expanded = self.workers.run(budget, held, &mut batch, |part| {
            let mut harvest = Harvest::default();
            part.iter().for_each(|pending| self.expand(pending, &mut harvest));
            harvest
        });
        let mut harvests = expanded.inspect_err(|_| self.queue.extend(batch))?;

        self.lost_classes = true;
        let epoch = self.scope.epoch;
        let mut transient = Vec::new();
        budget.guard(held, || {
            harvests.extend(self.sow());
            for mut harvest in harvests {
                transient.append(&mut harvest.transient);
                self.record(harvest);
            }
        })?;
        self.fold(budget, transient, epoch)?;
        self.lost_classes = false;
        Ok(())
    }

    fn sow(&mut self) -> Option<Harvest<R::Zone>> {
        let seed = self.seeds.next(&self.system.rules.problem)?;
        let mut harvest = Harvest::default();
        match seed.marking {
            Ok(marking) => self.system.start(marking, &seed.valuations, &mut |outcome| {
                self.gather(outcome, None, &mut harvest)
            }),
            Err(place) => harvest.overflows.push((place, seed.valuations)),
        }
        Some(harvest)
    }

    fn expand(&self, pending: &Pending<R::Zone>, harvest: &mut Harvest<R::Zone>) {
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
        let (jump, zone) = match outcome {
            Outcome::Arrives(jump, zone) => (jump, zone),
            Outcome::Overflows(place, valuations) => {
                return harvest.overflows.push((place, valuations));
            }
        };
        let origin = || match self.wants_trace {
            true => Origin::Jump(parent.map(|parent| Arc::clone(&parent.node)), jump),
            false => Origin::Forgotten,
        };
        let Some(location) = self.system.jump(jump).target else {
            return harvest.goals.push((zones.shadow(&zone), origin()));
        };
        let candidate = |zone| Candidate {
            location,
            zone: self.system.elapse(location, zone),
            origin: origin(),
        };
        if self.system.location(location).is_transient && !self.plain {
            // Stored zones are closed under delay, so the test need not wait for the delay.
            let bucket = self.buckets.get(location as usize);
            harvest.work += bucket.map_or(0, |bucket| bucket.len() as u64 / 16);
            if !bucket.is_some_and(|bucket| self.folder().covers(bucket, &zone)) {
                harvest.transient.push(candidate(zone));
            }
        } else {
            let candidate = candidate(zone);
            let mut key = location.to_le_bytes().to_vec();
            zones.write_key(&candidate.zone, &mut key);
            harvest.exact.push((
                candidate,
                key,
                parent.and_then(|parent| parent.exact).map(|from| (from, jump)),
            ));
        }
    }

    /// Takes in all of a harvest but its transient classes.
    fn record(&mut self, harvest: Harvest<R::Zone>) {
        self.work += harvest.work;
        for (valuations, origin) in harvest.goals {
            self.reach(valuations, |system, valuation| witness::finite(system, &origin, valuation));
        }
        for (place, valuations) in harvest.overflows {
            self.overflow
                .get_or_insert_with(|| (place, self.scope.found.with_pieces([])))
                .1
                .insert(valuations);
        }
        for (Candidate { location, zone, origin }, key, edge) in harvest.exact {
            let bytes = self.system.zones.bytes(&zone);
            let (to, is_new) =
                self.graph.intern(&key, || Node::new(location, zone, bytes, origin, &self.meter));
            self.graph.edges.extend(edge.map(|(from, jump)| Edge { from, jump, to }));
            if is_new {
                self.classes += 1;
                self.queue.push_back(Pending {
                    node: Arc::clone(&self.graph.nodes[to as usize]),
                    exact: Some(to),
                    epoch: 0,
                });
            }
        }
    }

    /// Records that the run exists for these valuations, with a trace if it is the first.
    fn reach(
        &mut self,
        valuations: Polyhedron,
        trace_at: impl FnOnce(&System<R>, Valuation) -> Trace,
    ) {
        if self.scope.found.pieces().iter().any(|piece| piece.includes(&valuations)) {
            return;
        }
        let news = self.scope.news(&valuations);
        if news.is_empty() {
            return;
        }
        self.scope.find(&self.system.zones, valuations);
        self.seeds.retain(&self.scope.unsettled);
        if std::mem::take(&mut self.wants_trace) {
            self.trace = news.sample().map(|values| trace_at(&self.system, Valuation::new(values)));
        }
    }

    /// Stores transient classes. Each location's are stored in order, apart from the others'.
    fn fold(
        &mut self,
        budget: &Budget,
        candidates: Vec<Candidate<R::Zone>>,
        epoch: u32,
    ) -> Result<(), Obstacle> {
        self.buckets.resize_with(self.system.location_count(), Bucket::default);
        let mut numbered: Vec<_> = candidates.into_iter().enumerate().collect();
        numbered.sort_by_key(|(_, candidate)| candidate.location);
        let mut groups: Vec<(LocationId, Bucket<R::Zone>, Vec<_>)> = Vec::new();
        for (number, candidate) in numbered {
            let location = candidate.location;
            match groups.last_mut().filter(|group| group.0 == location) {
                Some(group) => group.2.push((number, candidate)),
                None => groups.push((
                    location,
                    std::mem::take(&mut self.buckets[location as usize]),
                    vec![(number, candidate)],
                )),
            }
        }
        let folder = self.folder();
        let stored = self.workers.run(budget, self.bytes(), &mut groups, |part| {
            let mut nodes = Vec::new();
            for (location, bucket, candidates) in part {
                folder.open(bucket);
                for (number, Candidate { zone, origin, .. }) in candidates.drain(..) {
                    nodes.extend(
                        folder.add(bucket, *location, zone, origin).map(|node| (number, node)),
                    );
                }
            }
            nodes
        });
        groups
            .into_iter()
            .for_each(|(location, bucket, _)| self.buckets[location as usize] = bucket);
        let mut nodes: Vec<_> = stored?.into_iter().flatten().collect();
        nodes.sort_by_key(|(number, _)| *number);
        self.classes += nodes.len() as u64;
        self.queue.extend(nodes.into_iter().map(|(_, node)| Pending { node, exact: None, epoch }));
        Ok(())
    }

    fn search_cycles(&mut self) {
        let system = Arc::clone(&self.system);
        let postponed = |jump: JumpId| &system.jump(jump).postponed[..];
        let components = Components::of(self.graph.nodes.len(), &self.graph.edges);
        for first in components.accepting(postponed) {
            let entry = Arc::clone(&self.graph.nodes[first as usize]);
            // The plain search compares transient classes by equality too.
            if system.location(entry.location).is_transient {
                continue;
            }
            let cycle = self
                .wants_trace
                .then(|| components.cycle(first, postponed))
                .flatten()
                .unwrap_or_default();
            let cycle: Vec<_> = cycle
                .iter()
                .map(|edge| (Arc::clone(&self.graph.nodes[edge.from as usize]), edge.jump))
                .collect();
            self.reach(system.zones.shadow(&entry.zone), |system, valuation| {
                witness::lasso(system, &cycle, valuation)
            });
        }
        self.edges_searched = self.graph.edges.len();
    }

    /// The unsettled valuations that what has not been explored could still touch.
    fn open(&mut self) -> Union {
        if self.graph.edges.len() > self.edges_searched {
            self.search_cycles();
        }
        let zones = &self.system.zones;
        let overflows = self.overflow.iter().flat_map(|(_, valuations)| valuations.pieces());
        let mut open = self.scope.found.with_pieces(self.seeds.pending().chain(overflows).cloned());
        let mut waiting = self.queue.iter().filter(|pending| !pending.node.is_retired());
        while !self.scope.unsettled.difference(&open).is_empty() {
            let is_new = |pending: &&Pending<R::Zone>| {
                checkpoint(0);
                !open
                    .pieces()
                    .iter()
                    .chain(self.scope.found.pieces())
                    .any(|piece| zones.is_over(&pending.node.zone, piece))
            };
            let Some(pending) = waiting.find(is_new) else { break };
            open.insert(zones.shadow(&pending.node.zone));
            if open.pieces().len() > MOST_OPEN_PIECES {
                open = open.with_pieces(open.hull());
            }
        }
        open.intersection(&self.scope.unsettled)
    }
}

impl<R: Representation> Search for Explorer<R> {
    fn run(&mut self, budget: &Budget, work: u64) -> Result<bool, Obstacle> {
        let pause_at = self.work.saturating_add(work);
        loop {
            let is_exhausted = self.queue.is_empty() && self.seeds.is_empty();
            // Searching whenever the graph has doubled costs twice what one last search does.
            if self.graph.edges.len() > self.edges_searched * if is_exhausted { 1 } else { 2 } {
                budget.guard(self.bytes(), || self.search_cycles())?;
            }
            if is_exhausted || self.scope.unsettled.is_empty() {
                return Ok(true);
            }
            if budget.options.first && !self.quiet && !self.scope.found.is_empty() {
                return Err(Obstacle::FirstFound);
            }
            budget.check(self.classes, self.bytes())?;
            if self.work >= pause_at {
                return Ok(false);
            }
            if !self.quiet {
                budget.report(self.classes, self.system.rules.problem.kind, || {
                    Region::from_set(self.scope.found.clone())
                });
            }
            self.step(budget)?;
        }
    }

    fn exclude(&mut self, decided: &Region) {
        decided
            .set()
            .pieces()
            .iter()
            .for_each(|piece| self.scope.settle(&self.system.zones, piece));
        self.seeds.retain(&self.scope.unsettled);
    }

    fn findings(&mut self, budget: &Budget) -> Findings {
        let is_known = !self.lost_classes && !self.scope.unsettled.is_empty();
        let open = is_known.then(|| budget.wind_down(|| self.open())).flatten();
        Findings {
            found: Region::from_set(self.scope.found.clone()),
            open: Region::from_set(open.unwrap_or_else(|| self.scope.unsettled.clone())),
            trace: self.trace.clone(),
            obstacles: self
                .overflow
                .iter()
                .map(|(place, _)| Obstacle::TokenOverflow(*place))
                .collect(),
            proofs: Vec::new(),
            method: R::METHOD,
            classes: self.classes,
        }
    }

    fn growing_places(&self) -> Vec<PlaceId> {
        const SAMPLES: usize = 4096;
        let count = self.system.location_count();
        let peaks = |locations: std::ops::Range<usize>| {
            let mut peaks: Vec<Tokens> = vec![1; self.system.rules.problem.net.places.len()];
            for location in locations.rev().step_by(count / SAMPLES + 1) {
                let marking = &self.system.location(location as LocationId).mode.marking;
                peaks
                    .iter_mut()
                    .zip(marking)
                    .for_each(|(peak, tokens)| *peak = (*peak).max(*tokens));
            }
            peaks
        };
        let (early, late) = (peaks(0..count.div_ceil(2)), peaks(count.div_ceil(2)..count));
        let mut places: Vec<PlaceId> =
            (0..late.len()).filter(|&place| late[place] > early[place]).map(PlaceId).collect();
        places.sort_by_key(|place| std::cmp::Reverse(late[place.0]));
        places
    }

    fn bytes(&self) -> u64 {
        let buckets = self.buckets.len() * (size_of::<Bucket<R::Zone>>() + 64);
        self.meter.load(Relaxed) + (self.system.bytes() + self.graph.bytes() + buckets) as u64
    }
}

impl<R: Representation> Drop for Explorer<R> {
    fn drop(&mut self) {
        use std::mem::take;
        let bytes = self.bytes();
        workers::discard(
            (
                take(&mut self.queue),
                take(&mut self.buckets),
                take(&mut self.graph),
                Arc::clone(&self.system),
            ),
            bytes,
        );
    }
}
