//! What a firing does to the marking, the variables and the clocks.

use std::collections::BTreeSet;

use pitpn_polyhedra::Rational;

use super::data::Stop;
use super::state::{Clock, State};
use super::system::System;
use crate::model::{PlaceId, Predicate, Tokens, Transition, TransitionId};

impl System {
    /// Fires a transition that may fire. On failure the state is unchanged.
    pub(crate) fn apply_firing(&self, state: &mut State, id: TransitionId) -> Result<(), Stop> {
        let fired = &self.net.transitions[id.0];
        if let Some(place) = overflowing_place(fired, &state.marking) {
            return Err(Stop::Overflow(place));
        }
        let may_stop = !fired.updates.is_empty() || !self.conditional.is_empty();
        let before = may_stop.then(|| state.clone());
        self.change(state, id)
            .inspect_err(|_| before.into_iter().for_each(|before| *state = before))
    }

    fn change(&self, state: &mut State, id: TransitionId) -> Result<(), Stop> {
        let fired = &self.net.transitions[id.0];
        let arcs = fired.inputs.iter().chain(&fired.outputs).map(|arc| &arc.place);
        let watchers = arcs.chain(&fired.resets).flat_map(|place| &self.watchers[place.0]);
        let mut affected: BTreeSet<_> =
            watchers.chain(self.conditional.keys()).copied().chain([id]).collect();
        for &first in self.ordered_before(id) {
            if state.is_active(first) {
                state.held.insert(first, state.clock(first));
            }
        }

        fired.inputs.iter().for_each(|arc| state.marking[arc.place.0] -= arc.weight);
        fired.resets.iter().for_each(|place| state.marking[place.0] = 0);
        for &other in &affected {
            if other == id
                || state.is_enabled(other) && !self.is_enabled(state, other).map_err(Stop::Model)?
            {
                self.clear(state, other);
            }
        }

        fired.outputs.iter().for_each(|arc| state.marking[arc.place.0] += arc.weight);
        if !fired.updates.is_empty() {
            let mut data = self.data(state);
            data.run(&self.net, &fired.updates)?;
            let (marking, variables) = (data.marking.into_owned(), data.variables.into_owned());
            let changed =
                (0..marking.len()).filter(|&place| marking[place] != state.marking[place]);
            affected.extend(changed.flat_map(|place| &self.watchers[place]));
            (state.marking, state.variables) = (marking, variables);
        }
        state.last_fired = Some(id);
        self.update_clocks(state, &affected).map_err(Stop::Model)
    }

    /// The same state with every clock at 0.
    pub(super) fn restarted(&self, mut state: State) -> Result<State, String> {
        self.transitions().for_each(|id| self.clear(&mut state, id));
        self.update_clocks(&mut state, &self.transitions().collect())?;
        Ok(state)
    }

    /// The state with these parts, where each enabled transition comes with whether it is active
    /// and with its clock.
    pub(crate) fn assemble(
        &self,
        marking: &[Tokens],
        variables: Vec<i32>,
        time: Rational,
        enabled: impl Iterator<Item = (TransitionId, bool, Rational)>,
    ) -> State {
        let mut state = State::bare(marking.to_vec(), variables, self.net.transitions.len());
        for (id, is_active, value) in enabled {
            let clock = if is_active {
                Clock::Running { origin: &time - value }
            } else {
                Clock::Paused(value)
            };
            state.set_clock(id, self.interval(id), clock);
        }
        State { time, ..state }
    }

    fn clear(&self, state: &mut State, id: TransitionId) {
        state.set_clock(id, self.interval(id), Clock::Disabled);
        state.held.remove(&id);
    }

    fn is_enabled(&self, state: &State, id: TransitionId) -> Result<bool, String> {
        let transition = &self.net.transitions[id.0];
        Ok(transition.is_enabled(&state.marking)
            && !self.finds(state, id, &transition.guards, false)?)
    }

    /// Whether one of a transition's conditions has the truth that is `sought`.
    fn finds(
        &self,
        state: &State,
        id: TransitionId,
        conditions: &[Predicate],
        sought: bool,
    ) -> Result<bool, String> {
        for condition in conditions {
            let site = |what| format!("in a condition of `{}`, {what}", self.name(id));
            if self.test(state, condition).map_err(site)? == sought {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Starts, stops and clears clocks. A pause condition may read the others, so it comes last.
    fn update_clocks(&self, state: &mut State, ids: &BTreeSet<TransitionId>) -> Result<(), String> {
        for &id in ids {
            if !self.is_enabled(state, id)? {
                self.clear(state, id);
            } else if !state.is_enabled(id) {
                state.set_clock(id, self.interval(id), Clock::Paused(Rational::ZERO));
            }
        }
        for &id in ids {
            let pauses = self.conditional.get(&id).map_or(&[][..], Vec::as_slice);
            let runs = state.is_enabled(id)
                && !self.finds(state, id, pauses, true)?
                && !self.net.transitions[id.0].is_paused(&state.marking);
            if state.is_enabled(id) && runs != state.is_active(id) {
                let value = state.clock(id);
                let clock = if runs {
                    Clock::Running { origin: &state.time - value }
                } else {
                    Clock::Paused(value)
                };
                state.set_clock(id, self.interval(id), clock);
            }
        }
        Ok(())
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
