//! Seeded random runs.

use pitpn_polyhedra::Rational;
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Fault, Span, State, System};
use crate::model::{Ending, Net, Strategy, Trace, TraceKind, TransitionId, Valuation};

/// A firing time is drawn from this many equal parts of the times allowed, and then rounded.
const SLICES: usize = 24;
/// How long after it could first fire a transition is left waiting when nothing has a deadline.
const LONGEST_IDLE: u32 = 10;

/// Which random run is wanted, and how much of it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Simulation {
    /// The same seed gives the same run on every platform.
    pub seed: u64,
    /// The most firings.
    pub steps: usize,
    /// The time after which nothing more fires.
    pub until: Option<Rational>,
}

impl Default for Simulation {
    fn default() -> Self {
        Self { seed: 0, steps: 20, until: None }
    }
}

/// A random run. It stops at either limit, or with [`Ending::Rest`] when nothing is active, or
/// at a fault of the model.
pub fn simulate(
    net: &Net,
    strategy: &Strategy,
    valuation: &Valuation,
    simulation: &Simulation,
) -> Result<Trace, Fault> {
    if simulation.until.as_ref().is_some_and(|until| *until < Rational::ZERO) {
        return Err(Fault::Backwards);
    }
    let system = System::new(net, strategy, valuation)?;
    let mut dice = Dice(ChaCha8Rng::seed_from_u64(simulation.seed));
    let mut state = system.initial();
    let mut trace = Trace::new(TraceKind::Simulation, valuation.clone());
    while trace.steps.len() < simulation.steps {
        let Some((transition, time)) = dice.next_firing(&system, &state) else { break };
        if let Some(until) = simulation.until.as_ref().filter(|&until| time > *until) {
            trace.end_time = until.clone();
            break;
        }
        let delay = &time - state.time();
        system.delay(&mut state, &delay)?;
        trace.end_time = time;
        match system.fire(&mut state, transition) {
            Err(Fault::Model(_)) => {
                return Ok(Trace { kind: TraceKind::Fault, failing: Some(transition), ..trace });
            }
            outcome => outcome?,
        }
        trace.steps.push(state.step(transition));
    }
    if state.active.is_empty() {
        trace.ending = Ending::Rest;
    }
    Ok(trace)
}

struct Dice(ChaCha8Rng);

impl Dice {
    /// Uses the generator's raw output, which unlike `rand`'s distributions is stable.
    fn below(&mut self, count: usize) -> usize {
        (self.0.next_u64() % count as u64) as usize
    }

    fn next_firing(&mut self, system: &System, state: &State) -> Option<(TransitionId, Rational)> {
        let mut candidates: Vec<_> = state.active().collect();
        while !candidates.is_empty() {
            let transition = candidates.swap_remove(self.below(candidates.len()));
            if let Some(delays) = system.firing_delays(state, transition) {
                return Some((transition, self.number_in(&delays.shifted(state.time()))));
            }
        }
        None
    }

    /// One of the ends, or a number with as few decimals as will fit.
    fn number_in(&mut self, span: &Span) -> Rational {
        let low = &span.low.value;
        let width = span.high.as_ref().map_or(LONGEST_IDLE.into(), |high| &high.value - low);
        let slice = self.below(SLICES + 1);
        let drawn = low + &width * Rational::from(slice) / Rational::from(SLICES);
        if (width.is_zero() || slice.is_multiple_of(SLICES)) && span.contains(&drawn) {
            return drawn;
        }
        let mut scale = Rational::ONE;
        loop {
            let nearest = Rational::from((&drawn * &scale).round());
            let mut near =
                [0, 1, -1].into_iter().map(|by| (&nearest + Rational::from(by)) / &scale);
            if let Some(number) = near.find(|number| span.contains(number)) {
                return number;
            }
            scale *= Rational::from(10);
        }
    }
}
