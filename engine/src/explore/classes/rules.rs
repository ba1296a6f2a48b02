//! What can happen in a mode, and under which constraints.

use std::cmp::Ordering;
use std::sync::Arc;

use pitpn_polyhedra::{Constraint, Rational, Sense};

use super::caps::Caps;
use super::gauge::{self, Gauge};
use super::layout::{Layout, Variable};
use super::symmetry::Symmetry;
use super::test::Scene;
use super::watch::{Watch, Watcher};
use crate::limits::heap;
use crate::model::{
    Comparison, Interval, Latency, Linear, Relation, RunRules, Tokens, TransitionId, Var,
    constraint, param_terms,
};
use crate::problem::{Clock, Problem};
use crate::step::{Clause, Status};

/// The discrete part of a class.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Mode {
    pub(crate) marking: Vec<Tokens>,
    /// The sign of each gauge.
    pub(crate) signs: Vec<Ordering>,
    /// After the letter of this marking and these signs has been read.
    pub(super) watch: Watch,
}

impl Mode {
    /// The memory that it holds on the heap.
    pub(super) fn bytes(&self) -> usize {
        let owed = if let Watch::Owing(owed) = &self.watch { heap(owed) } else { 0 };
        heap(&self.marking) + heap(&self.signs) + owed
    }

    pub(crate) fn awaits_response(&self) -> bool {
        matches!(self.watch, Watch::Waiting | Watch::Answered)
    }

    /// Whether the wait for a response is timed afresh from here, whatever came before.
    pub(crate) fn lingers(&self) -> bool {
        self.watch == Watch::Lingering
    }
}

/// What leads from one class to the next, or to the goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    /// The run begins.
    Start,
    Fire(TransitionId),
    /// Time passes until some gauges change their sign.
    Cross,
    /// The wait for a response is as the goal seeks: as a rule, past its bound.
    Overdue,
    /// Nothing fires ever again.
    Rest,
}

/// The check of a symmetry compares all of these. The rules on infinite runs do not bear on it.
const SYMMETRY_COVERS: &[Clause] = &[
    Clause::Test,
    Clause::Reset,
    Clause::Pause,
    Clause::Priority,
    Clause::Guard,
    Clause::Update,
    Clause::Order,
    Clause::Liveness,
    Clause::Fault,
];

pub(crate) struct Rules {
    pub(crate) problem: Arc<Problem>,
    pub(crate) gauges: Vec<Gauge>,
    pub(super) watcher: Watcher,
    pub(super) caps: Caps,
    pub(super) symmetry: Option<Symmetry>,
    /// For a preferred transition that cannot fire at once: the gauge and relation that say it can.
    ripeness: Vec<Option<(usize, Relation)>>,
    /// Whether each transition needs no variable for its time left.
    unhurried: Vec<bool>,
    /// The clocks that pause conditions compare.
    latched: Vec<Clock>,
    /// Under `nonzeno`, the gauge that says whether time has passed since the last firing.
    pub(super) stay: Option<usize>,
}

impl Rules {
    /// The rules for seeking the problem's goal, with token counts capped near `caps` if given.
    pub(crate) fn new(problem: Arc<Problem>, caps: &[Option<Tokens>]) -> Self {
        let mut gauges = Vec::new();
        let watcher = Watcher::new(&problem, &mut gauges);
        Self::with(problem, watcher, gauges, caps)
    }

    /// Keeps only one of the classes that differ by the order of interchangeable parts, where the
    /// goal is settled by a finite run and no gauge names a node.
    pub(crate) fn with_symmetry(mut self) -> Self {
        let problem = &self.problem;
        let names_a_node = |gauge: &Gauge| {
            gauge.counts_tokens() || gauge.clocks.iter().any(|(clock, _)| *clock != Clock::Time)
        };
        if self.caps.is_off()
            && !self.gauges.iter().any(names_a_node)
            && problem.net.uses_only(SYMMETRY_COVERS)
        {
            let atoms = self.watcher.atoms_of_finite_goal(&problem.goal);
            self.symmetry = atoms.and_then(|atoms| Symmetry::find(&problem.net, &atoms));
        }
        self
    }

    /// The rules of the net alone.
    pub(crate) fn without_goal(problem: Arc<Problem>) -> Self {
        Self::with(problem, Watcher::indifferent(), Vec::new(), &[])
    }

    fn with(
        problem: Arc<Problem>,
        watcher: Watcher,
        mut gauges: Vec<Gauge>,
        caps: &[Option<Tokens>],
    ) -> Self {
        let transitions = &problem.net.transitions;
        let mut ripeness = vec![None; transitions.len()];
        for &preferred in transitions.iter().flat_map(|rule| &rule.gives_way_to) {
            let low = &transitions[preferred.0].interval.low;
            if ripeness[preferred.0].is_none() && (low.open || low.value != Linear::default()) {
                let relation = if low.open { Relation::Greater } else { Relation::GreaterOrEqual };
                let expr = Linear::var(Var::Clock(preferred)) - low.value.clone();
                let (gauge, relation) = Gauge::of(&Comparison { expr, relation }, false);
                ripeness[preferred.0] = Some((gauge::intern(&mut gauges, gauge), relation));
            }
        }
        let mut unhurried: Vec<_> =
            transitions.iter().map(|it| it.interval == Interval::default()).collect();
        transitions.iter().flat_map(|it| &it.follows).for_each(|first| unhurried[first.0] = false);
        let latched = problem.net.latched_clocks().into_iter().map(Clock::Transition).collect();
        let needs_stay = problem.net.liveness.nonzeno && watcher.needs_cycles();
        let stay = needs_stay.then(|| gauge::intern(&mut gauges, Gauge::stay()));
        let caps = Caps::new(caps, &problem.net, &gauges);
        Self { caps, symmetry: None, problem, gauges, watcher, ripeness, unhurried, latched, stay }
    }

    pub(crate) fn response_deadline(&self) -> Option<&Linear> {
        self.watcher.deadline()
    }

    /// Whether a run may reach the goal only by going on for ever.
    pub(crate) fn needs_cycles(&self) -> bool {
        self.watcher.needs_cycles()
    }

    /// Whether some comparison has more than one clock.
    pub(crate) fn relates_clocks(&self) -> bool {
        !self.latched.is_empty() || self.gauges.iter().any(|gauge| gauge.clocks.len() > 1)
    }

    /// A clock of which the goal, from this mode on, asks nothing that is harder at a lower value.
    pub(super) fn scarce_clock(&self, mode: &Mode) -> Option<Clock> {
        if self.watcher.seeks(Latency::AtMost) && mode.awaits_response() {
            return Some(Clock::Response);
        }
        let mut undecided =
            self.gauges.iter().zip(&mode.signs).filter(|(gauge, sign)| !gauge.is_final(**sign));
        undecided
            .all(|(gauge, _)| {
                gauge.is_deadline || gauge.clocks.iter().all(|(clock, _)| *clock != Clock::Time)
            })
            .then_some(Clock::Time)
    }

    pub(super) fn is_transient(&self, mode: &Mode) -> bool {
        self.watcher.is_transient(&mode.watch)
    }

    /// Whether the clock can be other than 0.
    pub(super) fn is_on(&self, clock: Clock, marking: &[Tokens]) -> bool {
        !matches!(clock, Clock::Transition(transition) if !self.problem.net[transition].is_enabled(marking))
    }

    pub(super) fn layout(&self, mode: &Mode) -> Layout {
        let mut layout = Layout { params: self.problem.net.params.len(), ..Layout::default() };
        for transition in self.problem.net.ids() {
            let status = self.problem.net[transition].status(&mode.marking);
            if status != Status::Disabled && !self.unhurried[transition.0] {
                layout.variables.push(Variable::Left(transition));
            }
            if status == Status::Running {
                layout.active.push(transition);
            }
        }
        let needs_clocks =
            |(gauge, sign): &(&Gauge, &Ordering)| !(gauge.is_threshold() && sign.is_gt());
        let clocks = self
            .gauges
            .iter()
            .zip(&mode.signs)
            .filter(needs_clocks)
            .flat_map(|(gauge, _)| &gauge.clocks);
        let clocks = clocks.map(|(clock, _)| clock).chain(&self.latched).copied();
        let clocks = clocks.filter(|&clock| self.is_on(clock, &mode.marking));
        // A latency that starts in a stretch without a first state is timed from the instant before.
        let is_poised =
            self.watcher.seeks(Latency::AtMost) && mode.signs.contains(&Ordering::Equal);
        let response =
            (mode.awaits_response() || mode.lingers() || is_poised).then_some(Clock::Response);
        layout.variables.extend(clocks.chain(response).map(Variable::Age));
        layout.variables.sort_unstable();
        layout.variables.dedup();
        let runs = |index: &usize| match layout.variables[*index] {
            Variable::Left(transition) => layout.is_active(transition),
            Variable::Age(clock) => layout.is_running(clock),
        };
        layout.running =
            (0..layout.variables.len()).filter(runs).map(|index| layout.params + index).collect();
        layout
    }

    /// The gauges whose sign a delay can change, each with the direction in which it moves.
    pub(super) fn moving(&self, mode: &Mode, layout: &Layout) -> Vec<(usize, Ordering)> {
        let trends = self.gauges.iter().map(|gauge| gauge.trend(|clock| layout.is_running(clock)));
        trends
            .enumerate()
            .filter(|&(gauge, trend)| trend.is_ne() && trend != mode.signs[gauge])
            .collect()
    }

    /// What must hold for time to have passed within the mode. `None` if none can pass, because
    /// a gauge is at 0 and moving.
    pub(super) fn invariant(&self, mode: &Mode, layout: &Layout) -> Option<Vec<Constraint>> {
        if mode.watch == Watch::Answered {
            return None;
        }
        let mut invariant = layout.deadlines();
        for (gauge, _) in self.moving(mode, layout) {
            let sign = Some(mode.signs[gauge]).filter(|sign| sign.is_ne())?;
            invariant.push(
                self.gauges[gauge].has_sign(sign, &mode.marking, |clock| layout.term_of(clock)),
            );
        }
        Some(invariant)
    }

    /// Whether an active transition must fire at once, so that a delay would add nothing.
    pub(super) fn is_urgent(&self, layout: &Layout) -> bool {
        layout.active.iter().any(|transition| {
            let deadline = &self.problem.net.transitions[transition.0].interval.high;
            deadline.as_ref().is_some_and(|end| end.value == Linear::default())
        })
    }

    /// The events that the mode allows if its zone does.
    pub(super) fn events(&self, mode: &Mode, layout: &Layout) -> Vec<Event> {
        if mode.watch == Watch::Answered || mode.lingers() {
            return vec![Event::Overdue];
        }
        let is_firable = |preferred: &TransitionId| {
            layout.is_active(*preferred)
                && self.ripeness[preferred.0]
                    .is_none_or(|(gauge, relation)| relation.accepts(mode.signs[gauge]))
        };
        let RunRules { progress, fair, .. } = &self.problem.net.liveness;
        let may_wait = |t: &TransitionId| {
            !progress
                && self.problem.net[*t].interval.high.is_none()
                && fair.binary_search(t).is_err()
        };
        let signs_change = !self.moving(mode, layout).is_empty();
        let rests = layout.active.iter().all(may_wait)
            && !(signs_change && self.watcher.reads_delays())
            && self.watcher.accepts_rest(&mode.watch, &self.scene(&mode.marking, &mode.signs));
        let others = [
            (mode.awaits_response() && !self.watcher.seeks(Latency::AtMost), Event::Overdue),
            (rests, Event::Rest),
            (signs_change, Event::Cross),
        ];
        let firings = layout
            .active
            .iter()
            .filter(|t| !self.problem.net[**t].gives_way_to.iter().any(is_firable));
        let others = others.into_iter().filter_map(|(possible, event)| possible.then_some(event));
        others.chain(firings.copied().map(Event::Fire)).collect()
    }

    /// How the wait for a response must compare, and with what, for [`Event::Overdue`].
    pub(crate) fn overdue(&self, mode: &Mode) -> (Relation, Linear) {
        let relation = match mode.watch {
            Watch::Answered if self.watcher.seeks(Latency::AtMost) => Relation::LessOrEqual,
            Watch::Answered => Relation::GreaterOrEqual,
            _ => Relation::Greater,
        };
        let bound = self.watcher.deadline().filter(|_| !mode.lingers());
        (relation, bound.cloned().unwrap_or_default())
    }

    /// What an event asks of the zone, beside the signs that it leads to.
    pub(super) fn guard(&self, mode: &Mode, layout: &Layout, event: Event) -> Vec<Constraint> {
        let left = |id, sense| {
            Some(Constraint::above(layout.dimension_of(Variable::Left(id))?, Rational::ZERO, sense))
        };
        match event {
            // Time left to one that is ordered first is just what `order` asks: its clock is below
            // its upper bound now, and if it is kept, it runs for some time before it fires.
            Event::Fire(fired) => {
                let firsts =
                    self.problem.net[fired].follows.iter().filter(|id| layout.is_active(**id));
                firsts
                    .filter_map(|&id| left(id, Sense::Positive))
                    .chain(left(fired, Sense::Zero))
                    .collect()
            }
            Event::Overdue => {
                let (relation, bound) = self.overdue(mode);
                let bound = -bound;
                let terms = param_terms(&bound).chain(layout.term_of(Clock::Response));
                vec![constraint(terms, bound.offset().clone(), relation)]
            }
            Event::Start | Event::Cross | Event::Rest => Vec::new(),
        }
    }

    /// The mode from which [`Event::Start`] leads to the first class.
    pub(super) fn before_start(&self, mut marking: Vec<Tokens>) -> Mode {
        self.caps.clamp(&mut marking);
        Mode {
            marking,
            signs: vec![Ordering::Less; self.gauges.len()],
            watch: self.watcher.start(),
        }
    }

    pub(super) fn scene<'a>(&'a self, marking: &'a [Tokens], signs: &'a [Ordering]) -> Scene<'a> {
        Scene { problem: &self.problem, caps: &self.caps, gauges: &self.gauges, marking, signs }
    }
}
