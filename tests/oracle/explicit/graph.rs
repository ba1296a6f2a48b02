//! The states of a model, as regions or as points of a grid.

use std::collections::{BTreeSet, HashMap};

use super::data::Fault;
use super::model::{Model, Moment, Test, WHOLE};

const MOST_STATES: usize = 2500;
/// The fractional part of a clock that is past its ceiling, or whose fraction has been forgotten.
const VAGUE: i64 = WHOLE - 1;
const GRID_STEP: i64 = WHOLE / 2;
/// A condition that changes at a rate of at most 2 turns on the grid or half way between its
/// points. So a step of the grid is an open stretch, an instant, another stretch and an instant.
const GRID_PHASES: i64 = 4;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Clocks {
    /// A region is held as its member whose fractional parts are 0, 2, 4, ... parts of a whole.
    Regions,
    Grid,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Move {
    /// A firing, or one more moment of waiting for ever: what `next` looks past.
    Step,
    /// A delay into an open stretch, which has no first state.
    Drift,
    /// A delay that ends at an instant, or no delay.
    Arrive,
}

pub(super) struct Graph {
    /// For each state, one bit for each leaf of the formula. The first state is the initial one.
    pub(super) labels: Vec<u64>,
    /// None for a state that was not explored.
    pub(super) moves: Vec<Vec<(Move, usize)>>,
    pub(super) is_complete: bool,
    pub(super) has_extra_runs: bool,
    pub(super) has_fault: bool,
    /// The counts and values that occur.
    pub(super) stores: BTreeSet<Vec<i64>>,
    /// For each state, one bit for each demand of `fair` and `nonzeno` that it leaves unmet.
    unmet: Vec<u64>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct State {
    at: Moment,
    /// The transitions that an `order` makes run for some time before they fire.
    held_back: Vec<bool>,
    /// Whether the last firing restarted the tick, which takes a whole unit of time to come round.
    has_ticked: bool,
    /// How far into a step of the grid it is.
    phase: i64,
    is_watching: bool,
    is_resting: bool,
}

struct Explorer<'a> {
    model: &'a Model<'a>,
    kind: Clocks,
    has_forgotten: bool,
    has_fault: bool,
}

impl Graph {
    /// `None` if regions cannot tell the truth of the model's conditions.
    pub(super) fn explore(model: &Model, kind: Clocks) -> Option<Self> {
        if kind == Clocks::Regions && model.compares_sums {
            return None;
        }
        let mut explorer = Explorer { model, kind, has_forgotten: false, has_fault: false };
        let (store, clocks) = (model.initial.clone(), vec![0; model.ceilings.len()]);
        let (at, held_back) =
            (Moment { store, clocks, ..Moment::default() }, vec![false; model.time()]);
        let Ok(initial) = explorer.enter(State { at, held_back, ..State::default() }) else {
            let (labels, moves, stores, unmet) = Default::default();
            let (is_complete, has_extra_runs, has_fault) = (true, false, true);
            return Some(Self {
                labels,
                moves,
                is_complete,
                has_extra_runs,
                has_fault,
                stores,
                unmet,
            });
        };
        let mut numbers = HashMap::from([(initial.clone(), 0)]);
        let (mut states, mut moves) = (vec![initial], Vec::new());
        while moves.len() < states.len() && states.len() < MOST_STATES {
            let successors = explorer.successors(&states[moves.len()]).into_iter();
            let numbered = successors.map(|(step, state)| {
                let number = numbers.entry(state).or_insert_with_key(|state| {
                    states.push(state.clone());
                    states.len() - 1
                });
                (step, *number)
            });
            moves.push(numbered.collect());
        }
        let is_complete = moves.len() == states.len();
        moves.resize(states.len(), Vec::new());
        let label = |state: &State| {
            let truths = model.leaves.iter().map(|leaf| explorer.sees(leaf, state));
            truths.rfold(0, |bits, truth| bits << 1 | u64::from(truth))
        };
        let labels = states.iter().map(label).collect();
        let unmet = |state: &State| {
            let neglects = |&t: &usize| state.at.active[t] && state.at.last != Some(t);
            let is_hasty = model.nonzeno && !state.has_ticked && !state.is_resting;
            model
                .fair
                .iter()
                .map(neglects)
                .fold(is_hasty.into(), |bits, it| bits << 1 | u64::from(it))
        };
        let has_extra_runs = explorer.has_forgotten;
        (!(has_extra_runs && model.compares_differences)).then_some(Self {
            labels,
            moves,
            is_complete,
            has_extra_runs,
            has_fault: explorer.has_fault,
            stores: states.iter().map(|state| state.at.store.clone()).collect(),
            unmet: states.iter().map(unmet).collect(),
        })
    }

    /// Whether the rules allow a run that goes through all these states for ever.
    pub(super) fn keeps_rules(&self, cycle: impl Iterator<Item = usize>) -> bool {
        cycle.fold(u64::MAX, |always, state| always & self.unmet[state]) == 0
    }
}

impl Explorer<'_> {
    fn successors(&mut self, state: &State) -> Vec<(Move, State)> {
        if state.is_resting {
            return vec![(Move::Step, state.clone())];
        }
        let model = self.model;
        let active: Vec<_> = (0..model.time()).filter(|&t| state.at.active[t]).collect();
        let mut moves = self.wait(state, &active);
        if model.latency.is_some() {
            moves.iter_mut().for_each(|(_, later)| self.time_latency(later));
        }
        let clocks = &state.at.clocks;
        let firable = || active.iter().filter(|&&t| clocks[t] >= model.intervals[t].0);
        let may_fire = |&&t: &&usize| {
            let is_due_first = |&u: &usize| model.precedes[u][t] && clocks[u] >= model.deadlines[u];
            state.phase == 0
                && !state.held_back[t]
                && !firable().any(|&rival| model.outranks[rival][t])
                && !active.iter().any(is_due_first)
        };
        for &t in firable().filter(may_fire) {
            match self.fire(state, t) {
                Ok(next) => moves.extend(self.recall(next).into_iter().map(|s| (Move::Step, s))),
                Err(Fault) => self.has_fault = true,
            }
        }
        if let (Some((trigger, response)), None) = (&model.watched, &model.latency) {
            // The watch may be started at any trigger, and gives up at a response.
            if !state.is_watching && state.phase == 0 && self.sees(trigger, state) {
                moves.push((Move::Arrive, State { is_watching: true, ..state.clone() }));
            }
            moves.retain(|(_, s)| !(s.is_watching && self.sees(response, s)));
        }
        moves
    }

    /// A state that has been entered has no fault in it.
    fn sees(&self, test: &Test, state: &State) -> bool {
        self.model.passes(test, &state.at) == Ok(true)
    }

    fn wait(&mut self, state: &State, active: &[usize]) -> Vec<(Move, State)> {
        let model = self.model;
        let others = [model.time(), model.tick()].into_iter();
        let running = active.iter().copied().chain(others);
        let running = running.chain(state.is_watching.then_some(model.watch()));
        let running: Vec<_> = running.filter(|&c| state.at.clocks[c] < model.ceilings[c]).collect();
        let fractions = running.iter().map(|&clock| state.at.clocks[clock] % WHOLE);
        let mut next = state.clone();
        active.iter().for_each(|&t| next.held_back[t] = false);
        let frees = next.held_back != state.held_back;
        let Some(largest) = fractions.clone().max() else {
            // Nothing changes any more, so it does not matter when the next firing comes.
            next.is_resting = state.phase == 0 && !frees;
            next.phase = 0;
            let must_fire = active.iter().any(|t| model.progress || model.fair.contains(t));
            return Vec::from_iter(
                (!(next.is_resting && must_fire)).then_some((Move::Arrive, next)),
            );
        };
        let (step, delay) = match self.kind {
            Clocks::Grid => {
                next.phase = (state.phase + 1) % GRID_PHASES;
                let step = if next.phase % 2 == 1 { Move::Drift } else { Move::Arrive };
                (step, GRID_STEP / GRID_PHASES)
            }
            Clocks::Regions if fractions.min() == Some(0) => (Move::Drift, 1),
            // Some time can pass within the region.
            Clocks::Regions if frees => (Move::Arrive, 0),
            Clocks::Regions => (Move::Arrive, WHOLE - largest),
        };
        running.iter().for_each(|&clock| next.at.clocks[clock] += delay);
        if active.iter().any(|&t| next.at.clocks[t] > model.intervals[t].1) {
            return Vec::new();
        }
        for paused in
            (0..model.time()).filter(|t| self.kind == Clocks::Regions && !active.contains(t))
        {
            let fraction = next.at.clocks[paused] % WHOLE;
            if fraction != 0 && fraction != VAGUE {
                next.at.clocks[paused] += VAGUE - fraction;
                self.has_forgotten = true;
            }
        }
        self.tidy(&mut next);
        vec![(step, next)]
    }

    fn fire(&self, state: &State, fired: usize) -> Result<State, Fault> {
        let (model, arcs) = (self.model, &self.model.transitions[fired]);
        let mut between = state.at.clone();
        arcs.inputs.iter().for_each(|arc| between.store[arc.place.0] -= i64::from(arc.weight));
        arcs.resets.iter().for_each(|place| between.store[place.0] = 0);
        let mut next = State { at: between.clone(), ..state.clone() };
        arcs.outputs.iter().for_each(|arc| next.at.store[arc.place.0] += i64::from(arc.weight));
        model.scope().run(&arcs.updates, &mut next.at.store)?;
        for t in 0..model.time() {
            let is_kept = t != fired
                && model.is_enabled(t, &state.at)?
                && model.is_enabled(t, &between)?
                && model.is_enabled(t, &next.at)?;
            next.held_back[t] |= state.at.active[t] && model.precedes[t][fired];
            if !is_kept {
                (next.at.clocks[t], next.held_back[t]) = (0, false);
            }
        }
        next.at.last = model.remembered.contains(&fired).then_some(fired);
        next.has_ticked = model.nonzeno && state.at.clocks[model.tick()] >= WHOLE;
        if next.has_ticked {
            next.at.clocks[model.tick()] = 0;
        }
        self.enter(next)
    }

    /// Works out what stays as it is until the next firing.
    fn enter(&self, mut state: State) -> Result<State, Fault> {
        let model = self.model;
        let active = (0..model.time()).map(|t| model.is_active(t, &state.at));
        state.at.active = active.collect::<Result<_, _>>()?;
        let watched = model.watched.iter().flat_map(|(trigger, response)| [trigger, response]);
        for test in model.leaves.iter().chain(watched) {
            model.passes(test, &state.at)?;
        }
        self.time_latency(&mut state);
        self.tidy(&mut state);
        Ok(state)
    }

    /// Starts and ends latencies whose two predicates have no clock.
    fn time_latency(&self, state: &mut State) {
        let model = self.model;
        let (Some((trigger, response)), Some(sought)) = (&model.watched, &model.latency) else {
            return;
        };
        state.is_watching |= self.sees(trigger, state);
        if state.is_watching && self.sees(response, state) {
            state.at.has_latency |= self.sees(sought, state);
            (state.is_watching, state.at.clocks[model.watch()]) = (false, 0);
        }
    }

    /// The regions in which each running clock whose fraction was forgotten has one again.
    fn recall(&self, state: State) -> Vec<State> {
        let is_forgotten = |&t: &usize| {
            let value = state.at.clocks[t];
            value % WHOLE == VAGUE && value < self.model.ceilings[t] && state.at.active[t]
        };
        let Some(clock) = (0..self.model.time()).find(is_forgotten) else { return vec![state] };
        let largest = fractions(&state).last().copied().unwrap_or(0);
        let guesses = (1..=largest + 1).flat_map(|fraction| {
            let mut guess = state.clone();
            guess.at.clocks[clock] += fraction - VAGUE;
            self.tidy(&mut guess);
            self.recall(guess)
        });
        guesses.collect()
    }

    /// Replaces the state by the one that stands for all those like it.
    fn tidy(&self, state: &mut State) {
        for (value, &ceiling) in state.at.clocks.iter_mut().zip(&self.model.ceilings) {
            if *value >= ceiling {
                *value = ceiling / WHOLE * WHOLE + VAGUE;
            }
        }
        if self.kind == Clocks::Regions {
            let order = fractions(state);
            for value in &mut state.at.clocks {
                if let Ok(rank) = order.binary_search(&(*value % WHOLE)) {
                    *value = *value / WHOLE * WHOLE + 2 * (rank as i64 + 1);
                }
            }
        }
    }
}

/// The known fractional parts above 0, in order.
fn fractions(state: &State) -> Vec<i64> {
    let all = state.at.clocks.iter().map(|value| value % WHOLE);
    let mut known: Vec<_> = all.filter(|&fraction| fraction != 0 && fraction != VAGUE).collect();
    known.sort_unstable();
    known.dedup();
    known
}
