//! Times for a sequence of firings, in the simplest numbers that work.
//!
//! The unknowns are the instants at which the delays end. A clock is the sum of the stretches in
//! which it ran, so without pauses every constraint is a difference of two instants.

use std::collections::BTreeMap;

use pitpn_polyhedra::{Constraint, Rational, Sense, checkpoint};

use crate::model::{
    Ending, Endpoint, Relation, Tokens, Trace, TransitionId, Valuation, at_most, constraint,
};
use crate::problem::{Act, Clock, Problem};
use crate::step::{Machine, Status, assuming, unasked};

/// A weighted sum of instants.
pub(super) type Sum = Vec<(usize, Rational)>;

/// A clock: the stretches that are over, and the instant since which it has been running.
#[derive(Clone, Default)]
struct Watch {
    before: Sum,
    since: Option<usize>,
}

impl Watch {
    fn from(instant: usize) -> Self {
        Self { before: Sum::new(), since: Some(instant) }
    }
}

/// Follows a run, and gathers what its instants must satisfy. Instant 0 is the start.
#[derive(Clone)]
pub(super) struct Timer<'a> {
    net: &'a Machine,
    marking: Vec<Tokens>,
    /// Those of the enabled transitions, and of the query.
    clocks: BTreeMap<Clock, Watch>,
    /// For a transition that an `order` holds back, its clock when that last happened.
    held: BTreeMap<TransitionId, Sum>,
    now: usize,
    constraints: Vec<Constraint>,
    /// Its steps have no times yet.
    pub(super) trace: Trace,
    step_instants: Vec<usize>,
}

impl<'a> Timer<'a> {
    pub(super) fn new(problem: &'a Problem, valuation: &Valuation) -> Option<Self> {
        let mut timer = Self {
            net: &problem.net,
            marking: problem.net.initial(valuation).ok()?,
            clocks: [Clock::Time, Clock::Stay].map(|it| (it, Watch::from(0))).into(),
            held: BTreeMap::new(),
            now: 0,
            constraints: vec![Constraint::above(0, Rational::ZERO, Sense::Zero)],
            trace: Trace::new(problem.kind, valuation.clone()),
            step_instants: Vec::new(),
        };
        timer.update_clocks(|_| false);
        Some(timer)
    }

    /// `None` if a firing is not possible.
    pub(super) fn perform(&mut self, acts: &[Act]) -> Option<()> {
        for act in acts {
            match act {
                Act::Delay => {
                    self.now += 1;
                    let delay = vec![(self.now, Rational::ONE), (self.now - 1, Rational::NEG_ONE)];
                    self.require(delay, Rational::ZERO, Relation::GreaterOrEqual);
                }
                Act::Fire(fired) => self.fire(*fired)?,
                Act::Require(clocks, rest, relation) => {
                    let terms = clocks.iter().flat_map(|(clock, factor)| {
                        self.value(*clock).into_iter().map(move |(at, sign)| (at, sign * factor))
                    });
                    self.require(terms.collect(), rest.clone(), *relation);
                }
                Act::AwaitResponse => {
                    drop(self.clocks.insert(Clock::Response, Watch::from(self.now)))
                }
                Act::Attempt(id) => {
                    self.allow(*id)?;
                    self.trace.failing = Some(*id);
                }
                Act::Latch(assumed) => {
                    let conditions: Vec<_> =
                        assumed.iter().map(|it| Act::require(it, &self.trace.valuation)).collect();
                    self.perform(&conditions)?;
                    self.net.latch(&mut self.marking, &mut assuming(assumed)).ok()?;
                    self.update_clocks(|_| true);
                }
            }
        }
        Some(())
    }

    /// The run so far with its times, if it has any.
    pub(super) fn finish(mut self, ending: Ending) -> Option<Trace> {
        self.net.ids().for_each(|id| self.keep_deadline(id));
        let times = pitpn_polyhedra::solve(self.now + 1, &self.constraints)?;
        let steps = self.trace.steps.iter_mut().zip(self.step_instants);
        steps.for_each(|(step, instant)| step.time = times[instant].clone());
        Some(Trace { end_time: times[self.now].clone(), ending, ..self.trace })
    }

    pub(super) fn value(&self, clock: Clock) -> Sum {
        let Some(Watch { before, since }) = self.clocks.get(&clock) else { return Sum::new() };
        let running =
            since.iter().flat_map(|&at| [(self.now, Rational::ONE), (at, Rational::NEG_ONE)]);
        before.iter().cloned().chain(running).collect()
    }

    pub(super) fn require(&mut self, sum: Sum, constant: Rational, relation: Relation) {
        self.constraints.push(constraint(sum, constant, relation));
    }

    /// How long a transition has run since an `order` held it back, if one has.
    pub(super) fn since_held(&self, id: TransitionId) -> Option<Sum> {
        Some(minus(self.value(Clock::Transition(id)), self.held.get(&id)?))
    }

    /// Asks that the transition may fire now.
    fn allow(&mut self, id: TransitionId) -> Option<()> {
        let (net, rule) = (self.net, &self.net[id]);
        rule.is_active(&self.marking).then_some(())?;
        self.compare(id, &rule.interval.low, at_most(rule.interval.low.open).flipped());
        let active = |all: &[TransitionId]| {
            Vec::from_iter(all.iter().copied().filter(|it| net[*it].is_active(&self.marking)))
        };
        let (rivals, firsts) = (active(&rule.gives_way_to), active(&rule.follows));
        for rival in rivals {
            let low = &net[rival].interval.low;
            self.compare(rival, low, at_most(!low.open));
        }
        for first in firsts {
            net[first]
                .interval
                .high
                .iter()
                .for_each(|high| self.compare(first, high, Relation::Less));
            self.held.insert(first, self.value(Clock::Transition(first)));
        }
        if let Some(since) = self.since_held(id) {
            self.require(since, Rational::ZERO, Relation::Greater);
        }
        Some(())
    }

    fn fire(&mut self, fired: TransitionId) -> Option<()> {
        checkpoint(0);
        self.allow(fired)?;
        let net = self.net;
        let firing = net.fire(fired, &self.marking, &mut unasked).ok()?;
        let before = std::mem::replace(&mut self.marking, firing.after.clone());
        self.update_clocks(|other| net.spares((&before, fired, &firing), other));
        self.clocks.insert(Clock::Stay, Watch::from(self.now));
        self.trace.steps.push(net.step(Rational::ZERO, fired, &self.marking));
        self.step_instants.push(self.now);
        Some(())
    }

    /// Starts, stops and clears the clocks to suit the marking.
    fn update_clocks(&mut self, survives: impl Fn(TransitionId) -> bool) {
        for id in self.net.ids() {
            let (clock, status) = (Clock::Transition(id), self.net[id].status(&self.marking));
            if self.clocks.contains_key(&clock) && !survives(id) {
                self.keep_deadline(id);
                self.clocks.remove(&clock);
                self.held.remove(&id);
            }
            match status {
                Status::Disabled => {}
                Status::Paused => {
                    self.clocks.insert(clock, Watch { before: self.value(clock), since: None });
                }
                Status::Running => {
                    _ = self.clocks.entry(clock).or_default().since.get_or_insert(self.now)
                }
            }
        }
    }

    /// A clock never falls, so it is enough to compare it with its deadline when it is last seen.
    fn keep_deadline(&mut self, id: TransitionId) {
        if let Some(high) = &self.net[id].interval.high {
            self.compare(id, high, at_most(high.open));
        }
    }

    fn compare(&mut self, id: TransitionId, end: &Endpoint, relation: Relation) {
        let bound = self.trace.valuation.evaluate(&end.value);
        self.require(self.value(Clock::Transition(id)), -bound, relation);
    }
}

pub(super) fn minus(mut sum: Sum, other: &Sum) -> Sum {
    sum.extend(other.iter().map(|(at, factor)| (*at, -factor)));
    sum
}
