//! The states that a net passes through when time moves in whole steps.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use pitpn_polyhedra::Rational;
use rustc_hash::FxBuildHasher;

use super::ticks::{Dial, Ticks, dials};
use crate::concrete::{Conditions, State, Stop, System};
use crate::model::{Predicate, RunRules, Tokens, TransitionId};

/// A state at a whole number of steps. Its clocks stop at their ceilings, which changes neither
/// what can fire nor any watched condition, now or later.
#[derive(Clone, Default)]
pub(super) struct Sample {
    pub(super) marking: usize,
    pub(super) time: Ticks,
    /// One for each enabled transition, in order.
    pub(super) clocks: Vec<Ticks>,
    /// The transitions that an `order` keeps from firing until they have run, in order.
    pub(super) held: Vec<TransitionId>,
}

/// All of a state but its clocks. "Marking" below means this.
#[derive(PartialEq, Eq, Hash)]
struct Discrete {
    marking: Box<[Tokens]>,
    variables: Box<[i32]>,
    /// If the query asks about it.
    last_fired: Option<TransitionId>,
    /// If that depends on clocks.
    active: Box<[TransitionId]>,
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
    asked: Vec<&'a Predicate>,
    /// The transitions that `fired` names.
    watched: BTreeSet<TransitionId>,
    has_latches: bool,
    markings: IndexSet<Discrete, FxBuildHasher>,
    enabled: Vec<Box<[Enabled]>>,
    enabled_bytes: usize,
}

impl<'a> Space<'a> {
    pub(super) fn new(
        system: &'a System,
        asked: Vec<&'a Predicate>,
        timed: &Conditions,
        step: &'a Rational,
    ) -> Self {
        let (dials, time_ceiling) = dials(system, timed.exprs(), step);
        let mut watched = BTreeSet::new();
        for predicate in &asked {
            predicate.for_each_atom(&mut |atom| {
                if let Predicate::Fired(id) = atom {
                    watched.insert(*id);
                }
            });
        }
        let (markings, enabled, enabled_bytes) = Default::default();
        let has_latches = !system.latched().exprs().is_empty();
        Self {
            system,
            step,
            dials,
            time_ceiling,
            asked,
            watched,
            has_latches,
            markings,
            enabled,
            enabled_bytes,
        }
    }

    pub(super) fn initial(&mut self) -> Result<Sample, Stop> {
        let marking = self.intern(&self.system.initial())?;
        Ok(Sample { marking, clocks: vec![0; self.enabled[marking].len()], ..Sample::default() })
    }

    pub(super) fn is_active(&self, marking: usize, id: TransitionId) -> bool {
        let enabled = self.enabled[marking].get(self.position(marking, id));
        enabled.is_some_and(|it| it.transition == id && it.is_active)
    }

    pub(super) fn bytes(&self) -> usize {
        self.enabled_bytes
    }

    /// The concrete state that stands for the sample.
    pub(super) fn state(&self, sample: &Sample) -> State {
        let Discrete { marking, variables, last_fired, .. } = &self.markings[sample.marking];
        let long = |ticks: Ticks| self.step * Rational::from(ticks);
        let clocks =
            self.clocks(sample).map(|(it, ticks)| (it.transition, it.is_active, long(*ticks)));
        let mut state =
            self.system.assemble(marking, variables.to_vec(), long(sample.time), clocks);
        state.last_fired = *last_fired;
        state
    }

    /// Whether no active transition has an upper bound, or a rule that it must fire.
    pub(super) fn may_rest(&self, sample: &Sample) -> bool {
        let RunRules { progress, fair, .. } = &self.system.rules;
        let active = self.enabled[sample.marking].iter().filter(|it| it.is_active);
        active
            .map(|it| it.transition)
            .all(|id| !progress && !fair.contains(&id) && self.system.interval(id).high.is_none())
    }

    /// The sample one step later, unless something is due before then.
    pub(super) fn tick(&self, sample: &Sample) -> Option<Sample> {
        let clocks = self.clocks(sample).map(|(enabled, &ticks)| {
            let dial = self.dials[enabled.transition.0];
            let ticks = (ticks + Ticks::from(enabled.is_active)).min(dial.ceiling);
            (ticks <= dial.due).then_some(ticks)
        });
        let time = (sample.time + 1).min(self.time_ceiling);
        let held =
            sample.held.iter().copied().filter(|&id| !self.is_active(sample.marking, id)).collect();
        Some(Sample { marking: sample.marking, time, clocks: clocks.collect::<Option<_>>()?, held })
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
        let is_due = |&first: &TransitionId| {
            self.is_active(sample.marking, first)
                && Some(sample.clocks[self.position(sample.marking, first)])
                    > self.dials[first.0].early
        };
        let is_in_order = |t: TransitionId| {
            !sample.held.contains(&t) && !self.system.ordered_before(t).iter().any(is_due)
        };
        firable.iter().copied().filter(|&t| !is_outranked(t) && is_in_order(t)).collect()
    }

    /// Fires one of the sample's choices.
    pub(super) fn fire(&mut self, sample: &Sample, fired: TransitionId) -> Result<Sample, Stop> {
        let position = self.position(sample.marking, fired);
        let known = self.enabled[sample.marking][position].firing.take();
        let firing = known.map_or_else(|| self.work_out(sample, fired), Ok)?;
        let clocks =
            firing.sources.iter().map(|source| source.map_or(0, |at| sample.clocks[at])).collect();
        let firsts = self
            .system
            .ordered_before(fired)
            .iter()
            .filter(|&&id| self.is_active(sample.marking, id));
        let is_kept =
            |id: &TransitionId| firing.sources.contains(&Some(self.position(sample.marking, *id)));
        let held: BTreeSet<_> = firsts.chain(&sample.held).copied().filter(is_kept).collect();
        let mut next = Sample {
            marking: firing.marking,
            time: sample.time,
            clocks,
            held: Vec::from_iter(held),
        };
        self.enabled[sample.marking][position].firing = Some(firing);
        if self.has_latches {
            let mut state = self.state(sample);
            self.system.apply_firing(&mut state, fired)?;
            next.marking = self.intern(&state)?;
        }
        Ok(next)
    }

    /// Winds every clock on by one step, to see which of them the firing leaves alone.
    fn work_out(&mut self, sample: &Sample, fired: TransitionId) -> Result<Firing, Stop> {
        let wound = sample.clocks.iter().map(|ticks| ticks + 1).collect();
        let mut state = self.state(&Sample { clocks: wound, held: Vec::new(), ..*sample });
        self.system.apply_firing(&mut state, fired)?;
        let marking = self.intern(&state)?;
        let sources = self.enabled[marking].iter().map(|&Enabled { transition, .. }| {
            (!state.clock(transition).is_zero()).then(|| self.position(sample.marking, transition))
        });
        let sources: Box<[_]> = sources.collect();
        self.enabled_bytes += size_of_val(&*sources);
        Ok(Firing { marking, sources })
    }

    fn intern(&mut self, state: &State) -> Result<usize, Stop> {
        if let Some(what) = self.asked.iter().find_map(|it| self.probe(state, it).err()) {
            return Err(Stop::Model(format!("in the query, {what}")));
        }
        let (number, is_new) = self.markings.insert_full(Discrete {
            marking: state.marking().into(),
            variables: state.variables().into(),
            last_fired: state.last_fired.filter(|id| self.watched.contains(id)),
            active: state.active().filter(|_| self.has_latches).collect(),
        });
        if is_new {
            let enabled = self.system.transitions().filter(|&t| state.is_enabled(t));
            let enabled: Box<[_]> = enabled
                .map(|t| Enabled { transition: t, is_active: state.is_active(t), firing: None })
                .collect();
            self.enabled_bytes += size_of_val(&*enabled)
                + size_of_val(state.marking())
                + size_of_val(state.variables())
                + 160;
            self.enabled.push(enabled);
        }
        Ok(number)
    }

    /// The predicate's truth in all states with this marking, if it has one. As in the other engines,
    /// a comparison of clocks shields nothing from a fault, so that no delay can meet one.
    fn probe(&self, state: &State, predicate: &Predicate) -> Result<Option<bool>, String> {
        let (parts, decisive) = match predicate {
            Predicate::And(parts) => (parts, false),
            Predicate::Or(parts) => (parts, true),
            Predicate::Not(inner) => return Ok(self.probe(state, inner)?.map(|truth| !truth)),
            atom if atom.mentions_clocks() => return Ok(None),
            atom => return self.system.test(state, atom).map(Some),
        };
        let mut so_far = Some(!decisive);
        for part in parts {
            match self.probe(state, part)? {
                Some(truth) if truth == decisive => return Ok(Some(decisive)),
                truth => so_far = so_far.and(truth),
            }
        }
        Ok(so_far)
    }

    fn position(&self, marking: usize, transition: TransitionId) -> usize {
        self.enabled[marking].partition_point(|enabled| enabled.transition < transition)
    }

    fn clocks<'s>(&'s self, sample: &'s Sample) -> impl Iterator<Item = (&'s Enabled, &'s Ticks)> {
        self.enabled[sample.marking].iter().zip(&sample.clocks)
    }
}
