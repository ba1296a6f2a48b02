//! Times for a sequence of firings, in the simplest numbers that work.
//!
//! The unknowns are the instants at which the delays end. A clock is the sum of the stretches in
//! which it ran, so without pauses every constraint is a difference of two instants.

use std::collections::BTreeMap;

use pitpn_polyhedra::{Constraint, Rational, Sense, checkpoint};

use crate::model::{
    Ending, Endpoint, Relation, Step, Tokens, Trace, TransitionId, Valuation, at_most, constraint,
};
use crate::problem::{Act, Clock, Problem};
use crate::step::{Machine, Status};

/// A weighted sum of instants.
pub(super) type Sum = Vec<(usize, Rational)>;

/// A clock: the stretches that are over, and the instant since which it has been running.
#[derive(Clone, Default)]
struct Watch {
    before: Sum,
    since: Option<usize>,
}

/// Follows a run, and gathers what its instants must satisfy. Instant 0 is the start.
#[derive(Clone)]
pub(super) struct Timer<'a> {
    net: &'a Machine,
    marking: Vec<Tokens>,
    /// Those of the enabled transitions, and of the query.
    clocks: BTreeMap<Clock, Watch>,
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
            clocks: BTreeMap::from([(Clock::Time, Watch { before: Sum::new(), since: Some(0) })]),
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
                    let fresh = Watch { before: Sum::new(), since: Some(self.now) };
                    self.clocks.insert(Clock::Response, fresh);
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

    fn fire(&mut self, fired: TransitionId) -> Option<()> {
        checkpoint(0);
        let (net, rule) = (self.net, &self.net[fired]);
        let firing = rule.is_active(&self.marking).then(|| rule.fire(&self.marking))?.ok()?;
        self.compare(fired, &rule.interval.low, at_most(rule.interval.low.open).flipped());
        for &rival in &rule.gives_way_to {
            let low = &net[rival].interval.low;
            if net[rival].is_active(&self.marking) {
                self.compare(rival, low, at_most(!low.open));
            }
        }
        let before = std::mem::replace(&mut self.marking, firing.after.clone());
        self.update_clocks(|other| net.spares((&before, fired, &firing), other));
        self.trace.steps.push(Step::new(Rational::ZERO, fired, &self.marking));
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
