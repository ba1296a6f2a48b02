//! The rules by which states change: delays and firings.

use std::collections::{BTreeMap, BTreeSet};

use pitpn_polyhedra::Rational;

use super::priorities::Priorities;
use super::state::Clock;
use super::{Bound, Fault, Span, State, valuation};
use crate::model::{
    Linear, Net, Path, PlaceId, Predicate, Property, Query, Strategy, Tokens, Transition,
    TransitionId, Valuation, Var,
};

/// A net under one strategy and one valuation.
///
/// Its methods take its own states and the transitions of its net, and panic on others.
#[derive(Clone, Debug)]
pub struct System {
    net: Net,
    valuation: Valuation,
    initial_marking: Vec<Tokens>,
    intervals: Vec<Span>,
    priorities: Priorities,
    suspended: BTreeMap<TransitionId, Vec<Predicate>>,
    /// For each place, the transitions that it can enable, disable or pause.
    watchers: Vec<Vec<TransitionId>>,
}

impl System {
    /// Fails if the net or the strategy is malformed, or the net does not allow the valuation.
    pub fn new(net: &Net, strategy: &Strategy, valuation: &Valuation) -> Result<Self, Fault> {
        let mut query = Query::new(Property::Exists(Path::State(Predicate::Constant(true))));
        query.strategy = strategy.clone();
        crate::model::validate(net, &query).map_err(|error| Fault::Invalid(error.to_string()))?;
        valuation::check_params(net, valuation)?;

        let mut suspended = BTreeMap::<_, Vec<_>>::new();
        for (transition, condition) in &strategy.suspended {
            suspended.entry(*transition).or_default().push(condition.clone());
        }
        let mut watchers = vec![Vec::new(); net.places.len()];
        for (index, t) in net.transitions.iter().enumerate() {
            let arcs = [&t.inputs, &t.reads, &t.disabled_by, &t.paused_by, &t.runs_while];
            for arc in arcs.into_iter().flatten() {
                watchers[arc.place.0].push(TransitionId(index));
            }
        }
        Ok(Self {
            net: net.clone(),
            valuation: valuation.clone(),
            initial_marking: valuation::initial_marking(net, valuation)?,
            intervals: valuation::intervals(net, strategy, valuation)?,
            priorities: Priorities::new(net, strategy)?,
            suspended,
            watchers,
        })
    }

    /// The net.
    pub fn net(&self) -> &Net {
        &self.net
    }

    /// The parameters' values.
    pub fn valuation(&self) -> &Valuation {
        &self.valuation
    }

    /// The clock values at which the transition may fire, after `eager` and `lazy`.
    pub fn interval(&self, transition: TransitionId) -> &Span {
        &self.intervals[transition.0]
    }

    /// The state in which every run starts.
    pub fn initial(&self) -> State {
        self.fresh_state(self.initial_marking.clone(), Rational::ZERO)
    }

    /// Whether the transition is active and its clock lies in its interval. It may still have to
    /// give way to another: see [`System::firing_delays`].
    pub fn is_firable(&self, state: &State, transition: TransitionId) -> bool {
        state.is_active(transition) && self.interval(transition).contains(&state.clock(transition))
    }

    /// The delays after which the transition can be the next to fire, if there are any.
    pub fn firing_delays(&self, state: &State, transition: TransitionId) -> Option<Span> {
        let ripe_from = |t: TransitionId| {
            state.is_active(t).then(|| self.interval(t).low.shifted(&-state.clock(t)))
        };
        let mut delays = state.delays();
        delays.start_from(ripe_from(transition)?);
        // Once firable, a transition stays so for as long as time can pass.
        for ripe in self.priorities.above(transition).iter().copied().filter_map(ripe_from) {
            delays.end_by(Bound { value: ripe.value, open: !ripe.open });
        }
        (!delays.is_empty()).then_some(delays)
    }

    /// Lets time pass. On failure the state is unchanged.
    pub fn delay(&self, state: &mut State, delay: &Rational) -> Result<(), Fault> {
        if *delay < Rational::ZERO {
            return Err(Fault::Backwards);
        }
        let time = &state.time + delay;
        match state.deadlines.first() {
            Some(first) if time > first.time || (time == first.time && !first.reachable) => {
                Err(self.overdue(first.transition))
            }
            _ => {
                state.time = time;
                Ok(())
            }
        }
    }

    /// Fires the transition now. On failure the state is unchanged.
    pub fn fire(&self, state: &mut State, transition: TransitionId) -> Result<(), Fault> {
        self.check_firing(state, transition)?;
        self.apply_firing(state, transition).map_err(|place| self.overflow(place))
    }

    /// Whether the state satisfies the predicate.
    pub fn satisfies(&self, state: &State, predicate: &Predicate) -> bool {
        predicate.evaluate(&mut |atom| self.satisfies_atom(state, atom))
    }

    pub(super) fn satisfies_atom(&self, state: &State, atom: &Predicate) -> bool {
        match atom {
            Predicate::Compare(comparison) => comparison
                .relation
                .accepts(self.value(state, &comparison.expr).cmp(&Rational::ZERO)),
            Predicate::Bounded(bound) => {
                let most = state.marking.iter().max();
                most.is_none_or(|&most| Rational::from(most) <= self.value(state, bound))
            }
            Predicate::Deadlock => state.active.is_empty(),
            Predicate::Enabled(t) => self.net.transitions[t.0].is_enabled(&state.marking),
            Predicate::Active(t) => state.is_active(*t),
            compound => self.satisfies(state, compound),
        }
    }

    pub(super) fn value(&self, state: &State, expr: &Linear) -> Rational {
        expr.evaluate(|var| match var {
            Var::Param(param) => self.valuation[param].clone(),
            Var::Place(place) => state.marking[place.0].into(),
            Var::Clock(transition) => state.clock(transition),
            Var::Time => state.time.clone(),
        })
    }

    pub(crate) fn transitions(&self) -> impl Iterator<Item = TransitionId> + use<> {
        (0..self.net.transitions.len()).map(TransitionId)
    }

    pub(super) fn name(&self, transition: TransitionId) -> String {
        self.net.transitions[transition.0].name.clone()
    }

    pub(super) fn overdue(&self, transition: TransitionId) -> Fault {
        let interval = Box::new(self.interval(transition).clone());
        Fault::Overdue { transition: self.name(transition), interval }
    }

    pub(super) fn overflow(&self, place: PlaceId) -> Fault {
        Fault::TokenOverflow(self.net.places[place.0].name.clone())
    }

    /// The state with this marking in which every clock reads 0.
    pub(crate) fn fresh_state(&self, marking: Vec<Tokens>, time: Rational) -> State {
        let mut state = State {
            marking,
            time,
            clocks: vec![Clock::Disabled; self.net.transitions.len()],
            active: BTreeSet::new(),
            deadlines: BTreeSet::new(),
        };
        self.transitions().for_each(|t| self.update_clock(&mut state, t, false));
        state
    }

    /// Every transition that this one gives way to, directly or not.
    pub(crate) fn preferred_over(&self, transition: TransitionId) -> &[TransitionId] {
        self.priorities.above(transition)
    }

    /// A firable transition that this one gives way to.
    fn rival(&self, state: &State, transition: TransitionId) -> Option<TransitionId> {
        self.priorities.above(transition).iter().copied().find(|&t| self.is_firable(state, t))
    }

    fn check_firing(&self, state: &State, id: TransitionId) -> Result<(), Fault> {
        if !state.is_enabled(id) {
            Err(Fault::Disabled(self.name(id)))
        } else if !state.is_active(id) {
            Err(Fault::Paused(self.name(id)))
        } else if !self.is_firable(state, id) {
            Err(Fault::Early {
                transition: self.name(id),
                clock: Box::new(state.clock(id)),
                interval: Box::new(self.interval(id).clone()),
            })
        } else if let Some(rival) = self.rival(state, id) {
            Err(Fault::Outranked { transition: self.name(id), by: self.name(rival) })
        } else {
            Ok(())
        }
    }

    /// Fires a transition that may fire. Fails, and changes nothing, if a place would overflow.
    pub(crate) fn apply_firing(&self, state: &mut State, id: TransitionId) -> Result<(), PlaceId> {
        let fired = &self.net.transitions[id.0];
        if let Some(place) = overflowing_place(fired, &state.marking) {
            return Err(place);
        }
        let arcs = fired.inputs.iter().chain(&fired.outputs).map(|arc| &arc.place);
        let watchers = arcs.chain(&fired.resets).flat_map(|place| &self.watchers[place.0]);
        let affected = watchers.chain(self.suspended.keys()).copied().chain([id]);

        fired.inputs.iter().for_each(|arc| state.marking[arc.place.0] -= arc.weight);
        fired.resets.iter().for_each(|place| state.marking[place.0] = 0);
        let survives = |t: TransitionId| {
            t != id && state.is_enabled(t) && self.net.transitions[t.0].is_enabled(&state.marking)
        };
        let mut affected: Vec<_> = affected.map(|t| (t, survives(t))).collect();
        affected.sort_unstable();
        affected.dedup();

        fired.outputs.iter().for_each(|arc| state.marking[arc.place.0] += arc.weight);
        for (transition, survives) in affected {
            self.update_clock(state, transition, survives);
        }
        Ok(())
    }

    /// Starts, stops or clears a clock to suit the marking.
    fn update_clock(&self, state: &mut State, id: TransitionId, keep_value: bool) {
        let transition = &self.net.transitions[id.0];
        let value = || if keep_value { state.clock(id) } else { Rational::ZERO };
        let mut suspensions = self.suspended.get(&id).into_iter().flatten();
        let clock = if !transition.is_enabled(&state.marking) {
            Clock::Disabled
        } else if transition.is_paused(&state.marking)
            || suspensions.any(|condition| self.satisfies(state, condition))
        {
            Clock::Paused(value())
        } else if keep_value && state.is_active(id) {
            return;
        } else {
            Clock::Running { origin: &state.time - value() }
        };
        state.set_clock(id, self.interval(id), clock);
    }
}

fn overflowing_place(fired: &Transition, marking: &[Tokens]) -> Option<PlaceId> {
    let overflows = |place: PlaceId, given: Tokens| {
        let excess = given.saturating_sub(Tokens::MAX - marking[place.0]);
        excess > 0
            && !fired.resets.contains(&place)
            && !fired.inputs.iter().any(|arc| arc.place == place && arc.weight >= excess)
    };
    fired.outputs.iter().find(|arc| overflows(arc.place, arc.weight)).map(|arc| arc.place)
}
