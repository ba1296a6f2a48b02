//! The loops of a run.

use std::ops::Range;

use crate::find::runs::run::Run;
use crate::find::runs::simulator::Snapshot;
use crate::model::{ParamId, Var};
use crate::problem::Problem;

/// A round of the run that may be taken once or more.
pub(super) struct Loop {
    pub(super) round: Range<usize>,
    /// How many rounds just before it are timed in the same way.
    pub(super) earlier_rounds: usize,
    /// An extra parameter: the number of rounds.
    pub(super) counter: Var,
    /// What a round adds to each clock that it does not bring back, in ticks.
    pub(super) drift: Vec<(Var, i64)>,
}

impl Loop {
    /// Its earlier rounds start at the step `free_from` or later.
    pub(super) fn new(
        run: &Run,
        drift: impl Fn(&Snapshot, &Snapshot) -> Vec<(Var, i64)>,
        round: Range<usize>,
        free_from: usize,
        counter: Var,
    ) -> Self {
        let period = round.len();
        let drift_from = |start: usize| drift(&run.states[start], &run.states[start + period]);
        let drift = drift_from(round.start);
        let is_alike = |&back: &usize| {
            round.clone().all(|step| run.is_alike(step, step - back * period))
                && drift_from(round.start - back * period) == drift
        };
        let earlier_rounds = (1..=(round.start - free_from) / period).take_while(is_alike).count();
        Self { round, earlier_rounds, counter, drift }
    }

    /// The round from which the counter counts, and the counter's value in the run. A counting loop
    /// may also take fewer rounds than it did there.
    pub(super) fn counted(&self) -> (Range<usize>, usize) {
        if self.drift.is_empty() {
            (self.start()..self.start() + self.round.len(), self.earlier_rounds + 1)
        } else {
            (self.round.clone(), 1)
        }
    }

    /// The first step of the earliest of its rounds.
    pub(super) fn start(&self) -> usize {
        self.round.start - self.earlier_rounds * self.round.len()
    }
}

/// A variable that is not one of the net's.
pub(super) fn extra(problem: &Problem, index: usize) -> Var {
    Var::Param(ParamId(problem.net.params.len() + index))
}
