//! Builds the graph a batch at a time. Known classes are split over shards by their hash, so that
//! threads can store classes side by side.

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

const SHARDS: usize = 16;
const BATCH: usize = 2048;

/// A class, with its zone at the instant of arrival.
struct Class<Z> {
    location: LocationId,
    zone: Z,
    /// Its position in the graph, if that is kept.
    number: usize,
}

/// An edge's end, which may or may not be known.
struct Arrival<Z> {
    /// The source's number and what fired, unless this is a first class.
    via: Option<(usize, TransitionId)>,
    location: LocationId,
    zone: Z,
    key: Range<usize>,
    hash: u64,
}

/// The arrivals from part of a batch, in order.
struct Arrivals<Z> {
    list: Vec<Arrival<Z>>,
    keys: Vec<u8>,
    /// For each shard, the positions in `list` that are its business.
    by_shard: [Vec<u32>; SHARDS],
    overflow: Option<Obstacle>,
}

#[derive(Default)]
struct Shard {
    index: usize,
    known: KeySet,
    /// For each arrival of the batch that is its business: the key's number, and whether it is new.
    verdicts: VecDeque<(u32, bool)>,
    /// For each key, its class's position in the graph, if that is kept.
    numbers: Vec<usize>,
}

struct Builder<'a, R: Representation> {
    system: &'a System<R>,
    budget: &'a Budget,
    keep: bool,
    shards: Vec<Shard>,
    queue: VecDeque<Class<R::Zone>>,
    queue_bytes: usize,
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
        queue_bytes: 0,
        is_reached: Vec::new(),
        graph: ClassGraph { counts, classes: Vec::new(), edges: Vec::new() },
        graph_bytes: 0,
        workers: Workers::default(),
    };
    let stop = builder.run().err();
    let bytes = builder.bytes();
    let Builder { mut graph, is_reached, shards, queue, .. } = builder;
    let reached = (0..is_reached.len()).filter(|&location| is_reached[location]);
    let markings: FxHashSet<_> =
        reached.map(|location| &system.location(location as LocationId).mode.marking).collect();
    graph.counts.markings = markings.len() as u64;
    graph.counts.obstacle = stop.or(graph.counts.obstacle);
    drop(markings);
    workers::discard((system, shards, queue), bytes);
    graph
}

impl<R: Representation> Builder<'_, R> {
    fn bytes(&self) -> u64 {
        let known: usize = self.shards.iter().map(|shard| shard.known.bytes()).sum();
        (known + self.queue_bytes + self.graph_bytes + self.system.bytes()) as u64
    }

    fn class_bytes(&self, zone: &R::Zone) -> usize {
        self.system.zones.bytes(zone) + size_of::<Class<R::Zone>>() * 3 / 2 + 16
    }

    fn run(&mut self) -> Result<(), Obstacle> {
        let (system, budget) = (self.system, self.budget);
        let problem = &system.rules.problem;
        let mut seeds = Seeds::new(problem);
        while let Some(seed) = budget.guard(self.bytes(), || seeds.next(problem))? {
            self.check()?;
            let marking = seed.marking.map_err(Obstacle::TokenOverflow)?;
            let mut arrivals = Arrivals::new();
            budget.guard(self.bytes(), || {
                system.start(marking, &seed.valuations, &mut |outcome| {
                    arrivals.note(system, 0, outcome)
                })
            })?;
            self.store(vec![arrivals])?;
        }
        while !self.queue.is_empty() {
            self.check()?;
            let room = budget
                .options
                .max_classes
                .map_or(u64::MAX, |limit| limit - self.graph.counts.classes);
            let size = self
                .queue
                .len()
                .min(BATCH)
                .min(usize::try_from(room / 8 + 1).unwrap_or(usize::MAX));
            let mut batch: Vec<Option<Class<R::Zone>>> =
                self.queue.drain(..size).map(Some).collect();
            let freed: usize =
                batch.iter().flatten().map(|class| self.class_bytes(&class.zone)).sum();
            self.queue_bytes -= freed;
            let arrivals = self.workers.run(budget, self.bytes(), &mut batch, |part| {
                let mut arrivals = Arrivals::new();
                part.iter_mut().filter_map(Option::take).for_each(|class| {
                    arrivals.expand(system, class.number, class.location, class.zone)
                });
                arrivals
            })?;
            self.store(arrivals)?;
        }
        Ok(())
    }

    fn check(&self) -> Result<(), Obstacle> {
        let problem = &self.system.rules.problem;
        self.budget.report(self.graph.counts.classes, problem.kind, || problem.domain.nothing());
        self.budget.check(self.graph.counts.classes, self.bytes())
    }

    fn store(&mut self, parts: Vec<Arrivals<R::Zone>>) -> Result<(), Obstacle> {
        self.workers.run(self.budget, 0, &mut self.shards, |shards| {
            for Shard { index, known, verdicts, .. } in shards {
                for part in &parts {
                    let own =
                        part.by_shard[*index].iter().map(|&position| &part.list[position as usize]);
                    verdicts.extend(own.map(|arrival| {
                        known.insert(arrival.hash, &part.keys[arrival.key.clone()])
                    }));
                }
            }
        })?;
        self.is_reached.resize(self.system.location_count(), false);
        for part in parts {
            self.graph.counts.obstacle = self.graph.counts.obstacle.take().or(part.overflow);
            part.list.into_iter().for_each(|arrival| self.admit(arrival));
        }
        Ok(())
    }

    fn admit(&mut self, Arrival { via, location, zone, hash, .. }: Arrival<R::Zone>) {
        let shard = shard_of(hash);
        let (key, is_new) = self.shards[shard].verdicts.pop_front().unwrap_or_default();
        self.graph.counts.edges += u64::from(via.is_some());
        if is_new {
            let number = self.graph.classes.len();
            if self.keep {
                self.shards[shard].numbers.push(number);
                self.draw(location, &zone);
            }
            self.graph.counts.classes += 1;
            self.is_reached[location as usize] = true;
            self.queue_bytes += self.class_bytes(&zone);
            self.queue.push_back(Class { location, zone, number });
        }
        if let (true, Some((from, fire))) = (self.keep, via) {
            self.graph.edges.push(GraphEdge {
                from,
                fire,
                to: self.shards[shard].numbers[key as usize],
            });
            self.graph_bytes += size_of::<GraphEdge>();
        }
    }

    /// Keeps a class's marking and its bounds on parameters and on the times left.
    fn draw(&mut self, location: LocationId, zone: &R::Zone) {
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
        let bounds =
            self.system.zones.constraints(zone).into_iter().map(|bound| comparison(&bound, var_of));
        let bounds: Vec<_> =
            bounds.filter(|bound| bound.expr.vars().all(|var| var != Var::Time)).collect();
        self.graph_bytes += size_of_val(&location.mode.marking[..]) + 1000 * bounds.len();
        self.graph.classes.push((location.mode.marking.clone(), bounds));
    }
}

fn shard_of(hash: u64) -> usize {
    (hash >> 32) as usize % SHARDS
}

impl<Z> Arrivals<Z> {
    fn new() -> Self {
        Self { list: Vec::new(), keys: Vec::new(), by_shard: Default::default(), overflow: None }
    }

    fn expand<R: Representation<Zone = Z>>(
        &mut self,
        system: &System<R>,
        from: usize,
        location: LocationId,
        zone: Z,
    ) {
        system.successors(location, &system.elapse(location, zone), &mut |outcome| {
            self.note(system, from, outcome)
        });
    }

    fn note<R: Representation<Zone = Z>>(
        &mut self,
        system: &System<R>,
        from: usize,
        outcome: Outcome<Z>,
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
        self.list.push(Arrival { via, location, zone, key: start..self.keys.len(), hash });
    }
}
