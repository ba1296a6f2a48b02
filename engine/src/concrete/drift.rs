//! How far a loop can be followed when its delays may change from round to round.
//!
//! The firings are repeated, and times are sought for them all. If there are none, no run follows
//! the loop. If there are, and they replay, that many rounds are checked.

use std::collections::BTreeMap;

use pitpn_polyhedra::{Constraint, Rational, Sense};

use super::fault::Fault;
use super::state::State;
use super::system::System;
use crate::model::{
    Ending, Net, Relation, Step, Strategy, Trace, TransitionId, at_most, constraint,
};

/// Rounds are doubled until they have this many firings.
const MOST_FIRINGS: usize = 256;

/// How many rounds of a replayed trace's loop were seen to be possible, or `None` if it has no loop
/// or can be repeated for ever.
pub fn rounds_checked(
    net: &Net,
    strategy: &Strategy,
    trace: &Trace,
) -> Result<Option<usize>, Fault> {
    match trace.ending {
        Ending::DriftingLoop(from) if from < trace.steps.len() => {
            let system = System::new(net, strategy, &trace.valuation)?;
            system.check_drift(&trace.steps, from)
        }
        _ => Ok(None),
    }
}

impl System {
    /// The loop is the steps from `from` on, of which there is at least one.
    pub(super) fn check_drift(&self, steps: &[Step], from: usize) -> Result<Option<usize>, Fault> {
        let (stem, round) = steps.split_at(from);
        let last = self.run(steps)?;
        let began = stem.last().map(|step| step.time.clone()).unwrap_or_default();
        if self.check_repeats(round, &began, &last).is_ok() {
            return Ok(None);
        }
        // Other delays could pause other transitions, so the firings alone say too little.
        if !self.latched().exprs().is_empty() {
            return Ok(Some(1));
        }
        let impossible =
            |why| Err(Fault::WrongEnding(format!("no run follows the loop for ever: {why}")));
        if let Some(id) = self.starved(last, round)? {
            return impossible(format!("each round takes time, so `{}` must fire", self.name(id)));
        }
        let mut rounds = 1;
        while rounds == 1 || rounds * round.len() < MOST_FIRINGS {
            let all = stem.iter().chain(round.iter().cycle().take(2 * rounds * round.len()));
            let mut all: Vec<Step> = all.cloned().collect();
            let Some(times) = self.times_for(&all)? else {
                return impossible(format!("no delays allow {} rounds", 2 * rounds));
            };
            all.iter_mut().zip(&times[1..]).for_each(|(step, time)| step.time = time.clone());
            if self.run(&all).is_err() {
                break;
            }
            rounds *= 2;
        }
        Ok(Some(rounds))
    }

    fn run(&self, steps: &[Step]) -> Result<State, Fault> {
        let mut state = self.initial();
        steps.iter().try_for_each(|step| self.take_step(&mut state, step, &Rational::ZERO))?;
        Ok(state)
    }

    /// Fires whatever the clocks say, and lists the transitions whose clocks go on.
    fn force(&self, state: &mut State, fired: TransitionId) -> Result<Vec<TransitionId>, Fault> {
        self.transitions().for_each(|t| state.wind_clock(t, self.interval(t), Rational::ONE));
        self.apply_firing(state, fired).map_err(|stop| self.fault_of(stop))?;
        Ok(self.transitions().filter(|&t| !state.clock(t).is_zero()).collect())
    }

    /// A transition with a deadline whose clock runs all through rounds that have a least length.
    fn starved(&self, mut state: State, round: &[Step]) -> Result<Option<TransitionId>, Fault> {
        let mut waiting: Vec<_> = state.deadlines.iter().map(|it| it.transition).collect();
        for step in round {
            let spared = self.force(&mut state, step.fire)?;
            waiting.retain(|t| spared.contains(t) && state.is_active(*t));
        }
        let takes_time = round.iter().any(|step| !self.interval(step.fire).low.value.is_zero());
        Ok(waiting.first().copied().filter(|_| takes_time))
    }

    /// The time of the start and of each firing, if there are any that the intervals allow.
    fn times_for(&self, steps: &[Step]) -> Result<Option<Vec<Rational>>, Fault> {
        let mut state = self.initial();
        let mut all = vec![Constraint::above(0, Rational::ZERO, Sense::Zero)];
        let mut clocks = BTreeMap::<TransitionId, Vec<(usize, Rational)>>::new();
        for (now, step) in (1..).zip(steps) {
            let delay = [(now - 1, Rational::NEG_ONE), (now, Rational::ONE)];
            all.push(constraint(delay.clone(), Rational::ZERO, Relation::GreaterOrEqual));
            for id in state.active() {
                let (clock, interval) = (clocks.entry(id).or_default(), self.interval(id));
                match clock.last_mut() {
                    Some((end, _)) if *end == now - 1 => *end = now,
                    _ => clock.extend(delay.clone()),
                }
                let (low, is_rival) = (&interval.low, self.preferred_over(step.fire).contains(&id));
                let due = (id == step.fire).then_some((low, at_most(low.open).flipped()));
                let is_first = self.ordered_before(step.fire).contains(&id);
                let high = interval.high.iter().map(|high| (high, at_most(high.open || is_first)));
                let ends = high.chain(due).chain(is_rival.then_some((low, at_most(!low.open))));
                all.extend(
                    ends.map(|(end, relation)| constraint(clock.clone(), -&end.value, relation)),
                );
            }
            let spared = self.force(&mut state, step.fire)?;
            clocks.retain(|id, _| spared.contains(id));
        }
        Ok(pitpn_polyhedra::solve(steps.len() + 1, &all))
    }
}
