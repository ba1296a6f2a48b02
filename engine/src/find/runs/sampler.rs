//! Looks for long runs to the target, which a fair search reaches only after all the short ones.
//!
//! Backlogs build up when some transitions always hurry and others always linger, so each attempt
//! gives every transition a pace, and the habits that came closest are varied further. The choices
//! come from a fixed seed, so they are the same on every run.

use pitpn_polyhedra::{Rational, checkpoint};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::run::Run;
use super::simulator::{Habit, Pace, Simulator, Snapshot};
use crate::model::{
    Comparison, Direction, Linear, Objective, ParamId, ParamKind, Predicate, Region, Relation,
    TransitionId, Valuation, Var,
};
use crate::step::{Machine, unasked};

const SHORTEST_ATTEMPT: usize = 64;
const LONGEST_ATTEMPT: usize = 1 << 14;

/// What starting an attempt costs, in firings.
const SETTING_OUT: usize = 4;

/// The most counts and clocks that the states of one recorded run may hold.
const LARGEST_RECORD: usize = 1 << 21;

/// How an attempt behaves: by the first habits up to some step, and by the second after it.
#[derive(Clone)]
struct Plan {
    habits: [Vec<Habit>; 2],
    switch_at: usize,
}

pub(super) struct Sampler {
    random: ChaCha8Rng,
    /// The plan that has come closest to the target.
    best: Plan,
}

impl Sampler {
    pub(super) fn new(net: &Machine) -> Self {
        let habits = vec![Habit { pace: Pace::Late, rank: 0 }; net.transitions.len()];
        let best = Plan { habits: [habits.clone(), habits], switch_at: usize::MAX };
        Self { random: ChaCha8Rng::seed_from_u64(0), best }
    }

    /// Tries one valuation of the region for about this many firings. Returns a run to the target,
    /// which has been expanded, and the firings that it took to find.
    pub(super) fn find(
        &mut self,
        net: &Machine,
        target: &Predicate,
        region: &Region,
        steps: usize,
    ) -> Option<(Run, usize)> {
        let valuation = self.valuation(net, region)?;
        let simulator = Simulator::new(net, target, &valuation)?;
        let state_size = simulator.start.marking.len() + simulator.start.clocks.len();
        let longest = (steps / 2).min(LONGEST_ATTEMPT).min(LARGEST_RECORD / state_size.max(1));
        let (mut plan, mut length) = (self.best.clone(), longest);
        let (mut closest, mut taken) = (u64::MAX, 0);
        while taken < steps {
            checkpoint(0);
            taken += SETTING_OUT;
            match follow(&simulator, &plan, length, |_, _| taken += 1) {
                Ok(_) => {
                    self.best = plan;
                    return Some((record(&simulator, &self.best, length, valuation)?, taken));
                }
                Err(distance) if distance < closest => (closest, self.best) = (distance, plan),
                Err(_) => {}
            }
            // Each length gets the same share of the steps.
            length = SHORTEST_ATTEMPT.min(longest + 1);
            while 2 * length <= longest && self.random.random_ratio(1, 2) {
                length *= 2;
            }
            plan = self.next_plan(length);
        }
        None
    }

    fn next_plan(&mut self, length: usize) -> Plan {
        let count = self.best.habits[0].len().max(1) as u32;
        let changes = if self.random.random_ratio(1, 2) { count } else { count.min(2) };
        let first = self.varied(self.best.habits[0].clone(), changes, count);
        let second = self.varied(first.clone(), 1, 2);
        let is_steady = self.random.random_ratio(2, 3);
        let switch_at = if is_steady { usize::MAX } else { self.random.random_range(0..length) };
        Plan { habits: [first, second], switch_at }
    }

    /// Draws about `some` of each `all` habits afresh.
    fn varied(&mut self, mut habits: Vec<Habit>, some: u32, all: u32) -> Vec<Habit> {
        for habit in &mut habits {
            if self.random.random_ratio(some, all) {
                let pace = match self.random.random_range(0..9) {
                    0 => Pace::Midway,
                    1..5 => Pace::Early,
                    _ => Pace::Late,
                };
                *habit = Habit { pace, rank: self.random.random() };
            }
        }
        habits
    }

    /// A valuation in simple numbers, from a part of the region that is picked at random.
    fn valuation(&mut self, net: &Machine, region: &Region) -> Option<Valuation> {
        let pieces = region.set().pieces();
        let piece = pieces.get(self.random.random_range(0..pieces.len().max(1)))?;
        let mut part = Region::from_set(region.set().with_pieces([piece.clone()]));
        for (index, param) in net.params.iter().enumerate() {
            let value = Linear::var(Var::Param(ParamId(index)));
            let bound =
                |direction| part.optimum(&Objective { direction, expr: value.clone() })?.value;
            let low = bound(Direction::Minimize)?;
            let high = bound(Direction::Maximize).unwrap_or_else(|| {
                &low + &low + Rational::from(if param.kind == ParamKind::Int { 8u8 } else { 16 })
            });
            let quarter = self.random.random_range(0..4u8);
            let end = |quarters: u8, relation| {
                let at = &low + (&high - &low) * Rational::from(quarters) / Rational::from(4u8);
                Predicate::Compare(Comparison {
                    expr: value.clone() - Linear::constant(at),
                    relation,
                })
            };
            let ends =
                [end(quarter, Relation::GreaterOrEqual), end(quarter + 1, Relation::LessOrEqual)];
            let narrower = part.restricted(&Predicate::And(ends.into()));
            if !narrower.is_empty() {
                part = narrower;
            }
        }
        part.sample()
    }
}

/// The state at which the plan reaches the target, or else how close it came.
fn follow(
    simulator: &Simulator,
    plan: &Plan,
    length: usize,
    mut on_firing: impl FnMut(TransitionId, &Snapshot),
) -> Result<Snapshot, u64> {
    let mut state = simulator.start.clone();
    let mut closest = u64::MAX;
    for step in 0..=length {
        closest = closest.min(simulator.distance(&state));
        if closest == 0 {
            return Ok(state);
        }
        let next = simulator.next(&state, &plan.habits[usize::from(step >= plan.switch_at)]);
        let longest = next.map_or(i64::MAX, |(delay, _)| delay);
        if let Some(delay) = simulator.delay_to_target(&state, longest) {
            state.wait(delay);
            return Ok(state);
        }
        let (delay, due) = next.ok_or(closest)?;
        state.wait(delay);
        on_firing(simulator.fire(&mut state, due).ok_or(closest)?, &state);
    }
    Err(closest)
}

fn record(simulator: &Simulator, plan: &Plan, length: usize, valuation: Valuation) -> Option<Run> {
    let (mut states, mut fired) = (vec![simulator.start.clone()], Vec::new());
    let keep = |id, state: &Snapshot| {
        fired.push(id);
        states.push(state.clone());
    };
    let end = follow(simulator, plan, length, keep).ok()?;
    let net = simulator.net;
    let spared_by = |(&id, state): (&TransitionId, &Snapshot)| {
        let firing = net.fire(id, &state.marking, &mut unasked).ok()?;
        Some(net.ids().map(|other| net.spares((&state.marking, id, &firing), other)).collect())
    };
    let spared = fired.iter().zip(&states).map(spared_by).collect::<Option<_>>()?;
    let ticks_per_time = simulator.ticks_per_time.clone();
    Some(Run { valuation, ticks_per_time, states, fired, spared, end })
}
