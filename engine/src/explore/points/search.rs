//! The loop over states, the earliest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use pitpn_polyhedra::Rational;

use super::instant::Footprints;
use super::pinned::{Pinned, Ticks};
use crate::explore::keys::{self, KeySet, Record};
use crate::limits::Budget;
use crate::model::{
    Comparison, Latency, Linear, Obstacle, Predicate, Region, Relation, Tokens, Trace, TraceKind,
    TransitionId, Var, at_most, comparisons, places_in,
};
use crate::problem::{Goal, Problem};
use crate::step::{Machine, holds, unasked};

/// A search for a target, or for the longest wait for a response.
pub(crate) struct Points {
    net: Machine,
    pinned: Pinned,
    /// The target, or what starts a wait.
    trigger: Predicate,
    /// What ends a wait, and how it must compare with its bound.
    wait: Option<(Predicate, Linear, Latency)>,
    footprints: Option<Footprints>,
    kind: TraceKind,
    states: KeySet,
    /// By state, the longest that a run had waited when it came there. A longer wait covers a
    /// shorter one, since the rest of the run does not depend on it.
    waited: Vec<Ticks>,
    visits: Vec<Visit>,
    queue: BinaryHeap<Reverse<(Ticks, u32)>>,
    /// With its last visit.
    best: Option<(Best, u32)>,
    /// Whether some firing had no result, so that nothing is ruled out.
    has_halted: bool,
}

/// A state, and how a run came there.
struct Visit {
    state: Record,
    /// The visit before it, and the firing.
    origin: Option<(u32, TransitionId)>,
    time: Ticks,
    waited: Ticks,
}

/// The run that comes furthest, ordered by how far that is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Best {
    /// [`Ticks::MAX`] for a target, or a wait that never ends.
    waited: Ticks,
    has_ended: bool,
}

#[derive(Clone)]
struct State {
    marking: Vec<Tokens>,
    clocks: Vec<Ticks>,
    is_waiting: bool,
}

impl Points {
    /// `None` unless the marking alone decides the goal, and the net can be [`Pinned`].
    pub(crate) fn new(problem: &Problem, reduces: bool) -> Option<Self> {
        let net = &problem.net;
        let (trigger, wait) = match &problem.goal {
            Goal::Overdue { sought: Latency::AtMost, .. } => return None,
            Goal::Overdue { trigger, response, within, sought } => {
                (net.expand(trigger), Some((net.expand(response), within.clone(), *sought)))
            }
            goal => (net.expand(&goal.target()?), None),
        };
        let asked = || wait.iter().map(|(response, ..)| response).chain([&trigger]);
        let mut compared = asked().flat_map(comparisons);
        compared.all(|it| it.expr.places().count() == it.expr.vars().len()).then_some(())?;
        drop(compared);
        let pinned = Pinned::of(problem)?;
        let seen: Vec<_> = asked().flat_map(places_in).collect();
        let footprints = reduces.then(|| Footprints::new(net, &pinned.due, &seen)).flatten();
        let marking = net.initial(&pinned.valuation).ok()?;
        net.check(&marking, &mut unasked).ok()?;
        let (states, waited, visits, queue, best, has_halted) = Default::default();
        let (net, kind) = (net.clone(), problem.kind);
        let start = State { marking, clocks: vec![0; pinned.due.len()], is_waiting: false };
        let mut search = Self {
            net,
            pinned,
            trigger,
            wait,
            footprints,
            kind,
            states,
            waited,
            visits,
            queue,
            best,
            has_halted,
        };
        search.arrive(start, None, [0, 0]);
        Some(search)
    }

    /// Whether it follows all the net's runs, and not only some.
    pub(crate) fn is_exhaustive(&self) -> bool {
        self.pinned.is_whole && !self.has_halted
    }

    pub(crate) fn visits(&self) -> u64 {
        self.visits.len() as u64
    }

    /// Goes on until it has made this many visits in all or has a run for all of `wanted`, and says
    /// whether it has seen every state.
    pub(crate) fn run(
        &mut self,
        budget: &Budget,
        visits: u64,
        wanted: &Region,
    ) -> Result<bool, Obstacle> {
        const STRIDE: usize = 256;
        let mut judged = None;
        while self.visits() < visits {
            let best = self.best.map(|(best, _)| best);
            if std::mem::replace(&mut judged, best) != best
                && wanted.restricted(&self.found().negated()).is_empty()
            {
                break;
            }
            let bytes = self.states.bytes() + (2 * size_of::<Visit>() + 32) * self.visits.len();
            budget.check(self.visits(), bytes as u64)?;
            for _ in 0..STRIDE {
                let Some(Reverse((_, visit))) = self.queue.pop() else { return Ok(true) };
                self.expand(visit);
            }
        }
        Ok(self.queue.is_empty())
    }

    /// The valuations that it has a run for, among those of the problem.
    pub(crate) fn found(&self) -> Predicate {
        self.served(false)
    }

    /// The same if the longest wait had ended. Where time stops during a wait, it may end at that
    /// very instant in a net whose jobs can be shorter.
    pub(crate) fn found_if_ended(&self) -> Predicate {
        self.served(true)
    }

    fn served(&self, is_ended_anyway: bool) -> Predicate {
        match (self.best, &self.wait) {
            (Some((Best { waited, has_ended }, _)), Some((_, within, sought)))
                if waited < Ticks::MAX =>
            {
                let is_strict = !(has_ended || is_ended_anyway) || *sought == Latency::Longer;
                Predicate::compare(
                    within.clone(),
                    at_most(is_strict),
                    Linear::constant(self.pinned.time(waited)),
                )
            }
            (best, _) => Predicate::Constant(best.is_some()),
        }
    }

    /// The run that comes furthest, for a valuation of `found` that it only just serves for.
    pub(crate) fn trace(&self, found: &Region) -> Option<Trace> {
        let (best, last) = self.best?;
        let within = self.wait.as_ref().map(|(_, within, _)| within);
        let near = |slack: u8| {
            let within = within.filter(|_| best.waited < Ticks::MAX)?.clone();
            let least = Linear::constant(self.pinned.time(best.waited) - Rational::from(slack));
            found.restricted(&Predicate::compare(within, Relation::GreaterOrEqual, least)).sample()
        };
        let mut trace =
            Trace::new(self.kind, near(0).or_else(|| near(1)).or_else(|| found.sample())?);
        let last = &self.visits[last as usize];
        for visit in std::iter::successors(Some(last), |it| {
            it.origin.map(|(from, _)| &self.visits[from as usize])
        }) {
            let step = |(_, fired)| {
                self.net.step(self.pinned.time(visit.time), fired, &self.read(visit.state).marking)
            };
            trace.steps.extend(visit.origin.map(step));
        }
        trace.steps.reverse();
        trace.end_time = self.pinned.time(last.time);
        match within {
            Some(within) if best.waited == Ticks::MAX => {
                trace.end_time += trace.valuation.evaluate(within) + Rational::ONE
            }
            Some(_) if !best.has_ended => {
                trace.end_time += self.pinned.time(best.waited - last.waited)
            }
            _ => {}
        }
        // A counterexample ends as soon as the deadline is seen to be missed.
        if let Some((_, within, Latency::Longer)) = &self.wait
            && best.waited < Ticks::MAX
        {
            let deadline =
                &trace.end_time - self.pinned.time(best.waited) + trace.valuation.evaluate(within);
            if let Some(late) = trace.steps.iter().position(|step| step.time > deadline) {
                trace.end_time = trace.steps[late].time.clone();
                trace.steps.truncate(late);
            }
        }
        Some(trace)
    }

    fn expand(&mut self, visit: u32) {
        let Visit { state, time, waited, .. } = self.visits[visit as usize];
        let (mut state, due) = (self.read(state), &self.pinned.due);
        let active: Vec<_> =
            self.net.ids().filter(|&id| self.net[id].is_active(&state.marking)).collect();
        let Some(delay) = active.iter().map(|id| due[id.0] - state.clocks[id.0]).min() else {
            return self.note(
                state.is_waiting.then_some(Best { waited: Ticks::MAX, has_ended: false }),
                visit,
            );
        };
        active.iter().for_each(|id| state.clocks[id.0] += delay);
        let is_ripe = |id: &TransitionId| state.clocks[id.0] == due[id.0];
        let pressing: Vec<_> = active.into_iter().filter(is_ripe).collect();
        let is_free = |id: &&TransitionId| {
            !self.net[**id].rivals().any(|it| pressing.binary_search(it).is_ok())
        };
        let mut firable: Vec<_> = pressing.iter().filter(is_free).copied().collect();
        if let Some(footprints) = self.footprints.as_ref().filter(|_| firable.len() > 1) {
            let ripe: Vec<_> = self.net.ids().filter(is_ripe).collect();
            firable = footprints
                .first(&self.net, &state.marking, &ripe, &firable)
                .map_or(firable, |first| vec![first]);
        }
        let waited = if state.is_waiting { waited + delay } else { 0 };
        self.note(state.is_waiting.then_some(Best { waited, has_ended: false }), visit);
        for fired in firable {
            let Ok(firing) = self.net.fire(fired, &state.marking, &mut unasked) else {
                self.has_halted = true;
                continue;
            };
            let kept = |(id, &clock)| {
                if clock > 0 && self.net.spares((&state.marking, fired, &firing), id) {
                    clock
                } else {
                    0
                }
            };
            let clocks = self.net.ids().zip(&state.clocks).map(kept).collect();
            self.arrive(
                State { marking: firing.after, clocks, ..state },
                Some((visit, fired)),
                [time + delay, waited],
            );
        }
    }

    fn arrive(
        &mut self,
        mut state: State,
        origin: Option<(u32, TransitionId)>,
        [time, waited]: [Ticks; 2],
    ) {
        let value = |var| match var {
            Var::Clock(id) => self.pinned.time(state.clocks[id.0]),
            _ => self.pinned.valuation.value_of(var).unwrap_or_default(),
        };
        let mut oracle = |it: &Comparison| {
            Some(it.relation.accepts(it.expr.evaluate(value).cmp(&Rational::ZERO)))
        };
        self.has_halted |= self.net.latch(&mut state.marking, &mut oracle).is_err();
        let is_under_way = state.is_waiting || holds(&self.trigger, &state.marking);
        let ends = is_under_way
            && self.wait.as_ref().is_none_or(|(response, ..)| holds(response, &state.marking));
        state.is_waiting = is_under_way && !ends;

        let key = state.key();
        let (number, record) = self.states.insert_or_get(keys::hash(&key), &key);
        let so_far = if state.is_waiting { waited } else { 0 };
        let is_news = self.waited.get(number as usize).is_none_or(|known| so_far > *known);
        let ended = ends.then_some(Best {
            waited: if self.wait.is_some() { waited } else { Ticks::MAX },
            has_ended: true,
        });
        if is_news || ended > self.best.map(|(best, _)| best) {
            let visit = self.visits.len() as u32;
            self.visits.push(Visit { state: record, origin, time, waited: so_far });
            self.note(ended, visit);
            if is_news {
                self.waited.resize(self.waited.len().max(number as usize + 1), 0);
                self.waited[number as usize] = so_far;
                self.queue.push(Reverse((time, visit)));
            }
        }
    }

    fn note(&mut self, run: Option<Best>, visit: u32) {
        if run > self.best.map(|(best, _)| best) {
            self.best = run.map(|run| (run, visit));
        }
    }

    fn read(&self, state: Record) -> State {
        let mut bytes = self.states.get(state).0.iter();
        let mut next = || {
            let (mut number, mut shift) = (0, 0);
            for byte in bytes.by_ref() {
                (number, shift) = (number | u64::from(byte & 127) << shift, shift + 7);
                if byte & 128 == 0 {
                    break;
                }
            }
            number
        };
        let marking = self.net.places.iter().map(|_| next() as Tokens).collect();
        State {
            marking,
            clocks: self.pinned.due.iter().map(|_| next()).collect(),
            is_waiting: next() == 1,
        }
    }
}

impl State {
    /// Its numbers, seven bits to a byte.
    fn key(&self) -> Vec<u8> {
        let counts = self.marking.iter().map(|&tokens| u64::from(tokens));
        let mut key = Vec::with_capacity(self.marking.len() + 3 * self.clocks.len());
        for mut number in counts.chain(self.clocks.iter().copied()).chain([self.is_waiting.into()])
        {
            while number > 127 {
                key.push(number as u8 | 128);
                number >>= 7;
            }
            key.push(number as u8);
        }
        key
    }
}
