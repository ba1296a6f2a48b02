//! Builds the graph a batch at a time.
//!
//! A class is held only as its key: its location and its packed zone. Known keys are split over
//! shards by their hash, so that threads can store classes side by side.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Mutex;

use rustc_hash::FxHashSet;

use super::{ClassGraph, GraphCounts, GraphEdge};
use crate::answer::Obstacle;
use crate::budget::Budget;
use crate::classes::{Event, LocationId, Outcome, Representation, System, Variable};
use crate::keys::{self, KeySet};
use crate::model::{ParamId, TransitionId, Var};
use crate::region::comparison;
use crate::search::Seeds;
use crate::workers::{self, Phase, Workers};

const SHARDS: usize = 16;
const BATCH: usize = 1024;

const BATCH_BYTES: usize = 1 << 17;

/// How many look-ups wait for memory side by side.
const WARMED: usize = 64;

/// Classes that wait to be expanded, numbered consecutively.
struct Batch {
    keys: Vec<u8>,
    /// Each one's number, and its place in `keys`.
    classes: Vec<(usize, Range<usize>)>,
}

impl Batch {
    fn classes(&self) -> impl Iterator<Item = (usize, &[u8])> {
        self.classes.iter().map(|(number, key)| (*number, &self.keys[key.clone()]))
    }
}

/// An edge's end, which may or may not be known.
struct Arrival {
    hash: u64,
    key: Range<u32>,
}

/// The arrivals from part of a batch, in order.
#[derive(Default)]
struct Arrivals {
    list: Vec<Arrival>,
    keys: Vec<u8>,
    /// For each shard, the positions in `list` that are its business.
    by_shard: [Vec<u32>; SHARDS],
    /// For each arrival, its source's number and what fired, if edges are kept.
    edges: Option<Vec<(usize, TransitionId)>>,
    overflow: Option<Obstacle>,
}

#[derive(Default)]
struct Shard {
    index: usize,
    known: KeySet,
    /// For each arrival in hand that is its business: the key's number, and whether it is new.
    verdicts: VecDeque<(u32, bool)>,
    /// For each key, its class's number, if the graph is kept.
    numbers: Vec<usize>,
}

struct Builder<'a, R: Representation> {
    system: &'a System<R>,
    budget: &'a Budget,
    keep: bool,
    shards: Vec<Shard>,
    queue: VecDeque<Batch>,
    /// By location.
    is_reached: Vec<bool>,
    graph: ClassGraph,
    graph_bytes: usize,
    workers: Workers,
}

pub(super) fn build<R: Representation>(
    system: System<R>,
    budget: &Budget,
    keep: bool,
) -> ClassGraph {
    let counts = GraphCounts { classes: 0, edges: 0, markings: 0, obstacle: None };
    let mut builder = Builder {
        system: &system,
        budget,
        keep,
        shards: (0..SHARDS).map(|index| Shard { index, ..Shard::default() }).collect(),
        queue: VecDeque::new(),
        is_reached: Vec::new(),
        graph: ClassGraph { counts, classes: Vec::new(), edges: Vec::new() },
        graph_bytes: 0,
        workers: Workers::default(),
    };
    let stop = builder.run().err();
    let bytes = builder.bytes();
    let Builder { mut graph, is_reached, shards, .. } = builder;
    let reached = (0..is_reached.len()).filter(|&location| is_reached[location]);
    let markings = reached.map(|location| &system.location(location as LocationId).mode.marking);
    graph.counts.markings = markings.collect::<FxHashSet<_>>().len() as u64;
    graph.counts.obstacle = stop.or(graph.counts.obstacle);
    workers::discard((system, shards), bytes);
    graph
}

impl<R: Representation> Builder<'_, R> {
    fn bytes(&self) -> u64 {
        let known: usize = self.shards.iter().map(|shard| shard.known.bytes()).sum();
        let waiting: usize =
            self.queue.iter().map(|batch| batch.keys.len() + size_of_val(&batch.classes[..])).sum();
        (known + waiting + self.graph_bytes + self.system.bytes()) as u64
    }

    fn run(&mut self) -> Result<(), Obstacle> {
        let (system, budget, keep) = (self.system, self.budget, self.keep);
        let problem = &system.rules.problem;
        let mut seeds = Seeds::new(problem);
        while let Some(seed) = budget.guard(self.bytes(), || seeds.next(problem))? {
            self.check()?;
            let marking = seed.marking.map_err(Obstacle::TokenOverflow)?;
            let mut arrivals = Arrivals::default();
            let note = &mut |outcome| arrivals.note(system, 0, outcome);
            budget.guard(self.bytes(), || system.start(marking, &seed.valuations, note))?;
            self.store(&[arrivals], false)?;
        }
        // Threads take more at once, so that they seldom wait for each other.
        let at_once =
            if budget.options.jobs > 1 { budget.options.jobs.saturating_mul(4) } else { 1 };
        // Buffers are used again, since fresh pages cost more than filling them does.
        let mut spare = Mutex::new(Vec::<Arrivals>::new());
        while !self.queue.is_empty() {
            self.check()?;
            let batches: Vec<Batch> = self.queue.drain(..self.queue.len().min(at_once)).collect();
            let mut classes: Vec<(usize, &[u8])> =
                batches.iter().flat_map(Batch::classes).collect();
            let arrivals = self.workers.crew(Phase::Expand, budget, self.bytes()).run(
                &mut classes,
                |part| {
                    let mut arrivals =
                        spare.lock().ok().and_then(|mut spare| spare.pop()).unwrap_or_default();
                    arrivals.reset(keep);
                    for (number, key) in part {
                        if *number % 64 == 0 {
                            pitpn_polyhedra::checkpoint(0);
                        }
                        let (location, zone) = unpack(system, key);
                        arrivals.expand(system, *number, location, zone);
                    }
                    arrivals
                },
            )?;
            self.store(&arrivals, true)?;
            spare = Mutex::new(arrivals);
        }
        Ok(())
    }

    fn check(&self) -> Result<(), Obstacle> {
        let problem = &self.system.rules.problem;
        self.budget.report(self.graph.counts.classes, problem.kind, || problem.domain.nothing());
        self.budget.check(0, self.bytes())
    }

    /// Stores arrivals, which either all come by edges or are all first classes.
    fn store(&mut self, parts: &[Arrivals], by_edges: bool) -> Result<(), Obstacle> {
        self.workers.crew(Phase::Store, self.budget, 0).run(&mut self.shards, |shards| {
            for Shard { index, known, verdicts, .. } in shards {
                for part in parts {
                    for positions in part.by_shard[*index].chunks(WARMED) {
                        let own = positions.iter().map(|&position| &part.list[position as usize]);
                        known.warm(own.clone().map(|arrival| arrival.hash));
                        verdicts.extend(
                            own.map(|arrival| known.insert(arrival.hash, part.key(arrival))),
                        );
                    }
                }
            }
        })?;
        self.is_reached.resize(self.system.location_count(), false);
        for part in parts {
            self.graph.counts.obstacle =
                self.graph.counts.obstacle.take().or(part.overflow.clone());
            for (position, arrival) in part.list.iter().enumerate() {
                let shard = shard_of(arrival.hash);
                let (known_as, is_new) =
                    self.shards[shard].verdicts.pop_front().unwrap_or_default();
                if is_new {
                    self.admit(shard, part.key(arrival))?;
                }
                self.graph.counts.edges += u64::from(by_edges);
                if let Some(edges) = &part.edges {
                    let (from, fire) = edges[position];
                    self.graph.edges.push(GraphEdge {
                        from,
                        fire,
                        to: self.shards[shard].numbers[known_as as usize],
                    });
                    self.graph_bytes += size_of::<GraphEdge>();
                }
            }
        }
        Ok(())
    }

    fn admit(&mut self, shard: usize, key: &[u8]) -> Result<(), Obstacle> {
        let number = self.graph.counts.classes;
        if self.budget.options.max_classes == Some(number) {
            return Err(Obstacle::ClassLimit(number));
        }
        self.graph.counts.classes += 1;
        self.is_reached[location_of(key) as usize] = true;
        self.enqueue(number as usize, key);
        if self.keep {
            self.shards[shard].numbers.push(number as usize);
            self.draw(key);
        }
        Ok(())
    }

    fn enqueue(&mut self, number: usize, key: &[u8]) {
        let is_full =
            |batch: &Batch| batch.classes.len() == BATCH || batch.keys.len() > BATCH_BYTES;
        if self.queue.back().is_none_or(is_full) {
            let room = self.queue.back().map_or(0, |batch| batch.keys.len() + batch.keys.len() / 8);
            self.queue.push_back(Batch { keys: Vec::with_capacity(room), classes: Vec::new() });
        }
        if let Some(Batch { keys, classes }) = self.queue.back_mut() {
            classes.push((number, keys.len()..keys.len() + key.len()));
            keys.extend_from_slice(key);
        }
    }

    /// Keeps a class's marking and its bounds on parameters and on the times left.
    fn draw(&mut self, key: &[u8]) {
        let (location, zone) = unpack(self.system, key);
        let location = self.system.location(location);
        let layout = &location.layout;
        let var_of = |dimension: usize| match dimension
            .checked_sub(layout.params)
            .map(|index| layout.variables[index])
        {
            None => Var::Param(ParamId(dimension)),
            Some(Variable::Left(transition)) => Var::Clock(transition),
            Some(Variable::Age(_)) => Var::Time,
        };
        let bounds = self
            .system
            .zones
            .constraints(&zone)
            .into_iter()
            .map(|bound| comparison(&bound, var_of));
        let bounds: Vec<_> =
            bounds.filter(|bound| bound.expr.vars().all(|var| var != Var::Time)).collect();
        self.graph_bytes += size_of_val(&location.mode.marking[..]) + 1000 * bounds.len();
        self.graph.classes.push((location.mode.marking.clone(), bounds));
    }
}

fn shard_of(hash: u64) -> usize {
    (hash >> 32) as usize % SHARDS
}

fn location_of(key: &[u8]) -> LocationId {
    LocationId::from_le_bytes([key[0], key[1], key[2], key[3]])
}

fn unpack<R: Representation>(system: &System<R>, key: &[u8]) -> (LocationId, R::Zone) {
    let location = location_of(key);
    (
        location,
        system.zones.read_key(&system.location(location).layout, &key[size_of::<LocationId>()..]),
    )
}

impl Arrivals {
    fn reset(&mut self, keep_edges: bool) {
        self.list.clear();
        self.keys.clear();
        self.by_shard.iter_mut().for_each(Vec::clear);
        self.edges = keep_edges.then(Vec::new);
    }

    fn key(&self, arrival: &Arrival) -> &[u8] {
        &self.keys[arrival.key.start as usize..arrival.key.end as usize]
    }
    fn expand<R: Representation>(
        &mut self,
        system: &System<R>,
        from: usize,
        location: LocationId,
        zone: R::Zone,
    ) {
        system.successors(location, &system.elapse(location, zone), &mut |outcome| {
            self.note(system, from, outcome)
        });
    }

    fn note<R: Representation>(
        &mut self,
        system: &System<R>,
        from: usize,
        outcome: Outcome<R::Zone>,
    ) {
        let (jump, zone) = match outcome {
            Outcome::Arrives(jump, zone) => (system.jump(jump), zone),
            Outcome::Overflows(place, _) => {
                return self.overflow = Some(Obstacle::TokenOverflow(place));
            }
        };
        let Some(location) = jump.target else { return };
        match (jump.event, &mut self.edges) {
            // A preferred transition becomes firable: still the same class, later in its delay.
            (Event::Cross, _) => return self.expand(system, from, location, zone),
            (Event::Fire(transition), Some(edges)) => edges.push((from, transition)),
            _ => {}
        }
        let start = self.keys.len();
        self.keys.extend_from_slice(&location.to_le_bytes());
        system.zones.write_key(&zone, &mut self.keys);
        let hash = keys::hash(&self.keys[start..]);
        self.by_shard[shard_of(hash)].push(self.list.len() as u32);
        let end = u32::try_from(self.keys.len())
            .unwrap_or_else(|_| panic!("one batch of classes has outgrown 4 GiB"));
        self.list.push(Arrival { hash, key: start as u32..end });
    }
}
