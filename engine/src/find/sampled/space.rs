//! The states that a net passes through when time moves in whole steps.

use indexmap::IndexSet;
use pitpn_polyhedra::Rational;
use rustc_hash::FxBuildHasher;

use super::ticks::{Dial, Ticks, dials};
use crate::concrete::{Conditions, State, System};
use crate::model::{PlaceId, Tokens, TransitionId};

/// A state at a whole number of steps. Its clocks stop at their ceilings, which changes neither
/// what can fire nor any watched condition, now or later.
#[derive(Clone, Default)]
pub(super) struct Sample {
    pub(super) marking: usize,
    pub(super) time: Ticks,
    /// One for each enabled transition, in order.
    pub(super) clocks: Vec<Ticks>,
}

/// An enabled transition of one marking.
struct Enabled {
    transition: TransitionId,
    is_active: bool,
    /// Worked out when it first fires there.
    firing: Option<Firing>,
}

struct Firing {
    marking: usize,
    /// For each clock after the firing, the position of the clock that it continues, if any.
    sources: Box<[Option<usize>]>,
}

/// Asks the concrete semantics once for each marking and firing, and then counts in integers.
pub(super) struct Space<'a> {
    pub(super) system: &'a System,
    pub(super) step: &'a Rational,
    dials: Vec<Dial>,
    time_ceiling: Ticks,
    markings: IndexSet<Box<[Tokens]>, FxBuildHasher>,
    enabled: Vec<Box<[Enabled]>>,
    enabled_bytes: usize,
}

impl<'a> Space<'a> {
    pub(super) fn new(system: &'a System, watched: &Conditions, step: &'a Rational) -> Self {
        let (dials, time_ceiling) = dials(system, watched.exprs(), step);
        let (markings, enabled) = (IndexSet::default(), Vec::new());
        Self { system, step, dials, time_ceiling, markings, enabled, enabled_bytes: 0 }
    }

    pub(super) fn initial(&mut self) -> Sample {
        let marking = self.intern(&self.system.initial());
        Sample { marking, time: 0, clocks: vec![0; self.enabled[marking].len()] }
    }

    pub(super) fn marking(&self, number: usize) -> &[Tokens] {
        &self.markings[number]
    }

    pub(super) fn bytes(&self) -> usize {
        self.enabled_bytes
    }

    /// The concrete state that stands for the sample.
    pub(super) fn state(&self, sample: &Sample) -> State {
        let time = self.step * Rational::from(sample.time);
        let mut state = self.system.fresh_state(self.marking(sample.marking).to_vec(), time);
        for (Enabled { transition, .. }, &ticks) in self.clocks(sample).filter(|(_, t)| **t > 0) {
            let value = self.step * Rational::from(ticks);
            state.wind_clock(*transition, self.system.interval(*transition), value);
        }
        state
    }

    /// Whether no active transition has an upper bound.
    pub(super) fn may_rest(&self, sample: &Sample) -> bool {
        let mut active = self.enabled[sample.marking].iter().filter(|enabled| enabled.is_active);
        active.all(|enabled| self.system.interval(enabled.transition).high.is_none())
    }

    /// The sample one step later, unless something is due before then.
    pub(super) fn tick(&self, sample: &Sample) -> Option<Sample> {
        let clocks = self.clocks(sample).map(|(enabled, &ticks)| {
            let dial = self.dials[enabled.transition.0];
            let ticks = (ticks + Ticks::from(enabled.is_active)).min(dial.ceiling);
            (ticks <= dial.due).then_some(ticks)
        });
        let time = (sample.time + 1).min(self.time_ceiling);
        Some(Sample { marking: sample.marking, time, clocks: clocks.collect::<Option<_>>()? })
    }

    /// The transitions that may fire now.
    pub(super) fn choices(&self, sample: &Sample) -> Vec<TransitionId> {
        let firable = self.clocks(sample).filter(|(enabled, ticks)| {
            enabled.is_active && **ticks >= self.dials[enabled.transition.0].ripe
        });
        let firable: Vec<_> = firable.map(|(enabled, _)| enabled.transition).collect();
        let is_outranked = |t: TransitionId| {
            self.system.preferred_over(t).iter().any(|rival| firable.binary_search(rival).is_ok())
        };
        firable.iter().copied().filter(|&t| !is_outranked(t)).collect()
    }

    /// Fires one of the sample's choices. Fails if a place overflows.
    pub(super) fn fire(&mut self, sample: &Sample, fired: TransitionId) -> Result<Sample, PlaceId> {
        let position = self.position(sample.marking, fired);
        let firing = match self.enabled[sample.marking][position].firing.take() {
            Some(firing) => firing,
            None => self.work_out(sample, fired)?,
        };
        let clocks = firing.sources.iter().map(|source| source.map_or(0, |at| sample.clocks[at]));
        let next = Sample { marking: firing.marking, time: sample.time, clocks: clocks.collect() };
        self.enabled[sample.marking][position].firing = Some(firing);
        Ok(next)
    }

    /// Sets every clock to one step, to see which of them the firing leaves alone.
    fn work_out(&mut self, sample: &Sample, fired: TransitionId) -> Result<Firing, PlaceId> {
        let mut state = self.state(&Sample { clocks: vec![1; sample.clocks.len()], ..*sample });
        self.system.apply_firing(&mut state, fired)?;
        let marking = self.intern(&state);
        let sources = self.enabled[marking].iter().map(|&Enabled { transition, .. }| {
            (!state.clock(transition).is_zero()).then(|| self.position(sample.marking, transition))
        });
        let sources: Box<[_]> = sources.collect();
        self.enabled_bytes += size_of_val(&*sources);
        Ok(Firing { marking, sources })
    }

    fn intern(&mut self, state: &State) -> usize {
        let (number, is_new) = self.markings.insert_full(state.marking().into());
        if is_new {
            let enabled = self.system.transitions().filter(|&t| state.is_enabled(t));
            let enabled: Box<[_]> = enabled
                .map(|t| Enabled { transition: t, is_active: state.is_active(t), firing: None })
                .collect();
            self.enabled_bytes += size_of_val(&*enabled) + size_of_val(state.marking()) + 100;
            self.enabled.push(enabled);
        }
        number
    }

    fn position(&self, marking: usize, transition: TransitionId) -> usize {
        self.enabled[marking].partition_point(|enabled| enabled.transition < transition)
    }

    fn clocks<'s>(&'s self, sample: &'s Sample) -> impl Iterator<Item = (&'s Enabled, &'s Ticks)> {
        self.enabled[sample.marking].iter().zip(&sample.clocks)
    }
}
