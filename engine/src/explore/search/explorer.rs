//! The breadth-first loop.
//!
//! Classes are expanded in batches whose size does not depend on the threads, and the results are
//! stored in the order of the batch. So every run of a search does the same, with any threads.

use std::sync::Arc;

use pitpn_polyhedra::{Polyhedron, Union, checkpoint};

use super::cycles::{Components, Edge, ExactGraph};
use super::expand::{Exact, Expander, Harvest, Pending};
use super::fold::{Folder, Store, Stored};
use super::interface::{Search, Setup};
use super::node::{Candidate, Node, Origin};
use super::queue::Queue;
use super::recurrence::recurrent;
use super::route;
use super::scope::Scope;
use super::seeds::Seeds;
use crate::explore::classes::{
    Event, JumpId, Matrices, Polyhedra, Reached, Representation, Rules, System,
};
use crate::limits::{Budget, Closing, Meter, Phase, Workers, discard};
use crate::model::{Obstacle, PlaceId, Region, Valuation};
use crate::problem::{Findings, Lead, Mishap, Plan, Problem};
use crate::step::Halt;

/// With more pieces than this, the open region is widened to their hull.
const MOST_OPEN_PIECES: usize = 24;

/// With more classes than this for each mode, their hulls are worth a try.
const CROWDED: u64 = 3;

const UNCERTAIN_CYCLE: &str =
    "a cycle can repeat any number of times, but was not shown to repeat for ever";

/// Prepares a search, on difference matrices if the problem allows.
pub(crate) fn start_search(problem: &Problem, budget: &Budget, setup: &Setup) -> Box<dyn Search> {
    let problem = Arc::new(problem.clone());
    let plain = budget.options.plain;
    let rules = Rules::new(Arc::clone(&problem), &setup.caps);
    let rules = if plain { rules } else { rules.with_symmetry() };
    match Matrices::new(&rules).filter(|_| !plain) {
        Some(matrices) => Box::new(Explorer::new(System::new(rules, matrices), plain, setup)),
        None => Box::new(Explorer::new(System::new(rules, Polyhedra::new(problem)), plain, setup)),
    }
}

pub(super) struct Explorer<R: Representation> {
    system: Arc<System<R>>,
    scope: Scope<R>,
    seeds: Seeds,
    queue: Queue<R::Zone>,
    store: Store<R::Zone>,
    graph: ExactGraph<R::Zone>,
    pub(super) reached: Reached,
    /// How many of the graph's edges the last search for cycles saw.
    edges_searched: usize,
    /// Valuations that something in the net keeps from being ruled out.
    blocked: Vec<(Obstacle, Union)>,
    faults: Vec<Mishap>,
    /// The valuations of all the faults, also of those that are not kept.
    faulty: Union,
    lead: Option<Lead>,
    wants_lead: bool,
    setup: Setup,
    plain: bool,
    is_coarse: bool,
    /// Whether work was cut short with classes in hand, so that nothing is ruled out.
    lost_classes: bool,
    classes: u64,
    work: u64,
    meter: Meter,
    workers: Workers,
}

impl<R: Representation> Explorer<R> {
    pub(super) fn new(system: impl Into<Arc<System<R>>>, plain: bool, setup: &Setup) -> Self {
        let system = system.into();
        let problem = &system.rules.problem;
        let seeds = Seeds::new(problem);
        Self {
            scope: Scope::new(problem.domain.set()),
            seeds: if system.rules.needs_cycles() { seeds.apart_from_zero(problem) } else { seeds },
            faults: Vec::new(),
            faulty: problem.domain.set().with_pieces([]),
            system,
            queue: Queue::default(),
            store: Store::default(),
            graph: ExactGraph::default(),
            reached: Reached::default(),
            edges_searched: 0,
            blocked: Vec::new(),
            lead: None,
            wants_lead: !setup.quiet && setup.caps.is_empty(),
            setup: setup.clone(),
            plain,
            is_coarse: false,
            lost_classes: false,
            classes: 0,
            work: 0,
            meter: Meter::default(),
            workers: Workers::default(),
        }
    }

    /// See [`Search::coarser`].
    pub(super) fn coarse(&self) -> Self {
        let setup = Setup { quiet: true, ..self.setup.clone() };
        let mut coarse = Self::new(Arc::clone(&self.system), false, &setup);
        coarse.is_coarse = true;
        coarse
    }

    fn expander(&self) -> Expander<'_, R> {
        Expander {
            system: &self.system,
            scope: &self.scope,
            store: &self.store,
            keeps_origins: self.keeps_origins(),
            plain: self.plain,
            in_hand: Meter::default(),
        }
    }

    /// Expands one batch, and starts from one more initial marking if any is left.
    fn step(&mut self, budget: &Budget) -> Result<(), Obstacle> {
        let mut batch = self.queue.next_batch();
        let (held, expander) = (self.bytes(), self.expander());
        let expanded = self
            .workers
            .crew(Phase::Expand, budget, held)
            .run(&mut batch, |part| expander.expand_all(part));
        let mut harvests = expanded.inspect_err(|_| self.queue.restore(batch))?;

        self.lost_classes = true;
        let epoch = self.scope.epoch;
        let mut transient = Vec::new();
        budget.guard(held, || {
            let seed = self.seeds.next(&self.system.rules.problem);
            harvests.extend(seed.map(|seed| self.expander().sow(seed)));
            for mut harvest in harvests {
                transient.append(&mut harvest.transient);
                self.record(harvest);
            }
        })?;
        let folder = Folder {
            system: &self.system,
            scope: &self.scope,
            meter: &self.meter,
            keeps_origins: self.keeps_origins(),
            is_coarse: self.is_coarse,
        };
        let nodes = self.store.add_all(
            &folder,
            self.workers.crew(Phase::Store, budget, held),
            transient,
        )?;
        self.classes += nodes.len() as u64;
        for Stored { node, replaced } in nodes {
            self.reached.note(node.location);
            self.queue.push(Pending { node, exact: None, epoch }, replaced);
        }
        self.lost_classes = false;
        Ok(())
    }

    /// Takes in all of a harvest but its transient classes.
    fn record(&mut self, harvest: Harvest<R::Zone>) {
        self.work += harvest.work;
        for (valuations, origin) in harvest.goals {
            self.reach(valuations, move |system, at| route::finite(system, &origin, at));
        }
        for (halt, valuations, origin) in harvest.halts {
            match halt {
                Halt::Overflow(place) => {
                    self.block(self.system.rules.problem.net.overflow(place), valuations)
                }
                Halt::Fault(message) => self.meet_fault(message, valuations, origin),
                Halt::Undecided(_) => unreachable!("the counts are numbers"),
            }
        }
        for Exact { class: Candidate { location, zone, origin }, key, via } in harvest.exact {
            let bytes = self.system.zones.bytes(&zone);
            let (to, is_new) =
                self.graph.intern(&key, || Node::new(location, zone, bytes, origin, &self.meter));
            self.graph.edges.extend(via.map(|(from, jump)| Edge { from, jump, to }));
            if is_new {
                self.classes += 1;
                self.reached.note(location);
                let node = Arc::clone(&self.graph.nodes[to as usize]);
                self.queue.push(Pending { node, exact: Some(to), epoch: 0 }, 0);
            }
        }
    }

    /// Records that the run exists for these valuations, with the way to it if it is the first.
    fn reach(
        &mut self,
        valuations: Polyhedron,
        plan: impl Fn(&System<R>, &Valuation) -> Option<Plan> + Send + Sync + 'static,
    ) {
        let news = self.scope.news(&valuations);
        if news.is_empty() {
            return;
        }
        self.scope.find(&self.system.zones, valuations);
        self.seeds.retain(&self.scope.unsettled);
        if std::mem::take(&mut self.wants_lead) {
            let system = Arc::clone(&self.system);
            let plan = Arc::new(move |valuation: &Valuation| plan(&system, valuation));
            self.lead = news.sample().map(|values| Lead::Untimed(Valuation::new(values), plan));
        }
    }

    fn meet_fault(&mut self, message: String, valuations: Polyhedron, origin: Origin<R::Zone>) {
        if self.faulty.pieces().iter().any(|known| known.includes(&valuations)) {
            return;
        }
        self.faulty.insert(valuations.clone());
        let valuations = Region::from_set(self.faulty.with_pieces([valuations]));
        let Origin::Jump(_, jump) = origin else { return };
        let transition =
            if let Event::Fire(id) = self.system.jump(jump).event { Some(id) } else { None };
        let system = Arc::clone(&self.system);
        let plan = Arc::new(move |at: &Valuation| route::to_fault(&system, &origin, at));
        self.faults.truncate(Mishap::MOST_KEPT - 1);
        self.faults.push(Mishap {
            valuations,
            transition,
            message,
            lead: Lead::Untimed(Valuation::default(), plan),
        });
    }

    /// Whether a run may yet have to be shown.
    fn keeps_origins(&self) -> bool {
        self.wants_lead || !self.setup.quiet && self.system.rules.problem.net.may_fault()
    }

    fn block(&mut self, obstacle: Obstacle, valuations: Polyhedron) {
        match self.blocked.iter_mut().find(|(known, _)| *known == obstacle) {
            Some((_, set)) => set.insert(valuations),
            None => self.blocked.push((obstacle, self.scope.found.with_pieces([valuations]))),
        }
    }

    fn search_cycles(&mut self) {
        let system = Arc::clone(&self.system);
        let postponed = |jump: JumpId| &*system.jump(jump).postponed;
        let components = Components::of(self.graph.nodes.len(), &self.graph.edges);
        for first in components.accepting(postponed) {
            let entry = &self.graph.nodes[first as usize];
            let share = self.scope.news(&system.zones.shadow(&entry.zone));
            // The plain search compares transient classes by equality too.
            if share.is_empty() || system.location(entry.location).is_transient {
                continue;
            }
            // With caps a cycle proves nothing anyway.
            let edges =
                self.setup.caps.is_empty().then(|| components.cycle(first, postponed)).flatten();
            let step = |edge: &Edge| (Arc::clone(&self.graph.nodes[edge.from as usize]), edge.jump);
            let cycle: Vec<_> = edges.iter().flatten().map(step).collect();
            let certain = recurrent(&system, &cycle, &share);
            for piece in share.difference(&certain).pieces() {
                self.block(Obstacle::Unsupported(UNCERTAIN_CYCLE.to_owned()), piece.clone());
            }
            for piece in certain.pieces() {
                let cycle = cycle.clone();
                self.reach(piece.clone(), move |system, at| route::lasso(system, &cycle, at));
            }
        }
        self.edges_searched = self.graph.edges.len();
    }

    /// The unsettled valuations that what has not been explored could still touch.
    fn open(&mut self) -> Union {
        if self.graph.edges.len() > self.edges_searched {
            self.search_cycles();
        }
        let (zones, scope) = (&self.system.zones, &self.scope);
        let blocked = self.blocked.iter().flat_map(|(_, valuations)| valuations.pieces());
        let mut open = scope
            .found
            .with_pieces(self.seeds.pending().chain(blocked).chain(self.faulty.pieces()).cloned());
        let mut waiting = self.queue.iter();
        while !scope.unsettled.difference(&open).is_empty() {
            let is_new = |pending: &&Pending<R::Zone>| {
                checkpoint(0);
                let mut known = open.pieces().iter().chain(scope.found.pieces());
                !known.any(|piece| zones.is_over(&pending.node.zone, piece))
            };
            let Some(pending) = waiting.find(is_new) else { break };
            open.insert(zones.shadow(&pending.node.zone));
            if open.pieces().len() > MOST_OPEN_PIECES {
                open = open.with_pieces(open.hull());
            }
        }
        open.intersection(&scope.unsettled)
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
            if budget.options.first && !self.setup.quiet && !self.scope.found.is_empty() {
                return Err(Obstacle::FirstFound);
            }
            budget.check(self.classes, self.bytes())?;
            if self.work >= pause_at {
                return Ok(false);
            }
            if !self.setup.quiet {
                budget.report(self.classes, self.system.rules.problem.kind, || {
                    Region::from_set(self.scope.found.clone())
                });
            }
            self.step(budget)?;
        }
    }

    fn exclude(&mut self, decided: &Region) {
        let zones = &self.system.zones;
        decided.set().pieces().iter().for_each(|piece| self.scope.settle(zones, piece));
        self.seeds.retain(&self.scope.unsettled);
    }

    fn findings(&mut self, budget: &Budget) -> Findings {
        let is_known = !self.lost_classes && !self.scope.unsettled.is_empty();
        let open = is_known.then(|| budget.close(Closing::Frontier, || self.open()).ok()).flatten();
        Findings {
            found: Region::from_set(self.scope.found.clone()),
            open: Region::from_set(open.unwrap_or_else(|| self.scope.unsettled.clone())),
            lead: self.lead.clone(),
            obstacles: self.blocked.iter().map(|(obstacle, _)| obstacle.clone()).collect(),
            faults: self.faults.clone(),
            proofs: Vec::new(),
            method: R::METHOD,
            classes: self.classes,
        }
    }

    fn growing_places(&self) -> Vec<PlaceId> {
        self.reached.growing_places(&self.system)
    }

    fn coarser(&self) -> Option<Box<dyn Search>> {
        let is_crowded = self.classes > CROWDED * self.reached.len() as u64;
        let is_promising = R::HAS_SIMPLE_HULLS && is_crowded && self.graph.nodes.is_empty();
        is_promising.then(|| Box::new(self.coarse()) as Box<dyn Search>)
    }

    fn bytes(&self) -> u64 {
        // A coarse search borrows the system of another, which counts it.
        let system = if self.is_coarse { 0 } else { self.system.bytes() };
        (self.meter.bytes() + system + self.graph.bytes() + self.store.bytes()) as u64
    }
}

impl<R: Representation> Drop for Explorer<R> {
    fn drop(&mut self) {
        use std::mem::take;
        let bytes = self.bytes();
        let classes = (take(&mut self.queue), take(&mut self.store), take(&mut self.graph));
        discard((classes, Arc::clone(&self.system)), bytes);
    }
}
