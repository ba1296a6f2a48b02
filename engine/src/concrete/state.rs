//! A marking with its clocks.

use std::collections::{BTreeMap, BTreeSet};

use pitpn_polyhedra::Rational;

use super::Span;
use crate::model::{Step, Tokens, TransitionId};

/// A marking, the variables, the transitions' clocks, and the time since the start.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    pub(super) marking: Vec<Tokens>,
    pub(super) variables: Vec<i32>,
    pub(crate) last_fired: Option<TransitionId>,
    /// The clock values that transitions must pass before they fire, since one that is ordered
    /// after them has fired.
    pub(crate) held: BTreeMap<TransitionId, Rational>,
    pub(crate) time: Rational,
    pub(super) clocks: Vec<Clock>,
    pub(super) active: BTreeSet<TransitionId>,
    /// One for each active transition with an upper bound, the earliest first.
    pub(super) deadlines: BTreeSet<Deadline>,
}

/// A running clock is held as the time at which it read 0, so that a delay touches no clock.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Clock {
    Disabled,
    Paused(Rational),
    Running { origin: Rational },
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Deadline {
    pub(super) time: Rational,
    pub(super) reachable: bool,
    pub(super) transition: TransitionId,
}

impl State {
    /// At time 0, with no transition enabled yet.
    pub(super) fn bare(marking: Vec<Tokens>, variables: Vec<i32>, transitions: usize) -> Self {
        let (last_fired, held, time, active, deadlines) = Default::default();
        let clocks = vec![Clock::Disabled; transitions];
        Self { marking, variables, last_fired, held, time, clocks, active, deadlines }
    }

    /// The tokens in each place.
    pub fn marking(&self) -> &[Tokens] {
        &self.marking
    }

    /// The value of each variable.
    pub fn variables(&self) -> &[i32] {
        &self.variables
    }

    /// The step that leads to it by this firing.
    pub fn step(&self, fired: TransitionId) -> Step {
        Step::new(self.time.clone(), fired, &self.marking).with_variables(&self.variables)
    }

    /// The time since the start.
    pub fn time(&self) -> &Rational {
        &self.time
    }

    /// The transition's clock, which is 0 while it is disabled.
    pub fn clock(&self, transition: TransitionId) -> Rational {
        match &self.clocks[transition.0] {
            Clock::Disabled => Rational::ZERO,
            Clock::Paused(value) => value.clone(),
            Clock::Running { origin } => &self.time - origin,
        }
    }

    /// Whether the transition's arcs and guards let it be enabled.
    pub fn is_enabled(&self, transition: TransitionId) -> bool {
        !matches!(self.clocks[transition.0], Clock::Disabled)
    }

    /// Whether the transition is enabled and not paused.
    pub fn is_active(&self, transition: TransitionId) -> bool {
        matches!(self.clocks[transition.0], Clock::Running { .. })
    }

    /// The active transitions, in order.
    pub fn active(&self) -> impl ExactSizeIterator<Item = TransitionId> {
        self.active.iter().copied()
    }

    /// The delays that may pass before something must fire.
    pub fn delays(&self) -> Span {
        let high = self.deadlines.first().map(|deadline| super::Bound {
            value: &deadline.time - &self.time,
            open: !deadline.reachable,
        });
        Span { high, ..Span::default() }
    }

    /// Replaces the clock of a transition that fires in `interval`.
    pub(super) fn set_clock(&mut self, transition: TransitionId, interval: &Span, clock: Clock) {
        let deadline = |origin: &Rational| {
            let high = interval.high.as_ref()?;
            Some(Deadline { time: origin + &high.value, reachable: !high.open, transition })
        };
        if let Clock::Running { origin } = &self.clocks[transition.0] {
            self.active.remove(&transition);
            if let Some(deadline) = deadline(origin) {
                self.deadlines.remove(&deadline);
            }
        }
        if let Clock::Running { origin } = &clock {
            self.active.insert(transition);
            self.deadlines.extend(deadline(origin));
        }
        self.clocks[transition.0] = clock;
    }

    /// Makes the clock of an enabled transition that fires in `interval` read `value`.
    pub(crate) fn wind_clock(
        &mut self,
        transition: TransitionId,
        interval: &Span,
        value: Rational,
    ) {
        let clock = match self.clocks[transition.0] {
            Clock::Disabled => return,
            Clock::Paused(_) => Clock::Paused(value),
            Clock::Running { .. } => Clock::Running { origin: &self.time - value },
        };
        self.set_clock(transition, interval, clock);
    }
}
