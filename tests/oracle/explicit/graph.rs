//! The states of a model, as regions or as points of a grid.

use std::collections::HashMap;

use super::model::{Model, WHOLE};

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
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct State {
    marking: Vec<i64>,
    clocks: Vec<i64>,
    /// How far into a step of the grid it is.
    phase: i64,
    is_watching: bool,
    is_resting: bool,
}

struct Explorer<'a> {
    model: &'a Model<'a>,
    kind: Clocks,
    has_forgotten: bool,
}

impl Graph {
    /// `None` if regions cannot tell the truth of the model's conditions.
    pub(super) fn explore(model: &Model, kind: Clocks) -> Option<Self> {
        if kind == Clocks::Regions && model.compares_sums {
            return None;
        }
        let mut explorer = Explorer { model, kind, has_forgotten: false };
        let clocks = vec![0; model.ceilings.len()];
        let mut initial = State { marking: model.initial.clone(), clocks, ..State::default() };
        explorer.tidy(&mut initial);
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
            let truths =
                model.leaves.iter().map(|leaf| model.passes(leaf, &state.marking, &state.clocks));
            truths.rfold(0, |bits, truth| bits << 1 | u64::from(truth))
        };
        let labels = states.iter().map(label).collect();
        let has_extra_runs = explorer.has_forgotten;
        (!(has_extra_runs && model.compares_differences)).then_some(Self {
            labels,
            moves,
            is_complete,
            has_extra_runs,
        })
    }
}

impl Explorer<'_> {
    fn successors(&mut self, state: &State) -> Vec<(Move, State)> {
        if state.is_resting {
            return vec![(Move::Step, state.clone())];
        }
        let model = self.model;
        let active: Vec<_> =
            (0..model.time()).filter(|&t| model.is_active(t, &state.marking)).collect();
        let mut moves = Vec::from_iter(self.wait(state, &active));
        if state.phase == 0 {
            let firable = || active.iter().filter(|&&t| state.clocks[t] >= model.intervals[t].0);
            for &t in firable().filter(|&&t| !firable().any(|&rival| model.outranks[rival][t])) {
                moves.extend(self.recall(self.fire(state, t)).into_iter().map(|s| (Move::Step, s)));
            }
        }
        if let Some((trigger, response)) = &model.watched {
            // The watch may be started at any trigger, and gives up at a response.
            if !state.is_watching
                && state.phase == 0
                && model.passes(trigger, &state.marking, &state.clocks)
            {
                moves.push((Move::Arrive, State { is_watching: true, ..state.clone() }));
            }
            moves
                .retain(|(_, s)| !(s.is_watching && model.passes(response, &s.marking, &s.clocks)));
        }
        moves
    }

    fn wait(&mut self, state: &State, active: &[usize]) -> Option<(Move, State)> {
        let model = self.model;
        let others = [model.time()].into_iter().chain(state.is_watching.then_some(model.watch()));
        let running = active.iter().copied().chain(others);
        let running: Vec<_> = running.filter(|&c| state.clocks[c] < model.ceilings[c]).collect();
        let fractions = running.iter().map(|&clock| state.clocks[clock] % WHOLE);
        let mut next = state.clone();
        let Some(largest) = fractions.clone().max() else {
            // Nothing changes any more, so it does not matter when the next firing comes.
            next.is_resting = state.phase == 0;
            next.phase = 0;
            return Some((Move::Arrive, next));
        };
        let (step, delay) = match self.kind {
            Clocks::Grid => {
                next.phase = (state.phase + 1) % GRID_PHASES;
                let step = if next.phase % 2 == 1 { Move::Drift } else { Move::Arrive };
                (step, GRID_STEP / GRID_PHASES)
            }
            Clocks::Regions if fractions.min() == Some(0) => (Move::Drift, 1),
            Clocks::Regions => (Move::Arrive, WHOLE - largest),
        };
        running.iter().for_each(|&clock| next.clocks[clock] += delay);
        if active.iter().any(|&t| next.clocks[t] > model.intervals[t].1) {
            return None;
        }
        for paused in
            (0..model.time()).filter(|t| self.kind == Clocks::Regions && !active.contains(t))
        {
            let fraction = next.clocks[paused] % WHOLE;
            if fraction != 0 && fraction != VAGUE {
                next.clocks[paused] += VAGUE - fraction;
                self.has_forgotten = true;
            }
        }
        self.tidy(&mut next);
        Some((step, next))
    }

    fn fire(&self, state: &State, fired: usize) -> State {
        let (model, arcs) = (self.model, &self.model.transitions[fired]);
        let mut between = state.marking.clone();
        arcs.inputs.iter().for_each(|arc| between[arc.place.0] -= i64::from(arc.weight));
        arcs.resets.iter().for_each(|place| between[place.0] = 0);
        let mut next = State { marking: between.clone(), ..state.clone() };
        arcs.outputs.iter().for_each(|arc| next.marking[arc.place.0] += i64::from(arc.weight));
        for t in 0..model.time() {
            let markings = [&state.marking, &between, &next.marking];
            if t == fired || !markings.iter().all(|marking| model.is_enabled(t, marking)) {
                next.clocks[t] = 0;
            }
        }
        self.tidy(&mut next);
        next
    }

    /// The regions in which each running clock whose fraction was forgotten has one again.
    fn recall(&self, state: State) -> Vec<State> {
        let is_forgotten = |&t: &usize| {
            let value = state.clocks[t];
            value % WHOLE == VAGUE
                && value < self.model.ceilings[t]
                && self.model.is_active(t, &state.marking)
        };
        let Some(clock) = (0..self.model.time()).find(is_forgotten) else { return vec![state] };
        let largest = fractions(&state).last().copied().unwrap_or(0);
        let guesses = (1..=largest + 1).flat_map(|fraction| {
            let mut guess = state.clone();
            guess.clocks[clock] += fraction - VAGUE;
            self.tidy(&mut guess);
            self.recall(guess)
        });
        guesses.collect()
    }

    /// Replaces the state by the one that stands for all those like it.
    fn tidy(&self, state: &mut State) {
        for (value, &ceiling) in state.clocks.iter_mut().zip(&self.model.ceilings) {
            if *value >= ceiling {
                *value = ceiling / WHOLE * WHOLE + VAGUE;
            }
        }
        if self.kind == Clocks::Regions {
            let order = fractions(state);
            for value in &mut state.clocks {
                if let Ok(rank) = order.binary_search(&(*value % WHOLE)) {
                    *value = *value / WHOLE * WHOLE + 2 * (rank as i64 + 1);
                }
            }
        }
    }
}

/// The known fractional parts above 0, in order.
fn fractions(state: &State) -> Vec<i64> {
    let all = state.clocks.iter().map(|value| value % WHOLE);
    let mut known: Vec<_> = all.filter(|&fraction| fraction != 0 && fraction != VAGUE).collect();
    known.sort_unstable();
    known.dedup();
    known
}
