//! A run of the simulator that reaches the target, and the stretches in which it repeats itself.

use std::cmp::Reverse;
use std::ops::Range;

use pitpn_polyhedra::Rational;

use super::simulator::Snapshot;
use crate::model::{Trace, TransitionId, Valuation, Var};
use crate::problem::Problem;

const LONGEST_ROUND: usize = 400;
const MAX_LOOPS: usize = 8;

pub(super) struct Run {
    pub(super) valuation: Valuation,
    pub(super) ticks_per_time: Rational,
    /// The initial state, and the state just after each firing.
    pub(super) states: Vec<Snapshot>,
    pub(super) fired: Vec<TransitionId>,
    /// For each firing, whether each transition's clock outlives it.
    pub(super) spared: Vec<Vec<bool>>,
    /// The state that satisfies the target: the last of `states`, after a delay.
    pub(super) end: Snapshot,
}

impl Run {
    /// The exact value of a variable in one of this run's states.
    pub(super) fn value(&self, state: &Snapshot, var: Var) -> Rational {
        self.valuation.value_of(var).unwrap_or_else(|| {
            let value = Rational::from(state.value(var));
            if var.is_clock() { value / &self.ticks_per_time } else { value }
        })
    }

    pub(super) fn trace(&self, problem: &Problem) -> Trace {
        let mut trace = Trace::new(problem.kind, self.valuation.clone());
        for (&fired, state) in self.fired.iter().zip(&self.states[1..]) {
            trace.steps.push(problem.net.step(self.value(state, Var::Time), fired, &state.marking));
        }
        trace.end_time = self.value(&self.end, Var::Time);
        trace
    }

    /// Ways to see loops in the run. Each is the last rounds of some stretches in which a firing
    /// sequence comes at least twice in a row, in the order of the run and without overlap.
    ///
    /// Where stretches nest, the drift can lie in the long one (a hyperperiod) or in the one with
    /// many rounds (a backlog that builds up twice over in the same way), so both are offered.
    pub(super) fn loops(&self) -> Vec<Vec<Range<usize>>> {
        let mut stretches = self.periodic_stretches();
        stretches.sort_by_key(|(stretch, round)| (Reverse(stretch.len()), round.len()));
        let longest = Self::apart(stretches.clone());
        stretches.sort_by_key(|(stretch, round)| Reverse(stretch.len() / round.len()));
        let mut choices = vec![longest, Self::apart(stretches)];
        choices.dedup();
        choices
    }

    /// The last rounds of the first stretches that do not lie within one another.
    fn apart(stretches: Vec<(Range<usize>, Range<usize>)>) -> Vec<Range<usize>> {
        let mut chosen: Vec<(Range<usize>, Range<usize>)> = Vec::new();
        for (stretch, round) in stretches {
            let is_apart = chosen.iter().all(|(other_stretch, other_round)| {
                2 * overlap(&stretch, other_stretch) <= stretch.len().min(other_stretch.len())
                    && overlap(&round, other_round) == 0
            });
            if is_apart && chosen.len() < MAX_LOOPS {
                chosen.push((stretch, round));
            }
        }
        let mut rounds: Vec<_> = chosen.into_iter().map(|(_, round)| round).collect();
        rounds.sort_by_key(|round| round.start);
        rounds
    }

    /// Whether two steps do the same to the clocks.
    pub(super) fn is_alike(&self, step: usize, other: usize) -> bool {
        let same_statuses = |after: usize| {
            self.states[step + after].statuses == self.states[other + after].statuses
        };
        self.fired[step] == self.fired[other]
            && self.spared[step] == self.spared[other]
            && same_statuses(0)
            && same_statuses(1)
    }

    fn periodic_stretches(&self) -> Vec<(Range<usize>, Range<usize>)> {
        let mut found = Vec::new();
        for period in 1..=LONGEST_ROUND.min(self.fired.len() / 2) {
            let repeats =
                |step: usize| step < self.fired.len() && self.is_alike(step, step - period);
            let mut start = period;
            for end in (period..=self.fired.len()).filter(|&step| !repeats(step)) {
                if end >= start + period {
                    found.push((start - period..end, end - period..end));
                }
                start = end + 1;
            }
        }
        found
    }
}

fn overlap(first: &Range<usize>, second: &Range<usize>) -> usize {
    first.end.min(second.end).saturating_sub(first.start.max(second.start))
}
