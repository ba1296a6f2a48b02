//! Builds the graph a batch at a time. A class is held only as its key, in one of the shards.
//!
//! Threads expand a batch, and then each looks up the arrivals of some shards. New classes are
//! numbered in the order of their arrival, which does not depend on the threads.

use std::collections::VecDeque;
use std::sync::Mutex;

use rustc_hash::FxHashSet;

use super::arrivals::{Arrivals, SHARDS, location_of, unpack};
use super::result::{ClassGraph, GraphCounts, GraphEdge};
use crate::explore::classes::{LocationId, Reached, Representation, System, Variable};
use crate::explore::keys::{KeySet, Record};
use crate::explore::search::Seeds;
use crate::limits::{Budget, Phase, Workers, discard};
use crate::model::{Obstacle, ParamId, Var, comparison};
use crate::structure::unbounded_among;

/// The most classes, and about the most bytes of their keys, that one thread expands at once.
const BATCH: usize = 1024;
const BATCH_BYTES: usize = 1 << 17;

/// Threads take this many times as much each, so that they seldom wait for each other.
const BATCHES_PER_THREAD: usize = 4;

/// How many look-ups wait for memory side by side.
const WARMED: usize = 64;

#[derive(Clone, Copy)]
struct Class {
    shard: u8,
    record: Record,
}

impl Class {
    fn key(self, shards: &[Shard]) -> &[u8] {
        shards[usize::from(self.shard)].known.get(self.record).0
    }
}

/// An arrival at a class that was not known.
struct News {
    /// Its position among all the arrivals in hand.
    position: usize,
    location: LocationId,
    class: Class,
}

#[derive(Default)]
struct Shard {
    index: u8,
    known: KeySet,
    /// Among the arrivals in hand, in order.
    news: Vec<News>,
    /// If the graph is kept: the position of each arrival in hand, with its key's number here.
    verdicts: Vec<(usize, u32)>,
    /// If the graph is kept: for each key, its class's number.
    numbers: Vec<usize>,
}

impl Shard {
    fn look_up(&mut self, parts: &[Arrivals]) {
        let mut before = 0;
        for part in parts {
            let pile = &part.piles[usize::from(self.index)];
            for arrivals in pile.list.chunks(WARMED) {
                self.known.warm(arrivals.iter().map(|arrival| arrival.hash));
                for arrival in arrivals {
                    let (key, position) = (pile.key(arrival), before + arrival.position as usize);
                    let (number, new) = self.known.insert(arrival.hash, key);
                    if let Some(record) = new {
                        let class = Class { shard: self.index, record };
                        self.news.push(News { position, location: location_of(key), class });
                    }
                    if part.edges.is_some() {
                        self.verdicts.push((position, number));
                    }
                }
            }
            before += part.count as usize;
        }
    }
}

struct Builder<'a, R: Representation> {
    system: &'a System<R>,
    budget: &'a Budget,
    keep: bool,
    shards: Vec<Shard>,
    /// The newest classes, which wait to be expanded.
    queue: VecDeque<Class>,
    reached: Reached,
    graph: ClassGraph,
    graph_bytes: usize,
    workers: Workers,
}

pub(super) fn build<R: Representation>(
    system: System<R>,
    budget: &Budget,
    keep: bool,
) -> ClassGraph {
    let counts =
        GraphCounts { classes: 0, edges: 0, markings: 0, obstacle: None, growing_place: None };
    let mut builder = Builder {
        system: &system,
        budget,
        keep,
        shards: (0..SHARDS as u8).map(|index| Shard { index, ..Shard::default() }).collect(),
        queue: VecDeque::new(),
        reached: Reached::default(),
        graph: ClassGraph { counts, variables: Vec::new(), classes: Vec::new(), edges: Vec::new() },
        graph_bytes: 0,
        workers: Workers::default(),
    };
    let stop = builder.run().err();
    let bytes = builder.bytes();
    let Builder { mut graph, reached, shards, .. } = builder;
    let shown = system.rules.problem.net.shown_places();
    let markings = reached.iter().map(|location| &system.location(location).mode.marking[..shown]);
    graph.counts.markings = markings.collect::<FxHashSet<_>>().len() as u64;
    let growing = stop.as_ref().map(|_| reached.growing_places(&system)).unwrap_or_default();
    if let Some(Obstacle::GrowingPlace(place)) = unbounded_among(&system.rules.problem.net, growing)
    {
        graph.counts.growing_place = Some(place);
    }
    graph.counts.obstacle = stop.or(graph.counts.obstacle);
    discard((system, shards), bytes);
    graph
}

impl<R: Representation> Builder<'_, R> {
    fn bytes(&self) -> u64 {
        let known: usize = self.shards.iter().map(|shard| shard.known.bytes()).sum();
        let waiting = self.queue.capacity() * size_of::<Class>();
        (known + waiting + self.graph_bytes + self.system.bytes()) as u64
    }

    fn run(&mut self) -> Result<(), Obstacle> {
        let (system, budget, keep) = (self.system, self.budget, self.keep);
        let problem = &system.rules.problem;
        let mut seeds = Seeds::new(problem);
        while let Some(seed) = budget.guard(self.bytes(), || seeds.next(problem))? {
            self.check()?;
            let marking = seed.marking.map_err(|place| problem.net.overflow(place))?;
            let mut arrivals = Arrivals::default();
            let note = &mut |outcome| arrivals.note(system, 0, outcome);
            budget.guard(self.bytes(), || system.start(marking, &seed.valuations, note))?;
            self.store(&[arrivals], false)?;
        }
        // Buffers are used again, since fresh pages cost more than filling them does.
        let mut spare = Mutex::new(Vec::<Arrivals>::new());
        while !self.queue.is_empty() {
            self.check()?;
            let mut batch = self.next_batch();
            let expand = |part: &mut [(usize, Class)]| {
                let mut arrivals =
                    spare.lock().ok().and_then(|mut spare| spare.pop()).unwrap_or_default();
                arrivals.reset(keep);
                for &(number, class) in &*part {
                    if number % 64 == 0 {
                        pitpn_polyhedra::checkpoint(0);
                    }
                    arrivals.expand(system, number, unpack(system, class.key(&self.shards)));
                }
                arrivals
            };
            let arrivals =
                self.workers.crew(Phase::Expand, budget, self.bytes()).run(&mut batch, expand)?;
            self.store(&arrivals, true)?;
            spare = Mutex::new(arrivals);
        }
        Ok(())
    }

    /// The oldest classes that wait, each with its number.
    fn next_batch(&mut self) -> Vec<(usize, Class)> {
        let (classes, jobs) = (self.graph.counts.classes as usize, self.budget.options.jobs);
        let key_bytes = self.queue.front().map_or(1, |class| class.key(&self.shards).len());
        let batches = if jobs > 1 { jobs.saturating_mul(BATCHES_PER_THREAD) } else { 1 };
        let size = (BATCH_BYTES / key_bytes).clamp(1, BATCH).saturating_mul(batches);
        (classes - self.queue.len()..).zip(self.queue.drain(..size.min(self.queue.len()))).collect()
    }

    fn check(&self) -> Result<(), Obstacle> {
        let problem = &self.system.rules.problem;
        self.budget.report(self.graph.counts.classes, problem.kind, || problem.domain.nothing());
        self.budget.check(0, self.bytes())
    }

    /// Stores arrivals, which either all come by edges or are all first classes.
    fn store(&mut self, parts: &[Arrivals], by_edges: bool) -> Result<(), Obstacle> {
        let crew = self.workers.crew(Phase::Store, self.budget, 0);
        crew.run(&mut self.shards, |shards| shards.iter_mut().for_each(|it| it.look_up(parts)))?;
        let halt = parts.iter().find_map(|part| part.halt.clone());
        self.graph.counts.obstacle = self.graph.counts.obstacle.take().or(halt);

        let total = parts.iter().map(|part| part.count as usize).sum();
        let mut news: Vec<News> = self.shards.iter_mut().flat_map(|it| it.news.drain(..)).collect();
        news.sort_by_key(|new| new.position);
        let room = self.budget.options.max_classes.map(|limit| limit - self.graph.counts.classes);
        let room = room.and_then(|room| usize::try_from(room).ok()).unwrap_or(usize::MAX);
        let refused = news.get(room).map(|new| new.position);

        news.into_iter().take(room).for_each(|new| self.admit(new));
        if by_edges {
            self.connect(parts, refused.unwrap_or(total));
        }
        refused.map_or(Ok(()), |_| Err(Obstacle::ClassLimit(self.graph.counts.classes)))
    }

    fn admit(&mut self, News { location, class, .. }: News) {
        if self.keep {
            self.shards[usize::from(class.shard)].numbers.push(self.graph.counts.classes as usize);
            self.draw(class);
        }
        self.graph.counts.classes += 1;
        self.reached.note(location);
        self.queue.push_back(class);
    }

    /// Adds the edges of the first `count` arrivals.
    fn connect(&mut self, parts: &[Arrivals], count: usize) {
        self.graph.counts.edges += count as u64;
        let first = self.graph.edges.len();
        let edges = parts.iter().flat_map(|part| part.edges.iter().flatten()).take(count);
        self.graph.edges.extend(edges.map(|&(from, fire)| GraphEdge { from, fire, to: 0 }));
        let edges = &mut self.graph.edges[first..];
        self.graph_bytes += size_of_val(edges);
        for Shard { verdicts, numbers, .. } in &mut self.shards {
            for (position, key) in verdicts.drain(..).filter(|(position, _)| *position < count) {
                edges[position].to = numbers[key as usize];
            }
        }
    }

    /// Keeps a class's marking and its bounds on parameters and on the times left.
    fn draw(&mut self, class: Class) {
        let (location, zone) = unpack(self.system, class.key(&self.shards));
        let location = self.system.location(location);
        let layout = &location.layout;
        let var_of = |dimension: usize| match dimension.checked_sub(layout.params) {
            None => Some(Var::Param(ParamId(dimension))),
            Some(index) => match layout.variables[index] {
                Variable::Left(transition) => Some(Var::Clock(transition)),
                Variable::Age(_) => None,
            },
        };
        let mut bounds = self.system.zones.constraints(&zone);
        bounds.retain(|bound| bound.terms().iter().all(|(it, _)| var_of(*it).is_some()));
        let named = |bound| comparison(bound, |it| var_of(it).unwrap_or(Var::Time));
        let bounds: Vec<_> = bounds.iter().map(named).collect();
        self.graph_bytes += size_of_val(&location.mode.marking[..]) + 250 * bounds.len();
        let (net, marking) = (&self.system.rules.problem.net, &location.mode.marking);
        self.graph.variables.push(net.variables(marking));
        self.graph.classes.push((marking[..net.own_places()].to_vec(), bounds));
    }
}
