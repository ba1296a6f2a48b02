//! Builds the graph a batch at a time.
//!
//! A class is held only as its key: its location and its packed zone. Known keys are split over
//! shards by their hash, so that threads can store classes side by side.

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::{ClassGraph, GraphCounts, GraphEdge};
use crate::answer::Obstacle;
use crate::budget::Budget;
use crate::classes::{Event, LocationId, Outcome, Representation, System, Variable};
use crate::keys::{self, KeySet};
use crate::model::{ParamId, TransitionId, Var};
use crate::region::comparison;
use crate::search::Seeds;
use crate::workers::{self, Workers};

const SHARDS: usize = 8;
const BATCH: usize = 2048;

/// Classes that wait to be expanded, numbered consecutively.
#[derive(Default)]
struct Batch {
    keys: Vec<u8>,
    /// Each one's number, and its place in `keys`.
    classes: Vec<(usize, Range<usize>)>,
}

/// An edge's end, which may or may not be known.
struct Arrival {
    /// The source's number and what fired, unless this is a first class.
    via: Option<(usize, TransitionId)>,
    key: Range<usize>,
    hash: u64,
}

/// The arrivals from part of a batch, in order.
#[derive(Default)]
struct Arrivals {
    list: Vec<Arrival>,
    keys: Vec<u8>,
    /// For each shard, the positions in `list` that are its business.
    by_shard: [Vec<u32>; SHARDS],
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
        let (system, budget) = (self.system, self.budget);
        let problem = &system.rules.problem;
        let mut seeds = Seeds::new(problem);
        while let Some(seed) = budget.guard(self.bytes(), || seeds.next(problem))? {
            self.check()?;
            let marking = seed.marking.map_err(Obstacle::TokenOverflow)?;
            let mut arrivals = Arrivals::default();
            let note = &mut |outcome| arrivals.note(system, 0, outcome);
            budget.guard(self.bytes(), || system.start(marking, &seed.valuations, note))?;
            self.store(&[arrivals])?;
        }
        while let Some(Batch { keys, mut classes }) = self.queue.pop_front() {
            self.check()?;
            let arrivals = self.workers.crew(budget, self.bytes()).run(&mut classes, |part| {
                let mut arrivals = Arrivals::default();
                for (number, key) in part {
                    if *number % 64 == 0 {
                        pitpn_polyhedra::checkpoint(0);
                    }
                    let (location, zone) = unpack(system, &keys[key.clone()]);
                    arrivals.expand(system, *number, location, zone);
                }
                arrivals
            })?;
            self.store(&arrivals)?;
        }
        Ok(())
    }

    fn check(&self) -> Result<(), Obstacle> {
        let problem = &self.system.rules.problem;
        self.budget.report(self.graph.counts.classes, problem.kind, || problem.domain.nothing());
        self.budget.check(0, self.bytes())
    }

    fn store(&mut self, parts: &[Arrivals]) -> Result<(), Obstacle> {
        self.workers.crew(self.budget, 0).run(&mut self.shards, |shards| {
            for Shard { index, known, verdicts, .. } in shards {
                let own = parts.iter().flat_map(|part| {
                    let arrivals =
                        part.by_shard[*index].iter().map(|&position| &part.list[position as usize]);
                    arrivals.map(|arrival| (arrival.hash, &part.keys[arrival.key.clone()]))
                });
                own.for_each(|(hash, key)| verdicts.push_back(known.insert(hash, key)));
            }
        })?;
        self.is_reached.resize(self.system.location_count(), false);
        for part in parts {
            self.graph.counts.obstacle =
                self.graph.counts.obstacle.take().or(part.overflow.clone());
            part.list.iter().try_for_each(|arrival| self.admit(arrival, &part.keys))?;
        }
        Ok(())
    }

    fn admit(&mut self, arrival: &Arrival, keys: &[u8]) -> Result<(), Obstacle> {
        let shard = shard_of(arrival.hash);
        let (known_as, is_new) = self.shards[shard].verdicts.pop_front().unwrap_or_default();
        if is_new {
            let (key, number) = (&keys[arrival.key.clone()], self.graph.counts.classes);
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
        }
        self.graph.counts.edges += u64::from(arrival.via.is_some());
        if let (true, Some((from, fire))) = (self.keep, arrival.via) {
            self.graph.edges.push(GraphEdge {
                from,
                fire,
                to: self.shards[shard].numbers[known_as as usize],
            });
            self.graph_bytes += size_of::<GraphEdge>();
        }
        Ok(())
    }

    fn enqueue(&mut self, number: usize, key: &[u8]) {
        if self.queue.back().is_none_or(|batch| batch.classes.len() == BATCH) {
            self.queue.push_back(Batch::default());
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
        let via = match jump.event {
            Event::Fire(transition) => Some((from, transition)),
            // A preferred transition becomes firable: still the same class, later in its delay.
            Event::Cross => return self.expand(system, from, location, zone),
            _ => None,
        };
        let start = self.keys.len();
        self.keys.extend_from_slice(&location.to_le_bytes());
        system.zones.write_key(&zone, &mut self.keys);
        let hash = keys::hash(&self.keys[start..]);
        self.by_shard[shard_of(hash)].push(self.list.len() as u32);
        self.list.push(Arrival { via, key: start..self.keys.len(), hash });
    }
}
