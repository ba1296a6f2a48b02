//! The rules by which states change: delays and firings.

use std::collections::BTreeMap;

use pitpn_polyhedra::Rational;

use super::data::{Data, Stop};
use super::priorities::Priorities;
use super::{Bound, Fault, Span, State, valuation};
use crate::model::{
    Linear, Net, Path, Predicate, Property, Query, RunRules, Strategy, TransitionId, Valuation, Var,
};

/// A net under one strategy and one valuation.
///
/// Its methods take its own states and the transitions of its net, and panic on others.
#[derive(Clone, Debug)]
pub struct System {
    pub(super) net: Net,
    valuation: Valuation,
    intervals: Vec<Span>,
    priorities: Priorities,
    orders: Priorities,
    /// Those of the net and of the strategy.
    pub(crate) rules: RunRules,
    /// The transitions that have guards or pause conditions, each with the latter.
    pub(super) conditional: BTreeMap<TransitionId, Vec<Predicate>>,
    /// For each place, the transitions that an arc from it can enable, disable or pause.
    pub(super) watchers: Vec<Vec<TransitionId>>,
    initial: State,
}

impl System {
    /// Fails if the net or the strategy is malformed, the net does not allow the valuation, or
    /// its initial state meets a fault of the model.
    pub fn new(net: &Net, strategy: &Strategy, valuation: &Valuation) -> Result<Self, Fault> {
        let mut query = Query::new(Property::Exists(Path::State(Predicate::Constant(true))));
        query.strategy = strategy.clone();
        crate::model::validate(net, &query).map_err(|error| Fault::Invalid(error.to_string()))?;
        valuation::check_params(net, valuation)?;

        let all = (0..).map(TransitionId).zip(&net.transitions);
        let all = all.filter(|(_, it)| !it.guards.is_empty() || !it.pauses.is_empty());
        let mut conditional: BTreeMap<_, _> = all.map(|(id, it)| (id, it.pauses.clone())).collect();
        for (transition, condition) in &strategy.suspended {
            conditional.entry(*transition).or_default().push(condition.clone());
        }
        let mut watchers = vec![Vec::new(); net.places.len()];
        for (index, t) in net.transitions.iter().enumerate() {
            let arcs = [&t.inputs, &t.reads, &t.disabled_by, &t.paused_by, &t.runs_while];
            for arc in arcs.into_iter().flatten() {
                watchers[arc.place.0].push(TransitionId(index));
            }
        }
        let rules = net.rules.and(&strategy.rules);
        let mut system = Self {
            initial: State::bare(
                valuation::initial_marking(net, valuation)?,
                valuation::initial_variables(net, valuation)?,
                net.transitions.len(),
            ),
            net: net.clone(),
            valuation: valuation.clone(),
            intervals: valuation::intervals(net, strategy, valuation)?,
            priorities: Priorities::new(net, [&net.priorities[..], &strategy.priorities].concat())?,
            orders: Priorities::new(net, rules.orders.clone())?,
            rules,
            conditional,
            watchers,
        };
        system.initial = system.restarted(system.initial()).map_err(Fault::Model)?;
        Ok(system)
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
        self.initial.clone()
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
        for &first in self.ordered_before(transition).iter().filter(|&&it| state.is_active(it)) {
            if let Some(high) = &self.interval(first).high {
                delays.end_by(Bound { value: &high.value - state.clock(first), open: true });
            }
        }
        if let Some(held) = state.held.get(&transition) {
            delays.start_from(Bound { value: held - state.clock(transition), open: true });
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
        self.apply_firing(state, transition).map_err(|stop| self.fault_of(stop))
    }

    /// Whether the state satisfies the predicate. A condition that meets a fault is false.
    pub fn satisfies(&self, state: &State, predicate: &Predicate) -> bool {
        predicate.evaluate(&mut |atom| self.test(state, atom) == Ok(true))
    }

    /// The same, but a fault that is met is the result.
    pub(crate) fn test(&self, state: &State, predicate: &Predicate) -> Result<bool, String> {
        let is_found = |parts: &[Predicate], sought: bool| {
            let mut truths = parts.iter().map(|part| self.test(state, part));
            truths.find(|truth| *truth != Ok(!sought)).transpose().map(|it| it.is_some())
        };
        Ok(match predicate {
            Predicate::Constant(value) => *value,
            Predicate::Not(inner) => !self.test(state, inner)?,
            Predicate::And(parts) => !is_found(parts, false)?,
            Predicate::Or(parts) => is_found(parts, true)?,
            Predicate::Compare(it) => {
                it.relation.accepts(self.value(state, &it.expr).cmp(&Rational::ZERO))
            }
            Predicate::Condition(term) => self.data(state).is_true(term)?,
            Predicate::Bounded(bound) => {
                let most = state.marking.iter().max();
                most.is_none_or(|&most| Rational::from(most) <= self.value(state, bound))
            }
            Predicate::Deadlock => state.active.is_empty(),
            Predicate::Enabled(t) => state.is_enabled(*t),
            Predicate::Active(t) => state.is_active(*t),
            Predicate::Fired(t) => state.last_fired == Some(*t),
        })
    }

    pub(super) fn data<'a>(&'a self, state: &'a State) -> Data<'a> {
        let (marking, variables) = (state.marking().into(), state.variables().into());
        Data { valuation: &self.valuation, marking, variables, locals: BTreeMap::new() }
    }

    pub(super) fn value(&self, state: &State, expr: &Linear) -> Rational {
        expr.evaluate(|var| match var {
            Var::Param(param) => self.valuation[param].clone(),
            Var::Place(place) => state.marking[place.0].into(),
            Var::Clock(transition) => state.clock(transition),
            Var::Variable(variable) => state.variables[variable.0].into(),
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

    pub(super) fn fault_of(&self, stop: Stop) -> Fault {
        match stop {
            Stop::Overflow(place) => Fault::TokenOverflow(self.net.places[place.0].name.clone()),
            Stop::Model(what) => Fault::Model(what),
        }
    }

    /// Every transition that is ordered before this one, directly or not.
    pub(crate) fn ordered_before(&self, transition: TransitionId) -> &[TransitionId] {
        self.orders.above(transition)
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
        let is_due = |&&first: &&TransitionId| {
            let high = self.interval(first).high.as_ref();
            state.is_active(first) && high.is_some_and(|high| high.value == state.clock(first))
        };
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
        } else if let Some(&first) = self.ordered_before(id).iter().find(is_due) {
            Err(Fault::OutOfOrder { first: self.name(first), then: Some(self.name(id)) })
        } else if state.held.get(&id).is_some_and(|held| *held == state.clock(id)) {
            Err(Fault::OutOfOrder { first: self.name(id), then: None })
        } else {
            Ok(())
        }
    }
}
