//! Breadth-first search of the samples, each paired with what the observer makes of the way there.

use std::ops::ControlFlow::{self, Break, Continue};
use std::rc::Rc;

use indexmap::IndexSet;
use pitpn_polyhedra::Rational;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::observer::{Advance, Observer, Watch};
use super::run::{Move, Run, Sequel};
use super::space::{Sample, Space};
use crate::concrete::{Conditions, State, Stop, Stretch};
use crate::explore::{Components, Edge, NodeId};
use crate::model::{PlaceId, RunRules, TransitionId};
use crate::problem::{FormulaId, Obligations};

/// The node and the move by which a node was first reached; `None` for the start.
type Origin = Option<(usize, Move)>;

pub(super) struct Search<'a> {
    pub(super) space: Space<'a>,
    /// A place whose count did not fit, so that some runs were not followed.
    pub(super) overflow: Option<PlaceId>,
    /// The first run that met a fault of the model, and what that is.
    pub(super) fault: Option<(Run, String)>,
    observer: Box<dyn Observer + 'a>,
    conditions: Conditions,
    promises: Obligations,
    /// Each is a watch, a marking, a time, the number of held transitions, those, and clocks.
    nodes: IndexSet<Box<[u64]>, FxBuildHasher>,
    origins: Vec<Origin>,
    expanded: usize,
    /// Those that may lie on an accepting cycle. Their jumps are positions in `labels`.
    edges: Vec<Edge>,
    labels: Vec<(Move, Obligations)>,
    label_numbers: FxHashMap<(Move, Obligations), u32>,
    /// What an observer of markings alone has said of a watch and a marking.
    readings: FxHashMap<(Watch, usize), Rc<[Advance]>>,
}

impl<'a> Search<'a> {
    pub(super) fn new(space: Space<'a>, observer: Box<dyn Observer + 'a>) -> Self {
        let conditions = observer.conditions();
        Self {
            space,
            fault: None,
            overflow: None,
            promises: observer.promises(),
            observer,
            conditions,
            nodes: IndexSet::default(),
            origins: Vec::new(),
            expanded: 0,
            edges: Vec::new(),
            labels: Vec::new(),
            label_numbers: FxHashMap::default(),
            readings: FxHashMap::default(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.expanded == self.len()
    }

    /// The memory that it holds, and that a search for cycles needs.
    pub(super) fn bytes(&self) -> usize {
        const READING_BYTES: usize = 160;
        let graph = size_of_val(&self.origins[..]) + 3 * size_of_val(&self.edges[..]);
        let nodes = self.len() * (64 + self.nodes.last().map_or(0, |row| size_of_val(&**row)));
        self.space.bytes() + nodes + graph + READING_BYTES * self.readings.len()
    }

    pub(super) fn start(&mut self) -> ControlFlow<Run> {
        match self.space.initial() {
            Ok(initial) => self.arrive(None, 0, &initial),
            Err(stop) => self.note(stop, Run { stem: Vec::new(), sequel: Sequel::Fault(None) }),
        }
    }

    fn note(&mut self, stop: Stop, run: Run) -> ControlFlow<Run> {
        match stop {
            Stop::Overflow(place) => self.overflow = Some(place),
            Stop::Model(what) => drop(self.fault.get_or_insert((run, what))),
        }
        Continue(())
    }

    /// Follows each move from the next node.
    pub(super) fn expand(&mut self) -> ControlFlow<Run> {
        let node = self.expanded;
        self.expanded += 1;
        let [watch, marking, time, count, rest @ ..] = &*self.nodes[node] else {
            unreachable!("`add` writes these rows")
        };
        let watch = *watch as Watch;
        let (held, clocks) = rest.split_at(*count as usize);
        let held = held.iter().map(|id| TransitionId(*id as usize)).collect();
        let sample =
            Sample { marking: *marking as usize, time: *time, clocks: clocks.to_vec(), held };
        if self.space.may_rest(&sample) && self.accepts_rest(watch, &sample) {
            return Break(self.run_to(self.origins[node], Sequel::Rest));
        }
        for transition in self.space.choices(&sample) {
            self.fire(node, watch, &sample, transition)?;
        }
        self.tick(node, watch, &sample)
    }

    /// A run that ends in an accepting cycle among the nodes found so far.
    pub(super) fn lasso(&self) -> ControlFlow<Run> {
        if self.edges.is_empty() {
            return Continue(());
        }
        let components = Components::of(self.len(), &self.edges);
        let postponed = |label: u32| &self.labels[label as usize].1[..];
        let lasso = components.accepting(postponed).into_iter().find_map(|first| {
            let cycle = components.cycle(first, postponed)?;
            let moves = cycle.iter().map(|edge| self.labels[edge.jump as usize].0).collect();
            Some(self.run_to(self.origins[first as usize], Sequel::Cycle(moves)))
        });
        lasso.map_or(Continue(()), Break)
    }

    fn fire(
        &mut self,
        node: usize,
        watch: Watch,
        from: &Sample,
        fired: TransitionId,
    ) -> ControlFlow<Run> {
        match self.space.fire(from, fired) {
            Ok(next) => self.arrive(Some((node, Move::Fire(fired))), watch, &next),
            Err(stop) => {
                self.note(stop, self.run_to(self.origins[node], Sequel::Fault(Some(fired))))
            }
        }
    }

    /// Shows the observer a sample at the instant when it is reached.
    fn arrive(&mut self, origin: Origin, watch: Watch, sample: &Sample) -> ControlFlow<Run> {
        let is_cached = !self.observer.sees_delays();
        let mut read =
            || self.observer.read(watch, &self.space.state(sample), &Stretch::Instant).into();
        let advances = match is_cached {
            true => self.readings.entry((watch, sample.marking)).or_insert_with(read).clone(),
            false => read(),
        };
        for advance in advances.iter() {
            match advance {
                Advance::Goal(delay) => {
                    return Break(self.run_to(origin, Sequel::Wait(delay.clone())));
                }
                Advance::To(watch, postponed) => self.add(origin, *watch, sample, Some(postponed)),
            }
        }
        Continue(())
    }

    fn tick(&mut self, node: usize, watch: Watch, from: &Sample) -> ControlFlow<Run> {
        let Some(next) = self.space.tick(from) else { return Continue(()) };
        let advances = match self.observer.sees_delays() {
            true => self.wait(watch, &mut self.space.state(from), Some(self.space.step)),
            false => vec![Advance::To(watch, self.promises.clone())],
        };
        // A cycle without a firing is a rest, which is judged apart. Under `nonzeno` a promise says so.
        let is_idle = next.time == from.time
            && next.clocks == from.clocks
            && next.held == from.held
            && !self.space.system.rules.nonzeno;
        for advance in advances {
            match advance {
                Advance::Goal(delay) => {
                    return Break(self.run_to(self.origins[node], Sequel::Wait(delay)));
                }
                Advance::To(watch, postponed) => {
                    self.add(
                        Some((node, Move::Tick)),
                        watch,
                        &next,
                        (!is_idle).then_some(&postponed),
                    );
                }
            }
        }
        Continue(())
    }

    /// Shows the observer each stretch of a delay, or of waiting for ever. A promise counts as put
    /// off if it is at every stretch, and a goal is timed from the start of the delay.
    fn wait(&mut self, watch: Watch, state: &mut State, delay: Option<&Rational>) -> Vec<Advance> {
        let began = state.time().clone();
        let until = delay.map(|delay| &began + delay);
        let mut advances = vec![Advance::To(watch, self.promises.clone())];
        self.conditions.wait(self.space.system, state, until.as_ref(), |state, stretch| {
            for earlier in std::mem::take(&mut advances) {
                let Advance::To(watch, so_far) = earlier else {
                    advances.push(earlier);
                    continue;
                };
                for mut advance in self.observer.read(watch, state, &stretch) {
                    match &mut advance {
                        Advance::Goal(delay) => *delay += state.time() - &began,
                        Advance::To(_, postponed) => postponed.retain(|id| so_far.contains(id)),
                    }
                    advances.push(advance);
                }
            }
            advances.sort_unstable();
            advances.dedup();
        });
        advances
    }

    /// A goal that a finite wait reaches is left to the ticks, so that its trace ends there.
    fn accepts_rest(&mut self, watch: Watch, sample: &Sample) -> bool {
        let mut state = self.space.state(sample);
        if !self.observer.sees_delays() {
            return self.observer.accepts_for_ever(watch, &state);
        }
        self.wait(watch, &mut state, None).iter().any(|advance| {
            matches!(advance, Advance::To(watch, _) if self.observer.accepts_for_ever(*watch, &state))
        })
    }

    /// Stores a node and, if `postponed` is given, the edge to it.
    fn add(
        &mut self,
        origin: Origin,
        watch: Watch,
        sample: &Sample,
        postponed: Option<&Obligations>,
    ) {
        let head = [watch as u64, sample.marking as u64, sample.time, sample.held.len() as u64];
        let row = head
            .into_iter()
            .chain(sample.held.iter().map(|id| id.0 as u64))
            .chain(sample.clocks.iter().copied());
        let (to, is_new) = self.nodes.insert_full(row.collect());
        self.origins.extend(is_new.then_some(origin));
        if let Some(((from, step), postponed)) = origin.zip(postponed)
            && self.observer.may_last(watch)
        {
            let postponed = [&postponed[..], &self.liveness_postponed(from, step)].concat();
            let label = self.label_numbers.entry((step, postponed)).or_insert_with_key(|label| {
                self.labels.push(label.clone());
                (self.labels.len() - 1) as u32
            });
            self.edges.push(Edge { from: from as NodeId, jump: *label, to: to as NodeId });
        }
    }

    /// The promises of `fair` and `nonzeno` that a move puts off, numbered down from the greatest.
    fn liveness_postponed(&self, from: usize, step: Move) -> Obligations {
        let (RunRules { fair, nonzeno, .. }, marking) =
            (&self.space.system.rules, self.nodes[from][1] as usize);
        let neglected =
            fair.iter().filter(|&&id| self.space.is_active(marking, id) && step != Move::Fire(id));
        let other_kind = nonzeno.then_some(usize::from(step == Move::Tick));
        neglected
            .map(|id| id.0 + 2)
            .chain(other_kind)
            .map(|number| FormulaId::MAX - number as FormulaId)
            .collect()
    }

    fn run_to(&self, origin: Origin, sequel: Sequel) -> Run {
        let backwards = std::iter::successors(origin, |&(node, _)| self.origins[node]);
        let mut stem: Vec<_> = backwards.map(|(_, step)| step).collect();
        stem.reverse();
        Run { stem, sequel }
    }
}
